"""A scan of any size, made light enough to turn smoothly in a browser."""

from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan.report.scene._packed import Scene, look, mesh_shape, packed

if TYPE_CHECKING:
    from weldscan.scan import Scan

_MOST_TRIANGLES = 300_000  # office graphics turn this many at full speed
_MOST_POINTS = 300_000
_SAMPLED = 50_000  # elements that tell where a scan lies and how large its surface is
_TRIANGLES_PER_CELL = 2.6  # two on a plane along the grid, more on a slanted one
_BLOCK = 2**16  # triangles at a time, so that no copy of a large mesh is made
_BITS = 20  # of a cell's number on each axis
_ANCHORS, _NEIGHBOURS = 30_000, 20  # so few that a neighbourhood spans laser lines


def scan_scene(scan: "Scan") -> Scene:
    """The scan alone, seen from the side to which it is flattest."""
    sample = _sample(scan, _SAMPLED)
    points = sample.reshape(-1, 3) if len(sample) else np.zeros((1, 3))
    origin = np.median(points, axis=0)
    if scan.kind == "mesh":
        shape = _mesh(scan, sample, origin)
    else:
        shape = _cloud(_sample(scan, _MOST_POINTS) - origin, is_lit=scan.kind == "cloud")
    centred = points - points.mean(axis=0)
    normal, short, long = np.linalg.eigh(centred.T @ centred)[1].T
    if scan.kind == "profile":
        front, up = np.cross(scan.across or long, scan.air or short), np.array(scan.air or short)
    else:
        up = normal * np.sign(normal @ (scan.air or normal * normal[np.abs(normal).argmax()]) or 1.0)
        front = up - 0.7 * short + 0.25 * long
    return {"origin": origin.tolist(), "shape": shape, "look": look(front, up)}


def _sample(scan: "Scan", most: int) -> np.ndarray:
    """Finite elements in mm. At random, because every nth element of a grid makes stripes."""
    count = len(scan.coordinates)
    chosen = np.sort(np.random.default_rng(0).integers(count, size=most)) if count > most else slice(None)
    with np.errstate(all="ignore"):
        sample = scan.coordinates[chosen].astype(float) * scan.scale
    return sample[np.isfinite(sample).reshape(len(sample), -1).all(axis=1)]


def _mesh(scan: "Scan", sample: np.ndarray, origin: np.ndarray) -> dict[str, Any]:
    """Corners in one cell of a grid become one vertex. That keeps the surface closed, unlike a choice of triangles."""
    if not len(sample):
        return mesh_shape(np.zeros((1, 3)), np.empty((0, 3)))
    count = len(scan.coordinates)
    cell = max(float(np.abs(sample - origin).max()) / 2 ** (_BITS - 2), 1e-9)
    if count > _MOST_TRIANGLES:
        areas = np.linalg.norm(np.cross(sample[:, 1] - sample[:, 0], sample[:, 2] - sample[:, 0]), axis=1) / 2
        # A triangle larger than a cell stays one triangle, so the cell is found by iteration.
        cell = max(cell, float(np.sqrt(_TRIANGLES_PER_CELL * areas.mean() * count / _MOST_TRIANGLES)))
        for _ in range(8):
            kept = np.minimum(1, _TRIANGLES_PER_CELL * areas / cell**2).mean() * count
            cell *= float(np.clip(np.sqrt(kept / _MOST_TRIANGLES), 0.7, 1))
    blocks = [_spanning(scan.coordinates[at : at + _BLOCK], scan.scale, origin, cell) for at in range(0, count, _BLOCK)]
    corners, cells = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    _, vertex, shared = np.unique(cells.ravel(), return_inverse=True, return_counts=True)
    vertices = np.stack([np.bincount(vertex, axis) / shared for axis in corners.reshape(-1, 3).T], axis=1)
    return mesh_shape(vertices, vertex.reshape(-1, 3)) | {"grain": cell}


def _spanning(block: np.ndarray, scale: float, origin: np.ndarray, cell: float) -> tuple[np.ndarray, np.ndarray]:
    """The triangles whose corners lie in three different cells, about the origin, and those cells."""
    with np.errstate(all="ignore"):
        corners = block.astype(float) * scale - origin
        places = corners / cell + 2 ** (_BITS - 1)
        is_on_grid = ((places >= 0) & (places < 2**_BITS)).reshape(len(block), -1).all(axis=1)
        x, y, z = np.moveaxis(places.astype(np.int64), -1, 0)
    cells = (x << 2 * _BITS) | (y << _BITS) | z
    kept = is_on_grid & (cells != np.roll(cells, 1, axis=1)).all(axis=1)
    return corners[kept], cells[kept]


def _cloud(points: np.ndarray, *, is_lit: bool) -> dict[str, Any]:
    if not is_lit or len(points) <= _NEIGHBOURS:
        return {"points": packed(points, "f4")}
    from scipy.spatial import KDTree

    anchors = points[np.random.default_rng(0).permutation(len(points))[:_ANCHORS]]
    tree = KDTree(anchors)
    distances, neighbours = tree.query(anchors, _NEIGHBOURS)
    patches = anchors[neighbours] - anchors[neighbours].mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(patches.transpose(0, 2, 1) @ patches)[1][..., 0]
    spacing = np.median(distances[:, -1]) * np.sqrt(np.pi / _NEIGHBOURS * len(anchors) / len(points))
    lit = packed(np.rint(127 * normals[tree.query(points)[1]]), "i1")
    return {"points": packed(points, "f4"), "normals": lit, "grain": float(spacing)}
