"""Where toes are not ok, and so could be worse than the headline."""

import re
from dataclasses import dataclass

from weldscan.report._quantities import STATUS_MEANINGS
from weldscan.report._tracks import Track, runs
from weldscan.seam import SIDES

_LISTED_STRETCHES = 6  # for each toe line; the charts show them all
_SAID_ELSEWHERE = re.compile(r"Not measured: \d+ of \d+ toes|\d+ of \d+ toes (is|are) sharper than")


@dataclass(frozen=True)
class Stretches:
    """Those of one toe line that have one status."""

    track: Track
    side: int
    listed: list[tuple[float, float]]
    more: int


def other_notes(notes: list[str]) -> list[str]:
    """Without those that only repeat the table of stretches."""
    return [note for note in notes if not _SAID_ELSEWHERE.match(note)]


def unmeasured_of(tracks: list[Track]) -> dict[str, list[Stretches]]:
    """By status."""
    unmeasured: dict[str, list[Stretches]] = {status: [] for status in STATUS_MEANINGS}
    for track in tracks:
        statuses, positions = track.column("status"), track.positions.round(3).tolist()
        for status, found in unmeasured.items():
            for side in range(len(SIDES)):
                if stretches := runs(statuses[:, side] == status, track.joined):
                    listed = [(positions[run.start], positions[run.stop - 1]) for run in stretches[:_LISTED_STRETCHES]]
                    found.append(Stretches(track, side, listed, len(stretches) - len(listed)))
    return {status: found for status, found in unmeasured.items() if found}
