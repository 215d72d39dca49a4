"""Aligned columns for the terminal."""

import re
from collections.abc import Sequence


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
