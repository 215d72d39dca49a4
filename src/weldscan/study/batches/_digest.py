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
QUANTITIES = (
    *("kt", "toe_radius_mm", "flank_angle_deg", "height_mm", "width_mm", "undercut_mm", "leg_mm", "throat_mm", "kf"),
)
FLAW_COUNTS = {"pore": "pores_found", "spatter": "spatter_found", "crater": "craters_found"}
"""The column for each kind. A plain "spatter" is left to the manifests that have one."""
HIDDEN = ("gap", "obstructed")  # there is a toe, but the scan does not show it
_OF_WORST_TOE = (
    *("kt", "kt_u", "kt_in_range", "toe_radius_mm", "flank_angle_deg"),
    *("seam", "surface", "side", "position_mm", "status"),
)

SCAN_COLUMNS = (
    *("joint", *_OF_WORST_TOE, "kt_kind", "is_bound", "toes", *STATUSES),
    *("quality", "meets_requirement", "fatigue"),
    *("kf", "kf_u", "doubt", "doubted", *FLAW_COUNTS.values()),
)
BAND_COLUMNS = (
    *("band", "joint", "thickness_mm", "toes", *STATUSES, "is_bound"),
    *(f"{quantity}_{statistic}" for quantity in QUANTITIES for statistic in STATISTICS),
    *("doubt", "doubted", *FLAW_COUNTS.values()),
)


def most_trusted(doubts: np.ndarray, has_value: np.ndarray) -> np.ndarray:
    """The toes of one scan that count, as for its critical toe: the sound ones, else those of sure seams, else all."""
    for rows in (doubts == "", doubts != "seam"):
        if (rows & has_value if has_value.any() else rows).any():
            return rows
    return np.ones(len(doubts), bool)


def digest_of(result: Result) -> Digest:
    toes, summary = result.toes, result.summary
    worst, quality = result.critical or {}, summary.get("quality", {})
    counted = most_trusted(toes["doubt"], np.isfinite(np.fmax(toes["kt"], toes["toe_radius_mm"])))
    scan = _describe(toes, counted) | _flaw_counts(result, "") | {name: worst.get(name) for name in _OF_WORST_TOE}
    scan |= {name: (summary["highest_kf"] or {}).get(name) for name in ("kf", "kf_u")}
    scan |= {
        "hash": summary["input"]["hash"],
        "doubt": worst.get("doubt", scan["doubt"]),
        "kt_kind": None if worst.get("kt") is None else _kind_of_kt(summary, worst["joint"]),
        "quality": quality.get("headline"),
        "meets_requirement": quality.get("meets_requirement"),
        "fatigue": summary.get("fatigue", {}).get("headline"),
        "notes": list(summary["notes"]),
    }
    bands = sorted(set(toes["band"].tolist()), key=lambda band: float(band.partition(":")[0] or 0))
    rows = [_band_row(toes, counted, band) | _flaw_counts(result, band) for band in bands]
    return {"columns": list(toes), "scan": scan, "bands": rows}


def _kind_of_kt(summary: dict[str, Any], joint: str) -> str:
    settings = summary["settings"]
    return f"{settings['kt'] or (DEFAULT_FORMULA if joint == 'butt' else ELASTIC)}, {settings['load']}"


def _band_row(all_toes: Table, all_counted: np.ndarray, band: str) -> dict[str, Any]:
    inside = all_toes["band"] == band
    toes = {name: all_toes[name][inside] for name in ("status", "joint", "doubt", "thickness_mm", *QUANTITIES)}
    counted = all_counted[inside]
    row = {"band": band, "thickness_mm": _statistic(toes["thickness_mm"][counted], np.median)}
    for quantity in QUANTITIES:
        values = toes[quantity][counted]
        row |= {f"{quantity}_{name}": _statistic(values, function) for name, function in STATISTICS.items()}
    return row | _describe(toes, counted)


def _describe(toes: Table, counted: np.ndarray) -> dict[str, Any]:
    counts = {status: int(np.count_nonzero(toes["status"] == status)) for status in STATUSES}
    return {
        "joint": " and ".join(sorted(set(toes["joint"][counted].tolist()) - {""})),
        "toes": len(counted),
        **counts,
        # An unresolved toe is sharper than its figure, and a hidden one may be the worst of all.
        "is_bound": bool(np.isin(toes["status"][counted], ("unresolved", *HIDDEN)).any()),
        "doubt": " and ".join(sorted(set(toes["doubt"][counted].tolist()) - {""})),
        "doubted": int(np.count_nonzero(toes["doubt"] != "")),
    }


def _flaw_counts(result: Result, band: str) -> dict[str, int | None]:
    """None where the scan could not be searched for flaws."""
    flaws, is_searched = result.flaws, result.summary["flaws"]["smallest_visible_mm"] is not None
    low, high = map(float, band.split(":")) if band else (-np.inf, np.inf)
    kinds = flaws["kind"][(flaws["position_mm"] >= low) & (flaws["position_mm"] <= high)]
    return {column: int((kinds == kind).sum()) if is_searched else None for kind, column in FLAW_COUNTS.items()}


def _statistic(values: np.ndarray, function: Callable[[np.ndarray], Any]) -> float | None:
    known = values[np.isfinite(values)]
    return float(function(known)) if len(known) else None
