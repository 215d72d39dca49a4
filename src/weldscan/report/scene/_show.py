"""The 3D window: the scan, with its toe lines coloured by Kt."""

import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan._base.errors import WeldscanError
from weldscan._base.files import write_whole
from weldscan.report._colours import MILD_TO_SEVERE
from weldscan.report._tracks import Track, tracks_of
from weldscan.report.scene._meshes import ColourScale, colour_scale, critical_value
from weldscan.results import Result

if TYPE_CHECKING:
    from weldscan.scan import Scan

_DOTS_PER_INCH = 100
_SIGNATURE, _HEADER_BYTES = "Made by weldscan view", 1024  # only a picture that says so at its start is replaced
_LIBRARIES = "libgl1 libegl1 libx11-6 libusb-1.0-0 libudev1 libidn2-0 libgomp1"


def check_window() -> None:
    """Fail before a long measurement if the window could not open after it."""
    _require_open3d()
    _require_display()


def show_result(result: Result, scan: "Scan | None", screenshot: str | os.PathLike[str] | None) -> None:
    from weldscan.report.scene._open3d_window import show

    tracks, scale = tracks_of(result), colour_scale(result)
    caption = _caption(result, tracks).encode(errors="replace").decode()  # a file's name need not be valid text
    picture = show(tracks, scale, scan, title=f"{caption} {scale}.", offscreen=screenshot is not None)
    if screenshot is not None and picture is not None:
        path = Path(screenshot)
        aside = [] if _is_our_picture(path) else [path.name]
        write_whole(path.parent, {path.name: _with_legend(picture, caption, scale, path.suffix[1:])}, aside)


def _is_our_picture(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _SIGNATURE.encode() in file.read(_HEADER_BYTES)
    except OSError:
        return False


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
    name, toe = result.summary["input"]["name"], result.critical
    counts = result.summary["counts"]
    unresolved = counts.get("unresolved", 0)
    missing = sum(counts.values()) - counts.get("ok", 0) - unresolved
    doubts = f" Unresolved (dashed): {unresolved}." * bool(unresolved) + f" Not measured: {missing}." * bool(missing)
    track = next((each for each in tracks if each.critical), None)
    if toe is None or track is None:
        return f"{name}: no toe radius or Kt could be measured.{doubts}"
    place = f"{toe['position_mm']:g} mm" + (f" ({track.name})" if track.name else "")
    return f"{name}: critical toe (pin) at {place}, {critical_value(track)}.{doubts}"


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
    is_png = file_format.lower() == "png"
    signed: dict[str, Any] = (
        {"metadata": {"Software": _SIGNATURE}} if is_png else {"pil_kwargs": {"comment": _SIGNATURE}}
    )
    figure.savefig(buffer, format=file_format.lower(), dpi=_DOTS_PER_INCH, **signed)
    return buffer.getvalue()
