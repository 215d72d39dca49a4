"""Divide a body's boundary into elements: short where it bends, and growing with the distance from there."""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import clamp, norm
from weldscan.stress.plane._curves import point_at

MAX_ELEMENTS = 1000  # 50 MB and a second or two; a usual section has 100 to 200
FIRST, LAST, IS_READ, IS_LOADED, CLOSES_LOOP = range(5)  # columns of the table of sides
X, Z, LENGTH, PLATE = range(4)  # rows of the table of nodes; PLATE is by element

_CONCAVE_TURN_RAD = math.radians(10)  # per element; this is where stress peaks
_CONVEX_TURN_RAD = math.radians(25)
_TOE_ELEMENTS = 8  # at least, along a toe, however little it turns
_UNREAD_COARSENING = 3  # a side whose stress nobody reads only has to be as stiff as it should
_GROWTH = 0.45  # of an element's length per distance from a shorter one
_LONGEST = 1.5  # thicknesses; a plain plate is exact at any length
_SHORTEST = 1e-6  # thicknesses
# Above stress that is read at a depth, an element is this times (depth² × radius)^(1/3) long, and no shorter than
# a share of the depth: finer detail dies out on the way down.
_DEEP_LENGTH, _DEEP_SHORTEST = 1.1, 0.2
_STEPS = 2  # for each element, at which the wanted length is found
_SIZE = 2  # the row of the seeds after X and Z


@routine
def divide(
    curve: np.ndarray,
    sides: np.ndarray,
    toes: np.ndarray,
    depth: float,
    fineness: float,
    along: np.ndarray,
    nodes: np.ndarray,
    links: np.ndarray,
) -> int:
    """Returns the number of elements, or 0 if `links` has no room for them.

    `curve` holds the sides end to end, in thicknesses, and `toes` are (first, last) indexes into it. Fills in `along`,
    its arc lengths; `nodes`, by rows X, Z, LENGTH and PLATE; and `links`, each element's last node and its side.
    """
    seeds, marks = np.empty((3, len(curve))), np.empty(_STEPS * links.shape[1] + 1)
    seed_count = _find_seeds(curve, sides, toes, depth, fineness, along, seeds)
    return _place_nodes(curve, along, sides, seeds, seed_count, fineness, marks, nodes, links)


@leaf
def _turn(curve: np.ndarray, index: int) -> float:
    """The sine of the change of direction: positive where the surface is concave."""
    ax, az = curve[index].real - curve[index - 1].real, curve[index].imag - curve[index - 1].imag
    bx, bz = curve[index + 1].real - curve[index].real, curve[index + 1].imag - curve[index].imag
    sine = (ax * bz - az * bx) / math.sqrt((ax * ax + az * az) * (bx * bx + bz * bz))
    return sine if ax * bx + az * bz > 0 else math.copysign(1.0, sine)


@leaf
def _find_seeds(
    curve: np.ndarray,
    sides: np.ndarray,
    toes: np.ndarray,
    depth: float,
    fineness: float,
    along: np.ndarray,
    seeds: np.ndarray,
) -> int:
    """Fill in the arc lengths, and the points whose bend asks for a shorter element than their neighbours give."""
    along[0], count = 0.0, 0
    for index in range(1, len(curve)):
        along[index] = along[index - 1] + norm(
            curve[index].real - curve[index - 1].real, curve[index].imag - curve[index - 1].imag
        )
    for side in range(len(sides)):
        toe_end, toe_turn = -1, 0.0
        for index in range(sides[side, FIRST] + 1, sides[side, LAST]):
            for toe in range(len(toes)):
                if toe_end < index and toes[toe, 0] <= index <= toes[toe, 1]:
                    toe_end, toe_turn = toes[toe, 1], 0.0
                    for place in range(index, toe_end + (toe_end < sides[side, LAST])):
                        toe_turn += clamp(_turn(curve, place), 0.0, 1.0)
            bend = 2 * _turn(curve, index) / (along[index + 1] - along[index - 1])
            size = _own_size(bend, toe_turn if index <= toe_end else math.nan, sides[side, IS_READ], depth) / fineness
            x, z = curve[index].real, curve[index].imag
            apart = norm(x - seeds[X, count - 1], z - seeds[Z, count - 1]) if count else math.inf
            is_new = apart > size / _STEPS or size < 0.85 * seeds[_SIZE, count - 1]
            if size < _LONGEST and (not count or (is_new and size < seeds[_SIZE, count - 1] + _GROWTH * apart)):
                seeds[X, count], seeds[Z, count], seeds[_SIZE, count], count = x, z, size, count + 1
    return count


