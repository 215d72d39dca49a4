"""The model of a toe: a straight piece of plate, then arcs, each tangent to the one before.

Coordinates are u along the plate towards the weld and v towards the air. The surface's angle is
linear in arc length between knots, so a positive curvature is concave. The unknowns are the first
knot's v, then for each later knot its angle and its arc length; the last knot's arc length is fixed.
"""

import math

import numpy as np

from weldscan._compiled.jit import inlined, leaf

KNOT = np.dtype(
    [
        ("s", "f8"),
        ("angle", "f8"),
        ("u", "f8"),
        ("v", "f8"),
        ("cos", "f8"),
        ("sin", "f8"),
        ("curvature", "f8"),  # of the arc that starts here
        ("late_u", "f8"),  # its tangent, integrated with a weight that grows from 0 to 1
        ("late_v", "f8"),
    ]
)
MOST_KNOTS = 13
MOST_UNKNOWNS = 2 * MOST_KNOTS - 2


@leaf
def angle_unknown(knot: int) -> int:
    return max(2 * knot - 1, 1)  # the plate is straight, so knots 0 and 1 share their angle


@leaf
def length_unknown(knot: int) -> int:
    return 2 * knot


@leaf
def rebuild(knots: np.ndarray, count: int) -> None:
    """Work out everything from the first knot's place and each knot's arc length and angle."""
    knots[0].angle = knots[1].angle
    for index in range(count):
        knots[index].cos, knots[index].sin = math.cos(knots[index].angle), math.sin(knots[index].angle)
    for index in range(count - 1):
        start, end = knots[index], knots[index + 1]
        length, turn = end.s - start.s, end.angle - start.angle
        start.curvature = turn / length
        if abs(turn) < 0.01:
            straight, bowed, late = 1 - turn**2 / 6, 0.5 - turn**2 / 24, turn / 6
        else:
            sine, cosine = end.sin * start.cos - end.cos * start.sin, end.cos * start.cos + end.sin * start.sin
            straight, bowed, late = sine / turn, (1 - cosine) / turn**2, (turn - sine) / turn**2
        end.u = start.u + length * (straight * start.cos - bowed * turn * start.sin)
        end.v = start.v + length * (straight * start.sin + bowed * turn * start.cos)
        start.late_u = length * (bowed * end.cos + late * end.sin)
        start.late_v = length * (bowed * end.sin - late * end.cos)


@inlined
def project(knots: np.ndarray, count: int, u: float, v: float) -> tuple[int, float, float, float]:
    """The nearest arc, the point's height over it, and the run and cosine of the turn from its start to the foot.

    The run is the sine of that turn over the curvature, which stays finite on a straight piece.
    """
    arc, height, run, cosine = 0, math.inf, 0.0, 1.0
    along = (u - knots[0].u) * knots[0].cos + (v - knots[0].v) * knots[0].sin
    for index in range(count - 1):
        start, end = knots[index], knots[index + 1]
        beyond = (u - end.u) * end.cos + (v - end.v) * end.sin
        if (along >= 0 or index == 0) and (beyond < 0 or index == count - 2):
            over, curvature = (v - start.v) * start.cos - (u - start.u) * start.sin, start.curvature
            scale = math.sqrt((curvature * along) ** 2 + (1 - curvature * over) ** 2) + 1e-12
            distance = (2 * over - curvature * (along**2 + over**2)) / (1 + scale)
            if abs(distance) < abs(height):
                arc, height, run, cosine = index, distance, along / scale, (1 - curvature * over) / scale
        along = beyond
    return arc, height, run, cosine


@inlined
def foot(knot: np.record, run: float, cosine: float) -> tuple[float, float, float]:
    """Arc length, and cosine and sine of the surface's angle, at a foot that `project` found on this knot's arc."""
    sine = run * knot.curvature
    if cosine > 0.9:
        length = run * (1 + sine**2 * (1 / 6 + sine**2 * 3 / 40))
    else:
        length = math.atan2(sine, cosine) / knot.curvature
    return knot.s + length, knot.cos * cosine - knot.sin * sine, knot.sin * cosine + knot.cos * sine


@inlined
def fill_slopes(knots: np.ndarray, count: int, arc: int, run: float, cosine: float, slopes: np.ndarray) -> int:
    """How far the surface rises at a foot for a unit change in each unknown. Returns how many can move it.

    Turning the tangent at one place swings all that follows round that place, so each slope is an
    integral of the earlier tangents, projected on the tangent at the foot.
    """
    own = knots[arc]
    sine = run * own.curvature
    tangent_u, tangent_v = own.cos * cosine - own.sin * sine, own.sin * cosine + own.cos * sine
    size = min(2 * arc + 3, 2 * count - 2)
    for index in range(size):
        slopes[index] = 0.0
    slopes[0] = tangent_u
    for index in range(arc + 1):
        start, end = knots[index], knots[index + 1]
        if index < arc:
            whole = (end.u - start.u) * tangent_u + (end.v - start.v) * tangent_v
            late = start.late_u * tangent_u + start.late_v * tangent_v
        else:
            whole, late = run, run * run / (max(1 + cosine, 0.05) * (end.s - start.s))
        slopes[angle_unknown(index)] += whole - late
        slopes[angle_unknown(index + 1)] += late
        if index > 0:
            slopes[length_unknown(index)] -= start.curvature * (whole - late)
        if index < count - 2:
            slopes[length_unknown(index + 1)] -= start.curvature * late
    return size


@leaf
def point_at(knots: np.ndarray, count: int, s: float) -> tuple[float, float, float]:
    """u, v and the angle at an arc length. The first and last pieces go on beyond their knots."""
    index = 0
    while index < count - 2 and s >= knots[index + 1].s:
        index += 1
    knot = knots[index]
    half_turn = knot.curvature * (s - knot.s) / 2
    chord = (s - knot.s) * (math.sin(half_turn) / half_turn if abs(half_turn) > 1e-6 else 1.0)
    heading = knot.angle + half_turn
    return knot.u + chord * math.cos(heading), knot.v + chord * math.sin(heading), heading + half_turn


@leaf
def copy_knots(source: np.ndarray, count: int, target: np.ndarray) -> None:
    for index in range(count):
        target[index] = source[index]


@leaf
def insert_knot(knots: np.ndarray, count: int, s: float, shortest: float) -> int:
    """Add a knot at an arc length, leaving the curve as it is. Returns its index, or 0 if there is no room."""
    place = 1
    while place < count - 1 and knots[place].s < s:
        place += 1
    if not knots[place - 1].s + shortest < s < knots[place].s - shortest:
        return 0
    for index in range(count, place, -1):
        knots[index] = knots[index - 1]
    knots[place].s, knots[place].angle = (
        s,
        knots[place - 1].angle + knots[place - 1].curvature * (s - knots[place - 1].s),
    )
    rebuild(knots, count + 1)
    return place


@leaf
def reframe(knots: np.ndarray, count: int, start: float, stop: float, shortest: float) -> int:
    """Move the curve's two ends along it, dropping arcs that fall outside. Returns the new count."""
    start = min(start, knots[1].s - shortest)
    knots[0].u, knots[0].v, _ = point_at(knots, count, start)
    knots[0].s = start
    while count > 3 and knots[count - 2].s > stop - 2 * shortest:
        count -= 1
    before, last = knots[count - 2], knots[count - 1]
    stop = max(stop, before.s + shortest)
    # A sharp last arc, drawn out, would curl away from the surface.
    added = before.curvature * (stop - last.s)
    last.angle, last.s = last.angle + (added if stop < last.s else max(-0.3, min(added, 0.2))), stop
    rebuild(knots, count)
    return count
