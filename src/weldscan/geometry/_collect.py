"""Gather the measured cuts into the table of toes and the store of sections."""

from dataclasses import replace

import numpy as np

from weldscan._base.errors import NoWeldError
from weldscan._base.table import Findings, Table
from weldscan.geometry._marks import mark_toes
from weldscan.geometry._measure import Measured, measure_cut
from weldscan.geometry._options import GeometryOptions
from weldscan.geometry._scan_quality import describe_scan
from weldscan.geometry._seam_summary import describe_seams
from weldscan.geometry._section import SECTION_RECORD, Sections
from weldscan.geometry._statuses import GAP, NO_WELD, STATUSES, UNRESOLVED
from weldscan.seam import BUTT, FILLET, JOINTS, SIDES, SURFACES, Seam, rolled, shared_plates
from weldscan.section import Cuts, band_of

_RAGGED_MM = 2.0
_FLAT_WIDTHS = 10.0  # an arc with a radius of more weld widths than this cannot be told from a straight line
# Slopes of a toe's line. Up to the first, noise explains it and the radius is out by under 2 %; from the second it is
# corrected in full; and a line that turns by more than the third within a slab is no line.
_DRIFTS = (0.15, 0.25, 1.0)


def measure_cuts(cuts: Cuts, options: GeometryOptions) -> tuple[Sections, Findings]:
    parts = [measure_cut(cut, options.blur) for cut in cuts.cuts]
    name = cuts.seams.survey.scan.name
    if all((part.toes["status"] == NO_WELD).all() for part in parts) and not options.bands:
        raise NoWeldError(f"{name}: no weld bead was found in any section. Try a shorter --step.")
    parts = [_without_ragged_ends(part, cuts, options.step) for part in parts]
    for part in parts:
        part.toes["plate_length"] += _plate_beyond(cuts.seams.seams, part.cut.seam - 1)
        if cuts.seams.seams[part.cut.seam - 1].is_outside_corner:
            part.beads[["height", "underfill", "misalignment"]] = np.nan  # a flat joint's measures, and its formulas'
    toes = np.concatenate([part.toes for part in parts])
    in_view = (toes["plate_length"] > 0) | (cuts.seams.survey.scan.kind != "profile")  # in 3D the other is a gap
    toes["row"] = np.where(in_view, in_view.cumsum().reshape(-1, 2) - 1, -1)
    tables = [_table(part, options) | {"doubt": mark_toes(part, cuts.seams)} for part in parts]
    columns = {key: np.concatenate([table[key] for table in tables])[in_view] for key in tables[0]}
    columns = {"scan": np.full(in_view.sum(), name), **columns}
    curves = [
        part.cut.curves[start : start + count]
        for part in parts
        for start, count in zip(part.cut.offsets[::2].tolist(), part.cut.counts[:, 0].tolist(), strict=False)
    ]
    records = np.concatenate([_records(part) for part in parts])
    no_stress = (np.empty((0, 4), np.float32), np.zeros(len(records) + 1, np.int64))
    sections = Sections(records, toes, np.concatenate(curves), np.cumsum([0, *map(len, curves)]), *no_stress)
    summary, notes = describe_scan(cuts.seams, columns, toes[in_view], options)
    described, seam_notes = describe_seams(cuts.seams)
    return sections, Findings(columns, summary | {"seams": described}, (*seam_notes, *notes))


