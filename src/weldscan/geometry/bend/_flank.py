"""Read the inflection and the flank angle off fitted arcs."""

import math

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan.geometry.bend._eased_arcs import TILT, Easing, length_of, shape_at, start_of, turn_of, unit_bend
from weldscan.geometry.bend._least_squares import Workspace, cleared_slopes, spread
from weldscan.geometry.bend._radius import local_misfit
from weldscan.geometry.toe._landmarks import flank_score


@leaf
def read_flank(
    model: np.ndarray, arcs: int, easing: Easing, trace: np.record, work: Workspace, bend: np.record
) -> tuple[int, float]:
    """Record the steepest tangent near the knot past which the surface steepens less than a straight face may.

    Returns the arc that starts at that knot, and the tangent's arc length.
    """
    last, best, angle = arcs, -math.inf, model[TILT]
    for arc in range(1, arcs + 1):
        angle, s = angle + model[turn_of(arc - 1)], model[start_of(arc)]
        score = flank_score(angle, s, trace.straight, trace.flank_limit)
        if s > trace.toe and score > best:
            last, best = arc, score
    place, bend.angle = model[start_of(last)], -math.inf
    for step in range(-4, 5):
        s = min(model[start_of(last)] + step * easing.smoothing * length_of(model, last - 1) / 2, model[start_of(arcs)])
        angle = shape_at(model, arcs, easing, s)[1]
        if angle > bend.angle:
            place, bend.angle = s, angle
    cleared_slopes(work)
    work.slopes[TILT] = 1.0
    for arc in range(arcs):
        work.slopes[turn_of(arc)] = unit_bend(model, arcs, arc, easing, place)[1]
    misfit = local_misfit(trace, work, model[start_of(last - 1)], model[start_of(min(last + 1, arcs))])
    bend.angle_u = misfit * spread(work, arcs)
    return last, place
