"""Open saved results, of this release or an earlier one."""

import csv
import io
import json
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import ReadError
from weldscan._base.files import as_path
from weldscan._base.own_files import checksum
from weldscan._base.table import Table, unguard_text
from weldscan.geometry import Sections
from weldscan.results._columns import INTEGER_COLUMNS, in_order
from weldscan.results._migration import current_sections, current_summary
from weldscan.results._result import LOGO, Result
from weldscan.results._saving import FORMAT_VERSION


def load_results(folder: str | os.PathLike[str]) -> Result:
    """Open the folder that `weldscan measure` or `Result.save` wrote."""
    folder = as_path(folder)
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        if summary["format_version"] > FORMAT_VERSION:
            raise ReadError(f"{folder}: saved by weldscan {summary['version']}, which is newer. Upgrade weldscan.")
        saved = summary.pop("saved")
        toes = _read_table(_read_checked(folder / "toes.csv", saved).decode(), saved["text_columns"])
        sections = Sections(**_read_arrays(folder / "sections.npz", saved))
        arrays = _read_arrays(folder / "tables.npz", saved) if "tables.npz" in saved["crc32"] else {}
        logo = arrays.pop(LOGO).tobytes() if LOGO in arrays else None
        return Result(in_order(toes), current_summary(summary), current_sections(sections), _tables(arrays), logo)
    except OSError as error:
        raise ReadError(f"{error.filename}: {error.strerror}. Name the result folder of one scan.") from None
    except (ValueError, KeyError, TypeError, zipfile.BadZipFile):
        raise ReadError(f"{folder}: not the results of one scan, or damaged. Measure the scan again.") from None


def _read_checked(path: Path, saved: dict[str, Any]) -> bytes:
    data = path.read_bytes()
    if checksum(path.name, data) != saved["crc32"][path.name]:
        raise ReadError(f"{path}: changed or damaged since it was saved. Measure the scan again.")
    return data


def _read_arrays(path: Path, saved: dict[str, Any]) -> dict[str, np.ndarray]:
    with np.load(io.BytesIO(_read_checked(path, saved))) as arrays:
        return dict(arrays)


def _tables(arrays: dict[str, np.ndarray]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for key, values in arrays.items():
        table, column = key.split(".", 1)
        tables.setdefault(table, {})[column] = values
    return tables


def _read_table(text: str, text_columns: list[str]) -> Table:
    table = {}
    for name, *cells in zip(*csv.reader(io.StringIO(text, newline="")), strict=True):
        if name in text_columns:
            table[name] = np.array([unguard_text(cell) for cell in cells])
        else:
            table[name] = np.array([cell or "nan" for cell in cells]).astype(int if name in INTEGER_COLUMNS else float)
    return table
