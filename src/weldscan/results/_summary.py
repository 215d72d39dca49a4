"""The content of summary.json: counts, statistics and the critical toe."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from weldscan._base.table import DECIMALS, Findings, Table
from weldscan._version import __version__
from weldscan.geometry import STATUSES
from weldscan.results._result import FORMAT_VERSION
from weldscan.scan import Scan
from weldscan.seam import SIDES

_SUMMARISED = ("toe_radius_mm", "flank_angle_deg", "height_mm", "width_mm", "undercut_mm", "leg_mm", "throat_mm", "kt")
_UNSEEN = {"gap": "in a gap of the scan", "obstructed": "hidden by spatter or dirt", "no_weld": "with no bead"}
_LISTED_STRETCHES = 4


def summarise(scan: Scan, settings: dict[str, Any], toes: Table, findings: Sequence[Findings]) -> dict[str, Any]:
    summary = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "input": {"name": scan.name, "kind": scan.kind, **scan.source},
        "settings": settings,
        "critical": _critical(toes),
        "counts": {status: int((toes["status"] == status).sum()) for status in STATUSES},
    }
    for found in findings:
        summary |= found.summary
    notes = [*_status_notes(toes, settings["step"]), *scan.notes, *(note for found in findings for note in found.notes)]
    return _plain(summary | {"statistics": _statistics(toes), "notes": notes})


def _plain(value: Any) -> Any:
    """As it will be after a round trip through JSON, with None for NaN."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _critical(toes: Table) -> dict[str, Any] | None:
    has_kt = np.isfinite(toes["kt"]).any()
    severity = toes["kt"] if has_kt else -toes["toe_radius_mm"]
    if not np.isfinite(severity).any():
        return None
    index = int(np.nanargmax(severity))
    row = {name: column[index].item() for name, column in toes.items()}
    row = {name: round(value, DECIMALS) if isinstance(value, float) else value for name, value in row.items()}
    return row | {"ranked_by": "kt" if has_kt else "toe_radius_mm", "is_bound": row["status"] == "unresolved"}


def _statistics(toes: Table) -> list[dict[str, Any]]:
    groups = []
    keys = zip(toes["seam"].tolist(), toes["surface"].tolist(), toes["band"].tolist(), strict=True)
    for seam, surface, band in dict.fromkeys(keys):
        rows = np.flatnonzero((toes["seam"] == seam) & (toes["surface"] == surface) & (toes["band"] == band))
        for side in ("both", *SIDES):
            chosen = rows if side == "both" else rows[toes["side"][rows] == side]
            if len(chosen):
                ok = int((toes["status"][chosen] == "ok").sum())
                group = {"seam": seam, "surface": surface, "band": band, "side": side, "toes": len(chosen), "ok": ok}
                groups.append(group | {name: _describe(toes[name][chosen]) for name in _SUMMARISED})
    return groups


def _describe(values: np.ndarray) -> dict[str, float | None] | None:
    values = np.sort(values[np.isfinite(values)])
    if not len(values):
        return None
    median, p95 = np.interp([0.5, 0.95], np.linspace(0, 1, len(values)), values)
    spread = values.std(ddof=1) if len(values) > 1 else math.nan
    figures = {"min": values[0], "mean": values.mean(), "median": median, "p95": p95, "max": values[-1], "std": spread}
    return {"count": len(values)} | {name: round(float(value), DECIMALS) for name, value in figures.items()}


def _status_notes(toes: Table, step: float) -> list[str]:
    """A toe that is not ok may be the worst one, so each kind is named with its place."""
    notes, total = [], len(toes["status"])
    if (rows := toes["status"] == "unresolved").any():
        notes.append(
            f"{rows.sum()} of {total} toes are sharper than this scan can show{_places(toes, rows, step)}. "
            "Their radius is an upper bound and their Kt a lower bound, so one of them may be the worst."
        )
    for status, reason in _UNSEEN.items():
        if (rows := toes["status"] == status).any():
            risk = "" if status == "no_weld" else " A worse toe may lie there."
            notes.append(f"Not measured: {rows.sum()} of {total} toes {reason}{_places(toes, rows, step)}.{risk}")
    if (rows := (toes["status"] == "ok") & np.isnan(toes["toe_radius_mm"]) & np.isnan(toes["kt"])).any():
        notes.append(
            f"{rows.sum()} of {total} toes have no concave radius, because the weld falls away from the plate"
            f"{_places(toes, rows, step)}. They are not ranked."
        )
    return notes


def _places(toes: Table, rows: np.ndarray, step: float) -> str:
    if not toes["position_mm"].any():
        return ""
    stretches = []
    for seam in sorted(set(toes["seam"][rows].tolist())):
        positions = np.sort(toes["position_mm"][rows & (toes["seam"] == seam)])
        prefix = f"seam {seam} " if toes["seam"].max() > 1 else ""
        for run in np.split(positions, np.flatnonzero(np.diff(positions) > 1.5 * step) + 1):
            stretches.append(prefix + (f"{run[0]:g}" if run[0] == run[-1] else f"{run[0]:g} to {run[-1]:g}"))
    more = f" and {len(stretches) - _LISTED_STRETCHES} more places" if len(stretches) > _LISTED_STRETCHES else ""
    return f" (at {', '.join(stretches[:_LISTED_STRETCHES])} mm{more})"
