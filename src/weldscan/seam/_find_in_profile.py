"""Find the welds of a single 2D profile, which may show one toe only."""

import numpy as np

from weldscan._compiled.jit import kernel, leaf, routine
from weldscan._compiled.numeric import norm
from weldscan._compiled.vector import Vec, cross, dots, units
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam
from weldscan.seam.follow._centre_line import Path
from weldscan.seam.follow._trace import inside_out, mirrored
from weldscan.seam.follow._trace_to_seam import air_side, face_first, is_corner
from weldscan.seam.recognise._joint_shape import (
    ANY_JOINT,
    JOINT_SHAPE,
    LOWEST_BEAD_MM,
    find_joint_shapes,
    is_outdone,
    place_toe,
)
from weldscan.seam.recognise._rough_section import cut_slab, inside_of, walk
from weldscan.seam.recognise._station import STATION, describe
from weldscan.seam.recognise._straight_runs import above, find_runs, resample, scatter
from weldscan.seam.survey._sketch import Sketch, sketch_scan
from weldscan.seam.survey._survey import Survey

_CELLS_MM = (0.2, 0.1, 0.4, 0.8)  # tried in turn
_MOST_CELLS = 2500  # along the profile
_JUMP_REACH_MM = 3.0  # lets the walk cross a 9 mm gap
_LESSER_WELD = 0.3  # of the best score; a profile cannot tell a small bead from spatter
_BEAD_MM = 12.0  # looked at beyond a lone toe
_SHORTEST_LONE_PLATE_MM = 2.0
_MOST_WELDS = 16


def profile_seams(survey: Survey, joint: int, air: np.ndarray) -> list[Seam]:
    across, up = np.array(survey.scan.across), np.array(survey.scan.air)
    tangent = np.cross(up, across)
    for cell in _CELLS_MM:
        sketch = sketch_scan(survey, max(cell, float(survey.extent.sum()) / _MOST_CELLS))
        frame = (tuple(_central_point(sketch)), tuple(across), tuple(up))
        stations, lone = np.zeros(_MOST_WELDS, STATION), np.zeros(2, STATION)
        radius = 2 * float(np.linalg.norm(survey.extent))
        stations = stations[: _find_welds(sketch, frame, radius, joint, float(np.sign(air @ up) or 1), stations, lone)]
        # A bead with one plate can hold valleys and spatter that pass for small welds of their own.
        best = lone[[lone["score"].argmax()]]
        if best["score"][0] > stations["score"].max(initial=0) / _LESSER_WELD and joint in (ANY_JOINT, BUTT):
            stations = best
        if len(stations):
            return _as_seams(stations, tangent, air)
    return []


