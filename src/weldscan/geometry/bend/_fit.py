"""Fit each traced toe in three ways: as true arcs, and as two kinds of eased bend.

An arc and an eased bend of the same spread look alike, yet the eased one is a fifth sharper at its middle.
"""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import integer
from weldscan.geometry._scanner import Scanner
from weldscan.geometry._section import OUTLINE_POINTS
from weldscan.geometry.bend._arc_count import fit_right_arcs, misfit_scale
from weldscan.geometry.bend._eased_arcs import Easing, copy_model, length_of, remove_knot, start_of, turn_of
from weldscan.geometry.bend._flank import read_flank
from weldscan.geometry.bend._least_squares import MODEL_SIZE, Workspace, new_workspace
from weldscan.geometry.bend._noise_filter import fill_gains
from weldscan.geometry.bend._outline import U, V, draw_outline, point_at
from weldscan.geometry.bend._radius import read_radius

# Core and smoothing of: true arcs; bends whose curvature rises from nothing and falls back; bells that overlap.
_CORES, _SMOOTHINGS = (1.0, 0.47, 1.0), (0.0, 0.118, 0.4)
_LEAST_WHITE = 0.15  # of the smooth noise, so that the fit does not trust the finest detail too far
_SURELY_ARCS, _PLAIN_ARCS = 0.999, 3  # on such a scan, a toe of so few arcs is not tried in the other ways

BEND = np.dtype(
    [
        ("arcs", "i8"),  # 0 where there is no fit, -1 where it has no concave part
        ("chi2", "f8"),
        ("scale", "f8"),  # chi² for each degree of freedom; 1 at least
        ("by_steps", "f8"),  # what two steps in place of the main bend would explain, in chi²
        ("radius", "f8"),
        ("noise_u", "f8"),  # relative
        ("bound", "f8"),  # what the least radius is surely below
        ("length", "f8"),  # of an arc that has the sharpest bend's spread
        ("shortest", "f8"),  # the least length that the points there can show
        ("is_lone", "?"),  # no other arc of the toe is concave
        ("angle", "f8"),
        ("angle_u", "f8"),
        ("sharpest", "f8", 3),  # u, v and the surface's angle
        ("inflection", "f8", 2),
        ("outline", "f4", (OUTLINE_POINTS, 2)),
    ]
)


def fit_bends(traces: np.ndarray, scanner: Scanner, are_arcs: float) -> np.ndarray:
    """(n, 2, 3) of BEND for (n, 2) of TRACE. `are_arcs` is the chance that the scan's toes are true arcs."""
    bends = np.zeros((traces.size, len(_CORES)), BEND)
    scratch = (np.zeros(MODEL_SIZE), np.zeros(MODEL_SIZE), np.zeros((OUTLINE_POINTS, 3)))
    _fit_bends(traces.ravel(), scanner, are_arcs > _SURELY_ARCS, new_workspace(), *scratch, bends)
    return bends.reshape(*traces.shape, len(_CORES))


@kernel
def _fit_bends(
    traces: np.ndarray,
    scanner: Scanner,
    are_arcs: bool,
    work: Workspace,
    crisp: np.ndarray,
    model: np.ndarray,
    outline: np.ndarray,
    bends: np.ndarray,
) -> None:
    for index in range(len(traces)):
        trace, crisp_arcs = traces[index], integer(traces[index].arcs)
        smooth = scanner.smooth_noise * math.sqrt(trace.shared)
        fill_gains(trace, max(trace.noise, _LEAST_WHITE * smooth), smooth, scanner.grain, work.gains)
        for unknown in range(MODEL_SIZE):
            crisp[unknown] = trace.model[unknown]
        for way in range(len(_CORES) if trace.arcs else 0):
            bend, own = bends[index, way], Easing(_CORES[way], _SMOOTHINGS[way], 0.0)
            copy_model(crisp, crisp_arcs, model)
            arcs = _as_eased(model, crisp_arcs, own) if way else crisp_arcs
            scanned = Easing(own.core, own.smoothing, scanner.blur)
            arcs, bend.chi2, bend.by_steps = fit_right_arcs(model, arcs, scanned, not (way or are_arcs), trace, work)
            last, inflection = read_flank(model, arcs, own, trace, work, bend)
            sharpest = read_radius(model, arcs, own, last, trace, scanner, work, bend)
            bend.arcs, bend.scale = arcs if sharpest >= 0 else -1, misfit_scale(bend.chi2, arcs, trace)
            draw_outline(model, arcs, own, trace, outline)
            for point in range(OUTLINE_POINTS):
                bend.outline[point, 0], bend.outline[point, 1] = outline[point, U], outline[point, V]
            bend.inflection[0], bend.inflection[1], _ = point_at(model, arcs, own, outline, inflection)
            middle = model[start_of(max(sharpest, 0))] + length_of(model, max(sharpest, 0)) / 2
            bend.sharpest[0], bend.sharpest[1], bend.sharpest[2] = point_at(model, arcs, own, outline, middle)
            if not way:
                crisp_arcs = arcs
                copy_model(model, arcs, crisp)
                if are_arcs and arcs <= _PLAIN_ARCS and bend.is_lone:
                    break


@leaf
def _as_eased(model: np.ndarray, arcs: int, easing: Easing) -> int:
    """A start for an eased fit: arcs that turn the same way become one bend, with the spread that they had."""
    for arc in range(arcs - 2, 0, -1):
        if model[turn_of(arc)] * model[turn_of(arc - 1)] > 0:
            remove_knot(model, arcs, arc)
            arcs -= 1
    main = 0
    for arc in range(arcs - 1):
        main = arc if model[turn_of(arc)] > model[turn_of(main)] else main
    if arcs > 1:
        growth = length_of(model, main) * (1 / math.sqrt(easing.core**2 + 12 * easing.smoothing**2) - 1) / 2
        model[start_of(main)] -= min(growth, length_of(model, main - 1) / 3) if main else growth
        model[start_of(main + 1)] += min(growth, length_of(model, main + 1) / 3)
    return arcs
