"""Results in words, as fragments of the page. The templates escape every name."""

from typing import Any

from weldscan.assess import notes_beside_flaws, verdict_digest
from weldscan.report import NOTHING_MEASURED, fixed, flaws_sentence, headline_of, render, tracks_of
from weldscan.results import Result
from weldscan.study import worst_toe_cells

_TEMPLATES = "weldscan.ui"


def findings_html(result: Result) -> str:
    tracks = tracks_of(result)
    return render(
        "findings.html",
        _TEMPLATES,
        summary=result.summary,
        headline=headline_of(tracks),
        nothing_measured=NOTHING_MEASURED,
        verdicts=verdict_digest(result.summary),
        flaws=flaws_sentence(result.summary),
        notes=notes_beside_flaws(result.summary),
    )


def ranking_html(summary: dict[str, Any], numbers: dict[str, int]) -> str:
    """`numbers` gives the entry of each scan's path."""
    rows = [
        record
        | {
            "number": numbers[record["path"]],
            "cells": worst_toe_cells(record) if record["result"] == "measured" else [],
        }
        for record in summary["scans"]
    ]
    notes = [note for note in summary["notes"] if not note.startswith("The column ")]  # the manifest is our own
    return render("ranking.html", _TEMPLATES, summary=summary, rows=rows, notes=notes)


def stress_html(summary: dict[str, Any], address: str) -> str:
    return render("stress.html", _TEMPLATES, summary=summary, address=address)


def brief_of(summary: dict[str, Any]) -> str:
    """For the list of earlier results. It gives a number only where that needs no caution."""
    toe = summary["critical"]
    if any(seam["doubts"] for seam in summary["seams"]):
        return "may be no weld"
    if toe is None or toe["ranked_by"] != "kt" or toe["doubt"]:
        return "measured"
    return f"Kt {'≥ ' * toe['is_bound']}{fixed(toe['kt'])}"
