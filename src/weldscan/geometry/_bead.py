"""What needs both sides of a section: width, height, plate angle, misalignment, legs and throat."""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf, routine
from weldscan._compiled.numeric import MAD_TO_SIGMA, clamp, integer, median_of, norm
from weldscan.geometry._statuses import GAP

BEAD = np.dtype(
    [
        *((name, "f8") for name in ("width", "height", "underfill", "plate_angle", "misalignment", "throat")),
        ("legs", "f8", 2),
    ]
)
_CORNER = math.radians(35)  # plates at a smaller angle have no crossing near the weld
_BLIND_MM = 1.0  # a longer hole beside the highest point may hide a higher one
_SHALLOWEST_MM = 0.03


@kernel
def measure_beads(
    curves: np.ndarray,
    offsets: np.ndarray,
    counts: np.ndarray,
    toes: np.ndarray,
    sides: np.ndarray,
    is_butt: bool,
    beads: np.ndarray,
) -> None:
    for index in range(len(beads)):
        curve = curves[offsets[2 * index] : offsets[2 * index] + counts[index, 0]]
        _measure_bead(curve, toes[index], sides[index], is_butt, beads[index])


@routine
def _measure_bead(curve: np.ndarray, toes: np.ndarray, sides: np.ndarray, is_butt: bool, bead: np.record) -> None:
    left, right = toes[0], toes[1]
    cosine = left.plate_direction[0] * right.plate_direction[0] + left.plate_direction[1] * right.plate_direction[1]
    sine = left.plate_direction[0] * right.plate_direction[1] - left.plate_direction[1] * right.plate_direction[0]
    bead.plate_angle = math.atan2(abs(sine), cosine)
    dx, dz = right.point[0] - left.point[0], right.point[1] - left.point[1]
    bead.width = norm(dx, dz)
    if is_butt:
        # With a toe hidden, the middle of the weld is still near the section's origin.
        x, z = (left.point[0] + dx / 2, left.point[1] + dz / 2) if bead.width > 0 else (0.0, 0.0)
        bead.misalignment = abs(_over_plate(left, x, z) - _over_plate(right, x, z))
    if not sides[0].crossing + sides[1].crossing + bead.plate_angle >= 0:
        return
    roughness = max(sides[0].roughness, sides[1].roughness)
    first, last = int(sides[0].crossing), int(sides[1].crossing)
    scatter = max(roughness, _scatter(curve[first : last + 1]))
    cap = _smoothed(curve, first, last, clamp(40 * scatter, 0.12, 0.04 * (curve[last, 0] - curve[first, 0])))
    if not is_butt:
        _measure_fillet(cap, toes, sine, bead)
    if not bead.width > 0:
        return
    rise, sag, sunk, peak = 0.0, 0.0, 0.0, 0
    for index in range(len(cap)):
        x, z = cap[index, 0], cap[index, 1]
        height = (dx * (z - left.point[1]) - dz * (x - left.point[0])) / bead.width
        rise, sag, peak = max(rise, height), max(sag, -height), index if height > rise else peak
        if max(_over_plate(left, x, z), _over_plate(right, x, z)) < 0:  # a taper between offset plates is not sunk
            sunk = max(sunk, -height)
    least = max(_SHALLOWEST_MM, 3 * roughness)
    if is_butt and rise < least < sag:
        bead.height = -sag
    elif not _is_beside_a_hole(cap, peak, max(_BLIND_MM, 4 * max(left.spacing, right.spacing))):
        bead.height = rise
    if is_butt:
        bead.underfill = sunk if sunk > least else 0.0


@leaf
def _over_plate(toe: np.record, x: float, z: float) -> float:
    return toe.plate_direction[0] * (z - toe.plate_point[1]) - toe.plate_direction[1] * (x - toe.plate_point[0])


