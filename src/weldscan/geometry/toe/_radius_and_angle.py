"""Read the toe point, the inflection and the sharpest arc off a fitted model."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import clamp, integer
from weldscan.geometry._plate import RIPPLE_MM
from weldscan.geometry.toe._least_squares import MISS, PLACE, WEIGHT, Problem, Workspace, spread_of

FEWEST_SPACINGS = 2.0  # an arc shorter than this is not resolved, whatever the fit says
MOST_UNCERTAIN = 0.45  # nor is a radius with a greater relative uncertainty
_MODEL_ERROR = 0.004  # relative; what is left of the radius's error on exact data
_ANGLE_MODEL_ERROR = math.radians(0.15)
_STILL_PLATE = math.radians(6)
_STILL_CONCAVE = math.radians(3)  # an arc that turns by less ends the toe
_MOST_CORRELATION = 0.85
_NEARLY_STRAIGHT = 0.25  # of the sharpest curvature; ends the toe of a weld that never turns convex
_STRAIGHT_MM = 5.0  # a larger radius after a sharper one belongs to the face, not the toe
_WAVE_MM = 0.12  # a surface that is level again this near the plate line is still plate
MAIN_SHARE = 0.6  # of the steepest angle; a turn to convex before that is a ripple in the toe
_SHALLOW_UNDERCUT_MM = 0.05  # a shallower groove does not move the toe point
# A corner and an arc of length l that turn by a differ, after refitting, by a² l³ / this in squared height.
_CORNER_CONTRAST = 550.0
_BOUND_CHI2 = 1.64  # one-sided 90 %


class Radius(NamedTuple):
    arc: int
    value: float
    uncertainty: float
    bound: float
    """What the radius is surely below."""
    is_resolved: bool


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
    toe, flat = count - 2, min(_STILL_PLATE, 0.3 * steepest)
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
    is_faint = abs(start.curvature) < min(_NEARLY_STRAIGHT * end.curvature, 0.5 / _STRAIGHT_MM)
    return is_faint and end.v < _WAVE_MM and end.angle < 0.25 * steepest


@leaf
def find_inflection(knots: np.ndarray, count: int, toe: int, steepest: float, problem: Problem, work: Workspace) -> int:
    """The knot at which the surface turns convex or as good as straight; the last knot if it does not."""
    sharpest = 0.0
    for index in range(toe + 1, count - 1):
        sharpest = max(sharpest, knots[index - 1].curvature)
        if knots[index - 1].curvature > 0 and knots[index].angle >= MAIN_SHARE * steepest:
            if knots[index].curvature < min(_NEARLY_STRAIGHT * sharpest, 1 / _STRAIGHT_MM):
                return index
            turn = knots[index + 1].angle - knots[index].angle
            sigma = _sigma(problem, knots[index].s, knots[index + 1].s)
            if turn < _STILL_CONCAVE or turn < 2.5 * sigma * spread_of(work, count, index + 1, 1.0, 0.0, -1.0):
                return index
    return count - 1


@leaf
def end_of_bend(knots: np.ndarray, inflection: int, radius: Radius) -> int:
    """Stands in for the inflection on a weld that is concave to its middle: where the toe's own bend ends."""
    sharpest = 1 / (radius.value if radius.is_resolved else radius.bound)
    while inflection > radius.arc + 1 and knots[inflection - 1].curvature < _NEARLY_STRAIGHT * sharpest:
        inflection -= 1
    return inflection


@leaf
def angle_uncertainty(knots: np.ndarray, count: int, knot: int, problem: Problem, work: Workspace) -> float:
    sigma = _sigma(problem, knots[knot - 1].s, knots[min(knot + 1, count - 1)].s)
    return math.sqrt((sigma * spread_of(work, count, knot, 1.0, 0.0, 0.0)) ** 2 + _ANGLE_MODEL_ERROR**2)


@leaf
def sharpest_arc(
    knots: np.ndarray, count: int, between: tuple[int, int], problem: Problem, work: Workspace, spacing: float
) -> Radius:
    """The concave arc with the least radius that the data vouch for."""
    toe, inflection = between
    widest_turn = 0.0
    for arc in range(toe, inflection):
        widest_turn = max(widest_turn, knots[arc + 1].angle - knots[arc].angle)
    best, least = Radius(integer(-1), math.nan, math.nan, math.nan, False), math.inf
    for arc in range(toe, inflection):
        length, turn = knots[arc + 1].s - knots[arc].s, knots[arc + 1].angle - knots[arc].angle
        if turn <= 0 or turn < min(widest_turn, max(_STILL_PLATE, 0.2 * knots[inflection].angle)):
            continue
        radius, sigma = length / turn, _sigma(problem, knots[arc].s, knots[arc + 1].s)
        spread = sigma * spread_of(work, count, arc + 1, -radius / turn, 1 / turn, -1.0)
        spread = math.sqrt(spread**2 + (_MODEL_ERROR * radius) ** 2)
        density, blank = _coverage(problem.samples, knots[arc].s, knots[arc + 1].s, spacing)
        shortest = max(FEWEST_SPACINGS * spacing, 1.25 * blank)
        is_resolved = length >= shortest and spread < MOST_UNCERTAIN * radius
        bound = max(shortest, (length**1.5 + blurred_length(sigma, density, turn) ** 1.5) ** (2 / 3)) / turn
        rank = radius + spread if is_resolved else bound
        if rank < least:
            best, least = Radius(arc, radius, spread, bound, is_resolved), rank
    return best


@leaf
def _coverage(samples: np.ndarray, start: float, stop: float, spacing: float) -> tuple[float, float]:
    """Points per mm round an arc, and the longest stretch with none that reaches into it."""
    margin = 3 * spacing + 0.1
    points = blank = 0.0
    for index in range(len(samples)):
        s = samples[index, PLACE]
        if start - margin < s < stop + margin:
            points += samples[index, WEIGHT]
        if index and s > start and samples[index - 1, PLACE] < stop:
            blank = max(blank, s - samples[index - 1, PLACE])
    return max(points, 1.0) / (stop - start + 2 * margin), blank


@leaf
def _sigma(problem: Problem, start: float, stop: float) -> float:
    """The error of one point as it bears on a stretch: noise, the misfit there, or roughness of that size.

    Misfit comes in waves, so it averages out less than noise does; its correlation says by how much.
    """
    samples = problem.samples
    margin = max(0.5 * (stop - start), 12 * problem.shortest)
    squares = lagged = members = previous = 0.0
    for index in range(len(samples)):
        if start - margin < samples[index, PLACE] < stop + margin:
            miss = samples[index, MISS] * math.sqrt(samples[index, WEIGHT])
            squares, lagged, members, previous = squares + miss**2, lagged + miss * previous, members + 1, miss
    correlation = clamp(lagged / (squares + 1e-30), 0.0, _MOST_CORRELATION)
    misfit = squares / max(members - 3, 1.0) * (1 + correlation) / (1 - correlation)
    roughness = problem.waviness * min((stop - start + 4 * problem.shortest) / RIPPLE_MM, 1.0) ** 2
    return math.sqrt(max(problem.noise**2, max(misfit, roughness)))


@leaf
def blurred_length(sigma: float, density: float, turn: float) -> float:
    """The length of the longest arc that noise could make look like a corner."""
    return (_BOUND_CHI2 * _CORNER_CONTRAST * sigma**2 / (density * max(turn, 0.05) ** 2)) ** (1 / 3)
