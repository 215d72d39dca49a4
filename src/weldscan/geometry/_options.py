"""How to measure."""

from dataclasses import dataclass

from weldscan._base.options import choice, number, option
from weldscan.seam import SeamOptions


@dataclass(frozen=True, kw_only=True)
class GeometryOptions(SeamOptions):
    thickness: float | None = option(
        None, number(0.1, 1000, "mm"), "MM", "Plate thickness. Default: measured, if both faces were scanned."
    )
    blur: float | None = option(
        None, number(0, 2, "mm"), "MM", "The scanner's blur, from `weldscan calibrate`. Default: estimated."
    )
    radius_method: str = option(
        "fit", choice("fit", "three-point"), "fit|three-point", "What fills toe_radius_mm and flank_angle_deg."
    )
