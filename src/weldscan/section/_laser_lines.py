"""Choose a cloud's points for each section from a slab that is thicker than a toe fit wants.

Laser lines that lie far apart and run across the weld become the sections themselves. Otherwise the
thin slab is kept, and points from farther away only fill its blanks.
"""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import order_by

SKEW_MM = 2.5  # how far a line may stray along the weld between the middle and the plate
_PLATE_MM = 3.0  # a line must reach this far beyond both toes
_SAME_LINE = 0.25  # of the reach; the next line is much farther than this


@kernel
def choose_points(
    points: np.ndarray,
    offsets: np.ndarray,
    placements: np.ndarray,
    halves: tuple[float, float],
    reach: float,
    start: int,
    stop: int,
    is_kept: np.ndarray,
) -> None:
    """Mark which (x, z, w) points to keep. `halves` are the thin and the thick slab's; a reach of 0 follows no line."""
    for section in range(start, stop):
        first, last = offsets[2 * section + 1], offsets[2 * section + 2]
        slab, kept, xs = points[first:last], is_kept[first:last], np.empty(last - first)
        for index in range(len(slab)):
            xs[index] = slab[index, 0]
        order = order_by(xs)
        if not (reach and len(slab) and _follow_nearest_line(slab, order, placements[section], reach, kept)):
            _fill_blanks(slab, order, halves[0], halves[1], kept)


@leaf
def _follow_nearest_line(
    slab: np.ndarray, order: np.ndarray, placement: np.record, reach: float, kept: np.ndarray
) -> bool:
    """False if that line does not cross the whole weld."""
    middle, least = 0, math.inf
    for place in range(len(order)):
        distance = abs(slab[order[place], 2]) + 0.2 * max(abs(slab[order[place], 0]) - 1, 0.0)
        if distance < least:
            middle, least = place, distance
    for end in range(2):
        outward, x, w = 2 * end - 1, np.float64(slab[order[middle], 0]), np.float64(slab[order[middle], 2])
        for place in range(middle, len(order) if end else -1, outward):
            index = order[place]
            if abs(w - slab[order[middle], 2]) > 0.9 * SKEW_MM:
                break
            if abs(slab[index, 2] - w) < _SAME_LINE * reach and abs(slab[index, 0] - x) < _PLATE_MM:
                kept[index], x, w = True, slab[index, 0], 0.5 * (w + slab[index, 2])
        if outward * (x - placement.toe_x[end]) < min(_PLATE_MM, placement.plate_length[end] / 2):
            return False
    return True


@leaf
def _fill_blanks(slab: np.ndarray, order: np.ndarray, thin: float, thick: float, kept: np.ndarray) -> None:
    previous, before = -1, -math.inf
    for place in range(len(order) + 1):
        if place < len(order) and abs(slab[order[place], 2]) > thin:
            continue
        after = slab[order[place], 0] if place < len(order) else math.inf
        for index in order[previous + 1 : place]:
            kept[index] = before + thin < slab[index, 0] < after - thin and abs(slab[index, 2]) <= thick
        if place < len(order):
            kept[order[place]], previous, before = True, place, after
