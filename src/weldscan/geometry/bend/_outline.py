"""Roll fitted arcs back into the section's plane."""

import math

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan.geometry._section import OUTLINE_POINTS
from weldscan.geometry.bend._eased_arcs import TILT, Easing, length_of, shape_at, start_of, turn_of

PLACE, U, V = range(3)  # columns of an outline
_GRADING_ROUNDS = 2


@leaf
def draw_outline(model: np.ndarray, arcs: int, easing: Easing, trace: np.record, outline: np.ndarray) -> None:
    """Fill in OUTLINE_POINTS rows, spread half by length and half by turn so that a sharp arc is drawn well."""
    end, turn = model[start_of(arcs)], 1e-9
    for arc in range(arcs):
        turn += abs(model[turn_of(arc)])
    first = min(0.0, model[TILT + 1] - trace.spacing)
    arc, passed, start, length = -1, 0.0, first, model[TILT + 1] - first
    share = length / (end - first)
    for index in range(OUTLINE_POINTS):
        wanted = 2 * index / (OUTLINE_POINTS - 1)
        while passed + share < wanted and arc < arcs - 1:
            arc, passed = arc + 1, passed + share
            start, length = model[start_of(arc)], length_of(model, arc)
            share = length / (end - first) + abs(model[turn_of(arc)]) / turn
        outline[index, PLACE] = min(start + length * (wanted - passed) / share, end)
    for _ in range(_GRADING_ROUNDS if easing.smoothing else 0):  # an eased bend reaches beyond its arc
        before = first
        for index in range(1, OUTLINE_POINTS - 1):
            s = outline[index, PLACE]
            outline[index, PLACE], before = (before + s + outline[index + 1, PLACE]) / 3, s
    outline[0, U], outline[0, V] = trace.u + first, shape_at(model, arcs, easing, first)[2]
    for index in range(1, OUTLINE_POINTS):
        outline[index, U], outline[index, V], _ = _walk(model, arcs, easing, outline, index - 1, outline[index, PLACE])


@leaf
def point_at(model: np.ndarray, arcs: int, easing: Easing, outline: np.ndarray, s: float) -> tuple[float, float, float]:
    """u, v and the angle at an arc length."""
    index = 0
    while index < OUTLINE_POINTS - 1 and outline[index + 1, PLACE] < s:
        index += 1
    return _walk(model, arcs, easing, outline, index, s)


@leaf
def _walk(
    model: np.ndarray, arcs: int, easing: Easing, outline: np.ndarray, index: int, s: float
) -> tuple[float, float, float]:
    _, start_angle, start_height = shape_at(model, arcs, easing, outline[index, PLACE])
    _, angle, height = shape_at(model, arcs, easing, s)
    length = s - outline[index, PLACE]
    heading = (height - start_height) / length if length > 1e-7 else angle
    chord = length * (1 - (angle - start_angle) ** 2 / 24)
    return outline[index, U] + chord * math.cos(heading), outline[index, V] + chord * math.sin(heading), angle
