"""Where a weld starts and stops, and so where position 0 lies."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from weldscan._compiled.chunks import over_chunks
from weldscan._compiled.jit import kernel
from weldscan._compiled.vector import Vec, corner, cross, dot, minus
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam, typical
from weldscan.seam.recognise._station import mirrored
from weldscan.seam.survey._survey import Survey

_STRIP_MM = 0.75  # half-width of the strip along the crown in which the end is looked for
_INSIDE_MM = 2.0  # the search starts this far before the last station
_BINS = 160
_THIN = 0.3  # of the emptiest bin on the weld; a cloud's bin with fewer points holds only outliers

Box = tuple[Vec, Vec, Vec, Vec]
"""A point on the crown, the outward tangent, up, and the box's reach (along, across, up)."""


def reach_ends(seam: Seam, survey: Survey, reach: float) -> Seam:
    """Stretch the path to where the bead's crown really ends: the last station stops short of that."""
    path = seam.path
    if path.is_ring:
        return seam
    along = path.locate(seam.face["centre"])
    first = _box(seam, seam.face[along.argmin()], 0.0, -1, reach)
    last = _box(seam, seam.face[along.argmax()], path.length, 1, reach)

    def bin_chunk(start: int, stop: int) -> np.ndarray:
        bins = np.zeros((2, 2, _BINS))
        for end, box in enumerate((first, last)):
            if survey.may_reach(start, np.array(box[0]), 2 * box[3][0]):
                _bin(survey.elements, survey.scan.scale, box, start, stop, bins[0, end], bins[1, end])
        return bins

    parts = np.array(over_chunks(survey.elements, bin_chunk))
    counts, farthest = parts[:, 0].sum(axis=0), parts[:, 1].max(axis=0) - _INSIDE_MM
    gap = 2 * max(reach, 2 * typical(seam.face["spacing"])) if survey.scan.kind == "cloud" else math.inf
    # A fillet that fades inside the scan may be turning a corner, where its crown runs on past the plates.
    before, after = (
        _end(counts[end], farthest[end], gap) if seam.joint == BUTT or seam.is_cut[end] else 0.0 for end in (0, 1)
    )
    return replace(seam, path=path.between(-before, path.length + after))


def _box(seam: Seam, station: np.void, position: float, outward: int, reach: float) -> Any:
    (origin,), (tangent,) = seam.path.at(np.array([position]))
    crown = station["centre"] + station["crown"] * station["up"]
    crown += tangent * ((origin - crown) @ tangent)
    depth = max(0.6 * abs(station["crown"]), 0.1) if seam.joint == BUTT else 0.15 * station["width"]
    size = (0.6 * station["width"] + 3 * reach + 2, max(_STRIP_MM, reach), depth)
    return tuple(crown), tuple(outward * tangent), tuple(station["up"]), tuple(map(float, size))


def _end(counts: np.ndarray, farthest: np.ndarray, gap: float) -> float:
    """The farthest point before the first gap, or 0 if the crown was not scanned there."""
    inside = counts[(counts > 0) & (farthest < 0)]
    places = farthest[counts > (_THIN * inside.min() if gap < math.inf and len(inside) else 0)]
    breaks = np.flatnonzero((np.diff(places) > gap) & (places[1:] > gap))
    end = places[breaks[0]] if len(breaks) else places.max(initial=-math.inf)
    return float(end) if end > -0.75 * _INSIDE_MM else 0.0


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
    if not is_backwards:
        return replace(seam, path=path)
    return replace(seam, path=path, surfaces=tuple(map(mirrored, seam.surfaces)), is_cut=seam.is_cut[::-1])


@kernel
def _bin(
    elements: np.ndarray, scale: float, box: Box, start: int, stop: int, counts: np.ndarray, farthest: np.ndarray
) -> None:
    """Count the points in slices of the box, and note how far outwards those of each slice reach."""
    crown, outward, up, size = box
    across, span = cross(outward, up), size[0] + _INSIDE_MM
    for index in range(start, stop):
        for which in range(elements.shape[1]):
            offset = minus(corner(elements, index, which, scale), crown)
            along = dot(offset, outward) + _INSIDE_MM
            if 0 <= along < span and abs(dot(offset, across)) < size[1] and abs(dot(offset, up)) < size[2]:
                slot = min(int(along / span * _BINS), _BINS - 1)
                counts[slot], farthest[slot] = counts[slot] + 1, max(farthest[slot], along)
            elif not abs(along) < 2 * span:
                break
