"""Read Kt and Kf off the stress at a mesh's nodes."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import LinearNDInterpolator

from weldscan.stress.solid._mesh import SolidMesh

_SHARES = np.linspace(0, 1, 8, endpoint=False)  # of each edge of the surface
_LATTICE = np.array([(a, b, 5 - a - b) for a in range(6) for b in range(6 - a)]) / 5  # of each triangle near it


class Peak(NamedTuple):
    value: float
    point: complex
    along: float


def largest_principal(stress: np.ndarray) -> np.ndarray:
    return np.linalg.eigvalsh(stress)[..., -1]


def surface_peaks(mesh: SolidMesh, stress: np.ndarray, planes: np.ndarray) -> list[Peak]:
    """In each of the given planes. `stress` has a value at each place of `mesh.planes`."""
    curves, values = _along_edges(mesh.planes[:, mesh.toe]), _along_edges(stress[:, mesh.toe])
    return [Peak(values[plane].max(), curves[plane, values[plane].argmax()], mesh.along[plane]) for plane in planes]


def buried_peaks(mesh: SolidMesh, stress: np.ndarray, planes: np.ndarray, depth: float) -> list[Peak]:
    """The same, among the points that lie `depth` under the surface."""
    curves = _along_edges(mesh.planes[:, mesh.toe])
    steps = np.gradient(curves, axis=1)
    normals = 1j * steps / np.abs(steps)
    # Where the surface slopes along the weld, the nearest point of it lies outside the plane.
    depths = depth * np.hypot(1, (np.gradient(curves, mesh.along, axis=0) / normals).real)
    shapes = np.hstack([_LATTICE * (2 * _LATTICE - 1), 4 * _LATTICE * np.roll(_LATTICE, -1, axis=1)]).T
    peaks = []
    for plane in planes:
        buried = curves[plane] - depths[plane] * normals[plane]
        clearance = np.abs(buried[:, None] - curves[plane]) / depths[plane]
        buried = buried[clearance.min(axis=1) >= min(0.97, clearance.min(axis=1).max())]
        corners = mesh.planes[plane, mesh.triangles]
        is_near = np.abs(corners[:, 0, None] - buried).min(axis=1) < 1.5 * np.abs(corners - corners[:, :1]).max(axis=1)
        lattice = (corners[is_near] @ shapes).ravel()
        field = LinearNDInterpolator(
            (lattice.real, lattice.imag), (stress[plane, mesh.triangles[is_near]] @ shapes).ravel()
        )
        values = field(buried.real, buried.imag)
        peaks.append(Peak(np.nanmax(values), buried[np.nanargmax(values)], mesh.along[plane]))
    return peaks


def _along_edges(nodal: np.ndarray) -> np.ndarray:
    """Values at corner, middle, corner and so on, as the elements interpolate them."""
    first, middle, last = nodal[:, :-2:2, None], nodal[:, 1::2, None], nodal[:, 2::2, None]
    t = _SHARES
    return (first * (1 - t) * (1 - 2 * t) + middle * 4 * t * (1 - t) + last * t * (2 * t - 1)).reshape(len(nodal), -1)
