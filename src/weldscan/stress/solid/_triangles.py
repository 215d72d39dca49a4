"""Fill a polygon with triangles that grow with the distance from its short edges."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay

_LARGEST_CIRCLE, _CLEARANCE = (
    0.72,
    0.55,
)  # of the wanted size: a triangle's circumradius; a new point's distance to others
_MOST_ROUNDS = 60


class Folded(Exception):
    """The surface changes so abruptly that elements turn inside out."""


def sizes_at(points: np.ndarray, sources: np.ndarray, sizes: np.ndarray, growth: float) -> np.ndarray:
    return (sizes + growth * np.abs(points[:, None] - sources)).min(axis=1)


def triangulate(border: np.ndarray, growth: float) -> tuple[np.ndarray, np.ndarray]:
    """Complex vertices, the border's first, and anticlockwise triangles. Each round splits the large ones."""
    middles, lengths = (border + np.roll(border, -1)) / 2, np.abs(np.roll(border, -1) - border)
    vertices = border
    for _ in range(_MOST_ROUNDS):
        corners = vertices[_inner_triangles(vertices, border)]
        centres = _circumcentres(corners)
        wanted = sizes_at(centres, middles, lengths, growth)
        excess = np.abs(centres - corners[:, 0]) / wanted
        # A point inside the circle on a border edge could cut that edge.
        is_free = _inside(centres, border) & (np.abs(centres[:, None] - middles) > _CLEARANCE * lengths).all(axis=1)
        count = len(vertices)
        for index in sorted(np.flatnonzero(is_free & (excess > _LARGEST_CIRCLE)), key=lambda index: wanted[index]):
            if np.abs(vertices - centres[index]).min() > _CLEARANCE * wanted[index]:
                vertices = np.append(vertices, centres[index])
        if len(vertices) == count:
            break
    triangles = _inner_triangles(vertices, border)
    if len(triangles) != 2 * len(vertices) - len(border) - 2:
        raise Folded
    return vertices, triangles


def dragged(vertices: np.ndarray, triangles: np.ndarray, borders: np.ndarray) -> np.ndarray:
    """The vertices for each of several moved borders. Small triangles are the stiffest, so they keep their shape."""
    corners = vertices[triangles]
    edges = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
    stiffness = (edges[:, :, None] * edges[:, None].conj()).real / areas(corners)[:, None, None] ** 1.8
    where = np.broadcast_arrays(triangles[:, :, None], triangles[:, None])
    matrix = sparse.csc_array((stiffness.ravel(), (where[0].ravel(), where[1].ravel())), dtype=complex)
    count = borders.shape[1]
    inner = splu(matrix[count:, count:]).solve(-(matrix[count:, :count] @ (borders - vertices[:count]).T))
    return np.hstack([borders, vertices[count:] + inner.T])


def areas(corners: np.ndarray) -> np.ndarray:
    return ((corners[..., 1] - corners[..., 0]).conj() * (corners[..., 2] - corners[..., 0])).imag / 2


def _inner_triangles(vertices: np.ndarray, border: np.ndarray) -> np.ndarray:
    """A far frame round the polygon keeps its straight edges off the hull, where they would leave slivers."""
    frame = vertices.mean() + 3 * np.abs(vertices - vertices.mean()).max() * 1j ** np.arange(4)
    points = np.concatenate([vertices, frame])
    triangles = Delaunay(np.column_stack([points.real, points.imag])).simplices
    return triangles[_inside(points[triangles].mean(axis=1), border) & (triangles < len(vertices)).all(axis=1)]


def _circumcentres(corners: np.ndarray) -> np.ndarray:
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return corners[:, 0] + (np.abs(a) ** 2 * b - np.abs(b) ** 2 * a) / (a.conj() * b - a * b.conj())


def _inside(points: np.ndarray, border: np.ndarray) -> np.ndarray:
    rays = border - points[:, None]
    return np.abs(np.angle(np.roll(rays, -1, axis=1) * rays.conj()).sum(axis=1)) > np.pi
