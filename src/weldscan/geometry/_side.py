"""Measure one side of a section: its plate, its toe, and whether the scan shows them."""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf, routine
from weldscan._compiled.numeric import clamp, norm
from weldscan.geometry._plate import Frame, Roughness, fit_plate, from_frame, to_frame
from weldscan.geometry._scanner import Scanner
from weldscan.geometry._statuses import GAP, NO_WELD, OBSTRUCTED, OK
from weldscan.geometry.toe._first_guess import (
    FLAT,
    SINKS,
    Departure,
    S,
    angle_at,
    clear_plate,
    find_departure,
    has_a_blob,
)
from weldscan.geometry.toe._fit import ToeFit, fit_toe, on_the_plane
from weldscan.geometry.toe._landmarks import groove_depth
from weldscan.geometry.toe._least_squares import U, V
from weldscan.geometry.toe._slab import W
from weldscan.geometry.toe._three_point import three_point
from weldscan.geometry.toe._windows import density_at, plate_noise, shared_noise, spacing_at

SIDE = np.dtype(
    [
        (name, "f8")
        for name in (
            *("angle", "angle_u", "undercut", "overlap", "roughness", "w", "crossing"),
            "drift",  # du/dw: how far the toe's own line runs askew to the seam
            *("radius_3pt", "angle_3pt", "x_3pt", "z_3pt"),
        )
    ]
)
"""What a side adds to its TOE_RECORD. Angles in radians; `crossing` is an index into the section's curve."""

_FEWEST_POINTS = 12
_SHORTEST_HOLE_MM = 0.5  # and four spacings; a shorter blank leaves the toe in view
_LEAST_CLEAR_MM = 0.3  # of plate between spatter and a toe
_UNSEEN_STEEPNESS = math.radians(30)  # the fit may be this much steeper than any chord of the curve
_SPARSEST_PER_MM = 1.1
_ASKEW_COS = math.cos(math.radians(15))  # a plate this far off its expected line is something else
_BARE = 0.8  # of the way to the middle; a plate that runs on so far meets the other with no weld
_LEAST_OVERLAP_MM = 0.02
_LEAST_UNDERCUT_MM = 0.02  # and three times the plate's roughness
_NOISIER = 1.2  # than the scanner on one line; more between neighbouring points is shake, which the fit takes out
_PLATE_MM = (5.0, 10.0)  # least and most plate under the plate line; between them, half the weld's width


@kernel
def measure_sides(
    curves: np.ndarray,
    points: np.ndarray,
    offsets: np.ndarray,
    counts: np.ndarray,
    placements: np.ndarray,
    scanner: Scanner,
    toes: np.ndarray,
    sides: np.ndarray,
    traces: np.ndarray,
) -> None:
    """`offsets` and `counts` are (n, 2): of each section's curve, and of its points."""
    for index in range(len(placements)):
        curve = curves[offsets[index, 0] : offsets[index, 0] + counts[index, 0]]
        near = points[offsets[index, 1] : offsets[index, 1] + counts[index, 1]]
        for end in range(2):
            toe, side, trace = toes[index, end], sides[index, end], traces[index, end]
            toe.status = GAP
            if toe.plate_length > 0 and len(curve) >= _FEWEST_POINTS:
                toe.status = _measure_side(curve, near, placements[index], end, scanner, toe, side, trace)


