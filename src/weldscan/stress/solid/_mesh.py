"""Quadratic wedges: one mesh of triangles, drawn along the weld and fitted to the surface in each plane."""

import functools
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from weldscan.stress.solid._outline import WINDOW_MM, Outline
from weldscan.stress.solid._patch import ACROSS_MM, Patch
from weldscan.stress.solid._triangles import Folded, areas, dragged, sizes_at, triangulate

_EDGE_PER_RADIUS = 0.19  # of the sharpest concave radius there plus 0.1 mm, the scale on which the stress changes
_TOE_EDGES_MM = (0.045, 0.4)
_BENT_EDGE_RAD = 0.7  # anywhere else, an edge turns by about this much at most
_GROWTH = 0.6  # of an element's size, for each mm from the toe
_LAYER_SAG_MM = 0.008  # a layer is so thin that the surface leaves its chord by no more
_LAYERS_MM, _LAYER_GROWTH = (0.1, 0.42), 0.3
_ENVELOPE_BLUR_MM = 0.1
_MOST_UNKNOWNS = 90_000  # for under a minute and 4 GB
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])


@dataclass(frozen=True)
class SolidMesh:
    planes: np.ndarray
    """(2 layers + 1, n) complex: the nodes of the six-node triangles, in each layer's faces and middle."""
    along: np.ndarray
    triangles: np.ndarray
    """(m, 6): three corners anticlockwise, then the middles of the edges that start at them."""
    border: np.ndarray
    """The nodes round a plane, clockwise: a corner, a middle, a corner and so on."""
    toe: np.ndarray
    """The unbroken run of `border`, from corner to corner, on which the peak is sought."""
    thickness: float
    """Of the plate whose stress is nominal."""

    @functools.cached_property
    def numbers(self) -> np.ndarray:
        """The wedges' node at each place of `planes`; -1 amid their four-sided faces, which have none."""
        is_node = np.ones(self.planes.shape, bool)
        is_node[1::2, self.triangles[:, :3].max() + 1 :] = False
        return np.where(is_node, is_node.cumsum().reshape(is_node.shape) - 1, -1)

    @property
    def points(self) -> np.ndarray:
        """(*planes.shape, 3)."""
        return np.stack(np.broadcast_arrays(self.planes.real, self.planes.imag, self.along[:, None]), axis=-1)

    @property
    def nodes(self) -> np.ndarray:
        return self.points[self.numbers >= 0]

    @property
    def wedges(self) -> np.ndarray:
        """(layers, m, 15), in the order of Abaqus and VTK."""
        low, middle, high = (self.numbers[first::2][: len(self.along) // 2][:, self.triangles] for first in range(3))
        return np.concatenate([low[..., :3], high[..., :3], low[..., 3:], high[..., 3:], middle[..., :3]], axis=-1)

    @property
    def quarters(self) -> np.ndarray:
        """(4 m, 3): the triangles, each split at its middles."""
        return self.triangles[:, _QUARTERS].reshape(-1, 3)

    def loaded_end(self, way: int) -> tuple[np.ndarray, np.ndarray, float]:
        """At least x (-1) or greatest (1): its triangles, which edge of each lies there, and the plate's thickness."""
        x = way * self.planes[0].real
        is_there = x > x.max() - 1e-6
        triangles, edges = np.nonzero(is_there[self.triangles[:, 3:]])
        return triangles, edges, float(np.ptp(self.planes[0, is_there].imag))

    @property
    def pins(self) -> tuple[int, int]:
        """Two corners of the first plane, at its two ends. They hold the body, but bear no load."""
        x = self.planes[0, self.border[::2]].real
        return int(self.border[::2][x.argmin()]), int(self.border[::2][x.argmax()])


def build_mesh(outline: Outline, patch: Patch, coarseness: float = 1.0, layers: float = 1.0) -> tuple[SolidMesh, float]:
    """And the coarseness, a factor on all sizes: more than was asked for, if the mesh would be too large.

    `layers` is a further factor along the weld. Raises Folded.
    """
    # Elements bear stretching far better than squashing, so the triangles are laid under the lowest of the surface.
    lowest = gaussian_filter1d(patch.heights.min(axis=0), _ENVELOPE_BLUR_MM / ACROSS_MM, mode="nearest")
    typical = outline.with_patch(patch.base + lowest * patch.normals)
    wanted, wanted_layers = _wanted_sizes(outline, patch), _wanted_layers(outline, patch)
    while True:
        along = _planes(patch.along, wanted_layers * coarseness * layers)
        places = _divided(outline, wanted, coarseness)
        vertices, corners = triangulate(_at(typical, places[::2]), _GROWTH * coarseness**0.5)
        if 7.5 * len(vertices) * len(along) <= _MOST_UNKNOWNS:
            break
        coarseness *= 1.08
    borders = np.array([_at(outline.with_patch(row), places) for row in patch.rows_at(along)])
    edges = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1), axis=-1).reshape(-1, 2)
    edges, middles = np.unique(edges, axis=0, return_inverse=True)
    moved = dragged(vertices, corners, borders[:, ::2])
    planes = np.hstack([moved, moved[:, edges].mean(axis=-1)])
    border = _border_nodes(edges, len(places) // 2, len(vertices))
    planes[:, border] = borders
    planes = patch.waved(planes, along[:, None])
    # Where a wedge has no node, its own shape decides.
    ends = (planes[:-2:2] + planes[2::2]) / 2
    planes[1::2, len(vertices) :] = ends[:, len(vertices) :] + (planes[1::2] - ends)[:, edges].mean(axis=-1)
    sought = np.flatnonzero((places[::2] >= outline.sought[0]) & (places[::2] <= outline.sought[1]))
    triangles = np.hstack([corners, len(vertices) + middles.reshape(-1, 3)])
    mesh = SolidMesh(planes, along, triangles, border, border[2 * sought[0] : 2 * sought[-1] + 1], outline.thickness)
    quarters = areas(planes[:, mesh.quarters]).reshape(len(along), -1, 4)
    if (quarters.min(axis=-1) < 0.25 * np.abs(quarters).max(axis=-1)).any():
        raise Folded
    return mesh, coarseness


def _wanted_sizes(outline: Outline, patch: Patch) -> np.ndarray:
    """For each point of the outline, before growth limits it."""
    sizes = np.minimum(_BENT_EDGE_RAD / np.abs(_curvature(outline.points)).clip(1e-9), 1.5 * outline.thickness)
    sizes = sizes.clip(2 * _TOE_EDGES_MM[1])
    sizes[(outline.corners[:, None] + np.arange(-1, 2)).clip(0, len(sizes) - 1)] = 1.5 * outline.thickness
    bends = _curvature(patch.rows[np.abs(patch.along) <= WINDOW_MM])
    sharpest = np.quantile(np.maximum(bends, -0.4 * bends), 0.95, axis=0).clip(1e-9)
    index = np.arange(len(sizes))[outline.patch]
    near = np.clip(_EDGE_PER_RADIUS * (1 / sharpest + 0.1), *_TOE_EDGES_MM)
    is_sought = (index >= outline.sought[0]) & (index <= outline.sought[1])
    sizes[outline.patch] = np.where(is_sought, near, 2 * _TOE_EDGES_MM[1])
    return sizes


def _curvature(curves: np.ndarray) -> np.ndarray:
    steps = np.gradient(curves, axis=-1)
    return (steps.conj() * np.gradient(steps, axis=-1)).imag / np.abs(steps).clip(1e-9) ** 3


def _divided(outline: Outline, wanted: np.ndarray, coarseness: float) -> np.ndarray:
    """Fractional indexes of the outline: each edge's first corner and its middle."""
    points, every = outline.points, max(len(outline.points) // 2000, 1)
    sources = np.union1d(np.arange(0, len(points), every), np.arange(len(points))[outline.patch])
    sizes = sizes_at(points[sources], points[sources], coarseness * wanted[sources], _GROWTH * coarseness**0.5)
    density = np.abs(np.diff(points)) / np.interp(np.arange(len(points) - 1) + 0.5, sources, sizes)
    counted, places = np.r_[0, density.cumsum()], []
    for first, last in pairwise(counted[outline.corners]):
        places.append(np.linspace(first, last, max(round(last - first), 2), endpoint=False))
    corners = np.interp(np.concatenate([*places, counted[-1:]]), counted, np.arange(len(points)))
    return np.column_stack([corners[:-1], (corners[:-1] + corners[1:]) / 2]).ravel()


def _at(curve: np.ndarray, places: np.ndarray) -> np.ndarray:
    return np.interp(places, np.arange(len(curve)), curve)


def _wanted_layers(outline: Outline, patch: Patch) -> np.ndarray:
    """For each row of the patch: thin where the surface bends along the weld, and growing outside the window."""
    first, last = (int(index) - outline.patch.start for index in outline.sought)
    rows = patch.waved(patch.rows, patch.along[:, None])[:, first:last]
    onward = np.gradient(np.gradient(rows, patch.along, axis=0), patch.along, axis=0)
    bends = np.quantile(np.abs((onward / patch.normals[first:last]).real), 0.95, axis=1)
    layers = np.clip(np.sqrt(8 * _LAYER_SAG_MM / bends.clip(1e-9)), *_LAYERS_MM)
    inside = np.abs(patch.along) <= WINDOW_MM
    return sizes_at(patch.along, patch.along[inside], layers[inside], _LAYER_GROWTH)


def _planes(along: np.ndarray, layers: np.ndarray) -> np.ndarray:
    """Z of the layers' faces and middles. One face lies at 0."""
    counted = np.r_[0, (2 * np.diff(along) / (layers[1:] + layers[:-1])).cumsum()]
    counted -= np.interp(0, along, counted)
    sides = [np.linspace(0, end, round(abs(end)) + 1) for end in counted[[0, -1]]]
    faces = np.interp(np.r_[sides[0][:0:-1], sides[1]], counted, along)
    return np.interp(np.arange(2 * len(faces) - 1) / 2, np.arange(len(faces)), faces)


def _border_nodes(edges: np.ndarray, count: int, vertices: int) -> np.ndarray:
    corners = np.arange(count)
    pairs = np.sort(np.column_stack([corners, np.roll(corners, -1)]), axis=1)
    middles = np.searchsorted(edges @ [vertices, 1], pairs @ [vertices, 1])
    return np.column_stack([corners, vertices + middles]).ravel()
