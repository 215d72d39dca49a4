"""Describe the scan, and say what it could not show."""

import math
from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.geometry._options import GeometryOptions
from weldscan.geometry._scanner import smallest_radius
from weldscan.seam import Seams, typical

_COMMON_RADIUS_MM = 0.3  # toes this sharp are common on as-welded joints
_GOOD_SPACINGS, _GOOD_BLURS = 3.0, 6.0  # along a toe's arc, for a radius with a useful uncertainty
_NOISE_PER_RISE = 0.1  # noise, as a share of the height that the arc rises by, that still allows that
_OTHER_THICKNESS = 0.1  # relative difference between typed and measured thickness that is worth a note


def describe_scan(
    seams: Seams, columns: Table, toes: np.ndarray, options: GeometryOptions
) -> tuple[dict[str, Any], tuple[str, ...]]:
    spacing, noise, blur = (_median(toes[name]) for name in ("spacing", "noise", "blur"))
    needed, advice = _needed_spacing(columns, spacing, noise, blur or 0.0)
    scan = {
        "elements": len(seams.survey.elements),
        "dropped": seams.survey.dropped,
        "spacing_mm": spacing,
        "noise_mm": noise,
        "blur_mm": blur,
        "needed_spacing_mm": needed,
    }
    notes = [*seams.survey.notes, *advice]
    if seams.is_sparse and seams.reach > 1.5 * options.step:
        notes.append("The scan's lines lie farther apart than --step, so neighbouring sections share their points.")
    if options.radius_method == "three-point":
        notes.append("Radius and angle are from the three-point method, which noise makes too sharp and too flat.")
    notes += _scale_notes(columns, _median(toes["plate_thickness"]), options.thickness)
    return {"scan": scan}, tuple(notes)


def _median(values: np.ndarray) -> float | None:
    median = typical(values[np.isfinite(values)])
    return median if math.isfinite(median) else None


def _needed_spacing(
    columns: Table, spacing: float | None, noise: float | None, blur: float
) -> tuple[float | None, list[str]]:
    """Advice, where toes are unresolved or where the scan would hide a sharp one."""
    degrees = _median(columns["flank_angle_deg"])
    if spacing is None or noise is None or degrees is None:
        return None, []
    degrees = max(degrees, 15)
    bounds = columns["toe_radius_mm"][columns["status"] == "unresolved"]
    if not len(bounds) and smallest_radius(blur, noise, spacing, degrees) <= _COMMON_RADIUS_MM:
        return None, []
    radius, angle = min(_COMMON_RADIUS_MM, typical(bounds)) if len(bounds) else _COMMON_RADIUS_MM, math.radians(degrees)
    needed = float(f"{min(radius * angle / _GOOD_SPACINGS, 0.7 * spacing):.2g}")
    problem = "too coarse for the sharpest toes" if len(bounds) else "coarse enough to hide a sharp toe"
    has, needs = (
        f"{spacing:.2g} mm spacing, {noise:.2g} mm noise",
        f"noise under {_NOISE_PER_RISE * radius * (1 - math.cos(angle)):.1g} mm",
    )
    if blur:
        has, needs = f"{has}, {blur:.2g} mm blur", f"{needs} and blur under {radius * angle / _GOOD_BLURS:.1g} mm"
    return needed, [
        f"The scan ({has}) is {problem}. To measure a radius of {radius:.2g} mm, scan at {needed:g} mm or finer, "
        f"with {needs}."
    ]


def _scale_notes(columns: Table, measured: float | None, typed: float | None) -> list[str]:
    width = _median(columns["width_mm"])
    if np.mean(columns["status"] == "gap") > 0.5:
        return ["Most toes could not be seen, so this may not be the weld. Check --units, and look at the report."]
    if typed and measured and abs(measured / typed - 1) > _OTHER_THICKNESS:
        return [f"--thickness is {typed:g} mm, but the scan shows {measured:.2f} mm. Kt uses {typed:g} mm."]
    if typed and width and width < min(0.3 * typed, 3.0):
        return [f"The weld is only {width:.2g} mm wide on {typed:g} mm plate. Check --units."]
    return []
