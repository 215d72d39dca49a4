"""The content of summary.json: counts, statistics and the critical toe."""

import datetime
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from weldscan._base.table import DECIMALS, Findings, Table
from weldscan._version import __version__
from weldscan.geometry import STATUSES
from weldscan.results._labels import labels_of
from weldscan.results._notes import doubt_notes, status_notes
from weldscan.results._saving import FORMAT_VERSION
from weldscan.results._worst_toe import critical_toe, highest_kf
from weldscan.scan import Scan
from weldscan.seam import SIDES

_SUMMARISED = (
    "toe_radius_mm",
    "flank_angle_deg",
    "height_mm",
    "width_mm",
    "undercut_mm",
    "leg_mm",
    "throat_mm",
    "kt",
    "kf",
)


def summarise(scan: Scan, settings: dict[str, Any], toes: Table, findings: Sequence[Findings]) -> dict[str, Any]:
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "input": {"name": scan.name, "kind": scan.kind, **scan.source},
        "settings": settings,
        "date": datetime.date.today().isoformat(),
        "labels": labels_of(settings),
        "critical": critical_toe(toes),
        "highest_kf": highest_kf(toes),
        "counts": {status: int((toes["status"] == status).sum()) for status in STATUSES},
    }
    for found in findings:
        summary |= found.summary
    notes = [
        *doubt_notes(toes, summary["seams"], settings["step"]),
        *status_notes(toes, settings["step"]),
        *scan.notes,
        *(note for found in findings for note in found.notes),
    ]
    return _plain(
        summary | {"statistics": _statistics(toes, summary["stress"].get("loaded_sides", [])), "notes": notes}
    )


def _plain(value: Any) -> Any:
    """As it will be after a round trip through JSON, with None for NaN."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _statistics(toes: Table, loaded_sides: list[dict[str, Any]]) -> list[dict[str, Any]]:
    groups, loaded = [], {entry["seam"]: entry["side"] for entry in loaded_sides}
    keys = zip(toes["seam"].tolist(), toes["surface"].tolist(), toes["band"].tolist(), strict=True)
    for seam, surface, band in dict.fromkeys(keys):
        rows = np.flatnonzero((toes["seam"] == seam) & (toes["surface"] == surface) & (toes["band"] == band))
        for side in ("both", *SIDES):
            chosen = rows if side == "both" else rows[toes["side"][rows] == side]
            if len(chosen):
                ok = int((toes["status"][chosen] == "ok").sum())
                group = {"seam": seam, "surface": surface, "band": band, "side": side, "toes": len(chosen), "ok": ok}
                group["loaded"] = side == loaded[seam] if seam in loaded and side != "both" else None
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
