"""Points, a profile or a height map as lines of text."""

from dataclasses import dataclass

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, check_count
from weldscan.scan._options import ReadOptions
from weldscan.scan._profile_or_cloud import are_valid
from weldscan.scan._series import counts_profiles, needs_pitch, profile_places
from weldscan.scan.readers._ptx import is_ptx, read_ptx
from weldscan.scan.readers.heights._esri import is_esri_grid, read_esri_grid
from weldscan.scan.readers.heights._tables import is_gocator, read_gocator, read_height_matrix
from weldscan.scan.text._columns import Layout, find_layout
from weldscan.scan.text._fields import BROKEN, COMMA, EMPTY, INTEGER, MISSING, POINT, Fields, Text

_SAMPLED = 2000  # enough to show that a column is not of whole numbers
_OF_COORDINATES = (".xyz", ".pts")  # formats whose first column is x, unless the user says otherwise
_MOSTLY = 0.9  # share of a profile's steps that go forward; the rest are repeats and overhangs
_CURVE_STEP = 0.05  # of the range of heights: a profile's usual step is far smaller, a sorted cloud's far larger
_UNORDERED = 0.1  # least share of steps that rise, and that fall, in a column with no order


@dataclass(frozen=True)
class _Rows:
    points: np.ndarray
    decimal_signs: dict[int, int]
    """Where the first number of each kind, POINT and COMMA, stands in the file."""
    stated_counts: int
    """The sum of the lines that hold one whole number: a PTS file has one before each scan."""
    skipped: int
    profile_numbers: np.ndarray
    are_integers: np.ndarray
    """For each coordinate, whether it is written with no decimals."""


def read_delimited(data: Data, suffix: str, options: ReadOptions) -> Content:
    text = Text(data)
    if is_gocator(text):
        return read_gocator(text)
    if is_esri_grid(text):
        return read_esri_grid(text, options)
    if is_ptx(text):
        return read_ptx(text)
    layout = find_layout(text)
    if not layout.columns:
        return read_height_matrix(text, layout, options)
    parts = text.in_chunks(lambda fields: _rows(text, layout, fields), layout.start, text.stop, layout.separator)
    signs = {kind: offset for part in reversed(parts) for kind, offset in part.decimal_signs.items()}
    if len(signs) > 1:
        raise text.fault(
            max(signs.values()),
            "mixes points and commas in the numbers, so 1,234 could be either of two values. "
            "Export with one decimal sign and no thousands separators.",
        )
    count = sum(len(part.points) for part in parts)
    check_count(count, "points")
    notes = [*layout.notes, *_compare_counts(layout, count, sum(part.stated_counts for part in parts))]
    if skipped := sum(part.skipped for part in parts):
        notes.append(f"Lines of text among the points were skipped: {skipped:,}.")
    points = np.concatenate([part.points for part in parts])
    numbers = None if layout.number_column is None else np.concatenate([part.profile_numbers for part in parts])
    scales = layout.scales
    at = _unnamed_number_column(points, layout, parts, options)
    if at is not None and options.pitch is None:
        if suffix not in _OF_COORDINATES:
            raise needs_pitch(len(np.unique(points[:, at])), " If the first column is in mm, name the columns x y z.")
        notes.append("The first column was taken as x. If its whole numbers count profiles, give --pitch.")
    elif at is not None:
        points, numbers = np.pad(np.delete(points, at, axis=1), ((0, 0), (0, 1))), points[:, at]
        scales = scales and scales[:at] + scales[at + 1 :]
    elif not layout.is_named and _third_is_like_intensity(points):
        if _is_one_curve(points[:, :2]):
            points[:, 2] = 0
            notes.append(
                "The first two columns form one profile, so the third, of whole numbers in no order, was taken as "
                "an intensity and ignored. If it is a coordinate, add a first line that names the columns x y z."
            )
        else:
            notes.append(
                "The third column was taken as z, but holds whole numbers in no order, as an intensity does. "
                "Add a first line that names the columns, such as x z intensity or x y z."
            )
    if scales:  # profilometers write x in mm and z in micrometres
        points[:, : len(scales)] *= np.divide(scales, scales[0])
    return Content("text", points, scales[0] if scales else None, notes=tuple(notes), profile_numbers=numbers)


