"""The surface that Kf is solved on. It follows the points, so a notch counts whether or not an arc fits it."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import clamp, norm
from weldscan.geometry import Section
from weldscan.stress.plane._curves import Unsolvable, ease
from weldscan.stress.plane.surface._edges import TOO_COARSE, Edge, Surface, cap_uncertainty, edges_of, plate_unevenness
from weldscan.stress.plane.surface._half_weld import MIRRORED_U, completed
from weldscan.stress.plane.surface._smoothing import Trace, width_for_noise

REACH_MM = 1.5  # "near a toe": from this far out on the plate to this far past the inflection
_PLATE_MM = 3.0  # followed beyond that; then the surface fades into the plate line
_FADE = 1j * (1 - ease(np.linspace(0, 1, 6)))
_FEWEST_POINTS = 2 * len(_FADE)
_SPATTER_MM = 0.1  # height of a bump on the plate that is no part of it

# The filter's width near a toe is the greatest of these shares, and of what the noise asks for.
_OF_DEPTH = 0.2  # finer detail dies out on the way down
_OF_SPACING = 0.4  # narrower, it would show the corners between the points
_OF_BLUR = 0.45  # narrower, undoing the blur would raise little but noise
_SLOPE_NOISE = 0.07  # left on the surface; little of that reaches down
_LONGEST_STEP, _LEAST_STRIDE = 0.5, 0.2  # depths, and widths, between the smoothed points that a peak is sought under
_WIDENING = 0.15  # of the width, per distance from where the stress is read
_WIDEST = 0.03  # of the weld's width
_TOE_MARGIN_MM = 0.3  # the spacing that counts is that along the toe and this far to either side
_WAVE = 2.0  # depths: half the length of the waves that stir the stress at that depth most
_RIPPLE_POINTS = 32
_THIRD_DIFFERENCE = np.array([1, -3, 3, -1]) * math.sqrt(math.pi / 2 / 6)  # its mean size is then an rms step
_SURE_BLUR = 0.35  # relative uncertainty; a blur that is known less well is not undone


@dataclass(frozen=True)
class Detail:
    """What the surface can show near one toe, in mm."""

    resolution: float
    """The filter, the scanner's blur and the spacing together, as one Gaussian's standard deviation."""
    ripple: float
    """The rms slope of its plate's waves at the scale of Kf's depth, be they noise or roughness."""


@dataclass(frozen=True, kw_only=True)
class Followed(Surface):
    details: dict[int, Detail]
    """By row of the table of toes."""


def filter_width(spacing: float, blur: float, depth: float, noise: float = 0.0) -> float:
    """In mm: the standard deviation of the Gaussian that smooths the surface near a toe."""
    for_noise = width_for_noise(noise, spacing, _SLOPE_NOISE)
    return max(_OF_DEPTH * depth, _OF_SPACING * spacing, _OF_BLUR * blur, for_noise)


def followed_surface(section: Section, depth: float) -> Followed:
    """Raises Unsolvable where too little of the weld was seen."""
    on_plates = [toe for toe in section._toes if math.isfinite(toe.plate_point[0])]
    is_half = len(on_plates) == 1 and section.joint == "butt"
    left, right, points, noise = completed(section, on_plates[0]) if is_half else edges_of(section)
    trace = Trace(_without_spatter(right, _without_spatter(left, points, noise, -1), noise, 1), noise, 2 * depth)
    if len(trace.points) < _FEWEST_POINTS:
        raise Unsolvable(TOO_COARSE)
    marks, sampling = np.empty(4), np.empty((2, 2))
    gap = _survey(trace.points, trace.along, np.array([left.start, left.top, right.top, right.start]), marks, sampling)
    (a, b, c, d), reach, weld_width = marks.tolist(), max(REACH_MM, 3 * depth), (right.start - left.start).real
    edges, half = (left, right), (c - b) / 2
    # A toe with no concave part, as beside underfill, is read up to the middle of the weld.
    inner = [half if edge.is_seen and cmath.isnan(edge.inflection) else min(reach, half) for edge in edges]
    zones = np.array([a - reach, b + inner[0], c - inner[1], d + reach])
    filters = [_filter(edge, own[0], own[1], depth) for edge, own in zip(edges, sampling.tolist(), strict=True)]
    cap_u = cap_uncertainty(weld_width, min(filters)[0], gap) + is_half * MIRRORED_U
    stride = max(min(_LONGEST_STEP * depth / max(filters)[0], 1.0), _LEAST_STRIDE)
    places = np.empty((3, int((d - a + 2 * (reach + _PLATE_MM)) / (stride * min(filters)[0])) + 2))
    count = _plan(zones, np.array(filters), _WIDEST * weld_width, stride, trace.along[-1], places)
    if count < _FEWEST_POINTS:
        raise Unsolvable(TOO_COARSE)
    curve = trace.smoothed(places[0, :count], places[1, :count], places[2, :count])
    for edge, end in ((left, curve[: len(_FADE)]), (right, curve[: -len(_FADE) - 1 : -1])):
        end -= edge.on_plate(end).imag * (_FADE * edge.direction)
    i, j, k, m = (min(max(index, 1), count - 2) for index in places[0, :count].searchsorted(zones).tolist())
    plates = ((a - _TOE_MARGIN_MM, 0.0), (d + _TOE_MARGIN_MM, trace.along[-1]))
    details = {
        edge.toe.row: Detail(resolution, _ripple(trace, edge, plate, max(_WAVE * depth, 2 * width), width, blur))
        for edge, plate, (width, blur, resolution) in zip(edges, plates, filters, strict=True)
        if edge.is_seen
    }
    return Followed(curve, left, right, cap_u, stretches=((i, j), (k, m)), details=details)


def _filter(edge: Edge, spacing: float, noise: float, depth: float) -> tuple[float, float, float]:
    """Near one toe: the filter's width, the blur to undo, and the resolution."""
    blur = edge.toe.blur if edge.toe.blur > 0 else 0.0
    sure = blur if edge.toe.blur_u < _SURE_BLUR * blur else 0.0
    width, chords = filter_width(spacing, sure, depth, noise), spacing / math.sqrt(6)  # straight chords blur too
    return width, math.hypot(sure, chords) if edge.is_seen else 0.0, math.hypot(width, blur, chords)