@routine
def _measure_side(
    curve: np.ndarray,
    near: np.ndarray,
    placement: np.record,
    end: int,
    scanner: Scanner,
    toe: np.record,
    side: np.record,
    trace: np.record,
) -> int:
    """Fill in the records of the left (0) or right (1) side, and return its status. `bend/` finishes a traced toe."""
    frame = Frame(
        placement.toe_x[end], placement.toe_z[end], -placement.plate_dx[end], -placement.plate_dz[end], 1.0 - 2 * end
    )
    width = norm(placement.toe_x[1] - placement.toe_x[0], placement.toe_z[1] - placement.toe_z[0])
    half = _half_curve(curve, placement, end, frame)
    plate = clamp(0.5 * width, _PLATE_MM[0], _PLATE_MM[1])
    stop = -min(placement.plate_gap[end], 0.6 * placement.plate_length[end])
    rough, departure = Roughness(0.0, 0.0, 0.0), Departure(FLAT, 0, 0, 0)
    for _ in range(2):  # the second time, right up to the toe that the first found
        frame, rough = fit_plate(half, frame, stop - plate, stop)
        if math.isnan(rough.rms) or half[-1, U] < min(1.0, 0.2 * width):
            return GAP
        departure = find_departure(half, rough, width)
        if departure.kind != FLAT:
            stop = half[departure.start, U] - 0.15
    if -(frame.dx * placement.plate_dx[end] + frame.dz * placement.plate_dz[end]) < _ASKEW_COS:
        return GAP
    toe.plate_point[0], toe.plate_point[1] = frame.x, frame.z
    toe.plate_direction[0], toe.plate_direction[1] = frame.hand * frame.dx, frame.hand * frame.dz
    side.roughness = rough.rms
    if departure.kind == FLAT or half[departure.start, U] * abs(frame.dx) > _BARE * width / 2:
        return NO_WELD
    side.crossing = departure.crossing if end == 0 else len(curve) - 1 - departure.crossing
    points = _near_points(near, frame, half[departure.bottom, U], half[departure.bottom, V], placement.toe_reach)
    if density_at(points, half[departure.bottom, U]) < _SPARSEST_PER_MM:
        points = on_the_plane(half)  # long triangles, with no corner near this plane
    noise = min(plate_noise(points, half[departure.start, U], rough), _NOISIER * scanner.noise)
    spacing = spacing_at(points, half[departure.bottom, U], half[departure.bottom, V], noise)
    if _has_a_hole(half, half[departure.start, S], half[departure.crossing, S], spacing) or math.isnan(spacing):
        return GAP
    toe.spacing, toe.noise = spacing, noise
    if departure.kind == SINKS:
        toe.point[0], toe.point[1] = from_frame(frame, half[departure.start, U], 0.0)
        side.undercut = side.overlap = 0.0
        return OK
    if clear_plate(half, departure.start, rough) < _LEAST_CLEAR_MM or has_a_blob(half, departure.crossing, rough):
        return OBSTRUCTED
    trace.spacing, trace.noise = spacing, noise
    trace.shared = shared_noise(points, half[departure.bottom, U], spacing, scanner.grain)
    fitted = fit_toe(half, points, departure, rough, side, trace)
    if not fitted.size:  # a coarse mesh has too few corners here, but its cut is whole
        fitted = fit_toe(half, on_the_plane(half), departure, rough, side, trace)
    knots = fitted.knots
    if not fitted.size or _has_a_hole(half, knots[fitted.toe].s, knots[fitted.inflection].s, spacing):
        return GAP
    if _has_strayed(half, departure, fitted, max(trace.noise, rough.rms), spacing):
        return OBSTRUCTED
    toe.point[0], toe.point[1] = from_frame(frame, knots[fitted.toe].u, knots[fitted.toe].v)
    toe.noise, side.w, side.drift, trace.arcs = trace.noise, fitted.w, fitted.drift, fitted.size - 2
    depth = groove_depth(knots, fitted.toe, fitted.inflection)
    side.undercut = depth if depth > max(_LEAST_UNDERCUT_MM, 3 * rough.rms) else 0.0
    overhang = _overhang(half, departure.start) if knots[fitted.inflection].angle > math.pi / 2 else 0.0
    side.overlap = overhang if overhang > max(_LEAST_OVERLAP_MM, 3 * rough.rms) else 0.0
    side.radius_3pt, side.angle_3pt, u, v = three_point(half, departure.crossing, knots[fitted.toe].u)
    side.x_3pt, side.z_3pt = from_frame(frame, u, v)
    return OK


@routine
def _half_curve(curve: np.ndarray, placement: np.record, end: int, frame: Frame) -> np.ndarray:
    """(n, 3): u, v and arc length from this side's end to the weld's middle, or all of a bead with one toe."""
    middle = (
        (placement.toe_x[0] + placement.toe_x[1]) / 2 if placement.plate_length[1 - end] else placement.toe_x[1 - end]
    )
    half, count, s = np.empty((len(curve), 3)), 0, 0.0
    for count in range(len(curve) + 1):
        index = count if end == 0 else len(curve) - 1 - count
        if count == len(curve) or (count and frame.hand * (curve[index - 1 + 2 * end, 0] - middle) > 0):
            break
        half[count, U], half[count, V] = to_frame(frame, np.float64(curve[index, 0]), np.float64(curve[index, 1]))
        s += norm(half[count, U] - half[count - 1, U], half[count, V] - half[count - 1, V]) if count else 0.0
        half[count, S] = s
    return half[:count]


@routine
def _near_points(near: np.ndarray, frame: Frame, toe_u: float, toe_v: float, reach: float) -> np.ndarray:
    points, count = np.empty((len(near), 3)), 0
    for index in range(len(near)):
        u, v = to_frame(frame, np.float64(near[index, 0]), np.float64(near[index, 1]))
        if (u - toe_u) ** 2 + (v - toe_v) ** 2 < (2 * reach) ** 2:
            points[count, U], points[count, V], points[count, W] = u, v, near[index, 2]
            count += 1
    return points[:count]


@leaf
def _has_a_hole(half: np.ndarray, start: float, stop: float, spacing: float) -> bool:
    longest = max(_SHORTEST_HOLE_MM, 4 * spacing)
    for index in range(1, len(half)):
        is_within = half[index, S] > start - 0.1 and half[index - 1, S] < stop + 0.1
        if is_within and half[index, S] - half[index - 1, S] > longest:
            return True
    return False


@leaf
def _has_strayed(half: np.ndarray, departure: Departure, fitted: ToeFit, noise: float, spacing: float) -> bool:
    """Whether the fit's toe is off the plate or far from where the curve leaves it, or its flank is invented."""
    toe, inflection = fitted.knots[fitted.toe], fitted.knots[fitted.inflection]
    slack, steepest = 2 + 30 * noise, 0.0
    for index in range(departure.start, len(half)):
        if half[index, S] < inflection.s + slack:
            steepest = max(steepest, angle_at(half, index, 2 * spacing))
    is_near = half[departure.start, U] - slack < toe.u < half[departure.crossing, U] + slack
    return not is_near or abs(toe.v) > 0.15 + 5 * noise or inflection.angle > steepest + _UNSEEN_STEEPNESS


@leaf
def _overhang(half: np.ndarray, start: int) -> float:
    farthest, overhang = -math.inf, 0.0
    for index in range(start, len(half)):
        farthest = max(farthest, half[index, U])
        overhang = max(overhang, farthest - half[index, U])
    return overhang
