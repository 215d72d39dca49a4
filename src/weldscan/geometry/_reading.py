"""Read the toe point, the inflection and the sharpest arc off a fitted model."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._jit import routine
from weldscan.geometry._fit import Workspace, spread_of

FEWEST_SPACINGS = 2.0  # an arc shorter than this is not resolved, whatever the fit says
MOST_UNCERTAIN = 0.3  # nor is a radius with a greater relative uncertainty
_MODEL_ERROR = 0.004  # relative; what is left of the radius's error on exact data
_ANGLE_MODEL_ERROR = math.radians(0.15)
_STILL_PLATE = math.radians(6)
_STILL_CONCAVE = math.radians(3)  # an arc that turns by less ends the toe
_MAIN_SHARE = 0.6  # of the steepest angle; a turn to convex before that is a ripple in the toe
_SHALLOW_UNDERCUT_MM = 0.05  # a shallower groove does not move the toe point
# A corner and an arc of length l that turn by a differ, after refitting, by a² l³ / this in squared height.
_CORNER_CONTRAST = 800.0


class Radius(NamedTuple):
    arc: int
    value: float
    """An upper bound, if it is not resolved."""
    uncertainty: float
    is_resolved: bool


@routine
def groove_depth(knots: np.ndarray, count: int) -> float:
    """How far the model dips under the plate line, at the bottom of a concave arc."""
    depth = 0.0
    for index in range(1, count - 1):
        knot = knots[index]
        if knot.angle < 0 <= knots[index + 1].angle:
            depth = max(depth, (1 - knot.cos) / knot.curvature - knot.v)
    return depth


@routine
def find_toe_knots(knots: np.ndarray, count: int, work: Workspace, sigma: float, rms: float) -> tuple[int, int]:
    """The knots at the toe point and at the inflection."""
    steepest = 0.0
    for index in range(2, max(count - 1, 3)):
        steepest = max(steepest, knots[index].angle)
    is_undercut = groove_depth(knots, count) > max(_SHALLOW_UNDERCUT_MM, 3 * rms)
    over = max(0.02, 3 * rms)
    under, level = (rms, _STILL_PLATE) if is_undercut else (_SHALLOW_UNDERCUT_MM + over, math.inf)
    toe = 1
    while toe < count - 2:
        after = knots[toe + 1]
        if not (-under < after.v < over and -level < after.angle < min(_STILL_PLATE, 0.3 * steepest)):
            break
        toe += 1
    for index in range(toe + 1, count - 1):
        if knots[index - 1].curvature > 0 and knots[index].angle >= _MAIN_SHARE * steepest:
            turn = knots[index + 1].angle - knots[index].angle
            if turn < _STILL_CONCAVE or turn < 2.5 * sigma * spread_of(work, count, index + 1, 1.0, 0.0, -1.0):
                return toe, index
    return toe, count - 1


@routine
def angle_uncertainty(count: int, knot: int, work: Workspace, sigma: float) -> float:
    return math.sqrt((sigma * spread_of(work, count, knot, 1.0, 0.0, 0.0)) ** 2 + _ANGLE_MODEL_ERROR**2)


@routine
def sharpest_arc(
    knots: np.ndarray,
    count: int,
    between: tuple[int, int],
    work: Workspace,
    sigma: float,
    samples: np.ndarray,
    spacing: float,
) -> Radius:
    """The concave arc with the least radius that the data vouch for. `samples` holds (arc length, weight)."""
    toe, inflection = between
    widest_turn = 0.0
    for arc in range(toe, inflection):
        widest_turn = max(widest_turn, knots[arc + 1].angle - knots[arc].angle)
    best, least = Radius(np.int64(-1), math.nan, math.nan, False), math.inf
    for arc in range(toe, inflection):
        length, turn = knots[arc + 1].s - knots[arc].s, knots[arc + 1].angle - knots[arc].angle
        if turn <= 0 or turn < min(widest_turn, max(_STILL_PLATE, 0.2 * knots[inflection].angle)):
            continue
        radius = length / turn
        spread = sigma * spread_of(work, count, arc + 1, -radius / turn, 1 / turn, -1.0)
        spread = math.sqrt(spread**2 + (_MODEL_ERROR * radius) ** 2)
        density, blank = _coverage(samples, knots[arc].s, knots[arc + 1].s, spacing)
        shortest = max(FEWEST_SPACINGS * spacing, 1.25 * blank)
        is_resolved = length >= shortest and spread < MOST_UNCERTAIN * radius
        # The longest arc that would fit no more than two standard deviations worse.
        hidden = math.sqrt(4 * _CORNER_CONTRAST * sigma**2 / (density * turn**2))
        bound = max(shortest, (length**1.5 + hidden) ** (2 / 3)) / turn
        rank = radius + spread if is_resolved else bound
        if rank < least:
            least = rank
            best = Radius(arc, radius, spread, True) if is_resolved else Radius(arc, bound, math.nan, False)
    return best


@routine
def _coverage(samples: np.ndarray, start: float, stop: float, spacing: float) -> tuple[float, float]:
    """Points per mm round an arc, and the longest stretch with none that reaches into it."""
    margin = 3 * spacing + 0.1
    points = blank = 0.0
    for index in range(len(samples)):
        s = samples[index, 0]
        if start - margin < s < stop + margin:
            points += samples[index, 1]
        if index and s > start and samples[index - 1, 0] < stop:
            blank = max(blank, s - samples[index - 1, 0])
    return max(points, 1.0) / (stop - start + 2 * margin), blank
