"""Use a laser scanner's own lines as sections, where they lie far apart and run across the weld."""

import math

import numpy as np

from weldscan._jit import kernel
from weldscan._numeric import order_by

SKEW_MM = 2.5  # how far a line may stray along the weld between the middle and the plate
_PLATE_MM = 3.0  # a line must reach this far beyond both toes
_SAME_LINE = 0.25  # of the reach; the next line is much farther than this


@kernel
def keep_nearest_lines(
    points: np.ndarray, offsets: np.ndarray, guides: np.ndarray, reach: float, half: float
) -> np.ndarray:
    """Which of each section's (x, z, w) points belong to the line nearest to its plane.

    Where that line does not cross the whole weld, they are the points within `half` of the plane.
    """
    is_kept = np.zeros(len(points), np.bool_)
    for section in range(len(guides)):
        first, last, guide = offsets[2 * section + 1], offsets[2 * section + 2], guides[section]
        xs, start, least = np.empty(last - first), 0, math.inf
        for index in range(first, last):
            xs[index - first] = points[index, 0]
        order = order_by(xs)
        for place in range(len(order)):
            distance = abs(points[first + order[place], 2]) + 0.2 * max(abs(xs[order[place]]) - 1, 0.0)
            if distance < least:
                start, least = place, distance
        is_across = len(order) > 0
        for end in range(2 if len(order) else 0):
            outward, x, w = 2 * end - 1, xs[order[start]], np.float64(points[first + order[start], 2])
            for place in range(start, len(order) if end else -1, outward):
                index = first + order[place]
                if abs(points[index, 2] - w) < _SAME_LINE * reach and abs(points[index, 0] - x) < _PLATE_MM:
                    is_kept[index], x, w = True, xs[order[place]], 0.5 * (w + points[index, 2])
            is_across = is_across and outward * (x - guide.toe_x[end]) > min(_PLATE_MM, guide.plate_length[end] / 2)
        for index in range(first, first if is_across else last):
            is_kept[index] = abs(points[index, 2]) <= half
    return is_kept
