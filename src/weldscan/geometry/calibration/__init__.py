"""Measure a scanner's blur and noise from its scan of a sharp, straight edge."""
