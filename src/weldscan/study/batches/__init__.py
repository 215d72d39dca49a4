"""Measure many scans, and rank them."""
