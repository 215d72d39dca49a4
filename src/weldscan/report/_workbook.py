"""results.xlsx: the tables with their types, for users whose Excel garbles CSV."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from weldscan._base.table import DECIMALS, Table
from weldscan.assess import verdict_digest
from weldscan.report._flaws import flaws_sentence
from weldscan.report._headline import NOTHING_MEASURED, headline_of
from weldscan.report._provenance import hash_scope, header_fields, scan_facts, seam_sentences
from weldscan.report._quantities import KT, RADIUS, doubt_words
from weldscan.report._tracks import Track, tracks_of
from weldscan.results import Result

_SHEET_ROWS = 1_048_576  # Excel's limit, header included
_CELL_LETTERS = 4000  # Excel's limit is 32,767, and one letter may take seven to write
_FIGURES = ("count", "min", "median", "mean", "p95", "max", "std")
_GROUP_KEYS = ("seam", "surface", "band", "side", "loaded", "toes", "ok")
_SUMMARY_WIDTHS = (24, 120)
# What XML cannot hold or would change, and text that only looks like the escape for it
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_xlsx(result: Result) -> bytes:
    """The sheets Summary, Toes, Statistics and Flaws. A table too long for one sheet goes on in `Toes 2` and so on."""
    book, tracks = Workbook(write_only=True), tracks_of(result)
    book.properties.creator = "weldscan"
    _add_summary(book, _summary_rows(result, tracks))
    _add_table(book, "Toes", list(result.toes), _rows(result.toes))
    _add_table(book, "Statistics", [*_GROUP_KEYS, "quantity", "bound", *_FIGURES, "doubt"], _statistics(tracks))
    flaws = result.flaws | {"surface": result._tables["flaws"]["surface"]}
    if len(flaws["kind"]):
        _add_table(book, "Flaws", list(flaws), _rows(flaws))
    else:  # a bare header would read as a flawless weld, even where none was looked for
        _add_table(book, "Flaws", [*flaws, flaws_sentence(result.summary)], iter(()))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _summary_rows(result: Result, tracks: list[Track]) -> list[tuple[str, str]]:
    summary, headline = result.summary, headline_of(tracks)
    rows = [("Scan", summary["input"]["name"]), *header_fields(summary)]
    rows += [("Weld", text) for text in seam_sentences(summary)]
    for verdict in verdict_digest(summary):
        texts = (verdict["headline"], *verdict["lines"], *map("; ".join, verdict["rows"]), *verdict["small_print"])
        rows += [(verdict["kind"].capitalize(), text) for text in texts]
    findings = [*map(str, headline.peaks), *headline.cautions] if headline else NOTHING_MEASURED
    rows += [("Worst toe", text) for text in findings]
    rows += [("Flaws", flaws_sentence(summary)), *(("Note", note) for note in summary["notes"]), *scan_facts(summary)]
    if summary["input"].get("hash"):
        rows += [("Hash", summary["input"]["hash"]), ("", hash_scope(summary))]
    return [*rows, ("Measured with", f"weldscan {summary['version']}")]


def _statistics(tracks: list[Track]) -> Iterator[list[Any]]:
    """A row for each quantity of each group. `bound` is the sign of figures that take in unresolved toes."""
    signs = {quantity.column: quantity.bound for quantity in (KT, RADIUS)}
    for track in tracks:
        doubt = doubt_words("seam") if track.seam["doubts"] else "marked toes included" * bool(track.is_marked.any())
        for group in track.statistics:
            is_bound = (group["band"], group["side"]) in track.unresolved_groups
            for name, figures in group.items():
                if isinstance(figures, dict):
                    sign = signs.get(name) if is_bound else None
                    yield [*map(group.get, _GROUP_KEYS), name, sign, *map(figures.get, _FIGURES), doubt]


def _rows(table: Table) -> Iterator[Sequence[Any]]:
    columns = (column.round(DECIMALS) if column.dtype.kind == "f" else column for column in table.values())
    return zip(*(column.tolist() for column in columns), strict=True)


def _add_summary(book: Workbook, rows: list[tuple[str, str]]) -> None:
    sheet = _new_sheet(book, "Summary", _SUMMARY_WIDTHS)
    for name, text in rows:
        for start in range(0, len(text) or 1, _CELL_LETTERS):
            cells = _text_cell(sheet, name, is_bold=True), _text_cell(sheet, text[start : start + _CELL_LETTERS])
            for cell in cells:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.append(cells)


def _add_table(book: Workbook, title: str, header: list[str], rows: Iterator[Sequence[Any]]) -> None:
    number, chunk = 1, list(islice(rows, _SHEET_ROWS - 1))
    while number == 1 or chunk:
        sheet = _new_sheet(
            book, f"{title} {number}" if number > 1 else title, [max(len(name), 8) + 4 for name in header]
        )
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(chunk) + 1}"
        sheet.append([_text_cell(sheet, name, is_bold=True) for name in header])
        for row in chunk:
            sheet.append([_cell(sheet, value) for value in row])
        number, chunk = number + 1, list(islice(rows, _SHEET_ROWS - 1))


def _new_sheet(book: Workbook, title: str, widths: Iterable[int]) -> Any:
    sheet = book.create_sheet(title)
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text_cell(sheet: Any, text: str, is_bold: bool = False) -> Any:
    """Never a formula or an error value, whatever it begins with, and not after it is edited either."""
    cell = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = "s"
    if not text[:1].isalpha():
        cell.quotePrefix = True
    if is_bold:
        cell.font = Font(name="Calibri", size=11, bold=True)
    return cell