def _without_spatter(edge: Edge, points: np.ndarray, noise: float, outwards: int) -> np.ndarray:
    """Without the bumps that stand on a plate, clear of the weld."""
    split = int(points.real.searchsorted(edge.start.real))
    plate = slice(split, None) if outwards > 0 else slice(0, split)
    heights, unevenness = edge.on_plate(points[plate]).imag, plate_unevenness(noise)
    if not len(heights) or heights.max() < _SPATTER_MM + unevenness:
        return points
    is_raised, is_kept = heights > unevenness, np.ones(len(points), bool)
    bumps = (~is_raised).cumsum()
    is_spatter = np.bincount(bumps, heights > _SPATTER_MM + unevenness) > 0
    is_spatter[[0, -1]] = False  # these never come down: one is the weld, the other a plate that bends
    is_kept[plate] = ~(is_raised & is_spatter[bumps])
    return points[is_kept]


@kernel
def _survey(points: np.ndarray, along: np.ndarray, ends: np.ndarray, marks: np.ndarray, sampling: np.ndarray) -> float:
    """Fill in how far along the two toes' four ends lie, and each toe's spacing and noise. Returns the longest step."""
    for end in range(4):
        least = math.inf
        for index in range(len(points)):
            apart = points[index] - ends[end]
            if apart.real * apart.real + apart.imag * apart.imag < least:
                least, marks[end] = apart.real * apart.real + apart.imag * apart.imag, along[index]
        if end and marks[end] < marks[end - 1]:
            marks[end] = marks[end - 1]
    gap = 0.0
    for toe in range(2):
        start, stop, length, squares = marks[2 * toe] - _TOE_MARGIN_MM, marks[2 * toe + 1] + _TOE_MARGIN_MM, 0.0, 0.0
        for index in range(1, len(points)):
            step = along[index] - along[index - 1]
            if along[index] > start and along[index - 1] < stop:
                # Each step counts by its share of the toe, so that a long one on a thinned plate does not.
                share = clamp(along[index], start, stop) - clamp(along[index - 1], start, stop)
                length, squares = length + share, squares + share * step
            if marks[0] < along[index] <= marks[3] and step > gap:
                gap = step
        sampling[toe, 0] = squares / length
        sampling[toe, 1] = _scatter(points, along, marks[3 * toe] + (toe - 1) * _PLATE_MM)
    return gap


@leaf
def _scatter(points: np.ndarray, along: np.ndarray, start: float) -> float:
    """The white noise of the points on a stretch of plate. They may be means already, and quieter than the scan."""
    total, count = 0.0, 0
    for index in range(1, len(points) - 1):
        if start < along[index - 1] and along[index + 1] < start + _PLATE_MM:
            chord, part = points[index + 1] - points[index - 1], points[index] - points[index - 1]
            total += abs(chord.real * part.imag - chord.imag * part.real) / (norm(chord.real, chord.imag) + 1e-9)
            count += 1
    return total / count if count else 0.0  # for normal noise this mean miss is 0.98 standard deviations


@kernel
def _plan(
    zones: np.ndarray, filters: np.ndarray, widest: float, stride: float, length: float, places: np.ndarray
) -> int:
    """Fill in lengths along the points, `stride` widths apart, and the width and blur there. Returns the count."""
    at, stop, count = clamp(zones[0] - _PLATE_MM, 0.0, length), clamp(zones[3] + _PLATE_MM, 0.0, length), 0
    while at < stop and count < places.shape[1]:
        width, blur = math.inf, 0.0
        for toe in range(2):
            away = abs(at - clamp(at, zones[2 * toe], zones[2 * toe + 1]))
            own = clamp(filters[toe, 0] + _WIDENING * away, filters[toe, 0], widest)
            if own < width:
                width, blur = own, filters[toe, 1]
        places[0, count], places[1, count], places[2, count] = at, width, blur
        at, count = at + stride * width, count + 1
    return count


def _ripple(trace: Trace, edge: Edge, plate: tuple[float, float], lag: float, width: float, blur: float) -> float:
    """The rms slope of a plate's waves after filtering, from third differences, which a bent plate does not move."""
    count = min(int(abs(plate[1] - plate[0]) / lag), _RIPPLE_POINTS)
    if count < 2 * len(_THIRD_DIFFERENCE):
        return _SLOPE_NOISE / 3  # too little plate to tell, so that of a poor scan
    places = np.array([[plate[0]], [width], [blur]]).repeat(count, axis=1)
    places[0] += np.arange(count) * math.copysign(lag, plate[1] - plate[0])
    waves = np.correlate(edge.on_plate(trace.smoothed(*places)).imag, _THIRD_DIFFERENCE)
    return float(np.abs(waves).sum()) / len(waves) / lag
