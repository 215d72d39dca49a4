"""A toe unrolled: a chain of bends, each an arc whose curvature may set in and die away gradually.

The unrolled height is the integral of the surface's angle over its arc length. It is linear in the bends' turns, and
both a scanner's blur and a bend's own easing act on it as Gaussian smoothing, so their variances add.

A model is a vector: the plate's level and tilt at arc length 0, each arc's start and turn, and the end of the last arc.
That one is the flank. It runs on beyond its end, and is never eased.
"""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import inlined, leaf

LEVEL, TILT = 0, 1
_TAIL = 3.6  # standard deviations, beyond which a Gaussian is nothing
_NORMAL = 1 / math.sqrt(2 * math.pi)


class Easing(NamedTuple):
    """An arc's turn is spread evenly over its core, and then smoothed."""

    core: float
    """As a share of the arc's length."""
    smoothing: float
    """Standard deviation, as a share of the arc's length."""
    blur: float
    """In mm; 0 for the surface itself."""


@inlined
def start_of(arc: int) -> int:
    return 2 * arc + 2


@inlined
def turn_of(arc: int) -> int:
    return 2 * arc + 3


@inlined
def length_of(model: np.ndarray, arc: int) -> float:
    return model[2 * arc + 4] - model[2 * arc + 2]


@leaf
def _step(past: float, width: float) -> tuple[float, float, float]:
    """Curvature, angle and height at a distance past a smoothed unit step in curvature."""
    if past >= _TAIL * width:
        return 1.0, past, (past * past + width * width) / 2
    if past <= -_TAIL * width:
        return 0.0, 0.0, 0.0
    t = past / width
    share, bell = (1 + math.erf(t / math.sqrt(2))) / 2, _NORMAL * math.exp(-t * t / 2)
    angle = past * share + width * bell
    return share, angle, (past * angle + width * width * share) / 2


@inlined
def unit_bend(model: np.ndarray, arcs: int, arc: int, easing: Easing, s: float) -> tuple[float, float, float, float]:
    """What an arc adds to the curvature, angle and height at s for a unit turn, and to that height per mm longer."""
    length, past = length_of(model, arc), s - model[start_of(arc)]
    if arc == arcs - 1:
        share, angle, height = _step(past, easing.blur)
        return share / length, angle / length, height / length, (angle / 2 - height / length) / length
    core, own, past = easing.core * length, easing.smoothing * length, past - length / 2
    width, per_core = math.sqrt(own * own + easing.blur**2) if own else easing.blur, 1 / core
    early, late = _step(past + core / 2, width), _step(past - core / 2, width)
    curvature, height = (early[0] - late[0]) * per_core, (early[2] - late[2]) * per_core
    by_length = ((early[1] + late[1]) / 2 - height + own * own * curvature) / length
    return curvature, (early[1] - late[1]) * per_core, height, by_length


@leaf
def shape_at(model: np.ndarray, arcs: int, easing: Easing, s: float) -> tuple[float, float, float]:
    """Curvature, angle and height at an arc length."""
    curvature, angle, height = 0.0, model[TILT], model[LEVEL] + model[TILT] * s
    for arc in range(arcs):
        turn, (bent, turned, risen, _) = model[turn_of(arc)], unit_bend(model, arcs, arc, easing, s)
        curvature, angle, height = curvature + turn * bent, angle + turn * turned, height + turn * risen
    return curvature, angle, height


@inlined
def fill_slopes(model: np.ndarray, arcs: int, easing: Easing, s: float, slopes: np.ndarray) -> tuple[float, int]:
    """The height at an arc length, and how many unknowns can move it. `slopes` gets its change with each."""
    height, used = model[LEVEL] + model[TILT] * s, 2
    slopes[LEVEL], slopes[TILT], slopes[TILT + 1] = 1.0, s, 0.0
    for arc in range(arcs):
        turn, (_, turned, risen, by_length) = model[turn_of(arc)], unit_bend(model, arcs, arc, easing, s)
        height, slopes[turn_of(arc)] = height + turn * risen, risen
        slopes[start_of(arc)] -= turn * (turned / 2 + by_length)
        slopes[start_of(arc + 1)] = turn * (by_length - turned / 2)
        used = start_of(arc + 1) + 1 if risen else used
    return height, min(used, start_of(arcs))


@leaf
def copy_model(source: np.ndarray, arcs: int, target: np.ndarray) -> None:
    for index in range(start_of(arcs) + 1):
        target[index] = source[index]


@leaf
def remove_knot(model: np.ndarray, arcs: int, arc: int) -> None:
    """Merge an arc with the one before. The first arc's turn goes to the second."""
    model[turn_of(arc - 1 if arc else 1)] += model[turn_of(arc)]
    for index in range(start_of(arc), start_of(arcs - 1) + 1):
        model[index] = model[index + 2]


@leaf
def insert_knot(model: np.ndarray, arcs: int, s: float, shortest: float) -> bool:
    """Cut an arc in two, or the plate, if that leaves no piece too short."""
    arc = 0
    while arc < arcs and model[start_of(arc)] < s:
        arc += 1
    before = model[start_of(arc - 1)] if arc else 0.0
    if not before + shortest < s < model[start_of(arc)] - shortest:
        return False
    turn = model[turn_of(arc - 1)] * (model[start_of(arc)] - s) / (model[start_of(arc)] - before) if arc else 0.0
    for index in range(start_of(arcs), start_of(arc) - 1, -1):
        model[index + 2] = model[index]
    model[start_of(arc)], model[turn_of(arc)] = s, turn
    model[turn_of(arc - 1)] -= turn
    return True
