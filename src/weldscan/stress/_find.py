"""The pipeline's stress step: every kt and kf column of a table of toes."""

from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import Sections
from weldscan.stress._options import DEFAULT_FORMULA, ELASTIC, LOADS, StressOptions
from weldscan.stress.formulas._columns import beads_of, chosen_columns, formula_columns, formula_notes, toes_text
from weldscan.stress.plane._plates import loaded_sides

NOTCH_RADIUS_MM = 1.0  # the IIW's reference radius for the effective notch stress
_SOLVED_COLUMNS = (*(f"kt_elastic_{load}" for load in LOADS), "kf", "kf_u")


def find_stress(toes: Table, sections: Sections, options: StressOptions) -> tuple[Sections, Findings]:
    """Kt of every toe, by the chosen model and by all six formulas; and its Kf."""
    bead, is_fillet = beads_of(toes), toes["joint"] != "butt"
    is_elastic = is_fillet if options.kt is None else np.full(len(is_fillet), options.kt == ELASTIC)
    formula = DEFAULT_FORMULA if options.kt in (None, ELASTIC) else str(options.kt)
    columns = chosen_columns(formula, options.load, bead, toes) | formula_columns(bead)
    columns |= {name: np.full(len(is_fillet), np.nan) for name in _SOLVED_COLUMNS}
    notes = _missing_notes(toes, is_fillet & ~is_elastic)
    if options.kt != ELASTIC:
        notes += formula_notes(formula, options.load, toes, columns)
    model = ELASTIC if is_elastic.all() else formula
    summary: dict[str, Any] = {"model": model, "load": options.load, "assumptions": [], "valleys": [], "field": None}
    sides = loaded_sides(sections, options.loaded_plate)
    summary["loaded_sides"] = [{"seam": seam, "side": side} for seam, side in sides.items()]
    is_known = np.isfinite(toes["thickness_mm"])
    runs: dict[str, Any] = {}
    tables: dict[str, Table] = {}
    if len(wanted := _sections_with(sections, is_elastic & is_known)):
        from weldscan.stress.plane._kt import solve_kt
        from weldscan.stress.plane._kt_columns import kt_findings

        runs["Elastic Kt"] = solved = solve_kt(sections, toes, options, wanted)
        sections = sections.with_stress({index: reading.stress for index, reading in solved.readings.items()})
        elastic = kt_findings(toes, sections, options.load, solved)
        columns |= {name: np.where(is_elastic, column, columns[name]) for name, column in elastic.columns.items()}
        summary |= elastic.summary
        notes += elastic.notes
        if model != ELASTIC:
            notes.append(f"kt is by the {formula} formula for the butt welds, and elastic for the fillets.")
    if not options.no_kf and len(wanted := _sections_with(sections, is_known)):
        from weldscan.stress.plane._kf import kf_findings

        runs["Kf"], kf = kf_findings(sections, toes, options, wanted)
        columns, summary, tables = columns | kf.columns, summary | kf.summary, kf.tables
    if runs:
        from weldscan.stress.plane._notes import describe_solving

        summary["assumptions"], more = describe_solving(runs, sections, options)
        notes += more
    return sections, Findings(columns, {"stress": summary}, tuple(notes), tables)


def notch_stress_factors(sections: Sections, toes: Table, options: StressOptions) -> np.ndarray:
    """For each row of `toes`, elastic Kt under `options.load` with every toe given a 1 mm radius; NaN if unsolved.

    Sharper toes are filled and blunter ones sharpened. Flanks and the depth of any undercut stay as measured.
    """
    return notch_stress_by_load(sections, toes, options)[:, LOADS.index(options.load)]


def notch_stress_by_load(sections: Sections, toes: Table, options: StressOptions) -> np.ndarray:
    """(rows, 2): `notch_stress_factors` in tension and in bending."""
    from weldscan.stress.plane._kt import kt_by_row, solve_kt

    wanted = _sections_with(sections, np.isfinite(toes["thickness_mm"]))
    return kt_by_row(solve_kt(sections, toes, options, wanted, NOTCH_RADIUS_MM), len(toes["status"]))


def _sections_with(sections: Sections, is_chosen: np.ndarray) -> np.ndarray:
    """The indexes of the sections that have a chosen toe."""
    rows = sections.toes["row"]
    return np.flatnonzero((is_chosen[rows] & (rows >= 0)).any(axis=1))


def _missing_notes(toes: Table, has_no_formula: np.ndarray) -> list[str]:
    notes = []
    is_seen = (toes["status"] == "ok") | (toes["status"] == "unresolved")
    if np.isnan(toes["thickness_mm"]).all():
        notes.append("Kt needs the plate thickness, and so does Kf: give --thickness, or scan both faces.")
    elif count := (is_seen & np.isnan(toes["thickness_mm"])).sum():
        notes.append(f"Kt and Kf are empty at {toes_text(count)} of unmeasured thickness: give --thickness.")
    if has_no_formula.any():
        notes.append("The formulas are for butt welds, so kt is empty for fillets. Use --kt elastic.")
    return notes
