"""Say what the search for a weld had to assume."""

from dataclasses import replace

import numpy as np

from weldscan._compiled.chunks import over_chunks
from weldscan._compiled.vector import dots
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam, typical
from weldscan.seam.follow._trace_to_seam import is_corner
from weldscan.seam.survey._survey import Survey

_LOW_BEAD_MM, _LOW_BEAD_WIDTHS = 0.8, 0.05  # most underfill is shallower, and most beads higher, than the greater
_SAMPLE = 5000  # triangles that are enough to tell the winding

_REMEDY = "Give the air side with --air."
_LOW_BEAD = "Seen from one side, a bead this low has the shape of an underfilled groove. It was taken for a bead."
_AGAINST_WINDING = (
    "The weld was taken to bulge towards the air, but the mesh's triangles face the other way. "
    "If they are right, it is a groove or a concave weld."
)
_CONVEX = "A lap joint whose upper edge is melted away looks the same from both sides. It was taken to be convex."
_ENDS_INSIDE = (
    "A weld ends, turns a sharp corner or gets too flat to follow inside the scan, near ({}). "
    "If it goes on from there, that part was not measured."
)


def with_assumptions(seam: Seam, survey: Survey) -> Seam:
    """The winding never decides the air side, since files get it wrong; it only casts doubt."""
    ends = zip(seam.path.points[[0, -1]], seam.is_cut, strict=True)
    places = [", ".join(f"{part:.0f}" for part in point) for point, is_cut in ends if not is_cut]
    notes = [_ENDS_INSIDE.format(") and (".join(places))] if places else []
    doubt = _air_doubt(seam, survey) if seam.is_air_guessed and not is_corner(seam.face) else ""
    notes += [f"{doubt} {_REMEDY}"] if doubt else []
    return replace(seam, is_air_in_doubt=bool(doubt), notes=(*seam.notes, *notes))


def _air_doubt(seam: Seam, survey: Survey) -> str:
    facing = _facing(seam, survey) if survey.scan.kind == "mesh" else 0.0
    if abs(facing) > 0.5:
        return _AGAINST_WINDING if facing < 0 else ""
    if seam.joint != BUTT:
        return _CONVEX
    is_low = typical(seam.face["rise"]) < max(_LOW_BEAD_MM, _LOW_BEAD_WIDTHS * typical(seam.face["width"]))
    return _LOW_BEAD if is_low else ""


def _facing(seam: Seam, survey: Survey) -> float:
    """From 1, if the triangles on the weld all face its air side, to -1."""
    triangles, stride = survey.scan.coordinates, len(survey.elements) // _SAMPLE | 1
    parts = over_chunks(triangles, lambda start, stop: triangles[start:stop:stride].astype(float))
    corners = np.concatenate(parts) * survey.scan.scale
    corners = corners[np.isfinite(corners).all(axis=(1, 2))]
    stations = seam.face[:: len(seam.face) // 40 + 1]
    centres, offsets = stations["centre"] - survey.centre, corners[:, 0] - survey.centre
    nearest = stations[(dots(centres, centres) - 2 * offsets @ centres.T).argmin(axis=1)]
    is_near = np.linalg.norm(corners[:, 0] - nearest["centre"], axis=1) < nearest["width"]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return float(np.sign(dots(normals, nearest["up"])[is_near]).sum() / max(is_near.sum(), 1))
