"""How far up the flank a toe reaches, read from chords of the section's curve.

A real flank rises in steps, so the first place where it turns convex changes with every point added or left out.
The toe is therefore taken to end where the surface stops steepening for good: at the maximum of its angle less the
turn that a face which counts as straight would make on the way.
"""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import routine
from weldscan.geometry.toe._first_guess import S, angle_at
from weldscan.geometry.toe._landmarks import STRAIGHT_MM

CHORD_MM = 0.5  # at least; a shorter one shows ripples and not the flank
_PLACES = 100
_AS_STEEP = math.radians(1.5)  # places that score within about this of the best share the result
_OVER_THE_FACE = 1.5  # times a concave face's own curvature still counts as straight,
_UNDER_THE_TOE = 0.5  # but no more than this share of the toe's


class LowerFlank(NamedTuple):
    last: int
    """The last point of the curve at which the inflection may lie."""
    angle: float
    angle_u: float
    """The spread among the places that score about as well."""
    straight: float
    """The curvature up to which the surface counts as a straight face."""


@routine
def lower_flank(half: np.ndarray, foot: int, chord: float) -> LowerFlank:
    start, length = half[foot, S], half[-1, S] - half[foot, S]
    indexes, angles, index, bent = np.empty(_PLACES, np.int64), np.empty(_PLACES), foot, 0.0
    for place in range(_PLACES):
        # Closer together near the toe, and short of the end, where a chord would be cut off.
        run = ((place + 1) / _PLACES) ** 1.5 * max(length - chord / 2, 0.0)
        while index < len(half) - 1 and half[index, S] - start < run:
            index += 1
        indexes[place], angles[place] = index, angle_at(half, index, chord)
        bent = max(bent, angles[place] / (half[index, S] - start + chord))
    middle = 2 * _PLACES // 3
    face = (angles[-1] - angles[middle]) / max(half[index, S] - half[indexes[middle], S], chord)
    straight, best = min(max(1 / STRAIGHT_MM, _OVER_THE_FACE * face), _UNDER_THE_TOE * bent), -math.inf
    for place in range(_PLACES):
        best = max(best, angles[place] - straight * half[indexes[place], S])
    last, total, squares, weights = foot, 0.0, 0.0, 0.0
    for place in range(_PLACES):
        weight = math.exp((angles[place] - straight * half[indexes[place], S] - best) / _AS_STEEP)
        total, weights = total + weight * angles[place], weights + weight
        squares += weight * angles[place] ** 2
        last = indexes[place] if weight > 0.5 else last
    return LowerFlank(last, total / weights, math.sqrt(max(squares / weights - (total / weights) ** 2, 0.0)), straight)
