"""The path of a fillet that goes round sharp corners, as at the end of a stiffener.

Its sections fan out there too fast to be traced. But the weld keeps its distance from the upright part, and a cut
parallel to the base plate, just over the weld, gives that part's whole outline.
"""

import math

import numpy as np

from weldscan._compiled.vector import dots, units
from weldscan.seam._seam import plate_normals, typical
from weldscan.seam.follow._centre_line import Path
from weldscan.seam.recognise._rough_section import FEWEST_NODES, evenly, is_closed
from weldscan.seam.recognise._slab_walk import cut_slab, walk
from weldscan.seam.survey._sketch import Sketch

_SAMPLE_MM = 0.25
_OVER_THE_TOE_MM = 1.5  # and a cell; clear of undercut and of the toe's waves
_FLAT_BASE_COS = math.cos(math.radians(8))
_MOSTLY = 0.7
_SMOOTHING_MM = 0.7  # at least, and a cell and a half
_SHARP_WIDTHS = 1.2  # a bend of smaller radius is a corner,
_CORNER = math.radians(25)  # if it turns this far
_FARTHEST_MM = 3000.0


def path_round_corners(sketch: Sketch, stations: np.ndarray) -> tuple[Path, np.ndarray] | None:
    """The path, and `up` at each of its points; None unless the upright part has a sharp outside corner."""
    outlines = (_along_outline(sketch, stations, base) for base in (0, 1))
    found = [outline for outline in outlines if outline is not None]
    return max(found, key=lambda outline: outline[0].length, default=None)


def _along_outline(sketch: Sketch, stations: np.ndarray, base: int) -> tuple[Path, np.ndarray] | None:
    normals = plate_normals(stations)[:, base]
    is_flat = normals @ np.median(normals, axis=0) > _FLAT_BASE_COS
    if is_flat.mean() < _MOSTLY:
        return None
    stations, normal = stations[is_flat], _base_normal(stations["toes"][is_flat, base], normals[is_flat])
    middle, width = stations[len(stations) // 2], typical(stations["width"])
    toes, webs = stations["toes"][:, 1 - base], stations["plates"][:, 1 - base]
    level = np.sort(toes @ normal)[int(0.9 * len(toes))] + _OVER_THE_TOE_MM + sketch.cell
    over = toes + webs * ((level - toes @ normal) / (webs @ normal))[:, None]
    plane = np.array([over[len(over) // 2], normal, middle["plates"][base]])
    frame, slab = cut_slab(sketch, plane, _FARTHEST_MM)
    nodes = walk(slab, 0.0, _FARTHEST_MM, sketch.cell, sketch.reach)
    if len(nodes) < FEWEST_NODES:
        return None
    offset = typical(dots(stations["centre"] - over, stations["plates"][:, base]))
    curve, is_ring = _beside(nodes, is_closed(nodes, sketch), offset, max(_SMOOTHING_MM, 1.5 * sketch.reach), width)
    if not len(curve):
        return None
    headings = np.gradient(curve)
    if is_ring:
        headings[0] = headings[-1] = curve[1] - curve[-2]
    points = frame[0] + np.c_[curve.real, curve.imag] @ frame[1:]
    points += (typical(stations["centre"] @ normal) - level) * normal
    tangents = units(np.c_[headings.real, headings.imag] @ frame[1:])
    outwards = units(np.c_[-headings.imag, headings.real] @ frame[1:])
    ups = outwards * typical(dots(stations["up"], stations["plates"][:, base])) + normal * typical(
        stations["up"] @ normal
    )
    return Path(points, tangents, float(np.abs(np.diff(curve)).sum()), is_ring), ups


def _base_normal(toes: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """A station's plane is never quite square to the weld, so the line of the toes sets the tilt along it."""
    normal, offsets = units(normals.mean(axis=0)), toes - toes.mean(axis=0)
    along = np.linalg.eigh(offsets.T @ offsets)[1][:, 2]
    return units(normal - along * (normal @ along))


def _beside(nodes: np.ndarray, is_ring: bool, offset: float, smoothing: float, width: float) -> tuple[np.ndarray, bool]:
    """The even curve `offset` to the air side of an outline, up to the nearest inside corners; empty if it has no
    outside corner. The outline passes through 0, where the air lies towards +z."""
    outline = _even(nodes, is_ring)
    start = int(np.abs(outline).argmin())
    if _headings(outline, is_ring, smoothing)[start].real < 0:
        outline, start = outline[::-1], len(outline) - 1 - start
    headings = _headings(outline, is_ring, smoothing)
    span = max(int(_CORNER * _SHARP_WIDTHS * width / 2 / _SAMPLE_MM), 1)
    around = np.pad(headings, span, "wrap" if is_ring else "edge")
    turns = np.angle(around[2 * span :] / around[: -2 * span])
    kept = np.arange(len(outline))
    if len(inside := np.flatnonzero(turns > _CORNER)):
        laps = np.r_[inside - len(kept), inside, inside + len(kept)] if is_ring else np.r_[-1, inside, len(kept)]
        kept, is_ring = np.arange(laps[laps <= start].max() + 1, laps[laps >= start].min()) % len(kept), False
    if len(kept) < 4 * span or not (turns[kept] < -_CORNER).any():
        return outline[:0], False
    # Smoothing the outline would blunt its corners and pull the path in, so only its headings are smoothed.
    curve = _smoothed(_even(outline[kept] + 1j * offset * headings[kept], is_ring), is_ring, smoothing)
    return _even(curve, is_ring, with_end=True), is_ring


def _even(points: np.ndarray, is_ring: bool, with_end: bool = False) -> np.ndarray:
    points = np.r_[points, points[0]] if is_ring else points
    length = float(np.abs(np.diff(points)).sum())
    even = evenly(points, length / math.ceil(length / _SAMPLE_MM))
    return even[:-1] if is_ring and not with_end else even


def _headings(points: np.ndarray, is_ring: bool, smoothing: float) -> np.ndarray:
    smooth = _smoothed(points, is_ring, smoothing)
    chords = np.roll(smooth, -1) - np.roll(smooth, 1) if is_ring else np.gradient(smooth)
    return np.exp(1j * np.angle(chords))


def _smoothed(points: np.ndarray, is_ring: bool, smoothing: float) -> np.ndarray:
    reach = math.ceil(3 * smoothing / _SAMPLE_MM)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _SAMPLE_MM / smoothing) ** 2)
    padded = np.pad(points, reach, "wrap") if is_ring else np.pad(points, reach, "reflect", reflect_type="odd")
    return np.convolve(padded, weights / weights.sum(), "valid")
