"""Published Kt formulas for the toe of a butt weld, with their ranges and known error.

The forms are those of M. Randić's doctoral thesis (Rijeka, 2022). The letters are the papers' own:
t thickness, h height, w width, r toe radius, all in mm, and theta the flank angle in radians.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

Span = tuple[float, float]
Form = Callable[..., np.ndarray]
"""(t, h, w, theta, r) -> Kt - 1."""

_ANY: Span = (0.0, np.inf)
_RANGE_SLACK = 1e-9  # relative: a value typed as the end of a range is inside it, whatever the rounding
STEEPEST_DEG = 90.0  # no formula knows an overlap; a steeper flank is given the value of an upright one

FORMULA_BIAS: dict[str, Span] = {
    "kiyak": (-6, 5),
    "fujisaki": (-5, 8),
    "pachoud": (-7, 18),
    "ushirokawa": (-7, 34),
    "goo": (-32, -11),
    "nishida": (-48, -21),
}
"""Least and greatest error in %, in tension, against finite elements of 48 one-sided beads. Best first."""
BIAS_THICKNESS_MM: Span = (6, 25)  # the plates of those beads


class Bead(NamedTuple):
    """Arrays that broadcast together, in mm and degrees. NaN where not known."""

    thickness: np.ndarray
    height: np.ndarray
    width: np.ndarray
    angle: np.ndarray
    radius: np.ndarray


def _angle_factor(theta: np.ndarray, s: np.ndarray) -> np.ndarray:
    return np.expm1(-0.9 * theta * s) / np.expm1(-0.45 * np.pi * s)


def _nishida(t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray) -> np.ndarray:
    power = 0.65 - 0.1 * np.exp(-0.63 * w / t)
    shape = _angle_factor(theta, np.sqrt((2 * h + t) / (2 * h) ** power)) * (1 - 0.48 * np.exp(-0.74 * w / t))
    return shape * h / (2.8 * (2 * h + t) - 2 * t) * (t / r) ** power


def _ushirokawa(t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray) -> np.ndarray:
    b = t + 2 * h + 0.6 * w
    return _angle_factor(theta, np.sqrt(b / (2 * h))) * 2 * (h / r / (2.8 * b / t - 2)) ** 0.65


def _fujisaki(t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray) -> np.ndarray:
    q = (r / t) ** 0.1
    flank = np.expm1(-4.1 * theta * q) / np.expm1(-4.1 * np.pi / 2 * q)
    return 0.322 * flank * np.expm1(-4.92 * (w / t) ** 1.13) * np.expm1(-10.4 * (h / t) ** 0.7) * np.sqrt(t / r)


def _goo(t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray) -> np.ndarray:
    delta = (2 * h + t) / t
    shape = _angle_factor(theta, np.sqrt(delta / 2)) * (1 - 0.4 * np.exp(-0.74 * w / t))
    return shape * (h / r / (2.8 * delta - 2)) ** (0.65 - 0.3 * np.exp(-0.63 * w / t))


def _kiyak(
    p: tuple[float, ...], t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray
) -> np.ndarray:
    flank = (h / t) ** (p[1] * theta) * theta ** p[2] * np.exp(-p[3] * theta)
    return p[0] * flank * (r / t) ** (-0.295 * theta) * (0.021 + r / t) ** -p[4]


def _pachoud(t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray) -> np.ndarray:
    return 0.81 * (h / t) ** 0.11 * (r / t) ** -0.4 * np.tan(theta / 2) ** 0.59


def _lawrence(
    p: tuple[float, ...], t: np.ndarray, h: np.ndarray, w: np.ndarray, theta: np.ndarray, r: np.ndarray
) -> np.ndarray:
    slope = np.where(theta < np.pi / 2, np.tan(theta), np.nan)
    return p[0] * slope ** p[1] * np.sqrt(t / r)


@dataclass(frozen=True)
class Formula:
    """The default range is the thesis's own: 10 to 50°, and radii of 0.2 to 2 mm on 10 mm plate."""

    forms: Mapping[str, Form]
    """By load."""
    needs: tuple[str, ...] = Bead._fields
    angle: Span = (10, 50)
    radius_ratio: Span = (0.02, 0.2)
    height_ratio: Span = _ANY
    thickness: Span = _ANY
    greatest_kt: float = np.inf

    def kt(self, bead: Bead, load: str = "tension") -> np.ndarray:
        """NaN for underfill, and where an input that this formula needs is NaN."""
        t, h, w, angle, r = np.broadcast_arrays(*bead)
        with np.errstate(all="ignore"):
            excess = self.forms[load](t, h, w, np.radians(np.minimum(angle, STEEPEST_DEG)), r)
        known = np.logical_and.reduce(np.broadcast_arrays(*(~np.isnan(getattr(bead, name)) for name in self.needs)))
        kt = np.where((h == 0) | (angle == 0), 1.0, 1 + excess)
        return np.where(known & np.isfinite(kt) & ~(h < 0), kt, np.nan)

    def in_range(self, bead: Bead, kt: np.ndarray) -> np.ndarray:
        inside = (kt <= self.greatest_kt) & _within(bead.angle, self.angle) & _within(bead.thickness, self.thickness)
        inside &= _within(bead.radius / bead.thickness, self.radius_ratio)
        return inside & (self.height_ratio == _ANY or _within(bead.height / bead.thickness, self.height_ratio))

    @property
    def range_text(self) -> str:
        spans = (
            ("flank angle {:g} to {:g}°", self.angle),
            ("radius {:g} to {:g} t", self.radius_ratio),
            ("height {:g} to {:g} t", self.height_ratio),
            ("thickness {:g} to {:g} mm", self.thickness),
            ("Kt up to {1:g}", (0.0, self.greatest_kt)),
        )
        return ", ".join(text.format(*span) for text, span in spans if span != _ANY)


def _within(value: np.ndarray, span: Span) -> np.ndarray:
    return (value >= span[0] * (1 - _RANGE_SLACK)) & (value <= span[1] * (1 + _RANGE_SLACK))


_NO_WIDTH = ("thickness", "height", "angle", "radius")

FORMULAS = {
    "kiyak": Formula(
        {
            "tension": partial(_kiyak, (1.3905, 0.2081, 1.0756, 1.7483, 0.4413)),
            "bending": partial(_kiyak, (1.1399, 0.2062, 1.0670, 1.6775, 0.4711)),
        },
        needs=_NO_WIDTH,
        angle=(10, 60),
        radius_ratio=(0.01, 0.4),
    ),
    "fujisaki": Formula({"tension": _fujisaki}, angle=_ANY, radius_ratio=_ANY, greatest_kt=4),
    "pachoud": Formula({"tension": _pachoud}, needs=_NO_WIDTH),
    "ushirokawa": Formula({"tension": _ushirokawa}, angle=(20, 50), radius_ratio=(0.05, 0.7), height_ratio=(0.2, 0.5)),
    "goo": Formula({"tension": _goo}),
    # Not dimensionless, so its range cannot be scaled from the 10 mm plate it was used on.
    "nishida": Formula({"tension": _nishida}, thickness=(9, 11)),
    "lawrence": Formula(
        {"tension": partial(_lawrence, (0.27, 0.25)), "bending": partial(_lawrence, (0.165, 0.167))},
        needs=("thickness", "angle", "radius"),
    ),
}
FORMULA_COLUMNS = ("kt_nishida", "kt_ushirokawa", "kt_fujisaki", "kt_goo", "kt_kiyak", "kt_pachoud")
