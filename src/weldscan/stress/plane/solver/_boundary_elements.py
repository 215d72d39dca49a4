"""Quadratic boundary elements for a plane body that is pulled or bent at its two ends.

With only tractions given, the stress does not depend on the elastic constants. So the material is
incompressible, which makes the traction kernel bounded, and has a modulus of 1, which makes the
strain along a free surface its stress.

Element e runs through nodes 2e, 2e + 1 and lasts[e], with the air on its left. plates[e] is the plate's thickness
for an element of a loaded end, else 0. Lengths are in nominal thicknesses, and the plates' mid-plane is z = 0.
"""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine

GAUSS_POINTS = np.array([-0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526])
GAUSS_WEIGHTS = np.array([0.3478548451374538, 0.6521451548625461, 0.6521451548625461, 0.3478548451374538])
_SHAPES = np.array([GAUSS_POINTS * (GAUSS_POINTS - 1) / 2, 1 - GAUSS_POINTS**2, GAUSS_POINTS * (GAUSS_POINTS + 1) / 2])
_FAR = 2.6  # half-lengths from an element's middle: beyond it, four Gauss points are good to about 1e-5
_STRIDE = 0.7  # of the distance to a nearer node: the pieces that are as good
_LEAST_STRIDE = 1e-4  # of half an element: ends the approach to a node on the element itself


@routine
def assemble(
    x: np.ndarray, z: np.ndarray, lasts: np.ndarray, plates: np.ndarray, care: float
) -> tuple[np.ndarray, np.ndarray]:
    """Somigliana's identity at each node, but for the node's own terms. `care` makes the integration finer.

    Returns the matrix as (moved node, xx xz zz, node), in single precision so that it stays in the processor's
    cache; and the right-hand sides as (tension and bending, x and z of all nodes).
    """
    matrix, loads = np.zeros((len(x), 3, len(x)), np.float32), np.zeros((2, 2 * len(x)))
    _add_elements(x, z, lasts, plates, care, np.empty((3, len(GAUSS_POINTS), len(x))), matrix, loads)
    return matrix, loads


@leaf
def _add_elements(
    x: np.ndarray,
    z: np.ndarray,
    lasts: np.ndarray,
    plates: np.ndarray,
    care: float,
    terms: np.ndarray,
    matrix: np.ndarray,
    loads: np.ndarray,
) -> None:
    """The far nodes of an element are done together, in loops that compile to vector instructions."""
    for element in range(len(lasts)):
        first, middle, last = own = (2 * element, 2 * element + 1, lasts[element])
        x0, x1, x2 = x[middle], (x[last] - x[first]) / 2, (x[last] + x[first]) / 2 - x[middle]
        z0, z1, z2 = z[middle], (z[last] - z[first]) / 2, (z[last] + z[first]) / 2 - z[middle]
        near = math.inf if plates[element] > 0 else _FAR * _FAR * care * care * (x1 * x1 + z1 * z1)
        for point in range(4):
            at, weight = GAUSS_POINTS[point], GAUSS_WEIGHTS[point] / math.pi
            px, pz = x0 + at * (x1 + at * x2), z0 + at * (z1 + at * z2)
            nx, nz = -(z1 + 2 * at * z2) * weight, (x1 + 2 * at * x2) * weight
            for node in range(len(x)):
                rx, rz = px - x[node], pz - z[node]
                square = rx * rx + rz * rz
                traction = -(rx * nx + rz * nz) / (square * square)
                terms[0, point, node] = traction * rx * rx
                terms[1, point, node] = traction * rx * rz
                terms[2, point, node] = traction * rz * rz
        for node in range(len(x)):
            dx, dz = x0 - x[node], z0 - z[node]
            if dx * dx + dz * dz < near:
                for point in range(4):
                    terms[0, point, node] = terms[1, point, node] = terms[2, point, node] = 0.0
                _add_near((dx, x1, x2, dz, z1, z2), own, node, z[node], plates[element], care, matrix, loads)
        for shape in range(3):
            moved = own[shape]
            a, b, c, d = _SHAPES[shape, 0], _SHAPES[shape, 1], _SHAPES[shape, 2], _SHAPES[shape, 3]
            for part in range(3):
                for node in range(len(x)):
                    early = a * terms[part, 0, node] + b * terms[part, 1, node]
                    matrix[moved, part, node] += early + c * terms[part, 2, node] + d * terms[part, 3, node]


@leaf
def _add_near(
    parabola: tuple[float, float, float, float, float, float],
    own: tuple[int, int, int],
    node: int,
    level: float,
    plate: float,
    care: float,
    matrix: np.ndarray,
    loads: np.ndarray,
) -> None:
    """Add one element to one node, in strides that shorten near it. `parabola` is the element as seen from there."""
    x0, x1, x2, z0, z1, z2 = parabola
    is_smooth = plate == 0 and (node == own[0] or node == own[1] or node == own[2])
    # The moments of each part of the kernel, from which the three shape functions follow.
    xx0 = xx1 = xx2 = xz0 = xz1 = xz2 = zz0 = zz1 = zz2 = 0.0
    start = -1.0
    while start < 1:
        rx, rz = x0 + start * (x1 + start * x2), z0 + start * (z1 + start * z2)
        reach = 1.0 if is_smooth else _STRIDE / care * math.sqrt((rx * rx + rz * rz) / (x1 * x1 + z1 * z1))
        reach = reach if reach > _LEAST_STRIDE else _LEAST_STRIDE
        half = (reach if reach < 1 - start else 1 - start) / 2
        for point in range(4):
            at, weight = start + half * (1 + GAUSS_POINTS[point]), half * GAUSS_WEIGHTS[point] / math.pi
            rx, rz = x0 + at * (x1 + at * x2), z0 + at * (z1 + at * z2)
            nx, nz = -(z1 + 2 * at * z2) * weight, (x1 + 2 * at * x2) * weight
            inverse = 1 / (rx * rx + rz * rz)
            traction = -(rx * nx + rz * nz) * inverse * inverse
            xx, xz, zz = traction * rx * rx, traction * rx * rz, traction * rz * rz
            xx0, xx1, xx2 = xx0 + xx, xx1 + xx * at, xx2 + xx * at * at
            xz0, xz1, xz2 = xz0 + xz, xz1 + xz * at, xz2 + xz * at * at
            zz0, zz1, zz2 = zz0 + zz, zz1 + zz * at, zz2 + zz * at * at
            if plate > 0:
                pull, bend = nx / plate, 2 * nx * (rz + level) / (plate * plate * plate)
                along, up = rx * rx * inverse + math.log(inverse) / 2, rx * rz * inverse
                loads[0, node] += along * pull
                loads[1, node] += along * bend
                loads[0, len(matrix) + node] += up * pull
                loads[1, len(matrix) + node] += up * bend
        start += reach
    moments = ((xx0, xx1, xx2), (xz0, xz1, xz2), (zz0, zz1, zz2))
    for part in range(3):
        whole, linear, square = moments[part]
        matrix[own[0], part, node] += (square - linear) / 2
        matrix[own[1], part, node] += whole - square
        matrix[own[2], part, node] += (square + linear) / 2
