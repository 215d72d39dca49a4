"""Fatigue life."""

MAX_STRESS_RANGE = 5000.0  # MPa, beyond any steel: a larger figure is in another unit
