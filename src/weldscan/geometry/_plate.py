"""The plate line on one side of a weld, and that side's own frame."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import MAD_TO_SIGMA, integer, median_of, norm
from weldscan.geometry.toe._least_squares import U, V

SHORTEST_PLATE_MM = 0.8
QUIETEST_MM = 0.00015  # no scanner does better, and exact data must not be fitted to its last digit
RIPPLE_MM = 0.3  # the size of the plate's ripples that can be mistaken for part of a toe
_TRIAL_POINTS = 20
_NEAR_MM = 4.0  # of a warped plate, which is straight only near the weld
_BOWED = 0.6  # share of the squared misses that a parabola explains on a warped plate


class Frame(NamedTuple):
    """u runs along the plate towards the weld and v towards the air; on the right side that is a mirror image."""

    x: float
    z: float
    dx: float
    dz: float
    hand: float
    """1 on the left, -1 on the right."""


class Roughness(NamedTuple):
    rms: float
    """About the plate line."""
    noise: float
    """From one point to the next."""
    ripple: float
    """At the size of a toe, beyond what the noise explains."""


@leaf
def to_frame(frame: Frame, x: float, z: float) -> tuple[float, float]:
    x, z = x - frame.x, z - frame.z
    return x * frame.dx + z * frame.dz, frame.hand * (z * frame.dx - x * frame.dz)


@leaf
def from_frame(frame: Frame, u: float, v: float) -> tuple[float, float]:
    return frame.x + u * frame.dx - frame.hand * v * frame.dz, frame.z + u * frame.dz + frame.hand * v * frame.dx


@routine
def fit_plate(half: np.ndarray, frame: Frame, start: float, stop: float) -> tuple[Frame, Roughness]:
    """Fit the plate between two values of u, and move the curve `half` into the plate's frame.

    Spatter, holes and a piece of the toe may take up to 40 % of the stretch. With too little plate the rms is NaN.
    """
    plate = _stretch(half, start, stop)
    if len(plate) < 5 or plate[-1, U] - plate[0, U] < SHORTEST_PLATE_MM:
        return frame, Roughness(math.nan, math.nan, math.nan)
    misses = np.empty(max(len(plate), _TRIAL_POINTS))
    level, slope, rms, limit = _robust_line(plate, misses)
    nearer = _stretch(half, max((plate[0, U] + stop) / 2, stop - _NEAR_MM), stop)
    is_enough = len(nearer) >= _TRIAL_POINTS and nearer[-1, U] - nearer[0, U] > _NEAR_MM / 2
    if is_enough and _is_bowed(plate, level, slope, limit):
        plate = nearer
        level, slope, rms, limit = _robust_line(plate, misses)
    cosine = 1 / norm(1.0, slope)
    sine = slope * cosine
    for index in range(len(half)):
        u, v = half[index, U], half[index, V] - level
        half[index, U], half[index, V] = u * cosine + v * sine, v * cosine - u * sine
    x, z = from_frame(frame, 0.0, level)
    dx, dz = from_frame(frame, cosine, level + sine)
    return Frame(x, z, dx - x, dz - z, frame.hand), _roughness(plate, max(rms, QUIETEST_MM), limit, misses)


@routine
def _stretch(half: np.ndarray, start: float, stop: float) -> np.ndarray:
    first = 0
    while first < len(half) and half[first, U] < start:
        first += 1
    last = first
    while last < len(half) and half[last, U] <= stop:
        last += 1
    return half[first:last]


@routine
def _robust_line(plate: np.ndarray, misses: np.ndarray) -> tuple[float, float, float, float]:
    """Level, slope, rms, and the distance beyond which points were ignored."""
    level, slope = _least_median_line(plate, misses)
    limit = rms = 0.0
    for _ in range(3):
        for index in range(len(plate)):
            misses[index] = abs(plate[index, V] - level - slope * plate[index, U])
        limit = 3.5 * max(MAD_TO_SIGMA * median_of(misses, len(plate)), QUIETEST_MM)
        level, slope, rms = _least_squares_line(plate, level, slope, limit)
    return level, slope, rms, limit


@leaf
def _is_bowed(plate: np.ndarray, level: float, slope: float, limit: float) -> bool:
    """Whether the points miss the line mostly as a parabola would, and not as roughness does."""
    middle, half = (plate[0, U] + plate[-1, U]) / 2, (plate[-1, U] - plate[0, U]) / 2
    count = bows = bows_squared = products = misses = 0.0
    for index in range(len(plate)):
        miss, bow = plate[index, V] - level - slope * plate[index, U], ((plate[index, U] - middle) / half) ** 2
        if abs(miss) <= limit:
            count, bows, bows_squared = count + 1, bows + bow, bows_squared + bow**2
            products, misses = products + bow * miss, misses + miss**2
    return products**2 > _BOWED * (bows_squared - bows**2 / count) * misses


@routine
def _least_median_line(plate: np.ndarray, misses: np.ndarray) -> tuple[float, float]:
    """Of the lines through two of some evenly spread points, the one that most of the others are near."""
    picks, index = np.empty(_TRIAL_POINTS, np.int64), 0
    for pick in range(_TRIAL_POINTS):
        u = plate[0, U] + (plate[-1, U] - plate[0, U]) * pick / (_TRIAL_POINTS - 1)
        while index < len(plate) - 1 and plate[index, U] < u:
            index += 1
        picks[pick] = index
    best_level, best_slope, least = 0.0, 0.0, math.inf
    for pick in range(_TRIAL_POINTS):
        a, b = picks[pick], picks[(pick + 7) % _TRIAL_POINTS]
        if abs(plate[b, U] - plate[a, U]) < 1e-6:
            continue
        slope = (plate[b, V] - plate[a, V]) / (plate[b, U] - plate[a, U])
        level = plate[a, V] - slope * plate[a, U]
        for other in range(_TRIAL_POINTS):
            misses[other] = abs(plate[picks[other], V] - level - slope * plate[picks[other], U])
        miss = median_of(misses, integer(_TRIAL_POINTS))
        if miss < least:
            best_level, best_slope, least = level, slope, miss
    return best_level, best_slope


@leaf
def _least_squares_line(plate: np.ndarray, level: float, slope: float, limit: float) -> tuple[float, float, float]:
    """Improve a line, using the points within `limit` of it. Returns level, slope and rms."""
    total = sum_u = sum_v = sum_uu = sum_uv = sum_vv = 0.0
    for index in range(len(plate)):
        u = plate[index, U]
        v = plate[index, V] - level - slope * u
        if abs(v) <= limit:
            total, sum_u, sum_v = total + 1, sum_u + u, sum_v + v
            sum_uu, sum_uv, sum_vv = sum_uu + u * u, sum_uv + u * v, sum_vv + v * v
    mean_u, mean_v = sum_u / total, sum_v / total
    spread, joint = sum_uu - sum_u * mean_u + 1e-12, sum_uv - sum_u * mean_v
    change = joint / spread
    squares = max(sum_vv - sum_v * mean_v - change * joint, 0.0)
    return level + mean_v - change * mean_u, slope + change, math.sqrt(squares / max(total - 2, 1.0))


@leaf
def _roughness(plate: np.ndarray, rms: float, limit: float, scratch: np.ndarray) -> Roughness:
    for index in range(1, len(plate) - 1):
        scratch[index - 1] = abs(plate[index, V] - (plate[index - 1, V] + plate[index + 1, V]) / 2)
    noise = max(MAD_TO_SIGMA * median_of(scratch, len(plate) - 2) / math.sqrt(1.5), QUIETEST_MM)
    # Second differences of short means leave out the plate's slow warp.
    older = old = total = white = 0.0
    members = means = 0
    edge = plate[0, U] + RIPPLE_MM
    for index in range(len(plate)):
        if abs(plate[index, V]) > limit:
            continue
        if plate[index, U] > edge and members:
            mean, means = total / members, means + 1
            if means >= 3:
                scratch[means - 3], white = abs(old - (older + mean) / 2), white + noise**2 / members
            older, old, total, members, edge = old, mean, 0.0, 0, plate[index, U] + RIPPLE_MM
        total, members = total + plate[index, V], members + 1
    wavy = (MAD_TO_SIGMA * median_of(scratch, means - 2)) ** 2 / 1.5 - white / (means - 2) if means > 2 else 0.0
    return Roughness(rms, min(noise, rms), math.sqrt(max(wavy, 0.0)))
