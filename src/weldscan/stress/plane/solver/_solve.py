"""Divide a body's boundary into elements, and solve it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weldscan.stress.plane._curves import Unsolvable, arc_length, curvature, points_at, turning
from weldscan.stress.plane.solver._boundary_elements import STRESS_POINTS, crosses_itself, surface_stress

MAX_ELEMENTS = 1000  # 128 MB and a few seconds; a usual section has 100 to 200

_CONCAVE_TURN_RAD = math.radians(10)  # per element; this is where stress peaks
_CONVEX_TURN_RAD = math.radians(25)
_TOE_ELEMENTS = 8  # at least, along a toe, however little it turns
_UNREAD_COARSENING = 3  # a side whose stress nobody reads only has to be as stiff as it should
_GROWTH = 0.45  # of an element's length per distance from a shorter one
_LONGEST = 1.5  # thicknesses; a plain plate is exact at any length
_SHORTEST = 1e-6  # thicknesses


@dataclass(frozen=True)
class Side:
    """A smooth stretch of the boundary. Each starts where the one before ends, clockwise round the body."""

    curve: np.ndarray
    is_read: bool = False
    toes: Sequence[tuple[int, int]] = ()
    """Stretches of the curve, as first and last index, whose peak stress matters."""
    is_loaded: bool = False
    """An upright end of a plate, centred on z = 0."""
    lead: int = 0
    """Points of straight plate that were put before the curve. Indexes do not count them."""


@dataclass(frozen=True)
class SideStress:
    index: np.ndarray
    """(n,): places on the side's curve, as fractional indexes."""
    stress: np.ndarray
    """(n, 2): over nominal stress, in tension and in bending with the top in tension."""


def solve(sides: Sequence[Side], thickness: float, fineness: float = 1.0) -> list[SideStress]:
    """The stress on each side that is read. Nominal stress is that in a plate of the given thickness."""
    marks = _divide(sides, thickness, fineness)
    pieces = [points_at(side.curve, _with_middles(at)[:-1]) for side, at in zip(sides, marks, strict=True)]
    nodes = np.concatenate(pieces) / thickness
    if crosses_itself(nodes.real.copy(), nodes.imag.copy()):
        raise Unsolvable("its outline cuts itself or the underside (check the thickness)")
    counts = [len(at) - 1 for at in marks]
    plates = [abs(side.curve[-1] - side.curve[0]) / thickness * side.is_loaded for side in sides]
    stress = surface_stress(nodes, np.repeat(plates, counts))
    if not np.isfinite(stress).all():
        raise Unsolvable("its outline is degenerate")
    by_side = zip(sides, marks, np.split(stress, np.cumsum(counts)[:-1]), strict=True)
    return [SideStress(_stress_places(side, at), part.reshape(-1, 2)) for side, at, part in by_side if side.is_read]


def _with_middles(marks: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(2 * len(marks) - 1) / 2, np.arange(len(marks)), marks)


def _stress_places(side: Side, marks: np.ndarray) -> np.ndarray:
    lengths = marks[:-1, None] + np.diff(marks)[:, None] * (1 + STRESS_POINTS) / 2
    return np.interp(lengths.ravel(), arc_length(side.curve), np.arange(len(side.curve))) - side.lead


def _divide(sides: Sequence[Side], thickness: float, fineness: float) -> list[np.ndarray]:
    """For each side, the arc lengths at which its elements start and end."""
    growth = _GROWTH / fineness
    along = [arc_length(side.curve) for side in sides]
    sizes = [_own_sizes(side, thickness) / fineness for side in sides]
    # The finest spots also refine what lies across the metal from them, or round a corner.
    seeds = [_finest_spots(side.curve, size) for side, size in zip(sides, sizes, strict=True)]
    seed_points, seed_sizes = (np.concatenate(part) for part in zip(*seeds, strict=True))
    marks = []
    for side, at, size in zip(sides, along, sizes, strict=True):
        across = (seed_sizes + growth * np.abs(side.curve[:, None] - seed_points)).min(axis=1, initial=np.inf)
        marks.append(_spread(at, _graded(at, np.minimum(size, across), growth)))
    if sum(len(at) - 1 for at in marks) > MAX_ELEMENTS * fineness:
        raise Unsolvable(f"its shape needs more than {MAX_ELEMENTS} elements (check the thickness)")
    return marks


def _own_sizes(side: Side, thickness: float) -> np.ndarray:
    bend = curvature(side.curve)
    turn = np.where(bend > 0, _CONCAVE_TURN_RAD, _CONVEX_TURN_RAD)
    for first, last in side.toes:
        stretch = slice(side.lead + first, side.lead + last + 1)
        toe_turn = np.maximum(turning(side.curve[stretch]), 0).sum()
        fine = np.clip(toe_turn / _TOE_ELEMENTS, _CONCAVE_TURN_RAD / _TOE_ELEMENTS, _CONCAVE_TURN_RAD)
        turn[stretch] = np.where(bend[stretch] > 0, fine, turn[stretch])
    if not side.is_read:
        turn = np.minimum(turn * _UNREAD_COARSENING, 2 * _CONVEX_TURN_RAD)
    with np.errstate(divide="ignore"):
        return np.clip(turn / np.abs(bend), _SHORTEST * thickness, _LONGEST * thickness)


_SEED_GROUP = 24  # points of a curve that share one seed


def _finest_spots(curve: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    groups = np.concatenate([size, np.full(-len(size) % _SEED_GROUP, np.inf)]).reshape(-1, _SEED_GROUP)
    finest = groups.argmin(axis=1) + _SEED_GROUP * np.arange(len(groups))
    return curve[finest], size[finest]


def _graded(along: np.ndarray, size: np.ndarray, growth: float) -> np.ndarray:
    rise = growth * along
    forwards = np.minimum.accumulate(size - rise) + rise
    return np.minimum.accumulate((forwards + rise)[::-1])[::-1] - rise


def _spread(along: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Marks whose spacing follows `size`, which is linear between points, so that elements grow geometrically."""
    ratio = np.log(size[1:] / size[:-1])
    ratio[np.abs(ratio) < 1e-9] = 1e-9
    elements = np.concatenate([[0.0], np.cumsum(np.diff(along) / size[:-1] * ratio / np.expm1(ratio))])
    wanted = np.linspace(0, elements[-1], int(np.ceil(elements[-1])) + 1)
    place = np.interp(wanted, elements, np.arange(len(along)))
    index = np.minimum(place.astype(int), len(ratio) - 1)
    return along[index] + np.diff(along)[index] * np.expm1((place - index) * ratio[index]) / np.expm1(ratio[index])
