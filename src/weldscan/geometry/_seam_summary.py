"""Each seam as the summary describes it."""

from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.seam import JOINTS, SURFACES, Seam, Seams

_SECTIONS_TO_JUDGE, _EVEN_WIDTH = 10, 0.003  # relative scatter of the width


def describe_seams(seams: Seams) -> tuple[list[dict[str, Any]], list[str]]:
    """The summary's entry for each chosen seam, and their notes."""
    notes = dict.fromkeys(note for seam in seams.chosen.values() for note in seam.notes)
    return [describe_seam(number, seam) for number, seam in seams.chosen.items()], list(notes)


def describe_seam(number: int, seam: Seam) -> dict[str, Any]:
    path = seam.path
    shape = "profile" if not path.length else "ring" if path.is_ring else "straight" if path.is_straight else "curved"
    is_girth = False
    if shape in ("ring", "curved") and JOINTS[seam.joint] == "butt":
        # A girth weld bends towards its own underside; a weld that curves in the plate bends sideways.
        middle = seam.face[len(seam.face) // 2]
        bend = path.bend()[np.abs(path.positions - path.locate(middle["centre"][None])) < path.length / 8].mean(axis=0)
        is_girth = bool(abs(bend @ middle["up"]) > max(0.8 * np.linalg.norm(bend), 1 / 2500))
    return {
        "seam": number,
        "joint": JOINTS[seam.joint],
        "shape": shape,
        "girth": is_girth,
        "air_in_doubt": seam.is_air_in_doubt,
        "doubts": list(seam.doubts),
        "length_mm": round(path.length, 3),
        "surfaces": list(SURFACES[: len(seam.surfaces)]),
    }


def formed_corner_note(seam: dict[str, Any], columns: Table) -> str:
    """A bend, a rolled corner or a chamfer has a fillet's shape, but no weld is as even as they are."""
    widths = columns["width_mm"][(columns["seam"] == seam["seam"]) & np.isfinite(columns["width_mm"])]
    if seam["joint"] == "butt" or len(widths) < _SECTIONS_TO_JUDGE * 2 or widths.std() > _EVEN_WIDTH * widths.mean():
        return ""
    return f"Seam {seam['seam']} is as even as a machined or bent corner. Check that it is a weld."
