"""A weld that has been found."""

from dataclasses import dataclass

import numpy as np

from weldscan._compiled.vector import dots, units
from weldscan.seam.follow._centre_line import Path
from weldscan.seam.survey._survey import Survey

_CORNER_COS = 0.8  # plates that meet at a greater angle than this form a corner


@dataclass(frozen=True)
class Seam:
    path: Path
    joint: int
    """Index into JOINTS."""
    surfaces: tuple[np.ndarray, ...]
    """The stations of the face and, if it shows a weld too, of the root."""
    is_cut: tuple[bool, bool] = (True, True)
    """See Trace.is_cut."""
    is_air_guessed: bool = False
    """Only the weld's shape says which side is air."""
    is_air_in_doubt: bool = False
    is_outside_corner: bool = False
    doubts: tuple[str, ...] = ()
    """Why this may be no weld."""
    is_chosen: bool = True
    """False if --seams leaves it out. It keeps its number, and still counts as the others' neighbour."""
    notes: tuple[str, ...] = ()

    @property
    def face(self) -> np.ndarray:
        return self.surfaces[0]


@dataclass(frozen=True)
class Seams:
    survey: Survey
    seams: tuple[Seam, ...]
    reach: float = 0.0
    """See Sketch.reach."""
    is_sparse: bool = False
    """The scan's points or lines lie farther apart than the sketch's cells."""

    @property
    def chosen(self) -> dict[int, Seam]:
        """The seams to measure, by their numbers."""
        return {number: seam for number, seam in enumerate(self.seams, 1) if seam.is_chosen}


def is_corner(stations: np.ndarray) -> bool:
    return typical(dots(stations["plates"][:, 0], stations["plates"][:, 1])) > -_CORNER_COS


def plate_normals(stations: np.ndarray) -> np.ndarray:
    """(n, 2, 3), towards the air."""
    ups, plates = stations["up"][:, None], stations["plates"]
    return units(ups - plates * dots(plates, ups)[..., None])


def place_text(point: np.ndarray) -> str:
    return ", ".join(str(round(part)) for part in point.tolist())


def typical(values: np.ndarray) -> float:
    """The median of the finite values, or NaN if they are fewer than half."""
    finite = np.sort(values[np.isfinite(values)])
    if not len(finite) or 2 * len(finite) < values.size:
        return np.nan
    return float(finite[len(finite) // 2] + finite[(len(finite) - 1) // 2]) / 2
