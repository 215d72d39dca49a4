"""The true geometry of every toe, under the column names of toes.csv."""

from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.seam import SIDES
from weldscan.simulate.specimen._blemishes import Blemishes, touched
from weldscan.simulate.specimen._curve import trace
from weldscan.simulate.specimen._specimen import Specimen
from weldscan.simulate.specimen._weld import Plate, Weld

_CHORDS = 200  # per piece, for throat and overlap: within a micrometre on a 20 mm bead
_ROUNDING_MM = 1e-9
_SECTIONS_AT_A_TIME = 500


def true_toes(specimen: Specimen, blemishes: Blemishes, positions: np.ndarray) -> Table:
    """Columns of shape (positions, toes of one section). The toes are in order of seam, surface and side."""
    parts = np.array_split(positions, len(positions) // _SECTIONS_AT_A_TIME + 1)
    tables = [_sections(specimen, blemishes, part) for part in parts]
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _sections(specimen: Specimen, blemishes: Blemishes, positions: np.ndarray) -> Table:
    toes: list[dict[str, Any]] = []
    for weld in specimen.outline(positions).welds:
        surface = trace(weld.pieces, _CHORDS).reshape(len(positions), len(weld.pieces) * (_CHORDS + 1))
        shared = _whole_section(specimen, weld, surface)
        for side in (0, 1):
            status = _status(blemishes, weld, side, positions)
            measures = _one_toe(specimen, weld, side, positions, surface) | shared
            names: dict[str, Any] = {"seam": weld.seat.seam, "position_mm": positions, "surface": weld.seat.surface}
            names |= {"side": SIDES[side], "status": status, "joint": weld.seat.joint}
            toes.append(names | {name: np.where(status == "no_weld", np.nan, measures[name]) for name in measures})
    return {name: np.stack([np.broadcast_to(toe[name], len(positions)) for toe in toes], axis=1) for name in toes[0]}


def _status(blemishes: Blemishes, weld: Weld, side: int, positions: np.ndarray) -> np.ndarray:
    toe, inflection = weld.toes[side], weld.inflections[side]
    hidden = [
        np.any([touched(spots, positions, point) for point in (toe, (toe + inflection) / 2, inflection)], axis=0)
        for spots in (blemishes.holes, blemishes.spatter)
    ]
    is_end = weld.fullness < 1
    for crater in blemishes.craters:
        is_end |= np.abs(positions - crater.position) < crater.radius
    return np.select([weld.fullness == 0, is_end, *hidden], ["no_weld", "end", "gap", "obstructed"], "ok")


def _one_toe(specimen: Specimen, weld: Weld, side: int, positions: np.ndarray, surface: np.ndarray) -> Table:
    flank, plate = weld.flanks[side], (weld.seat.left, weld.seat.right)[side]
    columns: Table = {}
    for name, points in (("toe", weld.toes[side]), ("inflection", weld.inflections[side])):
        scanned = specimen.to_scan(positions, points)
        columns |= {f"{name}_{axis}_mm": scanned[:, index] for index, axis in enumerate("xyz")}
    is_full, is_concave = weld.fullness == 1, flank.angle > 0
    return columns | {
        "toe_radius_mm": np.where(is_full & is_concave, flank.radius, np.nan),
        "flank_angle_deg": np.where(is_full & is_concave, np.degrees(flank.angle), np.nan),
        "undercut_mm": np.where(is_full, flank.undercut, np.nan),
        "overlap_mm": np.where(flank.angle > np.pi / 2, _overhang(weld, side, surface), 0.0),
        "leg_mm": np.where(_has_corner(weld), np.abs(weld.toes[side] - plate.origin), np.nan),
    }


def _overhang(weld: Weld, side: int, surface: np.ndarray) -> np.ndarray:
    """How far the surface runs back out over its plate, on the way from this toe to the middle of the bead."""
    walk = surface[:, ::-1] if side else surface
    outwards = _against((weld.seat.left, weld.seat.right)[side], walk).real
    is_near = np.abs(walk - weld.toes[side][:, None]) < np.abs(walk - weld.toes[1 - side][:, None])
    return np.where(is_near, outwards - np.minimum.accumulate(outwards, axis=1), 0).max(axis=1)


def _whole_section(specimen: Specimen, weld: Weld, surface: np.ndarray) -> Table:
    left, right, is_butt = weld.seat.left, weld.seat.right, weld.seat.joint == "butt"
    middle = ((weld.toes[0] + weld.toes[1]) / 2)[:, None]
    step = (_against(left, middle).imag + _against(right, middle).imag)[:, 0]
    thicknesses = specimen.options.thicknesses
    return {
        "height_mm": weld.height if is_butt else np.maximum(weld.height, 0),
        "width_mm": np.abs(weld.toes[1] - weld.toes[0]),
        "underfill_mm": np.where(is_butt, np.maximum(-weld.height, 0), np.nan),
        "plate_angle_deg": np.degrees(np.abs(np.angle(-right.arm / left.arm))),
        "misalignment_mm": np.where(is_butt, np.abs(step), np.nan),
        "thickness_mm": np.full(len(step), min(thicknesses) if is_butt else thicknesses[1]),
        "throat_mm": _throat(left, right, surface) if _has_corner(weld) else np.full(len(step), np.nan),
    }


def _has_corner(weld: Weld) -> bool:
    return weld.seat.joint != "butt" and not weld.seat.melted


def _against(plate: Plate, points: np.ndarray) -> np.ndarray:
    """Distance along the plate + 1j * distance to the left of it, for (sections, n) points."""
    return (points - plate.origin[:, None]) / plate.arm[:, None]


def _throat(left: Plate, right: Plate, surface: np.ndarray) -> np.ndarray:
    """The least depth, along the bisector, of the surface between the two plate lines."""
    between = (_against(left, surface).imag <= _ROUNDING_MM) & (_against(right, surface).imag >= -_ROUNDING_MM)
    bisector = Plate(left.origin, (left.arm + right.arm) / np.abs(left.arm + right.arm))
    return np.where(between, _against(bisector, surface).real, np.inf).min(axis=1)
