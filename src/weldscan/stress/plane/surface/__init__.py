"""A section's scanned points as a surface without noise."""
