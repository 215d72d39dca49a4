"""Places where the surface bends, from which to look for a weld.

Round a toe the normals fan out in one plane. The weld runs square to that plane.
"""

from typing import NamedTuple

import numpy as np

from weldscan._jit import kernel, routine
from weldscan._threads import in_parallel, spans
from weldscan.seam._cells import AXIS_BITS
from weldscan.seam._sketch import Sketch
from weldscan.seam._vector import Vec, cross, dot, length, minus, put, row, times, unit

LEAST_BEND = 0.015  # rad, spread of the normals; a 3° toe gives this
_FEWEST_POINTS = 6  # for a normal
_BLOCKS_PER_TASK = 2000

Moments = tuple[Vec, Vec, Vec]


class Seeds(NamedTuple):
    """Sorted by falling bend."""

    points: np.ndarray
    normals: np.ndarray
    directions: np.ndarray
    bends: np.ndarray
    usual_bend: float


def find_seeds(sketch: Sketch) -> Seeds:
    count = len(sketch.block_keys)
    normals, directions, bends = np.zeros((count, 3)), np.zeros((count, 3)), np.zeros(count)
    # Blocks that differ in z alone are next to each other, so nine runs hold all the neighbours.
    columns = np.array([(i << 2 * AXIS_BITS) + (j << AXIS_BITS) for i in (-1, 0, 1) for j in (-1, 0, 1)])
    runs = np.searchsorted(sketch.block_keys, (columns - 1)[:, None] + sketch.block_keys)
    tasks = spans(count, _BLOCKS_PER_TASK)
    in_parallel(lambda span: _fill_normals(sketch, columns, runs, *span, normals), tasks)
    _fill_bends(sketch.block_keys, columns, runs, normals, directions, bends)
    order = np.argsort(-bends, kind="stable")
    usual = float(bends[order[count // 2]])
    order = order[bends[order] > LEAST_BEND]
    return Seeds(sketch.block_centres[order], normals[order], directions[order], bends[order], usual)


@kernel
def _fill_normals(
    sketch: Sketch, columns: np.ndarray, runs: np.ndarray, start: int, stop: int, normals: np.ndarray
) -> None:
    keys, starts, points = sketch.block_keys, sketch.block_starts, sketch.points
    for block in range(start, stop):
        centre, count = row(sketch.block_centres, block), 0
        mean = (0.0, 0.0, 0.0)
        moments = (mean, mean, mean)
        for column in range(len(columns)):
            last = runs[column, block]
            while last < len(keys) and keys[last] <= keys[block] + columns[column] + 1:
                last += 1
            for index in range(starts[runs[column, block]], starts[last]):
                offset = minus(row(points, index), centre)
                if dot(offset, offset) < sketch.block**2:
                    moments, mean, count = _add_outer(moments, offset, 1.0), minus(mean, offset), count + 1
        if count >= _FEWEST_POINTS:
            put(normals[block], _least_axis(_add_outer(moments, mean, -1 / count)))


@kernel
def _fill_bends(
    keys: np.ndarray,
    columns: np.ndarray,
    runs: np.ndarray,
    normals: np.ndarray,
    directions: np.ndarray,
    bends: np.ndarray,
) -> None:
    for block in range(len(keys)):
        zero, count = (0.0, 0.0, 0.0), 0.0
        moments = (zero, zero, zero)
        for column in range(len(columns)):
            other = runs[column, block]
            while other < len(keys) and keys[other] <= keys[block] + columns[column] + 1:
                normal = row(normals, other)
                moments, count = _add_outer(moments, normal, 1.0), count + dot(normal, normal)
                other += 1
        direction = _least_axis(moments)
        across = cross(direction, row(normals, block))
        if count < _FEWEST_POINTS - 0.5 or not length(across) > 0.5:
            continue
        # Bending in one direction alone counts: spatter, corners and noise bend both ways.
        x, y, z = moments
        minors = x[0] * y[1] - x[1] ** 2 + x[0] * z[2] - x[2] ** 2 + y[1] * z[2] - y[2] ** 2
        along = dot(direction, (dot(x, direction), dot(y, direction), dot(z, direction)))
        bends[block] = max(minors / count**2 - 3 * along / count, 0.0) ** 0.5
        put(directions[block], direction)


@routine
def _add_outer(moments: Moments, a: Vec, weight: float) -> Moments:
    x, y, z = moments
    return minus(x, times(a, -weight * a[0])), minus(y, times(a, -weight * a[1])), minus(z, times(a, -weight * a[2]))


@routine
def _least_axis(moments: Moments) -> Vec:
    """The eigenvector of the smallest eigenvalue, by inverse iteration; zero if there is no single one."""
    x, y, z = moments
    x, y, z = cross(y, z), cross(z, x), cross(x, y)
    axis = x if x[0] >= max(y[1], z[2]) else y if y[1] >= z[2] else z
    if not length(axis) > 1e-40:
        return 0.0, 0.0, 0.0
    for _ in range(3):
        axis = unit((dot(x, axis), dot(y, axis), dot(z, axis)))
    return axis
