"""Weigh the two sides of a surface against each other as the air, and say so where it stays a guess."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weldscan._compiled.chunks import over_chunks
from weldscan._compiled.vector import dots
from weldscan.seam._names import BUTT, FILLET
from weldscan.seam._seam import Seam, is_corner, typical
from weldscan.seam.recognise._rough_section import LOWEST_BEAD_MM
from weldscan.seam.recognise._station import inside_out
from weldscan.seam.survey._survey import Survey

_LOW_BEAD_MM, _LOW_BEAD_WIDTHS = 0.8, 0.05  # most underfill is shallower, and most beads higher, than the greater
_HOLLOW_WIDTHS = 0.1  # a fillet this concave has the shape of a welded or rounded outside corner
_SIDEWAYS = 0.05  # cosine; a direction nearly in the surface does not speak against either side
_SAMPLE = 5000  # triangles that are enough to tell the winding

_REMEDY = "Give the air side with --air."
_LOW_BEAD = "Seen from one side, a bead this low has the shape of an underfilled groove. It was taken for a bead."
_AGAINST_WINDING = (
    "The weld was taken to bulge towards the air, but the mesh's triangles face the other way. "
    "If they are right, it is a groove or a concave weld."
)
_CONVEX = "A lap joint whose upper edge is melted away looks the same from both sides. It was taken to be convex."
_SUNK = "The weld was read as sunk or concave, with the file's z as height. If z is a distance, it is a bead."
_TURNED = "The weld was read with the air towards ({}), as if the file's z were a distance from the sensor."
_DEEP_GROOVE = "If z is a height, it is a deep groove."
_OUTSIDE = (
    "The weld was taken for a concave fillet. Seen from the side that the file suggests, it is an outside corner."
)


class Air(NamedTuple):
    stated: np.ndarray | None
    """By the user."""
    hinted: np.ndarray | None
    """By the format: up in a profile or a height map. A sensor that gives distances has it the wrong way round."""


def upright(seam: Seam, air: Air) -> Seam:
    """The seam with `up` towards the air: by the plates' other face, else as stated, else by its shape and the hint."""
    face = seam.face
    side = _by_other_face(face) or _by_direction(face, air.stated)
    is_guessed = not side
    if is_guessed:
        side = _by_shape(seam)
        if not is_corner(face) and _is_low(seam):
            side = _by_direction(face, air.hinted) or side
    face = inside_out(face) if side < 0 else face
    is_outside = is_corner(face) and typical(dots(face["plates"].sum(axis=1), face["up"])) < 0
    joint = BUTT if is_outside else seam.joint
    return replace(seam, joint=joint, surfaces=(face,), is_air_guessed=is_guessed, is_outside_corner=is_outside)


def is_against(seam: Seam, direction: np.ndarray | None) -> bool:
    return _by_direction(seam.face, direction) < 0


def with_air_notes(seam: Seam, survey: Survey, air: Air) -> Seam:
    """The winding never decides the air side, since files get it wrong; it only casts doubt."""
    if not seam.is_air_guessed:
        return seam
    face, is_turned = seam.face, is_against(seam, air.hinted)
    facing = _facing(seam, survey) if survey.scan.kind == "mesh" else 0.0
    if is_corner(face):
        is_hollow = typical(face["sag"] / face["width"]) > _HOLLOW_WIDTHS
        doubt = _OUTSIDE if is_hollow and (is_turned or facing < -0.5) else ""
    elif air.hinted is not None:
        is_sunk = typical(face["sag"] - 2 * face["rise"]) > LOWEST_BEAD_MM
        doubt = _DEEP_GROOVE if is_turned else _SUNK if is_sunk else ""
    elif abs(facing) > 0.5:
        doubt = _AGAINST_WINDING if facing < 0 else ""
    else:
        doubt = _CONVEX if seam.joint != BUTT else _LOW_BEAD if _is_low(seam) else ""
    turned = [_TURNED.format(direction_text(face["up"].mean(axis=0)))] if is_turned else []
    words = " ".join([*turned, doubt, _REMEDY] if doubt else turned)
    return replace(seam, is_air_in_doubt=bool(doubt), notes=(*seam.notes, words) if words else seam.notes)


def direction_text(direction: np.ndarray) -> str:
    return ", ".join(f"{part:.2f}" for part in (direction / np.linalg.norm(direction)).round(2) + 0.0)


def _by_other_face(stations: np.ndarray) -> int:
    """1 if `up` points to the air and -1 if not; 0 if the scan shows no other face."""
    behind, ahead = (np.array([typical(stations[name][:, end]) for end in (0, 1)]) for name in ("behind", "ahead"))
    is_backed, is_faced = np.isfinite(behind) & ~(ahead < behind), np.isfinite(ahead) & ~(behind < ahead)
    if is_faced.all() or (is_faced.any() and not is_backed.any() and _is_an_edge_sized_corner(stations, ahead)):
        return -1
    return 1 if is_backed.any() else -1 if is_corner(stations) and typical(stations["enclosed"]) < 0 else 0


def _by_direction(stations: np.ndarray, air: np.ndarray | None) -> int:
    return 0 if air is None else 1 if (stations["up"] @ air).mean() > -_SIDEWAYS * np.linalg.norm(air) else -1


def _by_shape(seam: Seam) -> int:
    face = seam.face
    if is_corner(face):
        return 1
    is_whole = typical(face["plate_lengths"].min(axis=1)) > 0
    return -1 if seam.joint != FILLET and is_whole and (face["sag"] - face["rise"]).sum() > 0 else 1


def _is_low(seam: Seam) -> bool:
    """Whether its shape would be a likely one from either side."""
    depth, width = typical(np.maximum(seam.face["rise"], seam.face["sag"])), typical(seam.face["width"])
    return seam.joint != BUTT or depth < max(_LOW_BEAD_MM, _LOW_BEAD_WIDTHS * width)


def _is_an_edge_sized_corner(stations: np.ndarray, ahead: np.ndarray) -> bool:
    """A plate's edge shows the other face only under the plate, which is about as thick as the edge is high."""
    height = np.array([typical(stations["plate_lengths"][:, end]) for end in (1, 0)]) + 2 * typical(stations["width"])
    return is_corner(stations) and bool((ahead < height).any())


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
