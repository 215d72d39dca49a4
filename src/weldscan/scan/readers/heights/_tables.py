"""Heights as a table: a Gocator CSV, a bare matrix, or a line sensor's log with one profile in each row."""

import re
from dataclasses import replace

import numpy as np

from weldscan.scan._content import Content, Unreadable
from weldscan.scan._options import ReadOptions
from weldscan.scan._series import counts_profiles, needs_pitch
from weldscan.scan.readers.heights._grid import from_counts, placed_heights, spaced_heights
from weldscan.scan.text._columns import Layout, find_separator
from weldscan.scan.text._fields import BROKEN, EMPTY, WORD, Fields, Text

_GOCATOR_START = re.compile(rb'\s*"?Info\W*[\r\n]\W*CSV Version', re.IGNORECASE)
_GOCATOR_GRID = re.compile(rb'(?<![^\r\n])"?Y\\X', re.IGNORECASE)
_GOCATOR_END = re.compile(rb'[\r\n]"?End\b', re.IGNORECASE)
_GOCATOR_HEADER_BYTES = 2**16
_MOST_LABELS = 8  # columns before a row's heights: its number, time, encoder count and the like
_LABEL_STEP = 100  # times the usual step between neighbouring heights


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
    return replace(placed_heights("Gocator CSV", head.values[1:width], rows[:, 0], rows[:, 1:], 1.0), notes=notes)


def read_height_matrix(text: Text, layout: Layout, options: ReadOptions) -> Content:
    table = _matrix(text, layout.start, text.stop, layout.separator, layout.width, layout.has_text_labels)
    declared = layout.scales[0] if layout.scales else None
    if (above := _positions_above(text, layout)) is not None:
        table = np.r_[above[None], table]
    if np.isnan(table[:, -1]).all():  # a separator ends each row
        table = table[:, :-1]
    labels = int(np.isnan(table[0]).argmin())
    has_x = above is not None or (labels <= _MOST_LABELS and len(table) > 1 and _is_ruler(table[0, labels:]))
    if has_x and not _counts_up(table[0, 1:]):
        return _below_positions(table[0, labels:], table[1:, :labels], table[1:, labels:], options, declared)
    if _counts_up(table[0, 1:]):  # a table program's numbers for the columns
        table = table[1:]
    heights = table[:, _label_columns(table) :]
    if heights.shape[1] % 2 == 0 and _are_pairs(heights):
        numbers = np.repeat(np.arange(len(heights)), heights.shape[1] // 2)
        return Content("text", np.pad(heights.reshape(-1, 2), ((0, 0), (0, 1))), declared, profile_numbers=numbers)
    return spaced_heights(heights, options, declared)


def _positions_above(text: Text, layout: Layout) -> np.ndarray | None:
    """The line above the rows, if it has names for the first columns and then the x of each other."""
    if layout.above is None:
        return None
    line = text.fields(layout.above, layout.start, layout.separator)
    values = np.where(line.kinds < BROKEN, line.values, np.nan)
    if len(values) != layout.width or np.isfinite(values).mean() < 0.25:
        return None
    is_in_order = abs(np.sign(np.diff(values[np.isfinite(values)])).mean()) == 1
    names = min(int(np.isfinite(values).argmax()), _MOST_LABELS)
    has_odd_digits = re.search(r"(?![0-9])\d", text.line(layout.above))  # such as fullwidth ones, which pass for names
    if not is_in_order or has_odd_digits or (line.kinds[names:] >= BROKEN).any():
        raise text.fault(
            layout.above, "has words and numbers, which are not x positions in order. Correct or delete it."
        )
    return values


def _below_positions(
    x: np.ndarray, labels: np.ndarray, heights: np.ndarray, options: ReadOptions, declared: float | None
) -> Content:
    """Rows under a row of x. One column before them is y, unless it only numbers them."""
    scale = options.mm_per_unit(declared)
    heights, used = from_counts(heights, options, scale)
    is_numbered = labels.shape[1] > 0 and counts_profiles(labels[:, 0])
    has_y = labels.shape[1] == 1 and not is_numbered and np.isfinite(labels).all()
    if has_y or len(heights) == 1:
        return placed_heights("height matrix", x, labels[:, 0] if has_y else np.zeros(1), heights, declared, used)
    if options.pitch is None:
        raise needs_pitch(len(heights), " If the first column is in mm, that is --pitch 1." * is_numbered)
    places = labels[:, 0] - labels[0, 0] if is_numbered else np.arange(len(heights))
    return placed_heights("height matrix", x, places * options.pitch[1] / scale, heights, declared, ("pitch", *used))


def _label_columns(table: np.ndarray) -> int:
    """How many of the first columns count or time the rows. A column of text is one, and is all NaN."""
    count = 0
    steps = np.abs(np.diff(table[:100, _MOST_LABELS:]))
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    for at, column in enumerate(table[:, :_MOST_LABELS].T):
        is_far = (np.abs(column - table[:, _MOST_LABELS]) > _LABEL_STEP * usual).mean() > 0.5
        if _counts_up(column) or (len(column) > 2 and is_far and (np.diff(column) > 0).all()):
            count = at + 1
    return count


def _are_pairs(rows: np.ndarray) -> bool:
    """Whether a row runs x, z, x, z: every other number marches on, and those between do not."""
    row = rows[np.isfinite(rows).sum(axis=1).argmax()]
    x, z = (np.diff(part[np.isfinite(part)]) for part in (row[::2], row[1::2]))
    return len(x) > 2 < len(z) and abs(np.sign(x).mean()) > 0.9 and abs(np.sign(z).mean()) < 0.5


def _counts_up(values: np.ndarray) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_ruler(values: np.ndarray) -> bool:
    """Evenly spaced but for rounding, as no row of heights is."""
    steps = np.diff(values)
    return len(steps) > 1 and bool((np.abs(steps - steps.mean()) < np.abs(steps.mean()) / 10).all())


def _matrix(text: Text, start: int, stop: int, separator: str, width: int, has_text_labels: bool = False) -> np.ndarray:
    def rows_of(fields: Fields) -> np.ndarray:
        is_row = ~(fields.is_comment | fields.is_total)
        if has_text_labels:
            fields.values[fields.firsts], fields.kinds[fields.firsts] = np.nan, EMPTY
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
