"""Quadratic boundary elements for a plane body that is pulled or bent at its two ends.

With only tractions given, the stress does not depend on the elastic constants. So the material is
incompressible, which makes the traction kernel bounded, and has a modulus of 1, which makes the
strain along a free surface its stress.

Element e runs through nodes 2e, 2e + 1 and 2e + 2, clockwise round the body; the last ends at node 0.
Lengths are in units of the nominal plate's thickness, and the plates' mid-plane is z = 0.
"""

import math

import numpy as np

from weldscan._compiled.jit import kernel, routine
from weldscan.stress.plane.solver._lu import eliminate

STRESS_POINTS = np.array([-1.0, 1.0]) / math.sqrt(3)
"""Where in an element, from -1 to 1, the strain is most accurate."""

_GAUSS_POINTS = (-0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526)
_GAUSS_WEIGHTS = (0.3478548451374538, 0.6521451548625461, 0.6521451548625461, 0.3478548451374538)
_STRIDE = 0.5  # of the distance to the node: four Gauss points then integrate a piece to about 1e-8
_LEAST_STRIDE = 1e-5  # of half an element: ends the approach to a node on the element itself


def surface_stress(nodes: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Stress along the surface over nominal stress: (elements, STRESS_POINTS, tension and bending).

    `ends` holds, for each element of a loaded end, the thickness of that plate; for the others 0.
    """
    x, z = np.ascontiguousarray(nodes.real), np.ascontiguousarray(nodes.imag)
    system = np.zeros((2 * len(nodes), 2 * len(nodes) + 2))
    _assemble(x, z, ends, system)
    turn = 1j * (nodes - nodes.mean()) / nodes.std()
    _hold_still(np.column_stack([turn.real, turn.imag]).ravel(), system)
    eliminate(system)
    displacement = system[0::2, -2:] + 1j * system[1::2, -2:]
    return (_derivative(displacement) / _derivative(nodes[:, None])).real


def _derivative(values: np.ndarray) -> np.ndarray:
    first, middle, last = values[0::2, None], values[1::2, None], np.roll(values[0::2, None], -1, axis=0)
    return (last - first) / 2 + (first + last - 2 * middle) * STRESS_POINTS[:, None]


@kernel
def _assemble(x: np.ndarray, z: np.ndarray, ends: np.ndarray, system: np.ndarray) -> None:
    """Somigliana's identity at each node: two rows, with the two loads in the last two columns."""
    for node in range(len(x)):
        along, up = system[2 * node], system[2 * node + 1]
        for element in range(len(ends)):
            _integrate(x, z, node, element, ends[element], along, up)
        _balance(along, node)
        _balance(up, node)


@routine
def _integrate(
    x: np.ndarray, z: np.ndarray, node: int, element: int, plate: float, along: np.ndarray, up: np.ndarray
) -> None:
    """Add one element to one node's rows, in strides that shorten near the node."""
    first, middle, last = 2 * element, 2 * element + 1, (2 * element + 2) % len(x)
    x0, x1, x2 = x[middle] - x[node], (x[last] - x[first]) / 2, (x[last] + x[first]) / 2 - x[middle]
    z0, z1, z2 = z[middle] - z[node], (z[last] - z[first]) / 2, (z[last] + z[first]) / 2 - z[middle]
    is_smooth = plate == 0 and (node == first or node == middle or node == last)  # noqa: SIM109
    start = -1.0
    while start < 1:
        rx, rz = x0 + start * (x1 + start * x2), z0 + start * (z1 + start * z2)
        reach = 1.0 if is_smooth else _STRIDE * math.sqrt((rx * rx + rz * rz) / (x1 * x1 + z1 * z1))
        half = min(max(reach, _LEAST_STRIDE), 1 - start) / 2
        for point in range(4):
            at, weight = start + half * (1 + _GAUSS_POINTS[point]), half * _GAUSS_WEIGHTS[point] / math.pi
            rx, rz = x0 + at * (x1 + at * x2), z0 + at * (z1 + at * z2)
            nx, nz = -(z1 + 2 * at * z2) * weight, (x1 + 2 * at * x2) * weight
            inverse = 1 / (rx * rx + rz * rz)
            xx, xz, zz = rx * rx * inverse, rx * rz * inverse, rz * rz * inverse
            traction = -(rx * nx + rz * nz) * inverse
            _add(along, up, first, traction * at * (at - 1) / 2, xx, xz, zz)
            _add(along, up, middle, traction * (1 - at * at), xx, xz, zz)
            _add(along, up, last, traction * at * (at + 1) / 2, xx, xz, zz)
            if plate > 0:
                pull, bend = nx / plate, 2 * nx * (rz + z[node]) / (plate * plate * plate)
                shift = xx + math.log(inverse) / 2
                along[-2] += shift * pull
                along[-1] += shift * bend
                up[-2] += xz * pull
                up[-1] += xz * bend
        start += max(2 * half, _LEAST_STRIDE)


@routine
def _add(along: np.ndarray, up: np.ndarray, node: int, share: float, xx: float, xz: float, zz: float) -> None:
    along[2 * node] += share * xx
    along[2 * node + 1] += share * xz
    up[2 * node] += share * xz
    up[2 * node + 1] += share * zz


@routine
def _balance(row: np.ndarray, node: int) -> None:
    """A rigid shift needs no force, which gives the node's own terms, at a corner too."""
    for direction in range(2):
        total = 0.0
        for column in range(direction, len(row) - 2, 2):
            total += row[column]
        row[2 * node + direction] -= total


@kernel
def _hold_still(turn: np.ndarray, system: np.ndarray) -> None:
    """Make the matrix regular by resisting the three rigid motions. The loads balance, so no stress is added."""
    count = len(turn)
    for row in range(count):
        for column in range(count):
            system[row, column] += (1 - ((row ^ column) & 1) + turn[row] * turn[column]) / count


@kernel
def crosses_itself(x: np.ndarray, z: np.ndarray) -> bool:
    """Whether two sides of a closed polygon cut each other."""
    count = len(x)
    for a in range(count):
        b = (a + 1) % count
        for c in range(a + 2, count if a else count - 1):
            d = (c + 1) % count
            if _separates(x, z, a, b, c, d) and _separates(x, z, c, d, a, b):
                return True
    return False


_IN_LINE = 1e-12  # a doubled triangle area that is only rounding


@routine
def _separates(x: np.ndarray, z: np.ndarray, a: int, b: int, c: int, d: int) -> bool:
    dx, dz = x[b] - x[a], z[b] - z[a]
    one, other = dx * (z[c] - z[a]) - dz * (x[c] - x[a]), dx * (z[d] - z[a]) - dz * (x[d] - x[a])
    return min(one, other) < -_IN_LINE and max(one, other) > _IN_LINE
