"""Elastic Kt: the stress along the surface of every section."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.table import Table
from weldscan.geometry import Section, Sections
from weldscan.stress._options import LOADS, StressOptions
from weldscan.stress.plane._curves import Unsolvable, arc_length, mirror, points_at
from weldscan.stress.plane._cuts import Bodies, Body, Part, Solved
from weldscan.stress.plane.solver._solve import SideStress, solve
from weldscan.stress.plane.surface._edges import Surface
from weldscan.stress.plane.surface._fitted import surface_of
from weldscan.stress.plane.surface._rounding import left_filled, left_rounded

_KEPT_POINTS = 150  # of surface stress, saved with each section


@dataclass(frozen=True)
class SectionKt:
    """Pairs are tension, then bending."""

    kt: dict[int, np.ndarray]
    """By row of the table of toes."""
    stress: np.ndarray
    """(n, 4), as `Section` keeps it."""
    cap_kt: tuple[float, float]
    """The highest stress between the toes."""
    cap_points: np.ndarray
    """(2, 3): where that is, in the scan."""
    cap_u: float


def solve_kt(
    sections: Sections, toes: Table, options: StressOptions, wanted: np.ndarray, radius: float | None = None
) -> Solved[SectionKt]:
    """Solve the sections at the `wanted` indexes, with every toe rounded to `radius` if that is given."""
    return Bodies(sections, toes, options, lambda section: kt_surface(section, radius)).solve(wanted, _read_bodies)


def kt_by_row(solved: Solved[SectionKt], rows: int) -> np.ndarray:
    """(rows, 2): tension and bending."""
    kt = np.full((rows, len(LOADS)), np.nan)
    for reading in solved.readings.values():
        for row, values in reading.kt.items():
            kt[row] = values
    return kt


def kt_surface(section: Section, radius: float | None) -> Surface:
    """With both toes rounded to `radius`; or with None as fitted, and no sharper than the scan can prove."""
    surface = surface_of(section)
    return _left_reshaped(_left_reshaped(surface, radius).mirrored(), radius).mirrored()


def _left_reshaped(surface: Surface, radius: float | None) -> Surface:
    if np.isnan(surface.left.inflection):
        return surface
    if radius is not None:
        return left_rounded(surface, radius)
    return left_filled(surface, surface.left.bound) if np.isfinite(surface.left.bound) else surface


def _read_bodies(bodies: list[Body[Surface]]) -> list[list[SectionKt] | Unsolvable]:
    readings: list[list[SectionKt] | Unsolvable] = []
    for body in bodies:
        try:
            readings.append(list(map(_read, body.parts, solve(body.sides, body.thickness))))
        except Unsolvable as error:
            readings.append(error)
    return readings


def _read(part: Part[Surface], solved: SideStress) -> SectionKt:
    """Bending puts each surface in tension in its turn."""
    section, surface = part.section, part.surface
    places, stress = solved.index, solved.stress * (1, -1 if part.is_below else 1)
    (_, left_end), (right_start, _) = surface.toe_stretches()
    zones = ((surface.left, places <= left_end), (surface.right, places >= right_start))
    # The toe on an unloaded attachment may be in slight compression; a cyclic load reverses that.
    kt = {edge.toe.row: np.abs(stress[zone]).max(axis=0) for edge, zone in zones if edge.is_seen and zone.any()}
    along = arc_length(surface.curve)
    points = points_at(surface.curve, np.interp(places, np.arange(len(along)), along))
    on_cap = np.where(((places > left_end) & (places < right_start))[:, None], stress, -np.inf)
    if surface.is_mirrored:
        points, stress, on_cap = mirror(points), stress[::-1], on_cap[::-1]
    table = np.column_stack([points.real, points.imag, stress])
    cap_points = section.to_scan(table[on_cap.argmax(axis=0), :2])
    table = table[(points.real >= section.points[:, 0].min()) & (points.real <= section.points[:, 0].max())]
    return SectionKt(kt, _thinned(table), tuple(on_cap.max(axis=0)), cap_points, surface.cap_u)


def _thinned(table: np.ndarray) -> np.ndarray:
    """Of each few neighbours, the most stressed: the peaks stay."""
    if len(table) <= _KEPT_POINTS:
        return table
    group = np.arange(len(table)) * _KEPT_POINTS // len(table)
    ranked = np.lexsort((-table[:, 2:].max(axis=1), group))
    return table[ranked[group.searchsorted(np.arange(_KEPT_POINTS))]]
