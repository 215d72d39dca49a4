"""Damage and life at every toe, by nominal stress, by effective notch stress and by Kf."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from weldscan.assess._options import AssessOptions
from weldscan.assess._weld import Weld
from weldscan.assess.fatigue import _sn_curves as _curves
from weldscan.assess.fatigue._notches import Notches
from weldscan.assess.fatigue._spectrum import read_spectrum

UNLIMITED_LIFE = 1e12  # cycles; stands for no damage, since a table cannot hold infinity
_MOST_CLASSES = 2000  # a longer spectrum is merged into so many classes of range
_PROBES = 9  # ranges of a spectrum at which the worst toe is looked for
_CHUNK = 256  # toes at a time, to bound memory

Rows = slice | np.ndarray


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


@dataclass(frozen=True)
class Stressed:
    """A weld under a load, held over a free span."""

    weld: Weld
    load: Load
    options: AssessOptions
    span: float | None

    def over(self, span: float | None) -> "Stressed":
        return replace(self, span=span)

    def km(self, rows: Rows, ranges: np.ndarray) -> np.ndarray:
        """(toes, ranges). Offset and kink are both taken to act against the toe; only tension causes them."""
        names = ("joint", "misalignment_mm", "plate_angle_deg", "thickness_mm")
        joint, offset, angle, thickness = (self.weld.toes[name][rows, None] for name in names)
        kink = _curves.kink_bending(angle, thickness, ranges, self.span, self.options.ends)
        bends = (joint == "butt") & ~self.weld.is_corner[rows, None] & (self.options.load == "tension")
        return 1 + np.where(bends, _curves.offset_bending(offset, thickness) + kink, 0.0)

    def toe_stress(self, notches: Notches, rows: Rows, ranges: np.ndarray) -> np.ndarray:
        """The effective notch stress, (toes, ranges) in MPa."""
        km = self.km(rows, ranges)
        solved = np.abs(notches.toe[rows, None] + (km - 1) * notches.toe_in_bending[rows, None])
        structural = km * self.weld.is_loaded[rows, None]
        return ranges * np.maximum(solved, _curves.NOTCH_FLOOR * structural)

    def nominal_damage(self, strength: np.ndarray) -> np.ndarray:
        return self._each(lambda rows: self._nominal(strength, rows))

    def worst_nominal_damage(self, strength: np.ndarray) -> float:
        """The greatest of `nominal_damage`, without summing a long spectrum at every toe."""
        probes = np.geomspace(self.load.ranges[0], self.load.largest, _PROBES)
        severity = np.nan_to_num(self.km(slice(None), probes) / strength[:, None]) * self.weld.on_bead[:, None]
        return float(self._nominal(strength, severity.argmax(axis=0)).max()) if severity.any() else np.nan

    def damage_without_km(self, strength: float) -> float:
        return float(self._sum(self._nominal_curve, self.load.ranges / strength))

    def notch_damage(self, notches: Notches) -> np.ndarray:
        """Of the toe or of the root under it, whichever is worse."""
        curve, ranges = _curves.NOTCH_CONSTANT if self.load.is_constant else _curves.NOTCH_VARIABLE, self.load.ranges

        def damage(rows: Rows) -> np.ndarray:
            stress = np.maximum(
                self.toe_stress(notches, rows, ranges), np.nan_to_num(notches.root[rows, None]) * ranges
            )
            return self._sum(curve, stress / _curves.NOTCH_CATEGORY)

        return self._each(damage)

    def kf_damage(self, kf: np.ndarray) -> np.ndarray:
        def damage(rows: Rows) -> np.ndarray:
            stress = kf[rows, None] * self.km(rows, self.load.ranges) * self.load.ranges
            return self._sum(_curves.KF, stress / _curves.KF_CATEGORY)

        return self._each(damage) if np.isfinite(kf).any() else kf

    @property
    def _nominal_curve(self) -> _curves.Curve:
        return _curves.NORMAL_CONSTANT if self.load.is_constant else _curves.NORMAL_VARIABLE

    def _nominal(self, strength: np.ndarray, rows: Rows) -> np.ndarray:
        ranges = self.load.ranges
        return self._sum(self._nominal_curve, ranges * self.km(rows, ranges) / strength[rows, None])

    def _sum(self, curve: _curves.Curve, ratios: np.ndarray) -> np.ndarray:
        return curve.damage(self.options.gamma_mf * ratios) @ self.load.counts

    def _each(self, damage: Callable[[Rows], np.ndarray]) -> np.ndarray:
        chunks = (slice(start, start + _CHUNK) for start in range(0, len(self.weld.on_bead), _CHUNK))
        return np.where(self.weld.on_bead, np.concatenate([damage(rows) for rows in chunks]), np.nan)
