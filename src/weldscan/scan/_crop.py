"""Keep what lies in a box."""

import numpy as np

from weldscan._compiled.threads import in_parallel, spans
from weldscan.scan._content import Unreadable
from weldscan.scan._options import Box

_BLOCK = 2**15  # elements at a time: they stay in the cache, and no copy of a large mesh is made
_SAMPLED = 100_000  # to tell the user where the scan lies


def crop(coordinates: np.ndarray, scale: float, box: Box) -> np.ndarray:
    """Points in the box; or triangles, cut where they cross its faces, since those on a plate may be large."""
    low = np.array([-np.inf if ends[0] is None else ends[0] for ends in box]) / scale
    high = np.array([np.inf if ends[1] is None else ends[1] for ends in box]) / scale
    blocks = [coordinates[start:stop] for start, stop in spans(len(coordinates), _BLOCK)]
    sorted_out = in_parallel(lambda block: _sort_out(block, low, high), blocks)
    rims = [_clip(crossing, low, high) for _, crossing in sorted_out if len(crossing)]
    ends = np.cumsum([0, *(inside.sum() for inside, _ in sorted_out), *map(len, rims)])
    if not ends[-1]:
        raise Unreadable(f"nothing lies inside --crop. {_extent(coordinates, scale)}")
    kept = np.empty((ends[-1], *coordinates.shape[1:]), coordinates.dtype)

    def fill(at: int) -> None:
        kept[ends[at] : ends[at + 1]] = blocks[at][sorted_out[at][0]] if at < len(blocks) else rims[at - len(blocks)]

    in_parallel(fill, range(len(ends) - 1))
    return kept


def _sort_out(block: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which elements lie wholly inside, and the triangles that may lie partly inside."""
    corners = np.ascontiguousarray(block.reshape(len(block), -1, 3).transpose(1, 2, 0))
    least, most = corners.min(axis=0), corners.max(axis=0)
    inside = ((least >= low[:, None]) & (most <= high[:, None])).all(axis=0)
    crossing = block[((most >= low[:, None]) & (least <= high[:, None])).all(axis=0) & ~inside]
    return inside, crossing[np.isfinite(crossing).all(axis=tuple(range(1, block.ndim)))]


def _clip(triangles: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    triangles = triangles.astype(float)
    for axis in range(3):
        for limit, sign in ((low[axis], 1), (high[axis], -1)):
            if np.isfinite(limit):
                triangles = _clip_at(triangles, sign * (triangles[:, :, axis] - limit))
    return triangles


def _clip_at(triangles: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Keep the parts whose depth is positive, with their winding."""
    is_inside = depth > 0
    inside = is_inside.sum(axis=1)
    parts = [triangles[(depth >= 0).all(axis=1)]]
    for count in (1, 2):
        chosen = (inside == count) & (depth < 0).any(axis=1)
        lone = (is_inside[chosen] == (count == 1)).argmax(axis=1)  # the corner that is alone on its side
        rows, order = np.flatnonzero(chosen)[:, None], (lone[:, None] + np.arange(3)) % 3
        (a, b, c), (at_a, at_b, at_c) = triangles[rows, order].swapaxes(0, 1), depth[rows, order].T[..., None]
        on_ab, on_ac = a + (b - a) * at_a / (at_a - at_b), a + (c - a) * at_a / (at_a - at_c)
        pieces = [(a, on_ab, on_ac)] if count == 1 else [(on_ab, b, c), (on_ab, c, on_ac)]
        parts += [np.stack(piece, axis=1) for piece in pieces]
    return np.concatenate(parts)


def _extent(coordinates: np.ndarray, scale: float) -> str:
    points = coordinates[:: len(coordinates) // _SAMPLED + 1].reshape(-1, 3).astype(float) * scale
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return "The scan has no valid coordinates; export it again."
    ranges = ",".join(f"{low:.1f}:{high:.1f}" for low, high in zip(points.min(axis=0), points.max(axis=0), strict=True))
    return f"The scan spans about {ranges} mm; choose a box within that."