@leaf
def _own_size(bend: float, toe_turn: float, is_read: int, depth: float) -> float:
    """For a point of this curvature. `toe_turn` is NaN away from the toes."""
    radius, turn, is_toe = 1 / abs(bend), _CONCAVE_TURN_RAD if bend > 0 else _CONVEX_TURN_RAD, toe_turn >= 0
    if depth > 0 and is_toe:
        size = _DEEP_LENGTH * (depth * depth * radius) ** (1 / 3)
        return clamp(clamp(size, 0.0, _CONVEX_TURN_RAD * radius), _DEEP_SHORTEST * depth, math.inf)
    if depth > 0 or not is_read:
        turn = clamp(turn * _UNREAD_COARSENING, 0.0, 2 * _CONVEX_TURN_RAD)
    elif is_toe and bend > 0:
        turn = clamp(toe_turn / _TOE_ELEMENTS, turn / _TOE_ELEMENTS, turn)
    return clamp(turn * radius, depth + _SHORTEST, math.inf)


@leaf
def _size_at(x: float, z: float, seeds: np.ndarray, count: int, fineness: float) -> float:
    """A seed also refines what lies across the metal from it, or round a corner."""
    size, growth = _LONGEST / fineness, _GROWTH / fineness
    for seed in range(count):
        dx, dz, room = x - seeds[X, seed], z - seeds[Z, seed], size - seeds[_SIZE, seed]
        if growth * growth * (dx * dx + dz * dz) < room * abs(room):
            size = seeds[_SIZE, seed] + growth * math.sqrt(dx * dx + dz * dz)
    return size


@leaf
def _place_nodes(
    curve: np.ndarray,
    along: np.ndarray,
    sides: np.ndarray,
    seeds: np.ndarray,
    seed_count: int,
    fineness: float,
    marks: np.ndarray,
    nodes: np.ndarray,
    links: np.ndarray,
) -> int:
    """Returns the number of elements, or 0 if there is no room for them."""
    count = loop_start = 0
    for side in range(len(sides)):
        own, lengths = curve[sides[side, FIRST] : sides[side, LAST] + 1], along[sides[side, FIRST] :]
        marks[0], end, steps, stride = lengths[0], lengths[len(own) - 1], 0, 0.0
        while marks[steps] < end:
            if steps + 1 == len(marks):
                return 0
            # The size half a stride ahead, so that the elements do not depend on the direction of the walk.
            x, z = point_at(own, lengths, clamp(marks[steps] + stride / 2, 0.0, end))
            stride = _size_at(x, z, seeds, seed_count, fineness) / _STEPS
            marks[steps + 1], steps = marks[steps] + stride, steps + 1
        if not steps:
            continue
        whole = steps - (marks[steps] - end) / stride
        elements, start = int(whole / _STEPS) + 1, lengths[0]
        if count + elements > links.shape[1]:
            return 0
        for element in range(elements):
            place = whole * (element + 1) / elements
            step = int(place) if place < steps else steps - 1
            stop = marks[step] + (place - step) * (marks[step + 1] - marks[step])
            for node in range(2 * count, 2 * count + 2):
                nodes[LENGTH, node] = (start + stop) / 2 if node % 2 else start
                nodes[X, node], nodes[Z, node] = point_at(own, lengths, nodes[LENGTH, node])
            nodes[PLATE, count] = end - lengths[0] if sides[side, IS_LOADED] else 0.0
            links[0, count], links[1, count], start, count = 2 * count + 2, side, stop, count + 1
        if sides[side, CLOSES_LOOP]:
            links[0, count - 1], loop_start = 2 * loop_start, count
    return count
