"""Fit a rounded corner to the edge's points. Each line of points may be shifted, up and sideways."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Rounding = Callable[[np.ndarray], np.ndarray]
"""abs(x) with its corner rounded, for x in units of the rounding's size."""

_ROUNDS = 25
_OUTLIER = 4.0  # standard deviations at which a point has half its weight
_SMALLEST_MM = 1e-4


def blurred(x: np.ndarray) -> np.ndarray:
    """Smoothed by a Gaussian."""
    from scipy.special import erf

    return x * erf(x / np.sqrt(2)) + np.sqrt(2 / np.pi) * np.exp(-(x**2) / 2)


def worn(x: np.ndarray) -> np.ndarray:
    """A parabola between the faces, close to an arc."""
    return np.where(np.abs(x) < 1.7, x**2 / 3.4 + 0.85, np.abs(x))


def chamfered(x: np.ndarray) -> np.ndarray:
    return np.maximum(np.abs(x), 1.0)


@dataclass(frozen=True)
class Corner:
    size: float
    """Of the rounding, in mm: for `blurred`, the standard deviation."""
    slope: float
    """Half the change of slope."""
    shifts: np.ndarray
    lifts: np.ndarray
    """Of each line's tip, sideways and up."""
    across: np.ndarray
    misses: np.ndarray
    """Of each point: its distance from its line's tip, and its height over the fit."""

    @property
    def scatter(self) -> float:
        return float(np.median(np.abs(self.misses)) / 0.6745)


def fit_corner(
    points: np.ndarray, lines: np.ndarray, slopes: tuple[float, float], size: float, shape: Rounding
) -> Corner:
    """Robust Gauss-Newton on z = lift + tilt x - slope size shape(x / size), from the faces' slopes and a size."""
    tilt, slope = (slopes[0] + slopes[1]) / 2, (slopes[0] - slopes[1]) / 2
    shifts, lifts = np.zeros((2, lines.max() + 1))
    for _ in range(_ROUNDS):
        x = points[:, 0] - shifts[lines]
        curve = shape(x / size)
        gradient = (shape(x / size + 1e-3) - curve) / 1e-3
        misses = points[:, 1] - lifts[lines] - tilt * x + slope * size * curve
        corner = Corner(size, slope, shifts, lifts, x, misses)
        weights = 1 / (1 + (misses / (_OUTLIER * corner.scatter + _SMALLEST_MM)) ** 2)
        own = np.array([np.ones(len(x)), slope * gradient - tilt])  # derivatives by a line's lift and its shift,
        shared = np.array([misses, x, -size * curve, -slope * (size * curve - x * gradient)])  # and by the rest
        # Solve for every line's own two unknowns first, which leaves three.
        normal, right = (
            np.array([[np.bincount(lines, weights * a * b) for b in others] for a in own]).transpose(2, 0, 1)
            for others in (own, shared)
        )
        taken = np.linalg.solve(normal + 1e-3 * np.eye(2), right)
        left = shared - np.einsum("in,nij->jn", own, taken[lines])
        products = (left * weights) @ left.T
        step = np.linalg.lstsq(products[1:, 1:], products[1:, 0])[0]
        step[2] = np.clip(step[2], -0.5, 1)  # of the size's logarithm
        moves = taken @ np.append(1, -step)
        tilt, slope, size = tilt + step[0], slope + step[1], max(size * np.exp(step[2]), _SMALLEST_MM)
        lifts, shifts = lifts + moves[:, 0], shifts + moves[:, 1]
        if np.abs(step).max() < 1e-3:
            break
    return corner
