"""A mesh that was made from a height map has its codes for "no point" as corners. Drop their triangles."""

from dataclasses import replace

import numpy as np

from weldscan._compiled.chunks import over_chunks
from weldscan.scan._code_evidence import CLIFF_MM, CLIFF_SLOPE
from weldscan.scan._content import Content
from weldscan.scan._no_point import LEAST_REPEATS, coded_points, codes_note

_SAMPLED = 10_000  # triangles; codes too rare to show among them hide next to nothing
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, and never repeat


def without_coded_corners(content: Content, scale: float) -> Content:
    triangles = content.coordinates
    if not _may_hold_codes(triangles, scale):
        return content
    corners = triangles.reshape(-1, 3)
    is_lost = ~np.isfinite(corners).all(axis=1)
    is_code, codes = coded_points(corners[~is_lost], scale, is_height_map=True)
    if not codes:
        return content
    is_lost[~is_lost] = is_code
    is_dropped = is_lost.reshape(-1, 3).any(axis=1)
    note = codes_note(f"{is_dropped.sum():,} of {len(triangles):,} triangles have a corner at", codes)
    return replace(content, coordinates=triangles[~is_dropped], notes=(*content.notes, note))


def _may_hold_codes(triangles: np.ndarray, scale: float) -> bool:
    """Whether all of a sample faces one way along z, as no solid does, and has cliffs that end at one height."""
    if len(triangles) > _SAMPLED:  # a plain stride may follow one column of the grid
        whole, picks = triangles, (np.arange(_SAMPLED) * _GOLDEN % 1 * len(triangles)).astype(int)
        # By chunks, since even a sample maps all of a file that the system keeps in large pages.
        triangles = np.concatenate(
            over_chunks(whole, lambda start, stop: whole[picks[(start <= picks) & (picks < stop)]])
        )
    sample = triangles[np.isfinite(triangles).all(axis=(1, 2))].astype(float) * scale
    first, second = sample[:, 1] - sample[:, 0], sample[:, 2] - sample[:, 0]
    facing = np.sign(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    spans = np.ptp(sample, axis=1)
    is_cliff = spans[:, 2] > np.maximum(CLIFF_SLOPE * spans[:, :2].max(axis=1), CLIFF_MM)
    heights = sample[is_cliff, :, 2]
    _, counts = np.unique(np.r_[heights.min(axis=1), heights.max(axis=1)], return_counts=True)
    return bool(counts.max(initial=0) >= LEAST_REPEATS and abs(facing.sum()) == len(sample))
