"""How a bead's dimensions change along the weld: at random within their ranges, or as a table says."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.table import Table
from weldscan.simulate._options import Span, SynthOptions

_KNOT_MM = 4.0  # real toes change over a few millimetres
_WANDER = 0.25  # a bead strays sideways by this share of the range of its width
_ROOT_HEIGHT_MM = 1.2

_LIMITS = {
    "position_mm": (0, 100_000),
    "plate_angle_deg": (-30, 130),
    "misalignment_mm": (-50, 50),
    "height_mm": (-50, 50),
    "width_mm": (1, 200),
    **{f"angle_{side}_deg": (2, 125) for side in ("left", "right")},
    **{f"radius_{side}_mm": (0.01, 100) for side in ("left", "right")},
    **{f"undercut_{side}_mm": (0, 5) for side in ("left", "right")},
}


@dataclass(frozen=True)
class Course:
    """Functions of the position, under the names of the geometry table's columns, and `wander_mm`."""

    functions: dict[str, Callable[[np.ndarray], np.ndarray]]
    widest: float

    def at(self, positions: np.ndarray) -> Table:
        return {name: function(positions) for name, function in self.functions.items()}


def read_geometry(source: Any) -> Table:
    """The known columns of a geometry table, checked."""
    if isinstance(source, Mapping):
        columns = dict(source)
    else:
        from weldscan._base.sheet import read_sheet

        sheet = read_sheet(source, _LIMITS)
        columns = {name: sheet.numbers(found) for name in _LIMITS if (found := sheet.find(name))}
    if set(columns) - set(_LIMITS) or "position_mm" not in columns or len(columns) < 2:
        raise OptionError(f"--geometry needs position_mm, and one or more of {', '.join(list(_LIMITS)[1:])}")
    table = {name: _checked(name, values, np.size(columns["position_mm"])) for name, values in columns.items()}
    if len(table["position_mm"]) < 2 or (np.diff(table["position_mm"]) <= 0).any():
        raise OptionError("--geometry needs two or more rows, in order of rising position_mm")
    return table


def _checked(name: str, values: Any, rows: int) -> np.ndarray:
    low, high = _LIMITS[name]
    try:
        column = np.asarray(values, float)
    except (TypeError, ValueError):
        column = np.empty(0)
    if column.shape != (rows,) or not ((low <= column) & (column <= high)).all():
        raise OptionError(f"--geometry: {name} must hold a number from {low} to {high} in every row")
    return column


def face_course(options: SynthOptions, table: Table, length: float, random: np.random.Generator) -> Course:
    spans = _spans(options)
    if "width_mm" in table:
        spans["wander_mm"] = (0, 0)
    functions = {name: _random(span, length, random) for name, span in spans.items()}
    functions |= {name: _through(table["position_mm"], values) for name, values in table.items()}
    return Course(functions, float(max(table.get("width_mm", spans["width_mm"]))))


def root_course(options: SynthOptions, length: float, random: np.random.Generator) -> Course:
    width, height = options.root_width or 0.0, _ROOT_HEIGHT_MM if options.root_height is None else options.root_height
    spans = _spans(options) | {"width_mm": (width, width), "height_mm": (height, height)}
    spans |= {"undercut_left_mm": (0, 0), "wander_mm": (0, 0)}
    return Course({name: _random(span, length, random) for name, span in spans.items()}, width)


def _spans(options: SynthOptions) -> dict[str, Span]:
    """The options, with the shape's defaults. A height of NaN is whatever suits the flank angles."""
    upper = options.thicknesses[0]
    usual_width = {"butt": 20, "pipe": 14, "lap": 0.85 * upper, "lap-full": 1.8 * upper}.get(options.shape, 10)
    width = options.width or (0.98 * usual_width, 1.02 * usual_width)
    height = options.height or ((1.5, 1.8) if options.is_butt else (np.nan, np.nan))
    # Out of an undercut, a fillet's flank must climb more steeply to stay convex.
    fillet_angle = (15, 30) if max(height) < 0 else (70, 82) if any(options.undercut or ()) else (58, 72)
    angle = options.angle or ((22, 45) if options.is_butt else fillet_angle)
    radius = options.radius or ((0.5, 2.0) if options.is_butt else (0.5, 1.5))
    usual_plate_angle = {"butt": 2, "pipe": 0, "lap-full": 0}.get(options.shape, 90)
    plate_angle = usual_plate_angle if options.plate_angle is None else options.plate_angle
    wander = _WANDER * abs(width[1] - width[0])
    return {
        "width_mm": width,
        "height_mm": height,
        **{f"angle_{side}_deg": angle for side in ("left", "right")},
        **{f"radius_{side}_mm": radius for side in ("left", "right")},
        "undercut_left_mm": options.undercut or (0, 0),
        "undercut_right_mm": (0, 0),
        "plate_angle_deg": (plate_angle, plate_angle),
        "misalignment_mm": (options.misalignment, options.misalignment),
        "wander_mm": (-wander, wander),
    }


def _random(span: Span, length: float, random: np.random.Generator) -> Callable[[np.ndarray], np.ndarray]:
    """Periodic in the length, so that a ring closes smoothly."""
    count = max(2, round(length / _KNOT_MM))
    shares = random.random(count)  # drawn even if unused, so that fixing one dimension leaves the others alone
    if not abs(span[1] - span[0]) > 0:
        return lambda positions: np.full(len(positions), float(span[0]))
    knots = np.arange(-1, count + 2)
    return _through(knots * length / count, span[0] + (span[1] - span[0]) * shares[knots % count])


def _through(knots: np.ndarray, values: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """Smooth, never beyond the neighbouring values, and constant outside the knots."""
    from scipy.interpolate import PchipInterpolator

    spline = PchipInterpolator(knots, values)
    return lambda positions: spline(np.clip(positions, knots[0], knots[-1]))
