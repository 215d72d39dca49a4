"""Find a sensor's codes for "no point". Each maker has its own, so they are known by their trait.

A code is one exact height, or a few neighbouring ones, repeated, that the surface does not run into.
A flat plate in a scan with no noise is one exact height too, and so is a scan line on another axis.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

_LEAST_REPEATS = 3
_FEWEST_HEIGHTS = 10  # different ones that must remain, to be a surface
_MOST_NEIGHBOURS = 8  # values of one code; a scanned face spreads over more
_CODE_WIDTH_MM = 0.1  # and they lie within this
_CLIFF_MM, _CLIFF_SLOPE = 0.2, 4.0  # a step between neighbours that no sensor sees on metal: 76 degrees
_CLIFF_STEPS = 10.0  # and that is this many of the scan's usual steps
_APART = 0.9  # share of a level's border that is cliff
_PITTED = 0.1  # or share that is lone points at the foot of one, for a code within the surface's own heights,
_MOST_PITS = 0.35  # unless the level holds more than this share of the scan, and is a plate as well
_STANDS_OUT = 3.0  # times the count of an ordinary value, or of an ordinary point
_LEAST_LINE_POINTS, _ON_LINES = 10, 0.8  # an axis numbers scan lines if this share of the points lies on such
# A code stands in a point's place. A level is real if this share of it has surface right above or below:
_SHADOWED_LINE, _SHADOWED_FACE = 0.5, 0.05
_LEAST_FACE = 0.1  # points for each other one
_SAMPLED, _STRIPS, _PROBES = 200_000, 5, 1000


@dataclass(frozen=True)
class _Level:
    axis: int
    low: float
    high: float

    def holds(self, points: np.ndarray) -> np.ndarray:
        return (points[:, self.axis] >= self.low) & (points[:, self.axis] <= self.high)


def coded_points(points: np.ndarray, scale: float, is_height_map: bool) -> tuple[np.ndarray, list[str]]:
    """Which of the (n, 3) finite points are codes, and each code in words. `scale` is mm per unit."""
    is_code, names = np.zeros(len(points), bool), []
    sample = points[np.random.default_rng(0).integers(len(points), size=_SAMPLED)] if len(points) > _SAMPLED else points
    axes = [axis for axis in range(3) if len(sample) and np.ptp(sample[:, axis])]
    patch = None
    for axis in axes:
        if len(axes) < 2 or (is_height_map and axis != 2):
            continue
        for level in _suspects(sample[:, axis], axis, scale, may_be_lines=not is_height_map):
            patch = _patch(points, sample, axes) if patch is None else patch
            on_level, plan = level.holds(patch), [other for other in axes if other != axis]
            if _is_code(patch[on_level], patch[~on_level], axis, plan, scale, is_height_map):
                found = level.holds(points) & ~is_code
                low, high = points[found, axis].min(), points[found, axis].max()
                names.append(f"{'xyz'[axis]} = {low:.7g}" + f" to {high:.7g}" * bool(high > low))
                is_code |= found
                patch = patch[~on_level]
    return is_code, names


def _suspects(heights: np.ndarray, axis: int, scale: float, may_be_lines: bool) -> Iterator[_Level]:
    """Levels that stand alone at either end, then one that stands out. Farthest first: a code hides a plate's edge."""
    values, counts = np.unique(heights, return_counts=True)
    usual = np.median(np.repeat(counts, counts))
    are_lines = may_be_lines and usual >= _LEAST_LINE_POINTS and _share_like(counts, usual) > _ON_LINES
    repeated = np.flatnonzero(counts >= (_STANDS_OUT * usual if are_lines else _LEAST_REPEATS))
    if not len(repeated):
        return
    reach, breaks = _CLIFF_MM / scale, np.diff(values[repeated]) > _CLIFF_MM / scale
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


def _is_code(level: np.ndarray, others: np.ndarray, axis: int, plan: list[int], scale: float, is_map: bool) -> bool:
    if len(level) < _LEAST_REPEATS or len(np.unique(others[:, axis])) < _FEWEST_HEIGHTS:
        return False
    from scipy.spatial import KDTree

    repeats = len(level) / len(level := np.unique(level, axis=0).astype(float))
    usual_repeats = len(others) / len(others := np.unique(others, axis=0).astype(float))
    if repeats >= _STANDS_OUT * usual_repeats and len(level) < _LEAST_FACE * len(others):
        return True  # the code fills other coordinates too, as in 0 0 0
    if len(level) < _LEAST_REPEATS:
        return False
    surface, own = (KDTree(part[:, plan], balanced_tree=False) for part in (others, level))
    probes = others[:: len(others) // _PROBES + 1]
    gaps, neighbours = surface.query(probes[:, plan], 2)
    spacing, roughness = np.median(gaps[:, 1]), np.median(np.ptp(others[neighbours, axis], axis=1))
    distances, nearest = surface.query(level[:, plan])
    shadowed = 0 if is_map else (distances <= spacing / 2).mean()
    if shadowed > (_SHADOWED_FACE if len(level) > _LEAST_FACE * len(others) else _SHADOWED_LINE):
        return False
    # The level's border: where it and the surface are each other's nearest, seen from above.
    border = np.flatnonzero(own.query(others[nearest][:, plan])[0] >= 0.99 * distances)
    steps = np.abs(level[border, axis] - others[nearest[border], axis])
    is_cliff = steps > np.maximum(_CLIFF_SLOPE * distances[border], max(_CLIFF_MM / scale, _CLIFF_STEPS * roughness))
    is_lone = own.query(level[border][:, plan], 2)[0][:, 1] > 1.5 * distances[border]
    is_pitted = (is_cliff & is_lone).sum() > max(_PITTED * len(border), _LEAST_REPEATS)
    return bool(is_cliff.mean() >= _APART or (is_pitted and len(level) < _MOST_PITS * (len(level) + len(others))))
