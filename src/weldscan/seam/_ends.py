"""Where a weld starts and stops, and so where position 0 lies."""

import math
from dataclasses import replace

import numpy as np

from weldscan._jit import kernel
from weldscan._threads import in_parallel, spans
from weldscan.seam._layout import BUTT
from weldscan.seam._seam import Seam
from weldscan.seam._survey import CHUNK, Survey
from weldscan.seam._trace import mirrored
from weldscan.seam._vector import Vec, corner, cross, dot, minus

_STRIP_MM = 0.75  # half-width of the strip along the crown in which the end is looked for

Box = tuple[Vec, Vec, Vec, Vec]
"""A point on the crown, the outward tangent, up, and the box's reach (along, across, up)."""


def reach_ends(seam: Seam, survey: Survey, reach: float) -> Seam:
    """Stretch the path to where the bead's crown really ends: the last station stops short of that."""
    path = seam.path
    if path.is_ring:
        return seam
    along = path.locate(seam.face["centre"])
    boxes = []
    for index, position, outward in ((along.argmin(), 0.0, -1), (along.argmax(), path.length, 1)):
        station = seam.face[index]
        (origin,), (tangent,) = path.at(np.array([position]))
        crown = station["centre"] + station["crown"] * station["up"]
        crown += tangent * ((origin - crown) @ tangent)
        depth = max(0.6 * abs(station["crown"]), 0.1) if seam.joint == BUTT else 0.15 * station["width"]
        size = (0.6 * station["width"] + 3 * reach + 2, max(_STRIP_MM, reach), depth)
        boxes.append((tuple(crown), tuple(outward * tangent), tuple(station["up"]), tuple(map(float, size))))
    elements, scale = survey.elements, survey.scan.scale
    parts = in_parallel(lambda span: _farthest(elements, scale, *boxes, *span), spans(len(elements), CHUNK))
    before, after = (found if found > -1 - reach else 0.0 for found in np.max(parts, axis=0))
    return replace(seam, path=path.between(-before, path.length + after))


def orient(seam: Seam, reverse: bool) -> Seam:
    """Put position 0 at the end that is lower on the scanner axis closest to the weld.

    A ring starts at its lowest x (lowest y, if it is square to x) and runs anticlockwise seen from the
    positive end of the scanner axis closest to its own.
    """
    path = seam.path
    if path.is_ring:
        offsets = path.points - path.points.mean(axis=0)
        axis = np.cross(offsets, path.tangents).sum(axis=0)
        closest = np.abs(axis).argmax()
        start = float(path.positions[path.points[:, 1 if closest == 0 else 0].argmin()])
        is_backwards = (axis[closest] < 0) != reverse
        path = path.between(start, start + (-path.length if is_backwards else path.length))
    else:
        chord = path.points[-1] - path.points[0]
        is_backwards = (chord[np.abs(chord).argmax()] < 0) != reverse
        path = path.between(path.length, 0) if is_backwards else path
    return replace(seam, path=path, surfaces=tuple(map(mirrored, seam.surfaces)) if is_backwards else seam.surfaces)


@kernel
def _farthest(elements: np.ndarray, scale: float, first: Box, last: Box, start: int, stop: int) -> tuple[float, float]:
    """How far the scan's points reach outwards within each box."""
    before = after = -math.inf
    for index in range(start, stop):
        for end in range(2):
            crown, outward, up, size = first if end == 0 else last
            offset = minus(corner(elements, index, np.int64(0), scale), crown)
            if not dot(offset, offset) < (2 * size[0]) ** 2:
                continue
            for which in range(elements.shape[1]):
                offset = minus(corner(elements, index, which, scale), crown)
                along = dot(offset, outward)
                is_inside = abs(dot(offset, cross(outward, up))) < size[1] and abs(dot(offset, up)) < size[2]
                if is_inside and along < size[0] and math.isfinite(along):
                    before, after = (max(before, along), after) if end == 0 else (before, max(after, along))
    return before, after
