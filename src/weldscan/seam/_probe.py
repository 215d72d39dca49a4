"""Look for a weld in one plane of the sketch, and describe it in 3D as a station."""

import math

import numpy as np

from weldscan._jit import kernel, routine
from weldscan._numeric import median_of, norm
from weldscan.seam._layout import ANY_JOINT, BUTT, find_layouts, is_outdone
from weldscan.seam._runs import above, find_runs, resample, scatter
from weldscan.seam._sketch import Sketch
from weldscan.seam._vector import Vec, cross, moved, put, times, unit, vec
from weldscan.seam._walk import COUNT, SLAB_REACHES, WEIGHT, X, Z, cut_slab, walk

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


@kernel
def probe_all(
    sketch: Sketch, planes: np.ndarray, width: float, joint: int, start: int, stop: int, stations: np.ndarray
) -> None:
    """Probe planes given as (n, 3, 3): origin, tangent and up."""
    for index in range(start, stop):
        plane = planes[index]
        probe(sketch, vec(plane[0]), vec(plane[1]), vec(plane[2]), width, joint, stations, index)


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
    nodes = walk(_within(slab, radius), 0.0, 0.0, sketch.cell, sketch.reach)
    stations[slot].score = 0.0
    if len(nodes) < 8:
        return NO_SURFACE
    step, noise = min(sketch.cell, _LONGEST_SAMPLE_MM), scatter(nodes)
    curve = resample(nodes, step)
    runs = find_runs(curve, step, noise)
    layouts = find_layouts(curve, runs, step, noise)
    chosen = _choose(layouts, width, joint, sketch.block)
    if chosen < 0:
        return NO_WELD
    layout = layouts[chosen]
    if width:
        layout.side = 1.0 if layout.toe_x[1] > layout.toe_x[0] else -1.0
    describe(sketch, slab, curve, runs, layout, (origin, across, up), stations[slot])
    return FOUND


@routine
def _within(slab: np.ndarray, radius: float) -> np.ndarray:
    near, count = np.empty((len(slab), 4)), 0
    for index in range(len(slab)):
        if norm(slab[index, X], slab[index, Z]) <= radius:
            for column in range(4):
                near[count, column] = slab[index, column]
            count += 1
    return near[:count]


@routine
def _choose(layouts: np.ndarray, width: float, joint: int, slack: float) -> int:
    chosen, best = -1, 0.0
    for index in range(len(layouts)):
        layout = layouts[index]
        own = norm(layout.toe_x[1] - layout.toe_x[0], layout.toe_z[1] - layout.toe_z[0])
        off = norm(layout.toe_x[1] + layout.toe_x[0], layout.toe_z[1] + layout.toe_z[0]) / 2
        if joint != ANY_JOINT and (layout.joint == BUTT) != (joint == BUTT):
            continue
        if width:
            fits = off < 0.25 * width + 1 and 0.55 * width < own < 1.6 * width
        else:
            fits = off < own / 2 + 2 * slack and not is_outdone(layouts, index)
        if fits and layout.score > best:
            chosen, best = index, layout.score
    return chosen


@routine
def describe(
    sketch: Sketch,
    slab: np.ndarray,
    curve: np.ndarray,
    runs: np.ndarray,
    layout: np.record,
    frame: tuple[Vec, Vec, Vec],
    station: np.record,
) -> None:
    """Turn a layout in the plane (origin, x axis, z axis) into a station."""
    origin, x_axis, z_axis = frame
    x, z = (layout.toe_x[0] + layout.toe_x[1]) / 2, (layout.toe_z[0] + layout.toe_z[1]) / 2
    dx, dz = layout.toe_x[1] - layout.toe_x[0], layout.toe_z[1] - layout.toe_z[0]
    station.joint, station.score, station.width = layout.joint, layout.score, norm(dx, dz)
    dx, dz = dx / station.width, dz / station.width
    put(station.centre, moved(moved(origin, x_axis, x), z_axis, z))
    put(station.up, moved(times(x_axis, -layout.side * dz), z_axis, layout.side * dx))
    station.rise = station.sag = station.crown = 0.0
    for index in range(layout.toe[0], layout.toe[1] + 1):
        height = layout.side * (dx * (curve[index, 1] - z) - dz * (curve[index, 0] - x))
        station.rise, station.sag = max(station.rise, height), max(station.sag, -height)
        if dx * (curve[index, 0] - x) + dz * (curve[index, 1] - z) <= 0:
            station.crown = height
    points = 0.0
    span = max(1.0, 2 * sketch.reach)
    for end in range(2):
        plate, outward = runs[layout.run[end]], 2.0 * end - 1
        hand = end if layout.side > 0 else 1 - end
        toe_x, toe_z = layout.toe_x[end], layout.toe_z[end]
        put(station.toes[hand], moved(moved(origin, x_axis, toe_x), z_axis, toe_z))
        put(station.plates[hand], moved(times(x_axis, outward * plate.dx), z_axis, outward * plate.dz))
        inner = plate.last if end == 0 else plate.first
        station.plate_lengths[hand] = layout.plate_length[end] + norm(curve[inner, 0] - toe_x, curve[inner, 1] - toe_z)
        station.behind[hand] = _other_face(slab, curve, plate, end, -layout.side, sketch.cell)
        station.ahead[hand] = _other_face(slab, curve, plate, end, layout.side, sketch.cell)
        for index in range(len(slab)):
            if norm(slab[index, X] - toe_x, slab[index, Z] - toe_z) < span:
                points += slab[index, COUNT]
    station.spacing = math.sqrt(4 * span * 2 * SLAB_REACHES * sketch.reach / max(points, 1.0))


@routine
def _other_face(slab: np.ndarray, curve: np.ndarray, plate: np.record, end: int, side: float, cell: float) -> float:
    """Distance to the nearest surface that runs beside a plate's first 10 mm, on one side; NaN if none."""
    inner = plate.last if end == 0 else plate.first
    span, outward, parts = min(plate.length, 10.0), 2.0 * end - 1, 6
    nearest, weights = np.empty(parts), np.zeros(parts)
    for part in range(parts):
        nearest[part] = math.inf
    for index in range(len(slab)):
        x, z = slab[index, X], slab[index, Z]
        along = outward * ((x - curve[inner, 0]) * plate.dx + (z - curve[inner, 1]) * plate.dz) / span
        depth = side * above(plate, x, z)
        if 0 <= along < 1 and depth > max(1.0, 2 * cell):
            part = int(along * parts)
            # Of two cells on the same face, the heavier is the less noisy.
            if depth < nearest[part] - cell or (depth < nearest[part] + cell and slab[index, WEIGHT] > weights[part]):
                nearest[part], weights[part] = depth, slab[index, WEIGHT]
    depth, agreeing, total = median_of(nearest, parts), 0, 0.0
    for other in nearest:
        if abs(other - depth) < 0.15 + 0.03 * span:
            agreeing, total = agreeing + 1, total + other
    return total / agreeing if agreeing >= parts - 2 else math.nan
