"""Fold the scan's points near a section into one profile.

Along the weld a toe moves sideways, and its angle and radius change. Those trends are estimated
from points that lie at the same place on the profile, and taken out. What is left is averaged in
short bins: that keeps the scan's full information and makes the fit cheap.
"""

import math

import numpy as np

from weldscan._compiled.jit import inlined, leaf, routine
from weldscan._compiled.numeric import factor, integer, solve
from weldscan.geometry.toe._arc_model import foot, point_at, project
from weldscan.geometry.toe._least_squares import MISS, PLACE, WEIGHT, U, V
from weldscan.geometry.toe._shake import ALONG, COSINE, COUNT, HEIGHT, SINE, align_lines

W = 2  # the points' third column: distance from the section's plane
_SHIFT, _LIFT, _TURN, _FILL, _BOW = range(5)
_TRENDS = 5
# How large each trend is on a lively weld, per mm (per mm² for the bow of the toe line).
_USUAL_TRENDS = (0.5, 0.1, 0.2, 0.05, 0.5)
_S, _WW, _SW, _SS, _FIRST_TREND = range(SINE + 1, SINE + 6)  # further columns of a point's row, and of a bin's sums
MOST_BINS = 110
_IN_LINE = 0.85  # squared correlation
_SLANTED = 0.15  # change of place for each mm along the weld; a column of a grid has less
_LEAST_FREEDOM = 25  # for a noise estimate worth having
_STRAY_SIGMAS, _LEAST_STRAY_MM, _STRAY_ROUNDS = 6.0, 0.02, 3
_SHAKE_ROUNDS = 2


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
    length = knots[count - 1].s - knots[0].s
    bins = min(MOST_BINS, int(length / (0.7 * spacing)) + 1)
    rows, slots = _unroll(points, knots, count, toe, drift, gate, bins)
    sums, trends = np.empty((bins, _FIRST_TREND + _TRENDS)), np.empty(_TRENDS)
    own_noise, is_one_line = _fit_trends(rows, slots, noise, length / bins, sums, trends)
    misses, is_shaken = np.empty(len(rows)), not is_one_line
    for attempt in range(_STRAY_ROUNDS + _SHAKE_ROUNDS):
        _fill_misses(rows, slots, sums, trends, misses)
        is_shaken = is_shaken and attempt < _SHAKE_ROUNDS and align_lines(rows, misses, spacing)
        if not (is_shaken or _drop_strays(rows, slots, sums, misses, max(_STRAY_SIGMAS * noise, _LEAST_STRAY_MM))):
            break
        own_noise, is_one_line = _fit_trends(rows, slots, noise, length / bins, sums, trends)
    drift[0], drift[1], drift[2] = drift[0] + trends[_SHIFT], drift[1] + trends[_LIFT], drift[2] + trends[_BOW]
    samples = _samples(sums, trends, knots, count, max(_STRAY_SIGMAS * noise, 1.5 * length / bins))
    return samples, own_noise, _mean_w(sums, (toe[0] + toe[1]) / 2) if is_one_line else 0.0


@routine
def _unroll(
    points: np.ndarray,
    knots: np.ndarray,
    count: int,
    toe: tuple[float, float],
    drift: np.ndarray,
    gate: float,
    bins: int,
) -> tuple[np.ndarray, np.ndarray]:
    """For each point near the model: a row like a bin's sums, and its bin."""
    rows, slots, used = np.empty((len(points), _FIRST_TREND + _TRENDS)), np.empty(len(points), np.int64), 0
    start, length = knots[0].s, knots[count - 1].s - knots[0].s
    middle, half = (toe[0] + toe[1]) / 2, (toe[1] - toe[0]) / 2
    centre_u, centre_v, _ = point_at(knots, count, start + length / 2)
    for index in range(len(points)):
        w = points[index, W]
        u, v = points[index, U] - (drift[0] + drift[2] * w) * w, points[index, V] - drift[1] * w
        if (u - centre_u) ** 2 + (v - centre_v) ** 2 > (length / 2) ** 2 + gate**2:
            continue
        arc, height, run, turned = project(knots, count, u, v)
        s, cosine, sine = foot(knots[arc], run, turned)
        if not (abs(height) < gate and 0 <= s - start < length):
            continue
        rows[used, COUNT], rows[used, _S], rows[used, HEIGHT], rows[used, ALONG] = 1.0, s, height, w
        rows[used, COSINE], rows[used, SINE] = cosine, sine
        rows[used, _WW], rows[used, _SW], rows[used, _SS] = w * w, s * w, s * s
        rows[used, _FIRST_TREND + _SHIFT] = -w * sine
        rows[used, _FIRST_TREND + _LIFT] = w * cosine
        rows[used, _FIRST_TREND + _TURN] = w * max(s - middle, 0.0)
        rows[used, _FIRST_TREND + _FILL] = w * max(1 - abs(s - middle) / half, 0.0) ** 2
        rows[used, _FIRST_TREND + _BOW] = -w * w * sine
        slots[used], used = min(int((s - start) / length * bins), bins - 1), used + 1
    return rows[:used], slots[:used]


