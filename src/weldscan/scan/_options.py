"""How to read."""

import math
from dataclasses import dataclass
from typing import Any

from weldscan._base.options import Options, choice, number, numbers, option

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001, "in": 25.4}
UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "mm": "mm millimeter millimeters millimetre millimetres",
        "cm": "cm centimeter centimeters centimetre centimetres",
        "m": "m meter meters metre metres",
        "um": "um μm micron microns micrometer micrometers micrometre micrometres",
        "in": "in inch inches",
    }.items()
    for spelling in spellings.split()
}
"""As files write them, in lower case."""
_PITCH_RANGE_MM = (1e-5, 100.0)  # from an optical profiler to far coarser than any weld
_HEIGHT_SCALE_RANGE_MM = (1e-9, 10.0)

Box = tuple[tuple[float | None, ...], ...]
"""(low, high) in mm for x, y and z. None leaves that end open."""


def _pitch(value: Any) -> tuple[float, ...]:
    pitch = numbers(value) or numbers([value])
    low, high = _PITCH_RANGE_MM
    if isinstance(value, bool) or len(pitch) not in (1, 2) or not all(low <= step <= high for step in pitch):
        raise ValueError(f"must be one or two numbers from {low:g} to {high:g} mm, such as 0.05 or 0.05,0.2")
    return pitch[0], pitch[-1]


def _limits(stretch: Any) -> tuple[float | None, ...]:
    ends = stretch.split(":") if isinstance(stretch, str) else (None, None) if stretch is None else stretch
    low, high = (None if end is None or not str(end).strip() else float(end) for end in ends)
    if not (-math.inf if low is None else low) < (math.inf if high is None else high):
        raise ValueError
    return tuple(end if end is not None and math.isfinite(end) else None for end in (low, high))


def _box(value: Any) -> Box:
    try:
        x, y, z = map(_limits, value.replace(";", ",").split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise ValueError("must be ranges of x, y and z in mm, each from low to high, such as 0:150,-20:20,:") from None
    return x, y, z


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    units: str | None = option(
        None, choice(*MM_PER_UNIT), "|".join(MM_PER_UNIT), "Units of the file. Default: those it declares, else mm."
    )
    pitch: tuple[float, ...] | None = option(
        None, _pitch, "MM[,MM]", "Distance between a height map's columns and its rows, or between a series' profiles."
    )
    height_scale: float | None = option(
        None, number(*_HEIGHT_SCALE_RANGE_MM, "mm"), "MM", "Millimetres per count of an integer height image."
    )
    crop: tuple[tuple[float | None, ...], ...] | None = option(
        None, _box, "X0:X1,Y0:Y1,Z0:Z1", "Keep only this box, in mm in the scan's frame. An end may be left empty."
    )

    def mm_per_unit(self, declared: float | None) -> float:
        return MM_PER_UNIT[self.units] if self.units else declared or 1.0
