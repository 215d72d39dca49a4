"""Fold the scan's points near a section into one profile.

Along the weld a toe moves sideways, and its angle and radius change. Those trends are estimated
from points that lie at the same place on the profile, and taken out. What is left is averaged in
short bins: that keeps the scan's full information and makes the fit cheap.
"""

import math

import numpy as np

from weldscan._jit import routine
from weldscan._numeric import factor, solve
from weldscan.geometry._fit import WEIGHT, U, V
from weldscan.geometry._spline import foot, point_at, project

W = 2  # the points' third column: distance from the section's plane
_SHIFT, _LIFT, _TURN, _FILL, _BOW = range(5)
_TRENDS = 5
# How large each trend is on a lively weld, per mm (per mm² for the bow of the toe line).
_USUAL_TRENDS = (0.5, 0.1, 0.2, 0.05, 0.5)
_COUNT, _S, _HEIGHT, _W, _FIRST_TREND = range(5)  # columns of a bin's sums
_MOST_BINS = 90


@routine
def fold(
    points: np.ndarray,
    knots: np.ndarray,
    count: int,
    toe: tuple[float, float],
    drift: np.ndarray,
    scales: tuple[float, float, float],
) -> tuple[np.ndarray, float, float]:
    """Returns the samples, the noise of one point (NaN if bins hold too few), and the profile's own w.

    `toe` is the arc lengths between which the toe is concave. `drift` holds the shift, lift and bow
    known so far, and is improved in place. `scales` are the spacing, the noise and the greatest miss.
    """
    spacing, noise, gate = scales
    start, length = knots[0].s, knots[count - 1].s - knots[0].s
    bins = min(_MOST_BINS, int(length / (0.7 * spacing)) + 1)
    sums, trends = np.zeros((bins, _FIRST_TREND + _TRENDS)), np.empty(_TRENDS)
    normal, gradient = np.zeros((_TRENDS, _TRENDS)), np.zeros(_TRENDS)
    middle, half = (toe[0] + toe[1]) / 2, (toe[1] - toe[0]) / 2
    centre_u, centre_v, _ = point_at(knots, count, start + length / 2)
    squares = used = 0.0
    for index in range(len(points)):
        w = points[index, W]
        u, v = points[index, U] - (drift[0] + drift[2] * w) * w, points[index, V] - drift[1] * w
        if (u - centre_u) ** 2 + (v - centre_v) ** 2 > (length / 2 + gate) ** 2:
            continue
        arc, height, run, turned = project(knots, count, u, v)
        s, cosine, sine = foot(knots[arc], run, turned)
        if not (abs(height) < gate and 0 <= s - start < length):
            continue
        trends[_SHIFT], trends[_LIFT], trends[_BOW] = -w * sine, w * cosine, -w * w * sine
        trends[_TURN], trends[_FILL] = w * max(s - middle, 0.0), w * max(1 - abs(s - middle) / half, 0.0) ** 2
        slot = min(int((s - start) / length * bins), bins - 1)
        sums[slot, _COUNT] += 1
        sums[slot, _S] += s
        sums[slot, _HEIGHT] += height
        sums[slot, _W] += w
        squares, used = squares + height**2, used + 1
        for row in range(_TRENDS):
            sums[slot, _FIRST_TREND + row] += trends[row]
            gradient[row] += trends[row] * height
            for column in range(row + 1):
                normal[row, column] += trends[row] * trends[column]
    squares, filled = _remove_bin_means(sums, normal, gradient, squares)
    is_one_line = normal[_LIFT, _LIFT] < 1e-4 * used
    for row in range(_TRENDS):
        normal[row, row] += (noise / _USUAL_TRENDS[row]) ** 2
    lower = np.empty((_TRENDS, _TRENDS))
    factor(normal, np.int64(_TRENDS), 0.0, lower)
    squares -= solve(lower, np.int64(_TRENDS), gradient, trends)
    drift[0], drift[1], drift[2] = drift[0] + trends[_SHIFT], drift[1] + trends[_LIFT], drift[2] + trends[_BOW]
    freedom = used - filled - _TRENDS
    own_noise = math.sqrt(max(squares, 0.0) / freedom) if freedom > 25 else math.nan
    own_w = _mean_w(sums, middle) if is_one_line else 0.0
    return _samples(sums, filled, trends, knots, count), own_noise, own_w


@routine
def _remove_bin_means(sums: np.ndarray, normal: np.ndarray, gradient: np.ndarray, squares: float) -> tuple[float, int]:
    filled = 0
    for slot in range(len(sums)):
        if sums[slot, _COUNT]:
            filled, share = filled + 1, 1 / sums[slot, _COUNT]
            squares -= sums[slot, _HEIGHT] ** 2 * share
            for row in range(_TRENDS):
                mean = sums[slot, _FIRST_TREND + row] * share
                gradient[row] -= mean * sums[slot, _HEIGHT]
                for column in range(row + 1):
                    normal[row, column] -= mean * sums[slot, _FIRST_TREND + column]
    return squares, filled


@routine
def _mean_w(sums: np.ndarray, s: float) -> float:
    """Where a single laser line passes the toe."""
    w = 0.0
    for slot in range(len(sums)):
        if sums[slot, _COUNT] and sums[slot, _S] <= s * sums[slot, _COUNT]:
            w = sums[slot, _W] / sums[slot, _COUNT]
    return w


@routine
def _samples(sums: np.ndarray, filled: int, trends: np.ndarray, knots: np.ndarray, count: int) -> np.ndarray:
    """Each bin's mean height is set off from the model, since the mean of points on an arc lies inside it."""
    samples, used = np.empty((filled, 4)), 0
    for slot in range(len(sums)):
        members = sums[slot, _COUNT]
        if members:
            height = sums[slot, _HEIGHT]
            for row in range(_TRENDS):
                height -= trends[row] * sums[slot, _FIRST_TREND + row]
            u, v, angle = point_at(knots, count, sums[slot, _S] / members)
            samples[used, U] = u - height / members * math.sin(angle)
            samples[used, V] = v + height / members * math.cos(angle)
            samples[used, WEIGHT] = members
            used += 1
    return samples
