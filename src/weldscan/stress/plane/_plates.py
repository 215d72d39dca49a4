"""How thick the plates are taken to be, and which plate of a fillet carries the load."""

from dataclasses import dataclass

import numpy as np

from weldscan.geometry import Sections
from weldscan.seam import JOINTS, SIDES
from weldscan.stress.plane.surface._edges import Surface

_CLEARLY_LONGER = 1.2  # below this ratio, the scan's edges say little about which plate is the main one
_PARALLEL = np.cos(np.radians(20))
_CURVED = np.radians(15)  # a plate's normal strays this far along the seam only if the weld goes round the member
_FLAT_SHARE = 1 / 3  # of the curved member's straying; a saddle between two tubes has no flat one
_SAME_THICKNESS = 1e-3  # relative


@dataclass(frozen=True)
class Loading:
    side: str
    is_guess: bool = False
    reason: str = ""
    """Why this plate was taken; empty if the user named it."""


def loading_by_seam(sections: Sections, choice: str) -> dict[int, Loading]:
    """One choice for a whole seam, so that the load does not jump from plate to plate along it."""
    records = sections.records
    is_fillet = records["joint"] != JOINTS.index("butt")
    return {
        seam: Loading(choice) if choice in SIDES else _likeliest(sections, is_fillet & (records["seam"] == seam))
        for seam in sorted(set(records["seam"][is_fillet].tolist()))
    }


def loaded_sides(sections: Sections, choice: str) -> dict[int, str]:
    """For each seam that is no butt weld, the side whose plate carries the load."""
    return {seam: loading.side for seam, loading in loading_by_seam(sections, choice).items()}


def _likeliest(sections: Sections, rows: np.ndarray) -> Loading:
    toes = sections.toes
    rows = rows & (toes["row"] >= 0).all(axis=1) & np.isfinite(toes["plate_direction"]).all(axis=(1, 2))
    known = toes[rows]
    if not len(known):
        return Loading(SIDES[0], reason="the default")
    left, right = known["plate_direction"][:, 0], known["plate_direction"][:, 1]
    if np.median((left * right).sum(axis=1)) > _PARALLEL:  # a lap joint without an edge: the lower plate
        step = known["plate_point"][:, 1] - known["plate_point"][:, 0]
        return Loading(
            SIDES[int(np.median(left[:, 0] * step[:, 1] - left[:, 1] * step[:, 0]) < 0)], reason="the lower plate"
        )
    turns = _turns(known["plate_direction"], sections.records[rows])
    if turns.max() > _CURVED and turns.min() < _FLAT_SHARE * turns.max():
        return Loading(SIDES[int(turns.argmin())], reason="flat, and the weld curves round the other member")
    lengths = np.median(np.nan_to_num(known["plate_length"]), axis=0)
    is_guess = bool(lengths.max() < _CLEARLY_LONGER * lengths.min())
    return Loading(SIDES[int(lengths.argmax())], is_guess, "the plate scanned farther")


def _turns(directions: np.ndarray, records: np.ndarray) -> np.ndarray:
    """For each side, the angle within which the plate's normal stays of its mean, in nine sections of ten."""
    normals = directions[..., :1] * records["up"][:, None] - directions[..., 1:] * records["across"][:, None]
    mean = normals.mean(axis=0)
    angles = np.arctan2(np.linalg.norm(np.cross(normals, mean), axis=-1), (normals * mean).sum(axis=-1))
    return np.quantile(angles, 0.9, axis=0)


def butt_plates(surface: Surface, thickness: float) -> tuple[float, float]:
    """Left and right. The thinner has the table's thickness, typed or measured; the other keeps its measured ratio."""
    left, right = surface.left.toe.plate_thickness, surface.right.toe.plate_thickness
    if not (left > 0 and right > 0):
        return thickness, thickness
    return thickness * left / min(left, right), thickness * right / min(left, right)


def fillet_plates(surface: Surface, thickness: float, attachment: float | None) -> tuple[float, float]:
    """The loaded plate, which is the left one, and the attachment."""
    loaded, other = surface.left.toe.plate_thickness, surface.right.toe.plate_thickness
    # Where the table's thickness was measured on the plate that is not loaded, it is not the one to use.
    if loaded > 0 and abs(other / thickness - 1) < _SAME_THICKNESS:
        thickness = loaded
    return thickness, attachment or (other if other > 0 else thickness)
