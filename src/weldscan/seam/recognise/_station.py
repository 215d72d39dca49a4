"""Look for a weld in one plane of the sketch, and describe it in 3D as a station."""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf, routine
from weldscan._compiled.numeric import median_of, norm
from weldscan._compiled.vector import Vec, cross, moved, put, times, unit, vec
from weldscan.seam._names import BUTT, FILLET
from weldscan.seam.recognise._joint_shape import ANY_JOINT, find_joint_shapes, is_outdone
from weldscan.seam.recognise._rough_section import COUNT, SLAB_REACHES, SLANT, WEIGHT, X, Z, cut_slab, inside_of, walk
from weldscan.seam.recognise._straight_runs import above, find_runs, resample, scatter
from weldscan.seam.survey._sketch import Sketch

STATION = np.dtype(
    [
        ("joint", "i8"),
        ("score", "f8"),  # 0 where no weld was found
        ("centre", "f8", 3),  # midway between the toes
        ("up", "f8", 3),  # square to the chord between the toes, towards the air
        ("toes", "f8", (2, 3)),  # left and right
        ("plates", "f8", (2, 3)),  # unit vectors along the plates, away from the weld
        ("plate_lengths", "f8", 2),  # 0 for a side that is out of view
        ("behind", "f8", 2),  # distance to a parallel surface under each plate, or NaN
        ("ahead", "f8", 2),  # and over it
        ("plate_gaps", "f8", 2),  # from each toe to where its plate is straight: an undercut lies between
        ("slant", "f8"),  # of the surface to the tangent; near 0 in a true cross-section
        ("width", "f8"),
        ("rise", "f8"),  # of the bead over the chord
        ("sag", "f8"),
        ("crown", "f8"),  # height over the chord at the centre
        ("spacing", "f8"),  # of the scan's points round the toes
    ]
)

FOUND, NO_WELD, NO_SURFACE = 0, 1, 2
SEARCH_RADIUS_MM = 85.0  # from a seed on one toe; welds up to about 60 mm wide fit
PLATE_MM = 18.0  # of plate looked at beyond each toe, once the weld is known
THICKEST_MM = 80.0
_LONGEST_SAMPLE_MM = 0.4
_PARALLEL_MM = 0.12  # the spread of a plate's thickness


@kernel
def probe_all(
    sketch: Sketch, planes: np.ndarray, widths: np.ndarray, joint: int, start: int, stop: int, stations: np.ndarray
) -> None:
    """Probe planes given as (n, 3, 3): origin, tangent and up."""
    for index in range(start, stop):
        plane = planes[index]
        probe(sketch, vec(plane[0]), vec(plane[1]), vec(plane[2]), widths[index], joint, stations, index)


@routine
def probe(
    sketch: Sketch, origin: Vec, tangent: Vec, up: Vec, width: float, joint: int, stations: np.ndarray, slot: int
) -> int:
    """Fill stations[slot] with the weld at `origin`.

    With a width, it must be about that wide, and its air side is taken from `up`. With width 0, any
    weld that holds the origin will do, and its shape decides the air side.
    """
    across = unit(cross(tangent, up))
    up = cross(across, tangent)
    radius = width / 2 + max(PLATE_MM, width) if width else SEARCH_RADIUS_MM
    slab = cut_slab(sketch, origin, tangent, across, up, max(radius, THICKEST_MM))
    nodes = walk(slab, 0.5 * width, radius, sketch.cell, sketch.reach)
    stations[slot].score = 0.0
    if len(nodes) < 8:
        return NO_SURFACE
    step, noise = min(sketch.cell, _LONGEST_SAMPLE_MM), scatter(nodes)
    curve = resample(nodes, step)
    runs = find_runs(curve, step, noise)
    shapes = find_joint_shapes(curve, runs, step, noise)
    chosen = _choose(shapes, width, joint, sketch.block, inside_of(nodes, 3 * sketch.reach))
    if chosen < 0:
        return NO_WELD
    shape = shapes[chosen]
    if width:
        shape.side = 1.0 if shape.toe_x[1] > shape.toe_x[0] else -1.0
    describe(sketch, slab, curve, runs, shapes[chosen:], (origin, across, up), stations[slot])
    return FOUND


@leaf
def _choose(shapes: np.ndarray, width: float, joint: int, slack: float, inside: float) -> int:
    chosen, best = -1, 0.0
    for index in range(len(shapes)):
        shape = shapes[index]
        own = norm(shape.toe_x[1] - shape.toe_x[0], shape.toe_z[1] - shape.toe_z[0])
        off = norm(shape.toe_x[1] + shape.toe_x[0], shape.toe_z[1] + shape.toe_z[0]) / 2
        if joint != ANY_JOINT and (shape.joint == BUTT) != (joint == BUTT):
            continue
        if shape.joint == FILLET and shape.side == inside:
            continue  # a corner of the part, seen from within the metal
        if width:
            fits = off < 0.25 * width + 1 and 0.45 * width < own < 2.2 * width
        else:
            fits = off < own / 2 + 2 * slack and not is_outdone(shapes, index)
        if fits and shape.score > best:
            chosen, best = index, shape.score
    return chosen


