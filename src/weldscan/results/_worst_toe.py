"""Choose the toes that make the headline."""

from typing import Any

import numpy as np

from weldscan._base.table import DECIMALS, Table


def critical_toe(toes: Table) -> dict[str, Any] | None:
    ranked_by, severity = severity_of(toes)
    row = _row(toes, worst_row(toes, severity))
    return row and row | {"ranked_by": ranked_by, "is_bound": row["status"] == "unresolved"}


def highest_kf(toes: Table) -> dict[str, Any] | None:
    return _row(toes, worst_row(toes, toes["kf"]))


def severity_of(toes: Table) -> tuple[str, np.ndarray]:
    """The column that ranks the toes, and values that are greater for worse ones."""
    has_kt = np.isfinite(toes["kt"][_most_trusted(toes, np.fmax(toes["kt"], toes["toe_radius_mm"]))]).any()
    return ("kt", toes["kt"]) if has_kt else ("toe_radius_mm", -toes["toe_radius_mm"])


def worst_row(toes: Table, severity: np.ndarray) -> int | None:
    rows = np.flatnonzero(_most_trusted(toes, severity))
    return int(rows[severity[rows].argmax()]) if len(rows) else None


def _most_trusted(toes: Table, values: np.ndarray) -> np.ndarray:
    """Of the toes with a value: the sound ones, else the marked ones of sure seams, else those of doubtful seams."""
    known = np.isfinite(values)
    tiers = (known & (toes["doubt"] == ""), known & (toes["doubt"] != "seam"))
    return next((rows for rows in tiers if rows.any()), known)


def _row(toes: Table, index: int | None) -> dict[str, Any] | None:
    if index is None:
        return None
    row = {name: column[index].item() for name, column in toes.items()}
    return {name: round(value, DECIMALS) if isinstance(value, float) else value for name, value in row.items()}
