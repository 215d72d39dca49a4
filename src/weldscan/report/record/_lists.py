"""Headings, lists and tables that take no more room than they are given, and say what they left out."""

from dataclasses import dataclass

from weldscan.report._colours import ACCENT, MUTED, RULE
from weldscan.report.record._sheet import WIDTH, Block, Sheet, Style, beside, gap, stacked

BODY, SMALL = Style(8.2), Style(7, colour=MUTED)
_HEADING = Style(9.5, True, ACCENT)


@dataclass(frozen=True)
class Room:
    """How much the open-ended parts may take."""

    items: int
    """In a list."""
    lines: int
    """For one of our sentences."""
    label_lines: int


def first_of(sheet: Sheet, texts: list[str], count: int) -> list[str]:
    """So many of them, and how many more there are."""
    if len(texts) <= count + 1:
        return texts
    sheet.was_shortened = True
    return [*texts[:count], f"… and {len(texts) - count} more."]


def heading(sheet: Sheet, text: str) -> Block:
    return stacked([gap(2), sheet.text(text, _HEADING), sheet.rule(RULE), gap(0.4)])


def table(sheet: Sheet, title: str, header: list[str], rows: list[list[str]], room: Room) -> list[Block]:
    if not rows:
        return []
    shown = rows[: room.items]
    columns = zip(header, *shown, strict=True)
    widths = _shared([max(sheet.width_of(sheet.spelt(cell), BODY) for cell in column) + 4 for column in columns])

    def line(cells: list[str], style: Style) -> Block:
        texts = [sheet.text(cell, style, width - 2, room.lines) for cell, width in zip(cells, widths, strict=True)]
        return stacked([beside(texts, widths), sheet.rule(RULE)])

    blocks = [line(cells, BODY) for cells in shown]
    if len(shown) < len(rows):
        sheet.was_shortened = True
        blocks.append(sheet.text(f"… and {len(rows) - len(shown)} more.", BODY))
    return [stacked([heading(sheet, title), line(list(map(str.capitalize, header)), SMALL), blocks[0]]), *blocks[1:]]


def bullets(sheet: Sheet, title: str, texts: list[str], style: Style, room: Room) -> list[Block]:
    bullet = sheet.text("•", style)
    items = [
        beside([bullet, sheet.text(text, style, WIDTH - 3, room.lines)], [3, 0])
        for text in first_of(sheet, texts, room.items)
    ]
    return [stacked([heading(sheet, title), items[0]]), *items[1:]] if items else []


def _shared(needs: list[float]) -> list[float]:
    """The page's width among columns. Narrow ones get what they need, and the wide ones share the rest."""
    widest = max((WIDTH - sum(sorted(needs)[:count])) / (len(needs) - count) for count in range(len(needs)))
    widths = [min(need, widest) for need in needs]
    return [width * WIDTH / sum(widths) for width in widths]
