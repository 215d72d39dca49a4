"""Sections -> plates, toes and bead."""

from weldscan.geometry._section import Section, Sections, Toe

__all__ = ["Section", "Sections", "Toe"]
