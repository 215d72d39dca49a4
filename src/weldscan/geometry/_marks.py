"""Mark the toes whose numbers may not be those of a steady weld: the `doubt` column."""

import numpy as np

from weldscan.geometry._measure import Measured
from weldscan.seam import Seams, typical

_END_WIDTHS = 1.0  # a bead's start and its crater are about as long as it is wide


def mark_toes(part: Measured, seams: Seams) -> np.ndarray:
    """(sections, 2) words; "" for a sound toe."""
    seam, positions = seams.seams[part.cut.seam - 1], part.cut.positions
    marks = np.full(part.toes.shape, "", "U8")
    reach = _END_WIDTHS * typical(seam.face["width"])
    for is_cut, distances in zip(seam.is_cut, (positions, seam.path.length - positions), strict=True):
        marks[(distances < reach) & (not is_cut)] = "end"
    return np.full_like(marks, "seam") if seam.doubts else marks
