"""Turn the gathered relief into heights with no small gaps, and say how fine the scan is on the weld."""

import math
from dataclasses import dataclass

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan._compiled.threads import in_parallel, spans
from weldscan.section import COUNT_BITS, MM_PER_COUNT, Relief

_COUNT = (1 << COUNT_BITS) - 1
_MOSTLY_SEEN = 0.7  # share of the squares that hold a point, once they are about as wide as the points lie apart
_CENTRE_PITCH = 1.4  # a mesh's vertices lie this much farther apart than its triangles' centres
_CELLS_PER_SPACING = 2.5  # a sparse cloud's cells are merged down to this, or most rows would be empty
_BRIDGED_MM, _BRIDGED_CELLS = 2.5, 6  # the widest gap that is filled in: a scanner often misses a pore's bottom
_SAMPLED_ROWS, _ROWS_PER_TASK = 1500, 1000
_CROWN = (0.2, 0.8)  # of the way from toe to toe


@dataclass(frozen=True)
class HeightMap:
    relief: Relief
    cells: np.ndarray
    """The relief's, merged if they were too fine."""
    cell: float
    heights: np.ndarray
    """float32 in mm, NaN where the scan shows nothing."""
    spacing: float
    """Between the scan's points on the weld, in the direction in which they lie farthest apart."""
    noise: float

    def place(self, row: np.ndarray | float, column: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """Position along the weld, and x."""
        relief = self.relief
        return relief.start + np.add(row, 0.5) * self.cell, relief.left + np.add(column, 0.5) * self.cell

    def elements(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """How many of the scan's points or triangles lie in each of these cells."""
        return at_cells(self.cells, rows, columns, self.relief.is_ring, 0) >> COUNT_BITS & _COUNT


def at_cells(grid: np.ndarray, rows: np.ndarray, columns: np.ndarray, is_ring: bool, outside: float) -> np.ndarray:
    """The grid at all crossings of these rows and columns, which may lie off it."""
    rows = rows % len(grid) if is_ring else rows
    kept_rows, kept_columns = rows.clip(0, len(grid) - 1), columns.clip(0, grid.shape[1] - 1)
    return np.where(
        (rows == kept_rows)[:, None] & (columns == kept_columns), grid[kept_rows[:, None], kept_columns], outside
    )


def merged(grid: np.ndarray, factor: int) -> np.ndarray:
    """Sums over squares of cells. What is left over at the far edges is dropped."""
    rows, columns = len(grid) // factor, grid.shape[1] // factor
    strips = grid[: rows * factor, : columns * factor].reshape(rows, factor, columns * factor).sum(axis=1)
    return strips.reshape(rows, columns, factor).sum(axis=2)


def height_map(relief: Relief, length: float) -> HeightMap | None:
    """None if the scan shows too little of the weld's crown."""
    spacing = relief.cell * _pitch(relief.cells[_crown(relief, relief.cell, length)] >> COUNT_BITS & _COUNT)
    if not math.isfinite(spacing):
        return None
    factor = 1 if relief.is_mesh else math.ceil(spacing / _CELLS_PER_SPACING / relief.cell - 0.1)
    cells, cell = merged(relief.cells, factor) if factor > 1 else relief.cells, factor * relief.cell
    heights, longest = np.empty(cells.shape, np.float32), max(round(_BRIDGED_MM / cell), _BRIDGED_CELLS)

    def fill(span: tuple[int, int]) -> None:
        start, stop = span[0] - 2 * longest, span[1] + 2 * longest
        if not relief.is_ring:
            start, stop = max(start, 0), min(stop, len(cells))
        part = np.empty((stop - start, cells.shape[1]), np.float32)
        _fill(cells.take(range(start, stop), axis=0, mode="wrap"), longest, part, np.empty(cells.shape[1], np.int64))
        heights[span[0] : span[1]] = part[span[0] - start : span[1] - start]

    in_parallel(fill, spans(len(cells), _ROWS_PER_TASK))
    spacing *= _CENTRE_PITCH if relief.is_mesh and spacing > relief.cell / _MOSTLY_SEEN else 1
    return HeightMap(
        relief, cells, cell, heights, spacing, _noise(heights[_crown(relief, cell, length)], spacing / cell)
    )


def _crown(relief: Relief, cell: float, length: float) -> tuple[slice, slice]:
    """A stretch of the middle of the bead."""
    rows = min(length / cell, _SAMPLED_ROWS)
    first = (length / 2 - relief.start) / cell - rows / 2
    left, right = (relief.framed("toe_x", np.array([length / 2]))[0] - relief.left) / cell
    low, high = (max(int(left + share * (right - left)), 0) for share in _CROWN)
    return slice(max(int(first), 0), int(first + rows) + 1), slice(low, high + 1)


def _pitch(counts: np.ndarray) -> float:
    """How many cells apart the points lie. Large holes in the scan do not count."""
    widest = min(counts.shape) // 2
    if not widest or not counts.any():
        return math.inf
    covered = np.mean(merged(counts, widest) > 0)
    for factor in range(1, widest + 1):
        if (seen := np.mean(merged(counts, factor) > 0)) >= _MOSTLY_SEEN * covered > 0:
            return factor / min(float(seen / covered), 1)
    return math.inf


def _noise(heights: np.ndarray, pitch: float) -> float:
    """The scatter of one cell, from second differences between cells far enough apart to be independent."""
    step = math.ceil(pitch)
    bends = np.abs(heights[2 * step :] - 2 * heights[step:-step] + heights[: -2 * step]).ravel()[::3]
    bends = np.sort(bends[np.isfinite(bends)])
    return float(bends[len(bends) // 2] / 0.6745 / math.sqrt(6)) if len(bends) else 0.0


@kernel
def _fill(cells: np.ndarray, longest: int, heights: np.ndarray, last_rows: np.ndarray) -> None:
    """Mean heights, then straight lines over the gaps: the short ones first, and along the weld before across it."""
    rows, columns = cells.shape
    for row in range(rows):
        for column in range(columns):
            samples = cells[row, column] & _COUNT
            heights[row, column] = (cells[row, column] >> 2 * COUNT_BITS) * MM_PER_COUNT / samples
    for gap in (3, longest):
        for column in range(columns):
            last_rows[column] = -gap - 1
        for row in range(rows):
            for column in range(columns):
                if not math.isnan(heights[row, column]):
                    last, last_rows[column] = last_rows[column], row
                    if 1 < row - last <= gap:
                        rise = (heights[row, column] - heights[last, column]) / (row - last)
                        for between in range(last + 1, row):
                            heights[between, column] = heights[last, column] + rise * (between - last)
        for row in range(rows):
            last = -gap - 1
            for column in range(columns):
                if not math.isnan(heights[row, column]):
                    if 1 < column - last <= gap:
                        rise = (heights[row, column] - heights[row, last]) / (column - last)
                        for between in range(last + 1, column):
                            heights[row, between] = heights[row, last] + rise * (between - last)
                    last = column
