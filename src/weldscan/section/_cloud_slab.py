"""Cut a cloud's sections: how thick a slab it needs depends on how its points lie."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from weldscan._compiled.threads import in_parallel, spans
from weldscan.seam import SLAB_REACHES, Seam, Seams, typical
from weldscan.section._laser_lines import SKEW_MM, choose_points
from weldscan.section._slice import slice_scan

_SECTIONS_PER_TASK = 24
_DENSE_MM = 0.07  # spacing at which a thin slab has no blanks round the toes
_PITCH_POINTS = 120
_LINE_LIKE = 0.6  # of the mean spacing; closer neighbours lie on a line
_ACROSS = math.radians(12)  # lines within this of square to the weld become its sections
_ALONG = math.radians(78)  # lines beyond this run along the weld, and no slab makes them overlap
_COLUMN = 0.3  # of the spacing along a line; a wider column merges that line's points, and blurs the toe
_SLANTED_PITCHES = 1.2
_EMPTY_SLAB, _OFTEN = 0.2, 0.12  # slabs that often hold this share of the fullest fall between laser lines


def slice_cloud(
    seams: Seams,
    seam: Seam,
    placements: np.ndarray,
    numbers: np.ndarray,
    step: float,
    scales: tuple[float, float],
    alongside: Callable[[int, int], None] | None,
) -> tuple[np.ndarray, np.ndarray, float]:
    """As `slice_scan`, and the width of the columns over which to average the curve.

    `scales` are the half-thickness of the slab that a toe fit wants, and the spacing.
    """
    thin, spacing = scales
    thick, reach = max(2 * thin, SLAB_REACHES * seams.reach), 0.0
    points, offsets = slice_scan(
        seams.survey, seam.path, placements, numbers, step, (thin if spacing < _DENSE_MM else thick, thick), alongside
    )
    counts = _counts(np.abs(points[:, 2]) <= thin, offsets)[1::2]
    fullest = counts.argmax()
    pitch, slant = _lines_of(points[offsets[2 * fullest + 1] : offsets[2 * fullest + 2]], placements[fullest], spacing)
    is_often_empty = seams.reach > thin and np.mean(counts <= _EMPTY_SLAB * counts.max()) > _OFTEN
    if (is_often_empty or pitch > thin) and slant < _ALONG:
        reach = max(seams.reach if is_often_empty else 0.0, pitch) if slant < _ACROSS else 0.0
        # Lines at a slant must overlap in the slab, or the toe's drift cannot be told from its shape.
        thin = thick = max(thick, _SLANTED_PITCHES * pitch / max(math.cos(slant), 0.5))
        margin = SKEW_MM if reach else 0.0
        points, offsets = slice_scan(seams.survey, seam.path, placements, numbers, step, (thick + margin,) * 2)
    is_kept = np.zeros(len(points), bool)
    in_parallel(
        lambda span: choose_points(points, offsets, placements, (thin, thick), reach, *span, is_kept),
        spans(len(placements), _SECTIONS_PER_TASK),
    )
    column = _COLUMN * (spacing**2 / reach if reach else min(spacing, 3.5 * spacing**2 / thin))
    return points.compress(is_kept, axis=0), np.concatenate([[0], _counts(is_kept, offsets).cumsum()]), column


def _lines_of(points: np.ndarray, placement: np.void, spacing: float) -> tuple[float, float]:
    """The pitch of the laser lines in one slab, and their angle to its plane; zeros if there are no lines."""
    nearest = points[np.argsort(np.abs(points[:, 0] - placement["toe_x"][0]))[:_PITCH_POINTS]].astype(float)
    if len(nearest) < _PITCH_POINTS / 4:
        return 0.0, 0.0
    distances = np.linalg.norm(nearest[:, None] - nearest, axis=-1)
    distances[distances == 0] = np.inf
    along_line = typical(np.sort(distances, axis=1)[:, 1])
    if not along_line < _LINE_LIKE * spacing:
        return 0.0, 0.0
    sines = np.abs(nearest[distances.argmin(axis=1), 2] - nearest[:, 2]) / distances.min(axis=1)
    return spacing**2 / along_line, math.asin(min(typical(sines), 1.0))


def _counts(flags: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return np.array([np.count_nonzero(flags[start:stop]) for start, stop in pairwise(offsets.tolist())])
