"""What the report opens with: the critical toe, and the toes that could be worse than it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan._columns import SIDES
from weldscan.report._quantities import KT, RADIUS, STATUS_MEANINGS, main_quantities
from weldscan.report._tracks import Track, runs

_LISTED_STRETCHES = 6  # for each toe line; the charts show them all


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
            row = np.array([track.toes["row"][track.critical]])
            texts = {each: each.texts(track.result.toes, row)[0] for each in main_quantities(track.is_butt)}
            value = texts.pop(KT if toe["ranked_by"] == "kt" else RADIUS)
            figures = [(each.label, text) for each, text in texts.items() if toe[each.column] is not None]
            return Finding(track, toe, value, figures)
    return None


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
