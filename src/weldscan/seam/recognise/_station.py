"""A station: what one plane of the sketch shows of a weld, in 3D."""

import math

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan._compiled.numeric import integer, norm
from weldscan._compiled.vector import moved, put, row, times
from weldscan.seam.recognise._rough_section import RoughSection
from weldscan.seam.recognise._slab_walk import COUNT, SLAB_REACHES, SLANT, X, Z
from weldscan.seam.recognise._straight_runs import above
from weldscan.seam.recognise._tube_wall import touching_at
from weldscan.seam.survey._sketch import Sketch

PLATE_POINTS, FACE_POINTS = 8, 33  # of an outline: on each plate, and from toe to toe
PLATE_MM = 18.0  # of plate looked at beyond each toe, once the weld is known
_OUTLINE_PLATE_MM = 8.0
_PAST_THE_EDGE_MM = 3.0  # a surface that falls by half this within it is the cut side of a coupon

STATION = np.dtype(
    [
        ("joint", "i8"),
        ("score", "f8"),
        ("centre", "f8", 3),  # midway between the toes
        ("up", "f8", 3),  # square to the chord between the toes, towards the air
        ("toes", "f8", (2, 3)),  # left and right
        ("plates", "f8", (2, 3)),  # unit vectors along the plates, away from the weld
        ("plate_lengths", "f8", 2),  # 0 for a side that is out of view
        ("plate_gaps", "f8", 2),  # from each toe to where its plate is straight: an undercut lies between
        ("in_view", "f8", 2),  # length of the surface beyond each toe, plate or not, up to the part's edge
        ("roughness", "f8", 2),  # rms of each plate about its line
        ("behind", "f8", 2),  # distance to the other face under each plate, or NaN
        ("ahead", "f8", 2),  # and over it
        ("enclosed", "f8"),  # 1 if the section is a closed outline that `up` points out of, -1 if into, else 0
        ("bend", "f8"),  # 1/mm, of a tube's wall; toes, plates and outline are then those of the wall developed flat
        ("slant", "f8"),  # of the surface to the tangent; near 0 in a true cross-section
        ("width", "f8"),
        ("rise", "f8"),  # of the bead over the chord
        ("sag", "f8"),
        ("crown", "f8"),  # height over the chord at the centre
        ("spacing", "f8"),  # of the scan's points round the toes
        ("density", "f8"),  # of those points, per mm²; 0 where the plane passes between the corners of large triangles
        ("noise", "f8"),  # of the rough section
        ("outline", "c16", FACE_POINTS + 2 * PLATE_POINTS),  # x + iz from the centre, x along the chord
    ]
)
_SIDED = ("toes", "plates", "plate_lengths", "plate_gaps", "in_view", "roughness", "behind", "ahead")
_FACE, _PLATE = np.linspace(0, 1, FACE_POINTS), np.arange(1, PLATE_POINTS + 1) / PLATE_POINTS
# Turns the places of the two toes and the lengths of the two plates into the places of an outline's points.
_LAYOUT = np.r_[
    np.c_[1 + 0 * _PLATE, 0 * _PLATE, -_PLATE[::-1], 0 * _PLATE],
    np.c_[1 - _FACE, _FACE, 0 * _FACE, 0 * _FACE],
    np.c_[0 * _PLATE, 1 + 0 * _PLATE, 0 * _PLATE, _PLATE],
]


def mirrored(stations: np.ndarray) -> np.ndarray:
    """The same stations with left and right swapped, as seen when travelling the other way."""
    swapped = stations.copy()
    for name in _SIDED:
        swapped[name] = stations[name][:, ::-1]
    swapped["outline"] = -stations["outline"][:, ::-1].conj()
    return swapped


def inside_out(stations: np.ndarray) -> np.ndarray:
    """The same stations with air and metal swapped."""
    turned = mirrored(stations)
    turned["behind"], turned["ahead"] = turned["ahead"].copy(), turned["behind"].copy()
    turned["rise"], turned["sag"], turned["outline"] = stations["sag"], stations["rise"], turned["outline"].conj()
    for name in ("up", "crown", "enclosed", "bend"):
        turned[name] = -stations[name]
    return turned


