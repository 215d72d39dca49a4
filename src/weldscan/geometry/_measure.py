"""Measure every section of a scan, in parallel."""

from dataclasses import dataclass

import numpy as np

from weldscan._compiled.threads import in_parallel, spans
from weldscan.geometry._bead import BEAD, measure_beads
from weldscan.geometry._scanner import Scanner, estimate_scanner, spread_out
from weldscan.geometry._section import TOE_RECORD
from weldscan.geometry._side import SIDE, measure_sides
from weldscan.geometry.bend._fit import fit_bends
from weldscan.geometry.bend._uncertainty import chance_of_true_arcs, record_bends
from weldscan.geometry.toe._trace import TRACE
from weldscan.seam import BUTT
from weldscan.section import PLACEMENT, SECTIONS_PER_TASK, Cut

_PILOT_SECTIONS = 12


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
    scanner, count = estimate_scanner(cut, blur), len(cut.placements)
    # A few sections go first, to learn whether this scan's toes are true arcs.
    pilots = spread_out(count, _PILOT_SECTIONS)
    toes, sides, bends = _fit_all(cut, pilots, scanner, 0.0, _PILOT_SECTIONS // 4)
    are_arcs = chance_of_true_arcs(bends, scanner)
    if len(pilots) < count:
        toes, sides, bends = _fit_all(cut, np.arange(count), scanner, are_arcs, SECTIONS_PER_TASK)
    record_bends(bends, scanner, are_arcs, toes, sides)
    return Measured(cut, toes, sides, _measure_beads(cut, toes, sides))


def compile_kernel() -> None:
    """Compile by measuring no sections."""
    none, curves, points = np.empty(0, int), np.empty((0, 2), np.float32), np.empty((0, 3), np.float32)
    cut = Cut(1, 0, BUTT, none, np.empty(0), np.empty(0, PLACEMENT), curves, points, none, np.empty((0, 2), int))
    toes, sides, _ = _fit_sections(cut, none, Scanner(0.0, 0.0, 0.0, 0.0, 0.0, False), 0.0)
    _measure_beads(cut, toes, sides)


def _fit_all(cut: Cut, chosen: np.ndarray, scanner: Scanner, are_arcs: float, per_task: int) -> list[np.ndarray]:
    tasks = [chosen[start:stop] for start, stop in spans(len(chosen), per_task)]
    parts = in_parallel(lambda task: _fit_sections(cut, task, scanner, are_arcs), tasks)
    return [np.concatenate(arrays) for arrays in zip(*parts, strict=True)]


def _fit_sections(cut: Cut, chosen: np.ndarray, scanner: Scanner, are_arcs: float) -> tuple[np.ndarray, ...]:
    """Toes, sides and bends."""
    placements, counts, offsets = cut.placements[chosen], cut.counts[chosen], cut.offsets[2 * chosen[:, None] + (0, 1)]
    toes, sides, traces = _blank(counts.shape, TOE_RECORD), _blank(counts.shape, SIDE), np.zeros(counts.shape, TRACE)
    toes["plate_length"], toes["plate_thickness"] = placements["plate_length"], placements["thickness"]
    toes["blur"], toes["blur_u"] = scanner.blur, scanner.blur_u
    measure_sides(cut.curves, cut.points, offsets, counts, placements, scanner, toes, sides, traces)
    return toes, sides, fit_bends(traces, scanner, are_arcs)


def _measure_beads(cut: Cut, toes: np.ndarray, sides: np.ndarray) -> np.ndarray:
    beads = _blank((len(toes),), BEAD)
    measure_beads(cut.curves, cut.offsets, cut.counts, toes, sides, cut.joint == BUTT, beads)
    return beads


def _blank(shape: tuple[int, ...], record: np.dtype) -> np.ndarray:
    blank = np.zeros(shape, record)
    for name in record.names or ():
        if record[name].base.kind == "f":
            blank[name] = np.nan
    return blank
