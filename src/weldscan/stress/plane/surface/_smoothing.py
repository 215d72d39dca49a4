"""Smooth scanned points by a Gaussian whose width may change along them.

The points count as the line through them, so that they may lie at any spacing: crowded, thinned or with holes.
"""

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import clamp, norm

STRAY = 5.0  # standard deviations of the noise
_TAP = 0.7  # filter widths: the Gaussian is applied to the line's means over stretches this long
_PLACES = _TAP * np.arange(-6, 7)
_PLAIN = np.exp(-(_PLACES**2) / 2) / np.exp(-(_PLACES**2) / 2).sum()
_VARIANCE = float(_PLAIN @ _PLACES**2)
_SHARPENING = _PLAIN * (_VARIANCE - _PLACES**2) / (_PLAIN @ _PLACES**4 - _VARIANCE**2)  # takes away a variance of 1
_OWN_VARIANCE = _VARIANCE + _TAP**2 / 12
_LEAST_STEP_MM = 1e-6
_SLOPE_GAIN = 0.55  # of the filter on white noise, times sqrt(spacing / width^3)


def width_for_noise(noise: float, spacing: float, slope: float) -> float:
    """The filter width that leaves this rms slope of white noise."""
    return float((_SLOPE_GAIN * noise * spacing**0.5 / slope) ** (2 / 3))


class Trace:
    """Points in order along a surface, without strays. `span` is a length over which noise hardly turns a chord."""

    def __init__(self, points: np.ndarray, noise: float, span: float):
        kept, along, areas = np.empty(len(points), complex), np.empty(len(points)), np.empty(len(points), complex)
        count = _measure_along(np.ascontiguousarray(points), STRAY * noise, float(span), kept, along, areas)
        self.points, self.along, self._areas = kept[:count], along[:count], areas[:count]

    def smoothed(self, lengths: np.ndarray, widths: np.ndarray, blurs: np.ndarray) -> np.ndarray:
        """The surface at these lengths along it, with the curvature given back that the filter and the blurs take.

        Widths and blurs are standard deviations in mm. Unlike a plain mean, this flattens no crown and fills no valley.
        """
        curve = np.empty(len(lengths), complex)
        _smooth(self.points, self.along, self._areas, lengths, widths, blurs, curve)
        return curve


@leaf
def _is_stray(points: np.ndarray, index: int, allowance: float) -> bool:
    """Whether the way over a point is far longer than the way past it, or past it and one neighbour."""
    for skipped in range(3):
        first, last = index - 1 - skipped % 2, index + 1 + skipped // 2
        if first >= 0 and last < len(points):
            there, back = points[index] - points[first], points[last] - points[index]
            direct = norm(there.real + back.real, there.imag + back.imag)
            if norm(there.real, there.imag) + norm(back.real, back.imag) > 2 * (direct + allowance):
                return True
    return False


@kernel
def _measure_along(
    points: np.ndarray, allowance: float, span: float, kept: np.ndarray, along: np.ndarray, areas: np.ndarray
) -> int:
    """Keep the points that are no strays, with their distance along the surface and the line's integral over it."""
    count = 0
    for index in range(len(points)):
        if not _is_stray(points, index, allowance):
            kept[count], count = points[index], count + 1
    before, after, reached = 0, 0, 0.0
    for index in range(count):
        if index == 0:
            along[0], areas[0] = 0.0, 0j
            continue
        # Steps are measured along the local trend, since their own lengths would add up the noise.
        while before < index - 1 and _is_apart(kept[before + 1] - kept[index], span):
            before += 1
        while after < count - 1 and (after < index or not _is_apart(kept[after] - kept[index - 1], span)):
            after += 1
        trend, step = kept[after] - kept[before], kept[index] - kept[index - 1]
        reached += (step.real * trend.real + step.imag * trend.imag) / (norm(trend.real, trend.imag) + _LEAST_STEP_MM)
        along[index] = reached if reached > along[index - 1] + _LEAST_STEP_MM else along[index - 1] + _LEAST_STEP_MM
        areas[index] = areas[index - 1] + (kept[index] + kept[index - 1]) * ((along[index] - along[index - 1]) / 2)
    return count


@leaf
def _is_apart(chord: complex, span: float) -> bool:
    return chord.real * chord.real + chord.imag * chord.imag >= span * span


@kernel
def _smooth(
    points: np.ndarray,
    along: np.ndarray,
    areas: np.ndarray,
    lengths: np.ndarray,
    widths: np.ndarray,
    blurs: np.ndarray,
    curve: np.ndarray,
) -> None:
    """Past either end, the line runs on as its own image turned half round about that end."""
    index, last = 0, len(points) - 1
    for place in range(len(lengths)):
        tap, sharpening = _TAP * widths[place], _OWN_VARIANCE + (blurs[place] / widths[place]) ** 2
        total = previous = 0j
        for step in range(len(_PLACES) + 1):
            way = 1 - 2 * (place % 2)  # to and fro, so that the index never has far to go
            length = lengths[place] + way * tap * (step - len(_PLACES) / 2)
            beyond = length - clamp(length, 0.0, along[last])
            length = clamp(length - 2 * beyond, 0.0, along[last])
            while index > 0 and along[index] > length:
                index -= 1
            while index < last - 1 and along[index + 1] < length:
                index += 1
            rest = length - along[index]
            share = rest / (along[index + 1] - along[index])
            area = areas[index] + (points[index] + (points[index + 1] - points[index]) * (share / 2)) * rest
            area += points[last if beyond > 0 else 0] * (2 * beyond)
            if step:
                total += (area - previous) * ((_PLAIN[step - 1] + sharpening * _SHARPENING[step - 1]) * way / tap)
            previous = area
        curve[place] = total
