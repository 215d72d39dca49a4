"""Kt and Kf by scikit-fem's curved quadratic triangles. It shares no code with the solver that it checks.

A body is a list of dense complex curves that join, end to start, into a closed boundary. Its plate
runs along x, with both ends centred on z = 0.
"""

from dataclasses import replace

import numpy as np
import skfem
from matplotlib.path import Path
from scipy.interpolate import griddata
from scipy.spatial import Delaunay, cKDTree
from skfem.models.elasticity import linear_elasticity

LAME, SHEAR = 0.6, 1.0


def xy(points):
    return np.column_stack([points.real, points.imag])


def mesh_body(curves, spots, finest, growth):
    """Elements of size `finest` at the spots, growing with the distance from them."""
    near = cKDTree(xy(np.asarray(spots)))

    def size(points):
        return finest + growth * near.query(xy(points))[0]

    rim = np.concatenate([_divide(curve, size) for curve in curves])
    corners, inside = rim[0::2], Path(xy(rim))
    inner = _quadtree(corners, size)
    inner = inner[inside.contains_points(xy(inner)) & (cKDTree(xy(rim)).query(xy(inner))[0] > 0.5 * size(inner))]
    points = np.concatenate([corners, inner])
    triangles = Delaunay(xy(points)).simplices
    a, b, c = points[triangles].T
    is_solid = np.abs(((b - a) / (c - a)).imag) > 1e-6
    triangles = triangles[is_solid & Path(xy(corners)).contains_points(xy((a + b + c) / 3))]
    mesh = skfem.MeshTri2.from_mesh(skfem.MeshTri(xy(points).T.copy(), triangles.T.copy()))
    edge = mesh.boundary_facets()
    low, high = np.sort(mesh.facets[:, edge], axis=0)
    assert len(edge) == len(corners), "the triangles do not follow the boundary"
    nodes = mesh.doflocs.copy()
    nodes[:, mesh.dofs.facet_dofs[0, edge]] = xy(rim[1::2][np.where(high - low == 1, low, high)]).T
    return replace(mesh, doflocs=nodes)


def _divide(curve, size):
    count = np.concatenate([[0], np.cumsum(np.abs(np.diff(curve)) / size(curve[1:]))])
    marks = np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1)
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(curve)))])
    ends = np.interp(marks, count, along)
    return np.interp(np.column_stack([ends[:-1], (ends[:-1] + ends[1:]) / 2]).ravel(), along, curve)


def _quadtree(rim, size):
    cells, side, done = np.array([rim.mean()]), 4 * np.abs(rim - rim.mean()).max(), []
    while len(cells):
        is_fine = side <= 1.3 * size(cells)
        done.append(cells[is_fine])
        cells, side = (
            (cells[~is_fine, None] + side / 4 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel(),
            side / 2,
        )
    return np.concatenate(done)


def _solved(mesh, thickness):
    """The basis, the displacements under tension and bending, and the x and z unknowns of each boundary edge."""
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=3)
    # FacetBasis cannot invert the mapping of very small curved elements, so the edges are worked by hand.
    edge = mesh.boundary_facets()
    first, last = mesh.facets[:, edge]
    along, up = np.stack([basis.nodal_dofs[:, first], basis.facet_dofs[:, edge], basis.nodal_dofs[:, last]], axis=1)
    x, z = basis.doflocs[:, along]
    outwards = 1.0 * (x > x.max() - 1e-6).all(axis=0) - (x < x.min() + 1e-6).all(axis=0)
    simpson = outwards * np.abs(z[2] - z[0]) * np.array([[1], [4], [1]]) / 6
    loads = np.zeros((basis.N, 2))
    np.add.at(loads, along, np.stack([simpson, simpson * 2 * z / thickness], axis=-1))
    free = np.setdiff1d(np.arange(basis.N), [along.flat[x.argmin()], up.flat[x.argmin()], up.flat[x.argmax()]])
    stiffness = linear_elasticity(LAME, SHEAR).assemble(basis)
    moved = np.zeros_like(loads)
    moved[free] = skfem.solve(stiffness[free][:, free], loads[free])
    return basis, moved, along, up


