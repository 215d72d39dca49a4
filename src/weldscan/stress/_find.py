"""The pipeline's stress step: every kt column of a table of toes."""

import numpy as np

from weldscan._table import Findings, Table
from weldscan.geometry._section import Sections
from weldscan.stress._by_formula import beads_of, chosen_columns, formula_columns, formula_notes
from weldscan.stress._options import DEFAULT_FORMULA, ELASTIC, StressOptions


def find_stress(toes: Table, sections: Sections, options: StressOptions) -> tuple[Sections, Findings]:
    """Kt of every toe, by the chosen model and by all six formulas."""
    bead = beads_of(toes)
    formula = DEFAULT_FORMULA if options.kt in (None, ELASTIC) else str(options.kt)
    columns = chosen_columns(formula, options.load, bead, toes) | formula_columns(bead)
    columns |= {f"kt_elastic_{load}": np.full(len(bead.radius), np.nan) for load in ("tension", "bending")}
    notes = formula_notes(formula, options.load, toes, columns)
    if np.isnan(toes["thickness_mm"]).all():
        notes.append("Kt needs the plate thickness: give --thickness, or scan both faces.")
    summary = {"model": formula, "load": options.load, "assumptions": []}
    return sections, Findings(columns, {"stress": summary}, tuple(notes))
