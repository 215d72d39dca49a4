"""A4 pages filled with blocks whose heights are known beforehand, so that a layout can be tried before it is drawn."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fpdf import FPDF

from weldscan.report._colours import INK, TONES
from weldscan.report.record._fonts import FAMILY, add_fonts

# In mm
LEFT, WIDTH = 15.0, 180.0
TOP, BOTTOM = 13.0, 281.0
_LINE_PER_POINT = 0.47
_PADDING = 1.6
_TONE_BAR = 1.2


@dataclass(frozen=True)
class Style:
    size: float = 8.5
    is_bold: bool = False
    colour: str = INK

    @property
    def line(self) -> float:
        return self.size * _LINE_PER_POINT


@dataclass(frozen=True)
class Block:
    height: float
    draw: Callable[[float, float], object]
    """Given its left and top edge."""


def gap(height: float) -> Block:
    return Block(height, lambda x, y: None)


def stacked(blocks: Sequence[Block]) -> Block:
    def draw(x: float, y: float) -> None:
        for block in blocks:
            block.draw(x, y)
            y += block.height

    return Block(sum(block.height for block in blocks), draw)


def beside(blocks: Sequence[Block], widths: Sequence[float]) -> Block:
    def draw(x: float, y: float) -> None:
        for block, width in zip(blocks, widths, strict=False):
            block.draw(x, y)
            x += width

    return Block(max(block.height for block in blocks), draw)


def paginate(blocks: Sequence[Block]) -> list[Block]:
    pages: list[list[Block]] = [[]]
    for block in blocks:
        if pages[-1] and stacked(pages[-1]).height + block.height > BOTTOM - TOP:
            pages.append([])
        pages[-1].append(block)
    return list(map(stacked, pages))


class Sheet:
    """Makes blocks of text, and knows whether any of it could not be printed as it was written."""

    def __init__(self, user_text: str) -> None:
        self.pdf = FPDF(format="A4")
        self.pdf.set_auto_page_break(False)
        self.pdf.str_alias_nb_pages = ""  # or a user's "{nb}" would become the number of pages
        self.pdf.c_margin = 0
        self.printable = add_fonts(self.pdf, user_text)
        self.was_shortened = self.was_coded = False
        self._widths: dict[tuple[str, bool], float] = {}

    def text(self, text: str, style: Style, width: float = WIDTH, most_lines: int = 1, align: str = "L") -> Block:
        lines = self._wrap(self.spelt(text), style, width, most_lines)

        def draw(x: float, y: float) -> None:
            self._use(style)
            for number, line in enumerate(lines):
                self.pdf.set_xy(x, y + number * style.line)
                self.pdf.cell(width, style.line, line, align=align)

        return Block(len(lines) * style.line, draw)

    def label(self, x: float, y: float, text: str, style: Style) -> None:
        """A few words of a drawing, centred on a point."""
        self.text(text, style).draw(x - self.width_of(text, style) / 2, y - style.line / 2)

    def rule(self, colour: str, thickness: float = 0.15, width: float = WIDTH) -> Block:
        def draw(x: float, y: float) -> None:
            with self.pdf.local_context(draw_color=colour, line_width=thickness):
                self.pdf.line(x, y + 0.5, x + width, y + 0.5)

        return Block(1.0, draw)

    def callout(self, tone: str, texts: Sequence[tuple[str, Style, int]]) -> Block:
        """A tinted box of paragraphs, each with its style and its most lines."""
        inset = _TONE_BAR + 1.5 * _PADDING
        body = stacked([self.text(text, style, WIDTH - 2 * inset, lines) for text, style, lines in texts])
        height = body.height + 2 * _PADDING

        def draw(x: float, y: float) -> None:
            for colour, width in zip(TONES[tone][::-1], (WIDTH, _TONE_BAR), strict=True):
                with self.pdf.local_context(fill_color=colour):
                    self.pdf.rect(x, y, width, height, style="F")
            body.draw(x + inset, y + _PADDING)

        return Block(height + _PADDING, draw)

    def width_of(self, text: str, style: Style) -> float:
        for letter in set(text):
            if (letter, style.is_bold) not in self._widths:
                self._use(Style(10, style.is_bold))
                self._widths[letter, style.is_bold] = self.pdf.get_string_width(letter) / 10
        return style.size * sum(self._widths[letter, style.is_bold] for letter in text)

    def _use(self, style: Style) -> None:
        self.pdf.set_font(FAMILY, "B" * style.is_bold, style.size)
        self.pdf.set_text_color(style.colour)

    def spelt(self, text: str) -> str:
        """With its code for each character that no font has."""
        text = unicodedata.normalize("NFC", text).translate(dict.fromkeys(b"\t\n\r", " "))
        if missing := set(text) - self.printable:
            self.was_coded = True
            return text.translate({ord(letter): f"[U+{ord(letter):04X}]" for letter in missing})
        return text

    def _wrap(self, text: str, style: Style, width: float, most_lines: int) -> list[str]:
        lines: list[str] = []
        while text := text.strip(" "):
            count = self._fitting(text, style, width)
            if count < len(text) and len(lines) == most_lines - 1:
                self.was_shortened = True
                return [*lines, text[: self._fitting(text, style, width - self.width_of("…", style))] + "…"]
            if count < len(text) and " " in text[count // 2 : count + 1]:
                count = text.rindex(" ", 0, count + 1)
            lines.append(text[:count])
            text = text[count:]
        return lines

    def _fitting(self, text: str, style: Style, width: float) -> int:
        for count, letter in enumerate(text):
            if (width := width - self.width_of(letter, style)) < 0:
                return max(count, 1)
        return len(text)
