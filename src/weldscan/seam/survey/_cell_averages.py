"""Average a scan over a grid of cubic cells, in one pass.

Sums are whole numbers, so neither the order of the triangles nor the number of threads changes them.
"""

import math

import numpy as np

from weldscan._compiled.batch import BATCH, SPARE, corners, load
from weldscan._compiled.chunks import CHUNK, release
from weldscan._compiled.jit import inlined, kernel, leaf
from weldscan._compiled.numeric import integer
from weldscan._compiled.threads import in_parallel, spans, thread_count
from weldscan._compiled.vector import Vec, centre_of, cross, dot, length, longest_squared, minus, moved
from weldscan.seam.survey._survey import Survey

AXIS_BITS = 21
AXIS_CELLS = 1 << AXIS_BITS
_KEY, _WEIGHT, _X, _COUNT = 0, 1, 2, 5  # columns of the hash table; x, y and z follow each other
_FRACTION = 1 << 16  # steps of a position within its cell
_AREA_STEPS = 1 << 20  # steps of weight in one cell face
_FULLEST = 0.62  # share of the hash table that may be used
_LARGE_TRIANGLE = 1.5  # cells; a longer triangle is sampled at several places
# A cell holds sixty or more triangles shorter than this, so one in eight will do. Where each lies draws its lot.
_TINY_TRIANGLE, _ONE_IN = 0.2, 8  # a power of two, since the lot is masked
_LOT_AXIS = (211.3, 307.7, 401.9)


def average_cells(survey: Survey, cell: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mean position (n, 3), weight and number of scanned points of each occupied cell, in a fixed order."""
    first = np.floor(survey.centre / cell) - AXIS_CELLS // 2
    elements = survey.elements

    def fill(span: tuple[int, int]) -> np.ndarray:
        capacity = 1 << int(4 * survey.area / cell**2 + 1000).bit_length()
        while True:
            table, room = np.zeros((capacity, 6), np.int64), int(_FULLEST * capacity)
            for start in range(*span, CHUNK):
                stop = min(start + CHUNK, span[1])
                room = _fill_table(elements, survey.scan.scale / cell, tuple(first), start, stop, table, room)
                release(elements, start, stop)
            if room > 0:
                return table[np.flatnonzero(table[:, _WEIGHT])]
            capacity *= 4

    rows = np.concatenate(in_parallel(fill, spans(len(elements), max(CHUNK, -(-len(elements) // thread_count())))))
    rows = rows.take(np.argsort(rows[:, _KEY]), axis=0)
    starts = np.flatnonzero(np.diff(rows[:, _KEY], prepend=-1))
    sums = np.add.reduceat(rows[:, _WEIGHT:].astype(float), starts)
    weights, counts = sums[:, 0], sums[:, -1] / (2 if elements.shape[1] == 3 else 1)
    cells = (rows[starts, _KEY, None] >> AXIS_BITS * np.array([2, 1, 0])) & (AXIS_CELLS - 1)
    return (first + cells + (sums[:, 1:4] / weights[:, None] + 0.5) / _FRACTION) * cell, weights, counts


@kernel
def _fill_table(
    elements: np.ndarray, scale: float, first: Vec, start: int, stop: int, table: np.ndarray, room: int
) -> int:
    """Add elements to the hash table, in units of cells. Returns how many more cells it has room for."""
    batch, shares, drawn = np.empty(SPARE), np.empty(BATCH, np.int64), np.empty(BATCH, np.int64)
    for begin in range(start, stop, BATCH):
        loaded, count = load(elements[begin:stop], batch), 0
        for index in range(loaded):
            shares[index] = _stands_for(batch, index, scale, first) if elements.shape[1] == 3 else 1
        for index in range(loaded):
            drawn[count], count = index, count + (shares[index] > 0)
        for place in range(count):
            if room <= 0:
                return room
            a, b, c = corners(batch, drawn[place], scale)
            a, b, c, share, weight = minus(a, first), minus(b, first), minus(c, first), shares[drawn[place]], integer(1)
            if elements.shape[1] == 3:
                area = length(cross(minus(b, a), minus(c, a))) / 2
                if not 0 < area < math.inf:
                    continue
                if longest_squared(a, b, c) > _LARGE_TRIANGLE**2:
                    room = _add_large(table, a, b, c, area, room)
                    continue
                a, weight = centre_of(a, b, c), int(share * area * _AREA_STEPS) + 1
            room -= _add(table, a, weight, share)
    return room


@inlined
def _stands_for(batch: np.ndarray, index: int, scale: float, first: Vec) -> int:
    """The number of triangles that this one counts as: 1, or by lot 0 or several."""
    a, b, c = corners(batch, index, scale)
    lot = int(dot(minus(centre_of(a, b, c), first), _LOT_AXIS)) * 0x9E3779B1 & 0xFFFFFFFF
    is_drawn = ((lot ^ lot >> 15) * 0x2545F491 >> 29) & _ONE_IN - 1 == 0  # well mixed, or a regular grid loses stripes
    return _ONE_IN * is_drawn if longest_squared(a, b, c) < _TINY_TRIANGLE**2 else 1


@leaf
def _add_large(table: np.ndarray, a: Vec, b: Vec, c: Vec, area: float, room: int) -> int:
    """Sample a triangle in rows parallel to its longest edge. Returns the room left in the table."""
    for _ in range(2):
        if length(minus(b, a)) < max(length(minus(c, b)), length(minus(c, a))):
            a, b, c = b, c, a
    base = length(minus(b, a))
    rows, count = int(3 * area / base) + 2, integer(1)
    for line in range(rows):
        share = (line + 0.5) / rows
        start, samples = moved(a, minus(c, a), share), int(1.5 * base * (1 - share)) + 1
        weight = int(2 * area * (1 - share) / (rows * samples) * _AREA_STEPS) + 1
        for sample in range(samples):
            room -= _add(table, moved(start, minus(b, a), (1 - share) * (sample + 0.5) / samples), weight, count)
            count = integer(0)
            if room <= 0:
                return room
    return room


@inlined
def _add(table: np.ndarray, point: Vec, weight: int, count: int) -> int:
    """Returns 1 if the point opens a new cell."""
    x, y, z = point
    if not (0 <= x < AXIS_CELLS and 0 <= y < AXIS_CELLS and 0 <= z < AXIS_CELLS):
        return 0
    fine_x, fine_y, fine_z = int(x * _FRACTION), int(y * _FRACTION), int(z * _FRACTION)
    i, j, k = fine_x >> 16, fine_y >> 16, fine_z >> 16
    key = (i << 2 * AXIS_BITS) | (j << AXIS_BITS) | k
    mask = len(table) - 1
    slot = (((i * 73856093 + j * 19349663 + k * 83492791) * 40503) >> 13) & mask
    while table[slot, _KEY] != key and table[slot, _WEIGHT] != 0:
        slot = (slot + 1) & mask
    is_new = table[slot, _WEIGHT] == 0
    table[slot, _KEY] = key
    table[slot, _WEIGHT] += weight
    table[slot, _X] += weight * (fine_x & (_FRACTION - 1))
    table[slot, _X + 1] += weight * (fine_y & (_FRACTION - 1))
    table[slot, _X + 2] += weight * (fine_z & (_FRACTION - 1))
    table[slot, _COUNT] += count
    return int(is_new)
