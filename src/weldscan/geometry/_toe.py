"""Fit one toe: a first guess from the section's curve, then the scan's own points."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._jit import leaf, routine
from weldscan._numeric import MAD_TO_SIGMA, clamp, integer, median_of
from weldscan.geometry._fit import PLACE, WEIGHT, Problem, U, V, new_workspace
from weldscan.geometry._locate import Departure, S, clear_plate, guess_toe
from weldscan.geometry._plate import QUIETEST_MM, RIPPLE_MM, Roughness
from weldscan.geometry._reading import (
    Radius,
    angle_uncertainty,
    blurred_length,
    end_of_bend,
    find_inflection,
    find_toe_point,
    sharpest_arc,
)
from weldscan.geometry._search import beats_a_corner, fit_enough_arcs
from weldscan.geometry._slab import fold
from weldscan.geometry._spline import KNOT, MOST_KNOTS, foot, point_at, project, rebuild, reframe

_FEWEST_SAMPLES = 9
SURE = 0.08  # relative uncertainty below which a corner cannot fit as well
_CONCAVE_SHARE = 0.65  # of the way to the middle of the weld; a toe does not reach that far
_BLURS = 8.0  # of flank, so that the tangent is known better than the arc is
_RIPPLE_SHARE = 0.15  # of the plate's unevenness, at least: the direct estimate rests on few ripples
_STILL_BENDING = math.radians(3)
_FAINT_RIPPLE_MM = 0.004
_MOST_ROUNDS = 6
_GATE_MM = 0.3  # points farther from the model belong to something else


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


@routine
def fit_toe(half: np.ndarray, points: np.ndarray, departure: Departure, rough: Roughness, spacing: float) -> ToeFit:
    knots, work, drift = np.empty(MOST_KNOTS, KNOT), new_workspace(), np.zeros(3)
    count, steepest = guess_toe(half, departure, rough, spacing, knots)
    toe, inflection = integer(1), count - 2
    earliest, latest = half[departure.start, S] - clear_plate(half, departure.start, rough), half[-1, S]
    plate_noise = noise = _plate_noise(points, half[departure.start, U], rough)
    shortest, w = 0.5 * spacing, 0.0
    blur = blurred_length(noise, _density(points, half[departure.bottom, U]), steepest)
    problem = Problem(np.empty((0, 5)), noise, 0.0, 0.0, shortest, integer(0))
    for attempt in range(_MOST_ROUNDS):
        start, stop = _window(knots, toe, inflection, spacing, max(noise, rough.rms), blur)
        start, stop = max(start, earliest), min(stop, latest)
        if attempt >= 3 and abs(stop - knots[count - 1].s) < 0.15 * (stop - knots[toe].s):
            break
        concave = (knots[toe].s, knots[inflection].s)
        count = reframe(knots, count, start, stop, shortest)
        scales = (spacing, noise, _GATE_MM + 5 * max(noise, rough.rms))
        samples, own_noise, w = fold(points if attempt else _on_the_plane(half), knots, count, concave, drift, scales)
        if len(samples) < _FEWEST_SAMPLES:
            if attempt:
                return ToeFit(
                    knots, integer(0), toe, toe, Radius(toe, math.nan, math.nan, math.nan, False), math.nan, noise, w
                )
            inflection = min(inflection, count - 1)
            continue
        noise = max(own_noise, 0.8 * plate_noise) if attempt and own_noise >= 0 else noise
        # The curve only steadies the guess: its points are interpolated, so their scatter says little.
        problem = _problem(samples, noise, rough, stop - start, shortest, attempt == 0)
        count = fit_enough_arcs(knots, count, problem, work)
        toe = find_toe_point(knots, count, _place_of(half, departure.crossing, knots, count), steepest, rough.rms)
        inflection = find_inflection(knots, count, toe, steepest, problem, work)
    radius = sharpest_arc(knots, count, (toe, inflection), problem, work, spacing)
    is_concave = knots[inflection].s - knots[toe].s > _CONCAVE_SHARE * (latest - knots[toe].s)
    is_concave = (
        is_concave or inflection == count - 1 or knots[inflection + 1].angle > knots[inflection].angle + _STILL_BENDING
    )
    if is_concave and radius.arc >= 0:
        inflection = end_of_bend(knots, inflection, radius)
    angle_u = angle_uncertainty(knots, count, inflection, problem, work)
    is_doubtful = radius.is_resolved and radius.uncertainty > SURE * radius.value
    if is_doubtful and not beats_a_corner(knots, count, radius.arc, problem, work):
        radius = Radius(radius.arc, radius.value, radius.uncertainty, radius.bound, False)
    count = _cut_to_samples(knots, count, problem.samples, inflection)
    return ToeFit(knots, count, toe, inflection, radius, angle_u, noise, w)


@routine
def _plate_noise(points: np.ndarray, toe_u: float, rough: Roughness) -> float:
    """The noise of the scan's own points on the plate. The section's curve is smoother than they are."""
    steps, count = np.empty(len(points)), 0
    for index in range(1, len(points) - 1):
        if points[index, U] < toe_u - 0.1 and abs(points[index, V]) < _GATE_MM + 5 * rough.rms:
            steps[count] = abs(points[index, V] - (points[index - 1, V] + points[index + 1, V]) / 2)
            count += 1
    if count < _FEWEST_SAMPLES:
        return max(rough.noise, rough.rms)
    return max(MAD_TO_SIGMA * median_of(steps, count) / math.sqrt(1.5), QUIETEST_MM)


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


@leaf
def _window(
    knots: np.ndarray, toe: int, inflection: int, spacing: float, rms: float, blur: float
) -> tuple[float, float]:
    """Enough plate and flank to fix both tangents, and no more: a real flank is no single arc."""
    concave = knots[inflection].s - knots[toe].s
    least = max(max(0.4, 11 * spacing), min(max(60 * rms, _BLURS * blur), 2.5))
    return knots[toe].s - clamp(concave, 1.3 * least, 3.0), knots[inflection].s + clamp(0.7 * concave, least, 2.0)


@routine
def _problem(
    samples: np.ndarray, noise: float, rough: Roughness, length: float, shortest: float, is_rough: bool
) -> Problem:
    points = 0.0
    for index in range(len(samples)):
        points += samples[index, WEIGHT]
    # The cut interpolates between points, which makes some of the noise look like ripple.
    ripple_squared = max(max(rough.ripple**2 - (0.7 * noise) ** 2, _RIPPLE_SHARE * (rough.rms**2 - noise**2)), 0.0)
    # Ripple far above the noise is the surface and not the scanner, so a notch of that size counts for more.
    doubtful = min(ripple_squared, math.sqrt(ripple_squared) * max(1.5 * noise, _FAINT_RIPPLE_MM))
    waviness = doubtful * max(points * RIPPLE_MM / length, 1.0)
    tilt_squared = (0.15 * rough.rms) ** 2 + (4 * ripple_squared + max(rough.rms**2 - noise**2, 0.0)) / 1.0**2
    plate_weight = max(noise**2, waviness) / tilt_squared
    return Problem(samples, noise, math.inf if is_rough else waviness, plate_weight, shortest, integer(0))


@routine
def _on_the_plane(half: np.ndarray) -> np.ndarray:
    points = np.zeros((len(half), 3))
    for index in range(len(half)):
        points[index, U], points[index, V] = half[index, U], half[index, V]
    return points


@leaf
def _place_of(half: np.ndarray, index: int, knots: np.ndarray, count: int) -> float:
    arc, _, run, cosine = project(knots, count, half[index, U], half[index, V])
    return foot(knots[arc], run, cosine)[0]


@leaf
def _density(points: np.ndarray, u: float) -> float:
    """Points per mm round a place."""
    count = 1.0
    for index in range(len(points)):
        count += abs(points[index, U] - u) < 1
    return count / 2
