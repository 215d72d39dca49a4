"""Recognise welds in a rough section: two plates, with a bead between them."""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import integer, norm
from weldscan.seam._names import BUTT, FILLET, LAP
from weldscan.seam.recognise._straight_runs import above

ANY_JOINT = -1

JOINT_SHAPE = np.dtype(
    [
        ("joint", "i8"),
        ("score", "f8"),
        ("side", "f8"),  # 1 if the shape puts the air on the curve's left, else -1
        ("run", "i8", 2),  # the plate before the weld, and after it
        ("toe", "i8", 2),  # the first and last point of the bead
        ("toe_x", "f8", 2),  # on the plate lines
        ("toe_z", "f8", 2),
        ("plate_length", "f8", 2),
    ]
)

LOWEST_BEAD_MM = 0.12  # and five times the noise; anything lower counts as ground flush
_NARROWEST_MM = 1.5
_SHORTEST_LEG_MM = 1.5  # a scanner rounds a bare corner by less
_WIDEST_MM = 65.0
_HIGHEST_FLANK_MM = 2.5  # of a butt weld, that stands square to the plate
_SHORTEST_PLATE_MM = 2.0  # a shorter run may be any piece of a curve
_WIDEST_TERRACE_MM = 4.0  # that a pass of a fillet leaves parallel to a plate
_LEAST_STEP_MM = 0.5  # between plates, where no bead rises above the higher one
_LAP_SLOPE = 0.4  # a weld between plates of different thickness is tapered more gently
_SAME_PLATE_COS = math.cos(math.radians(5))
_BUTT_COS = math.cos(math.radians(35))
_SHORT_PLATE_COS = math.cos(math.radians(12))
_FILLET_COS = math.cos(math.radians(140))
_SQUARE_COS = math.cos(math.radians(75))
_TOE_LEVEL = 0.15  # of the bead's height; where the flank passes it is steadier than where it leaves the plate
_MOST_SHAPES = 64


@routine
def find_joint_shapes(curve: np.ndarray, runs: np.ndarray, step: float, noise: float) -> np.ndarray:
    """Every pair of runs that could be the plates of a weld."""
    shapes, found = np.empty(_MOST_SHAPES, JOINT_SHAPE), 0
    level = max(LOWEST_BEAD_MM, 5 * noise)
    for before in range(len(runs)):
        for after in range(before + 1, len(runs)):
            if found == _MOST_SHAPES or not _are_innermost(curve, runs, before, after, level):
                continue
            shape = shapes[found]
            shape.run[0], shape.run[1] = before, after
            shape.plate_length[0] = _plate_length(curve, runs, before, integer(-1), level)
            shape.plate_length[1] = _plate_length(curve, runs, after, integer(1), level)
            cosine = _cosine(runs[before], runs[after])
            if cosine > _BUTT_COS:
                height = _as_butt(curve, runs, shape, step, level)
            else:
                height = _as_fillet(curve, runs, shape, step) if cosine > _FILLET_COS else 0.0
            if height > 0:
                width = _place_toes(curve, runs, shape, max(_TOE_LEVEL * min(height, 2.0), level / 2))
                support = min(shape.plate_length[0], shape.plate_length[1])
                shape.score = min(support, 2 * width) * math.sqrt(width * height)
                found += max(_NARROWEST_MM, 3 * step) < width < _WIDEST_MM and support > min(
                    _SHORTEST_PLATE_MM, width / 2
                )
    return shapes[:found]


@leaf
def is_outdone(shapes: np.ndarray, index: int) -> bool:
    """Whether a better shape claims some of the same bead."""
    own = shapes[index]
    for other in shapes:
        is_better = _carries(own, other) or (other.score > own.score and not _carries(other, own))
        if is_better and other.toe[0] < own.toe[1] and own.toe[0] < other.toe[1]:
            return True
    return False


@leaf
def _carries(outer: np.record, inner: np.record) -> bool:
    """Whether a "bead" is a thin specimen on a table: its top is two long plates with a bead of their own."""
    is_within = outer.run[0] < inner.run[0] and inner.run[1] < outer.run[1] and outer.side == inner.side
    width = norm(inner.toe_x[1] - inner.toe_x[0], inner.toe_z[1] - inner.toe_z[0])
    support = min(inner.plate_length[0], inner.plate_length[1])
    return is_within and outer.joint == inner.joint == BUTT and support > max(8.0, 0.7 * width)


@leaf
def _cosine(one: np.record, other: np.record) -> float:
    return one.dx * other.dx + one.dz * other.dz


