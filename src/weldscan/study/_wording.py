"""The notes of batches and analyses."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

_PARTICULARS = re.compile(r"\(.*?\)|[-+\d.,%]+|\b(is|are|has|have)\b|s\b|\s")  # places, figures and plurals


def listing(names: Sequence[str], plural: str, most: int = 4) -> str:
    """All of a few names, or the count and the first of many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{len(names)} {plural} ({shown}, ...)"


def ranking_notes(ranking: Sequence[dict[str, Any]]) -> list[str]:
    """What the ranking cannot show."""
    measured = [record for record in ranking if record["result"] == "measured"]
    no_kt = [record for record in measured if record["rank"] and record["kt"] is None]
    groups = {
        "Ranked by Kf, after any that have a Kt": [r["scan"] for r in no_kt if r["kf"] is not None],
        "Ranked by radius, after any that have a Kt or Kf": [r["scan"] for r in no_kt if r["kf"] is None],
        "Ranked last, since they may show no weld": [
            r["scan"] + (f" (Kt {r['kt']:.2f})" if r["kt"] else "")
            for r in measured
            if r["rank"] and r["doubt"] == "seam"
        ],
        "Not ranked, since no toe has a radius": [record["scan"] for record in measured if not record["rank"]],
    }
    notes = [f"{finding}: {listing(scans, 'scans')}." for finding, scans in groups.items() if scans]
    kinds = {record["kt_kind"] for record in measured if record["kt"] is not None}
    if len(kinds) > 1:
        notes.append(f"The ranking mixes kinds of Kt that are not directly comparable: {'; '.join(sorted(kinds))}.")
    return notes


def pooled_notes(ranking: Sequence[dict[str, Any]]) -> list[str]:
    """The scans' own notes, each kind once. Nobody opens every report to find a warning about units."""
    kinds: dict[str, dict[str, str]] = defaultdict(dict)
    for record in ranking:
        for note in record["notes"]:
            kinds[_PARTICULARS.sub("", note)].setdefault(record["scan"], note)
    notes = []
    for by_scan in kinds.values():
        (scan, note), count = next(iter(by_scan.items())), len(by_scan)
        notes.append(f"{scan}: {note}" if count == 1 else f"{count} scans, such as {scan}: {note}")
    return notes