def _unnamed_number_column(points: np.ndarray, layout: Layout, parts: list[_Rows], options: ReadOptions) -> int | None:
    """The column that numbers a series' profiles. It could as well place lines 1 mm apart, so two signs are needed.

    The signs are that it comes first, that it alone is written with no decimals, and that --pitch is given.
    """
    if layout.is_named or len(layout.columns) < 3:
        return None
    are_integers = np.all([part.are_integers for part in parts], axis=0)
    for at in range(3):
        signs = (at == 0, are_integers[at] and are_integers.sum() == 1, options.pitch is not None)
        if sum(map(bool, signs)) < 2 or not counts_profiles(points[:, at]):
            continue
        across, heights = np.delete(points, at, axis=1).T
        if profile_places(across, heights, points[:, at]) is not None:
            return at
    return None


def _third_is_like_intensity(points: np.ndarray) -> bool:
    """Whole numbers in no order, beside two columns that are not."""
    sample = points[:: len(points) // _SAMPLED + 1]
    sample = sample[np.isfinite(sample).all(axis=1)]
    is_whole = (sample == sample.round()).all(axis=0)
    if not is_whole[2] or is_whole[:2].all():
        return False
    steps = np.diff(sample[:, 2])
    return bool(min((steps > 0).sum(), (steps < 0).sum()) > _UNORDERED * len(steps))


def _is_one_curve(points: np.ndarray) -> bool:
    """Whether the rows run once across, in small steps of height."""
    x, height = points[are_valid(points)].T
    if len(x) < 2:
        return False
    forward = np.diff(x) * np.sign(x[-1] - x[0])
    runs_once = (forward > 0).mean() > _MOSTLY and np.abs(forward).sum() < 2 * np.ptp(x)
    return bool(runs_once and np.median(np.abs(np.diff(height))) < _CURVE_STEP * np.ptp(height))


def _compare_counts(layout: Layout, count: int, further: int) -> list[str]:
    if layout.stated_count is None or (stated := layout.stated_count + further) == count:
        return []
    if stated > count:
        raise Unreadable(
            f"cut short: the line above the points counts {stated:,}, but there are {count:,}. "
            "Copy or export it again, or delete that line if it is no count."
        )
    return [f"The line above the points counts {stated:,}, but there are {count:,}; all were read."]


def _rows(text: Text, layout: Layout, fields: Fields) -> _Rows:
    numbers = fields.per_line(fields.kinds <= MISSING)
    leading = fields.kinds[fields.firsts]
    is_last = fields.offsets[fields.firsts] > text.stop - len("4294967295")
    is_count = (fields.counts == 1) & (leading == INTEGER) & ~is_last
    is_blank = fields.per_line(fields.kinds == EMPTY) == fields.counts
    is_title = (leading > BROKEN) & ~fields.is_comment & (numbers < np.where(fields.counts == layout.width, 1, 2))
    is_title |= fields.is_total
    is_row = ~(fields.is_comment | is_count | is_blank | is_title)

    # Blanks cannot mark an empty cell, so there a short row would shift its numbers into other columns.
    is_short = (fields.counts <= max(layout.columns)) | ((layout.separator == " ") & (numbers < layout.numbers))
    cells = fields.firsts[is_row, None] + layout.columns
    kinds = fields.kinds.take(cells, mode="clip")
    is_misread = (kinds >= BROKEN).any(axis=1) & (fields.counts[is_row] > max(layout.columns))
    for is_wrong, complaint in (
        (is_misread, "has a coordinate that is not a plain number. Correct or delete the line."),
        (
            is_short[is_row],
            f"has fewer than the {layout.numbers} numbers of other lines. If cut short, export it again.",
        ),
        (
            numbers[is_row] > layout.width,
            f"has more than the {layout.width} fields of other lines. Correct or delete it.",
        ),
    ):
        if is_wrong.any():
            raise text.fault(int(fields.offsets[fields.firsts[is_row][is_wrong.argmax()]]), complaint)

    points = np.zeros((len(cells), 3))
    points[:, : len(layout.columns)] = fields.values[cells]
    signs = {
        kind: int(fields.offsets[cells.flat[(kinds == kind).argmax()]]) for kind in (POINT, COMMA) if kind in kinds
    }
    stated = np.clip(fields.values[fields.firsts[is_count]], 0, 2**40).sum()
    at = np.zeros(0, int) if layout.number_column is None else fields.firsts[is_row] + layout.number_column
    profiles = np.where(fields.kinds.take(at, mode="clip") < BROKEN, fields.values.take(at, mode="clip"), np.nan)
    return _Rows(points, signs, int(stated), int(is_title.sum()), profiles, (kinds == INTEGER).all(axis=0))
