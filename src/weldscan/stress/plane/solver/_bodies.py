"""Close levelled surfaces into the bodies that are solved.

A levelled surface starts on its plate, which runs along x with its mid-plane at z = 0.
"""

import numpy as np

from weldscan.stress.plane._curves import ease
from weldscan.stress.plane.solver._solve import Side

PLATE_LENGTH = 2.0  # thicknesses of straight plate beyond the surface: any more changes the stress by under 0.01 %
ATTACHMENT_HEIGHT = 1.5  # of its own thickness, above the weld: higher metal carries nothing
COVER_LENGTH = 8.0  # thicknesses of a lap joint's upper plate: Kt no longer grows with it

_SHARES = np.linspace(0, 1, 33)
_EASED = ease(_SHARES)


def straight(start: complex, end: complex, is_loaded: bool = False) -> Side:
    return Side(np.array([start, end]), is_loaded=is_loaded)


def image_below(sides: list[Side]) -> list[Side]:
    return [Side(side.curve.conj()[::-1]) for side in reversed(sides)]


def flush_below(top: list[Side]) -> list[Side]:
    """Flat, or easing from one plate's thickness to the other's under the weld."""
    right, left = complex(top[-1].curve[-1]).conjugate(), complex(top[0].curve[0]).conjugate()
    if right.imag == left.imag:
        return [straight(right, left)]
    return [Side(right + (left - right).real * _SHARES + 1j * (left - right).imag * _EASED)]


def closed(top: list[Side], bottom: list[Side]) -> list[Side]:
    """Extend both surfaces to common ends and join them there. `bottom` runs from right to left."""
    start, end = complex(top[0].curve[0]), complex(top[-1].curve[-1])
    x = np.concatenate([side.curve for side in top + bottom]).real
    left = complex(x.min() - 2 * PLATE_LENGTH * start.imag, start.imag)
    right = complex(x.max() + 2 * PLATE_LENGTH * end.imag, end.imag)
    return [
        straight(left, start),
        *top,
        straight(end, right),
        straight(right, right.conjugate(), is_loaded=True),
        straight(right.conjugate(), bottom[0].curve[0]),
        *bottom,
        straight(bottom[-1].curve[-1], left.conjugate()),
        straight(left.conjugate(), left, is_loaded=True),
    ]


def tee(weld: Side, rise: complex, attachment: float) -> list[Side]:
    """The top of a T-joint: the weld, an attachment along the unit vector `rise`, and the weld's image behind it."""
    tip = complex(weld.curve[-1]) + rise * ATTACHMENT_HEIGHT * attachment
    # Mirrored along the plate, about the attachment's middle: a skewed attachment keeps parallel faces.
    middle = tip.real + (weld.curve.imag - tip.imag) * (rise.real / rise.imag) + attachment / rise.imag / 2
    back, other_tip = (2 * middle - weld.curve.conj())[::-1], tip + attachment / rise.imag
    return [weld, straight(weld.curve[-1], tip), straight(tip, other_tip), straight(other_tip, back[0]), Side(back)]


def cover(front: list[Side], thickness: float) -> list[Side]:
    """The top of a lap joint: the weld, the upper plate from where `front` ends, and the weld's image."""
    tip = front[-1].curve[-1]
    back = [Side((2 * tip.real + COVER_LENGTH * thickness - side.curve.conj())[::-1]) for side in reversed(front)]
    return [*front, straight(tip, back[0].curve[0]), *back]
