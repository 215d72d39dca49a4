"""Give the model as many arcs as the data support, and no more."""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import integer
from weldscan.geometry.toe._arc_model import KNOT, MOST_KNOTS, copy_knots, insert_knot, rebuild
from weldscan.geometry.toe._least_squares import MISS, PLACE, WEIGHT, Problem, Workspace, fit

# Falls in chi² that one or two more knots, placed by a search, reach by chance once in some hundred fits.
_WORTH = (16.0, 24.0)
_NOTCH_TURN = 0.1  # rad to each side, to start a notch with


@routine
def fit_enough_arcs(knots: np.ndarray, count: int, problem: Problem, work: Workspace) -> int:
    """Fit, and add knots while they explain more than noise and roughness could. Returns the number of knots."""
    trial, best = np.empty(MOST_KNOTS, KNOT), np.empty(MOST_KNOTS, KNOT)
    samples = len(problem.samples)
    squares = fit(knots, count, problem, work, integer(25))
    while count + 2 <= MOST_KNOTS and samples > 3 * count + 4:
        chance = max(problem.noise**2, problem.waviness)
        if squares - (samples - 2 * count) * problem.noise**2 < _WORTH[0] * chance:
            break
        notch, added, most_gain = _deepest_miss(problem.samples), 0, 0.0
        worst = _worst_arc(knots, count, problem.samples)
        main = _main_arc(knots, count)
        for choice in range(2 * count - 1):
            if choice // 2 != worst and choice // 2 != main and choice // 2 != count - 1:
                continue
            more = _propose(knots, count, choice, notch, problem.shortest, trial)
            gain = (squares - fit(trial, count + more, problem, work, integer(6))) / _WORTH[more - 1] if more else 0.0
            if gain > most_gain:
                added, most_gain = more, gain
                copy_knots(trial, count + more, best)
        least = fit(best, count + added, problem, work, integer(25)) if added else math.inf
        if not squares - least > _WORTH[max(added - 1, 0)] * max(chance, least / (samples - 2 * count)):
            fit(knots, count, problem, work, integer(0))
            break
        count, squares = count + added, least
        copy_knots(best, count, knots)
    return count


@leaf
def _propose(knots: np.ndarray, count: int, choice: int, notch: float, shortest: float, trial: np.ndarray) -> int:
    """Halve an arc, cut it in three, or (the last choice) put in a notch. Returns the number of knots added."""
    copy_knots(knots, count, trial)
    arc, added = choice // 2, 1 + choice % 2
    if arc < count - 1:
        start, step = knots[arc].s, (knots[arc + 1].s - knots[arc].s) / (added + 1)
    else:
        start, step, added = notch - 6 * shortest, 4 * shortest, 2
    place = 0
    for index in range(added):
        place = insert_knot(trial, count + index, start + (index + 1) * step, 1.9 * shortest)
        if not place:
            return 0
    if arc == count - 1:
        trial[place].angle += _NOTCH_TURN
        trial[place - 1].angle -= _NOTCH_TURN if place > 2 else 0.0
        rebuild(trial, count + added)
    return added


@leaf
def _worst_arc(knots: np.ndarray, count: int, samples: np.ndarray) -> int:
    """The arc over which neighbouring samples miss most in the same way."""
    worst, most, arc, total = 0, -math.inf, 0, 0.0
    for index in range(1, len(samples)):
        while arc < count - 2 and samples[index, PLACE] > knots[arc + 1].s:
            arc, total = arc + 1, 0.0
        total += samples[index, WEIGHT] * samples[index, MISS] * samples[index - 1, MISS]
        if total > most:
            worst, most = arc, total
    return worst


@leaf
def _main_arc(knots: np.ndarray, count: int) -> int:
    main = 1
    for arc in range(2, count - 1):
        if knots[arc + 1].angle - knots[arc].angle > knots[main + 1].angle - knots[main].angle:
            main = arc
    return main


@leaf
def _deepest_miss(samples: np.ndarray) -> float:
    """The arc length at which the surface lies farthest under the model."""
    place, deepest = 0.0, math.inf
    for index in range(1, len(samples) - 1):
        miss = samples[index - 1, MISS] + 2 * samples[index, MISS] + samples[index + 1, MISS]
        if miss * math.sqrt(samples[index, WEIGHT]) < deepest:
            place, deepest = samples[index, PLACE], miss * math.sqrt(samples[index, WEIGHT])
    return place
