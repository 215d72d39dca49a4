"""Solve a body that is given by its sides, and read the stress on them or under them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weldscan.stress._options import LOADS
from weldscan.stress.plane.solver._boundary_elements import assemble
from weldscan.stress.plane.solver._division import FIRST, divide
from weldscan.stress.plane.solver._holes import CARE, displacements_round_holes
from weldscan.stress.plane.solver._inner_stress import largest_principal
from weldscan.stress.plane.solver._iteration import displacements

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


def solve(
    sides: Sequence[Side], thickness: float, fineness: float = 1.0, holes: Sequence[Sequence[Side]] = ()
) -> list[SideStress]:
    """The stress along each side that is read, holes last. Nominal stress is that in a plate of the given thickness.

    `sides` run clockwise round the body and each hole's anticlockwise, so that all have the air on their left.
    """
    body = _Elements([sides, *holes], thickness, 0.0, fineness)
    matrix, loads = assemble(body.x, body.z, body.lasts, body.plates, CARE if holes else 1.0)
    if holes:
        first = int(np.searchsorted(body.owners, len(sides)))
        moved = displacements_round_holes(body.x + 1j * body.z, body.lasts, body.plates, matrix, loads, first).T
    else:
        moved = displacements(body.x, body.z, matrix, loads).T
    strain = body.slopes(moved[: len(body.x)] + 1j * moved[len(body.x) :]) / body.slopes(body.x + 1j * body.z)
    lengths = body.lengths[1::2, None] + (body.lengths[1::2] - body.lengths[::2])[:, None] * _STRESS_POINTS
    places = np.interp(lengths, body.along, np.arange(len(body.along)))
    return [
        SideStress(places[own].ravel() - body.table[number, FIRST], strain.real[own].reshape(-1, len(LOADS)))
        for number, side in enumerate(body.sides)
        if side.is_read
        for own in [body.owners == number]
    ]


class InnerStress:
    """A body solved under one load, for the stress at `depth` or more under the toes of its sides."""

    def __init__(self, sides: Sequence[Side], thickness: float, load: str, depth: float, fineness: float = 1.0):
        self._body = body = _Elements([sides], thickness, depth, fineness)
        self._thickness, self._load = thickness, LOADS.index(load)
        matrix, loads = assemble(body.x, body.z, body.lasts, body.plates)
        self._moved = displacements(body.x, body.z, matrix, loads[self._load, None])[0]

    def largest_principal(self, points: np.ndarray, depth: float, is_underside: bool = False) -> np.ndarray:
        """Over nominal stress; -inf at points nearer the surface than `depth`. Bending stretches the side named."""
        body, is_bending, scale = self._body, LOADS[self._load] == "bending", 1 / self._thickness
        elements, sign = (body.x, body.z, body.lasts, body.plates), -1.0 if is_bending and is_underside else 1.0
        return largest_principal(*elements, self._moved, is_bending, sign, points * scale, depth * scale)


class _Elements:
    def __init__(self, loops: Sequence[Sequence[Side]], thickness: float, depth: float, fineness: float):
        self.sides = [side for loop in loops for side in loop]
        rows, toes, plates, first = [], [], [], 0
        for loop in loops:
            for side in loop:
                rows.append((first, first + len(side.curve) - 1, side.is_read, side is loop[-1]))
                toes += [(first + start, first + stop) for start, stop in side.toes]
                plates.append(abs(side.curve[-1] - side.curve[0]) / thickness if side.is_loaded else 0.0)
                first += len(side.curve)
        self.table, stretches = np.array(rows, np.int64), np.array(toes, np.int64).reshape(-1, 2)
        curve = np.concatenate([side.curve for side in self.sides], dtype=complex) * (1 / thickness)
        nodes, self.lasts, self.owners, self.along = divide(curve, self.table, stretches, depth / thickness, fineness)
        self.x, self.z, self.lengths = nodes[0], nodes[1], nodes[2]
        self.plates = np.array(plates)[self.owners]

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """(elements, stress points, m): the derivative of (nodes, m) values along each element."""
        values = values.reshape(len(values), 1, -1)
        first, middle, last = values[0::2], values[1::2], values[self.lasts]
        return (last - first) / 2 + (first + last - 2 * middle) * _STRESS_POINTS[:, None]
