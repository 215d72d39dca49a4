"""Describe the scan and its seams, and say what the scan could not show."""

import math
from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.geometry._options import GeometryOptions
from weldscan.geometry.toe._radius_and_angle import FEWEST_SPACINGS
from weldscan.seam import JOINTS, SURFACES, Seam, Seams, typical

_COMMON_RADIUS_MM = 0.3  # toes this sharp are common on as-welded joints
_GOOD_SPACINGS = 3.0  # along a toe's arc, for a radius with a useful uncertainty
_NOISE_PER_RISE = 0.1  # noise, as a share of the height that the arc rises by, that still allows that
_SECTIONS_TO_JUDGE, _EVEN_WIDTH = 10, 0.003  # relative scatter of the width
_OTHER_THICKNESS = 0.1  # relative difference between typed and measured thickness that is worth a note


def describe_scan(
    seams: Seams, columns: Table, toes: np.ndarray, options: GeometryOptions
) -> tuple[dict[str, Any], tuple[str, ...]]:
    spacing, noise = _median(toes["spacing"]), _median(toes["noise"])
    needed, advice = _needed_spacing(columns, spacing, noise)
    scan = {
        "elements": len(seams.survey.elements),
        "dropped": seams.survey.dropped,
        "spacing_mm": spacing,
        "noise_mm": noise,
        "needed_spacing_mm": needed,
    }
    described = [_describe_seam(number, seam) for number, seam in enumerate(seams.seams, 1)]
    notes = [*seams.survey.notes, *dict.fromkeys(note for seam in seams.seams for note in seam.notes), *advice]
    if seams.is_sparse and seams.reach > 1.5 * options.step:
        notes.append("The scan's lines lie farther apart than --step, so neighbouring sections share their points.")
    if (toes["plate_length"] > 0).sum() == 1 and seams.survey.scan.kind == "profile":
        notes.append("This profile shows one toe. Width, height and all that needs both plates are left empty.")
    if options.radius_method == "three-point":
        notes.append("Radius and angle are from the three-point method, which noise makes too sharp and too flat.")
    notes += [note for seam in described if (note := _formed_corner_note(seam, columns))]
    notes += _scale_notes(columns, _median(toes["plate_thickness"]), options.thickness)
    return {"scan": scan, "seams": described}, tuple(notes)


def _median(values: np.ndarray) -> float | None:
    median = typical(values[np.isfinite(values)])
    return median if math.isfinite(median) else None


def _describe_seam(number: int, seam: Seam) -> dict[str, Any]:
    path = seam.path
    shape = "profile" if not path.length else "ring" if path.is_ring else "straight" if path.is_straight else "curved"
    is_girth = False
    if shape in ("ring", "curved") and JOINTS[seam.joint] == "butt":
        # A girth weld bends towards its own underside; a weld that curves in the plate bends sideways.
        middle = seam.face[len(seam.face) // 2]
        bend = path.bend()[np.abs(path.positions - path.locate(middle["centre"][None])) < path.length / 8].mean(axis=0)
        is_girth = bool(abs(bend @ middle["up"]) > max(0.8 * np.linalg.norm(bend), 1 / 2500))
    return {
        "seam": number,
        "joint": JOINTS[seam.joint],
        "shape": shape,
        "girth": is_girth,
        "air_in_doubt": seam.is_air_in_doubt,
        "length_mm": round(path.length, 3),
        "surfaces": list(SURFACES[: len(seam.surfaces)]),
    }


def _needed_spacing(columns: Table, spacing: float | None, noise: float | None) -> tuple[float | None, list[str]]:
    """Advice, where toes are unresolved or where the scan would hide a sharp one."""
    angle = _median(columns["flank_angle_deg"])
    if spacing is None or noise is None or angle is None:
        return None, []
    angle = math.radians(max(angle, 15))
    bounds = columns["toe_radius_mm"][columns["status"] == "unresolved"]
    radius = min(_COMMON_RADIUS_MM, typical(bounds)) if len(bounds) else _COMMON_RADIUS_MM
    rise = radius * (1 - math.cos(angle))
    is_coarse = FEWEST_SPACINGS * spacing > radius * angle or noise > 3 * _NOISE_PER_RISE * rise
    if not len(bounds) and not is_coarse:
        return None, []
    needed = float(f"{min(radius * angle / _GOOD_SPACINGS, 0.7 * spacing):.2g}")
    problem = "too coarse for the sharpest toes" if len(bounds) else "coarse enough to hide a sharp toe"
    return needed, [
        f"The scan ({spacing:.2g} mm spacing, {noise:.2g} mm noise) is {problem}. To measure a radius of "
        f"{radius:.2g} mm, scan at {needed:g} mm or finer, with noise under {_NOISE_PER_RISE * rise:.1g} mm."
    ]


def _formed_corner_note(seam: dict[str, Any], columns: Table) -> str:
    """A bend, a rolled corner or a chamfer has a fillet's shape, but no weld is as even as they are."""
    widths = columns["width_mm"][(columns["seam"] == seam["seam"]) & np.isfinite(columns["width_mm"])]
    if seam["joint"] == "butt" or len(widths) < _SECTIONS_TO_JUDGE * 2 or widths.std() > _EVEN_WIDTH * widths.mean():
        return ""
    return f"Seam {seam['seam']} is as even as a machined or bent corner. Check that it is a weld."


def _scale_notes(columns: Table, measured: float | None, typed: float | None) -> list[str]:
    width = _median(columns["width_mm"])
    if np.mean(columns["status"] == "gap") > 0.5:
        return ["Most toes could not be seen, so this may not be the weld. Check --units, and look at the report."]
    if typed and measured and abs(measured / typed - 1) > _OTHER_THICKNESS:
        return [f"--thickness is {typed:g} mm, but the scan shows {measured:.2f} mm. Kt uses {typed:g} mm."]
    if typed and width and width < min(0.3 * typed, 3.0):
        return [f"The weld is only {width:.2g} mm wide on {typed:g} mm plate. Check --units."]
    return []
