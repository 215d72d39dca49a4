"""Turn a scan's cuts into bodies, in parallel. A face and its root are one body."""

import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from weldscan._base.table import Table
from weldscan._compiled.threads import in_parallel, spans
from weldscan.geometry import Section, Sections
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane._joints import Root, butt_body, fillet_body
from weldscan.stress.plane._plates import butt_plates, fillet_plates, loading_by_seam
from weldscan.stress.plane.solver._solve import Side
from weldscan.stress.plane.surface._edges import SEEN, Surface

_CUTS_PER_TASK = 12

Shape = TypeVar("Shape", bound=Surface)
Reading = TypeVar("Reading")


@dataclass(frozen=True)
class Part(Generic[Shape]):
    """One section's share of a body."""

    index: int
    section: Section
    surface: Shape
    """In the section's frame, or its mirror image."""
    side: Side
    """The same points, as they lie in the body."""
    is_below: bool


@dataclass(frozen=True)
class Body(Generic[Shape]):
    sides: list[Side]
    thickness: float
    """Of the plate whose stress is nominal."""
    parts: list[Part[Shape]]
    underside: str
    """Scanned, flush or mirror; or lost, for a weld on the other face that could not be used."""


@dataclass(frozen=True)
class Solved(Generic[Reading]):
    readings: dict[int, Reading]
    """By section index, as are the other two."""
    undersides: dict[int, str]
    failures: dict[int, str]


Reader = Callable[[list[Body[Shape]]], list[list[Reading] | Unsolvable]]
"""Gives for each of some bodies one reading for each part, or why it has none."""


class Bodies(Generic[Shape]):
    """The bodies of a scan, each built on the surfaces that `surface_of` gives."""

    def __init__(self, sections: Sections, toes: Table, options: StressOptions, surface_of: Callable[[Section], Shape]):
        self._sections, self._options, self._surface_of = sections, options, surface_of
        self._thickness, self._loading = toes["thickness_mm"], loading_by_seam(sections, options.loaded_plate)
        # Building is mostly Python. Two threads at it would only slow each other, so one builds while others solve.
        self._building = threading.Lock()

    def solve(self, wanted: np.ndarray, read: Reader[Shape, Reading]) -> Solved[Reading]:
        """Apply `read` to the bodies of the sections at the wanted indexes."""
        by_cut = defaultdict(list)
        for index, cut in zip(
            wanted.tolist(), self._sections.records[["seam", "number"]][wanted].tolist(), strict=True
        ):
            by_cut[cut].append(index)
        cuts = list(by_cut.values())
        whole: Solved[Reading] = Solved({}, {}, {})
        for some in in_parallel(lambda span: self._solve(cuts[slice(*span)], read), spans(len(cuts), _CUTS_PER_TASK)):
            whole.readings.update(some.readings)
            whole.undersides.update(some.undersides)
            whole.failures.update(some.failures)
        return whole

    def part(self, index: int) -> tuple[Body[Shape], Part[Shape]]:
        """The body that holds one section, and its share of it. Raises Unsolvable."""
        records, failures = self._sections.records, dict[int, str]()
        is_same = (records["seam"] == records["seam"][index]) & (records["number"] == records["number"][index])
        body = self._body(np.flatnonzero(is_same).tolist(), failures)
        for part in body.parts if body else ():
            if body and part.index == index:
                return body, part
        raise Unsolvable(failures.get(index, "none of its toes was seen"))

    def _solve(self, cuts: list[list[int]], read: Reader[Shape, Reading]) -> Solved[Reading]:
        solved: Solved[Reading] = Solved({}, {}, {})
        with self._building:
            bodies = [body for indexes in cuts if (body := self._body(indexes, solved.failures))]
        for body, readings in zip(bodies, read(bodies), strict=True):
            if isinstance(readings, Unsolvable):
                solved.failures.update({part.index: str(readings) for part in body.parts})
                continue
            for part, reading in zip(body.parts, readings, strict=True):
                solved.readings[part.index], solved.undersides[part.index] = reading, body.underside
        return solved

    def _body(self, indexes: list[int], failures: dict[int, str]) -> Body[Shape] | None:
        """If only one of face and root can be used, it makes the body alone."""
        usable, welds = [], 0
        for index in indexes:
            section = self._sections[index]
            welds += any(toe.status != "no_weld" for toe in section._toes)
            try:
                if any(toe.status in SEEN for toe in section._toes):
                    usable.append((index, section, self._surface_of(section)))
            except Unsolvable as error:
                failures[index] = str(error)
        try:
            body = self._closed(usable) if usable else None
        except Unsolvable as error:
            failures.update({index: str(error) for index, _, _ in usable})
            return None
        return replace(body, underside="lost") if body and welds > len(usable) else body

    def _closed(self, usable: list[tuple[int, Section, Shape]]) -> Body[Shape]:
        _, section, face = usable[0]
        thickness, underside = float(self._thickness[section._toes[0].row]), self._options.underside
        if not thickness > 0:
            raise Unsolvable("the thickness is not known (give --thickness)")
        if section.joint != "butt":
            surfaces = [face := face.mirrored() if self._loading[section.seam].side == "right" else face]
            thickness, attachment = fillet_plates(face, thickness, self._options.attachment_thickness)
            sides = fillet_body(face, section.joint == "lap", thickness, attachment, underside)
        elif len(usable) > 1:
            root, offset = _root_under(section, face, *usable[1][1:])
            surfaces, underside = [face, root], "scanned"
            sides = butt_body(face, Root(root, offset), butt_plates(face, thickness), underside)
        else:
            if all(toe.plate_thickness > 0 for toe in section._toes):
                underside = "scanned"
            surfaces, sides = [face], butt_body(face, None, butt_plates(face, thickness), underside)
        read = [side for side in sides if side.is_read]
        parts = [
            Part(index, section, surface, side, is_below=side is not read[0])
            for (index, section, _), surface, side in zip(usable, surfaces, read, strict=False)
        ]
        return Body(sides, thickness, parts, underside)


def _root_under(section: Section, face: Surface, root_section: Section, root: Shape) -> tuple[Shape, float]:
    """The root as the body needs it, and its offset."""
    middle = root_section.to_scan(np.array([root.middle.real, root.middle.imag])) - section.origin
    from_face = complex(middle @ section.across, middle @ section.up) - face.middle
    along = face.left.direction + face.right.direction
    offset = (from_face / along * abs(along)).real
    return root.mirrored() if root_section.across @ section.across > 0 else root, offset
