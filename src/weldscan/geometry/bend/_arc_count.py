"""Give the model as many arcs as the points support under the scanner's noise, and no more."""

import math

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import integer
from weldscan.geometry.bend._eased_arcs import (
    Easing,
    copy_model,
    insert_knot,
    length_of,
    remove_knot,
    start_of,
    turn_of,
)
from weldscan.geometry.bend._least_squares import MODEL_SIZE, Workspace, cleared_slopes, fit, spread

KNOT_WORTH = 9.0  # in chi²: what a knot, with its free place, must explain
_SEARCH_WORTH = 4.0  # and this much more where its place was searched for
_MOST_ARCS = (MODEL_SIZE - 3) // 2
_CLEAR_MISS = 3.0  # standard deviations of three samples together; a smaller miss gets no knot
_SURE_KNOT = 12.0  # standard deviations of its jump in curvature; no such knot is tried for removal
_NOTCH_SPACINGS = 1.5  # to each side
_STEPS, _FOOT, _HALVES, _NOTCH = range(4)  # ways to add knots: two in the main bend, two at the worst miss
_ONE_KNOT_LESS = 3.0  # chi² by which one knot explains less than two by chance


@leaf
def misfit_scale(chi2: float, arcs: int, trace: np.record) -> float:
    return max(1.0, chi2 / max(trace.samples - start_of(arcs), 1))


@leaf
def fit_right_arcs(
    model: np.ndarray, arcs: int, easing: Easing, expects_steps: bool, trace: np.record, work: Workspace
) -> tuple[int, float, float]:
    """Fit, merge arcs that noise could have made, and add any that are missing.

    Returns their number, chi², and how much a step in the main bend would still explain.
    """
    has_grown = False
    by_steps = 0.0
    for _ in range(_MOST_ARCS + 2):
        chi2 = fit(model, arcs, easing, trace, work, integer(12))
        scale, (faintest, sureness) = misfit_scale(chi2, arcs, trace), _faintest_knot(model, arcs, work)
        place, miss = _worst_miss(trace, work)
        change, most_gain, by_steps = 0, 0.0, 0.0
        for choice in range(-1, _NOTCH + 1):
            copy_model(model, arcs, work.trial)
            more = 0
            if choice < 0 and arcs > 2 and not has_grown and sureness < _SURE_KNOT * math.sqrt(scale):
                remove_knot(work.trial, arcs, faintest)
                more = -1
            elif choice >= _STEPS and (miss > _CLEAR_MISS or (choice <= _FOOT and expects_steps)):
                more = _propose(work.trial, arcs, choice, place, trace)
            if not more:
                continue
            least = fit(work.trial, arcs + more, easing, trace, work, integer(8))
            fall = (chi2 - least) / min(scale, misfit_scale(least, arcs + more, trace))
            if _STEPS <= choice <= _FOOT:
                by_steps = max(by_steps, fall + (2 - more) * _ONE_KNOT_LESS)
            gain = fall - KNOT_WORTH * more - (_SEARCH_WORTH if choice > _FOOT else 0.0)
            if gain > most_gain:
                change, most_gain = more, gain
                copy_model(work.trial, arcs + more, work.best)
            if change < 0:
                break
        if not change:
            break
        arcs, has_grown = arcs + change, change > 0
        copy_model(work.best, arcs, model)
    return arcs, fit(model, arcs, easing, trace, work, integer(0)), by_steps


@leaf
def _propose(model: np.ndarray, arcs: int, choice: int, miss: float, trace: np.record) -> int:
    """Add knots in one of the ways, and return how many: 0 if there is no room."""
    if arcs + 2 > _MOST_ARCS or trace.samples < 3 * arcs + 10:
        return 0
    main = 0
    for arc in range(arcs - 1):
        main = arc if model[turn_of(arc)] > model[turn_of(main)] else main
    turn, reach = model[turn_of(main)], _NOTCH_SPACINGS * trace.spacing
    if choice == _STEPS:
        miss, reach = model[start_of(main)] + length_of(model, main) / 2, length_of(model, main) / 6
    elif choice == _FOOT:
        miss = model[start_of(main)] + 0.7 * length_of(model, main)
    added = 1 if _FOOT <= choice <= _HALVES else 2
    for index in range(added):
        if not insert_knot(model, arcs + index, miss + (2 * index + 1 - added) * reach, trace.spacing / 2):
            return 0
    if choice == _STEPS:
        model[turn_of(main)], model[turn_of(main + 1)], model[turn_of(main + 2)] = turn / 2, 0.0, turn / 2
    elif choice == _FOOT:
        model[turn_of(main)] = model[turn_of(main + 1)] = turn / 2
    return added


@leaf
def _worst_miss(trace: np.record, work: Workspace) -> tuple[float, float]:
    place, worst = 0.0, 0.0
    for index in range(1, trace.samples - 1):
        miss = abs(work.misses[index - 1] + work.misses[index] + work.misses[index + 1]) / math.sqrt(3)
        if miss > worst:
            place, worst = trace.places[index], miss
    return place, worst


@leaf
def _faintest_knot(model: np.ndarray, arcs: int, work: Workspace) -> tuple[int, float]:
    """The arc whose curvature differs least surely from that before it, and by how many standard deviations."""
    faintest, least = integer(0), math.inf
    for arc in range(arcs):
        cleared_slopes(work)
        jump = 0.0
        for other in range(max(arc - 1, 0), arc + 1):
            per_length = (1.0 if other == arc else -1.0) / length_of(model, other)
            work.slopes[turn_of(other)], jump = per_length, jump + per_length * model[turn_of(other)]
        sureness = abs(jump) / spread(work, arcs)
        if sureness < least:
            faintest, least = arc, sureness
    return faintest, least
