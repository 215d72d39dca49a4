"""Give a toe another radius: at least a given one, or exactly that one."""

import math
from dataclasses import replace

import numpy as np

from weldscan.stress.plane._curves import Unsolvable, arc, arc_length, distinct, joined, line, points_at
from weldscan.stress.plane.surface._edges import Surface
from weldscan.stress.plane.surface._filling import REACH, rolled_over

_LEAST_UNDERCUT_MM = 0.02  # a shallower dip is the plate's own unevenness
_LIP_RADIUS = 0.25  # of the toe radius: the convex edge where the plate drops into an undercut
_STEEPEST_DROP_RAD = math.radians(60)
_FLATTEST_FLANK = math.sin(math.radians(1))  # a flatter one makes no notch at any radius
_SEARCH_POINTS = 2000
_JOIN = 0.03  # of the arc's length, left to a cubic on either side of the contact


def left_filled(surface: Surface, radius: float) -> Surface:
    """Roll a circle over the left toe, and bridge what it cannot reach."""
    (_, inflection), (other_toe, _) = surface.toe_stretches()
    curve = np.concatenate([surface.curve[:1] - REACH * radius * surface.left.direction, surface.curve])
    along = arc_length(curve)
    toe_end, last = along[inflection + 1], along[max(other_toe, inflection) + 1]
    lengths, points, runs = rolled_over(curve, radius, min(toe_end + REACH * radius, last))
    # The toe ends where the circle first rests at or past the inflection. Valleys further on stay as they are.
    final = next((number for number, run in enumerate(runs) if lengths[run[-1]] >= toe_end - lengths[1]), None)
    if final is None or runs[0][0] > 0:
        raise Unsolvable("its bead is too small for the toe radius that must be assumed")
    start = max(lengths[runs[final][0]], toe_end)
    resumed = runs[final][: max(3, int(np.searchsorted(lengths[runs[final]], start)))]
    filled = joined([*(points[run] for run in runs[:final]), points[resumed]])
    whole = distinct(np.concatenate([filled, curve[along > lengths[resumed[-1]] + lengths[1] / 2]]))
    return replace(surface, curve=whole, left=replace(surface.left, inflection=complex(filled[-1])))


def left_rounded(surface: Surface, radius: float) -> Surface:
    """Sharpen the toe to a corner, then roll a circle along the plate until it touches the weld.

    The flank and the depth of any undercut stay.
    """
    edge = surface.left
    flank = edge.flank / edge.direction
    if not flank.imag > _FLATTEST_FLANK:
        return surface
    (_, inflection), (other_toe, _) = surface.toe_stretches()
    local = edge.on_plate(surface.curve)
    depth = -local.imag[: inflection + 1].min()
    depth = depth if depth > _LEAST_UNDERCUT_MM else 0.0
    corner = local[inflection] - flank * max(local[inflection].imag + depth, 0) / flank.imag
    wall = distinct(np.concatenate([line(corner, local[inflection]), local[inflection:]]))
    along = arc_length(wall)
    reach = along[other_toe - len(local)] if other_toe > inflection else along[inflection - len(local)]
    centre, contact = _touch(wall, reach, radius, radius - depth)
    end = float(np.angle(1j * (points_at(wall, np.array(contact)) - centre)))
    rest = wall[along > contact + _JOIN * radius * end]
    curve = edge.off_plate(joined([*_groove(centre, radius, depth, end * (1 - _JOIN)), rest]))
    toe_end = rest[0] if contact > abs(local[inflection] - corner) else local[inflection]
    return replace(surface, curve=curve, left=replace(edge, inflection=complex(edge.off_plate(toe_end))))


def _touch(wall: np.ndarray, reach: float, radius: float, level: float) -> tuple[complex, float]:
    """The centre of a circle at a given level that comes from the left, and where along the wall it stops."""
    start, stop = 0.0, reach
    for _ in range(2):  # the second search is within one step of the first
        lengths = np.linspace(start, stop, _SEARCH_POINTS)
        points = points_at(wall, lengths)
        room = radius**2 - (points.imag - level) ** 2
        centres = np.where(room > 0, points.real - np.sqrt(np.abs(room)), np.inf)
        best = int(centres.argmin())
        start, stop = lengths[max(best - 1, 0)], lengths[min(best + 1, _SEARCH_POINTS - 1)]
    if not 0 < lengths[best] < reach or points[best].imag >= level:
        raise Unsolvable("its bead is too small, or overhangs too far, for the radius that must be assumed")
    return complex(centres[best], level), float(lengths[best])


def _groove(centre: complex, radius: float, depth: float, end: float) -> list[np.ndarray]:
    """From the plate line, down into any undercut, and up to the direction `end`."""
    if not depth:
        toe = arc(centre, radius, 0, end)
        return [np.concatenate([line(toe[0] - radius, toe[0])[:-1], toe])]
    lip = _LIP_RADIUS * radius
    drop = min(math.acos(max(1 - depth / (radius + lip), 0)), _STEEPEST_DROP_RAD)
    toe = arc(centre, radius, -drop, end)
    edge = arc(-1j * lip, lip, 0, -drop)
    edge += toe[0].real - edge[-1].real - (edge[-1].imag - toe[0].imag) / math.tan(drop)
    return [distinct(np.concatenate([line(edge[0] - radius, edge[0]), edge, line(edge[-1], toe[0]), toe]))]
