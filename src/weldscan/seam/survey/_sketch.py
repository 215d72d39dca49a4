"""A small, denoised stand-in for the scan, in which welds are found.

Meshes and clouds look alike here, and the winding of the triangles is gone.
"""

import math
from typing import NamedTuple

import numpy as np

from weldscan._base.errors import NoWeldError, ReadError
from weldscan.seam.survey._cell_averages import AXIS_BITS, average_cells
from weldscan.seam.survey._normals import block_normals, neighbour_runs
from weldscan.seam.survey._survey import Survey

FINEST_CELL_MM, USUAL_LARGEST_CELL_MM = 0.1, 0.8  # a 4 mm root bead still spans five of the largest
_WANTED_CELLS = 12_000
_FREE_CELLS, _CELLS_PER_ELEMENT, _MOST_CELLS = 400_000, 10, 3_000_000  # so that time follows the data, not the area
_HOPELESS_CELL_MM = 3.0
_BLOCK_CELLS = 3  # edge of a block, the unit of look-up
GROUP_BLOCKS = 16  # that follow each other and are passed over together
_SURFACE_RATIO = 3.0  # halving the cells of a surface gives four times as many; of separate lines, twice
_WIDEST_REACH_MM = 8.0


class Sketch(NamedTuple):
    points: np.ndarray
    """(n, 3) cell means, grouped by block."""
    weights: np.ndarray
    counts: np.ndarray
    """Scanned points in each cell."""
    block_starts: np.ndarray
    block_centres: np.ndarray
    block_normals: np.ndarray
    """Unsigned; zero where a block has too few neighbours."""
    groups: np.ndarray
    """(n, 4): centre and radius of a ball round each GROUP_BLOCKS blocks."""
    neighbours: np.ndarray
    """See `neighbour_runs`."""
    cell: float
    block: float
    reach: float
    """The least distance over which the points form a surface: the cell, or the pitch of laser lines."""


def cell_sizes(survey: Survey) -> list[float]:
    """The cells to try in turn. A small weld in a large scan needs finer ones than usual, and a noisy scan coarser."""
    wanted = min(max(math.sqrt(survey.area / _WANTED_CELLS), FINEST_CELL_MM), USUAL_LARGEST_CELL_MM)
    most = min(max(_FREE_CELLS, _CELLS_PER_ELEMENT * len(survey.elements)), _MOST_CELLS)
    finest = math.sqrt(survey.area / most)
    if finest > _HOPELESS_CELL_MM:
        size = f"{survey.scan.name}: the scan measures {survey.size_text()}"
        remedy = "Use --crop round the weld, or --units um if the file is in micrometres."
        if survey.area > _MOST_CELLS * _HOPELESS_CELL_MM**2:
            raise ReadError(f"{size}, too large a surface to search. {remedy}")
        apart = math.sqrt(survey.area / len(survey.elements))
        raise NoWeldError(
            f"{size}, with points about {apart:.2g} mm apart: no weld can be sought so coarsely. {remedy}"
        )
    # A fixed ladder, so that a small change in the area leaves the grid alone.
    usual = FINEST_CELL_MM * 2 ** (round(2 * math.log2(max(wanted, finest) / FINEST_CELL_MM)) / 2)
    return [
        usual,
        *(cell for cell in (usual / 2, usual * 2) if max(finest, FINEST_CELL_MM) <= cell <= _HOPELESS_CELL_MM),
    ]


def sketch_scan(survey: Survey, cell: float) -> Sketch:
    points, weights, counts = average_cells(survey, cell)
    reach = _reach(points, cell) if survey.scan.kind == "cloud" else cell
    block = max(_BLOCK_CELLS * cell, 1.5 * reach)
    keys = _grid_keys(points, block)
    order = np.argsort(keys, kind="stable")
    points, keys = points.take(order, axis=0), keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1, append=-1))
    centres = np.add.reduceat(points, starts[:-1]) / np.diff(starts)[:, None]
    runs = neighbour_runs(keys[starts[:-1]])
    normals = (
        np.zeros_like(centres) if survey.scan.kind == "profile" else block_normals(points, starts, centres, runs, block)
    )
    low, high = (bound.reduceat(points, starts[:-1:GROUP_BLOCKS]) for bound in (np.minimum, np.maximum))
    groups = np.ascontiguousarray(np.c_[(low + high) / 2, np.linalg.norm(high - low, axis=1) / 2])
    return Sketch(points, weights[order], counts[order], starts, centres, normals, groups, runs, cell, block, reach)


def _grid_keys(points: np.ndarray, size: float) -> np.ndarray:
    x, y, z = (index - index.min() + 1 for index in np.floor(points.T / size).astype(np.int64))
    return (x << 2 * AXIS_BITS) | (y << AXIS_BITS) | z


def _reach(points: np.ndarray, cell: float) -> float:
    """Count boxes at growing sizes until the count falls as a surface's does. Lone outliers are not counted."""
    reach = cell
    while reach < _WIDEST_REACH_MM:
        _, box_of, cells = np.unique(_grid_keys(points, 4 * reach), return_inverse=True, return_counts=True)
        bulk = points[cells[box_of] > 2]
        if len(bulk) > len(points) / 2:
            small, large = (len(np.unique(_grid_keys(bulk, size))) for size in (reach, 2 * reach))
            if small >= _SURFACE_RATIO * large:
                return reach if reach == cell else 1.3 * reach
        reach *= math.sqrt(2)
    return 4 * cell  # a strip too narrow to tell
