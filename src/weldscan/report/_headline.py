"""What the report opens with: the critical toe, and the toes that could be worse than it."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan.report._quantities import KT, RADIUS, STATUS_MEANINGS, Quantity, main_quantities
from weldscan.report._tracks import Track, runs
from weldscan.seam import SIDES

_LISTED_STRETCHES = 6  # for each toe line; the charts show them all
_STATUS_NOTE = re.compile(r"Not measured: \d+ of \d+ toes|\d+ of \d+ toes are sharper than")


@dataclass(frozen=True)
class Finding:
    track: Track
    toe: dict[str, Any]
    value: str
    """Of what ranked the toe: its Kt or its radius."""
    figures: list[tuple[str, str]]
    """Label and value of the other main quantities."""


@dataclass(frozen=True)
class Doubt:
    """The stretches of one toe line that have one status."""

    track: Track
    side: str
    stretches: list[tuple[float, float]]
    more: int


def finding_of(tracks: list[Track]) -> Finding | None:
    for track in tracks:
        if track.critical and (toe := track.result.critical):
            texts = {each: at_worst(track, each) for each in main_quantities(track.is_butt)}
            value = texts.pop(KT if toe["ranked_by"] == "kt" else RADIUS)
            figures = [(each.label, text) for each, text in texts.items() if toe[each.column] is not None]
            return Finding(track, toe, value, figures)
    return None


def at_worst(track: Track, quantity: Quantity) -> str:
    """Its value at the track's worst toe."""
    return quantity.texts(track.result.toes, np.array([track.toes["row"][track.worst] if track.worst else -1]))[0]


def other_notes(notes: list[str]) -> list[str]:
    """Without those that only repeat the table of doubts."""
    return [note for note in notes if not _STATUS_NOTE.match(note)]


def doubts_of(tracks: list[Track]) -> dict[str, list[Doubt]]:
    """Where toes are not ok, by status."""
    doubts: dict[str, list[Doubt]] = {status: [] for status in STATUS_MEANINGS}
    for track in tracks:
        statuses, positions = track.column("status"), track.positions.round(3).tolist()
        for status, found in doubts.items():
            for side, name in enumerate(SIDES):
                if stretches := runs(statuses[:, side] == status, track.joined):
                    listed = [(positions[run.start], positions[run.stop - 1]) for run in stretches[:_LISTED_STRETCHES]]
                    found.append(Doubt(track, name, listed, len(stretches) - len(listed)))
    return {status: found for status, found in doubts.items() if found}