def _central_point(sketch: Sketch) -> np.ndarray:
    """A point near the middle that is no outlier."""
    sizes = np.diff(sketch.block_starts)
    points = sketch.points[sketch.block_starts[:-1][sizes >= min(2, sizes.max())]]
    offsets = points - np.sort(points, axis=0)[len(points) // 2]
    return points[dots(offsets, offsets).argmin()]


def _as_seams(stations: np.ndarray, tangent: np.ndarray, air: np.ndarray) -> list[Seam]:
    seams: list[Seam] = []
    for index in np.argsort(-stations["score"], kind="stable"):
        station = stations[[index]]
        if air_side(station, air) < 0:
            if is_corner(station):
                continue  # a rounded edge
            station = inside_out(station)
        (centre,), (toes,) = station["centre"], station["toes"]
        if (toes[1] - toes[0]) @ np.cross(tangent, station["up"][0]) < 0:
            station = mirrored(station)
        partner = next((seam for seam in seams if _is_root_of(station, seam)), None)
        if not partner and station["score"][0] < _LESSER_WELD * stations["score"].max():
            continue
        surfaces = face_first(partner.face, station) if partner else (station,)
        path = Path(np.array([centre, centre]), units(np.array([tangent, tangent])), 0.0)
        seams = [seam for seam in seams if seam is not partner] + [Seam(path, int(station["joint"][0]), surfaces)]
    return seams


def _is_root_of(station: np.ndarray, seam: Seam) -> bool:
    offset = station["centre"][0] - seam.face["centre"][0]
    depth = -offset @ seam.face["up"][0]
    is_under = depth > 0 and offset @ offset - depth**2 < (seam.face["width"][0] / 2) ** 2
    return bool(seam.joint == station["joint"][0] == BUTT and is_under and station["up"][0] @ seam.face["up"][0] < 0)


@kernel
def _find_welds(
    sketch: Sketch,
    frame: tuple[Vec, Vec, Vec],
    radius: float,
    joint: int,
    upward: float,
    stations: np.ndarray,
    lone: np.ndarray,
) -> int:
    """Fill `stations` with the welds that have two plates and return their number; `lone`, with a toe at each end."""
    origin, across, up = frame
    slab = cut_slab(sketch, origin, cross(up, across), across, up, radius)
    nodes = walk(slab, 0.0, radius, sketch.cell, _JUMP_REACH_MM)
    if len(nodes) and inside_of(nodes, 3 * sketch.reach):
        nodes = _opened_at_the_left(nodes)
    noise, step = scatter(nodes), min(sketch.cell, 0.4)
    curve = resample(nodes, step)
    runs = find_runs(curve, step, noise)
    shapes, count = find_joint_shapes(curve, runs, step, noise), 0
    for index in range(len(shapes)):
        is_wanted = joint == ANY_JOINT or (shapes[index].joint == BUTT) == (joint == BUTT)
        if is_wanted and not is_outdone(shapes, index) and count < len(stations):
            describe(sketch, slab, curve, runs, shapes[index:], frame, stations[count])
            count += 1
    shapes = np.empty(1, JOINT_SHAPE)
    for end in range(2 if len(runs) else 0):
        if _as_lone_toe(curve, runs, end, upward, max(LOWEST_BEAD_MM, 5 * noise), shapes[0]):
            describe(sketch, slab, curve, runs, shapes, frame, lone[end])
            lone[end].plate_lengths[1 - end if shapes[0].side > 0 else end] = 0.0
    return count


@routine
def _opened_at_the_left(nodes: np.ndarray) -> np.ndarray:
    """A closed outline that starts at a plate's edge, so that neither face is split."""
    first, opened = 0, np.empty((len(nodes), 2))
    for index in range(len(nodes)):
        first = index if nodes[index, 0] < nodes[first, 0] else first
    for index in range(len(nodes)):
        source = (first + index) % len(nodes)
        opened[index, 0], opened[index, 1] = nodes[source, 0], nodes[source, 1]
    return opened


@leaf
def _as_lone_toe(curve: np.ndarray, runs: np.ndarray, end: int, upward: float, level: float, shape: np.record) -> bool:
    """Take the run at one end for a plate, and see if a bead rises from it and stays up."""
    inward = 1 - 2 * end
    chosen = (len(runs) - 1) * end
    plate, length = runs[chosen], runs[chosen].length
    while 0 <= chosen + inward < len(runs):  # a rough plate is several runs
        other = runs[chosen + inward]
        if abs(above(plate, other.x, other.z)) > level or plate.dx * other.dx + plate.dz * other.dz < 0.996:
            break
        chosen, length = chosen + inward, length + other.length
    plate = runs[chosen]
    side = upward if plate.dx > 0 else -upward
    toe, stop = -1, (len(curve) - 1) * (1 - end)
    for index in range(plate.last if end == 0 else plate.first, stop + inward, inward):
        is_up = side * above(plate, curve[index, 0], curve[index, 1]) > level
        toe = -1 if not is_up else index if toe < 0 else toe
    if toe < 0 or length < _SHORTEST_LONE_PLATE_MM or abs(plate.dx) < 0.8:
        return False
    far = toe
    while far != stop and norm(curve[far, 0] - curve[toe, 0], curve[far, 1] - curve[toe, 1]) < _BEAD_MM:
        far += inward
    height = side * above(plate, curve[far, 0], curve[far, 1])
    x, z = place_toe(curve, plate, toe, toe - inward, side * level)
    width = abs((curve[far, 0] - x) * plate.dx + (curve[far, 1] - z) * plate.dz)
    shape.joint, shape.side, shape.score = BUTT, side, min(length, 2 * width) * (width * height) ** 0.5
    shape.run[0] = shape.run[1] = chosen
    shape.plate_length[0] = shape.plate_length[1] = length
    shape.toe[end], shape.toe[1 - end] = toe, far
    shape.toe_x[end], shape.toe_x[1 - end] = x, x + inward * width * plate.dx
    shape.toe_z[end], shape.toe_z[1 - end] = z, z + inward * width * plate.dz
    return height > 2 * level and width > 1.0 and height < width and _levels_off(curve, plate, toe, far, side)


@leaf
def _levels_off(curve: np.ndarray, plate: np.record, toe: int, far: int, side: float) -> bool:
    """Whether the surface gets flatter after its steepest, as a bead does and a bent plate does not."""
    stride = (far - toe) / 4
    steepest = rise = 0.0
    for quarter in range(4):
        start, end = toe + round(quarter * stride), toe + round((quarter + 1) * stride)
        rise = side * (above(plate, curve[end, 0], curve[end, 1]) - above(plate, curve[start, 0], curve[start, 1]))
        steepest = max(steepest, rise)
    return rise < 0.8 * steepest
