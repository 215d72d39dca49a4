"""Turn scanned points into smooth runs: without noise, strays or spatter, but with the valleys between passes."""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from weldscan._compiled.jit import kernel
from weldscan.stress.plane._curves import arc_length, curvature, distinct, runs_of, turning

_SLOPE_NOISE = 0.005  # left by the filter; a ripple of this slope changes the stress by 1 %
_TOE_SLOPE_NOISE = 0.01  # at a toe too sharp for the scan, the blunting outweighs this much ripple
_SLOPE_GAIN = 0.55  # of the filter on white noise, times sqrt(spacing / width^3)
_LEAST_WIDTH = 0.005  # of the weld's width: finer marks are roughness, which no Kt includes
_USUAL_WIDEST = 0.1  # of the weld's width: on a rough scan, ripple on the cap does less harm than a flattened bead,
_NOISE_ALLOWANCE = 3.0  # until the noise asks for this many times more
_KERNEL_REACH = 3.5  # filter widths
_GAP = 3.0  # filter widths without a point: the filter cannot reach across
_FINEST_RADIUS = 1.5  # filter widths: what the filter makes of a sharp corner of 60°
_LEAST_POINTS = 5
_STRAY = 5.0  # standard deviations of the noise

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
    for_noise = (_SLOPE_GAIN * noise * math.sqrt(steps.mean()) / _SLOPE_NOISE) ** (2 / 3)
    if for_noise < _NOISE_ALLOWANCE * _USUAL_WIDEST * weld_width:
        for_noise = min(for_noise, _USUAL_WIDEST * weld_width)
    return float(max(for_noise, spacing, _LEAST_WIDTH * weld_width))


def smooth_runs(points: np.ndarray, noise: float, width: float) -> list[np.ndarray]:
    """One smooth curve for each stretch between gaps. Each stops a filter width short of its last points."""
    if len(points) < _LEAST_POINTS:
        return []
    points = _without_strays(points, noise)
    breaks = np.flatnonzero(np.abs(np.diff(points)) > _GAP * width + _STRAY * noise) + 1
    runs = [_smoothed(run, noise, width) for run in np.split(points, breaks) if len(run) >= _LEAST_POINTS]
    return [run for run in runs if len(run) >= 3]


def smooth_toe(points: np.ndarray, noise: float) -> tuple[np.ndarray | None, float]:
    """The points round a toe, smoothed only lightly (None if they have a gap), and the least radius they can show."""
    width = filter_width(points, noise * _SLOPE_NOISE / _TOE_SLOPE_NOISE)
    runs = smooth_runs(points, noise, width)
    return runs[0] if len(runs) == 1 else None, _FINEST_RADIUS * width


def _without_strays(points: np.ndarray, noise: float) -> np.ndarray:
    windows = sliding_window_view(np.pad(points, 2, mode="edge"), 5)
    middle = np.sort(windows.real)[:, 2] + 1j * np.sort(windows.imag)[:, 2]
    return points[np.abs(points - middle) <= _STRAY * noise + np.median(np.abs(np.diff(points)))]


def _smoothed(points: np.ndarray, noise: float, width: float) -> np.ndarray:
    """By a wider filter, except near where the given one shows more than noise."""
    along = _distance_along(points, width)
    order = np.argsort(along, kind="stable")
    along, points = along[order], points[order]
    count = int(2 * (along[-1] - along[0]) / width) - 3
    if count < 3:
        return points[:0]
    wanted = np.linspace(along[0] + width, along[-1] - width, count)
    sharp, calm = np.empty(count, complex), np.empty(count, complex)
    _fit_parabolas(along, points, width, wanted, sharp)
    _fit_parabolas(along, points, _CALM_WIDTH * width, wanted, calm)
    ripple = noise * math.sqrt(_RIPPLE_GAIN * (along[-1] - along[0]) / len(points) / width)
    is_detail = np.pad(np.abs(sharp - calm) > _DETAIL * ripple, 2 * _DETAIL_REACH)
    near_detail = sliding_window_view(is_detail, len(_FADE)).any(axis=1)
    smooth = calm + (sharp - calm) * np.convolve(near_detail, _FADE, "valid")
    return distinct(smooth[np.isfinite(smooth)])


def _distance_along(points: np.ndarray, width: float) -> np.ndarray:
    """Steps are measured along the local trend, since their own lengths would add up the noise."""
    index, rough = np.arange(len(points) - 1), arc_length(points)
    before = np.minimum(np.searchsorted(rough, rough[:-1] - width), index)
    after = np.clip(np.searchsorted(rough, rough[1:] + width), index + 1, len(points) - 1)
    trend = np.exp(1j * np.angle(points[after] - points[before]))
    return np.concatenate([[0.0], np.cumsum((np.diff(points) / trend).real)])


@kernel
def _fit_parabolas(along: np.ndarray, points: np.ndarray, width: float, wanted: np.ndarray, out: np.ndarray) -> None:
    """Gaussian-weighted least squares. Unlike a mean, a parabola does not flatten a crown or fill a valley."""
    first, floor = 0, math.exp(-(_KERNEL_REACH**2) / 2)
    for place in range(len(wanted)):
        while along[first] < wanted[place] - _KERNEL_REACH * width:
            first += 1
        m0 = m1 = m2 = m3 = m4 = 0.0
        p0 = p1 = p2 = 0j
        for index in range(first, len(along)):
            u = (along[index] - wanted[place]) / width
            if u > _KERNEL_REACH:
                break
            w = math.exp(-u * u / 2) - floor
            m0, m1, m2, m3, m4 = m0 + w, m1 + w * u, m2 + w * u * u, m3 + w * u * u * u, m4 + w * u * u * u * u
            offset = points[index] - points[first]
            p0, p1, p2 = p0 + w * offset, p1 + w * u * offset, p2 + w * u * u * offset
        c0, c1, c2 = m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2
        determinant = c0 * m0 + c1 * m1 + c2 * m2
        out[place] = points[first] + (c0 * p0 + c1 * p1 + c2 * p2) * (1 / determinant if determinant > 1e-6 else np.nan)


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
