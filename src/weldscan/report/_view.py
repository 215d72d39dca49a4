"""The 3D window: the scan, with its toe lines coloured by Kt."""

import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan._errors import OptionError, ReadError, WeldscanError
from weldscan._files import write_whole
from weldscan._result import Result, load_results
from weldscan.report._colours import MILD_TO_SEVERE
from weldscan.report._finding import finding_of
from weldscan.report._scene import ColourScale, colour_scale
from weldscan.report._tracks import Track, tracks_of

if TYPE_CHECKING:
    from weldscan.scan import Scan

_PICTURE_FORMATS = (".png", ".jpg", ".jpeg")
_DOTS_PER_INCH = 100
_LIBRARIES = "libgl1 libegl1 libx11-6 libusb-1.0-0 libudev1 libidn2-0 libgomp1"


def view(source: Any, *, screenshot: str | os.PathLike[str] | None = None, **options: Any) -> None:
    """Show a weld in 3D, with its toe lines coloured by Kt and a pin on the critical toe.

    `source` is a scan, which is measured with the options of `measure`, or a Result, or a folder of
    saved results. Returns when the window is closed. With `screenshot`, the path of a PNG or JPEG
    file, it saves a picture and opens no window. Needs Open3D: the extra `view`.
    """
    if screenshot is not None and Path(screenshot).suffix.lower() not in _PICTURE_FORMATS:
        raise OptionError(f"--screenshot must end in .png or .jpg, not {os.fspath(screenshot)!r}")
    result = _saved_result(source, options)
    _require_open3d()
    _require_display()
    from weldscan.report._window import show

    result, scan = (result, None) if result else _measure(source, options)
    tracks, scale = tracks_of(result), colour_scale(result)
    caption = _caption(result, tracks).encode(errors="replace").decode()  # a file's name need not be valid text
    picture = show(tracks, scale, scan, title=f"{caption} {scale}.", offscreen=screenshot is not None)
    if screenshot is not None and picture is not None:
        path = Path(screenshot)
        write_whole(path.parent, {path.name: _with_legend(picture, caption, scale, path.suffix[1:])})


def _saved_result(source: Any, options: dict[str, Any]) -> Result | None:
    """The result, if the source is one; None for a scan."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        folder = path.parent if path.name in ("summary.json", "toes.csv", "report.html") else path
        if folder.is_dir():
            source = load_results(folder)
        elif not path.exists():
            raise ReadError(f"{path}: no such file or folder. Name a scan, or the folder of its results.")
    if not isinstance(source, Result):
        return None
    if given := [name for name, value in options.items() if value is not None]:
        raise OptionError(f"these results are already measured, so {given[0]} cannot apply. View the scan instead.")
    return source


def _measure(source: Any, options: dict[str, Any]) -> tuple[Result, "Scan"]:
    from weldscan._settings import Settings
    from weldscan.pipeline import measure
    from weldscan.scan import read_scan

    return measure(source, **options), read_scan(source, Settings.parse(options))


def _require_display() -> None:
    if sys.platform not in ("win32", "darwin") and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise WeldscanError(
            "the 3D view needs a display, and DISPLAY is not set. For a picture, install xvfb and run "
            "`xvfb-run -a weldscan view ... --screenshot weld.png`. "
            "Or use `weldscan measure --export-ply`, and open result.ply on another machine."
        )


def _require_open3d() -> None:
    try:
        import open3d  # noqa: F401
    except (ImportError, OSError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "open3d":
            remedy = "the 3D view needs Open3D. Install it with `python -m pip install open3d`."
        elif sys.platform == "linux" and ".so" in str(error):
            remedy = f"Open3D lacks a system library ({error}). On Debian or Ubuntu: `sudo apt install {_LIBRARIES}`."
        else:
            remedy = f"Open3D does not load ({error}). Try `python -m pip install --force-reinstall open3d`."
        raise WeldscanError(f"{remedy} `weldscan measure --export-ply` works without it.") from None


def _caption(result: Result, tracks: list[Track]) -> str:
    name, finding = result.summary["input"]["name"], finding_of(tracks)
    counts = result.summary["counts"]
    unresolved = counts.get("unresolved", 0)
    missing = sum(counts.values()) - counts.get("ok", 0) - unresolved
    doubts = f" Unresolved (dashed): {unresolved}." * bool(unresolved) + f" Not measured: {missing}." * bool(missing)
    if finding is None:
        return f"{name}: no toe radius or Kt could be measured.{doubts}"
    place = f"{finding.toe['position_mm']:g} mm" + (f" ({finding.track.name})" if finding.track.name else "")
    value = f"Kt {finding.value}" if finding.toe["ranked_by"] == "kt" else f"radius {finding.value} mm"
    return f"{name}: critical toe (pin) at {place}, {value}.{doubts}"


def _with_legend(picture: np.ndarray, caption: str, scale: ColourScale, file_format: str) -> bytes:
    """Open3D's window cannot show text, so the caption and colour bar are added to the picture."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.figure import Figure

    height, width = picture.shape[:2]
    figure = Figure(figsize=(width / _DOTS_PER_INCH, height / _DOTS_PER_INCH), dpi=_DOTS_PER_INCH)
    figure.figimage(picture, zorder=-1)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    figure.text(0.015, 0.975, caption, va="top", fontsize=12, parse_math=False, bbox=backing)
    low, high = sorted((scale.mild, scale.severe))
    stops = MILD_TO_SEVERE if scale.severe > scale.mild else MILD_TO_SEVERE[::-1]
    colours = ScalarMappable(Normalize(low, high), LinearSegmentedColormap.from_list("", stops))
    bar = figure.colorbar(colours, cax=figure.add_axes((0.03, 0.05, 0.25, 0.02)), orientation="horizontal")
    bar.ax.set_title(scale.quantity.label, loc="left", bbox=backing)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format.lower(), dpi=_DOTS_PER_INCH)
    return buffer.getvalue()
