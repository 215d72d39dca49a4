"""The surface that Kf is solved on. It follows the points, so a notch counts whether or not an arc fits it."""

import math
from dataclasses import dataclass

import numpy as np

from weldscan.geometry import Section
from weldscan.stress.plane._curves import Unsolvable, ease, nearest
from weldscan.stress.plane.surface._edges import Edge, Surface, cap_uncertainty, edges_of, plate_unevenness
from weldscan.stress.plane.surface._smoothing import Trace

_REACH_MM = 1.5  # "near a toe": from this far out on the plate to this far past the inflection
_PLATE_MM = 3.0  # followed beyond that; then the surface fades into the plate line
_FADE = ease(np.linspace(0, 1, 8))
_FEWEST_POINTS = 2 * len(_FADE)
_SPATTER_MM = 0.1  # height of a bump on the plate that is no part of it

# The filter's width near a toe is the greatest of these shares:
_OF_DEPTH = 0.25  # finer detail dies out on the way down
_OF_SPACING = 0.5  # narrower, it would show the corners between the points
_OF_BLUR = 0.6  # narrower, undoing the blur would raise little but noise
_WIDENING = 0.15  # of that width, per distance from where the stress is read
_WIDEST = 0.03  # of the weld's width
_TOE_MARGIN_MM = 0.3  # the spacing that counts is that along the toe and this far to either side


@dataclass(frozen=True, kw_only=True)
class Followed(Surface):
    width: float
    """Of the filter near the toes, in mm."""
    resolution: float
    """In mm: the filter, the scanner's blur and the spacing together, as one Gaussian."""
    ripple: float
    """In mm rms: how much the surface near the toes waves on the filter's scale, be it noise or roughness."""


def filter_width(spacing: float, blur: float, depth: float) -> float:
    """In mm: the standard deviation of the Gaussian that smooths the surface near a toe."""
    return max(_OF_DEPTH * depth, _OF_SPACING * spacing, _OF_BLUR * blur)


def followed_surface(section: Section, depth: float) -> Followed:
    """Raises Unsolvable where too little of the weld was seen."""
    left, right, points, noise = edges_of(section)
    points = _without_spatter(right, _without_spatter(left, points, noise, -1), noise, 1)
    trace = Trace(points, noise, 2 * depth)
    if len(trace.points) < _FEWEST_POINTS:
        raise Unsolvable("the scan of its cap is too coarse, noisy or incomplete")
    marks = [nearest(trace.points, point) for point in (left.start, left.top, right.top, right.start)]
    a, b, c, d = sorted(trace.along[marks].tolist())
    steps, weld_width = trace.along[1:] - trace.along[:-1], (right.start - left.start).real
    spacing = _spacing(trace.along, steps, [span for span, edge in (((a, b), left), ((c, d), right)) if edge.is_seen])
    blur = max((toe.blur for toe in section._toes if toe.blur > 0), default=0.0)
    width = filter_width(spacing, blur, depth)
    gap = float(steps[min(marks) : max(marks)].max(initial=0))
    cap_u = cap_uncertainty(weld_width, filter_width(spacing, blur, 0.0), gap)
    reach = max(_REACH_MM, 3 * depth)
    zones = a - reach, min(b + reach, (b + c) / 2), max(c - reach, (b + c) / 2), d + reach
    lengths, widths = _places(zones, trace.along[-1], width, max(width, _WIDEST * weld_width))
    blur = math.sqrt(blur**2 + spacing**2 / 6)  # straight lines between the points blur too
    curve, ripple = trace.calmed(lengths, widths, blur)
    for edge, end in ((left, curve[: len(_FADE)]), (right, curve[: -len(_FADE) - 1 : -1])):
        end -= (1j * edge.direction) * edge.on_plate(end).imag * (1 - _FADE)
    i, j, k, m = (min(max(index, 1), len(curve) - 2) for index in lengths.searchsorted(zones).tolist())
    resolution = math.hypot(width, blur)
    return Followed(
        curve, left, right, cap_u, stretches=((i, j), (k, m)), width=width, resolution=resolution, ripple=ripple
    )


def _without_spatter(edge: Edge, points: np.ndarray, noise: float, outwards: int) -> np.ndarray:
    """Without the bumps that stand on a plate, clear of the weld."""
    local = edge.on_plate(points) - complex(edge.on_plate(edge.start)).real
    is_high = (outwards * local.real > 0) & (local.imag > _SPATTER_MM + plate_unevenness(noise))
    if not is_high.any():
        return points
    is_raised = local.imag > plate_unevenness(noise)
    bumps = (~is_raised).cumsum()
    is_spatter = np.bincount(bumps, is_high) > 0
    is_spatter[bumps[is_raised & (outwards * local.real <= 0)]] = False  # it runs into the weld
    is_spatter[[0, -1]] = False  # it never comes down: the plate itself bends
    return points[~(is_raised & is_spatter[bumps])]


def _spacing(along: np.ndarray, steps: np.ndarray, toes: list[tuple[float, float]]) -> float:
    """The length of the step that a place on the toes lies in, on average."""
    near = [
        steps[max(along.searchsorted(start - _TOE_MARGIN_MM) - 1, 0) : along.searchsorted(stop + _TOE_MARGIN_MM)]
        for start, stop in toes
    ]
    joined = np.concatenate(near) if near else steps
    return float(joined @ joined / joined.sum())


def _places(zones: tuple[float, ...], length: float, width: float, widest: float) -> tuple[np.ndarray, np.ndarray]:
    """Lengths along the points, one filter width apart, and those widths."""
    a, b, c, d = zones
    grid = np.arange(max(a - _PLATE_MM, 0), min(d + _PLATE_MM, length), 2 * width)
    corners = (a - _PLATE_MM, a, b, (b + c) / 2, c, d, d + _PLATE_MM)
    away = np.interp(grid, corners, (_PLATE_MM, 0, 0, (c - b) / 2, 0, 0, _PLATE_MM))
    widths = np.minimum(width + _WIDENING * away, widest)
    counts = (2 * width / widths).cumsum()
    if len(counts) < _FEWEST_POINTS // 2 + 1 or counts[-1] - counts[0] < _FEWEST_POINTS:
        raise Unsolvable("the scan of its cap is too coarse, noisy or incomplete")
    marks = np.arange(counts[0], counts[-1])
    return np.interp(marks, counts, grid), np.interp(marks, counts, widths)
