"""Turn scanned points into smooth runs: without noise, strays or spatter, but with the valleys between passes."""

import math
from itertools import pairwise

import numpy as np

from weldscan.stress.plane._curves import arc_length, curvature, distinct, runs_of, turning
from weldscan.stress.plane.surface._smoothing import STRAY, Trace, width_for_noise

_SLOPE_NOISE = 0.005  # left by the filter; a ripple of this slope changes the stress by 1 %
_TOE_SLOPE_NOISE = 0.01  # at a toe too sharp for the scan, the blunting outweighs this much ripple
_LEAST_WIDTH = 0.005  # of the weld's width: finer marks are roughness, which no Kt includes
_USUAL_WIDEST = 0.1  # of the weld's width: on a rough scan, ripple on the cap does less harm than a flattened bead,
_NOISE_ALLOWANCE = 3.0  # until the noise asks for this many times more
_GAP = 3.0  # filter widths without a point: the filter cannot reach across
_FINEST_RADIUS = 1.5  # filter widths: what the filter makes of a sharp corner of 60°
_LEAST_POINTS = 5

_CALM_WIDTH = 3.0  # filter widths
_RIPPLE_GAIN = 0.32  # variance between the two filters' outputs, over noise^2 * spacing / width
_DETAIL = 4.0  # standard deviations of that
_DETAIL_REACH = 8  # smoothed points, which lie half a filter width apart
_FADE = np.hanning(2 * _DETAIL_REACH + 1) / _DETAIL_REACH  # sums to 1

_SPATTER_WIDTH_MM = 2.5  # between its two feet; the passes of a cap are wider
_FOOT_CURVATURE = 0.7  # 1/mm
_FOOT_TURN_RAD = math.radians(20)
_SPATTER_STEEPNESS = 0.15  # height over width; ripples are flatter
_SPATTER_MARGIN_MM = 0.1


def filter_width(points: np.ndarray, noise: float, weld_width: float = 0.0) -> float:
    """The standard deviation of the smoothing kernel in mm: as narrow as the noise and the spacing allow."""
    steps = np.sort(np.abs(np.diff(points)))
    if not len(steps):
        return _LEAST_WIDTH * weld_width
    # Scans are dense at the toes and sparse between, so ask what spacing holds over most of the length.
    spacing = max(steps[np.searchsorted(steps.cumsum(), steps.sum() / 2)], steps[len(steps) * 9 // 10])
    for_noise = width_for_noise(noise, steps.mean(), _SLOPE_NOISE)
    if for_noise < _NOISE_ALLOWANCE * _USUAL_WIDEST * weld_width:
        for_noise = min(for_noise, _USUAL_WIDEST * weld_width)
    return float(max(for_noise, spacing, _LEAST_WIDTH * weld_width))


def smooth_runs(points: np.ndarray, noise: float, width: float) -> list[np.ndarray]:
    """One smooth curve for each stretch between gaps. Each stops a filter width short of its last points."""
    if len(points) < _LEAST_POINTS:
        return []
    points = Trace(points, noise, width).points
    breaks = np.flatnonzero(np.abs(np.diff(points)) > _GAP * width + STRAY * noise) + 1
    runs = [_smoothed(run, noise, width) for run in np.split(points, breaks) if len(run) >= _LEAST_POINTS]
    return [run for run in runs if len(run) >= 3]


def smooth_toe(points: np.ndarray, noise: float) -> tuple[np.ndarray | None, float]:
    """The points round a toe, smoothed only lightly (None if they have a gap), and the least radius they can show."""
    width = filter_width(points, noise * _SLOPE_NOISE / _TOE_SLOPE_NOISE)
    runs = smooth_runs(points, noise, width)
    return runs[0] if len(runs) == 1 else None, _FINEST_RADIUS * width


def _smoothed(points: np.ndarray, noise: float, width: float) -> np.ndarray:
    """By a wider filter, except near where the given one shows more than noise."""
    # The filter passes through the two end points, so each is first made the mean of those near it.
    head, tail = (max(int((np.abs(run - run[0]) > width).argmax()), 1) for run in (points, points[::-1]))
    ends = points[:head].mean(keepdims=True), points[-tail:].mean(keepdims=True)
    trace = Trace(np.concatenate([ends[0], points[head:-tail], ends[1]]), noise, width)
    count = int(2 * trace.along[-1] / width) - 1
    if count < 3:
        return points[:0]
    wanted, widths = np.linspace(width / 2, trace.along[-1] - width / 2, count), np.full(count, width)
    sharp, calm = (trace.smoothed(wanted, factor * widths, 0 * widths) for factor in (1, _CALM_WIDTH))
    ripple = noise * math.sqrt(_RIPPLE_GAIN * trace.along[-1] / len(points) / width)
    near_detail = np.convolve(np.abs(sharp - calm) > _DETAIL * ripple, np.ones(len(_FADE))) > 0
    return distinct(calm + (sharp - calm) * np.convolve(near_detail, _FADE, "valid"))


def without_spatter(curve: np.ndarray) -> list[np.ndarray]:
    """What is left of a smooth curve when narrow, steep bumps are cut out, feet and all."""
    edges = np.flatnonzero(np.diff(curvature(curve) > _FOOT_CURVATURE))
    turns, along = turning(curve), arc_length(curve)
    feet = [(first, last + 1) for first, last in edges.reshape(-1, 2)]
    feet = [(first, last) for first, last in feet if turns[first:last].sum() > _FOOT_TURN_RAD]
    keep = np.ones(len(curve), bool)
    for (start, rise), (fall, end) in pairwise(feet):
        if _is_spatter(curve[(start + rise) // 2 : (fall + end) // 2 + 1]):
            keep &= (along < along[start] - _SPATTER_MARGIN_MM) | (along > along[end] + _SPATTER_MARGIN_MM)
    return [curve[run] for run in runs_of(keep)]


def _is_spatter(bump: np.ndarray) -> bool:
    base = bump[-1] - bump[0]
    return bool(0 < abs(base) <= _SPATTER_WIDTH_MM and ((bump - bump[0]) / base).imag.max() > _SPATTER_STEEPNESS)
