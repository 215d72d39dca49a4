"""Mesh the flat ends of a closed specimen."""

import numpy as np

_JITTER = 0.2  # of the spacing
_RIM_GAP = 0.7  # spacings between the rim and the inner points, so that every edge of the rim is in the mesh
_SLIVER_MM2 = 1e-9  # Qhull covers a straight stretch of the hull with triangles of no area


def fill_polygon(rim: np.ndarray, spacing: float, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Points inside a polygon of complex corners, and anticlockwise triangles of the corners, then those points."""
    from scipy.spatial import Delaunay, KDTree

    x, z = (np.arange(part.min(), part.max(), spacing) for part in (rim.real, rim.imag))
    inner = (x + 1j * z[:, None]).ravel()
    inner += spacing * random.uniform(-_JITTER, _JITTER, 2 * len(inner)).view(complex)
    inner = inner[_inside(rim, inner) & (KDTree(_pairs(rim)).query(_pairs(inner))[0] > _RIM_GAP * spacing)]
    points = np.concatenate([rim, inner])
    faces = Delaunay(_pairs(points)).simplices
    a, b, c = points[faces].T
    return inner, faces[(((b - a).conj() * (c - a)).imag > _SLIVER_MM2) & _inside(rim, (a + b + c) / 3)]


def _pairs(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=1)


def _inside(rim: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A ray to the right crosses the rim an odd number of times. Sorting lets each edge visit only its own band."""
    order = np.argsort(points.imag)
    heights, inside = points.imag[order], np.zeros(len(points), bool)
    for start, end in zip(rim, np.roll(rim, 1), strict=True):
        low, high = np.searchsorted(heights, sorted((start.imag, end.imag)))
        band = order[low:high]
        inside[band] ^= ((end - start).conjugate() * (points[band] - start)).imag * (end - start).imag > 0
    return inside