def surface_stress(mesh, thickness):
    """Boundary points, and the stress along the boundary there: (n, 2) for tension and bending."""
    basis, moved, along, up = _solved(mesh, thickness)
    x, z = basis.doflocs[:, along]
    gauss = np.array([[-1], [1]]) / np.sqrt(3)
    slope = np.hstack([gauss - 0.5, -2 * gauss, gauss + 0.5])
    strain = np.tensordot(slope, moved[along] + 1j * moved[up], 1) / (slope @ (x + 1j * z))[..., None]
    modulus = 4 * SHEAR * (LAME + SHEAR) / (LAME + 2 * SHEAR)
    return np.tile(x[1] + 1j * z[1], 2), modulus * strain.real.reshape(-1, 2)


def peaks(curves, thickness, spots, finest=0.02, growth=0.15, reach=1.5):
    """Kt in tension and bending within reach of each spot."""
    points, stress = surface_stress(mesh_body(curves, spots, finest, growth), thickness)
    return np.array([np.abs(stress[np.abs(points - spot) < reach]).max(axis=0) for spot in spots])


def inner_stress(mesh, thickness, points):
    """The largest principal stress at points of the metal: (n, tension and bending and reversed bending)."""
    basis, moved, _, _ = _solved(mesh, thickness)
    places, columns = np.asarray(basis.global_coordinates()).reshape(2, -1).T, []
    is_near = cKDTree(xy(points)).query(places)[0] < 0.5
    for case in (moved[:, 0], moved[:, 1], -moved[:, 1]):
        (xx, xz), (zx, zz) = basis.interpolate(case).grad.reshape(2, 2, -1)[..., is_near]
        columns.append((LAME + SHEAR) * (xx + zz) + SHEAR * np.hypot(xx - zz, xz + zx))
    return griddata(places[is_near], np.transpose(columns), xy(points))


def deep_peaks(curves, thickness, spots, depth=0.1, finest=0.012, growth=0.12, reach=1.0):
    """Kf in tension and bending near each spot. Bending stretches the side of the plate that the spot is on."""
    rim = np.concatenate([np.linspace(c[:-1], c[1:], 5, endpoint=False).T.ravel() for c in curves])
    steps = np.roll(rim, -1) - rim
    points = (rim - 1j * depth * np.exp(1j * np.angle(steps)))[np.abs(rim[:, None] - spots).min(axis=1) < reach]
    points = points[cKDTree(xy(rim)).query(xy(points))[0] > 0.999 * depth]
    stress = inner_stress(mesh_body(curves, spots, finest, growth), thickness, points)
    nearest = np.abs(points[:, None] - spots).argmin(axis=1)
    return np.array([stress[nearest == n].max(axis=0)[[0, 1 if spot.imag > 0 else 2]] for n, spot in enumerate(spots)])


def straight(start, end):
    return np.linspace(start, end, 400)


def plate_under(top, thickness, bottom=None):
    """Close curves that start and end on z = thickness / 2. `bottom` also runs from left to right."""
    half = 0.5j * thickness
    left, right = top[0][0].real - 4 * thickness, top[-1][-1].real + 4 * thickness
    under = [straight(right - half, left - half)]
    if bottom is not None:
        under = [straight(right - half, bottom[-1]), bottom[::-1], straight(bottom[0], left - half)]
    ends = [straight(top[-1][-1], right + half), straight(right + half, right - half)]
    return [straight(left + half, top[0][0]), *top, *ends, *under, straight(left - half, left + half)]


def t_joint(weld, spots, thickness, attachment):
    """The body with this fillet on both sides of an upright attachment, and the spots of both fillets."""
    front = np.concatenate([weld, straight(weld[-1], weld[-1] + 25j)[1:]])
    axis = 2 * front[-1].real + attachment
    back = (axis - front.conj())[::-1]
    return plate_under([front, straight(front[-1], back[0]), back], thickness), [*spots, *axis - spots.conj()]
