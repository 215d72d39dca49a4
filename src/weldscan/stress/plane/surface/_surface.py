"""The noise-free surface of a section: plate lines, the fitted toes, and the filtered points between them."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from weldscan.geometry import Section, Toe
from weldscan.stress.plane._curves import (
    Unsolvable,
    arc_length,
    as_complex,
    curvature,
    distinct,
    joined,
    mirror,
    nearest,
    points_at,
    tangents,
)
from weldscan.stress.plane.surface._filling import filled
from weldscan.stress.plane.surface._filter import filter_width, smooth_runs, smooth_toe, without_spatter
from weldscan.stress.plane.surface._splicing import LEAST_JOIN_MM, following, join_length, join_patience, leading_to

_OUTLINE_REFINEMENT = 3  # points for each of the outline's own, so that its curvature can be read anywhere
_MISFIT_POINTS = 5  # averaged, so that two deviations of one point's noise are over four of their mean
_MISFIT_NOISES = 2.0
_LEAST_MISFIT_MM = 0.005
_GROOVE_REACH_MM = 3.0  # beyond the fitted toe: a groove further out is not the weld's
_LEAST_GROOVE_MM = 0.03
_ON_PLATE_NOISES = 4.0
_WIDEST_FILTER = 1 / 8  # of the weld's width; more would flatten the bead
_LONGEST_GAP = 0.4  # of the weld's width; beyond that the cap would be a guess
# Times the squared share of the weld's width. Sized on the worst errors of simulated poor scans.
_FILTER_U = 3.0
_GAP_U = 0.2


@dataclass(frozen=True)
class Edge:
    """One side of a weld. Points and directions are in the surface's frame."""

    toe: Toe
    origin: complex
    """On the plate line."""
    direction: complex
    """Along the plate line, from left to right."""
    start: complex
    """The toe point, or for a hidden toe where the points leave the plate."""
    inflection: complex
    """NaN where the toe has no concave part."""
    flank: complex
    outline: np.ndarray
    """The noise-free toe, from the plate to past the inflection."""
    bound: float
    """The radius to fill the outline to, where it may be sharper than the scan can prove; else NaN."""

    @property
    def is_seen(self) -> bool:
        return self.toe.status in ("ok", "unresolved") and bool(np.isfinite(self.toe.point).all())

    @property
    def top(self) -> complex:
        """Where the toe ends and the cap begins."""
        return self.inflection if np.isfinite(self.inflection) else self.start

    def on_plate(self, points: np.ndarray | complex) -> np.ndarray:
        """Points in the frame whose x axis is the plate line."""
        return (np.asarray(points) - self.origin) / self.direction

    def off_plate(self, points: np.ndarray) -> np.ndarray:
        return self.origin + points * self.direction

    def mirrored(self) -> "Edge":
        origin, start, inflection = (-point.conjugate() for point in (self.origin, self.start, self.inflection))
        direction, flank = self.direction.conjugate(), self.flank.conjugate()
        return Edge(self.toe, origin, direction, start, inflection, flank, mirror(self.outline), self.bound)


