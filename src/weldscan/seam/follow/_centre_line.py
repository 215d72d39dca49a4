"""The smooth line of a weld, from the centres of its stations."""

import math
from dataclasses import dataclass

import numpy as np

from weldscan._compiled.vector import dots, units

_SAMPLE_MM = 0.5  # between the samples of a curved path
_SHORTEST_SPAN_MM = 8.0  # half-length of the tightest smoothing
_TRUE_TO_WIDTH = 0.012  # rms wander of the centre, as a share of the width, that is ripple and not a bend
_TRUE_TO_MM = 0.1
_WANDER = 2.0


@dataclass(frozen=True)
class Path:
    """Points at equal distances along a weld. A straight one has two; a ring ends where it starts."""

    points: np.ndarray
    tangents: np.ndarray
    length: float
    is_ring: bool = False

    @property
    def is_straight(self) -> bool:
        return len(self.points) == 2

    @property
    def positions(self) -> np.ndarray:
        return np.linspace(0, self.length, len(self.points))

    def at(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points and unit tangents. Beyond an open end the path goes straight on."""
        inside = positions % self.length if self.is_ring else positions.clip(0, self.length)
        tangents = units(interpolate(inside, self.positions, self.tangents))
        beyond = 0 if self.is_ring else (positions - inside)[:, None]
        return interpolate(inside, self.positions, self.points) + beyond * tangents, tangents

    def between(self, start: float, stop: float) -> "Path":
        """The stretch from one position to another, which runs backwards if stop < start."""
        points, tangents = self.at(np.linspace(start, stop, len(self.points)))
        return Path(points, tangents * math.copysign(1, stop - start), abs(stop - start), self.is_ring)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The position along the path of each of (n, 3) points near it."""
        stride = max(1, len(self.points) // 400)
        samples, middle = self.points[::stride] - self.points[0], points - self.points[0]
        positions = self.positions[::stride][(dots(samples, samples) - 2 * middle @ samples.T).argmin(axis=1)]
        for _ in range(1 if self.is_straight else 3):
            origins, tangents = self.at(positions)
            positions = positions + dots(points - origins, tangents)
        return positions % self.length if self.is_ring else positions

    def bend(self) -> np.ndarray:
        """(n, 3): curvature vectors, in 1/mm."""
        return np.gradient(self.tangents, self.positions, axis=0)


def interpolate(at: np.ndarray, positions: np.ndarray, values: np.ndarray, period: float | None = None) -> np.ndarray:
    """Linear interpolation of (n, ...) values."""
    columns = [np.interp(at, positions, column, period=period) for column in values.reshape(len(values), -1).T]
    return np.stack(columns, axis=-1).reshape(len(at), *values.shape[1:])


def fit_path(centres: np.ndarray, width: float, is_ring: bool, axis: np.ndarray | None) -> Path:
    """A straight line or a circle where the centres allow it, else the smoothest curve that follows them."""
    tolerance = _TRUE_TO_MM + _TRUE_TO_WIDTH * width
    line, misses = _straight(centres, axis)
    line_wander = _wander(misses, width)
    is_short = line.length < 1.5 * _SHORTEST_SPAN_MM or len(centres) < 6
    if not is_ring and (line_wander < tolerance or axis is not None or is_short):
        return line
    circle, misses = _circle(centres, is_ring)
    circle_wander = _wander(misses, width)
    # Toes wander more than welds do, so a simple shape is kept unless the centres are well off it.
    if not is_ring and line_wander < min(_WANDER * tolerance, 2 * circle_wander):
        return line
    shortest = max(_SHORTEST_SPAN_MM, 0.75 * width)
    return circle if circle_wander < _WANDER * tolerance else _smooth(centres, tolerance, shortest, is_ring)


def _smooth(centres: np.ndarray, tolerance: float, shortest: float, is_ring: bool) -> Path:
    closed = np.concatenate([centres, centres[:1]]) if is_ring else centres
    along = np.concatenate([[0], np.linalg.norm(np.diff(closed, axis=0), axis=1).cumsum()])
    total, along = float(along[-1]), along[: len(centres)]
    span, weights = min(total / (8 if is_ring else 1), 40 * _SHORTEST_SPAN_MM), np.ones(len(centres))
    while True:
        knots = np.linspace(0, total, int(8 * total / span) + 2)
        points, slopes = _local_cubics(knots, along, centres, weights, span, total if is_ring else None)
        misses = np.linalg.norm(_hermite(along, knots, points, slopes)[0] - centres, axis=1)
        weights = 1 / (1 + (misses / (2 * max(tolerance, _typical(misses)))) ** 4)
        if _typical(misses) < 0.7 * tolerance or span < 1.5 * shortest:
            break
        span /= 1.5
    # The tolerance is met with some of the bend smoothed away; a shorter span gives it back.
    span = max(span / 1.5, min(span, shortest))
    knots = np.linspace(0, total, int(8 * total / span) + 2)
    points, slopes = _local_cubics(knots, along, centres, weights, span, total if is_ring else None)
    points, slopes = _hermite(np.linspace(0, total, int(total / _SAMPLE_MM) + 3), knots, points, slopes)
    arc = np.concatenate([[0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
    even = np.linspace(0, arc[-1], len(arc))
    return Path(interpolate(even, arc, points), units(interpolate(even, arc, slopes)), float(arc[-1]), is_ring)


def _typical(misses: np.ndarray) -> float:
    """Like an rms, but blind to the worst tenth: the start and crater of a bead."""
    return float(np.sort(misses)[int(0.9 * (len(misses) - 1))]) / 1.6


def _wander(misses: np.ndarray, width: float) -> float:
    """Like an rms, but blind to a stretch with undercut or a repair, unless it leads away from the weld."""
    ordered = np.sort(misses)
    return float(ordered[int(0.6 * (len(misses) - 1))]) / 0.85 if ordered[-1] < 1 + 0.12 * width else math.inf


def _straight(centres: np.ndarray, axis: np.ndarray | None) -> tuple[Path, np.ndarray]:
    weights = np.ones(len(centres))
    for _ in range(5):
        middle = weights @ centres / weights.sum()
        offsets = centres - middle
        direction = np.linalg.eigh((offsets.T * weights) @ offsets)[1][:, 2] if axis is None else axis
        along = offsets @ direction
        misses = np.linalg.norm(offsets - np.outer(along, direction), axis=1)
        weights = 1 / (1 + (misses / (3 * max(np.sort(misses)[len(misses) // 2], _TRUE_TO_MM))) ** 4)
    if along[-1] < along[0]:
        direction, along = -direction, -along
    ends = middle + np.outer([along.min(), along.max()], direction)
    return Path(ends, np.array([direction, direction]), float(np.ptp(along))), misses


def _circle(centres: np.ndarray, is_ring: bool) -> tuple[Path, np.ndarray]:
    middle = centres.mean(axis=0)
    plane = np.linalg.eigh((centres - middle).T @ (centres - middle))[1][:, 1:]
    flat = (centres - middle) @ plane
    hub = np.linalg.lstsq(np.c_[2 * flat, np.ones(len(flat))], dots(flat, flat))[0][:2]
    radii, angles = np.hypot(*(flat - hub).T), np.unwrap(np.arctan2(*(flat - hub).T[::-1]))
    misses = np.hypot(radii - radii.mean(), np.linalg.norm(centres - middle - flat @ plane.T, axis=1))
    sweep = math.copysign(2 * math.pi, angles[-1] - angles[0]) if is_ring else angles[-1] - angles[0]
    length = float(abs(sweep) * radii.mean())
    turn = angles[0] + np.linspace(0, sweep, int(length / _SAMPLE_MM) + 3)
    points = middle + (hub + radii.mean() * np.c_[np.cos(turn), np.sin(turn)]) @ plane.T
    tangents = math.copysign(1, sweep) * np.c_[-np.sin(turn), np.cos(turn)] @ plane.T
    return Path(points, tangents, length, is_ring), misses


def _local_cubics(
    at: np.ndarray, along: np.ndarray, centres: np.ndarray, weights: np.ndarray, span: float, period: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Value and slope of a weighted cubic fitted round each place."""
    if period is not None:
        along = np.concatenate([along - period, along, along + period])
        centres, weights = np.tile(centres, (3, 1)), np.tile(weights, 3)
    count = min(len(along), max(8, int((np.searchsorted(along, at + span) - np.searchsorted(along, at - span)).max())))
    near = (np.searchsorted(along, at) - count // 2).clip(0, len(along) - count)[:, None] + np.arange(count)
    offsets = along[near] - at[:, None]
    # Over a break in the weld the span grows until it holds enough stations.
    reach = np.maximum(span, 1.2 * np.sort(np.abs(offsets), axis=1)[:, min(count - 1, 6)])[:, None]
    offsets = offsets / reach
    powers = offsets[..., None] ** np.arange(4)
    weighted = (powers * (weights[near] * (1 - offsets**2).clip(0))[..., None]).transpose(0, 2, 1)
    middle = centres.mean(axis=0)
    terms = np.linalg.solve(weighted @ powers + np.diag([1e-12, 1e-9, 1e-5, 1e-2]), weighted @ (centres[near] - middle))
    return terms[:, 0] + middle, terms[:, 1] / reach


def _hermite(
    at: np.ndarray, knots: np.ndarray, points: np.ndarray, slopes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    step = knots[1]
    index = (at / step).astype(int).clip(0, len(knots) - 2)
    t = (at / step - index)[:, None]
    chord = points[index + 1] - points[index]
    bow = t * (1 - t) * ((1 - t) * (slopes[index] * step - chord) - t * (slopes[index + 1] * step - chord))
    return points[index] + t * chord + bow, (1 - t) * slopes[index] + t * slopes[index + 1]
