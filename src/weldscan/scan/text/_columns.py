"""Work out from its first lines how a text file of points is laid out."""

import csv
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from weldscan.scan._content import Unreadable
from weldscan.scan._options import MM_PER_UNIT, UNIT_SPELLINGS
from weldscan.scan._series import NUMBER_NAME
from weldscan.scan.text._fields import BROKEN, EMPTY, INTEGER, MISSING, WORD, Fields, Text

MOST_POINT_COLUMNS = 12  # position, normal, colour and a few values; a wider table without names is a height map

_SEPARATORS = ("\t", ";", ",", "|", " ")
_SAMPLE_BYTES = 2**18  # far more than any header
_MOST_TITLES = 100  # lines above the data that are searched for units
_HEADER_LINES = 4  # before the data, among which the names and the units are looked for
_LEAST_COUNTED = 8  # rows that must count up one by one to be taken as an index
_NO_ROWS = "no rows of two or three numbers were found. Export the points as x y z, one on each line."
_UNIT = "|".join(sorted(UNIT_SPELLINGS, key=len, reverse=True))
_UNIT_ENDING = re.compile(rf"(?:^|[\s_/\[(])({_UNIT})\s*[\])]?$")
_UNIT_STATEMENT = re.compile(rf"\b(?:units?|einheit)\b[\W_]+({_UNIT})(?![\w/])")
_DASHES = re.compile(r"[^\w-]*-\W*")  # an underline, or a row of units with none to give: not a missing point
_FILLER = r"(?:point|points|pos|position|coord|coordinate|koordinate|axis|value|actual)"
_AXIS_NAME = re.compile(rf"(?:{_FILLER}[\W_]*)?([xyz])(?:[\W_]*{_FILLER})?")
_OTHER_NAME = re.compile(r"|i|id|idx|index|n|no|nr|num|number|point|row|unnamed.*|time.*|intens.*|quality|[rgb]|n[xyz]")


@dataclass(frozen=True)
class Layout:
    separator: str
    start: int
    """The offset of the first row of data."""
    width: int
    """Fields in a row."""
    numbers: int
    """Of those, how many hold numbers."""
    columns: list[int]
    """Of x, y and z; two for a profile; none for a matrix of heights."""
    scales: list[float] | None
    """Millimetres per unit, for each of those columns or for the whole matrix, where the header says."""
    stated_count: int | None
    notes: tuple[str, ...] = ()
    is_named: bool = False
    """Whether a header says which columns are the axes."""
    number_column: int | None = None
    """The one that is named as the number of a profile."""
    above: int | None = None
    """The offset of the line above the first row."""
    has_text_labels: bool = False
    """Whether each row starts with a name or a time."""


def find_separator(text: Text, start: int) -> tuple[str, Fields]:
    """The separator that gives most numbers and fewest words, and the first lines as it splits them."""
    stop = text.line_end(min(start + _SAMPLE_BYTES, text.stop))

    def score(candidate: tuple[str, Fields]) -> tuple[int, int]:
        fields = candidate[1]
        balance = np.count_nonzero(fields.kinds <= MISSING) - np.count_nonzero(fields.kinds >= BROKEN)
        is_split = fields.counts.max(initial=0) > 1
        return (int(balance), int(np.bincount(fields.counts).max())) if is_split else (-stop, 0)

    return max(((separator, text.fields(start, stop, separator)) for separator in _SEPARATORS), key=score)


def find_layout(text: Text) -> Layout:
    separator, fields = find_separator(text, text.start)
    numbers = fields.per_line(fields.kinds <= MISSING)
    rows = _usual_rows(fields, numbers)
    width = int(fields.counts[rows[0]])
    cells = fields.firsts[rows, None] + np.arange(width)
    kinds = fields.kinds[cells]
    is_numeric = ((kinds <= MISSING) | (kinds == BROKEN)).sum(axis=0) > (kinds == WORD).sum(axis=0)
    is_plain = (kinds[:, is_numeric] != WORD).all(axis=1)
    titles = np.flatnonzero(~is_plain[: (is_plain & (numbers[rows] > 0)).argmax()])  # empty rows may lie among them
    first = rows[titles[-1] + 1 if len(titles) else 0]
    if first < rows[-1] and _DASHES.fullmatch(text.line(_line_start(fields, first))):
        first += 1
    while first and numbers[first - 1] and _is_damaged_row(text, fields, first - 1, separator, width):
        first -= 1  # to be refused with the other rows, not lost with the header
    labels = _numbered_header(fields, cells[rows >= first])
    first += bool(labels)
    header = [text.line(_line_start(fields, line)).lower() for line in range(max(first - _MOST_TITLES, 0), first)]
    if header and re.search("toe_radius_mm|diameter_mm.depth_mm", header[-1]):
        raise Unreadable("a table of toes (or of flaws), not a scan. Name the scan that it belongs to.")
    notes: tuple[str, ...] = ()
    if names := _names(header, separator, width):
        columns = _named_columns(names, is_numeric)
    elif width > MOST_POINT_COLUMNS and ((kinds == EMPTY).all(axis=0) | is_numeric).sum() >= width - 1:
        columns = []
    else:
        _refuse_split_decimals(text, fields, cells, separator)
        columns = np.flatnonzero(is_numeric).tolist()
        if len(columns) < 2:
            raise Unreadable(_NO_ROWS)
        if labels:
            notes = ("The first line numbers the columns, so it was not taken as a point.",)
        has_row_labels = 0 < labels < width and columns[0] == 0
        if has_row_labels or _starts_with_index(fields.values[cells[rows >= first]][:, columns]):
            columns, notes = columns[1:], (*notes, "The first column counts the rows, so it was not taken as x.")
    return Layout(
        separator=separator,
        start=_line_start(fields, first),
        width=width,
        numbers=int(np.bincount(numbers[rows]).argmax()),
        columns=columns[:3],
        scales=_scales(header, separator, columns[:3]),
        stated_count=int(header[-1]) if header and re.fullmatch(r"[0-9]{1,18}", header[-1]) else None,
        notes=notes,
        is_named=bool(names),
        number_column=next((at for at, name in enumerate(names[:width]) if NUMBER_NAME.fullmatch(name)), None),
        above=_line_start(fields, first - 1) if first and not labels else None,
        has_text_labels=bool((kinds[rows >= first, 0] >= BROKEN).all()),
    )


