"""Read the least radius off fitted arcs, with what noise and blur leave unsure of it."""

import math

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan._compiled.numeric import clamp
from weldscan.geometry._scanner import FEWEST_SPACINGS, Scanner
from weldscan.geometry.bend._eased_arcs import Easing, length_of, shape_at, start_of, turn_of
from weldscan.geometry.bend._least_squares import Workspace, cleared_slopes, spread
from weldscan.geometry.bend._noise_filter import smooth_power
from weldscan.geometry.toe._landmarks import STILL_PLATE
from weldscan.geometry.toe._windows import blurred_length

_LEAST_SHARE = 0.2  # of the flank angle; an arc that turns by less is a ripple
_FAINT = 0.1  # of the sharpest curvature
_ARC_WAVE = 3.0  # over its length: the wave number at which an arc differs most from a corner
_MOST_CORRELATION = 0.85


@leaf
def read_radius(
    model: np.ndarray,
    arcs: int,
    easing: Easing,
    last: int,
    trace: np.record,
    scanner: Scanner,
    work: Workspace,
    bend: np.record,
) -> int:
    """Record the sharpest bend before the arc `last`; of two about as sharp, the surer. Returns its arc, or -1."""
    widest_turn = angle = 0.0
    for arc in range(last):
        angle += model[turn_of(arc)]
        widest_turn = max(widest_turn, model[turn_of(arc)] if model[start_of(arc + 1)] > trace.toe else 0.0)
    least_turn, best, least = min(widest_turn, max(STILL_PLATE, _LEAST_SHARE * angle)), -1, math.inf
    # The bound credits the scanner with the least blur that it may have.
    unproven, bend.bound = scanner.blur**2 - max(scanner.blur - 2 * scanner.blur_u, 0.0) ** 2, math.inf
    for arc in range(last):
        length, turn = length_of(model, arc), model[turn_of(arc)]
        place = model[start_of(arc)] + length / 2
        curvature = shape_at(model, arcs, easing, place)[0]
        if min(turn, curvature) <= 0 or turn < least_turn or place + length / 2 <= trace.toe:
            continue
        own = length * math.sqrt(easing.core**2 + 12 * easing.smoothing**2)
        misfit = local_misfit(trace, work, place - own / 2, place + own / 2)
        cleared_slopes(work)
        work.slopes[turn_of(arc)] = -1 / turn
        work.slopes[start_of(arc)], work.slopes[start_of(arc + 1)] = -1 / length, 1 / length
        noise_u, (density, blank) = misfit * spread(work, arcs), _coverage(trace, place - own / 2, place + own / 2)
        shortest = max(FEWEST_SPACINGS * trace.spacing, 1.25 * blank)
        hidden = _hidden_length(trace, scanner, misfit, density, turn)
        longest = ((own**2 + 12 * unproven) ** 0.75 + hidden**1.5) ** (2 / 3)
        bend.bound = min(bend.bound, max(shortest, longest) / turn)
        rank = max(1 / curvature, trace.spacing / turn) * (1 + min(noise_u, 1.0))
        if rank < least:
            best, least, bend.is_lone = arc, rank, _is_lone(model, arc, last, trace.toe)
            bend.radius, bend.noise_u, bend.length, bend.shortest = 1 / curvature, noise_u, own, shortest
    return best


@leaf
def _is_lone(model: np.ndarray, sharpest: int, last: int, toe: float) -> bool:
    """Whether no other arc of the toe is concave to speak of."""
    least = _FAINT * model[turn_of(sharpest)] / length_of(model, sharpest)
    for arc in range(last):
        is_concave = model[turn_of(arc)] > min(least * length_of(model, arc), STILL_PLATE)
        if arc != sharpest and is_concave and model[start_of(arc + 1)] > toe:
            return False
    return True


@leaf
def _hidden_length(trace: np.record, scanner: Scanner, misfit: float, density: float, turn: float) -> float:
    """Of the longest arc that the noise could make look like a corner. Smooth noise has little power in short waves."""
    smooth, length = scanner.smooth_noise * math.sqrt(trace.shared), math.inf
    for _ in range(4):
        power = trace.noise**2 / density + smooth_power(smooth, scanner.grain, _ARC_WAVE / length)
        length = blurred_length(misfit * math.sqrt(power), 1.0, turn)
    return length


@leaf
def _coverage(trace: np.record, start: float, stop: float) -> tuple[float, float]:
    """Points per mm round a stretch, and the longest blank that reaches into it."""
    margin = 3 * trace.spacing + 0.1
    points = blank = 0.0
    for index in range(trace.samples):
        s = trace.places[index]
        if start - margin < s < stop + margin:
            points += trace.weights[index]
        if index and s > start and trace.places[index - 1] < stop:
            blank = max(blank, s - trace.places[index - 1])
    return max(points, 1.0) / (stop - start + 2 * margin), blank


@leaf
def local_misfit(trace: np.record, work: Workspace, start: float, stop: float) -> float:
    """How much worse than its noise the fit is round a stretch; 1 at least.

    Misfit comes in waves, so it averages out less than noise does; its correlation says by how much.
    """
    margin = max(0.5 * (stop - start), 6 * trace.spacing)
    squares = lagged = members = previous = 0.0
    for index in range(trace.samples):
        if start - margin < trace.places[index] < stop + margin:
            miss = work.misses[index]
            squares, lagged, members, previous = squares + miss**2, lagged + miss * previous, members + 1, miss
    correlation = clamp(lagged / (squares + 1e-30), 0.0, _MOST_CORRELATION)
    return math.sqrt(max(squares / max(members - 3, 1.0) * (1 + correlation) / (1 - correlation), 1.0))
