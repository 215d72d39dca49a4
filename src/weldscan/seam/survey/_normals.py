"""The surface's normal in each block of the sketch."""

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.threads import in_parallel, spans
from weldscan._compiled.vector import Vec, cross, dot, length, minus, put, row, times, unit
from weldscan.seam.survey._cell_averages import AXIS_BITS

FEWEST_POINTS = 6  # for a direction
_BLOCKS_PER_TASK = 2000

Moments = tuple[Vec, Vec, Vec]


def neighbour_runs(keys: np.ndarray) -> np.ndarray:
    """(2, 9, n): first and last + 1 of the runs of blocks round each block.

    Blocks that differ in z alone follow each other, so nine runs hold all the neighbours.
    """
    columns = np.array([(i << 2 * AXIS_BITS) + (j << AXIS_BITS) for i in (-1, 0, 1) for j in (-1, 0, 1)])
    return np.searchsorted(keys, np.array([columns - 1, columns + 2])[..., None] + keys)


def block_normals(
    points: np.ndarray, starts: np.ndarray, centres: np.ndarray, runs: np.ndarray, radius: float
) -> np.ndarray:
    normals = np.zeros((len(centres), 3))
    in_parallel(
        lambda span: _fill_normals(points, starts, centres, runs, radius, *span, normals),
        spans(len(centres), _BLOCKS_PER_TASK),
    )
    return normals


@kernel
def _fill_normals(
    points: np.ndarray,
    starts: np.ndarray,
    centres: np.ndarray,
    runs: np.ndarray,
    radius: float,
    start: int,
    stop: int,
    normals: np.ndarray,
) -> None:
    for block in range(start, stop):
        centre, count = row(centres, block), 0
        mean = (0.0, 0.0, 0.0)
        moments = (mean, mean, mean)
        for run in range(runs.shape[1]):
            for index in range(starts[runs[0, run, block]], starts[runs[1, run, block]]):
                offset = minus(row(points, index), centre)
                if dot(offset, offset) < radius**2:
                    moments, mean, count = add_outer(moments, offset, 1.0), minus(mean, offset), count + 1
        if count >= FEWEST_POINTS:
            put(normals[block], least_axis(add_outer(moments, mean, -1 / count)))


@leaf
def add_outer(moments: Moments, a: Vec, weight: float) -> Moments:
    x, y, z = moments
    return minus(x, times(a, -weight * a[0])), minus(y, times(a, -weight * a[1])), minus(z, times(a, -weight * a[2]))


@leaf
def least_axis(moments: Moments) -> Vec:
    """The eigenvector of the smallest eigenvalue, by inverse iteration; zero if there is no single one."""
    x, y, z = moments
    x, y, z = cross(y, z), cross(z, x), cross(x, y)
    axis = x if x[0] >= max(y[1], z[2]) else y if y[1] >= z[2] else z
    if not length(axis) > 1e-40:
        return 0.0, 0.0, 0.0
    for _ in range(3):
        axis = unit((dot(x, axis), dot(y, axis), dot(z, axis)))
    return axis
