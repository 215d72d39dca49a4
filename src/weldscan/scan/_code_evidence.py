"""Whether points of one exact height are a code for "no point", or a flat part of the surface."""

from typing import Any

import numpy as np

CLIFF_MM = 0.2
"""A cliff is a step between neighbours that no sensor sees on metal. It is at least this high,"""
CLIFF_SLOPE = 4.0  # steeper than 76 degrees,
_CLIFF_STEPS = 10.0  # and this many of the scan's usual steps
_FEWEST_POINTS, _FEWEST_HEIGHTS = 3, 10  # of a code; different ones that must remain, to be a surface
_PILED, _MOST_PILES = 3.0, 0.1  # times as often as other points are repeated; such places for each other point
_APART = 0.9  # share of a code's border that is cliff
_PITTED = 0.1  # or, for a code among the surface's own heights, that is lone points at the foot of one,
_MOST_PITS = 0.5  # unless it has more points than this for each other one, and is a plate as well
_TOUCHING_SPACINGS, _LONE_SPACINGS = 2.5, 4.0  # a point farther than that from all others is an outlier
_SAME_PLACE = 0.8  # of the spacing there
# Shares of a level that have surface right above or below them. A code stands in a point's place, so on a grid it
# has almost none. Points at random places have a third, whatever they are, so there the level must also be large.
_UNSHADOWED, _HALF_SHADOWED, _SHADOWED, _LARGE_FACE = 0.12, 0.22, 0.8, 0.6
_PROBES = 2000


def is_code(level: np.ndarray, others: np.ndarray, is_height_map: bool) -> bool:
    """Both are (n, 2) or (n, 3) in mm, with the height last."""
    if len(level) < _FEWEST_POINTS or len(np.unique(others[:, -1])) < _FEWEST_HEIGHTS:
        return False
    repeats = len(level) / len(level := np.unique(level, axis=0))
    usual_repeats = len(others) / len(others := np.unique(others, axis=0))
    size = len(level) / len(others)
    if repeats >= _PILED * usual_repeats and size < _MOST_PILES:
        return True  # the code fills other coordinates too, as in 0 0 0
    if len(level) < _FEWEST_POINTS:
        return False
    own, surface = _tree(level[:, :-1]), _tree(others[:, :-1])  # seen from above
    gaps, neighbours = surface.query(surface.data[_probes(others)], 2)
    usual_step = np.median(np.ptp(others[neighbours, -1], axis=1))
    if not is_height_map and usual_step > max(CLIFF_SLOPE * np.median(gaps[:, 1]), CLIFF_MM):
        return False  # the surface is seen edge-on, so this axis is no height

    distances, nearest = surface.query(own.data)
    border = np.flatnonzero(own.query(surface.data[nearest])[0] >= 0.99 * distances)  # each is the other's nearest
    steps = np.abs(level[border, -1] - others[nearest[border], -1])
    is_cliff = steps > np.maximum(CLIFF_SLOPE * distances[border], max(CLIFF_MM, _CLIFF_STEPS * usual_step))
    probes = _probes(level)
    room = _SAME_PLACE * np.minimum(_spacing(own, probes), _spacing(surface, nearest[probes]))
    shadowed = 0 if is_height_map else (distances[probes] <= room).mean()
    if is_cliff.mean() >= _APART and (is_height_map or not _touches(level, others)):
        return bool(shadowed < (_HALF_SHADOWED if size > _LARGE_FACE else _SHADOWED))
    pits = (is_cliff & (_spacing(own, border) > 1.5 * distances[border])).sum()
    return bool(pits > max(_PITTED * len(border), _FEWEST_POINTS) and size < _MOST_PITS and shadowed < _UNSHADOWED)


def _touches(level: np.ndarray, others: np.ndarray) -> bool:
    """Whether the surface runs into the level along a line, as a wall does into a floor."""
    surface = _tree(others)
    farthest = _LONE_SPACINGS * np.median(_spacing(surface, _probes(others)))
    distances = _tree(level).query(others, distance_upper_bound=_TOUCHING_SPACINGS * farthest)[0]
    spacings = _spacing(surface, near := np.flatnonzero(np.isfinite(distances)))
    contacts = ((spacings < farthest) & (distances[near] < _TOUCHING_SPACINGS * spacings)).sum()
    return bool(contacts > (np.sqrt(len(level)) / 4 if level.shape[1] == 3 else 0))


def _tree(points: np.ndarray) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points, balanced_tree=False)


def _spacing(tree: Any, chosen: np.ndarray) -> np.ndarray:
    return tree.query(tree.data[chosen], 2)[0][:, 1]


def _probes(points: np.ndarray) -> np.ndarray:
    return np.arange(0, len(points), len(points) // _PROBES + 1)
