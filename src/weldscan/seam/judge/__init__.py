"""Decide whether a candidate is a weld, from named evidence gathered along its whole length."""
