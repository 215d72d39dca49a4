"""Write a set of files into a folder, replacing only what an earlier run on the same subject wrote there."""

import json
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from weldscan._base.files import write_whole

Summary = dict[str, Any]


def write_set(
    folder: Path, files: Mapping[str, bytes], name: str, summary: Summary, subject: Callable[[Summary], object]
) -> None:
    """The JSON file `name` gets the summary, with the files' checksums under "saved". It marks completion.

    `subject` picks from a summary what the run was about. Any other file in the way is moved aside.
    """
    saved = summary.get("saved", {}) | {"crc32": {file: checksum(file, data) for file, data in files.items()}}
    files = {**files, name: json.dumps(summary | {"saved": saved}, indent=2, allow_nan=False).encode()}
    earlier_subject, earlier = _earlier_run(folder / name, subject)
    is_same = earlier_subject == subject(summary)
    # A page left from an earlier run would contradict the new figures, so it goes too.
    contents = dict.fromkeys(file for file in earlier if file not in files) | dict(files)
    write_whole(folder, contents, [file for file in contents if not (is_same and _is_as_saved(folder / file, earlier))])


def checksum(name: str, data: bytes) -> int:
    """Ties a file to its summary. Version control may change a text's line ends, which is no damage."""
    return zlib.crc32(data.replace(b"\r\n", b"\n") if name.endswith((".csv", ".html")) else data)


def _earlier_run(path: Path, subject: Callable[[Summary], object]) -> tuple[object, dict[str, int | None]]:
    """Its subject, and its files with their checksums. The first release kept none for its "extras"."""
    try:
        summary = json.loads(path.read_bytes())
        extras = [file for file in ("report.html", "result.ply") if file in summary["saved"].get("extras", ())]
        listed = dict.fromkeys([*extras, path.name]) | summary["saved"]["crc32"]
        return subject(summary), {file.name: listed[file.name] for file in path.parent.iterdir() if file.name in listed}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None, {}


def _is_as_saved(path: Path, earlier: dict[str, int | None]) -> bool:
    """False for a file of the user's, and for one of ours that was since edited or signed."""
    try:
        return path.name in earlier and earlier[path.name] in (None, checksum(path.name, path.read_bytes()))
    except OSError:
        return False
