"""The index page of a batch."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from weldscan.report import NOT_MEASURED, fixed, render
from weldscan.study.batches._digest import FLAW_COUNTS

CARRIED_SHOWN = 12  # under each scan's name; the tables have them all


def index_html(summary: dict[str, Any], failed: dict[str, str]) -> str:
    measured = [record for record in summary["scans"] if record["result"] == "measured"]
    highest = max((record["kt"] or 0 for record in measured), default=0)
    with_kf = [record for record in measured if record["kf"] is not None and record["doubt"] != "seam"]
    rows = [
        record
        | {
            "cells": worst_toe_cells(record),
            "flaws": {kind: record[column] for kind, column in FLAW_COUNTS.items() if record[column]},
            "link": f"{quote(record['folder'], errors='replace')}/report.html",
            "bar_percent": 100 * max(record["kt"] - 1, 0) / (highest - 1) if record["kt"] and highest > 1 else 0,
        }
        for record in measured
    ]
    return render(
        "index.html",
        __package__,
        name=_title(summary),
        highest_kf=max(with_kf, key=lambda record: record["kf"], default=None),
        summary=summary,
        rows=rows,
        carried=summary["carried"][:CARRIED_SHOWN],
        failed=failed,
        verdicts=[row for row in rows if row["quality"] or row["fatigue"]],
    )


def _title(summary: dict[str, Any]) -> str:
    """After what was measured, since result folders are mostly named alike."""
    count = f"{summary['counts']['scans']:,} scan" + "s" * (summary["counts"]["scans"] > 1)
    if summary["manifest"]:
        return f"{count} of {Path(summary['manifest']).name}"
    try:
        shared = Path(os.path.commonpath([Path(record["path"]).resolve().parent for record in summary["scans"]]))
    except ValueError:  # on several drives
        return count
    return f"{count} in {'/'.join(shared.parts[1:][-2:])}" if shared.name else count


def worst_toe_cells(record: dict[str, Any]) -> list[str]:
    """Kt, radius, angle and place of a scan's worst toe, and its highest Kf, as the page and the terminal show them."""
    kt, radius = fixed(record["kt"]), fixed(record["toe_radius_mm"])
    if record["is_bound"] and record["kt"] is not None:
        kt = f"≥ {kt}"
    is_radius_bound = record["status"] == "unresolved" or (record["is_bound"] and record["kt"] is None)
    if is_radius_bound and record["toe_radius_mm"] is not None:
        radius = f"≤ {radius}"
    return [kt, radius, fixed(record["flank_angle_deg"], 1), _place(record), fixed(record["kf"])]


def _place(record: dict[str, Any]) -> str:
    if record["position_mm"] is None:
        return NOT_MEASURED
    seam = f"seam {record['seam']}, " if record["seam"] > 1 else ""
    root = " root" if record["surface"] == "root" else ""
    doubt = {"": "", "seam": " (may be no weld)"}.get(record["doubt"], f" ({record['doubt']})")
    return f"{seam}{record['position_mm']:g} mm, {record['side']}{root}{doubt}"
