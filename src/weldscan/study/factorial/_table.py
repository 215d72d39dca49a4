"""Open whatever a factorial analysis is given: a file, a batch's results, or a table in memory."""

import contextlib
import csv
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError, ReadError
from weldscan._base.sheet import Sheet, cell_text, read_sheet
from weldscan._base.table import unguard_text
from weldscan.geometry import STATUSES
from weldscan.study.batches._batch import BatchResult
from weldscan.study.batches._job import BATCH_FILES

SPECIMEN_COLUMNS = ("specimen", "scan")
TOE_COLUMNS = ("side", "section", "position_mm")  # any of them marks a table with a row for each toe
_CONTEXT = (*SPECIMEN_COLUMNS, *TOE_COLUMNS, "band", "status", "doubt", "doubted", *STATUSES)


@dataclass(frozen=True)
class Source:
    sheet: Sheet
    name: str
    carried: tuple[str, ...] = ()
    """The columns that came from a batch's manifest."""
    failed: tuple[str, ...] = ()
    """The scans of that batch that are missing from the table."""
    header: tuple[str, ...] = ()
    """Every column of the file, where only some were read."""

    def column_list(self) -> str:
        return ", ".join(self.header or self.sheet.columns)

    def require(self, name: str) -> str:
        if (found := self.sheet.find(name)) is None:
            raise ReadError(f"{self.sheet.source}: no column named {name!r}. Its columns are {self.column_list()}.")
        return found


def open_table(table: Any, wanted: Sequence[str]) -> Source:
    if isinstance(table, BatchResult):
        table = table.folder
    if not isinstance(table, str | os.PathLike):
        return Source(_sheet_in_memory(table), "table")
    path = Path(table)
    if path.is_dir():
        path /= "toes.csv"
        if not path.exists():
            raise ReadError(f"{table}: no toes.csv in this folder. Name a batch's result folder, or a table.")
    if (found := _batch_of(path)) is None:
        return Source(read_sheet(path, wanted), path.stem)
    carried, failed = found
    sheet = read_sheet(path, wanted, only=[*wanted, *_CONTEXT, *carried] if path.name == "toes.csv" else None)
    plain = {unguard_text(name): list(map(unguard_text, cells)) for name, cells in sheet.columns.items()}
    sheet = replace(sheet, columns=plain, units=dict(zip(plain, sheet.units.values(), strict=True)))
    return Source(sheet, path.parent.resolve().name, carried, failed, _header(path, sheet.separator))


def _header(path: Path, separator: str) -> tuple[str, ...]:
    with contextlib.suppress(OSError, csv.Error), path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return tuple(map(unguard_text, next(csv.reader(file, delimiter=separator or ","), [])))
    return ()


def _batch_of(path: Path) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """The carried columns and the failed scans, if the file is one of a batch's tables."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        if path.name in BATCH_FILES:
            summary = json.loads((path.parent / "summary.json").read_bytes())
            failed = (record["scan"] for record in summary["scans"] if record["result"] == "failed")
            return tuple(summary["carried"]), tuple(failed)
    return None


def _sheet_in_memory(table: Any) -> Sheet:
    try:
        columns = {str(name): [_cell(value) for value in _values(table[name])] for name in table}
    except (TypeError, KeyError, IndexError):
        columns = {}
    lengths = {len(cells) for cells in columns.values()}
    if len(lengths) != 1 or 0 in lengths:
        raise OptionError("the table must be a file, a batch, a DataFrame or a dict of equally long columns with rows")
    return Sheet("table", columns, list(range(1, lengths.pop() + 1)), dict.fromkeys(columns, ""))


def _values(column: Any) -> list[Any]:
    if isinstance(column, str) or np.ndim(column) != 1:
        raise TypeError
    return column.tolist() if hasattr(column, "tolist") else list(column)


def _cell(value: Any) -> str:
    return "" if type(value).__name__ in ("NAType", "NaTType") else cell_text(value).strip()
