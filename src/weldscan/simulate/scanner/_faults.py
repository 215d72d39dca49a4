"""What real scanners do to a surface: they blur it, add noise that is smooth, and thin the mesh."""

from collections.abc import Callable

import numpy as np

_BLUR_NODES = np.linspace(-3.6, 3.6, 19)  # standard deviations; close enough to round a sharp corner smoothly
_BLUR_WEIGHTS = np.exp(-(_BLUR_NODES**2) / 2) / np.exp(-(_BLUR_NODES**2) / 2).sum()
_TILE, _CELLS_PER_GRAIN = 1024, 1.5
_SPLINE_VARIANCE = 1 / 3  # cells squared: reading the tile through a cubic B-spline smooths it by this much
_TILE_TURN = np.exp(0.618j)  # askew, so that the tile never repeats along the weld
_WIDEST_MM = 2.0  # between kept points: meshing software limits the length of an edge too
_SLIVER_MM2 = 1e-10  # Qhull covers a straight stretch of the hull with triangles of no area


def blurred(function: Callable[[float], np.ndarray], blur: float) -> np.ndarray:
    """The mean of function(shift) over Gaussian shifts with this standard deviation."""
    if not blur:
        return function(0.0)
    return np.asarray(sum(w * function(node * blur) for node, w in zip(_BLUR_NODES, _BLUR_WEIGHTS, strict=True)))


class Speckle:
    """White noise smoothed by a Gaussian of `grain` mm, with a standard deviation of 1, at any place."""

    def __init__(self, grain: float, random: np.random.Generator) -> None:
        from scipy.ndimage import gaussian_filter

        width = np.sqrt(_CELLS_PER_GRAIN**2 - _SPLINE_VARIANCE)
        self._tile = gaussian_filter(random.normal(size=(_TILE, _TILE)), width, mode="wrap")
        self._tile *= 2 * np.sqrt(np.pi) * _CELLS_PER_GRAIN
        self._cells_per_mm = _CELLS_PER_GRAIN / grain

    def at(self, places: np.ndarray) -> np.ndarray:
        """`places` are complex, in mm on the unrolled surface."""
        from scipy.ndimage import map_coordinates

        cells = places * _TILE_TURN * self._cells_per_mm
        return map_coordinates(self._tile, [cells.real % _TILE, cells.imag % _TILE], mode="grid-wrap", prefilter=False)


def thinned(places: np.ndarray, points: np.ndarray, needed: np.ndarray, tolerance: float) -> np.ndarray:
    """Triangles on as few of the (n, 3) points as keep the rest within the tolerance; anticlockwise in `places`.

    `places` are the points on the unrolled surface, and the `needed` ones must include its rim.
    """
    from scipy.spatial import Delaunay

    flat, is_kept = np.stack([places.real, places.imag], axis=1), needed.copy()
    is_kept[np.unique(np.round(places / _WIDEST_MM), return_index=True)[1]] = True
    while True:
        kept, left_out = np.flatnonzero(is_kept), np.flatnonzero(~is_kept)
        mesh = Delaunay(flat[kept])
        faces, under = kept[mesh.simplices], mesh.find_simplex(flat[left_out])
        a, b, c = points[faces].swapaxes(0, 1)
        normals = np.cross(b - a, c - a)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + _SLIVER_MM2
        distance = np.abs(np.einsum("ij,ij->i", points[left_out] - a[under], normals[under]))
        farthest = np.full(len(faces), tolerance)
        np.maximum.at(farthest, under, distance)
        additions = left_out[distance == farthest[under]]
        if not len(additions):
            p, q, r = places[faces].T
            return faces[((q - p).conj() * (r - p)).imag > _SLIVER_MM2]
        is_kept[additions] = True
