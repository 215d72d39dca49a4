"""Plane curves as dense runs of complex points."""

import numpy as np

from weldscan._compiled.jit import kernel, leaf

_LINE_SHARES = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2  # crowded at the ends, where finer curves join
_BRIDGE_SHARES = np.linspace(0, 1, 26)[1:-1]
_ARC_STEP_RAD = np.radians(1)
_LEAST_ARC_POINTS = 24
_SAME_POINT_MM = 1e-7


class Unsolvable(Exception):
    """The solver cannot represent this section. The text finishes the sentence "It is empty because ..."."""


def as_complex(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points, float).view(complex)[..., 0]


def arc_length(curve: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.abs(curve[1:] - curve[:-1]).cumsum()])


def distinct(curve: np.ndarray) -> np.ndarray:
    """Without points that repeat the one before."""
    return np.concatenate([curve[:1], curve[1:][np.abs(curve[1:] - curve[:-1]) > _SAME_POINT_MM]])


def mirror(curve: np.ndarray) -> np.ndarray:
    return -curve[::-1].conj()


def runs_of(is_kept: np.ndarray) -> list[np.ndarray]:
    """The unbroken runs of kept indexes that are long enough to be a curve."""
    kept = np.flatnonzero(is_kept)
    return [run for run in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1) if len(run) >= 3]


def nearest(curve: np.ndarray, point: complex) -> int:
    return int(np.abs(curve - point).argmin())


def turning(curve: np.ndarray) -> np.ndarray:
    """The change of direction at each point in radians: positive where the surface is concave."""
    steps = curve[1:] - curve[:-1]
    return np.concatenate([[0.0], np.angle(steps[1:] / steps[:-1]), [0.0]])


def curvature(curve: np.ndarray) -> np.ndarray:
    steps = np.abs(curve[1:] - curve[:-1])
    bend = turning(curve)
    bend[1:-1] *= 2 / (steps[1:] + steps[:-1])
    return bend


def line(start: complex, end: complex) -> np.ndarray:
    return start + (end - start) * _LINE_SHARES


def arc(centre: complex, radius: float, start: float, end: float) -> np.ndarray:
    """Between two directions of travel, in radians. Concave if the direction grows, else convex."""
    count = max(_LEAST_ARC_POINTS, int(abs(end - start) / _ARC_STEP_RAD))
    return centre - 1j * np.copysign(radius, end - start) * np.exp(1j * np.linspace(start, end, count))


def tangents(curve: np.ndarray) -> np.ndarray:
    """Unit tangents of the parabola through each point and its neighbours. The curve needs three points."""
    steps = curve[1:] - curve[:-1]
    lengths = np.abs(steps)
    units = steps / lengths
    inner = (units[:-1] * lengths[1:] + units[1:] * lengths[:-1]) / (lengths[1:] + lengths[:-1])
    directions = np.concatenate([2 * units[:1] - inner[:1], inner, 2 * units[-1:] - inner[-1:]])
    return directions / np.abs(directions)


def _cubic(start: np.ndarray, leave: np.ndarray, end: np.ndarray, arrive: np.ndarray, share: np.ndarray) -> np.ndarray:
    chord = end - start
    return start + share * chord + share * (1 - share) * ((1 - share) * (leave - chord) - share * (arrive - chord))


def points_at(curve: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Points at given arc lengths."""
    points = np.empty(lengths.shape, complex)
    _fill_points(np.ascontiguousarray(curve), arc_length(curve), lengths.ravel(), points.reshape(-1))
    return points


@kernel
def _fill_points(curve: np.ndarray, along: np.ndarray, lengths: np.ndarray, points: np.ndarray) -> None:
    for index in range(len(lengths)):
        x, z = point_at(curve, along, lengths[index])
        points[index] = complex(x, z)


@leaf
def point_at(curve: np.ndarray, along: np.ndarray, length: float) -> tuple[float, float]:
    """By a cubic that blends the parabolas of the two nearest points, since a polygon's corners would be notches."""
    low, high = 0, len(curve) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if along[middle] <= length else (low, middle)
    step = along[high] - along[low]
    share, chord = (length - along[low]) / step, curve[high] - curve[low]
    before = after = 0j  # how far each parabola leaves the chord
    if low > 0:
        other = along[low] - along[low - 1]
        before = ((curve[low] - curve[low - 1]) * (step / other) - chord) * (step / (step + other))
    if high < len(curve) - 1:
        other = along[high + 1] - along[high]
        after = (chord - (curve[high + 1] - curve[high]) * (step / other)) * (step / (step + other))
    blend = 1.0 if low == 0 else 0.0 if high == len(curve) - 1 else share
    point = curve[low] + share * chord + share * (1 - share) * (before + blend * (after - before))
    return point.real, point.imag


def heading(curve: np.ndarray) -> np.ndarray:
    """The unit tangent at the last point."""
    return tangents(curve[-3:])[-1]


def joined(pieces: list[np.ndarray]) -> np.ndarray:
    """One curve, with a cubic across each opening that meets both pieces without a kink."""
    parts = [pieces[0]]
    for piece in pieces[1:]:
        start, end = parts[-1][-1], piece[0]
        leave, arrive = heading(parts[-1]), -heading(piece[::-1])
        span = abs(end - start) / np.cos(np.angle(arrive / leave) / 4) ** 2  # makes a symmetric cubic follow a circle
        parts += [_cubic(start, leave * span, end, arrive * span, _BRIDGE_SHARES), piece]
    return distinct(np.concatenate(parts))


def ease(share: np.ndarray) -> np.ndarray:
    """From 0 to 1, with neither slope nor curvature at the ends."""
    share = np.minimum(np.maximum(share, 0), 1)
    return share * share * share * (10 + share * (6 * share - 15))
