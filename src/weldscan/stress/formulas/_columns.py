"""The formulas applied to a table of toes, and what the user must know about the outcome."""

import numpy as np

from weldscan._base.table import Table
from weldscan.stress.formulas._published import (
    BIAS_THICKNESS_MM,
    FORMULA_BIAS,
    FORMULA_COLUMNS,
    FORMULAS,
    STEEPEST_DEG,
    Bead,
)

_DERIVATIVE_STEP = 1e-4  # relative; far above rounding, far below any curvature of the formulas
_LEAST_UNDERCUT_MM = 0.05  # shallower grooves are within the unevenness of a rolled plate


def toes_text(count: int) -> str:
    return "1 toe" if count == 1 else f"{count} toes"


def beads_of(toes: Table) -> Bead:
    """The formulas' inputs. Fillets get no thickness, and so no value."""
    thickness = np.where(toes["joint"] == "butt", toes["thickness_mm"], np.nan)
    return Bead(thickness, toes["height_mm"], toes["width_mm"], toes["flank_angle_deg"], toes["toe_radius_mm"])


def formula_columns(bead: Bead) -> Table:
    """The six formulas side by side. They are for tension, the only load that all of them cover."""
    return {column: FORMULAS[column.removeprefix("kt_")].kt(bead) for column in FORMULA_COLUMNS}


def log_slope(model: str, bead: Bead, load: str, name: str) -> np.ndarray:
    """The change of Kt for a relative change of one input: x dKt/dx. From below, since 90° is a limit."""
    smaller = bead._replace(**{name: getattr(bead, name) * (1 - _DERIVATIVE_STEP)})
    return (FORMULAS[model].kt(bead, load) - FORMULAS[model].kt(smaller, load)) / _DERIVATIVE_STEP


def chosen_columns(model: str, load: str, bead: Bead, toes: Table) -> Table:
    """kt, kt_u and kt_in_range by one formula."""
    kt = FORMULAS[model].kt(bead, load)
    with np.errstate(all="ignore"):
        from_radius = log_slope(model, bead, load, "radius") * toes["toe_radius_u_mm"] / bead.radius
        from_angle = log_slope(model, bead, load, "angle") * toes["flank_angle_u_deg"] / bead.angle
    inside = np.where(FORMULAS[model].in_range(bead, kt) & ~_is_beyond_formulas(toes), "true", "false")
    return {
        "kt": kt,
        "kt_u": np.hypot(from_radius, np.where(np.isfinite(from_angle), from_angle, 0)),
        "kt_in_range": np.where(np.isnan(kt), "", inside),
    }


def _is_beyond_formulas(toes: Table) -> np.ndarray:
    return (toes["undercut_mm"] > _LEAST_UNDERCUT_MM) | (toes["flank_angle_deg"] > STEEPEST_DEG)


def model_warnings(model: str, load: str, thickness: np.ndarray) -> list[str]:
    """What holds for a formula whatever the toe."""
    notes = []
    least, greatest = FORMULA_BIAS.get(model, (0, 0))
    if greatest < 0:
        notes.append(
            f"The {model} formula is unsafe: it gives {-greatest:g} to {-least:g} % less than finite elements."
        )
    if model == "kiyak" and load == "bending":
        notes.append("The kiyak formula for bending is for a double-V weld, with the same bead on both faces.")
    thinnest, thickest = BIAS_THICKNESS_MM
    if model in FORMULA_BIAS and ((thickness < thinnest) | (thickness > thickest)).any():
        notes.append(
            f"The error of the {model} formula is known only for plates of {thinnest:g} to {thickest:g} mm, "
            f"and this one is {np.median(thickness):.3g} mm. The elastic model holds at any thickness."
        )
    return notes


def formula_notes(model: str, load: str, toes: Table, chosen: Table) -> list[str]:
    given = np.isfinite(chosen["kt"])
    butt = (toes["joint"] == "butt") & np.isfinite(toes["thickness_mm"])
    measured = butt & np.isfinite(toes["toe_radius_mm"])
    remedy = "Use --kt elastic."
    cases = (
        (
            given & ~FORMULAS[model].in_range(beads_of(toes), chosen["kt"]),
            f"The {model} formula is used outside its range ({FORMULAS[model].range_text}) at {{}}. {remedy}",
        ),
        (
            given & (toes["flank_angle_deg"] > STEEPEST_DEG),
            f"No formula covers overlap: the flank is taken as upright at {{}}. {remedy}",
        ),
        (
            given & (toes["undercut_mm"] > _LEAST_UNDERCUT_MM),
            f"No formula knows of undercut, so Kt is too low at {{}}. {remedy}",
        ),
        (
            given & (toes["surface"] == "root"),
            f"The {model} formula was fitted to weld caps, and is only a guide at {{}} of the root. {remedy}",
        ),
        (butt & (toes["height_mm"] < 0), f"No formula covers underfill, so kt is empty at {{}}. {remedy}"),
        (
            measured & ~given & ~(toes["height_mm"] < 0),
            f"The {model} formula needs the size of the bead, and so both its toes: kt is empty at {{}}.",
        ),
    )
    notes = [text.format(toes_text(where.sum())) for where, text in cases if where.any()]
    return notes + (model_warnings(model, load, toes["thickness_mm"][given]) if given.any() else [])
