"""The three-point method, as published (Randić, 2022), for comparison with published values."""

import math

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import norm
from weldscan.geometry.toe._least_squares import U, V

CHORD_MM = 0.125


@leaf
def three_point(half: np.ndarray, crossing: int, toe_u: float) -> tuple[float, float, float, float]:
    """The smallest radius, the flank angle, and the inflection's u and v. NaN if the surface never turns convex."""
    index = crossing
    while index > 1 and not half[index - 1, U] <= toe_u - CHORD_MM <= half[index, U]:
        index -= 1
    share = (toe_u - CHORD_MM - half[index - 1, U]) / (half[index, U] - half[index - 1, U] + 1e-12)
    u0, v0 = toe_u - CHORD_MM, half[index - 1, V] + share * (half[index, V] - half[index - 1, V])
    index, u1, v1 = _step(half, index, u0, v0)
    smallest = math.inf
    while index < len(half):
        index, u2, v2 = _step(half, index, u1, v1)
        turn = (u1 - u0) * (v2 - v1) - (v1 - v0) * (u2 - u1)
        if turn > 0:
            smallest = min(smallest, CHORD_MM**2 * norm(u2 - u0, v2 - v0) / (2 * turn))
        elif turn <= 0 and smallest < math.inf:
            return smallest, math.atan2(v1 - v0, u1 - u0), (u0 + u1) / 2, (v0 + v1) / 2
        u0, v0, u1, v1 = u1, v1, u2, v2
    return smallest if smallest < math.inf else math.nan, math.nan, math.nan, math.nan


@leaf
def _step(half: np.ndarray, index: int, u: float, v: float) -> tuple[int, float, float]:
    """The next place one chord away from (u, v), which lies just before point `index`."""
    from_u, from_v = u, v
    while index < len(half) and norm(half[index, U] - u, half[index, V] - v) < CHORD_MM:
        from_u, from_v, index = half[index, U], half[index, V], index + 1
    if index == len(half):
        return index, math.nan, math.nan
    du, dv = half[index, U] - from_u, half[index, V] - from_v
    squared, towards = du * du + dv * dv, du * (from_u - u) + dv * (from_v - v)
    short = CHORD_MM**2 - (from_u - u) ** 2 - (from_v - v) ** 2
    share = (math.sqrt(towards**2 + squared * short) - towards) / squared
    return index, from_u + share * du, from_v + share * dv
