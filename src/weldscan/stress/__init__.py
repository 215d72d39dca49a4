"""Geometry -> Kt, by published formulas or by solving the stress on the section."""

from weldscan.stress._compare import KtComparison, compare_kt
from weldscan.stress._find import find_stress, notch_stress_factors
from weldscan.stress._formulas import FORMULA_BIAS
from weldscan.stress._typed_in import kt

__all__ = ["FORMULA_BIAS", "KtComparison", "compare_kt", "find_stress", "kt", "notch_stress_factors"]
