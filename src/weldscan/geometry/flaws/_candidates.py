"""Places that lie below, or above, their surroundings in every direction.

Each is compared with the middle of two opposite points of a ring round it, so a slope makes no difference.
A ripple, a valley or an undercut is level in one direction, and does not pass.
"""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan._compiled.threads import in_parallel, spans

_DIRECTIONS = np.arange(8) * np.pi / 8  # the first runs along the weld, where most places fail at once
_GROWTH = 1.45  # from one ring's radius to the next
_TRIES_PER_RADIUS = 2.5
_ASLANT_SHARE = 0.45
_SPIKE = (
    0.85  # of its depth: a place that rises so far by half way to the ring is a stray point, or suits a smaller ring
)
_ROWS_PER_TASK = 1000


class Candidate(NamedTuple):
    row: int
    column: int
    radius: float
    """Of the ring, in cells."""
    depth: float
    """Below the ring in the direction where that is least, in mm. Negative for a bump."""


def find_candidates(
    heights: np.ndarray, is_ring: bool, radii: tuple[float, float], least_mm: float, mm_per_cell: tuple[float, float]
) -> list[Candidate]:
    """Rings have radii in this range, in cells. The most marked places come first.

    Along the weld, a pit and a bump must reach their `mm_per_cell` of the radius. In other directions, where the
    bead's own curve may hide some of that, less will do, but never under `least_mm`.
    """
    sizes = radii[0] * _GROWTH ** np.arange(1 + int(math.log(max(radii[1] / radii[0], 1), _GROWTH)))

    def search(task: tuple[float, tuple[int, int]]) -> list[Candidate]:
        radius, (start, stop) = task
        ring = np.round(radius * np.stack([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)], axis=1)).astype(np.int64)
        stride, reach = max(int(radius / _TRIES_PER_RADIUS), 1), int(ring.max())
        best = np.zeros(((stop - start) // reach + 1, heights.shape[1] // reach + 1, 3), np.float32)
        pit, bump = (max(least_mm, slope * radius) for slope in mm_per_cell)
        _deepest(heights, ring, (start, stop, stride, reach), is_ring, (pit, bump, least_mm), best)
        found = best[best[..., 2] != 0].tolist()
        return [Candidate(int(row), int(column), radius, depth) for row, column, depth in found]

    tasks = [(size, span) for size in sizes.tolist() for span in spans(len(heights), _ROWS_PER_TASK)]
    found = [candidate for part in in_parallel(search, tasks) for candidate in part]
    return sorted(found, key=lambda candidate: -abs(candidate.depth) / candidate.radius**0.25)


@kernel
def _deepest(
    heights: np.ndarray,
    ring: np.ndarray,
    steps: tuple[int, int, int, int],
    is_ring: bool,
    limits: tuple[float, float, float],
    best: np.ndarray,
) -> None:
    """Put the row, column and depth of the most marked place in each square as wide as the radius into `best`."""
    (start, stop, stride, reach), (rows, columns) = steps, heights.shape
    for row in range(start, stop, stride):
        if not (is_ring or reach <= row < rows - reach):
            continue
        before, after = (row - reach) % rows, (row + reach) % rows
        for column in range(reach, columns - reach, stride):
            centre = heights[row, column]
            depth = (heights[before, column] + heights[after, column]) / 2 - centre
            if not (depth > limits[0] or depth < -limits[1]):
                continue
            sense = 1.0 if depth > 0 else -1.0
            half = reach // 2
            along = heights[(row - half) % rows, column] + heights[(row + half) % rows, column]
            beside = heights[row, column - half] + heights[row, column + half]
            if (along / 2 - centre) / depth > _SPIKE or (beside / 2 - centre) / depth > _SPIKE:
                continue
            least = max(_ASLANT_SHARE * (limits[0] if depth > 0 else limits[1]), limits[2])
            for direction in range(1, len(ring)):
                down, across = ring[direction, 0], ring[direction, 1]
                pair = heights[(row - down) % rows, column - across] + heights[(row + down) % rows, column + across]
                if not sense * (pair / 2 - centre) >= sense * depth:
                    depth = pair / 2 - centre
                    if not sense * depth > least:
                        break
            i, j = (row - start) // reach, column // reach
            if sense * depth > max(least, abs(best[i, j, 2])):
                best[i, j, 0], best[i, j, 1], best[i, j, 2] = row, column, depth