@dataclass(frozen=True)
class Surface:
    """Work on a right toe is done on the left toe of the mirror image."""

    curve: np.ndarray
    """From the left plate line to the right one."""
    left: Edge
    right: Edge
    cap_u: float
    """Relative standard uncertainty of Kt, from how far the cap had to be smoothed and bridged."""
    is_mirrored: bool = False

    def mirrored(self) -> "Surface":
        return Surface(
            mirror(self.curve), self.right.mirrored(), self.left.mirrored(), self.cap_u, not self.is_mirrored
        )

    @property
    def middle(self) -> complex:
        return (self.left.start + self.right.start) / 2

    def toe_stretches(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The first and last index of each toe: up to its inflection, or with none, up to the middle of the weld."""
        left, right = (
            nearest(self.curve, edge.inflection if np.isfinite(edge.inflection) else self.middle)
            for edge in (self.left, self.right)
        )
        return (0, left), (right, len(self.curve) - 1)


def surface_of(section: Section) -> Surface:
    """Raises Unsolvable where too little of the weld was seen."""
    if len(section._toes) < 2:
        raise Unsolvable("only one toe is in view, and the stress depends on the whole weld")
    if not all(np.isfinite([*toe.plate_point, *toe.plate_direction]).all() for toe in section._toes):
        raise Unsolvable("one of its plates was not found")
    points = distinct(as_complex(section.points))
    noise = float(np.nan_to_num([toe.noise for toe in section._toes]).max())
    left, right = (_edge(toe) for toe in section._toes)
    left, right = _located(left, points, noise), _located(right.mirrored(), mirror(points), noise).mirrored()
    weld_width = (right.start - left.start).real
    if not weld_width > 0:
        raise Unsolvable("its toes were not found")
    between = points[nearest(points, left.start) : nearest(points, right.start) + 1]
    width = filter_width(between, noise, weld_width)
    if width > _WIDEST_FILTER * weld_width:
        raise Unsolvable("the scan of its cap is too coarse, noisy or incomplete")
    return _spliced(left, right, points, noise, width)


def _spliced(left: Edge, right: Edge, points: np.ndarray, noise: float, width: float) -> Surface:
    weld_width = (right.start - left.start).real
    divide = (left.top + right.top).real / 2
    first = _toe_curve(left, points, noise, width, divide)
    last = mirror(_toe_curve(right.mirrored(), mirror(points), noise, width, -divide))
    start, stop = (nearest(points, edge.top) for edge in (left, right))
    runs = smooth_runs(points[start : stop + 1], noise, width)
    patience = join_patience(width, weld_width)
    pieces = [first, *leading_to(following(first, _clean(runs), patience), last, patience), last]
    gap = max(abs(after[0] - before[-1]) for before, after in [*pairwise(runs), *pairwise(pieces)])
    if gap > _LONGEST_GAP * weld_width:
        raise Unsolvable("too much of its cap is missing from the scan")
    return Surface(joined(pieces), left, right, (_FILTER_U * width**2 + _GAP_U * gap**2) / weld_width**2)


def _edge(toe: Toe) -> Edge:
    parts = (toe.plate_point, toe.plate_direction, toe.point, toe.inflection, toe.tangent)
    origin, direction, start, inflection, flank = (complex(*part) for part in parts)
    bound = toe.radius if toe.status == "unresolved" else np.nan
    edge = Edge(toe, origin, direction, start, inflection, flank, distinct(as_complex(toe.outline)), bound)
    is_concave = edge.is_seen and np.isfinite(toe.radius) and np.isfinite(edge.flank)
    if is_concave and len(edge.outline) < 4:
        raise Unsolvable("the shape of a toe could not be fitted")
    return edge if is_concave else replace(edge, inflection=complex(np.nan, np.nan))


def _from_points(edge: Edge, points: np.ndarray, noise: float) -> Edge:
    """For an unresolved left toe: its smoothed points, if they are sharper than its bound.

    Smoothing only blunts, so they too give a lower bound of Kt, and then the closer one.
    """
    if np.isnan(edge.bound) or np.isnan(edge.inflection):
        return edge
    curve, finest = smooth_toe(points[nearest(points, edge.outline[0]) : nearest(points, edge.outline[-1]) + 1], noise)
    if curve is None or finest >= edge.bound:
        return edge
    start, stop, bend = nearest(curve, edge.start), nearest(curve, edge.inflection), curvature(curve)
    if not 0 < start <= stop or bend[start : stop + 1].max() * edge.bound <= 1:
        return edge
    stop += int((bend[stop:] <= 0).argmax())
    return replace(edge, outline=curve, inflection=complex(curve[stop]), bound=finest)


def _located(edge: Edge, points: np.ndarray, noise: float) -> Edge:
    """Even a hidden left toe bounds the weld that the other toe's stress depends on."""
    if edge.is_seen:
        return _from_points(edge, points, noise)
    local = edge.on_plate(points[points.real < np.median(points.real[[0, -1]])])
    on_plate = local[np.abs(local.imag) <= max(_ON_PLATE_NOISES * noise, _LEAST_GROOVE_MM)]
    if not len(on_plate):
        raise Unsolvable("one of its plates was not found")
    return replace(edge, start=complex(edge.off_plate(on_plate.real.max())))


def _toe_curve(edge: Edge, points: np.ndarray, noise: float, width: float, divide: float) -> np.ndarray:
    """From the left plate line to the end of the fitted toe, which must stop short of x = divide."""
    if not np.isfinite(edge.inflection):
        return _plate_before(edge, edge.on_plate(edge.start).real - 2 * width)
    along = arc_length(edge.outline)
    places = np.arange((len(along) - 1) * _OUTLINE_REFINEMENT + 1) / _OUTLINE_REFINEMENT
    toe = points_at(edge.outline, np.interp(places, np.arange(len(along)), along))
    toe = toe[: max(np.logical_and.accumulate(toe.real < divide - width / 2).sum(), 3)]
    inflection = max(nearest(toe, edge.inflection), 2)
    toe = np.concatenate([toe[: inflection + 1], _supported(toe[inflection:], points, noise, width)[1:]])
    pieces = [*_groove_before(edge, toe, points, noise, width), toe]
    first = complex(edge.on_plate(pieces[0][0]))
    return joined([_plate_before(edge, first.real - join_length(first.imag)), *pieces])


def _supported(flank: np.ndarray, points: np.ndarray, noise: float, width: float) -> np.ndarray:
    """A fit past its inflection: as far as the points follow it, with no valley sharper than the filter's."""
    seen = points[nearest(points, flank[0]) : nearest(points, flank[-1]) + 1]
    if len(flank) >= 3 and len(seen) >= _MISFIT_POINTS:
        feet = np.abs(seen[:, None] - flank).argmin(axis=1)
        misfit = ((seen - flank[feet]) / tangents(flank)[feet]).imag
        running = np.convolve(misfit, np.ones(_MISFIT_POINTS) / _MISFIT_POINTS, "valid")
        is_off = np.abs(running) > max(_MISFIT_NOISES * noise, _LEAST_MISFIT_MM)
        flank = flank[: feet[is_off.argmax()] + 1] if is_off.any() else flank
    return filled(flank, width) if len(flank) >= 3 and curvature(flank).max() * width > 1 else flank


def _plate_before(edge: Edge, x: float) -> np.ndarray:
    return edge.off_plate(x + np.linspace(-LEAST_JOIN_MM, 0, 4))


def _groove_before(edge: Edge, toe: np.ndarray, points: np.ndarray, noise: float, width: float) -> list[np.ndarray]:
    """The plate counts as flat, and so free of spatter, unless a groove runs on beyond the fitted toe."""
    before = points[: nearest(points, toe[0])]
    before = before[np.abs(before - toe[0]) < _GROOVE_REACH_MM]
    is_deep = edge.on_plate(before).imag < -max(_ON_PLATE_NOISES * noise, _LEAST_GROOVE_MM)
    if is_deep.sum() < 3:
        return []
    runs = smooth_runs(before, noise, max(width, filter_width(before, noise)))
    return leading_to(_clean(runs), toe, join_patience(width))


def _clean(runs: list[np.ndarray]) -> list[np.ndarray]:
    return without_spatter(joined(runs)) if runs else []
