"""Each seam as the summary describes it."""

from typing import Any

import numpy as np

from weldscan.seam import JOINTS, SURFACES, Seam, Seams, place_text, typical

_ENDS_INSIDE = (
    "A weld ends, meets another or gets too flat to follow inside the scan, near ({}). "
    "If it goes on from there, that part was not measured."
)
_ONE_TOE = "This {} shows one toe. Width, height and all that needs both plates are left empty."
_OUTSIDE_CORNER = (
    "A weld on an outside corner is listed as a butt weld. Its toes are measured, but it has no height or Kt."
)
_ON_A_TUBE = (
    "The weld runs along a tube of about {:.0f} mm diameter. Its sections are measured with the wall developed flat."
)


def describe_seams(seams: Seams) -> tuple[list[dict[str, Any]], list[str]]:
    """The summary's entry for each chosen seam, and their notes."""
    notes = dict.fromkeys(note for seam in seams.chosen.values() for note in (*seam.notes, *_notes(seam)))
    return [_describe(number, seam) for number, seam in seams.chosen.items()], list(notes)


def _describe(number: int, seam: Seam) -> dict[str, Any]:
    path = seam.path
    shape = "profile" if not path.length else "ring" if path.is_ring else "straight" if path.is_straight else "curved"
    is_girth = False
    if shape in ("ring", "curved") and JOINTS[seam.joint] == "butt" and not seam.is_outside_corner:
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


def _notes(seam: Seam) -> list[str]:
    ends = [
        place_text(point) for point, is_cut in zip(seam.path.points[[0, -1]], seam.is_cut, strict=True) if not is_cut
    ]
    notes = [_ENDS_INSIDE.format(") and (".join(ends))] if ends else []
    if not seam.face["plate_lengths"].all(axis=1).any():
        notes.append(_ONE_TOE.format("scan" if seam.path.length else "profile"))
    if seam.is_outside_corner:
        notes.append(_OUTSIDE_CORNER)
    if bend := typical(np.abs(seam.face["bend"])):
        notes.append(_ON_A_TUBE.format(2 / bend))
    return notes
