"""Height maps: a Gocator CSV, or a bare matrix of heights."""

import re

import numpy as np

from weldscan.scan._content import Content, Unreadable, as_floats, check_count
from weldscan.scan._options import MM_PER_UNIT, ReadOptions
from weldscan.scan.text._columns import Layout, find_separator
from weldscan.scan.text._fields import BROKEN, EMPTY, WORD, Fields, Text

_UP = (0.0, 0.0, 1.0)
_GOCATOR_START = re.compile(rb'\s*"?Info\W*[\r\n]\W*CSV Version', re.IGNORECASE)
_GOCATOR_GRID = re.compile(rb'(?<![^\r\n])"?Y\\X', re.IGNORECASE)
_GOCATOR_END = re.compile(rb'[\r\n]"?End\b', re.IGNORECASE)
_GOCATOR_HEADER_BYTES = 2**16
_LOWEST_HEIGHT = -99_999.0  # Keyence writes -99999.9999 for a missing point, and a neighbouring value for other faults
_MISSING_HEIGHTS = (-99.9999, -999.999, -999.9999, -9999.0, -9999.9999)  # the same, with fewer digits


def is_gocator(text: Text) -> bool:
    head = text.data[text.start : text.start + _GOCATOR_HEADER_BYTES]
    return bool(_GOCATOR_START.match(head) or _GOCATOR_GRID.search(head))


def read_gocator(text: Text) -> Content:
    """The Part section: a row of x positions, then y and the heights in each row."""
    body = memoryview(text.data)[text.start :]
    if not (grid := _GOCATOR_GRID.search(body)):
        raise Unreadable(
            "a Gocator file with no Part section. Record in Surface mode with uniform spacing, and export."
        )
    start = text.start + grid.start()
    end = _GOCATOR_END.search(text.data, start)
    if not end and grid.start():
        raise Unreadable("cut short: the Gocator file's Part section has no End line. Copy or export it again.")
    separator, head = find_separator(text, start)
    width = int(np.flatnonzero(head.kinds[: head.counts[0]] != EMPTY)[-1]) + 1
    if width < 2 or (head.kinds[1:width] >= BROKEN).any():
        raise text.fault(start, "should list the x positions. Export the file again.")
    rows = _matrix(text, text.line_end(start), end.start() if end else text.stop, separator, width)
    more = end and _GOCATOR_GRID.search(text.data, end.end())
    notes = ("The Gocator file holds several surfaces; only the first was read.",) if more else ()
    return Content("Gocator CSV", _points(head.values[1:width], rows[:, 0], rows[:, 1:]), 1.0, _UP, notes)


def read_height_matrix(text: Text, layout: Layout, options: ReadOptions) -> Content:
    heights = _matrix(text, layout.start, text.stop, layout.separator, layout.width)
    if np.isnan(heights[:, -1]).all():  # a separator ends each row
        heights = heights[:, :-1]
    declared = layout.scales[0] if layout.scales else None
    if np.isnan(heights[0, 0]) and _is_ruler(heights[0, 1:]) and not _counts_up(heights[0, 1:]):
        return Content("height matrix", _points(heights[0, 1:], heights[1:, 0], heights[1:, 1:]), declared, _UP)
    if _counts_up(heights[0, 1:]):  # a table program's numbers for the columns, and for the rows
        heights = heights[1:]
    if _counts_up(heights[:, 0]):
        heights = heights[:, 1:]
    return spaced_heights(heights, options, declared)


def spaced_heights(heights: np.ndarray, options: ReadOptions, declared: float | None = None) -> Content:
    """x runs along the rows, and y down the columns."""
    rows, columns = heights.shape
    if options.pitch is None:
        raise Unreadable(
            f"{rows:,} rows of {columns:,} numbers look like a matrix of heights, which does not say how far apart "
            "they are. Give --pitch in mm, such as --pitch 0.05,0.1. If they are points, put one x y z in each row."
        )
    scale = MM_PER_UNIT[options.units] if options.units else declared or 1.0
    x, y = np.arange(columns) * options.pitch[0] / scale, np.arange(rows) * options.pitch[1] / scale
    return Content("height matrix", _points(x, y, as_floats(heights)), declared, _UP)


def _counts_up(values: np.ndarray) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_ruler(values: np.ndarray) -> bool:
    """Evenly spaced but for rounding, as no row of heights is."""
    steps = np.diff(values)
    return bool((np.abs(steps - steps.mean()) < np.abs(steps.mean()) / 10).all())


def _matrix(text: Text, start: int, stop: int, separator: str, width: int) -> np.ndarray:
    def rows_of(fields: Fields) -> np.ndarray:
        is_row = ~fields.is_comment
        if (wrong := np.flatnonzero((fields.kinds >= BROKEN) & np.repeat(is_row, fields.counts))).size:
            word = "a word" if fields.kinds[wrong[0]] == WORD else "something that is no plain number"
            raise text.fault(int(fields.offsets[wrong[0]]), f"has {word} among the heights. Correct the file.")
        place = np.arange(len(fields.kinds)) - np.repeat(fields.firsts, fields.counts)
        is_long = fields.per_line((place >= width) & (fields.kinds != EMPTY)) > 0
        if (ragged := np.flatnonzero(is_row & (is_long | (fields.counts < width)))).size:
            complaint = f"has {fields.counts[ragged[0]]:,} cells, not {width:,}. If it is cut short, export it again."
            raise text.fault(int(fields.offsets[fields.firsts[ragged[0]]]), complaint)
        return fields.values[fields.firsts[is_row, None] + np.arange(width)]

    return np.concatenate(text.in_chunks(rows_of, start, stop, separator))


def _points(x: np.ndarray, y: np.ndarray, heights: np.ndarray) -> np.ndarray:
    rows, columns = np.nonzero(
        (heights > _LOWEST_HEIGHT) & ~np.isin(heights, np.array(_MISSING_HEIGHTS, heights.dtype))
    )
    check_count(len(rows), "points")
    return np.stack([x[columns], y[rows], heights[rows, columns]], axis=1)
