"""Find the other face of each plate, which gives its thickness and tells metal from air."""

import math

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan.seam.recognise._rough_section import RoughSection
from weldscan.seam.recognise._slab_walk import SLANT, WEIGHT, X, Z
from weldscan.seam.recognise._station import PLATE_MM
from weldscan.seam.recognise._straight_runs import above

THICKEST_MM = 80.0
_THINNEST_MM = 1.0  # and two cells
_PARALLEL_MM = 0.12  # the spread of a plate's thickness
_FACING = 0.5  # the most slant of a surface that can be a plate's face
_COVERED = 0.25  # of the plate must have the face under it; the rest may lie over another bead, or over a web
_SPARSEST = 0.2  # of the plate's own density; a thinner sheet is of stray points, or of codes for missing ones
_OVERHANG_MM = 3.0  # a surface that goes on this far past the plate's edge is a table, not that plate's other face


def add_other_faces(station: np.ndarray, section: RoughSection, shape: np.ndarray, cell: float) -> None:
    side = float(shape["side"][0])
    for end, run in enumerate(shape["run"][0].tolist()):
        hand = end if side > 0 else 1 - end
        if station["plate_lengths"][0, hand]:
            for name, towards in (("behind", -side), ("ahead", side)):
                station[name][0, hand] = _distance(section.slab, section.pairs, section.runs, run, end, towards, cell)


@kernel
def _distance(
    slab: np.ndarray, curve: np.ndarray, runs: np.ndarray, run: int, end: int, side: float, cell: float
) -> float:
    """To the nearest surface on one side of a plate that can be its other face; NaN if there is none."""
    plate = runs[run]
    inner = plate.last if end == 0 else plate.first
    start_x, start_z, dx, dz = curve[inner, 0], curve[inner, 1], (2 * end - 1) * plate.dx, (2 * end - 1) * plate.dz
    part_length, least = max(1.0, 1.5 * cell), max(_THINNEST_MM, 2 * cell)
    count = int(min(plate.length, PLATE_MM) / part_length) + 1
    parts = np.zeros((count, 2))  # for each stretch of the plate, the depth and weight of the nearest cell
    for index in range(len(slab)):
        x, z, weight = slab[index, X], slab[index, Z], slab[index, WEIGHT]
        along, depth = ((x - start_x) * dx + (z - start_z) * dz) / part_length, side * above(plate, x, z)
        if 0 <= along < count and depth > least and slab[index, SLANT] < _FACING:
            part = int(along)
            nearer = parts[part, 0] - depth if parts[part, 0] else math.inf
            # Of two cells on the same face, the heavier is the less noisy.
            if nearer > cell or (nearer > -cell and weight > parts[part, 1]):
                parts[part, 0], parts[part, 1] = depth, weight
    distance, most = math.nan, max(2.0, _COVERED * count)
    for part in range(count):
        agreeing = total = 0.0
        for other in range(count if parts[part, 0] else 0):
            if abs(parts[other, 0] - parts[part, 0]) < _PARALLEL_MM:
                agreeing, total = agreeing + 1, total + parts[other, 0]
        if agreeing > most:
            distance, most = total / agreeing, agreeing
    own_weight = face_weight = own_end = face_end = 0.0
    for index in range(len(slab) if distance > 0 else 0):
        x, z, weight = slab[index, X], slab[index, Z], slab[index, WEIGHT]
        along, depth = (x - start_x) * dx + (z - start_z) * dz, side * above(plate, x, z)
        weight = weight if 0 <= along < count * part_length else 0.0
        if abs(depth - distance) < least / 2:
            face_weight, face_end = face_weight + weight, max(face_end, along)
        elif depth < distance:
            own_weight, own_end = own_weight + weight * (abs(depth) < least / 2), max(own_end, along)
    is_dense = face_weight / most > _SPARSEST * own_weight / count
    return distance if is_dense and face_end < own_end + _OVERHANG_MM else math.nan
