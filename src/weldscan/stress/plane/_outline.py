"""The body that Kf is solved on, as one polygon for other solvers and for drawings."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.table import Table
from weldscan.geometry import Sections
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._kf import kf_bodies


@dataclass(frozen=True)
class SectionBody:
    outline: np.ndarray
    """(n,) complex, once round the metal. The loaded ends are at least and greatest x, and the mid-plane is z = 0."""
    scanned: np.ndarray
    """(n,) complex: each vertex in the section's own frame, or NaN if it is not on that section's surface."""
    thickness: float
    """Of the plate whose stress is nominal."""


def section_body(sections: Sections, toes: Table, options: StressOptions, index: int) -> SectionBody:
    """Raises Unsolvable."""
    body, part = kf_bodies(sections, toes, options).part(index)
    outline = np.concatenate([side.curve[:-1] for side in body.sides])
    place = next(number for number, side in enumerate(body.sides) if side is part.side)
    first, curve = sum(len(side.curve) - 1 for side in body.sides[:place]), part.surface.curve
    scanned = np.full(len(outline), complex(np.nan, np.nan))
    scanned[first : first + len(curve)] = -curve.conj() if part.surface.is_mirrored else curve
    return SectionBody(outline, scanned, body.thickness)