def _plate_beyond(seams: tuple[Seam, ...], index: int) -> np.ndarray:
    """For each side of a fillet, how far its plate goes on past another fillet, as the base of a T does."""
    seam, beyond = seams[index], np.zeros(2)
    for other in seams:
        pairs = shared_plates(seam, other) if other is not seam and seam.joint == other.joint == FILLET else []
        for end, other_end, _ in pairs:
            own, far = seam.face[len(seam.face) // 2], other.face[len(other.face) // 2]
            past = (own["toes"][end] - far["toes"][other_end]) @ own["plates"][end]
            if past > 0 and own["plates"][end] @ far["plates"][other_end] < 0:
                beyond[end] = max(beyond[end], past + far["plate_lengths"][other_end])
    return beyond


def _without_ragged_ends(part: Measured, cuts: Cuts, step: float) -> Measured:
    """Leave out the planes at either end that run off the scan: they are not sections with a gap in them."""
    cut, seen = part.cut, (part.toes["status"] != GAP) | np.isfinite(part.toes["plate_point"][..., 0])
    is_whole = ((part.toes["status"] != GAP) | (part.toes["plate_length"] == 0)).all(axis=1)
    whole, partial = np.flatnonzero(is_whole), np.flatnonzero(seen.any(axis=1))
    path = cuts.seams.seams[cut.seam - 1].path
    if not len(whole) or path.is_ring:
        return part
    # Where the scan's edge crosses the weld at a real slant, the toe that is in view is worth keeping.
    first = whole[0] if cut.positions[whole[0]] <= _RAGGED_MM + step else partial[0]
    last = whole[-1] if cut.positions[whole[-1]] >= path.length - _RAGGED_MM - step else partial[-1]
    kept = slice(first, last + 1)
    offsets = cut.offsets[2 * first : 2 * last + 3]
    per_section = {name: getattr(cut, name)[kept] for name in ("numbers", "positions", "placements", "counts")}
    cut = replace(cut, offsets=offsets, **per_section)
    return Measured(cut, part.toes[kept], part.sides[kept], part.beads[kept])


def _records(part: Measured) -> np.ndarray:
    cut = part.cut
    records = np.zeros(len(cut.placements), SECTION_RECORD)
    records["seam"], records["surface"], records["joint"] = cut.seam, cut.surface, cut.joint
    records["number"], records["position"] = cut.numbers, cut.positions
    for name in ("origin", "across", "up", "bend"):
        records[name] = cut.placements[name]
    return records


def _table(part: Measured, options: GeometryOptions) -> Table:
    """Columns of shape (sections, 2)."""
    cut, toes, sides, beads = part.cut, part.toes, part.sides, part.beads
    bands = np.array([*(f"{low:g}:{high:g}" for low, high in options.bands or ()), ""])
    radius, radius_u, angle, angle_u = toes["radius"], toes["radius_u"], sides["angle"], sides["angle_u"]
    inflection = toes["inflection"]
    if options.radius_method == "three-point":
        # The method has no uncertainty of its own. Its distance from the fit shows what noise did to it.
        radius_u = np.hypot(radius_u, sides["radius_3pt"] - radius)
        angle_u = np.hypot(angle_u, sides["angle_3pt"] - angle)
        # Where the scan cannot resolve the toe, only the fit gives an upper bound.
        radius = np.where(toes["status"] == UNRESOLVED, radius, sides["radius_3pt"])
        angle, inflection = sides["angle_3pt"], np.stack([sides["x_3pt"], sides["z_3pt"]], axis=-1)
    sharper, angle = _square_to_the_toe(sides["drift"], angle)
    radius, radius_u = radius * sharper, np.hypot(radius_u * sharper, radius * (1 - sharper) / 2)
    largest = _FLAT_WIDTHS * beads["width"][:, None]
    radius, radius_u = (np.where(radius > largest, np.nan, values) for values in (radius, radius_u))
    radius_3pt = sides["radius_3pt"] * sharper
    per_section = {
        "seam": cut.seam,
        "section": cut.numbers,
        "position_mm": cut.positions,
        "band": bands[band_of(cut.positions, options.bands or ())],
        "surface": SURFACES[cut.surface],
        "joint": JOINTS[cut.joint],
        "height_mm": beads["height"],
        "width_mm": beads["width"],
        "underfill_mm": beads["underfill"],
        "plate_angle_deg": np.degrees(beads["plate_angle"]),
        "misalignment_mm": beads["misalignment"],
        "thickness_mm": options.thickness or _measured_thickness(toes, cut.joint),
        "throat_mm": beads["throat"],
    }
    per_toe = {
        "side": np.array(SIDES),
        "status": np.array(STATUSES)[toes["status"]],
        **_in_scan("toe", toes["point"], part),
        **_in_scan("inflection", inflection, part),
        "toe_radius_mm": radius,
        "toe_radius_u_mm": radius_u,
        "toe_radius_3pt_mm": np.where(radius_3pt > largest, np.nan, radius_3pt),
        "flank_angle_deg": np.degrees(angle),
        "flank_angle_u_deg": np.degrees(angle_u).clip(max=90),
        "undercut_mm": sides["undercut"],
        "overlap_mm": sides["overlap"],
        "leg_mm": beads["legs"],
    }
    columns = {name: np.asarray(values)[..., None] for name, values in per_section.items()} | per_toe
    return {name: np.broadcast_to(values, toes.shape) for name, values in columns.items()}


def _square_to_the_toe(drift: np.ndarray, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The factor on the radius, and the flank angle, in the plane square to the toe's own line.

    Where that line runs at a slope of `drift` to the seam's, the section shows the toe stretched along the plate.
    """
    stretch = np.hypot(1, np.interp(np.abs(np.nan_to_num(drift)), _DRIFTS, (0, *_DRIFTS[1:])))
    half = np.nan_to_num(angle) / 2
    factor = np.hypot(np.cos(half), stretch * np.sin(half)) ** 3 / stretch**2
    return factor, np.arctan2(stretch * np.sin(angle), np.cos(angle))


def _measured_thickness(toes: np.ndarray, joint: int) -> np.ndarray:
    """The thinner plate of a butt joint; of a fillet, the longer plate, which is taken to carry the load."""
    thickness = toes["plate_thickness"]
    if joint == BUTT:
        return np.fmin(thickness[:, 0], thickness[:, 1])
    return thickness[np.arange(len(toes)), toes["plate_length"].argmax(axis=1)]


def _in_scan(name: str, points: np.ndarray, part: Measured) -> Table:
    placements = part.cut.placements[:, None]
    offsets = np.nan_to_num(part.sides["w"])[..., None] * placements["tangent"]
    x, z = rolled(points[..., :1], points[..., 1:], placements["bend"][..., None])
    placed = placements["origin"] + x * placements["across"] + z * placements["up"] + offsets
    return {f"{name}_{axis}_mm": placed[..., index] for index, axis in enumerate("xyz")}
