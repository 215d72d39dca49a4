"""The weld unrolled along its seam and unfolded across it, resampled to a grid.

Heights are taken from the line plate - toe - toe - plate. Plates then lie flat whatever the angle
between them, and the bead shows the height (or a fillet's convexity) that the table reports.
"""

from dataclasses import dataclass

import numpy as np

from weldscan.report._flaws import flaws_on
from weldscan.report._tracks import Track

_STATIONS = 220  # across the weld: about one for each pixel of the map
_PLATE_SHARE = 0.35  # of the weld's width: how much plate to show on each side
_LEAST_PLATE_MM = 5.0
_BEYOND_FLAWS_MM = 1.0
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
    directions = _plate_directions(track)
    grid = np.stack([_resample(track.points(at), track.corners[at], directions[at], across) for at in chosen])
    return Relief(across, grid[..., :2], grid[..., 2])


def flaw_stations(track: Track) -> np.ndarray:
    """Where each of the track's flaws lies across the unfolded weld."""
    flaws = flaws_on(track)
    nearest = np.interp(flaws["position_mm"], track.positions, np.arange(len(track))).round().astype(int)
    frames, directions = track.records[nearest], _plate_directions(track)
    offsets = np.column_stack([flaws[f"{axis}_mm"] for axis in "xyz"]) - frames["origin"]
    points = np.column_stack([flaws["across_mm"], np.sum(offsets * frames["up"], axis=1)])
    toes = zip(points[:, None], track.corners[nearest], directions[nearest], strict=True)
    return np.array([_unfold(*each)[0][0] for each in toes])


def _plate_directions(track: Track) -> np.ndarray:
    return np.where(np.isnan(track.toes["plate_direction"]), [1.0, 0.0], track.toes["plate_direction"])


def _resample(points: np.ndarray, corners: np.ndarray, directions: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """(m, 3): x, z and height at each station."""
    if len(points) < 2:
        return np.full((len(stations), 3), np.nan)
    across, heights = _unfold(points, corners, directions)
    across = np.maximum.accumulate(across)  # what lies under an overlap is hidden from above
    grid = np.column_stack([np.interp(stations, across, values) for values in (*points.T, heights)])
    jumps = np.diff(across, prepend=-np.inf, append=np.inf)
    sparse = np.sort(jumps[1:-1])[(len(jumps) - 2) * _SPARSE_PERCENTILE // 100]
    grid[jumps[np.searchsorted(across, stations)] > max(_HOLE_SPACINGS * sparse, _LEAST_HOLE_MM)] = np.nan
    return grid


def _unfold(points: np.ndarray, corners: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    across = points[:, 0].astype(float)
    heights = points[:, 1] - np.interp(across, corners[:, 0], corners[:, 1])
    on_plates = (across < corners[0, 0], across > corners[1, 0])
    for on_plate, corner, (dx, dz) in zip(on_plates, corners, directions, strict=True):
        x, z = (points[on_plate] - corner).T
        across[on_plate], heights[on_plate] = corner[0] + x * dx + z * dz, z * dx - x * dz
    return across, heights
