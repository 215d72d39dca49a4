"""Fit a line and arcs to one toe, and read its radius and angle."""
