"""A seam that has been heard, with the evidence and the verdict."""

from dataclasses import replace
from typing import NamedTuple

from weldscan.seam._seam import Seam, place_text
from weldscan.seam.judge._doubts import Verdict, decide
from weldscan.seam.judge._evidence import Evidence, gather

_SAME_WIDTH = 0.2


class Candidate(NamedTuple):
    seam: Seam
    evidence: Evidence
    verdict: Verdict

    @property
    def is_sound(self) -> bool:
        return not (self.verdict.refusals or self.verdict.doubts)

    @property
    def is_settled(self) -> bool:
        """Whether it has two true plates, so that no other reading of that surface is worth seeking."""
        return all(self.evidence.plates) and not (self.verdict.refusals or self.verdict.may_be_half_seen)

    def is_as_wide(self, width: float) -> bool:
        return abs(width / self.evidence.width - 1) < _SAME_WIDTH

    def text(self) -> str:
        """What was seen, and where."""
        length = f"{self.evidence.length:.0f} mm long and " if self.evidence.length > 0 else ""
        place = place_text(self.seam.face["centre"][len(self.seam.face) // 2])
        return f"shape {length}{self.evidence.width:.1f} mm wide, near ({place})"


def judged(seam: Seam) -> Candidate:
    evidence = gather(seam)
    verdict = decide(evidence)
    sentences = tuple(f"{doubt[0].upper()}{doubt[1:]}." for doubt in verdict.doubts)
    return Candidate(replace(seam, doubts=sentences), evidence, verdict)
