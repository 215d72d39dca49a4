"""Recognise welds in a rough section: two plates, with a bead between them."""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import integer, norm
from weldscan.seam._names import BUTT, FILLET, LAP
from weldscan.seam.recognise._rough_section import RoughSection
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

_NARROWEST_MM = 1.5
_SHORTEST_LEG_MM = 1.5  # a scanner rounds a bare corner by less
_WIDEST_MM = 65.0
_HIGHEST_FLANK_MM = 2.5  # of a butt weld, that stands square to the plate
SHORTEST_PLATE_MM = 2.0  # a shorter run may be any piece of a curve
_WIDEST_TERRACE_MM = 4.0  # that a pass of a fillet leaves parallel to a plate
_LEAST_STEP_MM = 0.5  # between plates, where no bead rises above the higher one
_LAP_SLOPE = 0.4  # a weld between plates of different thickness is tapered more gently
SAME_PLATE_COS = math.cos(math.radians(5))
_BUTT_COS = math.cos(math.radians(35))
_SHORT_PLATE_COS = math.cos(math.radians(12))
_FILLET_COS = math.cos(math.radians(140))
_SQUARE_COS = math.cos(math.radians(75))
_TOE_LEVEL = 0.15  # of the bead's height; where the flank passes it is steadier than where it leaves the plate
_FEWEST_SAMPLES = 3  # across a bead, or along a leg
_STEEPEST_STEP = 2.0  # slope of a lap weld; a steeper one is a bare edge
_TALLEST = 0.75  # of its width; no butt weld stands higher
# The least plate beside a weld, in widths. Plates in one plane vouch for each other; a taper has no bead to.
_PLATE_WIDTHS, _COPLANAR_PLATE_WIDTHS, _TAPER_PLATE_WIDTHS = 0.5, 0.1, 1.0
_FILLET_PLATE_WIDTHS, _BASE_WIDTHS = 0.2, 0.33  # the shorter and the longer
_UNEQUAL_LEGS = 3.5
_DEEPEST_LEGS, _FULLEST_LEGS = 0.35, 1.3  # how far a fillet's face may lie behind a plate, and from the root
_THROAT_LEGS, _THINNEST_THROAT_MM = 0.25, 0.8  # with less, the corner is bare
_PROUD, _OUTSIDE_THROAT_LEGS = 0.4, 0.33  # of the face; undercut takes less, and leaves a fuller throat
_TERRACE_LEGS = 0.45
_SPECIMEN_MM, _SPECIMEN_WIDTHS = 8.0, 0.7  # of plate on each side of a bead
_MOST_SHAPES = 64


def joint_shapes(section: RoughSection) -> np.ndarray:
    """Every pair of runs that could be the plates of a weld."""
    shapes = np.empty(_MOST_SHAPES, JOINT_SHAPE)
    return shapes[: _find_shapes(section.pairs, section.runs, section.step, section.level, shapes)]


def unrivalled(shapes: np.ndarray) -> np.ndarray:
    """Without the shapes of which a better one claims some of the same bead."""
    if len(shapes) < 2:
        return shapes
    own, other = shapes[:, None], shapes[None]
    overlaps = (other["toe"][..., 0] < own["toe"][..., 1]) & (own["toe"][..., 0] < other["toe"][..., 1])
    # A "bead" whose top is two long plates with a bead of their own is a thin specimen on a table.
    is_within = (own["run"][..., 0] < other["run"][..., 0]) & (other["run"][..., 1] < own["run"][..., 1])
    widths = np.hypot(np.diff(shapes["toe_x"]), np.diff(shapes["toe_z"]))[:, 0]
    is_specimen = shapes["plate_length"].min(axis=1) > np.maximum(_SPECIMEN_MM, _SPECIMEN_WIDTHS * widths)
    is_alike = (own["side"] == other["side"]) & (own["joint"] == BUTT) & (other["joint"] == BUTT)
    carries = is_within & is_alike & is_specimen
    return shapes[~(overlaps & (carries | ((other["score"] > own["score"]) & ~carries.T))).any(axis=1)]


@kernel
def _find_shapes(curve: np.ndarray, runs: np.ndarray, step: float, level: float, shapes: np.ndarray) -> int:
    found = 0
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
                height = _as_fillet(curve, runs, shape, step, level) if cosine > _FILLET_COS else 0.0
            if height > 0:
                width = _place_toes(curve, runs, shape, max(_TOE_LEVEL * min(height, 2.0), level / 2))
                support = min(shape.plate_length[0], shape.plate_length[1])
                shape.score = min(support, 2 * width) * math.sqrt(width * height)
                found += max(_NARROWEST_MM, 3 * step) < width < _WIDEST_MM and support > min(
                    SHORTEST_PLATE_MM, width / 2
                )
    return found


@leaf
def _cosine(one: np.record, other: np.record) -> float:
    return one.dx * other.dx + one.dz * other.dz


