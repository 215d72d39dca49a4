"""Read a small table as people save it: CSV in any dialect, or xlsx, with titles above it and totals below."""

import contextlib
import csv
import functools
import io
import math
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import ReadError
from weldscan._base.text import TOTAL_WORDS, cannot_open, file_size, read_text, wide_encoding

MAX_BYTES = 256 * 2**20  # about a million rows of toes.csv
MAX_CELLS = 40_000_000  # the same, for a workbook, whose size on disk says little
HEADER_ROWS = 50  # titles and export details never take more

_HEAD_CHARACTERS = 100_000  # hold those rows; each separator is tried on them
_WHOLE_LINE = "\x1f"  # a separator that no file uses, for tables of one column
_SEPARATORS = (_WHOLE_LINE, ";", "\t", ",", "|")
_UNIT = r"mm|cm|m|um|μm|in|inch|deg|degrees|°|mpa|n/mm2|ksi|psi|kn|n|s|%|a|v|mm/s|cm/min|l/min|kj/mm|cycles"
_UNIT_CELL = re.compile(rf"[\[(].*[\])]|[-–]|{_UNIT}", re.IGNORECASE)
_UNIT_IN_NAME = re.compile(rf"[\[(]\s*({_UNIT})\s*[\])]$|[_ /]({_UNIT})$", re.IGNORECASE)
_TOTAL = re.compile("|".join(TOTAL_WORDS), re.IGNORECASE)
_MISSING = re.compile(r"|[-–—]|nan|n/?a|n\.a\.|null|none|#n/a", re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,500 is one and a half, or fifteen hundred
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+(e[+-]?\d+)?", re.IGNORECASE)
_UNCALCULATED = re.compile(rb'<c(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')

Row = tuple[int, list[str]]
"""The row's number in the file, and its cells."""


def name_key(name: str) -> str:
    """What spellings of one column name have in common: "Thickness (mm)" gives "thickness_mm"."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_") or name


@dataclass(frozen=True)
class Sheet:
    """Cells as trimmed text, under the column names as they were typed."""

    source: str
    columns: dict[str, list[str]]
    rows: list[int]
    """Each row's number in the file, for messages."""
    units: dict[str, str]
    """Lower case, from a row of units or the end of the name; "" if neither states one."""
    separator: str = ""
    """Empty if the cells were typed values, as in a workbook."""
    notes: tuple[str, ...] = ()
    """Warnings for the user."""

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has, in whatever spelling."""
        found = {name_key(name): name for name in self.columns}
        return next((found[key] for key in map(name_key, names) if key in found), None)

    def require(self, *names: str) -> str:
        if (name := self.find(*names)) is None:
            raise ReadError(f"{self.source}: no column named {names[0]!r}. Its columns are {', '.join(self.columns)}.")
        return name

    def numbers(self, name: str) -> np.ndarray:
        """A column as floats, with NaN for an empty or n/a cell. Any other text is refused."""
        return np.array([self.number(name, index) for index in range(len(self.rows))], dtype=float)

    def number(self, name: str, index: int, unit: str = "") -> float:
        """One cell. It may end in its column's unit, or in `unit`."""
        try:
            return self.parse_number(self.columns[name][index], self.units[name] or unit)
        except ValueError as error:
            raise ReadError(f"{self.where(name, index)}: {self.columns[name][index]!r} {error}.") from None

    def where(self, name: str, index: int) -> str:
        return f"{self.source}, row {self.rows[index]}, column {name}"

    def parse_number(self, cell: str, unit: str = "") -> float:
        """Raises ValueError with the cause and the remedy."""
        text = unicodedata.normalize("NFKC", cell).replace("−", "-").lower().removesuffix(unit).strip()
        if _MISSING.fullmatch(text):
            return math.nan
        if either := _EITHER_WAY.fullmatch(text):
            if either[1] == self.separator == "," and self._decimal_sign == ".":  # as an English Excel saves 1500
                text = text.replace(",", "")
            elif either[1] != self._decimal_sign:
                raise ValueError(f"could be a decimal or thousands. Write {text.replace(either[1], '')} or {text}0")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise ValueError("is not a number. Correct the cell, or leave it empty")
        return float(text)

    @functools.cached_property
    def _decimal_sign(self) -> str:
        """The sign that the table's clear cases use; else a point, where the format implies it."""
        if not self.separator:
            return "."
        cells = chain.from_iterable(column[:1000] for column in self.columns.values())
        signs = {found[1] for cell in cells if (found := _DECIMAL.fullmatch(cell)) and not _EITHER_WAY.fullmatch(cell)}
        if len(signs) == 1:
            return signs.pop()
        has_comma = any("," in cell and _DECIMAL.fullmatch(cell) for cell in chain(*self.columns.values()))
        return "" if has_comma or self.separator == ";" else "."


def read_sheet(path: str | os.PathLike[str], expect: Iterable[str], *, only: Iterable[str] | None = None) -> Sheet:
    """Read the table whose header has the most of the column names in `expect`.

    If none has any, the widest of the first rows is the header, so that `Sheet.require` can say what
    is there. `only` keeps just those columns, to save memory. Raises ReadError.
    """
    path, wanted = Path(path), set(map(name_key, expect))
    file_size(path, MAX_BYTES)
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise cannot_open(path, error) from None
    if start == b"\xd0\xcf\x11\xe0":
        raise ReadError(f"{path}: an old or password-protected Excel file. Save it as plain xlsx or as CSV.")
    rows, separator = (iter(_workbook_rows(path, wanted)), "") if start == b"PK\x03\x04" else _text_rows(path, wanted)
    try:
        sheet = _tabulate(str(path), rows, wanted, separator, None if only is None else set(map(name_key, only)))
    except csv.Error as error:
        raise ReadError(f"{path}: not a table ({error}). Look for a quotation mark that is never closed.") from None
    return replace(sheet, notes=_encoding_notes(path) if separator else _formula_notes(path))


def _encoding_notes(path: Path) -> tuple[str, ...]:
    data = path.read_bytes()
    try:
        if not wide_encoding(data):
            data.decode()
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        return (f"{path.name} is not UTF-8 (row {row}). If letters look wrong, save it as CSV UTF-8 or xlsx.",)
    return ()


def _formula_notes(path: Path) -> tuple[str, ...]:
    """Programs that write workbooks leave their formulas without a value."""
    with zipfile.ZipFile(path) as book:
        if any(_UNCALCULATED.search(book.read(name)) for name in book.namelist() if "worksheets/sheet" in name):
            return (f"{path.name} has formulas with no value, which count as empty. Save it from a spreadsheet.",)
    return ()


def _text_rows(path: Path, wanted: set[str]) -> tuple[Iterator[Row], str]:
    text = read_text(path, MAX_BYTES).replace("\0", "")
    head = text[:_HEAD_CHARACTERS]

    def score(separator: str) -> tuple[int, int, int]:
        best = (0, 0, 0)
        with contextlib.suppress(csv.Error):
            for _, cells in islice(_split(head, separator), HEADER_ROWS):
                best = max(best, _header_score(cells, wanted))
        return best

    separator = max(_SEPARATORS, key=score)
    return _split(text, separator), separator


def _split(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        if reader.line_num - number > HEADER_ROWS or (reader.line_num > number and _ran_to_end(cells, text)):
            raise csv.Error(f"a cell in row {number} runs on for {reader.line_num - number} lines")
        if any(cell.strip() for cell in cells) and not cells[0].startswith("```"):
            yield number, cells
        number = reader.line_num + 1


def _ran_to_end(cells: list[str], text: str) -> bool:
    """An open quotation mark swallows all later rows, and the csv module does not object."""
    return len(text) != _HEAD_CHARACTERS and "\n" in cells[-1] and text.endswith(cells[-1])


def _workbook_rows(path: Path, wanted: set[str]) -> list[Row]:
    """The rows of the worksheet whose header fits best; the first such sheet, if several do."""
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > 2 * MAX_BYTES:
                raise ReadError(f"{path}: unpacks to more than {2 * MAX_BYTES >> 20} MB. Save the table alone as CSV.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)

            def fit(sheet: Any) -> tuple[int, bool]:
                scores = [_header_score(cells, wanted) for _, cells in islice(_cells_of(sheet, path), HEADER_ROWS)]
                return max(scores, default=(-1,))[0], sheet.sheet_state == "visible"

            return list(_cells_of(max(book.worksheets, key=fit), path))
    except ReadError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise ReadError(f"{path}: not a readable xlsx workbook ({error}). Save it again, as xlsx or CSV.") from None


def _cells_of(sheet: Any, path: Path) -> Iterator[Row]:
    sheet.reset_dimensions()  # the stated size is often wrong
    count = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values) + 1
        if count > MAX_CELLS:
            raise ReadError(f"{path}: more than {MAX_CELLS:,} cells. Save the table alone as CSV.")
        cells = [cell_text(value) for value in values]
        if any(cell.strip() for cell in cells):
            yield number, cells


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def _header_score(cells: list[str], wanted: set[str]) -> tuple[int, int, int]:
    """More of the wanted names win, then more cells. "Scan:" labels a detail, not a column."""
    names = [cell.strip() for cell in cells if cell.strip()]
    matches = wanted & {name_key(name) for name in names if not name.endswith(":")}
    words = sum(not _PLAIN.fullmatch(name) for name in names)
    return len(matches), words, len(cells)


def _tabulate(source: str, rows: Iterator[Row], wanted: set[str], separator: str, only: set[str] | None) -> Sheet:
    head = list(islice(rows, HEADER_ROWS))
    if not head:
        raise ReadError(f"{source}: the file is empty. Save the table again, with a row of column names.")
    at = max(range(len(head)), key=lambda index: _header_score(head[index][1], wanted)[:2])
    names, body = [_clean(cell) for cell in head[at][1]], head[at + 1 :]
    has_units = bool(body) and _is_unit_row(body[0][1])
    units = dict(enumerate(body.pop(0)[1])) if has_units else {}
    kept: dict[int, list[str]] = {i: [] for i, name in enumerate(names) if only is None or name_key(name) in only}
    numbers, last = [], names
    for number, cells in chain(body, rows):
        if separator and any(cell.strip() for cell in cells[len(names) :]):
            raise ReadError(
                f"{source}, row {number}: {len(cells)} cells under {len(names)} column names. "
                f"Put quotation marks round values that contain {separator!r}, or name every column."
            )
        if cells == head[at][1]:  # tables pasted one below the other repeat their header
            continue
        numbers.append(number)
        last = cells
        for index, column in kept.items():
            column.append(_clean(cells[index]) if index < len(cells) else "")
    count = len(numbers) - (len(numbers) > 1 and _is_total(last))
    if not count:
        raise ReadError(f"{source}: no rows below the column names. Add the data, or check the export.")
    labels = {i: names[i] or f"column {i + 1}" for i, column in kept.items() if names[i] or any(column)}
    _refuse_repeats(source, list(labels.values()))
    columns = {label: kept[index][:count] for index, label in labels.items()}
    stated = {label: _unit_of(label, units.get(index, "")) for index, label in labels.items()}
    return Sheet(source, columns, numbers[:count], stated, separator)


def _clean(cell: str) -> str:
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.strip().strip("\ufeff\u200b"))


def _is_unit_row(cells: list[str]) -> bool:
    filled = [unicodedata.normalize("NFKC", cell.strip()) for cell in cells if cell.strip()]
    units = [cell for cell in filled if _UNIT_CELL.fullmatch(cell)]
    # Units that we do not know may stand among those we do, but a number or a file's name shows a row of data.
    return len(units) > len(filled) / 2 and all(cell in units or not re.search(r"^\W*\d|\.", cell) for cell in filled)


def _is_total(cells: list[str]) -> bool:
    words = [word for cell in cells if (word := cell.strip(" :")) and any(map(str.isalpha, word))]
    return len(words) == 1 and bool(_TOTAL.fullmatch(words[0]))


def _unit_of(name: str, stated: str) -> str:
    in_name = _UNIT_IN_NAME.search(unicodedata.normalize("NFKC", name))
    unit = unicodedata.normalize("NFKC", stated).strip(" []()-–") or (in_name and (in_name[1] or in_name[2])) or ""
    return unit.lower()


def _refuse_repeats(source: str, names: list[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name_key(name) in seen:
            raise ReadError(f"{source}: two columns are named {name!r}. Rename or remove one of them.")
        seen.add(name_key(name))
