"""Find a point's place along a weld's path, and so the sections near it, with no search."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import integer
from weldscan._compiled.vector import Vec, dot, dots, minus, row
from weldscan.seam import Path

_GRID_MM, _GRID_CELLS = 3.0, 30_000  # the table that finds a point's place on a curved path: its cell, and its size
_BESIDE_MM = 60.0  # and how far it reaches beyond the path
_BEND_MARGIN = 2.0  # inside a bend, planes crowd closer than they are on the path
_CORNER_MARGIN, _CORNER_MM = 6.0, 20.0  # the more so in a bend of smaller radius than this


class Planes(NamedTuple):
    """What finds the sections near a triangle with no search."""

    points: np.ndarray
    tangents: np.ndarray
    sample: float
    """Distance between the path's points; 0 for a straight path."""
    period: float
    grid: np.ndarray
    grid_map: np.ndarray
    """(4, 3): the grid's low corner, and its three axes in cells per mm."""
    margin: float
    step: float
    sections: np.ndarray
    """For each multiple of the step, its section, or -1."""
    half: float
    """Half-thickness of the slab of the scan's own points round the toes,"""
    outer_half: float
    """and, for a cloud, elsewhere."""


def path_planes(path: Path, multiples: np.ndarray, step: float, halves: tuple[float, float]) -> Planes:
    sections = np.full(multiples.max() + 1, -1)
    sections[multiples] = np.arange(len(multiples))
    grid, grid_map = (np.zeros((1, 1, 1), np.int64), np.zeros((4, 3))) if path.is_straight else _path_grid(path)
    is_sharp = np.linalg.norm(path.bend(), axis=1).max() > 1 / _CORNER_MM if not path.is_straight else False
    margin = 1.0 if path.is_straight else _CORNER_MARGIN if is_sharp else _BEND_MARGIN
    sample = 0.0 if path.is_straight else path.length / (len(path.points) - 1)
    period = path.length if path.is_ring else 0.0
    points, tangents = np.ascontiguousarray(path.points), np.ascontiguousarray(path.tangents)
    return Planes(points, tangents, sample, period, grid, grid_map, margin, step, sections, *halves)


def _path_grid(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The nearest sample of the path for each cell of a box round it, in its own axes. A flat path needs one layer."""
    stride, middle = max(1, len(path.points) // 300), path.points.mean(axis=0)
    axes = np.linalg.eigh((path.points - middle).T @ (path.points - middle))[1].T
    samples = (path.points[::stride] - middle) @ axes.T
    low, size = samples.min(axis=0) - _BESIDE_MM, np.ptp(samples, axis=0) + 2 * _BESIDE_MM
    is_spread = np.ptp(samples, axis=0) > _GRID_MM
    cell = max(_GRID_MM, (size[is_spread].prod() / _GRID_CELLS) ** (1 / max(is_spread.sum(), 1)))
    shape = np.where(is_spread, np.ceil(size / cell), 1).astype(int)
    centres = low + (np.indices(shape.tolist()).reshape(3, -1).T + 0.5) * size / shape
    nearest = [(dots(samples, samples) - 2 * part @ samples.T).argmin(axis=1) for part in np.array_split(centres, 30)]
    grid = stride * np.concatenate(nearest).astype(np.int64).reshape(shape)
    return grid, np.vstack([middle + low @ axes, axes * (shape / size)[:, None]]).copy(order="C")


@leaf
def nearest_on_path(planes: Planes, point: Vec) -> tuple[Vec, Vec, float]:
    grid_map, last, (rows, columns, layers) = planes.grid_map, len(planes.points) - 1, planes.grid.shape
    offset = minus(point, row(grid_map, integer(0)))
    i, j = dot(offset, row(grid_map, integer(1))), dot(offset, row(grid_map, integer(2)))
    k = dot(offset, row(grid_map, integer(3)))
    if not (0 <= i < rows and 0 <= j < columns and 0 <= k < layers):
        return (math.nan, 0.0, 0.0), (1.0, 0.0, 0.0), 0.0
    sample = planes.grid[int(i), int(j), int(k)]
    for attempt in range(12):
        along = dot(minus(point, row(planes.points, sample)), row(planes.tangents, sample))
        # Outside a tight bend a full step overshoots.
        hop = round(along / planes.sample / (1 + attempt // 2))
        after = (sample + hop) % last if planes.period else max(0, min(sample + hop, last))
        if after == sample:
            break
        sample = after
    return row(planes.points, sample), row(planes.tangents, sample), sample * planes.sample
