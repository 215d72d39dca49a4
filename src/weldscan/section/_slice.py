"""Cut all sections of a surface in one pass over the scan."""

import math
from collections.abc import Callable

import numpy as np

from weldscan._compiled.chunks import over_chunks
from weldscan._compiled.jit import inlined, kernel, leaf
from weldscan._compiled.numeric import integer, norm
from weldscan._compiled.threads import in_parallel
from weldscan._compiled.vector import Vec, corner, cross, dot, minus, moved, row, vec
from weldscan.seam import Path, Survey
from weldscan.section._path_lookup import Planes, nearest_on_path, path_planes

CUT, OWN = 0, 1  # a point where a plane cuts a triangle; one of the scan's own points near the plane
LONGEST_PIECE_MM = 0.15  # a longer cut through a triangle gets several points, so that a gap means a hole
_FLAT_PER_MM = 1e-6
_SKEW = 0.0137  # orders the corners of a gridded scan, where many are level with each other


def slice_scan(
    survey: Survey,
    path: Path,
    placements: np.ndarray,
    multiples: np.ndarray,
    step: float,
    halves: tuple[float, float],
    alongside: Callable[[int, int], None] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """(n, 3) float32 points as x, z and distance from the plane, and their offsets.

    Section i owns its CUT points from offsets[2i] and its OWN points from offsets[2i + 1].
    `alongside(start, stop)` is called for each chunk of the scan, while that is in memory anyway.
    """
    planes = path_planes(path, multiples, step, halves)

    def cut(start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        if alongside:
            alongside(start, stop)
        capacity = stop - start + 1000
        while True:
            owners, points = np.empty(capacity, np.int32), np.empty((capacity, 3), np.float32)
            count = _cut(survey.elements, survey.scan.scale, planes, placements, start, stop, owners, points)
            if count <= capacity:
                return owners[:count], points[:count]
            capacity = count

    parts = over_chunks(survey.elements, cut)
    counts = np.array([np.bincount(owners, minlength=2 * len(placements)) for owners, _ in parts])
    offsets = np.concatenate([[0], counts.sum(axis=0).cumsum()])
    starts = offsets[:-1] + counts.cumsum(axis=0) - counts
    grouped = np.empty((offsets[-1], 3), np.float32)
    waiting = dict(enumerate(parts))
    del parts  # each is freed as soon as it is dealt
    in_parallel(lambda index: _deal(*waiting.pop(index), starts[index], grouped), list(waiting))
    return grouped, offsets


@kernel
def _deal(owners: np.ndarray, points: np.ndarray, starts: np.ndarray, grouped: np.ndarray) -> None:
    for index in range(len(owners)):
        place = starts[owners[index]]
        starts[owners[index]] += 1
        grouped[place, 0], grouped[place, 1], grouped[place, 2] = points[index, 0], points[index, 1], points[index, 2]


@kernel
def _cut(
    elements: np.ndarray,
    scale: float,
    planes: Planes,
    placements: np.ndarray,
    start: int,
    stop: int,
    owners: np.ndarray,
    points: np.ndarray,
) -> int:
    """Returns the number of points, which exceeds the arrays' room if not all were stored."""
    count, last_corner = integer(0), elements.shape[1] - 1
    sections, per_step, period, half = planes.sections, 1 / planes.step, planes.period, planes.half
    is_curved = planes.sample > 0
    base, tangent, position = row(planes.points, integer(0)), row(planes.tangents, integer(0)), 0.0
    margin = planes.margin
    for index in range(start, stop):
        a = corner(elements, index, integer(0), scale)
        b, c = corner(elements, index, last_corner // 2, scale), corner(elements, index, last_corner, scale)
        if is_curved:
            base, tangent, position = nearest_on_path(planes, a)
        along_a, along_b, along_c = (
            dot(minus(a, base), tangent),
            dot(minus(b, base), tangent),
            dot(minus(c, base), tangent),
        )
        if not abs(along_a + along_b + along_c) < 1e9:
            continue
        slack = margin * planes.outer_half + (0.3 if is_curved else 1e-6)
        low = position + margin * min(along_a, min(along_b, along_c)) - slack
        high = position + margin * max(along_a, max(along_b, along_c)) + slack
        if period and high >= period:
            low, high = low - period, high - period
        for lap in range(2 if period and low < 0 else 1):
            first, last = math.ceil((low + lap * period) * per_step), math.floor((high + lap * period) * per_step)
            for multiple in range(max(first, 0), min(last + 1, len(sections))):
                section = sections[multiple]
                if section < 0:
                    continue
                placement = placements[section]
                p = in_frame(placement, a)
                if last_corner:
                    count = _cut_triangle(
                        placement,
                        section,
                        p,
                        in_frame(placement, b),
                        in_frame(placement, c),
                        half,
                        owners,
                        points,
                        count,
                    )
                elif abs(p[2]) <= _half_at(planes, placement, p) and _is_kept(placement, p[0], p[1]):
                    count = _store(owners, points, count, 2 * section + OWN, p)
    return count


@inlined
def in_frame(placement: np.record, point: Vec) -> Vec:
    offset = minus(point, vec(placement.origin))
    x, z, bend = dot(offset, vec(placement.across)), dot(offset, vec(placement.up)), placement.bend
    if abs(bend) > _FLAT_PER_MM:
        x, z = math.atan2(bend * x, 1 + bend * z) / bend, (norm(bend * x, 1 + bend * z) - 1) / bend
    return x, z, dot(offset, vec(placement.tangent))


@inlined
def _cut_triangle(
    placement: np.record,
    section: int,
    a: Vec,
    b: Vec,
    c: Vec,
    half: float,
    owners: np.ndarray,
    points: np.ndarray,
    count: int,
) -> int:
    """Store the triangle's cut by the plane, and its middle corner if the triangle is that vertex's owner."""
    if _rank(a) > _rank(b):
        a, b = b, a
    if _rank(b) > _rank(c):
        b, c = c, b
    if _rank(a) > _rank(b):
        a, b = b, a
    # A vertex is the middle corner of just two triangles, one to each side; the right one keeps it.
    is_owner = (a[0] - b[0]) * (_rank(c) - _rank(b)) + (c[0] - b[0]) * (_rank(b) - _rank(a)) > 0
    if is_owner and abs(b[2]) <= half and _is_near_a_toe(placement, b[0], b[1]) and _is_kept(placement, b[0], b[1]):
        count = _store(owners, points, count, 2 * section + OWN, b)
    # A corner in the plane counts as behind it, so an edge in the plane is cut once.
    if (a[2] > 0) == (b[2] > 0):
        if (a[2] > 0) == (c[2] > 0):
            return count
        a, c = c, a
    elif (a[2] > 0) == (c[2] > 0):
        a, b = b, a
    start = moved(a, minus(b, a), a[2] / (a[2] - b[2]))
    span = minus(moved(a, minus(c, a), a[2] / (a[2] - c[2])), start)
    length, normal = norm(span[0], span[1]), cross(minus(b, a), minus(c, a))
    if not (length > 1e-6 and dot(normal, normal) > 0):
        return count
    pieces = int(length / LONGEST_PIECE_MM) + 1
    for piece in range(pieces):
        point = moved(start, span, (piece + 0.5) / pieces)
        if _is_kept(placement, point[0], point[1]):
            count = _store(owners, points, count, 2 * section + CUT, point)
    return count


@inlined
def _half_at(planes: Planes, placement: np.record, point: Vec) -> float:
    return planes.half if _is_near_a_toe(placement, point[0], point[1]) else planes.outer_half


@leaf
def _rank(point: Vec) -> float:
    return point[2] + _SKEW * point[0]


@inlined
def _is_near_a_toe(placement: np.record, x: float, z: float) -> bool:
    end = 0 if 2 * x < placement.toe_x[0] + placement.toe_x[1] else 1
    return (x - placement.toe_x[end]) ** 2 + (z - placement.toe_z[end]) ** 2 < placement.toe_reach**2


@inlined
def _is_kept(placement: np.record, x: float, z: float) -> bool:
    if not placement.end_x[0] <= x <= placement.end_x[1]:
        return False
    if placement.toe_x[0] < x < placement.toe_x[1]:
        share = (x - placement.toe_x[0]) / (placement.toe_x[1] - placement.toe_x[0])
        height = z - placement.toe_z[0] - share * (placement.toe_z[1] - placement.toe_z[0])
        return -placement.under_chord <= height <= placement.over
    end = 0 if x <= placement.toe_x[0] else 1
    height = z - placement.toe_z[end] - (x - placement.toe_x[end]) * placement.plate_dz[end] / placement.plate_dx[end]
    return -placement.under <= height <= placement.over


@inlined
def _store(owners: np.ndarray, points: np.ndarray, count: int, owner: int, point: Vec) -> int:
    if count < len(owners):
        owners[count] = owner
        points[count, 0], points[count, 1], points[count, 2] = point
    return count + 1
