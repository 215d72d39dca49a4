"""Solve the boundary elements' equations by GMRES.

They are of the second kind, so a few dozen steps do, however fine the elements. Not LAPACK: elimination takes
several times as long, its own threads would fight ours, and their number would change the last digits.
"""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine

_TOLERANCE = 1e-6  # of the right-hand side; the stress is then within 0.01 %
_MOST_STEPS = 400  # a usual section needs 30, and a plate 100 times as long as thick about 200
CROSSED, STALLED = -1, -2


@routine
def displace(x: np.ndarray, z: np.ndarray, matrix: np.ndarray, loads: np.ndarray, moved: np.ndarray) -> int:
    """For each right-hand side, fill in the x and then the z of every node's displacement. Returns 0 or a fault."""
    own, turn = np.zeros((3, len(x))), np.empty(2 * len(x))
    if not _prepare(x, z, matrix, own, turn):
        return CROSSED
    basis, triangle = np.empty((_MOST_STEPS + 1, len(turn))), np.empty((_MOST_STEPS + 3, _MOST_STEPS + 1))
    for number in range(len(loads)):
        if not _iterate(matrix, own, turn, loads[number], basis, triangle, moved[number, : len(turn)]):
            return STALLED
    return 0


@leaf
def _prepare(x: np.ndarray, z: np.ndarray, matrix: np.ndarray, own: np.ndarray, turn: np.ndarray) -> bool:
    """Fill in each node's own terms and a rigid turn of unit length. False if the boundary crosses itself."""
    count = len(x)
    for moved in range(count):  # a rigid shift needs no force, at a corner too
        for part in range(3):
            for node in range(count):
                own[part, node] -= matrix[moved, part, node]
    middle_x = middle_z = squares = 0.0
    for node in range(count):
        middle_x, middle_z = middle_x + x[node] / count, middle_z + z[node] / count
        squares += x[node] * x[node] + z[node] * z[node]
    size = math.sqrt(squares - count * (middle_x * middle_x + middle_z * middle_z))
    for node in range(count):
        turn[node], turn[count + node] = (middle_z - z[node]) / size, (x[node] - middle_x) / size
        # The trace is the angle of the metal round the node, over π. Past a crossing it is off by 2.
        if not 0 < own[0, node] + own[2, node] < 2:
            return False
    return True


@leaf
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@leaf
def _add(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@leaf
def _multiply(matrix: np.ndarray, own: np.ndarray, turn: np.ndarray, moved: np.ndarray, out: np.ndarray) -> None:
    """Resisting the three rigid motions makes the matrix regular. The loads balance, so that adds no stress."""
    count = len(matrix)
    us, ws, along, up = moved[:count], moved[count:], out[:count], out[count:]
    shift = lift = 0.0
    for node in range(count):
        shift, lift = shift + us[node] / (2 * count), lift + ws[node] / (2 * count)
    for node in range(count):
        along[node] = own[0, node] * us[node] + own[1, node] * ws[node] + shift
        up[node] = own[1, node] * us[node] + own[2, node] * ws[node] + lift
    _add(out, _dot(turn, moved) / 2, turn)
    for element in range(count // 2):
        a, b = 2 * element, 2 * element + 1
        ua, wa, ub, wb = us[a], ws[a], us[b], ws[b]
        for node in range(count):
            xx_a, xz_a, zz_a = matrix[a, 0, node], matrix[a, 1, node], matrix[a, 2, node]
            xx_b, xz_b, zz_b = matrix[b, 0, node], matrix[b, 1, node], matrix[b, 2, node]
            along[node] += xx_a * ua + xz_a * wa + xx_b * ub + xz_b * wb
            up[node] += xz_a * ua + zz_a * wa + xz_b * ub + zz_b * wb


@leaf
def _iterate(
    matrix: np.ndarray,
    own: np.ndarray,
    turn: np.ndarray,
    load: np.ndarray,
    basis: np.ndarray,
    triangle: np.ndarray,
    moved: np.ndarray,
) -> int:
    """Returns the number of steps, or 0 if they did not suffice. `basis` and `triangle` are room to work in."""
    cosines, sines, rest = triangle[-3], triangle[-2], triangle[-1]
    rest[0] = size = math.sqrt(_dot(load, load))
    for index in range(len(load)):
        basis[0, index], moved[index] = load[index] / size, 0.0
    for step in range(_MOST_STEPS):
        new, column = basis[step + 1], triangle[step]
        _multiply(matrix, own, turn, basis[step], new)
        for old in range(step + 1):
            column[old] = _dot(basis[old], new)
            _add(new, -column[old], basis[old])
        length = math.sqrt(_dot(new, new))
        for index in range(len(new)):
            new[index] /= length
        for old in range(step):
            upper, lower = column[old], column[old + 1]
            column[old] = cosines[old] * upper + sines[old] * lower
            column[old + 1] = cosines[old] * lower - sines[old] * upper
        pivot = math.sqrt(column[step] * column[step] + length * length)
        cosines[step], sines[step], column[step] = column[step] / pivot, length / pivot, pivot
        rest[step], rest[step + 1] = cosines[step] * rest[step], -sines[step] * rest[step]
        if abs(rest[step + 1]) < _TOLERANCE * size:
            for back in range(step + 1):
                old = step - back
                share = rest[old] / triangle[old, old]
                _add(rest[:old], -share, triangle[old])
                _add(moved, share, basis[old])
            return step + 1
    return 0
