"""The index page of a batch."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from weldscan.report import NOT_MEASURED, fixed, render

CARRIED_SHOWN = 6  # more columns do not fit the page; the tables have them all


def index_html(folder: Path, summary: dict[str, Any], failed: dict[str, str]) -> str:
    measured = [record for record in summary["scans"] if record["result"] == "measured"]
    highest = max((record["kt"] or 0 for record in measured), default=0)
    rows = [
        record
        | {
            "cells": worst_toe_cells(record),
            "link": f"{quote(record['folder'], errors='replace')}/report.html",
            "bar_percent": 100 * max(record["kt"] - 1, 0) / (highest - 1) if record["kt"] and highest > 1 else 0,
        }
        for record in measured
    ]
    return render(
        "index.html",
        __package__,
        name=folder.resolve().name,
        summary=summary,
        rows=rows,
        carried=summary["carried"][:CARRIED_SHOWN],
        failed=failed,
        verdicts=[row for row in rows if row["quality"] or row["fatigue"]],
    )


def worst_toe_cells(record: dict[str, Any]) -> list[str]:
    """Kt, radius, angle and place of a scan's worst toe, as the page and the terminal show them."""
    kt, radius = fixed(record["kt"]), fixed(record["toe_radius_mm"])
    if record["is_bound"] and record["kt"] is not None:
        kt = f"≥ {kt}"
    is_radius_bound = record["status"] == "unresolved" or (record["is_bound"] and record["kt"] is None)
    if is_radius_bound and record["toe_radius_mm"] is not None:
        radius = f"≤ {radius}"
    return [kt, radius, fixed(record["flank_angle_deg"], 1), _place(record)]


def _place(record: dict[str, Any]) -> str:
    if record["position_mm"] is None:
        return NOT_MEASURED
    seam = f"seam {record['seam']}, " if record["seam"] > 1 else ""
    root = " root" if record["surface"] == "root" else ""
    return f"{seam}{record['position_mm']:g} mm, {record['side']}{root}"