@routine
def _fit_trends(
    rows: np.ndarray, slots: np.ndarray, noise: float, bin_width: float, sums: np.ndarray, trends: np.ndarray
) -> tuple[float, bool]:
    """Fill in the bins' sums and the trends. Returns the noise that is left, and whether all points lie on one line."""
    normal, gradient, lower = np.zeros((_TRENDS, _TRENDS)), np.zeros(_TRENDS), np.empty((_TRENDS, _TRENDS))
    for slot in range(len(sums)):
        for column in range(_FIRST_TREND + _TRENDS):
            sums[slot, column] = 0.0
    for index in range(len(rows)):
        if rows[index, COUNT]:
            for column in range(_FIRST_TREND + _TRENDS):
                sums[slots[index], column] += rows[index, column]
    is_spread, squares, freedom = np.zeros(len(sums), np.int64), 0.0, -float(_TRENDS)
    for slot in range(len(sums)):
        if _shows_drift(sums, slot, bin_width):
            is_spread[slot], freedom = 1, freedom + sums[slot, COUNT] - 1
            squares += _add_products(sums, slot, -1.0, normal, gradient)
    for index in range(len(rows)):
        if rows[index, COUNT] and is_spread[slots[index]]:
            squares += _add_products(rows, index, 1.0, normal, gradient)
    is_one_line = freedom < 0
    for row in range(_TRENDS):
        normal[row, row] += (noise / _USUAL_TRENDS[row]) ** 2
    factor(normal, integer(_TRENDS), 0.0, lower)
    squares -= solve(lower, integer(_TRENDS), gradient, trends)
    return math.sqrt(max(squares, 0.0) / freedom) if freedom > _LEAST_FREEDOM else math.nan, is_one_line


@leaf
def _shows_drift(sums: np.ndarray, slot: int, bin_width: float) -> bool:
    """False for a bin that holds one slanted line: there w changes only with the place on the profile."""
    members = sums[slot, COUNT]
    if members < 2:
        return False
    w, s = sums[slot, ALONG] / members, sums[slot, _S] / members
    spread, shared = sums[slot, _WW] / members - w * w, sums[slot, _SW] / members - s * w
    is_one_line = members > 2 and shared**2 > _IN_LINE * spread * (sums[slot, _SS] / members - s * s)
    return spread > (0.6 * bin_width) ** 2 and not (is_one_line and abs(shared) > _SLANTED * spread)


@inlined
def _add_products(rows: np.ndarray, index: int, sign: float, normal: np.ndarray, gradient: np.ndarray) -> float:
    """Add a point to the normal equations, or take a bin's mean out of them. Returns its squared height."""
    share, height = sign / rows[index, COUNT], rows[index, HEIGHT]
    for row in range(_TRENDS):
        term = share * rows[index, _FIRST_TREND + row]
        gradient[row] += term * height
        for column in range(row + 1):
            normal[row, column] += term * rows[index, _FIRST_TREND + column]
    return share * height**2


@leaf
def _height(rows: np.ndarray, index: int, trends: np.ndarray) -> float:
    """Of a point, or the mean of a bin, with the trends taken out."""
    height = rows[index, HEIGHT]
    for row in range(_TRENDS):
        height -= trends[row] * rows[index, _FIRST_TREND + row]
    return height / rows[index, COUNT]


@routine
def _fill_misses(rows: np.ndarray, slots: np.ndarray, sums: np.ndarray, trends: np.ndarray, misses: np.ndarray) -> None:
    """Each point's height over the mean of its bin."""
    means = np.empty(len(sums))
    for slot in range(len(sums)):
        means[slot] = _height(sums, slot, trends)
    for index in range(len(rows)):
        misses[index] = _height(rows, index, trends) - means[slots[index]] if rows[index, COUNT] else 0.0


@routine
def _drop_strays(rows: np.ndarray, slots: np.ndarray, sums: np.ndarray, misses: np.ndarray, limit: float) -> bool:
    """Drop the worst point of each bin, if it is farther than `limit` from the bin's mean."""
    farthest, worst = np.zeros(len(sums)), np.zeros(len(sums), np.int64)
    for index in range(len(rows)):
        slot = slots[index]
        if abs(misses[index]) > farthest[slot] and sums[slot, COUNT] > 2:
            farthest[slot], worst[slot] = abs(misses[index]), index
    has_dropped = False
    for slot in range(len(sums)):
        if farthest[slot] > limit:
            rows[worst[slot], COUNT], has_dropped = 0.0, True
    return has_dropped


@leaf
def _mean_w(sums: np.ndarray, s: float) -> float:
    """Where a single laser line passes the toe."""
    w = 0.0
    for slot in range(len(sums)):
        if sums[slot, COUNT] and sums[slot, _S] <= s * sums[slot, COUNT]:
            w = sums[slot, ALONG] / sums[slot, COUNT]
    return w


@routine
def _samples(sums: np.ndarray, trends: np.ndarray, knots: np.ndarray, count: int, spike: float) -> np.ndarray:
    """Each bin's mean height is set off from the model, since the mean of points on an arc lies inside it.

    A bin too thin to outvote a stray is dropped if it stands out from both its neighbours.
    """
    samples, filled, used = np.empty((len(sums), 5)), 0, 0
    for slot in range(len(sums)):
        members = sums[slot, COUNT]
        if members:
            samples[filled, WEIGHT], samples[filled, PLACE] = members, sums[slot, _S] / members
            samples[filled, MISS], filled = _height(sums, slot, trends), filled + 1
    before = samples[min(1, filled - 1), MISS] if filled else 0.0
    for index in range(filled):
        height, members = samples[index, MISS], samples[index, WEIGHT]
        after = samples[index + 1, MISS] if index + 1 < filled else before
        if members > 2 or min(before, after) - spike < height < max(before, after) + spike:
            u, v, angle = point_at(knots, count, samples[index, PLACE])
            samples[used, U], samples[used, V] = u - height * math.sin(angle), v + height * math.cos(angle)
            samples[used, WEIGHT], used = members, used + 1
        before = height
    return samples[:used]
