"""Write a result's files into a folder."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.own_files import write_set

FORMAT_VERSION = 1
_EXTRAS = ("report.html", "result.ply", "record.pdf", "results.xlsx")
RESULT_FILES = ("toes.csv", "flaws.csv", "sections.npz", "tables.npz", *_EXTRAS, "summary.json")
"""All that a scan's folder may hold. The last marks completion."""


def save_files(folder: Path, files: Mapping[str, bytes], summary: dict[str, Any], text_columns: list[str]) -> None:
    if (folder / "bands.csv").exists() and (folder / "toes.csv").exists():
        raise OptionError(f"{folder}: holds the results of a batch, which this would spoil. Choose another folder.")
    saved = {"text_columns": text_columns, "extras": [name for name in _EXTRAS if name in files]}
    write_set(folder, files, "summary.json", summary | {"saved": saved}, scan_of)


def scan_of(summary: dict[str, Any]) -> tuple[str, str]:
    return summary["input"]["name"], summary["input"]["hash"]


def npz_bytes(arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()
