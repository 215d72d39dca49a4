"""Gaussian elimination with row pivoting.

Not LAPACK: its own threads would fight ours, and their number would change the last digits.
"""

import numpy as np

from weldscan._compiled.jit import kernel, routine

PANEL = 4
"""Columns eliminated in one sweep. The number of unknowns must be a multiple of it."""


@routine
def _pivot(system: np.ndarray, column: int) -> None:
    best = column
    for row in range(column + 1, system.shape[0]):
        if abs(system[row, column]) > abs(system[best, column]):
            best = row
    if best != column:
        for j in range(system.shape[1]):
            system[column, j], system[best, j] = system[best, j], system[column, j]


@routine
def _factor_panel(system: np.ndarray, first: int) -> None:
    """Leaves the multipliers below the diagonal, and finishes the panel's own rows."""
    stop = first + PANEL
    for k in range(first, stop):
        _pivot(system, k)
        for row in range(k + 1, system.shape[0]):
            system[row, k] /= system[k, k]
            for j in range(k + 1, stop):
                system[row, j] -= system[row, k] * system[k, j]
    for k in range(first, stop):
        for row in range(k + 1, stop):
            for j in range(stop, system.shape[1]):
                system[row, j] -= system[row, k] * system[k, j]


@routine
def _sweep(system: np.ndarray, k: int) -> None:
    """Nearly all the work. Two rows by four pivots at a time keeps it in the registers."""
    stop = k + PANEL
    p0, p1, p2, p3 = system[k, stop:], system[k + 1, stop:], system[k + 2, stop:], system[k + 3, stop:]
    for row in range(stop, system.shape[0], 2):
        a0, a1, a2, a3 = system[row, k], system[row, k + 1], system[row, k + 2], system[row, k + 3]
        b0, b1, b2, b3 = system[row + 1, k], system[row + 1, k + 1], system[row + 1, k + 2], system[row + 1, k + 3]
        upper, lower = system[row, stop:], system[row + 1, stop:]
        for j in range(len(upper)):
            v0, v1, v2, v3 = p0[j], p1[j], p2[j], p3[j]
            upper[j] -= a0 * v0 + a1 * v1 + a2 * v2 + a3 * v3
            lower[j] -= b0 * v0 + b1 * v1 + b2 * v2 + b3 * v3


@kernel
def eliminate(system: np.ndarray) -> None:
    """Solve in place. `system` is (n, n + m): a matrix, then m right-hand sides that become the solutions."""
    count = system.shape[0]
    for first in range(0, count, PANEL):
        _factor_panel(system, first)
        _sweep(system, first)
    for side in range(count, system.shape[1]):
        for row in range(count - 1, -1, -1):
            rest = system[row, side]
            for j in range(row + 1, count):
                rest -= system[row, j] * system[j, side]
            system[row, side] = rest / system[row, row]
