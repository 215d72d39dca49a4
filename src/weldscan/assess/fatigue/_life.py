"""Damage and life at every toe, by nominal stress and by effective notch stress."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weldscan.assess._options import AssessOptions
from weldscan.assess._weld import Weld
from weldscan.assess.fatigue import _sn_curves as _curves
from weldscan.assess.fatigue._spectrum import read_spectrum

UNLIMITED_LIFE = 1e12  # cycles; stands for no damage, since a table cannot hold infinity
_MOST_CLASSES = 2000  # a longer spectrum is merged into so many classes of range
_CHUNK = 256  # toes at a time, to bound memory


@dataclass(frozen=True)
class Load:
    ranges: np.ndarray
    counts: np.ndarray
    is_constant: bool
    largest: float

    @classmethod
    def of(cls, options: AssessOptions) -> "Load":
        if options.stress_range is not None:
            return cls(np.array([options.stress_range]), np.ones(1), True, options.stress_range)
        spectrum = read_spectrum(str(options.spectrum))
        ranges, counts = spectrum.ranges[spectrum.ranges > 0], spectrum.counts[spectrum.ranges > 0]
        largest = float(ranges[-1])
        if len(ranges) > _MOST_CLASSES:
            _, index = np.unique(np.ceil(ranges / largest * _MOST_CLASSES), return_inverse=True)
            merged = np.bincount(index, counts)
            ranges, counts = np.cbrt(np.bincount(index, counts * ranges**3) / merged), merged
        return cls(ranges, counts, False, largest)

    def life(self, damage: np.ndarray) -> np.ndarray:
        """Cycles until the Miner sum is 1."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.minimum(self.counts.sum() / damage, UNLIMITED_LIFE)


def secondary_bending(weld: Weld, options: AssessOptions, rows: slice, ranges: np.ndarray) -> np.ndarray:
    """km - 1 as (toes, ranges). Offset and kink are both taken to act against the toe; only tension causes them."""
    joint, offset, angle, thickness = (
        weld.toes[name][rows, None] for name in ("joint", "misalignment_mm", "plate_angle_deg", "thickness_mm")
    )
    kink = _curves.kink_bending(angle, thickness, ranges, options.free_span, options.ends)
    bends = (joint == "butt") & (options.load == "tension")
    return np.where(bends, _curves.offset_bending(offset, thickness) + kink, 0.0)


def nominal_damage(weld: Weld, options: AssessOptions, load: Load, strength: np.ndarray, *, km: bool) -> np.ndarray:
    def ratios(rows: slice) -> np.ndarray:
        factor = 1 + secondary_bending(weld, options, rows, load.ranges) if km else 1.0
        return options.gamma_mf * load.ranges * factor / strength[rows, None]

    return _miner_sum(_curves.NORMAL_CONSTANT if load.is_constant else _curves.NORMAL_VARIABLE, ratios, load, weld)


def notch_stress(
    weld: Weld, options: AssessOptions, factors: dict[str, np.ndarray], rows: slice, ranges: np.ndarray
) -> np.ndarray:
    """(toes, ranges) in MPa. `factors` holds the Kt of the 1 mm radius, by load."""
    bending = secondary_bending(weld, options, rows, ranges)
    return ranges * (factors[options.load][rows, None] + bending * factors["bending"][rows, None])


def notch_damage(weld: Weld, options: AssessOptions, load: Load, factors: dict[str, np.ndarray]) -> np.ndarray:
    def ratios(rows: slice) -> np.ndarray:
        stress = np.abs(notch_stress(weld, options, factors, rows, load.ranges))
        return options.gamma_mf * stress / _curves.NOTCH_CATEGORY

    return _miner_sum(_curves.NOTCH_CONSTANT if load.is_constant else _curves.NOTCH_VARIABLE, ratios, load, weld)


def _miner_sum(curve: _curves.Curve, ratios: Callable[[slice], np.ndarray], load: Load, weld: Weld) -> np.ndarray:
    chunks = (slice(start, start + _CHUNK) for start in range(0, len(weld.on_bead), _CHUNK))
    damage = np.concatenate([curve.damage(ratios(rows)) @ load.counts for rows in chunks])
    return np.where(weld.on_bead, damage, np.nan)
