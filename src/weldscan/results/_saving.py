"""Write a result's files into a folder, replacing only what an earlier run of the same scan wrote."""

import io
import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.files import write_whole

FORMAT_VERSION = 1
_EXTRAS = ("report.html", "result.ply", "record.pdf", "results.xlsx")
RESULT_FILES = ("toes.csv", "flaws.csv", "sections.npz", "tables.npz", *_EXTRAS, "summary.json")
"""All that a scan's folder may hold. The last marks completion."""


def save_files(folder: Path, files: Mapping[str, bytes], summary: dict[str, Any], text_columns: list[str]) -> None:
    if (folder / "bands.csv").exists() and (folder / "toes.csv").exists():
        raise OptionError(f"{folder}: holds the results of a batch, which this would spoil. Choose another folder.")
    saved = {
        "text_columns": text_columns,
        "crc32": {name: checksum(name, data) for name, data in files.items()},
        "extras": [name for name in _EXTRAS if name in files],
    }
    files = {**files, "summary.json": json.dumps(summary | {"saved": saved}, indent=2, allow_nan=False).encode()}
    earlier_input, earlier = _earlier_run(folder)
    is_same_scan = earlier_input == (summary["input"]["name"], summary["input"]["hash"])
    # A report left from an earlier run would contradict the new table, so it goes too.
    contents = dict.fromkeys(name for name in earlier if name not in files) | dict(files)
    aside = [name for name in contents if not (is_same_scan and _is_as_saved(folder / name, earlier))]
    write_whole(folder, contents, aside)


def npz_bytes(arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def checksum(name: str, data: bytes) -> int:
    """Ties a file to its summary. Version control may change a text's line ends, which is no damage."""
    return zlib.crc32(data.replace(b"\r\n", b"\n") if name.endswith((".csv", ".html")) else data)


def _earlier_run(folder: Path) -> tuple[tuple[str, str] | None, dict[str, int | None]]:
    """The name and hash of the scan whose results are in the folder, and their files, with any checksum."""
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        listed = dict.fromkeys([*summary["saved"].get("extras", ()), "summary.json"]) | summary["saved"]["crc32"]
        files = {name: listed[name] for name in RESULT_FILES if name in listed}
        return (summary["input"]["name"], summary["input"]["hash"]), files
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None, {}


def _is_as_saved(path: Path, earlier: dict[str, int | None]) -> bool:
    """False for a file of the user's, and for one of ours that was since edited or signed."""
    try:
        return path.name in earlier and earlier[path.name] in (None, checksum(path.name, path.read_bytes()))
    except OSError:
        return False
