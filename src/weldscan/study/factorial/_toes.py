"""Which rows of a table of toes count, and what must be said about those that are not sound."""

import contextlib
import math
from collections import defaultdict

import numpy as np

from weldscan._base.sheet import Sheet, name_key
from weldscan.study._wording import listing
from weldscan.study.batches._digest import HIDDEN, most_trusted
from weldscan.study.factorial._table import SPECIMEN_COLUMNS


def counted_rows(sheet: Sheet, has_value: np.ndarray, notes: list[str]) -> np.ndarray:
    """Doubted toes count only in a scan that has no better ones, as for its critical toe."""
    counted = np.ones(len(sheet.rows), bool)
    if not (sheet.find("doubt") and sheet.find("scan") and sheet.find("status", "doubted")):
        return counted
    doubts, scans = np.array(sheet.columns[sheet.require("doubt")], str), defaultdict(list)
    for row, scan in enumerate(sheet.columns[sheet.require("scan")]):
        scans[scan].append(row)
    if not sheet.find("doubted"):  # a batch's bands and scans have left them out already
        for rows in scans.values():
            counted[rows] = most_trusted(doubts[rows], has_value[rows])
    rests = counted & has_value & (doubts != "")
    thinned = ~counted | (_has_status(sheet, "doubted") & ~rests)
    for flags, finding in (
        (thinned, "Toes at junctions, ends and outliers, or on seams that may be no weld, were left out in"),
        (rests, "Only doubted toes were measured, so check the reports of"),
    ):
        if affected := [scan for scan, rows in scans.items() if flags[rows].any()]:
            notes.append(f"{finding} {listing(affected, 'scans')}.")
    return counted


def status_notes(sheet: Sheet, response: str, numbers: np.ndarray, kept: list[list[int]]) -> list[str]:
    """Says which values rest on toes that are not ok."""

    def having(flags: np.ndarray) -> str:
        return listing([label_of(sheet, rows[0]) for rows in kept if flags[rows].any()], f"of {len(kept)} observations")

    notes = []
    bound = "an upper" if is_radius(response) else "a lower" if name_key(response).startswith("kt") else ""
    if bound and (affected := having(_has_status(sheet, "unresolved"))):
        notes.append(
            f"Some toes were too sharp for the scan to resolve, so {response} is only {bound} bound in {affected}. "
            "Those settings may be worse than they look; Kf, as in --response kf, is no bound there."
        )
    unseen = np.any([~np.isfinite(numbers), *(_has_status(sheet, status) for status in (*HIDDEN, "no_weld"))], axis=0)
    if affected := having(unseen):
        notes.append(f"Some toes were hidden, absent or gave no value, so only the others count in {affected}.")
    return notes


def _has_status(sheet: Sheet, status: str) -> np.ndarray:
    """For each row: is it such a toe or, in a table of bands or scans, does it count any?"""
    if name := sheet.find(status):
        return np.array([number_in(sheet, name, cell) > 0 for cell in sheet.columns[name]])
    if name := sheet.find("status"):
        return np.array(sheet.columns[name], dtype=object) == status
    return np.zeros(len(sheet.rows), bool)


def label_of(sheet: Sheet, row: int) -> str:
    parts = [sheet.columns[name][row] for name in (sheet.find(*SPECIMEN_COLUMNS), sheet.find("band")) if name]
    return " ".join(filter(None, parts)) or f"row {sheet.rows[row]}"


def number_in(sheet: Sheet, name: str, cell: str) -> float:
    with contextlib.suppress(ValueError):
        return sheet.parse_number(cell, sheet.units[name])
    return math.nan


def is_radius(response: str) -> bool:
    """Unlike Kt and the imperfections, a toe radius is worst where it is smallest."""
    return name_key(response).startswith("toe_radius")
