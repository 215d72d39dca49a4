"""Trace one toe as it was scanned: a first guess from the section's curve, then the scan's own points."""

from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import integer, norm
from weldscan.geometry._plate import Roughness
from weldscan.geometry.toe._arc_count import fit_enough_arcs
from weldscan.geometry.toe._arc_model import KNOT, MOST_KNOTS, foot, point_at, project, rebuild, reframe
from weldscan.geometry.toe._first_guess import Departure, S, clear_plate, guess_toe, steady_span
from weldscan.geometry.toe._landmarks import find_inflection, find_toe_point
from weldscan.geometry.toe._least_squares import PLACE, U, V, new_workspace
from weldscan.geometry.toe._lower_flank import CHORD_MM, lower_flank
from weldscan.geometry.toe._slab import fold
from weldscan.geometry.toe._trace import unroll
from weldscan.geometry.toe._windows import blurred_length, density_at, gate_for, pose_problem, window

_FEWEST_SAMPLES = 9  # three more than the unknowns of the simplest model
_LEAST_ROUNDS, _MOST_ROUNDS = 3, 6  # one on the curve, one to learn the drift, one with it; more while the window moves
_SETTLED = 0.15  # change in the window, as a share of its length
_QUIETER = 0.8  # a toe's noise is taken as at least this share of the plate's, since its estimate is the less sure


class ToeFit(NamedTuple):
    knots: np.ndarray
    size: int
    """The number of knots; 0 if there were too few points."""
    toe: int
    inflection: int
    w: float
    drift: float


@routine
def fit_toe(
    half: np.ndarray, points: np.ndarray, departure: Departure, rough: Roughness, side: np.record, trace: np.record
) -> ToeFit:
    """The trace brings the spacing and the plate's noise, and is filled in. The side gets the chords' angle."""
    spacing, noise, plate_noise = trace.spacing, trace.noise, trace.noise
    knots, work, drift = np.empty(MOST_KNOTS, KNOT), new_workspace(), np.zeros(3)
    count, steepest = guess_toe(half, departure, rough, spacing, knots)
    chord = max(CHORD_MM, steady_span(rough, spacing))
    flank = lower_flank(half, departure.bottom, chord)
    toe, inflection, w, limit = integer(1), count - 2, 0.0, knots[count - 2].s
    earliest, latest = half[departure.start, S] - clear_plate(half, departure.start, rough), half[-1, S]
    blur = blurred_length(noise, density_at(points, half[departure.bottom, U]), steepest)
    problem = pose_problem(np.empty((0, 5)), noise, rough, spacing, 1.0, np.bool_(False))
    for attempt in range(_MOST_ROUNDS):
        start, stop = window(knots[toe].s, knots[inflection].s, spacing, max(noise, rough.rms), blur)
        start, stop = max(start, earliest), min(max(stop, limit), latest)
        if attempt >= _LEAST_ROUNDS and abs(stop - knots[count - 1].s) < _SETTLED * (stop - knots[toe].s):
            break
        concave, scales = (knots[toe].s, knots[inflection].s), (spacing, noise, gate_for(max(noise, rough.rms)))
        count = reframe(knots, count, start, stop, problem.shortest)
        samples, own_noise, w = fold(points if attempt else on_the_plane(half), knots, count, concave, drift, scales)
        if len(samples) < _FEWEST_SAMPLES and attempt:
            return ToeFit(knots, integer(0), toe, toe, w, drift[0])
        if len(samples) < _FEWEST_SAMPLES:
            inflection = min(inflection, count - 1)
            continue
        noise = max(own_noise, _QUIETER * plate_noise) if attempt and own_noise >= 0 else noise
        # The curve only steadies the guess: its points are interpolated, so their scatter says little.
        problem = pose_problem(samples, noise, rough, spacing, stop - start, attempt > 0)
        count = fit_enough_arcs(knots, count, problem, work)
        toe = find_toe_point(knots, count, _place_of(half, departure.crossing, knots, count), steepest, rough.rms)
        limit = _place_of(half, flank.last, knots, count) + chord
        inflection = find_inflection(knots, count, toe, flank.straight, limit)
    count = _cut_to_samples(knots, count, problem.samples, inflection)
    unroll(knots, count, problem.samples, trace)
    trace.noise, trace.toe, trace.flank_limit = noise, knots[toe].s - knots[0].s, limit - knots[0].s
    trace.tilt_u, trace.level_u = problem.tilt_u, problem.tilt_u * (1 + knots[1].s - knots[0].s)
    trace.straight, side.angle, side.angle_u = flank.straight, flank.angle, flank.angle_u
    return ToeFit(knots, count, toe, inflection, w, drift[0])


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
    """The model's arc length at a point of the curve. Beyond the model's end, that goes by the straight distance."""
    end, u, v = knots[count - 1], half[index, U], half[index, V]
    if (u - end.u) * end.cos + (v - end.v) * end.sin > 0 and u > knots[count - 2].u:
        return end.s + norm(u - end.u, v - end.v)
    arc, _, run, cosine = project(knots, count, u, v)
    return foot(knots[arc], run, cosine)[0]
