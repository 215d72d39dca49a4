"""Fit one toe: a first guess from the section's curve, then the scan's own points."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._jit import routine
from weldscan._numeric import clamp
from weldscan.geometry._fit import MISS, WEIGHT, Problem, U, V, fit_enough_arcs, new_workspace
from weldscan.geometry._locate import Departure, S, clear_plate, guess_toe
from weldscan.geometry._plate import QUIETEST_MM, RIPPLE_MM, Roughness
from weldscan.geometry._reading import Radius, angle_uncertainty, find_toe_knots, sharpest_arc
from weldscan.geometry._slab import fold
from weldscan.geometry._spline import KNOT, MOST_KNOTS, foot, project, reframe

_FEWEST_SAMPLES = 9
_MOST_ROUNDS = 5
_FIRST_GATE_MM = 0.3  # points farther from the first guess are strays


class ToeFit(NamedTuple):
    knots: np.ndarray
    count: int
    """0 if there were too few points."""
    toe: int
    inflection: int
    radius: Radius
    angle_u: float
    noise: float
    w: float


@routine
def fit_toe(half: np.ndarray, points: np.ndarray, departure: Departure, rough: Roughness, spacing: float) -> ToeFit:
    knots, work, drift = np.empty(MOST_KNOTS, KNOT), new_workspace(), np.zeros(3)
    count = guess_toe(half, departure, rough, spacing, knots)
    toe, inflection = np.int64(1), count - 2
    earliest, latest = half[departure.start, S] - clear_plate(half, departure.start, rough), half[-1, S]
    noise, gate, sigma, w = rough.noise, _FIRST_GATE_MM + 5 * rough.rms, 0.0, 0.0
    shortest, curve, samples = 0.5 * spacing, _on_the_plane(half), np.empty((0, 4))
    for attempt in range(_MOST_ROUNDS):
        start, stop = _window(knots, toe, inflection, spacing, rough.rms)
        start, stop = max(start, earliest), min(stop, latest)
        is_settled = abs(stop - knots[count - 1].s) < 0.15 * (stop - knots[toe].s)
        if attempt >= 3 and is_settled:
            break
        concave = (knots[toe].s, knots[inflection].s)
        count = reframe(knots, count, start, stop, shortest)
        source = points if attempt and len(samples) else curve
        samples, own_noise, w = fold(source, knots, count, concave, drift, (spacing, noise, gate))
        if len(samples) < _FEWEST_SAMPLES:
            return ToeFit(knots, np.int64(0), toe, toe, Radius(toe, math.nan, math.nan, False), math.nan, noise, w)
        if attempt and own_noise >= 0:
            noise = max(own_noise, QUIETEST_MM)
        # The curve only steadies the guess: its points are interpolated, so their scatter says little.
        problem = _problem(samples, noise, rough, stop - start, shortest, attempt == 0)
        count, variance = fit_enough_arcs(knots, count, problem, work)
        sigma = math.sqrt(variance) if attempt else noise
        toe, inflection = find_toe_knots(knots, count, work, sigma, rough.rms)
        if attempt:
            gate = max(0.03, 6 * max(noise, max(rough.rms, _worst_miss(samples))))
    radius = sharpest_arc(knots, count, (toe, inflection), work, sigma, _places(samples, knots, count), spacing)
    return ToeFit(knots, count, toe, inflection, radius, angle_uncertainty(count, inflection, work, sigma), noise, w)


@routine
def _window(knots: np.ndarray, toe: int, inflection: int, spacing: float, rms: float) -> tuple[float, float]:
    """Enough plate and flank to fix both tangents, and no more: a real flank is no single arc."""
    concave = knots[inflection].s - knots[toe].s
    least = max(0.4, max(11 * spacing, min(60 * rms, 2.5)))
    return knots[toe].s - clamp(concave, 1.3 * least, 3.0), knots[inflection].s + clamp(0.7 * concave, least, 2.0)


@routine
def _problem(
    samples: np.ndarray, noise: float, rough: Roughness, length: float, shortest: float, is_rough: bool
) -> Problem:
    points = 0.0
    for index in range(len(samples)):
        points += samples[index, WEIGHT]
    # The cut interpolates between points, which makes some of the noise look like ripple.
    ripple_squared = max(rough.ripple**2 - (0.7 * noise) ** 2, 0.0)
    waviness = ripple_squared * max(points * RIPPLE_MM / length, 1.0)
    tilt_squared = (0.15 * rough.rms) ** 2 + (4 * ripple_squared + max(rough.rms**2 - noise**2, 0.0)) / 1.0**2
    plate_weight = max(noise**2, waviness) / tilt_squared
    return Problem(samples, noise, math.inf if is_rough else waviness, plate_weight, shortest)


@routine
def _on_the_plane(half: np.ndarray) -> np.ndarray:
    points = np.zeros((len(half), 3))
    for index in range(len(half)):
        points[index, U], points[index, V] = half[index, U], half[index, V]
    return points


@routine
def _worst_miss(samples: np.ndarray) -> float:
    worst = 0.0
    for index in range(len(samples)):
        if samples[index, WEIGHT] > 1:
            worst = max(worst, abs(samples[index, MISS]))
    return worst / 2


@routine
def _places(samples: np.ndarray, knots: np.ndarray, count: int) -> np.ndarray:
    places = np.empty((len(samples), 2))
    for index in range(len(samples)):
        arc, _, run, cosine = project(knots, count, samples[index, U], samples[index, V])
        places[index, 0], places[index, 1] = foot(knots[arc], run, cosine)[0], samples[index, WEIGHT]
    return places
