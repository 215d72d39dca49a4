"""`view`: a scan, or its results, in the 3D window."""

import os
from pathlib import Path
from typing import Any

from weldscan._base.errors import OptionError, ReadError
from weldscan.report import check_window, show_result
from weldscan.results import Result, load_results

_PICTURE_FORMATS = (".png", ".jpg", ".jpeg")


def view(source: Any, *, screenshot: str | os.PathLike[str] | None = None, **options: Any) -> None:
    """Show a weld in 3D, with its toe lines coloured by Kt and a pin on the critical toe.

    `source` is a scan, which is measured with the options of `measure`, or a Result, or a folder of
    saved results. Returns when the window is closed. With `screenshot`, the path of a PNG or JPEG
    file, it saves a picture and opens no window. Needs Open3D: the extra `view`.
    """
    if screenshot is not None and Path(screenshot).suffix.lower() not in _PICTURE_FORMATS:
        raise OptionError(f"--screenshot must end in .png or .jpg, not {os.fspath(screenshot)!r}")
    result = _saved_result(source, options)
    check_window()
    if result:
        show_result(result, None, screenshot)
        return
    from weldscan._settings import Settings
    from weldscan.pipeline import measure
    from weldscan.scan import read_scan

    show_result(measure(source, **options), read_scan(source, Settings.parse(options)), screenshot)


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
