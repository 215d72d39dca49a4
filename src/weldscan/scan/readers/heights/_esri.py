"""ESRI ASCII grids: a header of names and values, then the rows from north to south."""

import contextlib
import math
import re

import numpy as np

from weldscan.scan._content import Content, Unreadable, check_count, cut_short
from weldscan.scan._options import ReadOptions
from weldscan.scan.readers.heights._grid import from_counts, placed_heights
from weldscan.scan.text._columns import find_separator
from weldscan.scan.text._fields import EMPTY, MISSING, Fields, Text

_HEADER_BYTES = 2**12
_ENTRY = re.compile(
    rb'(?<![^\r\n])[ \t"]*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t,;|"]+'
    rb"([^\s,;|\"]+(?:,\d+)?)[^\r\n]*",
    re.IGNORECASE,
)


def is_esri_grid(text: Text) -> bool:
    return {"ncols", "nrows"} <= _header(text)[0].keys()


def read_esri_grid(text: Text, options: ReadOptions) -> Content:
    header, start = _header(text)
    columns, rows = header["ncols"], header["nrows"]
    steps = [header.get(name, header.get("cellsize", math.nan)) for name in ("dx", "dy")]
    if not all(0 < value < math.inf for value in (columns, rows, *steps)) or columns % 1 or rows % 1:
        raise Unreadable("its grid header needs ncols, nrows and cellsize, each above zero. Export it again.")
    columns, rows, separator = int(columns), int(rows), find_separator(text, start)[0]

    def heights_of(fields: Fields) -> np.ndarray:
        if (wrong := np.flatnonzero(fields.kinds > EMPTY)).size:
            raise text.fault(int(fields.offsets[wrong[0]]), "has a height that is no plain number. Correct the file.")
        return fields.values[fields.kinds <= MISSING]

    # Rows may be broken anywhere, so only the count tells where one ends.
    heights = np.concatenate(text.in_chunks(heights_of, start, text.stop, separator))
    if len(heights) < rows * columns:
        raise cut_short(rows * columns, len(heights), "heights")
    if len(heights) > rows * columns:
        raise Unreadable(f"it holds {len(heights):,} heights, not {rows:,} rows of {columns:,}. Export it again.")
    check_count(len(heights), "heights")
    heights[heights == header.get("nodata_value", math.nan)] = np.nan
    x, y = (
        header.get(f"{axis}llcenter", header.get(f"{axis}llcorner", 0) + step / 2) + step * np.arange(count)
        for axis, step, count in zip("xy", steps, (columns, rows), strict=True)
    )
    heights, used = from_counts(heights.reshape(rows, columns), options, options.mm_per_unit(None))
    return placed_heights("ESRI grid", x, y[::-1], heights, None, used)


def _header(text: Text) -> tuple[dict[str, float], int]:
    """The values by name, NaN for one that is no number, and where the heights start."""
    header, end = {}, 0
    for entry in _ENTRY.finditer(text.data[text.start : min(text.start + _HEADER_BYTES, text.stop)]):
        name, end = entry[1].decode().lower(), entry.end()
        header[name] = math.nan
        with contextlib.suppress(ValueError):
            header[name] = float(entry[2].decode().replace(",", ".").replace("−", "-"))
    return header, text.start + end
