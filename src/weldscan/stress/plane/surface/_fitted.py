"""The surface that Kt is solved on: plate lines, the fitted toes, and the filtered points between them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from weldscan.geometry import Section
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
from weldscan.stress.plane.surface._edges import Edge, Surface, cap_uncertainty, edges_of, plate_unevenness
from weldscan.stress.plane.surface._filling import filled
from weldscan.stress.plane.surface._filter import filter_width, smooth_runs, smooth_toe, without_spatter
from weldscan.stress.plane.surface._splicing import LEAST_JOIN_MM, following, join_length, join_patience, leading_to

_OUTLINE_REFINEMENT = 3  # points for each of the outline's own, so that its curvature can be read anywhere
_MISFIT_POINTS = 5  # averaged, so that two deviations of one point's noise are over four of their mean
_MISFIT_NOISES = 2.0
_LEAST_MISFIT_MM = 0.005
_GROOVE_REACH_MM = 3.0  # beyond the fitted toe: a groove further out is not the weld's


def surface_of(section: Section) -> Surface:
    """Raises Unsolvable where too little of the weld was seen."""
    left, right, points, noise = edges_of(section)
    points = distinct(points)
    left = _from_points(_with_outline(left), points, noise)
    right = _from_points(_with_outline(right).mirrored(), mirror(points), noise).mirrored()
    weld_width = (right.start - left.start).real
    between = points[nearest(points, left.start) : nearest(points, right.start) + 1]
    width = filter_width(between, noise, weld_width)
    cap_uncertainty(weld_width, width)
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
    return Surface(joined(pieces), left, right, cap_uncertainty(weld_width, width, gap))


def _with_outline(edge: Edge) -> Edge:
    outline = distinct(as_complex(edge.toe.outline))
    if np.isfinite(edge.inflection) and len(outline) < 4:
        raise Unsolvable("the shape of a toe could not be fitted")
    return replace(edge, outline=outline, bound=edge.toe.radius if edge.toe.status == "unresolved" else np.nan)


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
    is_deep = edge.on_plate(before).imag < -plate_unevenness(noise)
    if is_deep.sum() < 3:
        return []
    runs = smooth_runs(before, noise, max(width, filter_width(before, noise)))
    return leading_to(_clean(runs), toe, join_patience(width))


def _clean(runs: list[np.ndarray]) -> list[np.ndarray]:
    return without_spatter(joined(runs)) if runs else []
