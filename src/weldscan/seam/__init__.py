"""Scan -> weld paths -> ordered sections."""

from weldscan.seam._cuts import Cuts, cut_seams
from weldscan.seam._find import find_seams

__all__ = ["Cuts", "cut_seams", "find_seams"]
