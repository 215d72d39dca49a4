"""The surface of one bead, from toe to toe.

It is built in the frame of its chord: the left toe at 0, the right one at the width. Each toe is a concave
curve tangent to its plate, and the cap is tangent to both, so the inflection points are those curves' ends.
"""

from dataclasses import dataclass, replace

import numpy as np

from weldscan._base.errors import OptionError
from weldscan.simulate.specimen._curve import Piece, arc, bend, line, shoulder, unit

_LIP_RADIUS_MM = 0.5  # where the plate rolls into an undercut
_STEEPEST_GROOVE = np.radians(45)  # a deeper undercut gets a straight wall
_STEEPEST_CAP = np.radians(75)  # limits the height under an overlap, whose tangents never meet
_LEAST_RISE_MM = 0.1  # of the cap above the toe arcs; with less its shoulder would be a sharp edge
_RISE_SHARES = (0.1, 0.5, 0.8)  # least, natural and greatest rise, of the way to where the flanks' tangents meet
_EASED_STRETCH = 2.0  # its curvature falls to an eighth at both ends
_STEP_STRETCH = 1.5
_FOOT_SHARE, _FOOT_RADII = (
    0.35,
    2.5,
)  # a stepped toe's gentle foot: its share of the turn, and its radius in least radii
_LANDING_MM = 0.15  # straight, between that foot and the sharp bend
_GROOVE_RADII = 1.5  # the way down into an undercut, for a toe that is no arc; its sharpest place is on the way up
_VALLEY_SLOPE = np.radians(25)
_VALLEY_RADIUS_MM = 0.3  # sharper than most toes, as real valleys are
_VALLEY_DEPTH_MM = 0.35


@dataclass(frozen=True)
class Flank:
    """One side of a bead, seen as if it were the left one. Angles in radians."""

    tilt: np.ndarray
    """Of the plate against the chord, on the way to the bead."""
    angle: np.ndarray
    """Negative where the surface rolls down from the plate, and the toe is convex."""
    radius: np.ndarray
    undercut: np.ndarray
    toe: str
    """One of TOES."""

    @property
    def heading(self) -> np.ndarray:
        return self.tilt + self.angle


@dataclass(frozen=True)
class Bead:
    pieces: list[Piece]
    inflections: tuple[np.ndarray, np.ndarray]
    height: np.ndarray


def build_bead(left: Flank, right: Flank, width: np.ndarray, height: np.ndarray, passes: int) -> Bead:
    """The height is moved to the nearest one that the flanks allow."""
    rising = _toe(left)
    falling = [piece.moved(lambda point: width - point.conj()).backwards() for piece in reversed(_toe(right))]
    start, end = rising[-1].end, falling[0].start
    sense = np.sign(left.heading)  # -1 where the face is hollow
    if (left.heading * right.heading <= 0).any():
        raise OptionError(
            "one flank rises above the line between the toes and the other stays below it. "
            "Give a fillet an --angle wholly above or wholly below 45 degrees, and a butt less --misalignment."
        )
    level = _level(start, end, sense, left.heading, right.heading, height)
    first = start + (level - start.imag) * (1 / np.tan(left.heading) + 1j)
    last = end + (level - end.imag) * (-1 / np.tan(right.heading) + 1j)
    crests = [first + (last - first) * (index + 0.5) / passes for index in range(passes)]
    valleys = [piece for index in range(passes - 1) for piece in _valley(crests[index], crests[index + 1])]
    cap = [shoulder(start, first, crests[0]), *valleys, shoulder(crests[-1], last, end)]
    return Bead([*rising, *cap, *falling], (start, end), level)


def _toe(flank: Flank) -> list[Piece]:
    """From the toe point to the inflection point."""
    point, descent, groove = np.zeros(len(flank.tilt), complex), np.zeros(len(flank.tilt)), []
    bottom_radius = flank.radius if flank.toe == "arc" else _GROOVE_RADII * flank.radius
    if flank.undercut.any():
        radii = _LIP_RADIUS_MM + bottom_radius
        descent = np.arccos(np.maximum(1 - flank.undercut / radii, np.cos(_STEEPEST_GROOVE)))
        wall = np.maximum(flank.undercut - radii * (1 - np.cos(_STEEPEST_GROOVE)), 0) / np.sin(_STEEPEST_GROOVE)
        lip = arc(point, flank.tilt, _LIP_RADIUS_MM, -descent)
        point = lip.end + wall * unit(flank.tilt - descent)
        groove = [replace(lip, detail=1), line(lip.end, point)]
    if flank.toe == "arc":
        rise = [arc(point, flank.tilt - descent, flank.radius, flank.angle + descent)]
    else:
        bottom = arc(point, flank.tilt - descent, bottom_radius, descent)
        rise = [*([bottom] if groove else []), *_uneven_rise(bottom.end, flank)]
    return [*groove, *(replace(piece, detail=1, tracked=piece is rise[-1]) for piece in rise)]


def _uneven_rise(start: np.ndarray, flank: Flank) -> list[Piece]:
    """From the plate's direction to the flank's, with the least radius at one point only."""
    if flank.toe == "eased":
        return [bend(start, flank.tilt, flank.radius, flank.angle, _EASED_STRETCH)]
    turn = _FOOT_SHARE * flank.angle
    foot = arc(start, flank.tilt, _FOOT_RADII * flank.radius, turn)
    landing = line(foot.end, foot.end + _LANDING_MM * unit(flank.tilt + turn))
    return [foot, landing, bend(landing.end, flank.tilt + turn, flank.radius, flank.angle - turn, _STEP_STRETCH)]


def _level(
    start: np.ndarray, end: np.ndarray, sense: np.ndarray, left: np.ndarray, right: np.ndarray, height: np.ndarray
) -> np.ndarray:
    """The height of the crest: above both arcs' ends, and below the crossing of the tangents there."""
    runs = [1 / np.tan(np.minimum(np.abs(heading), _STEEPEST_CAP)) for heading in (left, right)]
    ends = sense * start.imag, sense * end.imag
    floor = np.maximum(*ends)
    room = ((end - start).real + ends[0] * runs[0] + ends[1] * runs[1]) / (runs[0] + runs[1]) - floor
    if not (room > 0).all():
        raise OptionError("the toes leave no room for a cap. Raise --width or --angle, or lower --radius.")
    least, natural, greatest = (share * room for share in _RISE_SHARES)
    rise = np.where(np.isnan(height), natural, sense * height - floor)
    return sense * (floor + np.clip(rise, np.minimum(least, _LEAST_RISE_MM), greatest))


def _valley(start: np.ndarray, end: np.ndarray) -> list[Piece]:
    """Between two crests of equal height."""
    half = (end - start).real / 2
    slope = np.full(len(half), _VALLEY_SLOPE)
    radius = np.minimum(_VALLEY_RADIUS_MM, half / 2)
    depth = np.minimum(_VALLEY_DEPTH_MM, half * np.tan(slope) / 2)
    bottom = arc(start + half - radius * np.sin(slope) - 1j * depth, -slope, radius, 2 * slope)
    back = depth / np.tan(slope)
    return [
        shoulder(start, bottom.start - back + 1j * depth, bottom.start),
        replace(bottom, detail=1, tracked=True),
        shoulder(bottom.end, bottom.end + back + 1j * depth, end),
    ]
