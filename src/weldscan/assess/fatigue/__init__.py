"""Fatigue life."""
