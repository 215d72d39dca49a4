"""Elastic Kt and Kf of a butt weld given by five numbers."""

import math

import numpy as np

from weldscan.stress._options import StressOptions
from weldscan.stress.plane._curves import Unsolvable, arc, arc_length, distinct, line, mirror
from weldscan.stress.plane._kf import side_kf
from weldscan.stress.plane.solver._bodies import closed, flush_below, image_below
from weldscan.stress.plane.solver._solve import Side, solve
from weldscan.stress.plane.surface._followed import REACH_MM

_STEEPEST_DEG = 89.0  # the cap is a function of x, so it cannot start upright
_SHARPEST = 1e-4  # radius over thickness; the elements go a hundred times finer
_CAP_POINTS = 200


def bead_curve(height: float, width: float, angle: float, radius: float) -> tuple[np.ndarray, int]:
    """Toe arcs from ±width/2 and the cap z1 + (h - z1)(1 - |x/x1|^m) tangent to them; also the arc's last index."""
    if angle > _STEEPEST_DEG:
        raise Unsolvable(f"a typed-in flank can be at most {_STEEPEST_DEG:g}°")
    toe = arc(complex(-width / 2, radius), radius, 0, math.radians(angle))
    reach, rise = -toe[-1].real, height - toe[-1].imag
    if reach <= 0 or rise <= 0:
        raise Unsolvable("toe arcs of this radius and angle are higher or wider than the bead")
    power = math.tan(math.radians(angle)) * reach / rise
    if power < 1:
        raise Unsolvable("flanks at this angle cannot reach this height within this width")
    # Crowded towards the toe, where a high power turns the cap within a short way.
    share = 1 - np.expm1(np.linspace(0, 1, _CAP_POINTS) * math.log1p(10 * power))[1:-1] / (10 * power)
    half = distinct(np.concatenate([toe, -reach * share + 1j * (height - rise * share**power)]))
    return np.concatenate([half, [1j * height], -half[::-1].conj()]), len(toe) - 1


def bead_kt(
    thickness: float, height: float, width: float, angle: float, radius: float, underside: str, fineness: float = 1.0
) -> np.ndarray:
    """Kt in tension and in bending."""
    if _is_flat(thickness, height, angle, radius):
        return np.ones(2)
    curve, toe_end = bead_curve(height, width, angle, radius)
    return solve(_body(curve, (0, toe_end), thickness, underside)[1], thickness, fineness)[0].stress.max(axis=0)


def bead_kf(
    thickness: float, height: float, width: float, angle: float, radius: float, options: StressOptions
) -> float:
    if _is_flat(thickness, height, angle, radius):
        return abs(1 - 2 * options.kf_depth / thickness) if options.load == "bending" else 1.0
    curve, toe_end = bead_curve(height, width, angle, radius)
    plate, along = line(curve[0] - REACH_MM, curve[0])[:-1], arc_length(curve)
    last = min(int(along.searchsorted(along[toe_end] + REACH_MM)), len(curve) // 2)
    curve = np.concatenate([plate, curve, mirror(plate)])
    top, sides = _body(curve, (1, len(plate) + last), thickness, options.underside)
    return side_kf(sides, top, thickness, options)


def _is_flat(thickness: float, height: float, angle: float, radius: float) -> bool:
    if height < 0:
        raise Unsolvable("five numbers do not describe an underfilled weld")
    if height > 0 and angle > 0 and radius < _SHARPEST * thickness:
        raise Unsolvable(f"the radius is below {_SHARPEST:g} of the thickness")
    return height == 0 or angle == 0


def _body(curve: np.ndarray, toe: tuple[int, int], thickness: float, underside: str) -> tuple[Side, list[Side]]:
    """The top and all the sides, for a symmetric curve and the stretch of its left toe."""
    last = len(curve) - 1
    top = Side(curve + 0.5j * thickness, is_read=True, toes=[toe, (last - toe[1], last - toe[0])])
    return top, closed([top], image_below([top]) if underside == "mirror" else flush_below([top]))
