"""Cut all sections of a surface in one pass over the scan."""

import math
from collections.abc import Callable

import numpy as np

from weldscan._compiled.batch import BATCH, SPARE, corners, load
from weldscan._compiled.chunks import over_chunks
from weldscan._compiled.jit import inlined, kernel, leaf
from weldscan._compiled.numeric import integer, norm
from weldscan._compiled.threads import in_parallel
from weldscan._compiled.vector import Vec, cross, dot, minus, moved, put, row, vec
from weldscan.seam import Path, Survey
from weldscan.section._path_lookup import Planes, nearest_on_path, path_planes

CUT, OWN = 0, 1  # a point where a plane cuts a triangle; one of the scan's own points near the plane
LONGEST_PIECE_MM = 0.15  # a longer cut through a triangle gets several points, so that a gap means a hole
_FLAT_PER_MM = 1e-6
_FAR_MM = 1e9
_CURVED_SLACK_MM = 0.3
_LOW, _HIGH = SPARE, SPARE + BATCH  # rows of a batch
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
    """Returns the number of points, which exceeds the arrays' room if not all were stored.

    A mesh's triangles come in any order, so the processor guesses wrong at each branch that depends on their place.
    Hence several passes over a batch, each with few branches.
    """
    batch, pairs = np.empty(_HIGH + BATCH), np.empty((BATCH + 2 * len(placements), 2), np.int64)
    count, ranked = integer(0), np.empty((3, 3))
    for begin in range(start, stop, BATCH):
        loaded, done = load(elements[begin:stop], batch), integer(0)
        _find_reaches(batch, loaded, scale, planes)
        while done < loaded:
            done, listed = _list_pairs(batch, done, loaded, planes, pairs)
            for pair in range(listed):
                (a, b, c), section = corners(batch, pairs[pair, 0], scale), pairs[pair, 1]
                placement = placements[section]
                a = in_frame(placement, a)
                if elements.shape[1] == 3:
                    a, b, c = _in_rank(a, in_frame(placement, b), in_frame(placement, c), ranked)
                    count = _cut_triangle(placement, section, a, b, c, planes.half, owners, points, count)
                elif abs(a[2]) <= _half_at(planes, placement, a) and _is_kept(placement, a[0], a[1]):
                    count = _store(owners, points, count, 2 * section + OWN, a)
    return count


@inlined
def _find_reaches(batch: np.ndarray, count: int, scale: float, planes: Planes) -> None:
    """Fill in between which positions on the path a plane may meet each element."""
    margin, slack = planes.margin, planes.margin * planes.outer_half
    if planes.sample > 0:
        for index in range(count):
            a, b, c = corners(batch, index, scale)
            base, tangent, position = nearest_on_path(planes, a)
            low, high = _extent(a, b, c, base, tangent)
            batch[_LOW + index] = position + margin * low - slack - _CURVED_SLACK_MM
            batch[_HIGH + index] = position + margin * high + slack + _CURVED_SLACK_MM
    else:
        base, tangent = row(planes.points, integer(0)), row(planes.tangents, integer(0))
        for index in range(count):
            a, b, c = corners(batch, index, scale)
            low, high = _extent(a, b, c, base, tangent)
            batch[_LOW + index], batch[_HIGH + index] = low - slack - 1e-6, high + slack + 1e-6


@inlined
def _extent(a: Vec, b: Vec, c: Vec, base: Vec, tangent: Vec) -> tuple[float, float]:
    """Along the tangent. An element with an invalid corner lies far behind."""
    p, q, r = dot(minus(a, base), tangent), dot(minus(b, base), tangent), dot(minus(c, base), tangent)
    is_valid = abs(p) + abs(q) + abs(r) < _FAR_MM
    return min(p, min(q, r)) if is_valid else -_FAR_MM, max(p, max(q, r)) if is_valid else -_FAR_MM


@inlined
def _list_pairs(batch: np.ndarray, start: int, stop: int, planes: Planes, pairs: np.ndarray) -> tuple[int, int]:
    """List elements, each with a section that it may reach, while there is room. Returns the next, and the count."""
    count, final, per_step, period = 0, len(planes.sections) - 1, 1 / planes.step, planes.period
    for index in range(start, stop):
        if count >= BATCH:
            return index, count
        low, high = batch[_LOW + index], batch[_HIGH + index]
        first, last = math.ceil(low * per_step), math.floor(high * per_step)
        if 0 < first < final and last <= first:  # nearly all: one plane or none, away from the ends
            pairs[count, 0], pairs[count, 1] = index, planes.sections[first]
            count += (last == first) & (planes.sections[first] >= 0)
            continue
        if period and high >= period:
            low, high = low - period, high - period
        for lap in range(2 if period and low < 0 else 1):
            first, last = math.ceil((low + lap * period) * per_step), math.floor((high + lap * period) * per_step)
            for multiple in range(max(first, 0), min(last, final) + 1):
                pairs[count, 0], pairs[count, 1] = index, planes.sections[multiple]
                count += planes.sections[multiple] >= 0
    return stop, count


@inlined
def _in_rank(a: Vec, b: Vec, c: Vec, room: np.ndarray) -> tuple[Vec, Vec, Vec]:
    """Sorted with no branch."""
    first, second = (_rank(a) > _rank(b)) + (_rank(a) > _rank(c)), (_rank(b) >= _rank(a)) + (_rank(b) > _rank(c))
    put(room[first], a)
    put(room[second], b)
    put(room[(3 - first - second) % 3], c)
    return row(room, integer(0)), row(room, integer(1)), row(room, integer(2))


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
    """Store a ranked triangle's cut by the plane, and its middle corner if the triangle is that vertex's owner."""
    # A vertex is the middle corner of just two triangles, one to each side; the right one keeps it.
    is_owner = (a[0] - b[0]) * (_rank(c) - _rank(b)) + (c[0] - b[0]) * (_rank(b) - _rank(a)) > 0
    if is_owner & (abs(b[2]) <= half) & _is_near_a_toe(placement, b[0], b[1]) and _is_kept(placement, b[0], b[1]):
        count = _store(owners, points, count, 2 * section + OWN, b)
    # A corner in the plane counts as behind it, so an edge in the plane is cut once.
    if ((a[2] > 0) + (b[2] > 0) + (c[2] > 0)) % 3 == 0:
        return count
    if (a[2] > 0) == (b[2] > 0):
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
    end = int(2 * x >= placement.toe_x[0] + placement.toe_x[1])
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
