"""Verdicts: quality level, fatigue life and joint strength."""

from weldscan.assess._entry import assess_weld, check

__all__ = ["assess_weld", "check"]
