"""Solve the boundary elements' equations of a body with holes.

For incompressible metal they cannot tell an empty hole from one under pressure, and in a slit hardly that the pressure
is even. So each element of a hole gains an equation which says that the air before it has none. The two faces of a
slit also make the equations too nearly alike for iteration: they are eliminated instead.
"""

import numpy as np

from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane.solver._boundary_elements import GAUSS_POINTS, GAUSS_WEIGHTS

CARE = 3.0  # times the usual fineness of integration: a slit magnifies its errors ten thousand times

_SHEAR_MODULUS = 0.25  # of the metal whose strain along a free surface is its stress
_NEAR = 5.0  # element lengths; within it, the pressure is integrated in pieces
_PIECES = 24
_SHARE = -0.1  # of the pressure's equation that is added to a node's own; the stress hardly depends on it


def displacements_round_holes(
    nodes: np.ndarray, lasts: np.ndarray, plates: np.ndarray, matrix: np.ndarray, loads: np.ndarray, first: int
) -> np.ndarray:
    """For each load, the x and then the z of every displacement. The holes' elements are those from `first` on."""
    own = -matrix.sum(axis=0, dtype=float)  # a rigid shift needs no force
    if not (np.abs(own[0] + own[2] - 1) < 1).all():  # the trace is the angle of the metal round the node, over π
        raise Unsolvable("its outline cuts itself or the root (check the thickness)")
    xx, xz, zz = (matrix[:, part].T + np.diag(own[part]) for part in range(3))
    rigid = _stacked(
        np.array([np.ones_like(nodes), np.full_like(nodes, 1j), 1j * (nodes - nodes.mean()) / nodes.std()])
    )
    system, known = np.block([[xx, xz], [xz, zz]]) + rigid.T @ rigid / len(nodes), loads.T.copy()
    elements = np.column_stack([np.arange(0, len(nodes), 2), np.arange(1, len(nodes), 2), lasts])
    rows, works = _pressures(nodes, elements, plates, first)
    outward = _SHARE * 1j * (nodes[elements[first:, 2]] - nodes[elements[first:, 0]])
    for node, weight in zip(elements[first:].T, (0.5, 1.0, 0.5), strict=True):
        for equation, part in ((node, outward.real), (node + len(nodes), outward.imag)):
            system[equation] += weight * part[:, None] * rows
            known[equation] += weight * part[:, None] * works
    return np.linalg.solve(system, known).T


def _pressures(
    nodes: np.ndarray, elements: np.ndarray, plates: np.ndarray, first: int
) -> tuple[np.ndarray, np.ndarray]:
    """Betti's theorem with a flow 1/r out of a point before each element, on which a pressure there would do work.

    Returns the work of each flow's tractions on every displacement, and that of either load on the flow.
    """
    middles, chords = nodes[elements[:, 1]], nodes[elements[:, 2]] - nodes[elements[:, 0]]
    lengths = np.abs(chords)
    source, near = np.nonzero(np.abs(middles[first:, None] - middles) < _NEAR * lengths + lengths[first:, None] / 2)
    fine_points, fine_normals, fine_shapes = _quadrature(nodes[elements[near]], _PIECES)
    # Each source lies midway across a slit, or half an element before the surface where there is more room.
    outward, clearance = 1j * chords[first:] / lengths[first:], lengths[first:] / 2
    seen = (fine_points - middles[first:][source, None]) / outward[source, None]
    np.minimum.at(clearance, source, (np.abs(seen) ** 2 / (2 * seen.real.clip(1e-12))).min(axis=1))
    sources = middles[first:] + clearance * outward
    points, normals, shapes = _quadrature(nodes[elements], 1)
    terms = (normals / (points - sources[:, None, None]) ** 2) @ shapes
    terms[source, near] = (fine_normals / (fine_points - sources[source, None]) ** 2) @ fine_shapes
    rows = np.zeros((len(sources), len(nodes)), complex)
    for corner in range(3):
        rows[:, elements[:, corner]] -= 2 * _SHEAR_MODULUS * terms[..., corner].conj()
    rows[np.arange(len(sources)), elements[first:, 1]] -= rows.sum(axis=1)
    ends, plate = plates > 0, plates[plates > 0, None]
    pulled = normals[ends].real / plate * (1 / (points[ends] - sources[:, None, None])).real
    works = np.stack([pulled, pulled * 2 * points[ends].imag / plate**2], axis=1)
    return _stacked(rows), works.sum(axis=(2, 3))


def _quadrature(corners: np.ndarray, pieces: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of elements given by their three nodes: Gauss points, the weighted normals there, and the shape functions."""
    at = ((2 * np.arange(pieces)[:, None] + 1 + GAUSS_POINTS) / pieces - 1).reshape(-1, 1)
    shapes = np.hstack([at * (at - 1) / 2, 1 - at**2, at * (at + 1) / 2])
    slopes = np.hstack([at - 0.5, -2 * at, at + 0.5]) * np.tile(GAUSS_WEIGHTS, pieces)[:, None] / pieces
    return corners @ shapes.T, 1j * corners @ slopes.T, shapes


def _stacked(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values.real, values.imag], axis=-1)
