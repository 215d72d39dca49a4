"""S-N curves of EN 1993-1-9:2005 and of the IIW's effective notch stress, and secondary bending."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

STEEL_MODULUS = 210_000.0  # MPa
CATEGORY_CYCLES = 2e6
NOTCH_CATEGORY = 225.0  # MPa; belongs to the 1 mm reference radius and to the maximum principal stress
NOTCH_LEAST_THICKNESS = 5.0  # mm
NOTCH_FLOOR = 1.6  # times the structural stress: the method is not verified for milder notches
NOTCH_MINER_SUM = 0.5  # what the IIW allows; EN 1993-1-9 allows 1
KF_CATEGORY = 160.0  # MPa; belongs to the stress at KF_DEPTH under the surface
KF_DEPTH = 0.1  # mm
_SIZE_THICKNESS = 25.0  # mm; thicker butt welds are weaker
_SIZE_EXPONENT = 0.2


@dataclass(frozen=True)
class Curve:
    """Two slopes that meet at a knee, in terms of the stress range over the category."""

    slope: float
    knee_cycles: float
    second_slope: float
    cut_off_cycles: float = np.inf
    """A range that would last longer than this does no damage."""

    def strength(self, cycles: ArrayLike) -> np.ndarray:
        """The range that is survived so many times, over the category."""
        counted = np.minimum(cycles, self.cut_off_cycles)
        knee = (CATEGORY_CYCLES / self.knee_cycles) ** (1 / self.slope)
        exponent = np.where(counted <= self.knee_cycles, 1 / self.slope, 1 / self.second_slope)
        return knee * (self.knee_cycles / counted) ** exponent

    def damage(self, ratio: np.ndarray) -> np.ndarray:
        """What one cycle of this range over the category uses of the life."""
        relative = ratio / self.strength(self.knee_cycles)
        damage = relative ** np.where(relative >= 1, self.slope, self.second_slope) / self.knee_cycles
        return np.where(damage < 1 / self.cut_off_cycles, 0.0, damage)


NORMAL_CONSTANT = Curve(3, 5e6, 5, 5e6)
NORMAL_VARIABLE = Curve(3, 5e6, 5, 1e8)
SHEAR = Curve(5, 1e8, 5, 1e8)
NOTCH_CONSTANT = Curve(3, 1e7, 22)
NOTCH_VARIABLE = Curve(3, 1e7, 5)
KF = Curve(3, 1e7, 3)  # no knee is known for it


def size_factor(thickness: np.ndarray) -> np.ndarray:
    return np.minimum(1.0, (_SIZE_THICKNESS / thickness) ** _SIZE_EXPONENT)


def offset_bending(offset: np.ndarray, thickness: np.ndarray) -> np.ndarray:
    """km - 1 of plates whose mid-planes are this far apart."""
    return 3 * offset / thickness


def kink_bending(
    angle_deg: np.ndarray, thickness: np.ndarray, stress: np.ndarray, span: float | None, ends: str
) -> np.ndarray:
    """km - 1 of a kink midway in a free span under this tension, which pulls it partly straight.

    3y/t tanh(β/2)/(β/2) and 6y/t tanh(β)/β share the factor before the tanh. It is their limit for
    an endless span, and so the worst case when the span is unknown.
    """
    strain_root = np.sqrt(3 * stress / STEEL_MODULUS)
    endless = 1.5 * np.radians(np.abs(angle_deg)) / strain_root
    if span is None:
        return endless
    beta = span / thickness * strain_root
    return endless * np.tanh(beta / 2 if ends == "clamped" else beta)
