"""Aligned columns and wrapped sentences for the terminal."""

import re
import textwrap
from collections.abc import Sequence

_WIDTH = 100


def wrapped(text: str, first: str = "", rest: str = "  ") -> list[str]:
    """`first` and `rest` begin the lines. Flags and paths stay whole, so that they can be copied."""
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def text_table(header: Sequence[str], rows: Sequence[Sequence[str]], alignments: str) -> list[str]:
    """`alignments` has < or > for each column."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "".join(f"  {cell:{side}{width}}" for cell, side, width in zip(row, alignments, widths, strict=True)).rstrip()
        for row in table
    ]


def printable(text: str) -> str:
    """Names from users' files must not break lines or steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
