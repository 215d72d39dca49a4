"""How to measure."""

from dataclasses import dataclass

from weldscan._options import Options, choice, number, option


@dataclass(frozen=True, kw_only=True)
class GeometryOptions(Options):
    thickness: float | None = option(
        None, number(0.1, 1000, "mm"), "MM", "Plate thickness. Default: measured, if both faces were scanned."
    )
    radius_method: str = option(
        "fit", choice("fit", "three-point"), "fit|three-point", "What fills toe_radius_mm and flank_angle_deg."
    )
