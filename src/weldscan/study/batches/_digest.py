"""What a batch keeps of each scan: its worst toe, and statistics per band."""

from collections.abc import Callable
from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.geometry import STATUSES
from weldscan.results import Result
from weldscan.stress import DEFAULT_FORMULA, ELASTIC
from weldscan.study.batches._job import Digest

STATISTICS: dict[str, Callable[[np.ndarray], Any]] = {
    "max": np.max,
    "min": np.min,
    "mean": np.mean,
    "p95": lambda values: np.percentile(values, 95),
}
QUANTITIES = ("kt", "toe_radius_mm", "flank_angle_deg", "height_mm", "width_mm", "undercut_mm", "leg_mm", "throat_mm")
HIDDEN = ("gap", "obstructed")  # there is a toe, but the scan does not show it
_OF_WORST_TOE = (
    *("kt", "kt_u", "kt_in_range", "toe_radius_mm", "flank_angle_deg"),
    *("seam", "surface", "side", "position_mm", "status"),
)

SCAN_COLUMNS = (
    *("joint", *_OF_WORST_TOE, "kt_kind", "is_bound", "toes", *STATUSES),
    *("quality", "meets_requirement", "fatigue"),
)
BAND_COLUMNS = (
    *("band", "joint", "thickness_mm", "toes", *STATUSES, "is_bound"),
    *(f"{quantity}_{statistic}" for quantity in QUANTITIES for statistic in STATISTICS),
)


def digest_of(result: Result) -> Digest:
    toes, summary = result.toes, result.summary
    worst, quality = result.critical or {}, summary.get("quality", {})
    scan = _describe(toes) | {name: worst.get(name) for name in _OF_WORST_TOE}
    scan |= {
        "kt_kind": None if worst.get("kt") is None else _kind_of_kt(summary, worst["joint"]),
        "quality": quality.get("headline"),
        "meets_requirement": quality.get("meets_requirement"),
        "fatigue": summary.get("fatigue", {}).get("headline"),
        "notes": list(summary["notes"]),
    }
    bands = sorted(set(toes["band"].tolist()), key=lambda band: float(band.partition(":")[0] or 0))
    return {"columns": list(toes), "scan": scan, "bands": [_band_row(toes, band) for band in bands]}


def _kind_of_kt(summary: dict[str, Any], joint: str) -> str:
    settings = summary["settings"]
    return f"{settings['kt'] or (DEFAULT_FORMULA if joint == 'butt' else ELASTIC)}, {settings['load']}"


def _band_row(all_toes: Table, band: str) -> dict[str, Any]:
    inside = all_toes["band"] == band
    toes = {name: all_toes[name][inside] for name in ("status", "joint", "thickness_mm", *QUANTITIES)}
    row = {"band": band, "thickness_mm": _statistic(toes["thickness_mm"], np.median)} | _describe(toes)
    for quantity in QUANTITIES:
        row |= {f"{quantity}_{name}": _statistic(toes[quantity], function) for name, function in STATISTICS.items()}
    return row


def _describe(toes: Table) -> dict[str, Any]:
    counts = {status: int(np.count_nonzero(toes["status"] == status)) for status in STATUSES}
    # An unresolved toe is sharper than its figure, and a hidden one may be the worst of all.
    is_bound = any(counts[status] for status in ("unresolved", *HIDDEN))
    joints = " and ".join(sorted(set(toes["joint"].tolist()) - {""}))
    return {"joint": joints, "toes": len(toes["status"]), **counts, "is_bound": is_bound}


def _statistic(values: np.ndarray, function: Callable[[np.ndarray], Any]) -> float | None:
    known = values[np.isfinite(values)]
    return float(function(known)) if len(known) else None