def describe(sketch: Sketch, section: RoughSection, shape: np.ndarray) -> np.ndarray:
    """Turn an array of one shape into an array of one station."""
    _, _, side, _, (first, last), (x0, x1), (z0, z1), _ = shape.item()
    frame = touching_at(section, (x0 + x1) / 2) if section.bend else section.frame
    station, curve, step = np.zeros(1, STATION), section.curve, section.step
    _fill(section.slab, section.pairs, section.runs, shape, frame, sketch.reach, step, station)
    plates = np.minimum(station["plate_lengths"][0, :: int(side)], _OUTLINE_PLATE_MM) / step
    outline = np.interp(_LAYOUT @ (first - 0.5, last + 0.5, *plates), np.arange(len(curve)), curve)
    chord = side * complex(x1 - x0, z1 - z0)
    station["outline"] = (outline[:: int(side)] - complex(x0 + x1, z0 + z1) / 2) * (abs(chord) / chord)
    station["enclosed"], station["noise"] = -side * section.inside, section.noise
    station["bend"] = section.bend if chord.real > 0 else -section.bend
    return station


@kernel
def _fill(
    slab: np.ndarray,
    curve: np.ndarray,
    runs: np.ndarray,
    shapes: np.ndarray,
    frame: np.ndarray,
    reach: float,
    step: float,
    stations: np.ndarray,
) -> None:
    shape, station = shapes[0], stations[0]
    origin, x_axis, z_axis = row(frame, integer(0)), row(frame, integer(1)), row(frame, integer(2))
    x, z = (shape.toe_x[0] + shape.toe_x[1]) / 2, (shape.toe_z[0] + shape.toe_z[1]) / 2
    dx, dz = shape.toe_x[1] - shape.toe_x[0], shape.toe_z[1] - shape.toe_z[0]
    station.joint, station.score, station.width = shape.joint, shape.score, norm(dx, dz)
    dx, dz = dx / station.width, dz / station.width
    put(station.centre, moved(moved(origin, x_axis, x), z_axis, z))
    put(station.up, moved(times(x_axis, -shape.side * dz), z_axis, shape.side * dx))
    for index in range(shape.toe[0], shape.toe[1] + 1):
        height = shape.side * (dx * (curve[index, 1] - z) - dz * (curve[index, 0] - x))
        station.rise, station.sag = max(station.rise, height), max(station.sag, -height)
        if dx * (curve[index, 0] - x) + dz * (curve[index, 1] - z) <= 0:
            station.crown = height
    points = slants = members = toes = 0.0
    span = max(1.0, 2 * reach)
    for end in range(2):
        plate, outward = runs[shape.run[end]], 2.0 * end - 1
        hand = end if shape.side > 0 else 1 - end
        toe_x, toe_z = shape.toe_x[end], shape.toe_z[end]
        put(station.toes[hand], moved(moved(origin, x_axis, toe_x), z_axis, toe_z))
        put(station.plates[hand], moved(times(x_axis, outward * plate.dx), z_axis, outward * plate.dz))
        station.behind[hand] = station.ahead[hand] = math.nan
        station.roughness[hand] = plate.rms
        station.in_view[hand] = step * (len(curve) - 1 - shape.toe[1] if end else shape.toe[0])
        if not shape.plate_length[end]:
            continue
        inner, toes = plate.last if end == 0 else plate.first, toes + 1
        station.plate_gaps[hand] = norm(curve[inner, 0] - toe_x, curve[inner, 1] - toe_z)
        station.plate_lengths[hand] = shape.plate_length[end] + station.plate_gaps[hand]
        past = inner + int(outward * (shape.plate_length[end] + _PAST_THE_EDGE_MM) / step)
        if (
            0 <= past < len(curve)
            and -shape.side * above(plate, curve[past, 0], curve[past, 1]) > _PAST_THE_EDGE_MM / 2
        ):
            station.in_view[hand] = station.plate_lengths[hand]
        for index in range(len(slab)):
            distance = norm(slab[index, X] - toe_x, slab[index, Z] - toe_z)
            points += slab[index, COUNT] if distance < span else 0.0
            if distance < 2 * span + 0.2 * station.width:
                slants, members = slants + slab[index, SLANT] ** 2, members + 1
    station.slant = math.sqrt(slants / max(members, 1.0))
    area = toes * 2 * span * 2 * SLAB_REACHES * reach
    station.spacing, station.density = math.sqrt(area / max(points, 1.0)), points / area
