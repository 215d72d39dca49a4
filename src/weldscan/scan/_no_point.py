"""Find a sensor's codes for "no point". Each maker has its own, so they are known by their trait.

A code is one exact height, or a few neighbouring ones, repeated, that the surface does not run into.
A flat plate in a scan with no noise is one exact height too, and so is a scan line on another axis.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from weldscan.scan._code_evidence import CLIFF_MM, is_code

LEAST_REPEATS = 3
_MOST_NEIGHBOURS, _CODE_WIDTH_MM = 8, 0.1  # values of one code, and their range; a scanned face spreads over more
_STANDS_OUT = 3.0  # times the count of an ordinary value
_LEAST_LINE_POINTS, _ON_LINES = 10, 0.8  # an axis numbers scan lines if this share of the points lies on such
_SAMPLED, _STRIPS = 200_000, 5


@dataclass(frozen=True)
class _Level:
    axis: int
    low: float
    high: float

    def holds(self, points: np.ndarray) -> np.ndarray:
        return (points[:, self.axis] >= self.low) & (points[:, self.axis] <= self.high)


def coded_points(points: np.ndarray, scale: float, is_height_map: bool) -> tuple[np.ndarray, list[str]]:
    """Which of the (n, 3) finite points are codes, and each code in words. `scale` is mm per unit."""
    is_coded, names = np.zeros(len(points), bool), []
    sample = points[np.random.default_rng(0).integers(len(points), size=_SAMPLED)] if len(points) > _SAMPLED else points
    axes = [axis for axis in range(3) if len(sample) and np.ptp(sample[:, axis])]
    patch = None
    for axis in axes:
        if len(axes) < 2 or (is_height_map and axis != 2):
            continue
        for level in _suspects(sample[:, axis], axis, scale, may_be_lines=not is_height_map):
            patch = _patch(points, sample, axes) if patch is None else patch
            on_level, height_last = level.holds(patch), [*(other for other in axes if other != axis), axis]
            in_mm = patch[:, height_last].astype(float) * scale
            if is_code(in_mm[on_level], in_mm[~on_level], is_height_map):
                found = level.holds(points) & ~is_coded
                low, high = points[found, axis].min(), points[found, axis].max()
                names.append(f"{'xyz'[axis]} = {low:.7g}" + f" to {high:.7g}" * bool(high > low))
                is_coded |= found
                patch = patch[~on_level]
    return is_coded, names


def codes_note(subject: str, codes: list[str]) -> str:
    return (
        f"{subject} {' or '.join(codes)}, apart from the surface. "
        "That was taken for the sensor's code for a missing point, and they were left out."
    )


def _suspects(heights: np.ndarray, axis: int, scale: float, may_be_lines: bool) -> Iterator[_Level]:
    """Levels that stand alone at either end, then one that stands out. Farthest first: a code hides a plate's edge."""
    values, counts = np.unique(heights, return_counts=True)
    usual = np.median(np.repeat(counts, counts))
    are_lines = may_be_lines and usual >= _LEAST_LINE_POINTS and _share_like(counts, usual) > _ON_LINES
    repeated = np.flatnonzero(counts >= (_STANDS_OUT * usual if are_lines else LEAST_REPEATS))
    if not len(repeated):
        return
    reach, breaks = CLIFF_MM / scale, np.diff(values[repeated]) > CLIFF_MM / scale
    runs = np.c_[repeated[np.r_[True, breaks]], repeated[np.r_[breaks, True]]]
    alone = []
    for first, last in runs if len(runs) <= 6 else runs[[0, 1, 2, -3, -2, -1]]:
        start, stop = np.searchsorted(values, [values[first] - reach, values[last] + reach])
        is_narrow = last - first < _MOST_NEIGHBOURS and values[last] - values[first] < _CODE_WIDTH_MM / scale
        if is_narrow and counts[first : last + 1].sum() > counts[start:stop].sum() / 2:
            margin = reach / 20  # takes in the code's rarer values
            alone.append(_Level(axis, float(values[first]) - margin, float(values[last]) + margin))
    middle = np.median(values)
    yield from sorted(alone, key=lambda level: -abs(level.low - middle))
    top = repeated[counts[repeated].argmax()]
    beside = np.r_[counts[max(top - 2, 0) : top], counts[top + 1 : top + 3], 1]
    if counts[top] > _STANDS_OUT * beside.max() and not any(level.low <= values[top] <= level.high for level in alone):
        yield _Level(axis, values[top], values[top])


def _share_like(counts: np.ndarray, usual: float) -> float:
    return counts[(counts > usual / _STANDS_OUT) & (counts < usual * _STANDS_OUT)].sum() / counts.sum()


def _patch(points: np.ndarray, sample: np.ndarray, axes: list[int]) -> np.ndarray:
    """Of a large scan, strips each way. Unlike a sample, they keep each point's neighbours."""
    if len(points) == len(sample):
        return points
    keep = np.zeros(len(points), bool)
    for axis in axes:
        # By rank, so that a strip is as full where the points are dense, and none is a whole level.
        middles = (np.arange(_STRIPS) + 0.5) / _STRIPS
        half = len(sample) / len(points) / _STRIPS / 4
        for low, high in np.quantile(sample[:, axis], [middles - half, middles + half]).T:
            strip = (points[:, axis] >= low) & (points[:, axis] <= high)
            if strip.sum() < len(sample):
                keep |= strip
    return points[keep] if keep.any() else sample
