"""A bead set between its two plates."""

from dataclasses import dataclass, replace

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.table import Table
from weldscan.simulate.specimen._bead import Flank, build_bead
from weldscan.simulate.specimen._curve import Piece

_FLUSH_MM = 0.1  # a butt's bead fades out below this height, so a table can pass from a cap to underfill
_UNDERFILL_EDGE = (np.radians(-20), 0.3)  # angle and radius with which the plate rolls into an underfill
_MELTED_EDGE = (np.radians(-15), 1.5)  # the same, where a lap weld has melted the upper plate's edge
_SMALLEST_SHARE = {"butt": 0.5, "fillet": 0.03, "lap": 0.03}  # of its width, that a bead tapers to at its ends


@dataclass(frozen=True)
class Plate:
    """A plate's surface, as a ray that leads away from the weld."""

    origin: np.ndarray
    arm: np.ndarray

    def at(self, distance: np.ndarray | float) -> np.ndarray:
        return self.origin + self.arm * distance


@dataclass(frozen=True, kw_only=True)
class Seat:
    """Where a bead lies, and what it is called."""

    left: Plate
    right: Plate
    joint: str
    seam: int = 1
    surface: str = "face"
    melted: bool = False
    """The left plate lies on the right one, and its edge is gone."""


@dataclass(frozen=True, kw_only=True)
class Weld:
    """Pairs are left, right."""

    seat: Seat
    pieces: list[Piece]
    flanks: tuple[Flank, Flank]
    toes: tuple[np.ndarray, np.ndarray]
    inflections: tuple[np.ndarray, np.ndarray]
    height: np.ndarray
    fullness: np.ndarray
    """1 for the bead as specified, falling to 0 where there is none."""


def lay_weld(
    seat: Seat, values: Table, growth: np.ndarray, toe: str, passes: int = 1, leg_difference: float = 0.0
) -> Weld:
    """`values` come from a Course. `growth` rises from 0 to 1 where the bead starts."""
    width, height, is_butt = values["width_mm"], values["height_mm"], seat.joint == "butt"
    legs = _legs(seat, width, values["wander_mm"] + leg_difference / 2)
    chord = (seat.right.at(legs[1]) - seat.left.at(legs[0])) / width
    left = _flank(values, "left", np.angle(-seat.left.arm / chord), toe)
    right = _flank(values, "right", -np.angle(seat.right.arm / chord), toe)
    if is_butt:
        left, right = (_rolled(flank, height < 0, *_UNDERFILL_EDGE) for flank in (left, right))
    if seat.melted:
        left = _rolled(left, np.full(len(width), True), *_MELTED_EDGE)
    bead = build_bead(left, right, width, height, passes)

    fullness = growth * np.minimum(np.abs(height) / _FLUSH_MM, 1) if is_butt else growth
    relief = fullness if is_butt else 1.0
    share = 1 - (1 - growth) * (1 - _SMALLEST_SHARE[seat.joint])
    toes = seat.left.at(legs[0] * share), seat.right.at(legs[1] * share)

    def place(point: np.ndarray) -> np.ndarray:
        return toes[0] + (toes[1] - toes[0]) / width * (point.real + 1j * relief * point.imag)

    return Weld(
        seat=seat,
        pieces=[piece.moved(place) for piece in bead.pieces],
        flanks=(left, right),
        toes=toes,
        inflections=(place(bead.inflections[0]), place(bead.inflections[1])),
        height=bead.height * relief * share,
        fullness=fullness,
    )


def _legs(seat: Seat, width: np.ndarray, shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distances along the plates, 2 * shift apart, that put the toes `width` from each other."""
    spread = seat.right.arm - seat.left.arm
    offset = (seat.right.at(shift) - seat.left.at(-shift)) / spread
    squared = (width / np.abs(spread)) ** 2 - offset.imag**2
    mean = np.sqrt(np.maximum(squared, 0)) - offset.real
    if (squared <= 0).any() or (mean <= np.abs(shift)).any():
        raise OptionError("the bead is too narrow to reach both plates. Raise --width or --root-width.")
    return mean - shift, mean + shift


def _flank(values: Table, side: str, tilt: np.ndarray, toe: str) -> Flank:
    angle = np.radians(values[f"angle_{side}_deg"])
    return Flank(tilt, angle, values[f"radius_{side}_mm"], values[f"undercut_{side}_mm"], toe)


def _rolled(flank: Flank, where: np.ndarray, angle: float, radius: float) -> Flank:
    """Make the toe convex."""
    return replace(
        flank,
        angle=np.where(where, angle, flank.angle),
        radius=np.where(where, radius, flank.radius),
        undercut=np.where(where, 0.0, flank.undercut),
    )
