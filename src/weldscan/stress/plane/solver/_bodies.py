"""Close levelled surfaces into the bodies that are solved.

A levelled surface starts on its plate, which runs along x, and has z = 0 in that plate's face.
"""

from dataclasses import replace

import numpy as np

from weldscan.stress.plane._curves import ease, line
from weldscan.stress.plane.solver._solve import Side

PLATE_LENGTH = 4.0  # thicknesses of straight plate beyond the weld: the ends' disturbance dies within two
ATTACHMENT_HEIGHT = 1.5  # of its own thickness, above the weld: higher metal carries nothing
COVER_LENGTH = 8.0  # thicknesses of a lap joint's upper plate: Kt no longer grows with it


def extended(side: Side, start: complex | None, end: complex | None) -> Side:
    """With straight runs added from `start` and to `end`."""
    before = line(start, side.curve[0])[:-1] if start is not None else side.curve[:0]
    after = line(side.curve[-1], end)[1:] if end is not None else side.curve[:0]
    return replace(side, curve=np.concatenate([before, side.curve, after]), lead=side.lead + len(before))


def image_below(sides: list[Side]) -> list[Side]:
    return [Side(side.curve.conj()[::-1]) for side in reversed(sides)]


def flush_below(top: list[Side]) -> list[Side]:
    """Flat, or easing from one plate's thickness to the other's under the weld."""
    right, left = top[-1].curve[-1].conj(), top[0].curve[0].conj()
    x = np.linspace(right.real, left.real, 65)
    return [Side(x + 1j * (right.imag + (left.imag - right.imag) * ease(np.linspace(0, 1, len(x)))))]


def closed(top: list[Side], bottom: list[Side]) -> list[Side]:
    """Extend both surfaces to common ends and join them there. `bottom` runs from right to left."""
    x = np.concatenate([side.curve.real for side in top + bottom])
    left_half, right_half = top[0].curve[0].imag, top[-1].curve[-1].imag
    left = complex(x.min() - 2 * PLATE_LENGTH * left_half, left_half)
    right = complex(x.max() + 2 * PLATE_LENGTH * right_half, right_half)
    return [
        *_reaching(top, left, right),
        Side(line(right, right.conjugate()), is_loaded=True),
        *_reaching(bottom, right.conjugate(), left.conjugate()),
        Side(line(left.conjugate(), left), is_loaded=True),
    ]


def _reaching(sides: list[Side], start: complex, end: complex) -> list[Side]:
    sides = [extended(sides[0], start, None), *sides[1:]]
    return [*sides[:-1], extended(sides[-1], None, end)]


def tee(weld: Side, rise: complex, attachment: float) -> list[Side]:
    """The top of a T-joint: the weld, an attachment along the unit vector `rise`, and the weld's image behind it."""
    front = extended(weld, None, weld.curve[-1] + rise * ATTACHMENT_HEIGHT * attachment)
    tip = front.curve[-1]
    # Mirrored along the plate, about the attachment's middle: a skewed attachment keeps parallel faces.
    middle = tip.real + (front.curve.imag - tip.imag) * rise.real / rise.imag + attachment / rise.imag / 2
    back = (2 * middle - front.curve.real + 1j * front.curve.imag)[::-1]
    return [front, Side(line(tip, back[0])), Side(back)]


def cover(weld: Side, thickness: float) -> list[Side]:
    """The top of a lap joint: the weld, the upper plate from where the weld's curve ends, and the weld's image."""
    tip = weld.curve[-1]
    back = (2 * tip.real + COVER_LENGTH * thickness - weld.curve.conj())[::-1]
    return [weld, Side(line(tip, back[0])), Side(back)]
