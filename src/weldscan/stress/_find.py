"""The pipeline's stress step: every kt column of a table of toes."""

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import Sections
from weldscan.stress._options import DEFAULT_FORMULA, ELASTIC, LOADS, StressOptions
from weldscan.stress.formulas._columns import beads_of, chosen_columns, formula_columns, formula_notes, toes_text

NOTCH_RADIUS_MM = 1.0  # the IIW's reference radius for the effective notch stress


def find_stress(toes: Table, sections: Sections, options: StressOptions) -> tuple[Sections, Findings]:
    """Kt of every toe, by the chosen model and by all six formulas."""
    bead, is_fillet = beads_of(toes), toes["joint"] != "butt"
    is_elastic = is_fillet if options.kt is None else np.full(len(is_fillet), options.kt == ELASTIC)
    formula = DEFAULT_FORMULA if options.kt in (None, ELASTIC) else str(options.kt)
    columns = chosen_columns(formula, options.load, bead, toes) | formula_columns(bead)
    columns |= {f"kt_elastic_{load}": np.full(len(is_fillet), np.nan) for load in LOADS}
    notes = _missing_notes(toes, is_fillet & ~is_elastic)
    if options.kt != ELASTIC:
        notes += formula_notes(formula, options.load, toes, columns)
    model = ELASTIC if is_elastic.all() else formula
    summary = {"model": model, "load": options.load, "assumptions": [], "valleys": []}
    if len(wanted := _sections_with(sections, is_elastic & np.isfinite(toes["thickness_mm"]))):
        from weldscan.stress.plane._columns import elastic_findings

        sections, elastic = elastic_findings(toes, sections, options, wanted)
        columns |= {name: np.where(is_elastic, column, columns[name]) for name, column in elastic.columns.items()}
        summary |= elastic.summary
        notes += elastic.notes
        if model != ELASTIC:
            notes.append(f"kt is by the {formula} formula for the butt welds, and elastic for the fillets.")
    return sections, Findings(columns, {"stress": summary}, tuple(notes))


def notch_stress_factors(sections: Sections, toes: Table, options: StressOptions) -> np.ndarray:
    """For each row of `toes`, elastic Kt under `options.load` with every toe given a 1 mm radius; NaN if unsolved.

    Sharper toes are filled and blunter ones sharpened. Flanks and the depth of any undercut stay as measured.
    """
    from weldscan.stress.plane._columns import kt_by_row
    from weldscan.stress.plane._sections import solve_sections

    wanted = _sections_with(sections, np.isfinite(toes["thickness_mm"]))
    outcomes, _ = solve_sections(sections, toes, options, wanted, NOTCH_RADIUS_MM)
    return kt_by_row(outcomes, len(toes["status"]))[:, LOADS.index(options.load)]


def _sections_with(sections: Sections, is_chosen: np.ndarray) -> np.ndarray:
    """The indexes of the sections that have a chosen toe."""
    rows = sections.toes["row"]
    return np.flatnonzero((is_chosen[rows] & (rows >= 0)).any(axis=1))


def _missing_notes(toes: Table, has_no_formula: np.ndarray) -> list[str]:
    notes = []
    is_seen = (toes["status"] == "ok") | (toes["status"] == "unresolved")
    if np.isnan(toes["thickness_mm"]).all():
        notes.append("Kt needs the plate thickness: give --thickness, or scan both faces.")
    elif count := (is_seen & np.isnan(toes["thickness_mm"])).sum():
        notes.append(f"Kt is empty at {toes_text(count)} where the thickness could not be measured: give --thickness.")
    if has_no_formula.any():
        notes.append("The formulas are for butt welds, so kt is empty for fillets. Use --kt elastic.")
    return notes
