"""The stress inside the metal, from Cauchy's integrals of Muskhelishvili's potentials round the boundary.

With the boundary's displacement u and resultant force f, dφ = (du + 2 df) / 4 for the material of the elements.
Their kernels fall off only as 1/r, so points close under the surface are cheap.
"""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import clamp
from weldscan.stress.plane.solver._boundary_elements import GAUSS_POINTS, GAUSS_WEIGHTS

_PIECE = 1.5  # of the distance to the nearest point: four Gauss points on such a piece are good to 0.03 %
_MOST_PIECES = 200  # of one element
_CLEARANCE = 0.95  # of the depth; the elements do not follow the curve exactly
_X, _Z, _PHI_X, _PHI_Z, _PSI_X, _PSI_Z = range(6)


@routine
def largest_principal(
    x: np.ndarray,
    z: np.ndarray,
    lasts: np.ndarray,
    plates: np.ndarray,
    moved: np.ndarray,
    is_bending: bool,
    points: np.ndarray,
    signs: np.ndarray,
    depth: float,
    stress: np.ndarray,
) -> None:
    """Fill it in at each point, under the load times that point's sign; -inf where the boundary is within `depth`."""
    pieces = np.empty(len(lasts), np.int64)
    sources = np.empty((6, len(GAUSS_POINTS) * _count_pieces(x, z, lasts, points, depth, pieces)))
    _place_sources(x, z, lasts, plates, moved, is_bending, pieces, sources)
    _sum_sources(sources, points, _CLEARANCE * depth, signs, stress)


@routine
def _count_pieces(
    x: np.ndarray, z: np.ndarray, lasts: np.ndarray, points: np.ndarray, depth: float, pieces: np.ndarray
) -> int:
    count, total = len(lasts), 0
    chords, least = np.empty((5, count)), np.empty(count)
    for element in range(count):
        dx, dz = x[lasts[element]] - x[2 * element], z[lasts[element]] - z[2 * element]
        chords[0, element], chords[1, element], least[element] = x[2 * element], z[2 * element], math.inf
        chords[2, element], chords[3, element], chords[4, element] = dx, dz, 1 / (dx * dx + dz * dz)
    for point in points:
        for element in range(count):  # innermost, so that it compiles to vector instructions
            rx, rz = point.real - chords[0, element], point.imag - chords[1, element]
            share = clamp((rx * chords[2, element] + rz * chords[3, element]) * chords[4, element], 0.0, 1.0)
            rx, rz = rx - share * chords[2, element], rz - share * chords[3, element]
            least[element] = min(least[element], rx * rx + rz * rz)
    for element in range(count):
        wanted = 1 / (_PIECE * math.sqrt(chords[4, element] * max(least[element], depth * depth)))
        pieces[element] = int(wanted) + 1 if wanted < _MOST_PIECES else _MOST_PIECES
        total += pieces[element]
    return total


@leaf
def _place_sources(
    x: np.ndarray,
    z: np.ndarray,
    lasts: np.ndarray,
    plates: np.ndarray,
    moved: np.ndarray,
    is_bending: bool,
    pieces: np.ndarray,
    sources: np.ndarray,
) -> None:
    """At each Gauss point: its place, dφ, and the conjugate of df - dφ."""
    us, ws, source = moved[: len(x)], moved[len(x) :], 0
    for element in range(len(lasts)):
        a, b, c, plate = 2 * element, 2 * element + 1, lasts[element], plates[element]
        for place in range(4 * pieces[element]):
            at = (2 * (place // 4) + 1 + GAUSS_POINTS[place % 4]) / pieces[element] - 1
            weight = GAUSS_WEIGHTS[place % 4] / pieces[element]
            na, nb, nc = at * (at - 1) / 2, 1 - at * at, at * (at + 1) / 2
            da, db, dc = (at - 0.5) * weight, -2 * at * weight, (at + 0.5) * weight
            level, force = na * z[a] + nb * z[b] + nc * z[c], 0.0
            if plate > 0:
                force = (da * z[a] + db * z[b] + dc * z[c]) / plate * (2 * level / (plate * plate) if is_bending else 1)
            phi_x = (da * us[a] + db * us[b] + dc * us[c]) / 4
            phi_z = (da * ws[a] + db * ws[b] + dc * ws[c]) / 4 + force / 2
            sources[_X, source], sources[_Z, source] = na * x[a] + nb * x[b] + nc * x[c], level
            sources[_PHI_X, source], sources[_PHI_Z, source] = phi_x, phi_z
            sources[_PSI_X, source], sources[_PSI_Z, source] = -phi_x, phi_z - force
            source += 1


@leaf
def _sum_sources(
    sources: np.ndarray, points: np.ndarray, clearance: float, signs: np.ndarray, stress: np.ndarray
) -> None:
    for index in range(len(points)):
        px, pz = points[index].real, points[index].imag
        mean = shear_x = shear_z = too_near = 0.0
        for source in range(sources.shape[1]):
            rx, rz = sources[_X, source] - px, sources[_Z, source] - pz
            square = rx * rx + rz * rz
            too_near += 1.0 if square < clearance * clearance else 0.0
            ix, iz = rx / square, -rz / square  # 1 / r
            ax = sources[_PHI_X, source] * ix - sources[_PHI_Z, source] * iz  # dφ / r
            az = sources[_PHI_X, source] * iz + sources[_PHI_Z, source] * ix
            bx = sources[_PSI_X, source] - (ax * rx + az * rz)
            bz = sources[_PSI_Z, source] - (az * rx - ax * rz)
            mean, shear_x, shear_z = mean - az, shear_x + bx * ix - bz * iz, shear_z + bx * iz + bz * ix
        largest = (signs[index] * mean + math.sqrt(shear_x * shear_x + shear_z * shear_z) / 2) / math.pi
        stress[index] = -math.inf if too_near else largest
