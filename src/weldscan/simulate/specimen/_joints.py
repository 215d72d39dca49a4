"""The cross-section of each kind of joint, as a walk round the metal with the air on the left hand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.table import Table
from weldscan.simulate._options import SynthOptions
from weldscan.simulate.specimen._curve import Piece, arc, line, unit
from weldscan.simulate.specimen._weld import Plate, Seat, Weld, lay_weld

_EDGE_RADIUS_MM = 0.3  # no real edge is sharp, and no scanner would show it so
_EDGE_DETAIL = 3.0  # spacing on edges, as a multiple of that at the toes
_ATTACHMENT_SHARE = 0.7  # of `plate`, so that the base is plainly the longer plate
_KINK_MM = 1.0  # half the width of the flat under a butt that has no root bead

Stop = Weld | np.ndarray
"""A weld, or a corner of the specimen."""


@dataclass(frozen=True)
class Outline:
    pieces: list[Piece]
    welds: list[Weld]


@dataclass(frozen=True)
class Joint:
    """Builds the sections at a set of positions."""

    options: SynthOptions
    beads: Sequence[Table]
    """The values of each bead's Course there."""
    growth: np.ndarray
    widest: float

    def outline(self) -> Outline:
        builders = {"butt": self._butt, "pipe": self._butt, "fillet": self._fillet, "ring": self._fillet}
        builders |= {"tee": self._tee, "cruciform": self._cruciform, "lap": self._lap, "lap-full": self._lap}
        stops = builders[self.options.shape]()
        if self.options.is_closed:  # start and end in the middle of the last straight stretch
            middle = (_last(stops[-1]) + _first(stops[0])) / 2
            stops = [middle, *stops, middle]
        welds = [stop for stop in stops if isinstance(stop, Weld)]
        return Outline(_connect(stops), sorted(welds, key=lambda weld: (weld.seat.seam, weld.seat.surface)))

    def _butt(self) -> list[Stop]:
        half_angle, step = self._plate_angle / 2, 0.5j * self.beads[0]["misalignment_mm"]
        left, right = Plate(step, -unit(-half_angle)), Plate(-step, unit(half_angle))
        reach = self.widest / 2 + self.options.plate
        face: list[Stop] = [left.at(reach), self._weld(Seat(left=left, right=right, joint="butt")), right.at(reach)]
        if not self.options.is_closed:
            return face
        under_left = Plate(left.origin + 1j * left.arm * self.options.thicknesses[0], left.arm)
        under_right = Plate(right.origin - 1j * right.arm * self.options.thicknesses[1], right.arm)
        if self.options.root_width is None:
            taper = np.clip(2 * np.abs((under_left.origin - under_right.origin).imag), _KINK_MM, reach / 2)
            root: list[Stop] = [under_right.at(taper), under_left.at(taper)]
        else:
            seat = Seat(left=under_right, right=under_left, joint="butt", surface="root")
            root = [lay_weld(seat, self.beads[1], self.growth, self.options.toe)]
        return [*face, under_right.at(reach), *root, under_left.at(reach)]

    def _fillet(self) -> list[Stop]:
        web, base = self._ray(0, -unit(-self._plate_angle)), self._ray(0, 1)
        top, edge = web.at(self._web_reach), base.at(self._base_reach)
        face: list[Stop] = [top, self._weld(Seat(left=web, right=base, joint="fillet")), edge]
        if not self.options.is_closed:
            return face
        behind, down = -self._web_width, -1j * self.options.thicknesses[1]
        return [*face, edge + down, behind + web.arm * down.imag / web.arm.imag, top + behind]

    def _tee(self) -> list[Stop]:
        face = self._attachment(0, 1, first_seam=1)
        down = -1j * self.options.thicknesses[1]
        return [*face, _last(face[-1]) + down, _first(face[0]) + down] if self.options.closed else face

    def _cruciform(self) -> list[Stop]:
        return [*self._attachment(0, 1, first_seam=1), *self._attachment(-1j * self.options.thicknesses[1], -1, 3)]

    def _attachment(self, foot: complex, ahead: int, first_seam: int) -> list[Stop]:
        """A web with a fillet on either side, and the base plate's surface to both its edges."""
        arm, half = -ahead * unit(-self._plate_angle), ahead * self._web_width / 2
        near, far = self._ray(foot - half, arm), self._ray(foot + half, arm)
        before, after = self._ray(near.origin, -ahead), self._ray(far.origin, ahead)
        return [
            before.at(self._base_reach),
            self._weld(Seat(left=before, right=near, joint="fillet", seam=first_seam)),
            near.at(self._web_reach),
            far.at(self._web_reach),
            self._weld(Seat(left=far, right=after, joint="fillet", seam=first_seam + 1)),
            after.at(self._base_reach),
        ]

    def _lap(self) -> list[Stop]:
        upper, lower = self.options.thicknesses
        top, base = self._ray(1j * upper, -1), self._ray(0, 1)
        if self.options.shape == "lap-full":
            joint: list[Stop] = [self._weld(Seat(left=top, right=base, joint="lap", melted=True))]
        else:
            joint = [top.origin, self._weld(Seat(left=self._ray(0, 1j), right=base, joint="lap"))]
            if (_first(joint[1]).imag > upper - 2 * _EDGE_RADIUS_MM).any():
                raise OptionError("the weld reaches the upper plate's edge. Lower --width, or use --shape lap-full.")
        back, edge = top.at(self._base_reach), base.at(self._base_reach)
        if not self.options.closed:
            return [back, *joint, edge]
        heel = base.at(-self._base_reach / 2)
        return [back, *joint, edge, edge - 1j * lower, heel - 1j * lower, heel, back - 1j * upper]

    def _weld(self, seat: Seat) -> Weld:
        options, values = self.options, self.beads[seat.seam - 1]
        return lay_weld(seat, values, self.growth, options.toe, options.passes, options.leg_difference)

    def _ray(self, origin: complex | np.ndarray, arm: complex | np.ndarray) -> Plate:
        each = np.zeros(len(self.growth), complex)
        return Plate(each + origin, each + arm)

    @property
    def _plate_angle(self) -> np.ndarray:
        return np.radians(self.beads[0]["plate_angle_deg"])

    @property
    def _web_width(self) -> np.ndarray:
        return self.options.thicknesses[0] / np.sin(self._plate_angle)

    @property
    def _longest_leg(self) -> np.ndarray:
        steepest = np.maximum(self._plate_angle, np.pi - self._plate_angle) if self.options.shape != "lap-full" else 0
        return self.widest / (2 * np.cos(steepest / 2)) + abs(self.options.leg_difference) / 2 + 0 * self.growth

    @property
    def _base_reach(self) -> np.ndarray:
        return self._longest_leg + self.options.plate

    @property
    def _web_reach(self) -> np.ndarray:
        return self._longest_leg + _ATTACHMENT_SHARE * self.options.plate


