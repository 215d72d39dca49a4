"""Split a rough section into straight runs, any of which may be a plate."""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import integer, norm

RUN = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),
        ("x", "f8"),  # a point on its line
        ("z", "f8"),
        ("dx", "f8"),  # unit direction, in the curve's order
        ("dz", "f8"),
        ("length", "f8"),
        ("rms", "f8"),
    ]
)
_FEWEST_SAMPLES = 6
_FLAT_MM = 0.012  # rms; rolled plate is this rough
_WARP = 0.001  # further rms for each mm of length


def straight_runs(curve: np.ndarray, step: float, noise: float) -> np.ndarray:
    """The straight runs of an evenly sampled curve of points x + iz, in order. Longer ones are claimed first."""
    runs, sums = np.empty(len(curve) // _FEWEST_SAMPLES + 1, RUN), np.zeros((len(curve) + 1, 5))
    return runs[: _find_runs(curve.view(float).reshape(-1, 2), step, noise, sums, np.empty(len(curve), np.int64), runs)]


@kernel
def _find_runs(
    curve: np.ndarray, step: float, noise: float, sums: np.ndarray, ends: np.ndarray, runs: np.ndarray
) -> int:
    count, last, found = len(curve), integer(0), 0
    for index in range(count):
        x, z = curve[index, 0], curve[index, 1]
        terms = (x, z, x * x, x * z, z * z)
        for column in range(5):
            sums[index + 1, column] = sums[index, column] + terms[column]
    for first in range(count):
        last = max(last, min(first + 2, count - 1))
        while last + 1 < count and _line(sums, first, last + 1)[4] < _tolerance(noise, (last + 1 - first) * step):
            last += 1
        ends[first] = last
    while True:
        first = integer(0)
        for index in range(count):
            if ends[index] - index > ends[first] - first:
                first = index
        if count == 0 or ends[first] - first + 1 < _FEWEST_SAMPLES:
            return found
        first, last = _trim(curve, sums, first, ends[first])
        for index in range(last + 1):
            ends[index] = min(ends[index], max(first - 1, index))
        place = found
        while place > 0 and runs[place - 1].first > first:
            runs[place] = runs[place - 1]
            place -= 1
        run, found = runs[place], found + 1
        run.first, run.last, run.length = first, last, (last - first) * step
        run.x, run.z, run.dx, run.dz, run.rms = _line(sums, first, last)
        if run.dx * (curve[last, 0] - curve[first, 0]) + run.dz * (curve[last, 1] - curve[first, 1]) < 0:
            run.dx, run.dz = -run.dx, -run.dz


@leaf
def above(run: np.record, x: float, z: float) -> float:
    """Distance of a point from a run's line; positive on its left."""
    return run.dx * (z - run.z) - run.dz * (x - run.x)


@leaf
def _tolerance(noise: float, length: float) -> float:
    return max(1.8 * noise, _FLAT_MM) + _WARP * length


@leaf
def _trim(curve: np.ndarray, sums: np.ndarray, first: int, last: int) -> tuple[int, int]:
    """Give back the end points that have already left the line."""
    while last - first >= _FEWEST_SAMPLES:
        x, z, dx, dz, rms = _line(sums, first, last)
        off_first = abs(dx * (curve[first, 1] - z) - dz * (curve[first, 0] - x))
        off_last = abs(dx * (curve[last, 1] - z) - dz * (curve[last, 0] - x))
        if max(off_first, off_last) < max(2.5 * rms, _FLAT_MM):
            break
        first, last = (first + 1, last) if off_first > off_last else (first, last - 1)
    return first, last


@leaf
def _line(sums: np.ndarray, first: int, last: int) -> tuple[float, float, float, float, float]:
    """Centre, direction and rms distance of the best line through points first..last."""
    share, stop = 1 / (last - first + 1), last + 1
    x, z = (sums[stop, 0] - sums[first, 0]) * share, (sums[stop, 1] - sums[first, 1]) * share
    xx = (sums[stop, 2] - sums[first, 2]) * share - x * x
    xz = (sums[stop, 3] - sums[first, 3]) * share - x * z
    zz = (sums[stop, 4] - sums[first, 4]) * share - z * z
    least = (xx + zz) / 2 - norm((xx - zz) / 2, xz)
    dx, dz = (xx - least, xz) if xx > zz else (xz, zz - least)
    size = norm(dx, dz) + 1e-300
    return x, z, dx / size, dz / size, math.sqrt(max(least, 0.0))
