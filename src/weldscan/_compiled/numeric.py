"""Sorting, medians and small linear systems for kernels.

numba's own versions take seconds each to compile, and its linear algebra imports scipy.
"""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from weldscan._compiled.jit import leaf, routine

MAD_TO_SIGMA = 1.4826  # for normal noise

integer = cast("Callable[[int], int]", np.int64)
"""Wraps a constant that is passed to a routine, which numba would otherwise compile anew for each value."""


@routine
def order_by(keys: np.ndarray) -> np.ndarray:
    """Stable argsort of finite float64 keys. It deals them into buckets, so spread-out keys take linear time."""
    count = len(keys)
    low, high = math.inf, -math.inf
    for key in keys:
        low, high = min(low, key), max(high, key)
    scale = (count - 1) / (high - low) if high > low else 0.0
    starts = np.zeros(count + 2, np.int64)
    for key in keys:
        starts[int((key - low) * scale) + 1] += 1
    for bucket in range(count):
        starts[bucket + 1] += starts[bucket]
    order = np.empty(count, np.int64)
    for index in range(count):
        bucket = int((keys[index] - low) * scale)
        order[starts[bucket]] = index
        starts[bucket] += 1
    for index in range(1, count):
        moving, place = order[index], index
        while place > 0 and keys[order[place - 1]] > keys[moving]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = moving
    return order


@leaf
def median_of(values: np.ndarray, count: int) -> float:
    """The upper median of the first `count` values, which it reorders. NaN if there are none."""
    if count <= 0:
        return math.nan
    middle, low, high = count // 2, 0, count - 1
    while low < high:
        pivot, left, right = values[middle], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if left > middle:
            high = right
    return values[middle]


@leaf
def factor(matrix: np.ndarray, size: int, damping: float, lower: np.ndarray) -> None:
    """Cholesky factor of a symmetric matrix, given its lower half, with the diagonal raised by a share."""
    for row in range(size):
        for column in range(row + 1):
            total = matrix[row, column]
            for k in range(column):
                total -= lower[row, k] * lower[column, k]
            if column < row:
                lower[row, column] = total / lower[column, column]
            else:
                # The floor gives an unknown that the data do not fix a huge variance, and no NaN.
                diagonal = matrix[row, row]
                lower[row, row] = math.sqrt(max(total + damping * diagonal, 1e-13 * diagonal) + 1e-14)


@leaf
def solve(lower: np.ndarray, size: int, right: np.ndarray, unknowns: np.ndarray) -> float:
    """Solve with a factor from `factor`. Returns right · unknowns: a variance, or the fall in a sum of squares."""
    product = 0.0
    for row in range(size):
        total = right[row]
        for k in range(row):
            total -= lower[row, k] * unknowns[k]
        unknowns[row] = total / lower[row, row]
        product += unknowns[row] ** 2
    for row in range(size - 1, -1, -1):
        total = unknowns[row]
        for k in range(row + 1, size):
            total -= lower[k, row] * unknowns[k]
        unknowns[row] = total / lower[row, row]
    return product


@leaf
def clamp(value: float, low: float, high: float) -> float:
    return max(low, min(value, high))


@leaf
def norm(x: float, z: float) -> float:
    return math.sqrt(x * x + z * z)
