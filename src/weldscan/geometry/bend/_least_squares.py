"""Fit eased arcs to a trace."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import factor, solve
from weldscan.geometry.bend._eased_arcs import (
    LEVEL,
    TILT,
    Easing,
    copy_model,
    fill_slopes,
    length_of,
    start_of,
    turn_of,
)
from weldscan.geometry.bend._noise_filter import GAIN_COLUMNS, whitened
from weldscan.geometry.toe._arc_model import MOST_UNKNOWNS
from weldscan.geometry.toe._least_squares import LONGEST_TURN, USUAL_TURN
from weldscan.geometry.toe._slab import MOST_BINS

MODEL_SIZE = MOST_UNKNOWNS + 1
SHORTEST_SPACINGS = 0.3  # of an arc; to the points, that is a corner
_SETTLED = 0.03  # a step that promises less, in chi², is not taken


class Workspace(NamedTuple):
    gains: np.ndarray
    misses: np.ndarray
    """Of the last fit, whitened."""
    states: np.ndarray
    normal: np.ndarray
    lower: np.ndarray
    gradient: np.ndarray
    step: np.ndarray
    slopes: np.ndarray
    saved: np.ndarray
    trial: np.ndarray
    best: np.ndarray


def new_workspace() -> Workspace:
    squares, rows = np.zeros((2, MODEL_SIZE, MODEL_SIZE)), np.zeros((6, MODEL_SIZE))
    return Workspace(
        np.zeros((MOST_BINS, GAIN_COLUMNS)), np.zeros(MOST_BINS), np.zeros((2, MODEL_SIZE)), *squares, *rows
    )


@leaf
def fit(model: np.ndarray, arcs: int, easing: Easing, trace: np.record, work: Workspace, rounds: int) -> float:
    """Levenberg-Marquardt, in place. Returns chi²; the workspace then describes this fit."""
    size, damping, chi2, is_back = start_of(arcs), 1e-6, math.inf, False
    for attempt in range(rounds + 2):
        trial = _linearise(model, arcs, easing, trace, work)
        if not (trial < chi2 or is_back or attempt == 0):
            copy_model(work.saved, arcs, model)
            damping, is_back = max(20 * damping, 1e-5), True
            continue
        chi2, damping, is_back = trial, damping if is_back else damping / 8, False
        factor(work.normal, size, damping, work.lower)
        promised = solve(work.lower, size, work.gradient, work.step)
        if attempt >= rounds or not promised > _SETTLED * max(1.0, chi2 / trace.samples):
            break
        copy_model(model, arcs, work.saved)
        _advance(model, arcs, work.step, SHORTEST_SPACINGS * trace.spacing)
    factor(work.normal, size, 0.0, work.lower)
    return chi2


@leaf
def cleared_slopes(work: Workspace) -> None:
    for index in range(MODEL_SIZE):
        work.slopes[index] = 0.0


@leaf
def spread(work: Workspace, arcs: int) -> float:
    """Standard deviation of a quantity whose change with each unknown has been put in `work.slopes`."""
    return math.sqrt(solve(work.lower, start_of(arcs), work.slopes, work.step))


@leaf
def _linearise(model: np.ndarray, arcs: int, easing: Easing, trace: np.record, work: Workspace) -> float:
    normal, gradient, slopes, states, size = work.normal, work.gradient, work.slopes, work.states, start_of(arcs)
    chi2 = states[0, size] = states[1, size] = 0.0
    for row in range(size):
        for column in range(row):
            normal[row, column] = 0.0
        # The plate keeps near its line, and an arc that few points touch does not curl.
        usual = trace.level_u if row == LEVEL else trace.tilt_u if row == TILT else USUAL_TURN
        weight = 1 / usual**2 if row <= TILT or (row % 2 and row > TILT + 2) else 0.0
        normal[row, row], gradient[row], chi2 = weight, -weight * model[row], chi2 + weight * model[row] ** 2
        states[0, row] = states[1, row] = 0.0
    for index in range(trace.samples):
        height, used = fill_slopes(model, arcs, easing, trace.places[index], slopes)
        miss = work.misses[index] = whitened(work.gains, index, states, size, trace.heights[index] - height)
        chi2 += miss * miss
        for row in range(used):
            slope = slopes[row] = whitened(work.gains, index, states, row, slopes[row])
            gradient[row] += slope * miss
            for column in range(row + 1):
                normal[row, column] += slope * slopes[column]
    return chi2


@leaf
def _advance(model: np.ndarray, arcs: int, step: np.ndarray, shortest: float) -> None:
    """Take a step, shortened so that no arc turns wildly or loses most of its length."""
    share, step[start_of(arcs)] = 1.0, 0.0
    for arc in range(arcs):
        share = min(share, LONGEST_TURN / (abs(step[turn_of(arc)]) + 1e-12))
        length, growth = length_of(model, arc), step[start_of(arc + 1)] - step[start_of(arc)]
        if length > 1.5 * shortest or growth > 0:
            share = min(share, max(0.6 * length, 3 * shortest if growth > 0 else 0.0) / (abs(growth) + 1e-12))
    for index in range(start_of(arcs)):
        model[index] += share * step[index]
    for arc in range(arcs - 1):
        lacking = max(shortest - length_of(model, arc), 0.0)
        model[start_of(arc)] -= lacking / 2
        model[start_of(arc + 1)] += lacking / 2
    for arc in range(arcs - 1, -1, -1):
        model[start_of(arc)] = min(model[start_of(arc)], model[start_of(arc + 1)] - shortest)
