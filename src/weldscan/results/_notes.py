"""Name the toes that are not the headline, yet may be the worst."""

from itertools import groupby
from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.results._worst_toe import severity_of, worst_row

_UNSEEN = {"gap": "in a gap of the scan", "obstructed": "hidden by spatter or dirt", "no_weld": "with no bead"}
_LISTED_STRETCHES = 4
_MARKS = {
    "junction": ("lies", "lie", "where welds meet"),
    "end": ("lies", "lie", "at a start or stop of the weld"),
    "outlier": ("disagrees", "disagree", "with the neighbouring ones"),
}


def status_notes(toes: Table, step: float) -> list[str]:
    """A toe that is not ok may be the worst one, so each kind is named with its place."""
    notes, total = [], len(toes["status"])
    if (rows := toes["status"] == "unresolved").any():
        notes.append(
            f"{_share(rows, 'is', 'are')} sharper than this scan can show{_places(toes, rows, step)}. "
            "Their radius is an upper bound and their Kt a lower bound, so one of them may be the worst."
        )
        if np.isfinite(toes["kf"][rows]).any():
            notes.append("Compare welds by Kf: it needs no toe radius, so it holds for unresolved toes too.")
    for status, reason in _UNSEEN.items():
        if (rows := toes["status"] == status).any():
            risk = "" if status == "no_weld" else " A worse toe may lie there."
            notes.append(f"Not measured: {rows.sum()} of {total} toes {reason}{_places(toes, rows, step)}.{risk}")
    if (rows := (toes["status"] == "ok") & np.isnan(toes["toe_radius_mm"]) & np.isnan(toes["kt"])).any():
        notes.append(
            f"{_share(rows, 'has', 'have')} no concave radius, because the weld falls away from the plate or runs level"
            f"{_places(toes, rows, step)}. They are not ranked."
        )
    return notes


def doubt_notes(toes: Table, seams: list[dict[str, Any]], step: float) -> list[str]:
    notes = []
    for seam in seams:
        if seam.get("doubts"):
            notes.append(
                f"Seam {seam['seam']} may be no weld. {' '.join(seam['doubts'])} "
                f"If it is one, vouch for it with --seams {seam['seam']}.{_worse(toes, toes['seam'] == seam['seam'])}"
            )
    for mark, (*verbs, reason) in _MARKS.items():
        if (rows := toes["doubt"] == mark).any():
            notes.append(f"{_share(rows, *verbs)} {reason}{_places(toes, rows, step)}.{_worse(toes, rows)}")
    return notes


def _share(rows: np.ndarray, singular: str, plural: str) -> str:
    return f"{rows.sum()} of {len(rows)} toes {singular if rows.sum() == 1 else plural}"


def _worse(toes: Table, rows: np.ndarray) -> str:
    """What the headline would have been, had these toes not been passed over."""
    name, severity = severity_of(toes)
    beaten = []
    for column, values in {name: severity, "kf": toes["kf"]}.items():
        headline = worst_row(toes, values)
        if headline is not None and (higher := rows & (values > values[headline])).any():
            row = np.flatnonzero(higher)[values[higher].argmax()]
            label = {"kt": "Kt", "kf": "Kf"}.get(column, "a radius of")
            beaten.append(f"{label} {toes[column][row]:.2f} at {toes['position_mm'][row]:g} mm")
    return f" Left out of the headline, though worse: {' and '.join(beaten)}. Look at the part there." * bool(beaten)


def _places(toes: Table, rows: np.ndarray, step: float) -> str:
    if not toes["position_mm"].any():
        return ""
    stretches = []
    for seam in sorted(set(toes["seam"][rows].tolist())):
        positions = np.sort(toes["position_mm"][rows & (toes["seam"] == seam)])
        for run in np.split(positions, np.flatnonzero(np.diff(positions) > 1.5 * step) + 1):
            stretches.append((seam, f"{run[0]:g}" if run[0] == run[-1] else f"{run[0]:g} to {run[-1]:g}"))
    listed = [
        ", ".join(text for _, text in group) + " mm" + f" on seam {seam}" * bool(toes["seam"].max() > 1)
        for seam, group in groupby(stretches[:_LISTED_STRETCHES], key=lambda stretch: stretch[0])
    ]
    more = f" and {len(stretches) - _LISTED_STRETCHES} more places" if len(stretches) > _LISTED_STRETCHES else ""
    return f" (at {'; '.join(listed)}{more})"
