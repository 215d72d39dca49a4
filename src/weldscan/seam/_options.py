"""Where to cut."""

from dataclasses import dataclass
from typing import Any

from weldscan._base.options import Options, choice, number, numbers, option, switch
from weldscan.seam._names import JOINTS

Vector = tuple[float, ...]
Bands = tuple[tuple[float, ...], ...]

_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


def _direction(value: Any) -> Vector:
    word = value.strip().lower() if isinstance(value, str) else ""
    if axis := _AXES.get(word.lstrip("+-")):
        return tuple(0.0 - part for part in axis) if word.startswith("-") else axis
    vector = numbers(value)
    if len(vector) != 3 or not any(vector):
        raise ValueError("must be x, y, z, or three numbers such as 1,0,0.2")
    return vector


def _bands(value: Any) -> Bands:
    stretches = value.replace(";", ",").split(",") if isinstance(value, str) else value
    bands = sorted(numbers(stretch, ":") for stretch in stretches) if hasattr(stretches, "__iter__") else []
    if not bands or any(len(band) != 2 or not 0 <= band[0] <= band[1] for band in bands):
        raise ValueError("must be stretches in mm, each from low to high, such as 20:30,70:80")
    if any(bands[index][1] > bands[index + 1][0] for index in range(len(bands) - 1)):
        raise ValueError("must be stretches that do not overlap")
    return tuple(bands)


def _seams(value: Any) -> tuple[int, ...]:
    given = numbers(value.replace(";", ",")) if isinstance(value, str) else numbers(value) or numbers([value])
    if isinstance(value, bool) or not given or not all(number >= 1 and number.is_integer() for number in given):
        raise ValueError("must be the numbers of seams, such as 1,3")
    return tuple(sorted({int(number) for number in given}))


@dataclass(frozen=True, kw_only=True)
class SeamOptions(Options):
    step: float = option(1.0, number(0.01, 10_000, "mm"), "MM", "Distance between sections.")
    bands: Bands | None = option(None, _bands, "A:B,C:D", "Measure only these stretches, ends included.")
    axis: Vector | None = option(None, _direction, "x|y|z|X,Y,Z", "Direction of a straight weld. Default: found.")
    reverse: bool = option(False, switch, "", "Count positions from the other end.")
    air: Vector | None = option(
        None, _direction, "[-]x|y|z|X,Y,Z", "Direction from the metal to the air. Default: found from the shape."
    )
    joint: str | None = option(None, choice(*JOINTS), "|".join(JOINTS), "Kind of joint. Default: recognised.")
    seams: tuple[int, ...] | None = option(None, _seams, "1,3", "Keep only these seams, and vouch that they are welds.")