@routine
def describe(
    sketch: Sketch,
    slab: np.ndarray,
    curve: np.ndarray,
    runs: np.ndarray,
    shapes: np.ndarray,
    frame: tuple[Vec, Vec, Vec],
    station: np.record,
) -> None:
    """Turn the first of the shapes, in the plane (origin, x axis, z axis), into a station."""
    shape = shapes[0]  # a record does not keep its array alive in numba, so the array is what is passed
    origin, x_axis, z_axis = frame
    x, z = (shape.toe_x[0] + shape.toe_x[1]) / 2, (shape.toe_z[0] + shape.toe_z[1]) / 2
    dx, dz = shape.toe_x[1] - shape.toe_x[0], shape.toe_z[1] - shape.toe_z[0]
    station.joint, station.score, station.width = shape.joint, shape.score, norm(dx, dz)
    dx, dz = dx / station.width, dz / station.width
    put(station.centre, moved(moved(origin, x_axis, x), z_axis, z))
    put(station.up, moved(times(x_axis, -shape.side * dz), z_axis, shape.side * dx))
    station.rise = station.sag = station.crown = 0.0
    for index in range(shape.toe[0], shape.toe[1] + 1):
        height = shape.side * (dx * (curve[index, 1] - z) - dz * (curve[index, 0] - x))
        station.rise, station.sag = max(station.rise, height), max(station.sag, -height)
        if dx * (curve[index, 0] - x) + dz * (curve[index, 1] - z) <= 0:
            station.crown = height
    points = slants = members = 0.0
    span = max(1.0, 2 * sketch.reach)
    for end in range(2):
        plate, outward = runs[shape.run[end]], 2.0 * end - 1
        hand = end if shape.side > 0 else 1 - end
        toe_x, toe_z = shape.toe_x[end], shape.toe_z[end]
        put(station.toes[hand], moved(moved(origin, x_axis, toe_x), z_axis, toe_z))
        put(station.plates[hand], moved(times(x_axis, outward * plate.dx), z_axis, outward * plate.dz))
        inner = plate.last if end == 0 else plate.first
        station.plate_gaps[hand] = norm(curve[inner, 0] - toe_x, curve[inner, 1] - toe_z)
        station.plate_lengths[hand] = shape.plate_length[end] + station.plate_gaps[hand]
        station.behind[hand] = _other_face(slab, curve, plate, end, -shape.side, sketch.cell)
        station.ahead[hand] = _other_face(slab, curve, plate, end, shape.side, sketch.cell)
        for index in range(len(slab)):
            distance = norm(slab[index, X] - toe_x, slab[index, Z] - toe_z)
            points += slab[index, COUNT] if distance < span else 0.0
            if distance < 2 * span + 0.2 * station.width:
                slants, members = slants + slab[index, SLANT] ** 2, members + 1
    station.slant = math.sqrt(slants / max(members, 1.0))
    station.spacing = math.sqrt(4 * span * 2 * SLAB_REACHES * sketch.reach / max(points, 1.0))


@routine
def _other_face(slab: np.ndarray, curve: np.ndarray, plate: np.record, end: int, side: float, cell: float) -> float:
    """Distance to the nearest surface that runs parallel to a plate, on one side; NaN if there is none.

    Only a part of the plate need have it: the rest may lie over another bead, or over a web.
    """
    inner = plate.last if end == 0 else plate.first
    outward, part_length = 2.0 * end - 1, max(1.0, 1.5 * cell)
    parts = int(min(plate.length, PLATE_MM) / part_length) + 1
    nearest, weights = np.empty(parts), np.zeros(parts)
    for part in range(parts):
        nearest[part] = math.inf
    for index in range(len(slab)):
        x, z = slab[index, X], slab[index, Z]
        along = outward * ((x - curve[inner, 0]) * plate.dx + (z - curve[inner, 1]) * plate.dz) / part_length
        depth = side * above(plate, x, z)
        if 0 <= along < parts and depth > max(1.0, 2 * cell) and slab[index, SLANT] < 0.5:
            part = int(along)
            # Of two cells on the same face, the heavier is the less noisy.
            if depth < nearest[part] - cell or (depth < nearest[part] + cell and slab[index, WEIGHT] > weights[part]):
                nearest[part], weights[part] = depth, slab[index, WEIGHT]
    distance, most = math.nan, max(2, parts // 4)
    for depth in nearest:
        agreeing = 0
        for other in nearest:
            if abs(other - depth) < _PARALLEL_MM:
                weights[agreeing], agreeing = other, agreeing + 1
        if agreeing > most:
            distance, most = median_of(weights, agreeing), agreeing
    return distance