@leaf
def _continues(curve: np.ndarray, plate: np.record, other: np.record, level: float) -> bool:
    """Whether another run is more of the same plate, beyond spatter or a slight bend."""
    near, far = (other.first, plate.last) if other.first > plate.last else (other.last, plate.first)
    apart = norm(curve[near, 0] - curve[far, 0], curve[near, 1] - curve[far, 1])
    off = min(abs(above(plate, curve[near, 0], curve[near, 1])), abs(above(other, curve[far, 0], curve[far, 1])))
    return _cosine(plate, other) > _SAME_PLATE_COS and off < level + 0.01 * apart


@leaf
def _are_innermost(curve: np.ndarray, runs: np.ndarray, before: int, after: int, level: float) -> bool:
    for between in range(before + 1, after):
        if _continues(curve, runs[before], runs[between], level) or _continues(
            curve, runs[after], runs[between], level
        ):
            return False
    return True


@leaf
def _plate_length(curve: np.ndarray, runs: np.ndarray, start: int, outward: int, level: float) -> float:
    """The length of a run and of those that continue it away from the weld."""
    total, current, other = runs[start].length, start, start + outward
    while 0 <= other < len(runs) and abs(other - current) <= 2:
        if _continues(curve, runs[current], runs[other], level):
            total, current = total + runs[other].length, other
        other += outward
    return total


@leaf
def _as_butt(curve: np.ndarray, runs: np.ndarray, shape: np.record, step: float, level: float) -> float:
    """Judge nearly parallel plates. Returns the bead's height, or 0 if this is no weld."""
    one, two = runs[shape.run[0]], runs[shape.run[1]]
    x, z = curve[one.last, 0], curve[one.last, 1]
    dx, dz = curve[two.first, 0] - x, curve[two.first, 1] - z
    width = norm(dx, dz)
    rise = sag = bulge = 0.0
    for index in range(one.last, two.first):
        px, pz = curve[index, 0], curve[index, 1]
        over_chord = (dx * (pz - z) - dz * (px - x)) / width
        rise = max(rise, min(over_chord, min(above(one, px, pz), above(two, px, pz))))
        sag = max(sag, -max(over_chord, max(above(one, px, pz), above(two, px, pz))))
        bulge += over_chord
    height, support = max(rise, sag), min(shape.plate_length[0], shape.plate_length[1])
    offset = abs(above(one, x + dx / 2, z + dz / 2) - above(two, x + dx / 2, z + dz / 2))
    forward = dx * one.dx + dz * one.dz
    is_lap = offset > _LAP_SLOPE * forward and offset > 2 * height
    for between in range(shape.run[0] + 1, shape.run[1]):
        wall = runs[between]
        if abs(_cosine(wall, one)) < _SQUARE_COS and (is_lap or wall.length > _HIGHEST_FLANK_MM):
            return 0.0  # a web, a plate's edge, or the side of a specimen that lies on a table
    shape.joint = LAP if is_lap else BUTT
    is_level = _cosine(one, two) > _SHORT_PLATE_COS
    if is_lap or height < level:
        shape.side = 1.0 if bulge > 0 else -1.0
        is_step = offset > max(_LEAST_STEP_MM, level) and forward > max(0.5 * offset, _NARROWEST_MM, 4 * step)
        return offset / 2 if is_step and is_level and support > (0.5 if is_lap else 1.0) * width else 0.0
    shape.side = 1.0 if rise > sag else -1.0
    is_supported = support > 0.5 * width or (support > 0.1 * width and offset < height and is_level)
    return height if is_supported and height < 0.75 * forward else 0.0


@leaf
def _as_fillet(curve: np.ndarray, runs: np.ndarray, shape: np.record, step: float) -> float:
    """Judge plates that meet at an angle. Returns the throat, or 0 if this is no weld."""
    one, two = runs[shape.run[0]], runs[shape.run[1]]
    sine = one.dx * two.dz - one.dz * two.dx
    side = 1.0 if sine > 0 else -1.0
    travel = above(two, one.x, one.z) / sine
    root_x, root_z = one.x + travel * one.dx, one.z + travel * one.dz
    leg_one = (root_x - curve[one.last, 0]) * one.dx + (root_z - curve[one.last, 1]) * one.dz
    leg_two = (curve[two.first, 0] - root_x) * two.dx + (curve[two.first, 1] - root_z) * two.dz
    short, long = min(leg_one, leg_two), max(leg_one, leg_two)
    if short < max(_SHORTEST_LEG_MM, 3 * step) or long > 3.5 * short:
        return 0.0
    throat = math.inf
    for index in range(one.last, two.first + 1):
        x, z = curve[index, 0], curve[index, 1]
        distance = norm(x - root_x, z - root_z)
        if min(side * above(one, x, z), side * above(two, x, z)) < -0.35 * short or distance > 1.3 * long:
            return 0.0
        throat = min(throat, distance)
    support = min(shape.plate_length[0], shape.plate_length[1])
    if _is_part_of_a_tube(runs, shape, side) or _holds_a_step(runs, shape, max(_WIDEST_TERRACE_MM, 0.45 * short)):
        return 0.0
    shape.joint, shape.side = LAP if _ends_in_a_plate(runs, shape) else FILLET, side
    width = norm(curve[two.first, 0] - curve[one.last, 0], curve[two.first, 1] - curve[one.last, 1])
    is_supported = support > 0.2 * width and max(shape.plate_length[0], shape.plate_length[1]) > 0.33 * width
    return throat if throat > max(0.25 * short, 0.8, 1.5 * step) and is_supported else 0.0


