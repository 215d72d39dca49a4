"""Search one sketch for welds, from the places where it bends most."""

from dataclasses import dataclass, field

import numpy as np

from weldscan._compiled.vector import dots, units
from weldscan.seam._names import BUTT
from weldscan.seam._seam import typical
from weldscan.seam.follow._trace import Trace, trace_weld
from weldscan.seam.follow._trace_to_seam import seam_of_trace, with_root
from weldscan.seam.judge._air_side import Air, upright
from weldscan.seam.judge._candidate import Candidate, judged
from weldscan.seam.judge._rivals import near
from weldscan.seam.recognise._joint_shape import ANY_JOINT
from weldscan.seam.recognise._probe import Sought, probe
from weldscan.seam.survey._seeds import Seeds, find_seeds
from weldscan.seam.survey._sketch import Sketch

_MOST_MISSES = {2: 300, 1: 40}  # seeds tried in vain before the search for two toes, or for one, stops
_FALSE_TRAILS, _POINTS_PER_TRAIL = (12, 40), 5000  # and traces that led to no sound weld; more in a larger scan
_LESSER_SEED = 0.2  # of the bend at a weld already found; fainter places are not tried,
_CLEAR_BEND = 0.1  # nor those that bend less than this and than twice the scan's usual
_SQUARE_SLANT = 0.1  # a refused trace that cut this squarely, such as an edge, is not tried again
_IN_THE_SURFACE = 0.9  # cosine to the normal; a weld cannot run in a direction nearer to it
_FEWEST_STATIONS = 3
_ON_IT_WIDTHS = 0.3


@dataclass
class Search:
    sketch: Sketch
    joint: int
    axis: np.ndarray | None
    air: Air
    candidates: list[Candidate] = field(default_factory=list)
    """Sound, doubted and refused."""
    is_cut_short: bool = False

    def run(self) -> "Search":
        seeds = find_seeds(self.sketch)
        self._sweep(seeds, 2)
        is_unsettled = any(found.verdict.may_be_half_seen for found in self.candidates)
        if self.joint in (ANY_JOINT, BUTT) and (is_unsettled or not any(found.is_sound for found in self.candidates)):
            self._sweep(seeds, 1)
        return self

    def _sweep(self, seeds: Seeds, toes: int) -> None:
        """Look for welds that show this many toes."""
        is_open, misses, false_trails = np.ones(len(seeds.points), bool), 0, 0
        for known in self.candidates:
            if known.is_settled:
                self._close(is_open, seeds, known.seam.surfaces)
        most_trails = np.clip(self.sketch.counts.sum() / _POINTS_PER_TRAIL, *_FALSE_TRAILS)
        while is_open.any() and misses < _MOST_MISSES[toes] and false_trails < most_trails:
            index = int(is_open.argmax())
            offsets = seeds.points - seeds.points[index]
            is_open &= dots(offsets, offsets) > (1 + 2 * self.sketch.block) ** 2
            trace = self._trace_from(seeds, index, toes)
            found = self._heard(trace, toes) if trace else None
            if found and found.is_sound:
                is_open &= seeds.bends > max(_LESSER_SEED * seeds.bends[index], min(2 * seeds.usual_bend, _CLEAR_BEND))
            else:
                misses, false_trails = misses + 1, false_trails + bool(found)
            if found and not found.verdict.refusals:
                self._close(is_open, seeds, found.seam.surfaces)
            elif trace and typical(trace.stations["slant"]) < _SQUARE_SLANT:
                self._close(is_open, seeds, (trace.stations,))
        self.is_cut_short |= bool(is_open.any()) and toes == 2

    def _close(self, is_open: np.ndarray, seeds: Seeds, surfaces: tuple[np.ndarray, ...]) -> None:
        for stations in surfaces:
            is_open[is_open] = ~near(seeds.points[is_open], stations, 0.5, 2 * self.sketch.block)

    def _trace_from(self, seeds: Seeds, index: int, toes: int) -> Trace | None:
        point, normal, direction = seeds.points[index], seeds.normals[index], seeds.directions[index]
        # On a small pipe the wall can bend more than the weld does, and then the other direction is the weld's.
        for tangent in (direction, units(np.cross(direction, normal))) if self.axis is None else (self.axis,):
            if abs(tangent @ normal) > _IN_THE_SURFACE:
                continue
            seed = probe(self.sketch, np.array([point, tangent, normal]), Sought(self.joint, toes=toes)).station
            if seed is None or any(_was_heard(seed, found) for found in self.candidates):
                continue
            trace = trace_weld(self.sketch, seed, tangent, toes, self.axis is not None)
            if len(trace.stations) >= (2 if all(trace.is_cut) else _FEWEST_STATIONS):
                return trace
        return None

    def _heard(self, trace: Trace, toes: int) -> Candidate | None:
        if not (seam := seam_of_trace(self.sketch, trace, toes, self.axis)):
            return None
        found = judged(upright(seam, self.air))
        if not found.verdict.refusals and (whole := with_root(self.sketch, found.seam, self.axis)) is not found.seam:
            found = judged(whole)
        self.candidates.append(found)
        return found


def _was_heard(seed: np.ndarray, found: Candidate) -> bool:
    """Whether a seed lies on a sound weld, or is the same reading as a doubted one, which gets no second hearing."""
    is_known = found.is_sound or (found.is_settled and found.is_as_wide(seed["width"][0]))
    return is_known and any(near(seed["centre"], stations, _ON_IT_WIDTHS, 0.0)[0] for stations in found.seam.surfaces)