@leaf
def _continues(curve: np.ndarray, plate: np.record, other: np.record, level: float) -> bool:
    """Whether another run is more of the same plate, beyond spatter or a slight bend."""
    near, far = (other.first, plate.last) if other.first > plate.last else (other.last, plate.first)
    apart = norm(curve[near, 0] - curve[far, 0], curve[near, 1] - curve[far, 1])
    off = min(abs(above(plate, curve[near, 0], curve[near, 1])), abs(above(other, curve[far, 0], curve[far, 1])))
    return _cosine(plate, other) > SAME_PLATE_COS and off < level + 0.01 * apart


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
    """Read nearly parallel plates. Returns the bead's height, or 0 if no weld can lie between them."""
    one, two = runs[shape.run[0]], runs[shape.run[1]]
    x, z = curve[one.last, 0], curve[one.last, 1]
    dx, dz = curve[two.first, 0] - x, curve[two.first, 1] - z
    width = norm(dx, dz)
    rise = sag = bulge = 0.0
    for index in range(one.last, two.first):
        px, pz = curve[index, 0], curve[index, 1]
        over_chord, over_one, over_two = (dx * (pz - z) - dz * (px - x)) / width, above(one, px, pz), above(two, px, pz)
        rise = max(rise, min(over_chord, min(over_one, over_two)))
        sag = max(sag, -max(over_chord, max(over_one, over_two)))
        bulge += over_chord
    height, plate_widths = max(rise, sag), min(shape.plate_length[0], shape.plate_length[1]) / width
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
        is_step = offset > max(_LEAST_STEP_MM, level) and forward > max(offset / _STEEPEST_STEP, _NARROWEST_MM)
        has_plates = is_level and plate_widths > (_PLATE_WIDTHS if is_lap else _TAPER_PLATE_WIDTHS)
        return offset / 2 if is_step and has_plates and forward > (_FEWEST_SAMPLES + 1) * step else 0.0
    shape.side = 1.0 if rise > sag else -1.0
    is_one_plane = is_level and offset < height
    has_plates = plate_widths > (_COPLANAR_PLATE_WIDTHS if is_one_plane else _PLATE_WIDTHS)
    return height if has_plates and height < _TALLEST * forward else 0.0


@leaf
def _as_fillet(curve: np.ndarray, runs: np.ndarray, shape: np.record, step: float, level: float) -> float:
    """Read plates that meet at an angle. Returns the throat, or 0 if no weld can lie between them."""
    one, two = runs[shape.run[0]], runs[shape.run[1]]
    sine = one.dx * two.dz - one.dz * two.dx
    side = 1.0 if sine > 0 else -1.0
    travel = above(two, one.x, one.z) / sine
    root_x, root_z = one.x + travel * one.dx, one.z + travel * one.dz
    leg_one = (root_x - curve[one.last, 0]) * one.dx + (root_z - curve[one.last, 1]) * one.dz
    leg_two = (curve[two.first, 0] - root_x) * two.dx + (curve[two.first, 1] - root_z) * two.dz
    short, long = min(leg_one, leg_two), max(leg_one, leg_two)
    if short < max(_SHORTEST_LEG_MM, _FEWEST_SAMPLES * step) or long > _UNEQUAL_LEGS * short:
        return 0.0
    throat, deepest, behind = math.inf, 0.0, 0
    for index in range(one.last, two.first + 1):
        x, z = curve[index, 0], curve[index, 1]
        distance, depth = norm(x - root_x, z - root_z), -min(side * above(one, x, z), side * above(two, x, z))
        if depth > _DEEPEST_LEGS * short or distance > _FULLEST_LEGS * long:
            return 0.0
        throat, deepest, behind = min(throat, distance), max(deepest, depth), behind + (depth > level)
    width = norm(curve[two.first, 0] - curve[one.last, 0], curve[two.first, 1] - curve[one.last, 1])
    plates = shape.plate_length
    if min(plates[0], plates[1]) < _FILLET_PLATE_WIDTHS * width or max(plates[0], plates[1]) < _BASE_WIDTHS * width:
        return 0.0
    # A face that lies well behind the plates and close to their crossing bulges from an outside corner.
    if behind > _PROUD * (two.first - one.last) and throat < _OUTSIDE_THROAT_LEGS * short:
        shape.joint, shape.side = FILLET, -side
        return deepest
    shape.joint, shape.side = LAP if _ends_in_a_plate(runs, shape) else FILLET, side
    is_filled = throat > max(_THROAT_LEGS * short, max(_THINNEST_THROAT_MM, _FEWEST_SAMPLES * step / 2))
    return (
        throat if is_filled and not _holds_a_step(runs, shape, max(_WIDEST_TERRACE_MM, _TERRACE_LEGS * short)) else 0.0
    )


@leaf
def _holds_a_step(runs: np.ndarray, shape: np.record, longest: float) -> bool:
    """Whether a long run between the plates is parallel or square to one, as on a part's outline and no weld's face."""
    one, two = runs[shape.run[0]], runs[shape.run[1]]
    for between in range(shape.run[0] + 1, shape.run[1]):
        run = runs[between]
        first, second = abs(_cosine(run, one)), abs(_cosine(run, two))
        if run.length > longest and (max(first, second) > SAME_PLATE_COS or min(first, second) < 0.1):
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
        x, z = _place_toe(curve, plate, index, index - inward, sign * level)
        shape.toe[end], shape.toe_x[end], shape.toe_z[end] = index, x, z
    return norm(shape.toe_x[1] - shape.toe_x[0], shape.toe_z[1] - shape.toe_z[0])


@leaf
def _place_toe(curve: np.ndarray, plate: np.record, inner: int, outer: int, level: float) -> tuple[float, float]:
    """The point of a plate's line under where the curve passes a level, between two of its points."""
    high, low = above(plate, curve[inner, 0], curve[inner, 1]), above(plate, curve[outer, 0], curve[outer, 1])
    share = max(0.0, min((high - level) / (high - low), 1.0)) if high != low else 0.0
    x = curve[inner, 0] + share * (curve[outer, 0] - curve[inner, 0])
    z = curve[inner, 1] + share * (curve[outer, 1] - curve[inner, 1])
    along = (x - plate.x) * plate.dx + (z - plate.z) * plate.dz
    return plate.x + along * plate.dx, plate.z + along * plate.dz
