"""Measure every section of a scan, in parallel."""

from dataclasses import dataclass

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan._compiled.threads import in_parallel, spans
from weldscan.geometry._bead import BEAD, measure_bead
from weldscan.geometry._scanner import estimate_scanner
from weldscan.geometry._section import TOE_RECORD
from weldscan.geometry._side import SIDE, measure_side
from weldscan.geometry._statuses import GAP, OK, UNRESOLVED
from weldscan.geometry.toe._fit import SURE
from weldscan.seam import BUTT
from weldscan.section import PLACEMENT, SECTIONS_PER_TASK, Cut

_FEWEST_POINTS = 12
_NEIGHBOURS, _MOSTLY = 5, 0.7  # sections to each side, and the share of them


@dataclass(frozen=True)
class Measured:
    """The measurements of one cut, NaN where there are none."""

    cut: Cut
    toes: np.ndarray
    """(n, 2) of TOE_RECORD."""
    sides: np.ndarray
    """(n, 2) of SIDE."""
    beads: np.ndarray
    """(n,) of BEAD."""


def measure_cut(cut: Cut, blur: float | None = None) -> Measured:
    """`blur` is the user's figure for the scanner, if there is one."""
    count = len(cut.placements)
    toes, sides, beads = _blank((count, 2), TOE_RECORD), _blank((count, 2), SIDE), _blank((count,), BEAD)
    toes["plate_length"], toes["plate_thickness"] = cut.placements["plate_length"], cut.placements["thickness"]
    toes["blur"] = estimate_scanner(cut, blur).blur
    arrays = (cut.curves, cut.points, cut.offsets, cut.counts, cut.placements)
    in_parallel(
        lambda span: _measure_sections(*arrays, cut.joint == BUTT, *span, toes, sides, beads),
        spans(count, SECTIONS_PER_TASK),
    )
    _use_bounds(toes, sides)
    return Measured(cut, toes, sides, beads)


def compile_kernel() -> None:
    """Compile by measuring no sections."""
    arrays = (np.empty((0, 2), np.float32), np.empty((0, 3), np.float32), np.empty(0, int), np.empty((0, 2), int))
    records = (np.empty((0, 2), TOE_RECORD), np.empty((0, 2), SIDE), np.empty(0, BEAD))
    _measure_sections(*arrays, np.empty(0, PLACEMENT), True, 0, 0, *records)


def _use_bounds(toes: np.ndarray, sides: np.ndarray) -> None:
    """Give unresolved toes their upper bound. Among many of those, a barely resolved one is taken for luck."""
    for end in range(2):
        status = toes["status"][:, end]
        totals = np.concatenate([[0], (status == UNRESOLVED).cumsum()])
        first, last = (np.clip(np.arange(len(toes)) + shift, 0, len(toes)) for shift in (-_NEIGHBOURS, _NEIGHBOURS + 1))
        is_surrounded = totals[last] - totals[first] > _MOSTLY * np.maximum(last - first - 1, _NEIGHBOURS)
        status[(status == OK) & is_surrounded & (toes["radius_u"][:, end] > SURE * toes["radius"][:, end])] = UNRESOLVED
    rows = toes["status"] == UNRESOLVED
    toes["radius"][rows], toes["radius_u"][rows] = sides["bound"][rows], np.nan
    toes["centre"][rows] = np.stack([sides["bound_x"][rows], sides["bound_z"][rows]], axis=-1)


def _blank(shape: tuple[int, ...], record: np.dtype) -> np.ndarray:
    blank = np.zeros(shape, record)
    for name in record.names or ():
        if record[name].base.kind == "f":
            blank[name] = np.nan
    return blank


@kernel
def _measure_sections(
    curves: np.ndarray,
    points: np.ndarray,
    offsets: np.ndarray,
    counts: np.ndarray,
    placements: np.ndarray,
    is_butt: bool,
    start: int,
    stop: int,
    toes: np.ndarray,
    sides: np.ndarray,
    beads: np.ndarray,
) -> None:
    for index in range(start, stop):
        curve = curves[offsets[2 * index] : offsets[2 * index] + counts[index, 0]]
        near = points[offsets[2 * index + 1] : offsets[2 * index + 1] + counts[index, 1]]
        for end in range(2):
            toe = toes[index, end]
            toe.status = GAP
            if toe.plate_length > 0 and len(curve) >= _FEWEST_POINTS:
                toe.status = measure_side(curve, near, placements[index], end, toe, sides[index, end])
        measure_bead(curve, toes[index], sides[index], is_butt, beads[index])
