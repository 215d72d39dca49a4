"""Kt from published formulas."""
