"""Find where a bead rises from its plate, and make a first guess at the toe's shape.

`half` is one side's curve in its own frame, from the outer end of the plate to the middle of the weld.
"""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import clamp, integer, norm
from weldscan.geometry._plate import Roughness
from weldscan.geometry.toe._arc_model import rebuild
from weldscan.geometry.toe._least_squares import U, V

S = 2  # the curve's third column: arc length
RISES, SINKS, FLAT = 0, 1, 2
_LOWEST_RISE_MM = 0.06  # and four times the plate's roughness
_LOWEST_SPATTER_MM = 0.2  # a lower lump is part of the plate's roughness
_WIDEST_SPATTER_MM = 2.2
_WIDEST_UNDERCUT_MM = 5.0
_SHALLOWEST_GROOVE_MM = 0.02
_ANGLE_NOISE = 0.025  # rad; slopes are taken over a stretch long enough to be this steady
_RIPPLE_SPAN_MM = 0.6
_LOWER_FLANK_MM = 2.0
_MAIN_SHARE = 0.6  # of the steepest angle; a turn to convex before that is a ripple in the toe
_FALL = math.radians(5)  # the flank has passed its steepest when it has flattened by this


class Departure(NamedTuple):
    kind: int
    crossing: int
    """The first point that is clearly off the plate line, for good."""
    bottom: int
    """The deepest point of an undercut, else the last point on the plate."""
    start: int
    """The last point on the plate."""


@leaf
def find_departure(half: np.ndarray, rough: Roughness, width: float) -> Departure:
    highest = lowest = 0.0
    for index in range(len(half)):
        if half[index, U] > -1:
            highest, lowest = max(highest, half[index, V]), min(lowest, half[index, V])
    least = max(_LOWEST_RISE_MM, 4 * rough.rms)
    level = max(min(0.15 * highest, 0.2), 0.6 * least)
    stay = min(_WIDEST_SPATTER_MM, 0.3 * width)
    crossing = _crossing(half, 1.0, level, stay) if highest > least else -1
    if crossing > 0:
        return _before_the_rise(half, crossing, rough)
    crossing = _crossing(half, -1.0, max(-0.3 * lowest, 0.6 * least), stay / 2) if -lowest > least else -1
    if crossing <= 0:
        return Departure(FLAT, 0, 0, 0)
    start = crossing - 1
    while start > 0 and half[start, V] < -2 * rough.rms:
        start -= 1
    return Departure(SINKS, crossing, crossing, start)


@leaf
def _crossing(half: np.ndarray, sign: float, level: float, stay: float) -> int:
    """Of the places where the curve passes a level and stays beyond it, the nearest to the expected toe."""
    best, entered = -1, -1
    for index in range(1, len(half)):
        if sign * half[index, V] <= level:
            entered = -1
        elif sign * half[index - 1, V] <= level:
            entered = index
        if entered > 0 and (half[index, U] - half[entered, U] > stay or index == len(half) - 1):
            if best < 0 or abs(half[entered, U]) < abs(half[best, U]):
                best = entered
            entered = -1
    return best


@leaf
def _before_the_rise(half: np.ndarray, crossing: int, rough: Roughness) -> Departure:
    foot = lowest = crossing - 1
    while foot > 0 and half[foot, V] > rough.rms:
        foot -= 1
        lowest = foot if half[foot, V] < half[lowest, V] else lowest
        if half[foot, V] > half[lowest, V] + _spatter_level(rough):
            return Departure(RISES, crossing, lowest, lowest)  # spatter, with no plate before the toe
    # Follow a groove outwards until the surface is back on the plate line.
    bottom, start, groove = foot, foot, max(_SHALLOWEST_GROOVE_MM, 3.5 * rough.rms)
    while start > 0 and half[foot, U] - half[start, U] < _WIDEST_UNDERCUT_MM:
        if half[start, V] < half[bottom, V]:
            bottom = start
        is_groove = half[bottom, V] < -groove
        is_past = is_groove or half[foot, U] - half[start, U] > 0.3
        if is_past and half[start, V] > -max(rough.rms, -0.03 * half[bottom, V]):
            break
        start -= 1
    if half[bottom, V] < -groove:
        return Departure(RISES, crossing, bottom, start)
    return Departure(RISES, crossing, foot, foot)


@leaf
def clear_plate(half: np.ndarray, start: int, rough: Roughness) -> float:
    """How much plate lies before a point, up to the first spatter or the end of the scan."""
    index, level = start, _spatter_level(rough)
    while index > 0 and half[index - 1, V] < level:
        index -= 1
    while 0 < index < start and half[index, V] > 3 * rough.rms:
        index += 1
    return half[start, U] - half[index, U]