def _usual_rows(fields: Fields, numbers: np.ndarray) -> np.ndarray:
    """The lines of data that have the commonest number of fields."""
    is_unseen = fields.per_line(fields.kinds == EMPTY) > MOST_POINT_COLUMNS  # a height map's row may be all empty
    is_row = (((fields.per_line(fields.kinds <= BROKEN) >= 2) & (numbers > 0)) | is_unseen) & ~fields.is_comment
    is_row &= ~fields.is_total
    if not (is_row & ((numbers >= 2) | is_unseen)).any():
        raise Unreadable(_NO_ROWS)
    return np.flatnonzero(is_row & (fields.counts == np.bincount(fields.counts[is_row]).argmax()))


def _numbered_header(fields: Fields, cells: np.ndarray) -> int:
    """How many columns the first row labels 0, 1, 2 as pandas does, after an empty cell if it wrote its index."""
    if len(cells) < 2:
        return 0
    has_index = fields.kinds[cells[0, 0]] == EMPTY
    labels, below = cells[0, int(has_index) :], cells[1:, int(has_index) :]
    is_counted = (fields.kinds[labels] == INTEGER).all() and (fields.values[labels] == np.arange(len(labels))).all()
    could_be_a_point = not has_index and (fields.kinds[below] == INTEGER).any(axis=0).all()
    return len(labels) if is_counted and len(labels) >= 2 and not could_be_a_point else 0


def _is_damaged_row(text: Text, fields: Fields, line: int, separator: str, width: int) -> bool:
    """As wide as the data, with digits in every cell: no title is."""
    if fields.counts[line] != width or fields.is_comment[line]:
        return False
    return all(re.search(r"\d", cell) for cell in _cells(text.line(_line_start(fields, line)), separator) if cell)


def _line_start(fields: Fields, line: int) -> int:
    return int(fields.offsets[fields.firsts[line]])


def _cells(line: str, separator: str) -> list[str]:
    line = unicodedata.normalize("NFKC", line[: _SAMPLE_BYTES // 4]).lstrip("#/%! ")
    if separator == " ":
        return re.sub(r"\s+(?=[\[(])", "", line).replace(",", " ").replace('"', " ").split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _names(header: list[str], separator: str, width: int) -> list[str]:
    """The columns' names without their units, if a line near the data names two or more axes."""
    for line in reversed(header[-_HEADER_LINES:]):
        names = [_UNIT_ENDING.sub("", cell).strip(" .:_[(") for cell in _cells(line, separator)]
        names = [found[1] if (found := _AXIS_NAME.fullmatch(name)) else name for name in names]
        names_every_column = len(names) >= width and not any(names[width:])
        if len({"x", "y", "z"} & set(names)) >= 2 and names_every_column:
            return names
    return []


def _named_columns(names: list[str], is_numeric: np.ndarray) -> list[int]:
    columns = [names.index(axis) for axis in "xyz" if axis in names]
    if any(names.count(axis) > 1 for axis in "xyz"):
        raise Unreadable("several columns are named for the same axis. Export one x, one y and one z column.")
    if "z" in names:
        return columns
    others = [
        at
        for at in np.flatnonzero(is_numeric).tolist()
        if at not in columns and not _OTHER_NAME.fullmatch(names[at]) and not NUMBER_NAME.fullmatch(names[at])
    ]
    return columns + others


def _starts_with_index(values: np.ndarray) -> bool:
    if len(values) < _LEAST_COUNTED or values.shape[1] < 3 or not (np.diff(values[:, 0]) == 1).all():
        return False
    return bool((values[1:, 1:] != values[:-1, 1:]).any(axis=0).sum() >= 2)


def _refuse_split_decimals(text: Text, fields: Fields, cells: np.ndarray, separator: str) -> None:
    """With commas for both jobs, 1,05,2,50 splits into whole numbers. Zeros in front give the decimals away."""
    if separator != "," or cells.shape[1] < 4 or (fields.kinds[cells] != INTEGER).any():
        return
    for offset in fields.offsets[cells[:, 1::2]].ravel()[:1000].tolist():
        if re.match(rb"0\d", text.data[offset : offset + 2]):
            raise text.fault(offset, "uses commas both as separators and as decimal signs. Export it with semicolons.")


def _scales(header: list[str], separator: str, columns: list[int]) -> list[float] | None:
    """From the names, from a row of units, or from a line such as "Unit: mm"."""
    for line in reversed(header[-_HEADER_LINES:]):
        cells = _cells(line, separator)
        units = [found[1] for at in columns if at < len(cells) and (found := _UNIT_ENDING.search(cells[at]))]
        if columns and len(units) == len(columns):
            return [MM_PER_UNIT[UNIT_SPELLINGS[unit]] for unit in units]
    stated = {found[1] for line in header if (found := _UNIT_STATEMENT.search(unicodedata.normalize("NFKC", line)))}
    scales = {MM_PER_UNIT[UNIT_SPELLINGS[unit]] for unit in stated}
    if len(scales) > 1:
        raise Unreadable(f"its header states several units ({', '.join(sorted(stated))}). Export all axes in one.")
    return [scales.pop()] * max(len(columns), 1) if scales else None
