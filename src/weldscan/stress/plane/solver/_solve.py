"""Solve a body that is given by its sides, and read the stress on them or under them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from weldscan.stress._options import LOADS
from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane.solver._division import FIRST, LENGTH, MAX_ELEMENTS, PLATE, X, Z
from weldscan.stress.plane.solver._holes import CARE, displacements_round_holes
from weldscan.stress.plane.solver._iteration import CROSSED, STALLED
from weldscan.stress.plane.solver._kernels import Elements, Outlines, assemble_body, solve_bodies

_FAULTS = {
    0: f"its shape needs more than {MAX_ELEMENTS} elements (check the thickness)",
    CROSSED: "its outline cuts itself or the underside (check the thickness)",
    STALLED: "its outline is degenerate, or too slender (check the thickness)",
}
_STRESS_POINTS = np.array([-1.0, 1.0]) / math.sqrt(3)  # where in an element, from -1 to 1, the strain is best


@dataclass(frozen=True)
class Side:
    """A smooth stretch of the boundary; two points make a straight one. Each starts where the one before ends."""

    curve: np.ndarray
    is_read: bool = False
    toes: Sequence[tuple[int, int]] = ()
    """Stretches of the curve, as first and last index, whose peak stress matters."""
    is_loaded: bool = False
    """An upright end of a plate, centred on z = 0."""


@dataclass(frozen=True)
class SideStress:
    index: np.ndarray
    """(n,): places on the side's curve, as fractional indexes."""
    stress: np.ndarray
    """(n, 2): over nominal stress, in tension and in bending with the top in tension."""


@dataclass(frozen=True)
class Probed:
    """A body, as `solve` takes it, and the points of its metal where the stress is wanted."""

    sides: Sequence[Side]
    thickness: float
    points: np.ndarray
    is_below: np.ndarray
    """For each point, whether bending is to stretch the underside and not the top."""


def solve(
    sides: Sequence[Side], thickness: float, fineness: float = 1.0, holes: Sequence[Sequence[Side]] = ()
) -> list[SideStress]:
    """The stress along each side that is read, holes last. Nominal stress is that in a plate of the given thickness.

    `sides` run clockwise round the body and each hole's anticlockwise, so that all have the air on their left.
    """
    outline, fineness = _outline([sides, *holes], thickness), float(fineness)
    (along, nodes, links), moved = _room(len(outline[0]), fineness)
    if holes:
        matrix, loads = assemble_body(outline, fineness, CARE, (along, nodes, links))
        count = len(matrix) // 2
    else:
        starts, counts = np.array([(0, 0, 0, 0), (*map(len, outline), 0)]), np.empty(1, np.int64)
        probes, cases = (np.empty(0, complex), np.empty(0), np.empty(0)), (0, len(LOADS))
        solve_bodies(outline, starts, np.zeros((1, 2)), fineness, cases, probes, (along, nodes, links), moved, counts)
        count = int(counts[0])
    if count in _FAULTS:
        raise Unsolvable(_FAULTS[count])
    places, (lasts, owners) = nodes[X, : 2 * count] + 1j * nodes[Z, : 2 * count], links[:, :count]
    if holes:
        first = int(np.searchsorted(owners, len(sides)))
        moved = displacements_round_holes(places, lasts, nodes[PLATE, :count], matrix, loads, first)
    strain = _slopes((moved[:, : 2 * count] + 1j * moved[:, 2 * count : 4 * count]).T, lasts) / _slopes(places, lasts)
    ends, middles = nodes[LENGTH, : 2 * count].reshape(-1, 2).T
    indexes = np.interp(middles[:, None] + (middles - ends)[:, None] * _STRESS_POINTS, along, np.arange(len(along)))
    return [
        SideStress(indexes[own].ravel() - outline[1][number, FIRST], strain.real[own].reshape(-1, len(LOADS)))
        for number, side in enumerate(chain(sides, *holes))
        if side.is_read
        for own in [owners == number]
    ]


def inner_stresses(bodies: Sequence[Probed], load: str, depth: float, skin: float) -> list[np.ndarray | Unsolvable]:
    """For each body, the largest principal stress over nominal at its points, or why it has none.

    The elements suit points at `depth` under the toes. A point within `skin` of the surface gets -inf.
    """
    if not bodies:
        return []
    outlines = [_outline([body.sides], body.thickness) for body in bodies]
    sizes = [(*map(len, outline), len(body.points)) for body, outline in zip(bodies, outlines, strict=True)]
    starts, counts = np.cumsum([(0, 0, 0, 0), *sizes], axis=0), np.empty(len(bodies), np.int64)
    curves, sides, toes = (np.concatenate(part) for part in zip(*outlines, strict=True))
    points = np.concatenate([body.points * (1 / body.thickness) for body in bodies])
    signs = np.where(np.concatenate([body.is_below for body in bodies]) & (load == "bending"), -1.0, 1.0)
    depths = np.array([(depth / body.thickness, skin / body.thickness) for body in bodies])
    stress, cases = np.empty(len(points)), (LOADS.index(load), LOADS.index(load) + 1)
    elements, moved = _room(max(size[0] for size in sizes), 1.0)
    solve_bodies((curves, sides, toes), starts, depths, 1.0, cases, (points, signs, stress), elements, moved, counts)
    return [
        Unsolvable(_FAULTS[count]) if count in _FAULTS else stress[start:stop]
        for count, (start, stop) in zip(counts.tolist(), pairwise(starts[:, 3].tolist()), strict=True)
    ]


def _outline(loops: Sequence[Sequence[Side]], thickness: float) -> Outlines:
    rows, toes, first = [], [], 0
    for loop in loops:
        for side in loop:
            rows.append((first, first + len(side.curve) - 1, side.is_read, side.is_loaded, side is loop[-1]))
            toes += [(first + start, first + stop) for start, stop in side.toes]
            first += len(side.curve)
    curve = np.concatenate([side.curve for side in chain(*loops)], dtype=complex) * (1 / thickness)
    return curve, np.array(rows, np.int64), np.array(toes, np.int64).reshape(-1, 2)


def _room(points: int, fineness: float) -> tuple[Elements, np.ndarray]:
    """For the elements of a curve of so many points, and for their displacements."""
    most = int(MAX_ELEMENTS * max(fineness, 1))
    return (np.empty(points), np.empty((4, 2 * most)), np.empty((2, most), np.int64)), np.empty((len(LOADS), 4 * most))


def _slopes(values: np.ndarray, lasts: np.ndarray) -> np.ndarray:
    """(elements, stress points, m): the derivative of (nodes, m) values along each element."""
    values = values.reshape(len(values), 1, -1)
    first, middle, last = values[0::2], values[1::2], values[lasts]
    return (last - first) / 2 + (first + last - 2 * middle) * _STRESS_POINTS[:, None]
