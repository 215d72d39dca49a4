"""Place measured surfaces on a plate, level them, and close them into a body."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from weldscan.stress.plane._curves import Unsolvable, ease
from weldscan.stress.plane.solver._bodies import closed, cover, flush_below, image_below, straight, tee
from weldscan.stress.plane.solver._solve import Side
from weldscan.stress.plane.surface._edges import Surface

_GREATEST_KINK_DEG = 20.0  # more is a corner joint by design, which levelling would turn into another joint
_ATTACHMENT_ANGLE_DEG = (30.0, 150.0)


@dataclass(frozen=True)
class Root:
    """A scanned root. Its left is under the face's right, as when the part is rolled over about the weld."""

    surface: Surface
    offset: float
    """Of its middle from the face's, towards the face's right."""


def butt_body(face: Surface, root: Root | None, plates: tuple[float, float], underside: str) -> list[Side]:
    """The face and any root are the sides that are read. `plates` are the left and right thickness."""
    top = [_side(face, _levelled(face, plates))]
    if root is not None:
        bottom = [_side(root.surface, root.offset - _levelled(root.surface, plates[::-1]))]
    else:
        bottom = image_below(top) if underside == "mirror" else flush_below(top)
    return closed(top, bottom)


def _side(surface: Surface, curve: np.ndarray) -> Side:
    return Side(curve, is_read=True, toes=surface.toe_stretches())


def _levelled(surface: Surface, plates: tuple[float, float]) -> np.ndarray:
    """Each toe moves rigidly with its plate, until both mid-planes are z = 0. The cap takes up the difference."""
    if abs(math.degrees(cmath.phase(surface.right.direction / surface.left.direction))) > _GREATEST_KINK_DEG:
        raise Unsolvable(f"its plates meet at more than {_GREATEST_KINK_DEG:g}°, too much to level out")
    left, right = (
        edge.on_plate(surface.curve) + (0.5j * thickness - edge.on_plate(surface.middle).real)
        for edge, thickness in zip((surface.left, surface.right), plates, strict=True)
    )
    start, stop = surface.left.top.real, surface.right.top.real
    return left + (right - left) * ease((surface.curve.real - start) / max(stop - start, 1e-9))


def fillet_body(face: Surface, is_lap: bool, thickness: float, attachment: float, underside: str) -> list[Side]:
    top = fillet_top(face, is_lap, thickness, attachment)
    return closed(top, image_below(top) if underside == "mirror" else flush_below(top))


def fillet_top(face: Surface, is_lap: bool, thickness: float, attachment: float) -> list[Side]:
    """Of a fillet whose left plate carries the load. The weld comes first."""
    weld = _side(face, face.left.on_plate(face.curve) + 0.5j * thickness)
    rise = face.right.direction / face.left.direction
    angle, is_above = math.degrees(np.angle(rise)), weld.curve[-1].imag > thickness / 2
    if is_lap and abs(angle) < _GREATEST_KINK_DEG:
        if not is_above:
            raise Unsolvable("the upper plate of a lap joint cannot be the loaded one (see --loaded-plate)")
        top = cover([weld], thickness)
    elif not (is_above and _ATTACHMENT_ANGLE_DEG[0] <= angle <= _ATTACHMENT_ANGLE_DEG[1]):
        raise Unsolvable("its attachment does not stand at {:g} to {:g}° to the plate".format(*_ATTACHMENT_ANGLE_DEG))
    elif is_lap:
        top = cover(up_the_edge(weld, face, rise), thickness)
    else:
        top = tee(weld, rise, attachment)
    return top


def up_the_edge(weld: Side, face: Surface, rise: complex) -> list[Side]:
    """Continue along the upper plate's edge, as far as the scan shows it."""
    climbed = (face.right.on_plate(face.curve[-1]) - face.right.on_plate(face.right.start)).real
    rest = face.right.toe.plate_length - climbed
    return [weld, straight(weld.curve[-1], weld.curve[-1] + rise * rest)] if rest > 0.01 * abs(climbed) else [weld]
