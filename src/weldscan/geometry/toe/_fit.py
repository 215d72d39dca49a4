"""Fit one toe: a first guess from the section's curve, then the scan's own points."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import integer
from weldscan.geometry._plate import Roughness
from weldscan.geometry.toe._arc_count import beats_a_corner, fit_enough_arcs
from weldscan.geometry.toe._arc_model import KNOT, MOST_KNOTS, foot, point_at, project, rebuild, reframe
from weldscan.geometry.toe._first_guess import Departure, S, clear_plate, guess_toe
from weldscan.geometry.toe._least_squares import PLACE, Problem, U, V, Workspace, new_workspace
from weldscan.geometry.toe._radius_and_angle import (
    Radius,
    angle_uncertainty,
    blurred_length,
    end_of_bend,
    find_inflection,
    find_toe_point,
    sharpest_arc,
)
from weldscan.geometry.toe._slab import fold
from weldscan.geometry.toe._windows import density_at, gate_for, pose_problem, window

SURE = 0.08  # relative uncertainty below which a corner cannot fit as well
_FEWEST_SAMPLES = 9  # three more than the unknowns of the simplest model
_LEAST_ROUNDS, _MOST_ROUNDS = 3, 6  # one on the curve, one to learn the drift, one with it; more while the window moves
_SETTLED = 0.15  # change in the window, as a share of its length
_QUIETER = 0.8  # a toe's noise is taken as at least this share of the plate's, since its estimate is the less sure
_CONCAVE_SHARE = 0.65  # of the way to the middle of the weld; a toe does not reach that far
_STILL_BENDING = math.radians(3)  # a further concave turn that shows there was no true inflection


class ToeFit(NamedTuple):
    knots: np.ndarray
    size: int
    """The number of knots; 0 if there were too few points."""
    toe: int
    inflection: int
    radius: Radius
    angle_u: float
    noise: float
    w: float
    drift: float


@routine
def fit_toe(
    half: np.ndarray, points: np.ndarray, departure: Departure, rough: Roughness, spacing: float, noise: float
) -> ToeFit:
    knots, work, drift = np.empty(MOST_KNOTS, KNOT), new_workspace(), np.zeros(3)
    count, steepest = guess_toe(half, departure, rough, spacing, knots)
    toe, inflection, w = integer(1), count - 2, 0.0
    earliest, latest = half[departure.start, S] - clear_plate(half, departure.start, rough), half[-1, S]
    plate_noise = noise
    blur = blurred_length(noise, density_at(points, half[departure.bottom, U]), steepest)
    problem = pose_problem(np.empty((0, 5)), noise, rough, spacing, 1.0, False)
    for attempt in range(_MOST_ROUNDS):
        start, stop = window(knots[toe].s, knots[inflection].s, spacing, max(noise, rough.rms), blur)
        start, stop = max(start, earliest), min(stop, latest)
        if attempt >= _LEAST_ROUNDS and abs(stop - knots[count - 1].s) < _SETTLED * (stop - knots[toe].s):
            break
        concave, scales = (knots[toe].s, knots[inflection].s), (spacing, noise, gate_for(max(noise, rough.rms)))
        count = reframe(knots, count, start, stop, problem.shortest)
        samples, own_noise, w = fold(points if attempt else on_the_plane(half), knots, count, concave, drift, scales)
        if len(samples) < _FEWEST_SAMPLES and attempt:
            nothing = Radius(toe, math.nan, math.nan, math.nan, False)
            return ToeFit(knots, integer(0), toe, toe, nothing, math.nan, noise, w, drift[0])
        if len(samples) < _FEWEST_SAMPLES:
            inflection = min(inflection, count - 1)
            continue
        noise = max(own_noise, _QUIETER * plate_noise) if attempt and own_noise >= 0 else noise
        # The curve only steadies the guess: its points are interpolated, so their scatter says little.
        problem = pose_problem(samples, noise, rough, spacing, stop - start, attempt > 0)
        count = fit_enough_arcs(knots, count, problem, work)
        toe = find_toe_point(knots, count, _place_of(half, departure.crossing, knots, count), steepest, rough.rms)
        inflection = find_inflection(knots, count, toe, steepest, problem, work)
    radius = sharpest_arc(knots, count, (toe, inflection), problem, work, spacing)
    if radius.arc >= 0 and _stays_concave(knots, count, toe, inflection, latest):
        inflection = end_of_bend(knots, inflection, radius)
    angle_u = angle_uncertainty(knots, count, inflection, problem, work)
    radius = _checked(radius, knots, count, problem, work)
    count = _cut_to_samples(knots, count, problem.samples, inflection)
    return ToeFit(knots, count, toe, inflection, radius, angle_u, noise, w, drift[0])


@leaf
def _stays_concave(knots: np.ndarray, count: int, toe: int, inflection: int, middle: float) -> bool:
    if inflection == count - 1 or knots[inflection + 1].angle > knots[inflection].angle + _STILL_BENDING:
        return True
    return knots[inflection].s - knots[toe].s > _CONCAVE_SHARE * (middle - knots[toe].s)


@routine
def _checked(radius: Radius, knots: np.ndarray, count: int, problem: Problem, work: Workspace) -> Radius:
    is_doubtful = radius.is_resolved and radius.uncertainty > SURE * radius.value
    if is_doubtful and not beats_a_corner(knots, count, radius.arc, problem, work):
        return Radius(radius.arc, radius.value, radius.uncertainty, radius.bound, False)
    return radius


@leaf
def _cut_to_samples(knots: np.ndarray, count: int, samples: np.ndarray, inflection: int) -> int:
    """End the model at the last point, since nothing holds it beyond."""
    last = knots[inflection].s
    for index in range(len(samples)):
        last = max(last, samples[index, PLACE])
    while count - 2 > inflection and knots[count - 2].s >= last:
        count -= 1
    if knots[count - 2].s < last < knots[count - 1].s:
        knots[count - 1].angle, knots[count - 1].s = point_at(knots, count, last)[2], last
        rebuild(knots, count)
    return count


@routine
def on_the_plane(half: np.ndarray) -> np.ndarray:
    points = np.zeros((len(half), 3))
    for index in range(len(half)):
        points[index, U], points[index, V] = half[index, U], half[index, V]
    return points


@leaf
def _place_of(half: np.ndarray, index: int, knots: np.ndarray, count: int) -> float:
    arc, _, run, cosine = project(knots, count, half[index, U], half[index, V])
    return foot(knots[arc], run, cosine)[0]
