"""The weld unrolled along its seam and unfolded across it, resampled to a grid.

Heights are taken from the line plate - toe - toe - plate. Plates then lie flat whatever the angle
between them, and the bead shows the height (or a fillet's convexity) that the table reports.
"""

from dataclasses import dataclass

import numpy as np

from weldscan.report._flaws import flaws_on
from weldscan.report._tracks import Track, batches

_STATIONS = 220  # across the weld: about one for each pixel of the map
_PLATE_SHARE = 0.35  # of the weld's width: how much plate to show on each side
_LEAST_PLATE_MM = 5.0
_BEYOND_FLAWS_MM = 1.0
_APART_MM = 1e5  # far more than any section is wide
_HOLE_SPACINGS = 5  # a jump of this many usual spacings is a hole
_LEAST_HOLE_MM = 0.6  # meshes are sparse on flat plate, and that is no hole
_SPARSE_PERCENTILE = 90  # the usual spacing where a scan is at its sparsest


@dataclass(frozen=True)
class Relief:
    across: np.ndarray
    """(m,) distance from the seam's centre line, from left to right."""
    points: np.ndarray
    """(n, m, 2) in each section's frame; NaN where nothing was scanned."""
    heights: np.ndarray
    """(n, m)."""


def relief_of(track: Track, chosen: np.ndarray) -> Relief:
    """The grid of the chosen sections."""
    toes = track.corners[..., 0]
    margin = max(_LEAST_PLATE_MM, _PLATE_SHARE * float(np.median(toes[:, 1] - toes[:, 0])))
    if np.isnan(track.toes["point"]).all():
        margin *= 3  # no toes to frame: show where they were looked for
    flaws = flaw_stations(track)
    low = np.nanmin(flaws - _BEYOND_FLAWS_MM, initial=toes.min() - margin)
    across = np.linspace(low, np.nanmax(flaws + _BEYOND_FLAWS_MM, initial=toes.max() + margin), _STATIONS)
    curves, corners, unfolding = list(map(track.points, chosen)), track.corners[chosen], _unfolding(track)[chosen]
    runs = batches(np.array(list(map(len, curves))))
    points = np.concatenate([_resample(curves[run], corners[run], unfolding[run], across) for run in runs])
    owners = np.repeat(np.arange(len(chosen)), _STATIONS)
    heights = _unfold(points.reshape(-1, 2), owners, corners, unfolding[:, :, 1]).reshape(-1, _STATIONS)
    return Relief(across, points, heights)


def flaw_stations(track: Track) -> np.ndarray:
    """Where each of the track's flaws lies across the unfolded weld."""
    flaws = flaws_on(track)
    nearest = np.interp(flaws["position_mm"], track.positions, np.arange(len(track))).round().astype(int)
    frames = track.records[nearest]
    offsets = np.column_stack([flaws[f"{axis}_mm"] for axis in "xyz"]) - frames["origin"]
    points = np.column_stack([flaws["across_mm"], np.sum(offsets * frames["up"], axis=1)])
    return _unfold(points, nearest, track.corners, _unfolding(track)[:, :, 0])


def _unfolding(track: Track) -> np.ndarray:
    """(n, 3, 2, 3): on the left plate, the bead and the right plate, across and height as a x + b z + c."""
    unfolding = np.zeros((len(track), 3, 2, 3))
    directions = np.where(np.isnan(track.toes["plate_direction"]), [1.0, 0.0], track.toes["plate_direction"])
    (x, z), (dx, dz) = track.corners.transpose(2, 0, 1), directions.transpose(2, 0, 1)
    unfolding[:, ::2, 0] = np.stack([dx, dz, x - x * dx - z * dz], axis=-1)
    unfolding[:, ::2, 1] = np.stack([-dz, dx, x * dz - z * dx], axis=-1)
    slope = (z[:, 1] - z[:, 0]) / np.maximum(x[:, 1] - x[:, 0], 1e-9)
    unfolding[:, 1, 0, 0] = 1
    unfolding[:, 1, 1] = np.column_stack([-slope, np.ones(len(track)), slope * x[:, 0] - z[:, 0]])
    return unfolding


def _unfold(points: np.ndarray, owners: np.ndarray, corners: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Across or height of (m, 2) points, given the section that owns each, and (n, 3, 3) factors for one of the two."""
    x, z = points.T
    piece = 3 * owners + (x >= corners[:, 0, 0].take(owners)) + (x > corners[:, 1, 0].take(owners))
    a, b, c = (factor.take(piece) for factor in factors.reshape(-1, 3).T)
    return a * x + b * z + c


def _resample(curves: list[np.ndarray], corners: np.ndarray, unfolding: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """(n, m, 2): the point of each curve at each station."""
    points, counts = np.concatenate(curves), list(map(len, curves))
    if len(points) < 2:
        return np.full((len(curves), len(stations), 2), np.nan)
    owners, sections = np.repeat(np.arange(len(curves)), counts), np.arange(len(curves))[:, None]
    # The sections lie end to end, far apart, so that one search serves all. What lies under an overlap is hidden.
    across = np.maximum.accumulate(_unfold(points, owners, corners, unfolding[:, :, 0]) + _APART_MM * owners)
    wanted = stations + _APART_MM * sections
    after = np.searchsorted(across, wanted).clip(1, len(across) - 1)
    start, jumps = across[after - 1], across[after] - across[after - 1]
    shares = (wanted - start) / np.maximum(jumps, 1e-12)
    is_hole = (jumps > _APART_MM / 2) | (shares < 0) | (shares > 1)
    offsets = np.cumsum([0, *counts])
    for at in np.flatnonzero(((jumps > _LEAST_HOLE_MM) & ~is_hole).any(axis=1)):
        spacings = np.sort(np.diff(across[offsets[at] : offsets[at + 1]]))
        is_hole[at] |= jumps[at] > max(
            _HOLE_SPACINGS * spacings[(len(spacings) * _SPARSE_PERCENTILE) // 100], _LEAST_HOLE_MM
        )
    shares[is_hole] = np.nan
    before = points.take(after - 1, axis=0)
    return before + shares[..., None] * (points.take(after, axis=0) - before)
