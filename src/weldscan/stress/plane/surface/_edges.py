"""A surface without noise, and the two sides of the weld that it runs between."""

from cmath import isfinite, nan
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from weldscan.geometry import Section, Toe
from weldscan.stress.plane._curves import Unsolvable, as_complex, mirror, nearest

SEEN = ("ok", "unresolved")
"""The statuses of a toe that has a stress."""

ONE_TOE = "only one toe is in view, and the stress depends on the whole weld"
TOO_COARSE = "the scan of its cap is too coarse, noisy or incomplete"

Points = TypeVar("Points", complex, np.ndarray)
Stretches = tuple[tuple[int, int], tuple[int, int]]

_NO_POINTS = np.empty(0, complex)
_LEAST_GROOVE_MM = 0.03
_ON_PLATE_NOISES = 4.0
_LONGEST_GAP = 0.4  # of the weld's width; beyond that the cap would be a guess
_WIDEST_FILTER = 1 / 8  # of the weld's width; more would flatten the bead
# Times the squared share of the weld's width. Sized on the worst errors of simulated poor scans.
_FILTER_U = 3.0
_GAP_U = 0.2


@dataclass(frozen=True)
class Edge:
    """One side of a weld. Points and directions are in the surface's frame."""

    toe: Toe
    origin: complex
    """On the plate line."""
    direction: complex
    """Along the plate line, from left to right."""
    start: complex
    """The toe point, or for a hidden toe where the points leave the plate."""
    inflection: complex
    """NaN where the toe has no concave part."""
    flank: complex
    outline: np.ndarray = field(default_factory=lambda: _NO_POINTS)
    """The fitted toe, from the plate to past the inflection. Only Kt uses it."""
    bound: float = nan
    """The radius to fill the toe to, where it may be sharper than the scan can prove; else NaN."""

    @property
    def is_seen(self) -> bool:
        return self.toe.status in SEEN and isfinite(self.toe.point[0])

    @property
    def top(self) -> complex:
        """Where the toe ends and the cap begins."""
        return self.inflection if isfinite(self.inflection) else self.start

    def on_plate(self, points: Points) -> Points:
        """Points in the frame whose x axis is the plate line."""
        return (points - self.origin) * self.direction.conjugate()

    def off_plate(self, points: Points) -> Points:
        return self.origin + points * self.direction

    def mirrored(self) -> "Edge":
        origin, start, inflection = (-point.conjugate() for point in (self.origin, self.start, self.inflection))
        direction, flank = self.direction.conjugate(), self.flank.conjugate()
        return Edge(self.toe, origin, direction, start, inflection, flank, mirror(self.outline), self.bound)


@dataclass(frozen=True)
class Surface:
    """Work on a right toe is done on the left toe of the mirror image."""

    curve: np.ndarray
    """From the left plate line to the right one."""
    left: Edge
    right: Edge
    cap_u: float
    """Relative standard uncertainty of the stress, from how far the cap had to be smoothed and bridged."""
    is_mirrored: bool = False
    stretches: Stretches | None = None
    """Where its toes are read, if not up to their inflections."""

    def mirrored(self) -> Self:
        stretches, last = self.stretches, len(self.curve) - 1
        if stretches is not None:
            (a, b), (c, d) = stretches
            stretches = (last - d, last - c), (last - b, last - a)
        curve, left, right = mirror(self.curve), self.right.mirrored(), self.left.mirrored()
        return replace(self, curve=curve, left=left, right=right, is_mirrored=not self.is_mirrored, stretches=stretches)

    @property
    def middle(self) -> complex:
        return (self.left.start + self.right.start) / 2

    def toe_stretches(self) -> Stretches:
        """The first and last index of each toe: up to its inflection, or with none, up to the middle of the weld."""
        if self.stretches is not None:
            return self.stretches
        left, right = (
            nearest(self.curve, edge.inflection if isfinite(edge.inflection) else self.middle)
            for edge in (self.left, self.right)
        )
        return (0, left), (right, len(self.curve) - 1)


def edges_of(section: Section) -> tuple[Edge, Edge, np.ndarray, float]:
    """Left and right; also the section's points and their noise. Raises Unsolvable where too little was seen."""
    if len(section._toes) < 2:
        raise Unsolvable(ONE_TOE)
    points = as_complex(section.points)
    noise = max((toe.noise for toe in section._toes if toe.noise > 0), default=0.0)
    left, right = (edge_of(toe) for toe in section._toes)
    if not left.is_seen:
        left = _located(left, points, noise)
    if not right.is_seen:
        right = _located(right.mirrored(), mirror(points), noise).mirrored()
    if not right.start.real > left.start.real:
        raise Unsolvable("its toes were not found")
    return left, right, points, noise


def plate_unevenness(noise: float) -> float:
    """In mm: a point that is no farther than this from a plate line is on the plate."""
    return max(_ON_PLATE_NOISES * noise, _LEAST_GROOVE_MM)


def cap_uncertainty(weld_width: float, filter_width: float, gap: float = 0.0) -> float:
    """Relative, of the stress at the toes. Raises Unsolvable where the cap would be a guess."""
    if filter_width > _WIDEST_FILTER * weld_width:
        raise Unsolvable(TOO_COARSE)
    if gap > _LONGEST_GAP * weld_width:
        raise Unsolvable("too much of its cap is missing from the scan")
    return (_FILTER_U * filter_width**2 + _GAP_U * gap**2) / weld_width**2


def edge_of(toe: Toe) -> Edge:
    parts = (toe.plate_point, toe.plate_direction, toe.point, toe.inflection, toe.tangent)
    origin, direction, start, inflection, flank = (complex(*part.tolist()) for part in parts)
    if not isfinite(origin + direction):
        raise Unsolvable("one of its plates was not found")
    is_concave = toe.status in SEEN and isfinite(start + flank + toe.radius)
    return Edge(toe, origin, direction, start, inflection if is_concave else complex(nan, nan), flank)


def _located(edge: Edge, points: np.ndarray, noise: float) -> Edge:
    """Even a hidden left toe bounds the weld that the other toe's stress depends on."""
    local = edge.on_plate(points[points.real < (points[0] + points[-1]).real / 2]) if len(points) else points
    on_plate = local[np.abs(local.imag) <= plate_unevenness(noise)]
    if not len(on_plate):
        raise Unsolvable("one of its plates was not found")
    return replace(edge, start=complex(edge.off_plate(on_plate.real.max())))
