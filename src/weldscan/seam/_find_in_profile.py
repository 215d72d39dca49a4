"""Find the welds of a single 2D profile, which may show one toe only."""

from dataclasses import replace

import numpy as np

from weldscan._compiled.vector import dots, units
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam
from weldscan.seam.follow._centre_line import Path
from weldscan.seam.follow._trace_to_seam import face_first
from weldscan.seam.judge._air_side import Air, is_against, upright
from weldscan.seam.judge._candidate import Candidate, judged
from weldscan.seam.recognise._joint_shape import ANY_JOINT, joint_shapes, unrivalled
from weldscan.seam.recognise._lone_toe import lone_toes
from weldscan.seam.recognise._other_face import add_other_faces
from weldscan.seam.recognise._rough_section import FEWEST_NODES, RoughSection, is_closed, rough_section
from weldscan.seam.recognise._slab_walk import cut_slab, walk
from weldscan.seam.recognise._station import describe, mirrored
from weldscan.seam.recognise._tube_wall import developed
from weldscan.seam.survey._sketch import Sketch, sketch_scan
from weldscan.seam.survey._survey import Survey

_CELLS_MM = (0.2, 0.1, 0.4, 0.8)  # tried in turn
_MOST_CELLS = 2500  # along the profile
_JUMP_REACH_MM = 3.0  # lets the walk cross a 9 mm gap
_LESSER_WELD = 0.3  # of the best score; a profile cannot tell a small bead from spatter


def profile_candidates(survey: Survey, joint: int, air: Air) -> list[Candidate]:
    """Those of the first size of cell that gives any which is not refused."""
    up = np.array(survey.scan.air)
    tangent, refused = np.cross(up, np.array(survey.scan.across)), []
    for cell in _CELLS_MM:
        sketch = sketch_scan(survey, max(cell, float(survey.extent.sum()) / _MOST_CELLS))
        section = _whole_section(sketch, np.array([_central_point(sketch), tangent, up]), survey)
        if section is None:
            continue
        shapes = unrivalled(joint_shapes(section))
        shapes = shapes[(joint == ANY_JOINT) | ((shapes["joint"] == BUTT) == (joint == BUTT))]
        whole, lone = (
            [judged(_as_seam(sketch, section, found[[index]], tangent, air)) for index in np.argsort(-found["score"])]
            for found in (shapes, lone_toes(section, 0.0) if joint in (ANY_JOINT, BUTT) else shapes[:0])
        )
        refused += [found for found in whole + lone if found.verdict.refusals]
        whole = [found for found in whole if not found.verdict.refusals]
        if best := _lone_reading(lone, whole, air):
            return [best]
        if whole:
            return _with_roots(whole)
    return refused


def _whole_section(sketch: Sketch, plane: np.ndarray, survey: Survey) -> RoughSection | None:
    radius = 2 * float(np.linalg.norm(survey.extent))
    frame, slab = cut_slab(sketch, plane, radius)
    nodes = walk(slab, 0.0, radius, sketch.cell, _JUMP_REACH_MM)
    if len(nodes) < FEWEST_NODES:
        return None
    if is_closed(nodes, sketch):  # opened at a plate's edge, so that neither face is split
        nodes = np.roll(nodes, -nodes.real.argmin())
    section = rough_section(sketch, frame, slab, nodes)
    return developed(section, sketch, radius) or section


def _central_point(sketch: Sketch) -> np.ndarray:
    """A point near the middle that is no outlier."""
    sizes = np.diff(sketch.block_starts)
    points = sketch.points[sketch.block_starts[:-1][sizes >= min(2, sizes.max())]]
    offsets = points - np.sort(points, axis=0)[len(points) // 2]
    return points[dots(offsets, offsets).argmin()]


def _as_seam(sketch: Sketch, section: RoughSection, shape: np.ndarray, tangent: np.ndarray, air: Air) -> Seam:
    station = describe(sketch, section, shape)
    add_other_faces(station, section, shape, sketch.cell)
    path = Path(np.repeat(station["centre"], 2, axis=0), units(np.array([tangent, tangent])), 0.0)
    seam = upright(Seam(path, int(station["joint"][0]), (station,)), air)
    (toes,), (up,) = seam.face["toes"], seam.face["up"]
    return replace(seam, surfaces=(mirrored(seam.face),)) if (toes[1] - toes[0]) @ np.cross(tangent, up) < 0 else seam


def _lone_reading(lone: list[Candidate], whole: list[Candidate], air: Air) -> Candidate | None:
    """A bead with one plate can hold valleys and spatter that pass for small welds of their own."""
    rising = [
        found for found in lone if not found.verdict.refusals and found.seam.face["rise"][0] > found.seam.face["sag"][0]
    ]
    if not rising:
        return None
    best = max(rising, key=lambda found: (not is_against(found.seam, air.hinted), _score(found)))
    rivals = [_score(found) for found in whole if not found.verdict.may_be_half_seen]
    return best if _LESSER_WELD * _score(best) > max(rivals, default=0) else None


def _with_roots(whole: list[Candidate]) -> list[Candidate]:
    """`whole` is sorted by falling score."""
    kept: list[Candidate] = []
    for found in whole:
        partner = next((index for index, other in enumerate(kept) if _is_root_of(found.seam, other.seam)), None)
        if partner is not None:
            seam = kept[partner].seam
            surfaces = face_first(seam.face, found.seam.face)
            kept[partner] = judged(replace(seam if surfaces[0] is seam.face else found.seam, surfaces=surfaces))
        elif _score(found) >= _LESSER_WELD * _score(whole[0]):
            kept.append(found)
    return kept


def _score(found: Candidate) -> float:
    return float(found.seam.face["score"][0])


def _is_root_of(seam: Seam, other: Seam) -> bool:
    (root,), (face,) = seam.face, other.face
    offset = root["centre"] - face["centre"]
    depth = -offset @ face["up"]
    is_under = depth > 0 and offset @ offset - depth**2 < (face["width"] / 2) ** 2
    return bool(seam.joint == other.joint == BUTT and is_under and root["up"] @ face["up"] < 0)
