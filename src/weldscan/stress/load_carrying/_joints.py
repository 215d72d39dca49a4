"""The whole joint round one scanned fillet, whose left plate carries the stress."""

import math
from typing import NamedTuple

import numpy as np

from weldscan.stress.load_carrying._roots import between_covers, slit
from weldscan.stress.plane._curves import Unsolvable, ease
from weldscan.stress.plane.solver._bodies import closed, image_below, straight, tee
from weldscan.stress.plane.solver._solve import Side

_USUAL_OVERLAP = 5.0  # thicknesses
_LEAST_OVERLAP = 4.0  # keyhole radii
_APART = 0.5  # thicknesses between the ends of two covered plates; less would be a slit, and need its fine elements
_GREATEST_SKEW_DEG = 15.0  # beyond it, the fillet on the plate's other face cannot be like this one
_CLEAR = 1.5  # thicknesses of straight plate between a weld and the bend towards the load's line
_BEND = 3.0  # times the shift: the length of that bend
_SHARES = np.linspace(0, 1, 33)


class Joint(NamedTuple):
    outline: list[Side]
    holes: list[list[Side]]


def cruciform(weld: Side, rise: complex, plates: tuple[float, float], unfused: float | None, radius: float) -> Joint:
    """The left plate ends at the other one, which stands along `rise`. Four fillets carry the force across."""
    (thickness, crossing), root = plates, root_of(weld, rise, plates[0])
    if abs(math.degrees(np.angle(rise)) - 90) > _GREATEST_SKEW_DEG:
        raise Unsolvable(f"its plates are more than {_GREATEST_SKEW_DEG:g}° off square")
    top = tee(weld, rise, crossing)
    width = thickness if unfused is None else min(unfused, thickness)
    tips = [complex(x, width / 2) for x in (root.real, root.real + crossing / rise.imag)] if width else []
    holes = [slit(tip, tip.conjugate(), radius, thickness, is_read=tip == tips[0]) for tip in tips]
    return Joint(closed(top, image_below(top)), holes)


def root_of(weld: Side, rise: complex, thickness: float) -> complex:
    """Where the face that the weld ends on, followed down, meets the loaded plate."""
    end = complex(weld.curve[-1])
    return end - rise * (end.imag - thickness / 2) / rise.imag


def double_lap(front: list[Side], root: complex, overlap: float | None, radius: float) -> Joint:
    """`front` runs from the loaded plate to the top of a cover plate. The joint is symmetrical both ways."""
    end = root.real + _overlap(overlap, front, root, radius)
    middle = end + _APART * root.imag
    back = [Side((2 * middle - side.curve.conj())[::-1]) for side in reversed(front)]
    top = [*front, straight(front[-1].curve[-1], back[0].curve[0]), *back]
    return Joint(closed(top, image_below(top)), [between_covers(root, end, middle, radius)])


def single_lap(front: list[Side], root: complex, overlap: float | None, radius: float) -> Joint:
    """The force acts midway between the plates' mid-planes, so each is bent by half their offset."""
    length, lower, upper = _overlap(overlap, front, root, radius), 2 * root.imag, front[-1].curve[-1].imag - root.imag
    far = [Side(root + length - (side.curve - root) * lower / upper) for side in front]
    shift = (lower + upper) / 4
    x = np.concatenate([side.curve.real for side in front + far])
    left = x.min() - _CLEAR * lower - _BEND * lower * _SHARES[::-1] + 1j * shift * ease(_SHARES[::-1])
    right = x.max() + _CLEAR * upper + _BEND * upper * _SHARES - 1j * shift * ease(_SHARES)
    face = 1j * root.imag

    def surface(start: np.ndarray, weld: list[Side], end: np.ndarray) -> list[Side]:
        before, after = straight(start[-1], weld[0].curve[0]), straight(weld[-1].curve[-1], end[0])
        return _lowered([Side(start), before, *weld, after, Side(end)], shift)

    top = surface(left + face, front, right + face + 1j * upper)
    bottom = surface((right + face)[::-1], far, (left - face)[::-1])
    return Joint(closed(top, bottom), [_lowered(slit(root, root + length, radius, lower), shift)])


def _lowered(sides: list[Side], shift: float) -> list[Side]:
    return [Side(side.curve - 1j * shift, side.is_read, side.toes) for side in sides]


def _overlap(given: float | None, front: list[Side], root: complex, radius: float) -> float:
    length = _USUAL_OVERLAP * 2 * root.imag if given is None else given
    if length <= max(_LEAST_OVERLAP * radius, front[-1].curve[-1].real - root.real):
        raise Unsolvable("the overlap of its plates is too short (see --unfused-width)")
    return length