@leaf
def _is_part_of_a_tube(runs: np.ndarray, shape: np.record, side: float) -> bool:
    """Whether the surface goes on turning beyond a plate, as the wall of a tube does when cut across."""
    for end in range(2):
        plate, outward = runs[shape.run[end]], 2 * end - 1
        if 0 <= shape.run[end] + outward < len(runs):
            beyond = runs[shape.run[end] + outward]
            turn = outward * side * (plate.dx * beyond.dz - plate.dz * beyond.dx)
            is_alike = beyond.length > 0.4 * plate.length and _BUTT_COS < _cosine(plate, beyond) < _SAME_PLATE_COS
            if is_alike and turn > 0:
                return True
    return False


@leaf
def _holds_a_step(runs: np.ndarray, shape: np.record, longest: float) -> bool:
    """Whether a long run between the plates is parallel or square to one, as on a part's outline and no weld's face."""
    one, two = runs[shape.run[0]], runs[shape.run[1]]
    for between in range(shape.run[0] + 1, shape.run[1]):
        run = runs[between]
        first, second = abs(_cosine(run, one)), abs(_cosine(run, two))
        if run.length > longest and (max(first, second) > _SAME_PLATE_COS or min(first, second) < 0.1):
            return True
    return False


@leaf
def _ends_in_a_plate(runs: np.ndarray, shape: np.record) -> bool:
    """Whether one plate of a fillet is only the edge of a plate that lies on the other."""
    for end in range(2):
        beyond = shape.run[end] + 2 * end - 1
        if 0 <= beyond < len(runs):
            is_parallel = _cosine(runs[beyond], runs[shape.run[1 - end]]) > _SHORT_PLATE_COS
            if is_parallel and runs[beyond].length > 1.5 * shape.plate_length[end]:
                return True
    return False


@leaf
def _place_toes(curve: np.ndarray, runs: np.ndarray, shape: np.record, level: float) -> float:
    """Put each toe where the surface leaves its plate for good. Returns the width."""
    first, last = runs[shape.run[0]].last, runs[shape.run[1]].first
    for end in range(2):
        plate, inward = runs[shape.run[end]], 1 - 2 * end
        start, stop = (first, last) if end == 0 else (last, first)
        # Start from the highest point of the near part, so that spatter and undercut are passed over.
        peak, highest = start, 0.0
        for index in range(start, start + inward * (2 * (last - first) // 3 + 1), inward):
            height = shape.side * above(plate, curve[index, 0], curve[index, 1])
            if height > highest:
                peak, highest = index, height
        index, sign = (peak, shape.side) if highest > 2 * level else (stop, -shape.side)
        while index != start and sign * above(plate, curve[index - inward, 0], curve[index - inward, 1]) > level:
            index -= inward
        if index == stop and sign != shape.side:
            index = start
        x, z = place_toe(curve, plate, index, index - inward, sign * level)
        shape.toe[end], shape.toe_x[end], shape.toe_z[end] = index, x, z
    return norm(shape.toe_x[1] - shape.toe_x[0], shape.toe_z[1] - shape.toe_z[0])


@leaf
def place_toe(curve: np.ndarray, plate: np.record, inner: int, outer: int, level: float) -> tuple[float, float]:
    """The point of a plate's line under where the curve passes a level, between two of its points."""
    high, low = above(plate, curve[inner, 0], curve[inner, 1]), above(plate, curve[outer, 0], curve[outer, 1])
    share = max(0.0, min((high - level) / (high - low), 1.0)) if high != low else 0.0
    x = curve[inner, 0] + share * (curve[outer, 0] - curve[inner, 0])
    z = curve[inner, 1] + share * (curve[outer, 1] - curve[inner, 1])
    along = (x - plate.x) * plate.dx + (z - plate.z) * plate.dz
    return plate.x + along * plate.dx, plate.z + along * plate.dz