def _first(stop: Stop) -> np.ndarray:
    return stop.toes[0] if isinstance(stop, Weld) else stop


def _last(stop: Stop) -> np.ndarray:
    return stop.toes[1] if isinstance(stop, Weld) else stop


def _connect(stops: list[Stop]) -> list[Piece]:
    """Join the stops with straight lines, and round the corners."""
    pieces, reached = [], _last(stops[0])
    for before, stop, after in zip(stops, stops[1:], stops[2:], strict=False):
        ahead = stop.pieces if isinstance(stop, Weld) else [_rounded(_last(before), stop, _first(after))]
        if (((ahead[0].start - reached) / (_first(stop) - _last(before))).real <= 0).any():
            raise OptionError("the plates are too short or too thin for this weld. Raise --plate or --thickness.")
        pieces += [line(reached, ahead[0].start), *ahead]
        reached = ahead[-1].end
    return [*pieces, line(reached, _first(stops[-1]))]


def _rounded(before: np.ndarray, corner: np.ndarray, after: np.ndarray) -> Piece:
    heading, turn = np.angle(corner - before), np.angle((after - corner) / (corner - before))
    start = corner - unit(heading) * _EDGE_RADIUS_MM * np.tan(np.abs(turn) / 2)
    return replace(arc(start, heading, _EDGE_RADIUS_MM, turn), detail=_EDGE_DETAIL, tracked=True)