@leaf
def _spatter_level(rough: Roughness) -> float:
    return max(_LOWEST_SPATTER_MM, 5 * rough.rms)


@leaf
def has_a_blob(half: np.ndarray, crossing: int, rough: Roughness) -> bool:
    """Whether the rise is a ball of spatter on the toe: up, down again within its size, then up the real flank."""
    peak, has_dipped = crossing, False
    for index in range(crossing, len(half)):
        if half[index, V] > half[peak, V]:
            if has_dipped:
                return True
            peak = index
        if half[index, U] - half[crossing, U] < 0.75 * _WIDEST_SPATTER_MM:
            is_steep = half[peak, V] > 0.5 * (half[peak, U] - half[crossing, U]) + 0.15
            has_dipped = has_dipped or (is_steep and half[index, V] < half[peak, V] - max(0.06, 6 * rough.rms))
        elif not has_dipped:
            break
    return False


@leaf
def guess_toe(
    half: np.ndarray, departure: Departure, rough: Roughness, spacing: float, knots: np.ndarray
) -> tuple[int, float]:
    """Set up a plate, a lip if there is an undercut, a toe arc and a flank.

    Returns the number of knots, and the steepest angle of the lower flank.
    """
    span = steady_span(rough, spacing)
    rising, overall = departure.bottom, _steepest_nearby(half, departure, max(span, _RIPPLE_SPAN_MM))
    steepest, angle = rising, 0.0
    for index in range(rising, len(half)):
        here = angle_at(half, index, span)
        has_passed = here < angle - _FALL or half[index, S] - half[steepest, S] > 3 * span + 1
        if here > angle:
            steepest, angle = index, here
        elif has_passed and index >= departure.crossing and angle > _MAIN_SHARE * overall:
            break
    # On a straight flank the steepest point is anywhere; the arc ends where the slope first gets near it.
    top = rising
    while top < steepest and angle_at(half, top, span) < 0.9 * angle:
        top += 1
    angle, count = max(angle, 0.03), integer(4)
    start, end = half[departure.start, S], half[top, S]
    knots[1].angle = 0.0
    if departure.bottom > departure.start:
        down, dip = departure.start, 0.0
        for index in range(departure.start, departure.bottom):
            here = angle_at(half, index, span)
            if here < dip:
                down, dip = index, here
        knots[2].s, knots[2].angle, count = max(half[down, S], start + spacing), dip, integer(5)
        start_u = half[departure.start, U]
    else:
        # An arc starts as far before the corner of its two tangents as it ends after it.
        corner = half[top, U] - half[top, V] / math.tan(angle)
        leg = max(norm(half[top, U] - corner, half[top, V]), spacing)
        length = leg * angle / math.tan(angle / 2)
        start_u, start = corner - leg, end - length
    knots[1].s = start
    end = max(end, knots[count - 3].s + spacing)
    knots[count - 2].s, knots[count - 2].angle = end, angle
    knots[count - 1].s, knots[count - 1].angle = end + 1, angle - 0.1
    knots[0].s, knots[0].u, knots[0].v = start - 1, start_u - 1, 0.0
    rebuild(knots, count)
    return count, overall


@leaf
def steady_span(rough: Roughness, spacing: float) -> float:
    return clamp(rough.rms / _ANGLE_NOISE, 3 * spacing, 2.0)


@leaf
def _steepest_nearby(half: np.ndarray, departure: Departure, span: float) -> float:
    """The steepest the flank gets near the toe, over a stretch longer than a ripple."""
    highest = steepest = 0.0
    for index in range(departure.crossing, len(half)):
        highest = max(highest, half[index, V])
    reach = half[departure.bottom, S]
    for index in range(departure.bottom, len(half)):
        is_far = half[index, S] - half[departure.crossing, S] > _LOWER_FLANK_MM or half[index, V] > 0.6 * highest
        if is_far and index > departure.crossing:
            break
        if half[index, S] >= reach:
            steepest, reach = max(steepest, angle_at(half, index, span)), half[index, S] + span / 5
    return steepest


@leaf
def angle_at(half: np.ndarray, index: int, span: float) -> float:
    before, after = max(index - 1, 0), min(index + 1, len(half) - 1)
    while before > 0 and half[index, S] - half[before, S] < span / 2:
        before -= 1
    while after < len(half) - 1 and half[after, S] - half[index, S] < span / 2:
        after += 1
    angle = math.atan2(half[after, V] - half[before, V], half[after, U] - half[before, U])
    return angle + 2 * math.pi if angle < -0.75 * math.pi else angle
