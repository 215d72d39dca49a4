"""Tables as dicts of equally long arrays, and their CSV form."""

import csv
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Table = dict[str, np.ndarray]
"""Float columns hold NaN, and text columns "", for what was not measured."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
DECIMALS = 5


@dataclass(frozen=True)
class Findings:
    """What one step of the pipeline adds to a result."""

    columns: Table = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    tables: dict[str, Table] = field(default_factory=dict)
    """Tables whose rows are not toes, by name. They are saved with the result."""


def guard_text(text: str) -> str:
    """Keep a spreadsheet from running users' text as a formula. A plain negative number is left alone."""
    if not text.lstrip(" ").startswith(_FORMULA_STARTS):
        return text
    is_negative_number = text[0] == "-" and text[1:].replace(".", "", 1).isdigit()
    return text if is_negative_number else "'" + text


def unguard_text(cell: str) -> str:
    return cell.removeprefix("'")


def csv_bytes(table: Mapping[str, np.ndarray], header: bool = True) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    if header:
        writer.writerow(map(guard_text, table))
    writer.writerows(zip(*map(_cells, table.values()), strict=True))
    return buffer.getvalue().encode("utf-8", "replace")


def _cells(column: np.ndarray) -> list[str]:
    if column.dtype.kind == "f":
        return [repr(value) if math.isfinite(value) else "" for value in (column.round(DECIMALS) + 0.0).tolist()]
    if column.dtype.kind in "iu":
        return [str(value) for value in column.tolist()]
    return [guard_text(str(value)) for value in column.tolist()]
