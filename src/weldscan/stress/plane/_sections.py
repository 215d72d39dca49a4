"""Solve every section of a scan."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from weldscan._base.table import Table
from weldscan._compiled.threads import in_parallel
from weldscan.geometry import Section, Sections
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._curves import Unsolvable, arc_length, mirror, points_at
from weldscan.stress.plane._joints import Root, solve_butt, solve_fillet
from weldscan.stress.plane._plates import Loading, butt_plates, fillet_plates, loading_by_seam
from weldscan.stress.plane.solver._solve import SideStress
from weldscan.stress.plane.surface._rounding import left_filled, left_rounded
from weldscan.stress.plane.surface._surface import Surface, surface_of

_KEPT_POINTS = 150  # of surface stress, saved with each section


@dataclass(frozen=True)
class Outcome:
    """Of one section. Pairs are tension, then bending."""

    index: int
    kt: dict[int, np.ndarray] = field(default_factory=dict)
    """By row of the table of toes."""
    stress: np.ndarray | None = None
    """(n, 4), as `Section` keeps it."""
    underside: str = ""
    """What was put under it: scanned, flush or mirror; or lost, for a scanned root that could not be used."""
    cap_kt: tuple[float, float] = (np.nan, np.nan)
    """The highest stress between the toes."""
    cap_points: np.ndarray | None = None
    """(2, 3): where that is, in the scan."""
    cap_u: float = 0.0
    failure: str = ""


@dataclass(frozen=True)
class _Job:
    sections: Sections
    thickness: np.ndarray
    options: StressOptions
    loading: dict[int, Loading]
    radius: float | None


def solve_sections(
    sections: Sections, toes: Table, options: StressOptions, wanted: np.ndarray, radius: float | None = None
) -> tuple[list[Outcome], dict[int, Loading]]:
    """Solve the sections at the `wanted` indexes, with every toe rounded to `radius` if that is given.

    Also returns which plate of each fillet was loaded.
    """
    job = _Job(sections, toes["thickness_mm"], options, loading_by_seam(sections, options.loaded_plate), radius)
    cuts = defaultdict(list)
    for index in wanted.tolist():
        cuts[sections.records["seam"][index], sections.records["number"][index]].append(index)
    solved = in_parallel(lambda indexes: _solve_cut(job, indexes), cuts.values())
    return [outcome for outcomes in solved for outcome in outcomes], job.loading


def _solve_cut(job: _Job, indexes: list[int]) -> list[Outcome]:
    """A face and its root are one body. If only one of them can be used, it is solved alone."""
    usable, failed = {}, []
    for index in indexes:
        section = job.sections[index]
        if all(toe.status not in ("ok", "unresolved") for toe in section._toes):
            if any(toe.status != "no_weld" for toe in section._toes):
                failed.append(Outcome(index))
            continue
        try:
            usable[index] = section, _prepared(section, job.radius)
        except Unsolvable as error:
            failed.append(Outcome(index, failure=str(error)))
    if not usable:
        return failed
    try:
        surfaces, stresses, underside = _solve_body(job, list(usable.values()))
    except Unsolvable as error:
        return failed + [Outcome(index, failure=str(error)) for index in usable]
    return failed + [
        _read(index, usable[index][0], surface, stress, "lost" if failed else underside, is_below=place > 0)
        for place, (index, surface, stress) in enumerate(zip(usable, surfaces, stresses, strict=False))
    ]


def _prepared(section: Section, radius: float | None) -> Surface:
    surface = surface_of(section)
    return _left_reshaped(_left_reshaped(surface, radius).mirrored(), radius).mirrored()


def _left_reshaped(surface: Surface, radius: float | None) -> Surface:
    if np.isnan(surface.left.inflection):
        return surface
    if radius is not None:
        return left_rounded(surface, radius)
    return left_filled(surface, surface.left.bound) if np.isfinite(surface.left.bound) else surface


def _solve_body(job: _Job, parts: list[tuple[Section, Surface]]) -> tuple[list[Surface], list[SideStress], str]:
    section, face = parts[0]
    thickness, underside = float(job.thickness[section._toes[0].row]), job.options.underside
    if section.joint != "butt":
        face = face.mirrored() if job.loading[section.seam].side == "right" else face
        plate, attachment = fillet_plates(face, thickness, job.options.attachment_thickness)
        return [face], solve_fillet(face, section.joint == "lap", plate, attachment, underside), underside
    plates = butt_plates(face, thickness)
    if len(parts) > 1:
        root = _root_under(section, face, *parts[1])
        return [face, root.surface], solve_butt(face, root, plates, underside), "scanned"
    if all(np.isfinite(toe.plate_thickness) for toe in section._toes):
        return [face], solve_butt(face, None, plates, "flush"), "scanned"
    return [face], solve_butt(face, None, plates, underside), underside


def _root_under(section: Section, face: Surface, root_section: Section, root: Surface) -> Root:
    middle = root_section.to_scan(np.array([root.middle.real, root.middle.imag])) - section.origin
    from_face = complex(middle @ section.across, middle @ section.up) - face.middle
    along = face.left.direction + face.right.direction
    offset = (from_face / along * abs(along)).real
    return Root(root.mirrored() if root_section.across @ section.across > 0 else root, offset)


def _read(
    index: int, section: Section, surface: Surface, solved: SideStress, underside: str, *, is_below: bool
) -> Outcome:
    """Bending puts each surface in tension in its turn."""
    on_weld = (solved.index >= 0) & (solved.index <= len(surface.curve) - 1)
    places, stress = solved.index[on_weld], solved.stress[on_weld] * (1, -1 if is_below else 1)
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
    return Outcome(index, kt, _thinned(table), underside, tuple(on_cap.max(axis=0)), cap_points, surface.cap_u)


def _thinned(table: np.ndarray) -> np.ndarray:
    """Of each few neighbours, the most stressed: the peaks stay."""
    if len(table) <= _KEPT_POINTS:
        return table
    group = np.arange(len(table)) * _KEPT_POINTS // len(table)
    ranked = np.lexsort((-table[:, 2:].max(axis=1), group))
    return table[ranked[group.searchsorted(np.arange(_KEPT_POINTS))]]
