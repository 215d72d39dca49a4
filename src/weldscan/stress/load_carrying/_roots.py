"""Unfused roots, as holes in the body. Each runs anticlockwise, and starts with the keyhole under the scanned weld."""

import math
from itertools import pairwise

import numpy as np

from weldscan.stress.plane._curves import arc
from weldscan.stress.plane.solver._bodies import straight
from weldscan.stress.plane.solver._solve import Side

# A narrower slit needs more elements. This one raises the notch stress by about 1 % against a closed one.
_GAP = 0.03  # of the plate's thickness
_WIDEST_GAP = 0.8  # of the keyhole's radius
_LONGEST_PIECE = 5.0  # gaps; beyond about 10 the two faces cannot be told apart
_SAME_POINT_MM = 1e-4


def slit(tip: complex, other_tip: complex, radius: float, thickness: float, *, is_read: bool = True) -> list[Side]:
    """A keyhole's vertex lies at each tip. They merge in a short root, into one round hole at the least."""
    middle, outward = (tip + other_tip) / 2, (tip - other_tip) / abs(tip - other_tip)
    reach, gap = max(abs(tip - middle) - radius, 0.0), _gap(radius, thickness)
    neck = max(gap / 2, math.sqrt(max(radius**2 - reach**2, 0.0)))
    keyhole = _keyhole(middle + reach * outward, outward, radius, neck)
    return _linked([keyhole, 2 * middle - keyhole], gap, is_read)


def between_covers(tip: complex, end: float, middle: float, radius: float) -> list[Side]:
    """Of two plates that meet end to end between cover plates: an H on its side, whose upper left end is `tip`.

    The left plate ends at x = `end`, and the joint's mirror plane is x = `middle`.
    """
    gap = _gap(radius, 2 * tip.imag)
    keyhole = _keyhole(tip + radius, -1, radius, gap / 2)
    # The cover's face is divided opposite the plate's end, so that the nodes of the slit face each other.
    plate, cover = (complex(end, tip.imag + side * gap / 2) for side in (-1, 1))
    left = [keyhole, np.array([plate, plate.conjugate()]), keyhole.conj()[::-1]]
    left.append(np.array([cover, 2 * middle - cover.conjugate()]).conj())
    return _linked([*left, *(2 * middle - curve for curve in left)], gap, True)


def _gap(radius: float, thickness: float) -> float:
    return min(_GAP * thickness, _WIDEST_GAP * radius)


def _keyhole(centre: complex, outward: complex, radius: float, neck: float) -> np.ndarray:
    """All of a circle but the opening, `neck` to either side, that faces away from `outward`."""
    sweep = math.pi - math.asin(min(neck / radius, 1.0))
    return centre + outward * arc(0j, radius, math.pi / 2 - sweep, math.pi / 2 + sweep)


def _linked(curves: list[np.ndarray], gap: float, is_read: bool) -> list[Side]:
    """A loop of these curves, with a slit's face from each to the next."""
    loop: list[Side] = []
    for curve, following in zip(curves, [*curves[1:], curves[0]], strict=True):
        loop.append(Side(curve, is_read=is_read and not loop))
        pieces = math.ceil((abs(following[0] - curve[-1]) - _SAME_POINT_MM) / (_LONGEST_PIECE * gap))
        loop += [straight(*ends) for ends in pairwise(np.linspace(curve[-1], following[0], pieces + 1))]
    return loop
