"""The columns of toes.csv and flaws.csv, in order. docs/results.md says what they mean."""

import numpy as np

from weldscan._base.table import Table
from weldscan.stress import FORMULA_COLUMNS

COLUMNS = (
    *("scan", "seam", "section", "position_mm", "band", "surface", "side", "status"),
    *("toe_x_mm", "toe_y_mm", "toe_z_mm", "inflection_x_mm", "inflection_y_mm", "inflection_z_mm"),
    *("toe_radius_mm", "toe_radius_u_mm", "toe_radius_3pt_mm"),
    *("flank_angle_deg", "flank_angle_u_deg", "undercut_mm", "overlap_mm", "leg_mm"),
    *("joint", "height_mm", "width_mm", "underfill_mm", "plate_angle_deg", "misalignment_mm"),
    *("thickness_mm", "throat_mm"),
    *("kt", "kt_u", "kt_in_range", *FORMULA_COLUMNS, "kt_elastic_tension", "kt_elastic_bending"),
    *("kf", "kf_u", "doubt"),
)

TEXT_COLUMNS = ("scan", "band", "surface", "side", "status", "joint", "kt_in_range", "doubt")
INTEGER_COLUMNS = ("seam", "section")

FLAW_COLUMNS = ("kind", "seam", "position_mm", "x_mm", "y_mm", "z_mm", "diameter_mm", "depth_mm")


def in_order(columns: Table) -> Table:
    """Our columns first, blank where none was given, then any others."""
    count = len(columns["status"])
    return {name: np.full(count, "" if name in TEXT_COLUMNS else np.nan) for name in COLUMNS} | columns


def no_flaws() -> Table:
    kinds = {"kind": str, "surface": str, "seam": int}
    return {name: np.empty(0, kinds.get(name, float)) for name in (*FLAW_COLUMNS, "surface", "across_mm")}
