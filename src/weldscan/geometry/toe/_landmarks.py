"""Read the toe point, the groove and the inflection off traced arcs."""

import math

import numpy as np

from weldscan._compiled.jit import leaf

STILL_PLATE = math.radians(6)
STRAIGHT_MM = 5.0  # a larger radius after a sharper one belongs to the face, not the toe
_NEARLY_STRAIGHT = 0.25  # of the next arc's curvature
_WAVE_MM = 0.12  # a surface that is level again this near the plate line is still plate
_SHALLOW_UNDERCUT_MM = 0.05  # a shallower groove does not move the toe point
_PAST_THE_LIMIT = 0.5  # rad for each mm; only a real bend outweighs that


@leaf
def groove_depth(knots: np.ndarray, first: int, last: int) -> float:
    """How far the model dips under the plate line between two knots, at the bottom of a concave arc."""
    depth = 0.0
    for index in range(first, last):
        knot = knots[index]
        if knot.angle < 0 <= knots[index + 1].angle:
            depth = max(depth, (1 - knot.cos) / knot.curvature - knot.v)
    return depth


@leaf
def find_toe_point(knots: np.ndarray, count: int, crossing: float, steepest: float, rms: float) -> int:
    """The knot at which the surface leaves the plate line.

    It is looked for backwards from the arc length where the bead is well up, so that a pit or a
    bump in the plate nearby is not taken for part of the toe.
    """
    toe, flat = count - 2, min(STILL_PLATE, 0.3 * steepest)
    while toe > 1 and (knots[toe].s > crossing or knots[toe].angle > flat or knots[toe].v > max(_WAVE_MM, 3 * rms)):
        toe -= 1
    bottom = toe
    while bottom > 1 and knots[bottom].v < -rms and knots[bottom].angle >= 0:
        bottom -= 1
    if max(-knots[toe].v, groove_depth(knots, bottom, toe + 1)) > max(_SHALLOW_UNDERCUT_MM, 3 * rms):
        toe = bottom
        while toe > 1 and (knots[toe].v < -2 * rms or (knots[toe].v < 0 and knots[toe].angle < -flat)):
            toe -= 1
        return toe
    # A long, faint swell of the plate before a much sharper bend is not where the weld starts.
    while toe < count - 3 and knots[toe + 1].s < crossing and _is_a_swell(knots[toe], knots[toe + 1], steepest):
        toe += 1
    return toe


@leaf
def _is_a_swell(start: np.record, end: np.record, steepest: float) -> bool:
    is_faint = abs(start.curvature) < min(_NEARLY_STRAIGHT * end.curvature, 0.5 / STRAIGHT_MM)
    return is_faint and end.v < _WAVE_MM and end.angle < 0.25 * steepest


@leaf
def find_inflection(knots: np.ndarray, count: int, toe: int, straight: float, limit: float) -> int:
    """The knot past which the surface steepens less than a straight face may, at an arc length up to about `limit`."""
    inflection, best = count - 1, -math.inf
    for index in range(toe + 1, count):
        score = flank_score(knots[index].angle, knots[index].s, straight, limit)
        if score > best:
            inflection, best = index, score
    return inflection


@leaf
def flank_score(angle: float, s: float, straight: float, limit: float) -> float:
    return angle - straight * s - _PAST_THE_LIMIT * max(s - limit, 0.0)