@routine
def _scatter(cap: np.ndarray) -> float:
    """From point to point, over the cap's middle half. A cloud's slab mixes places whose heights differ."""
    misses, count = np.empty(len(cap)), integer(0)
    for index in range(1, len(cap) - 1):
        if abs(2 * cap[index, 0] - cap[0, 0] - cap[-1, 0]) < (cap[-1, 0] - cap[0, 0]) / 2:
            dx, dz = (
                np.float64(cap[index + 1, 0] - cap[index - 1, 0]),
                np.float64(cap[index + 1, 1] - cap[index - 1, 1]),
            )
            across = dx * (cap[index, 1] - cap[index - 1, 1]) - dz * (cap[index, 0] - cap[index - 1, 0])
            misses[count], count = abs(across) / (norm(dx, dz) + 1e-9), count + 1
    return MAD_TO_SIGMA * median_of(misses, count) / math.sqrt(1.5) if count else 0.0


@routine
def _smoothed(curve: np.ndarray, first: int, last: int, reach: float) -> np.ndarray:
    """Each point as the mean of its neighbours within `reach`, so that noise does not add to the height."""
    cap = np.empty((max(last - first + 1, 0), 2))
    for index in range(first, last + 1):
        x, z, members = np.float64(curve[index, 0]), np.float64(curve[index, 1]), 1
        for step in range(1, min(index, len(curve) - 1 - index) + 1):
            before, after = index - step, index + step
            if (curve[after, 0] - curve[before, 0]) ** 2 + (curve[after, 1] - curve[before, 1]) ** 2 > 4 * reach**2:
                break
            x, z = x + curve[before, 0] + curve[after, 0], z + curve[before, 1] + curve[after, 1]
            members += 2
        cap[index - first, 0], cap[index - first, 1] = x / members, z / members
    return cap


@leaf
def _is_beside_a_hole(cap: np.ndarray, peak: int, longest: float) -> bool:
    for index in range(max(peak, 1), min(peak + 2, len(cap))):
        if norm(cap[index, 0] - cap[index - 1, 0], cap[index, 1] - cap[index - 1, 1]) > longest:
            return True
    return False


@leaf
def _measure_fillet(cap: np.ndarray, toes: np.ndarray, sine: float, bead: np.record) -> None:
    left, right = toes[0], toes[1]
    if bead.plate_angle > _CORNER:
        travel = _over_plate(right, left.plate_point[0], left.plate_point[1]) / sine
        root_x = left.plate_point[0] + travel * left.plate_direction[0]
        root_z = left.plate_point[1] + travel * left.plate_direction[1]
        out_x, out_z = (
            right.plate_direction[0] - left.plate_direction[0],
            right.plate_direction[1] - left.plate_direction[1],
        )
    else:
        # A lap joint with its edge melted away: the edge is taken to have stood square under the upper toe.
        lower = 0 if _over_plate(left, right.point[0], right.point[1]) > 0 else 1
        base, upper, outward = toes[lower], toes[1 - lower], 2.0 * lower - 1
        along_x, along_z = base.plate_direction[0], base.plate_direction[1]
        step = _over_plate(base, upper.point[0], upper.point[1])
        root_x, root_z = upper.point[0] + step * along_z, upper.point[1] - step * along_x
        out_x, out_z = outward * along_x - along_z, outward * along_z + along_x
    throat = math.inf
    for end in range(2):
        x, z = toes[end].point[0] - root_x, toes[end].point[1] - root_z
        bead.legs[end] = norm(x, z)
        for index in range(len(toes[end].outline)):
            x, z = toes[end].outline[index, 0] - root_x, toes[end].outline[index, 1] - root_z
            if x * out_x + z * out_z < throat:
                throat = x * out_x + z * out_z
    for index in range(len(cap)):
        throat = min(throat, (cap[index, 0] - root_x) * out_x + (cap[index, 1] - root_z) * out_z)
        if index and norm(cap[index, 0] - cap[index - 1, 0], cap[index, 1] - cap[index - 1, 1]) > 2 * _BLIND_MM:
            return
    if throat < math.inf and left.status != GAP and right.status != GAP:
        bead.throat = max(throat, 0.0) / norm(out_x, out_z)
