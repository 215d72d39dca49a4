"""The columns of toes.csv, in order. Every result has all of them; docs/results.md says what they mean."""

from weldscan.stress import FORMULA_COLUMNS

COLUMNS = (
    *("scan", "seam", "section", "position_mm", "band", "surface", "side", "status"),
    *("toe_x_mm", "toe_y_mm", "toe_z_mm", "inflection_x_mm", "inflection_y_mm", "inflection_z_mm"),
    *("toe_radius_mm", "toe_radius_u_mm", "toe_radius_3pt_mm"),
    *("flank_angle_deg", "flank_angle_u_deg", "undercut_mm", "overlap_mm", "leg_mm"),
    *("joint", "height_mm", "width_mm", "underfill_mm", "plate_angle_deg", "misalignment_mm"),
    *("thickness_mm", "throat_mm"),
    *("kt", "kt_u", "kt_in_range", *FORMULA_COLUMNS, "kt_elastic_tension", "kt_elastic_bending"),
)

TEXT_COLUMNS = ("scan", "band", "surface", "side", "status", "joint", "kt_in_range")
INTEGER_COLUMNS = ("seam", "section")
