"""Geometry -> Kt, by published formulas or by solving the stress on the section."""

from weldscan.stress._find import find_stress
from weldscan.stress._formulas import FORMULA_BIAS

__all__ = ["FORMULA_BIAS", "find_stress"]
