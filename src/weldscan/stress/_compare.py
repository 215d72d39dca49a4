"""All Kt models side by side for one typed-in bead, and how Kt changes with each input."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan.stress._options import DEFAULT_FORMULA, ELASTIC, StressOptions, check_load
from weldscan.stress._typed_in import (
    LIMITS,
    UNITS,
    elastic_kf,
    elastic_kt,
    evaluate,
    parse_bead,
    parse_input,
    parse_model,
)
from weldscan.stress.formulas._columns import model_warnings
from weldscan.stress.formulas._published import FORMULA_BIAS, FORMULAS, Bead

_FORMAT_VERSION = 1
_STEP = 0.05  # relative, to each side: wide enough that the elastic solver's own error does not show
_PLOT_POINTS = 41
_PLOT_FACTOR = 2.0  # the default range is from half the value to twice it
_KEYS = ("thickness_mm", "height_mm", "width_mm", "flank_angle_deg", "toe_radius_mm")


@dataclass(frozen=True, eq=False)
class KtComparison:
    """Made by `compare_kt`."""

    summary: dict[str, Any]
    """What `weldscan kt --json` prints."""
    _bead: Bead
    _options: StressOptions

    def __repr__(self) -> str:
        return f"<weldscan.KtComparison: Kt {self.summary['kt']} by {self.summary['model']}>"

    def plot(self, vary: str = "radius", span: tuple[float, float] | None = None, ax: Any = None) -> Any:
        """Draw Kt over a range of one input: by default from half to twice its value. Returns the matplotlib axes.

        A formula's line is dotted outside its range.
        """
        values = self._range(vary, span)
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(layout="constrained")[1]
        bead = self._bead._replace(**{vary: values})
        for model in self.summary["models"]:
            kt = evaluate(model, bead, self._options)
            inside = np.isfinite(kt) if model == ELASTIC else FORMULAS[model].in_range(bead, kt)
            width = 2.6 if model == self.summary["model"] else 1.3
            (drawn,) = ax.plot(values, np.where(inside, kt, np.nan), linewidth=width, label=model)
            ax.plot(values, kt, ":", linewidth=width, color=drawn.get_color())
        if values[0] <= getattr(self._bead, vary) <= values[-1]:
            ax.axvline(getattr(self._bead, vary), color="0.6", linewidth=0.8, zorder=0)
        fixed = (f"{name} {value:g}" for name, value in self._bead._asdict().items() if name != vary and value == value)
        ax.set(xlabel=f"{vary} ({UNITS[vary]})", ylabel=f"Kt in {self._options.load}", title=", ".join(fixed))
        ax.legend(title="dotted: out of range", fontsize="small", title_fontsize="small")
        ax.grid(alpha=0.3)
        return ax

    def _range(self, vary: str, span: tuple[float, float] | None) -> np.ndarray:
        if vary not in UNITS:
            raise OptionError(f"the input to vary must be one of {', '.join(UNITS)}, not {vary!r}")
        value = getattr(self._bead, vary)
        ends = np.clip([value / _PLOT_FACTOR, value * _PLOT_FACTOR], *LIMITS[vary]) if span is None else span
        ends = parse_input(vary, ends)
        if ends.shape != (2,) or not ends[0] < ends[1]:
            raise OptionError(f"the plot needs a range of the {vary}, from low to high")
        return np.linspace(ends[0], ends[1], _PLOT_POINTS)


def compare_kt(
    model: str = DEFAULT_FORMULA,
    *,
    thickness: float,
    height: float | None = None,
    width: float | None = None,
    angle: float,
    radius: float,
    load: str = "tension",
    underside: str = "flush",
    kf_depth: float = 0.1,
) -> KtComparison:
    """Kt of one bead by every formula for the load, with range, known error and sensitivity to each input.

    Takes the arguments of `kt`, as plain numbers. `model` leads the summary; if it is elastic, that is solved too,
    and so is Kf at `kf_depth` mm.
    """
    model, options = parse_model(model), StressOptions(load=load, underside=underside, kf_depth=kf_depth)
    check_load(model, options.load)
    bead = parse_bead(model, thickness=thickness, height=height, width=width, angle=angle, radius=radius)
    given = (thickness, height, width, angle, radius)
    if bead.radius.ndim or any(
        np.isnan(parsed) and value is not None for parsed, value in zip(bead, given, strict=True)
    ):
        raise OptionError("thickness, height, width, angle and radius must each be one number")
    names = [ELASTIC] * (model == ELASTIC) + [name for name in FORMULAS if options.load in FORMULAS[name].forms]
    models = {name: _describe(name, bead, options) for name in names}
    kf, notes = np.nan, _notes(model, models[model], bead, options)
    if model == ELASTIC and models[model]["kt"] is not None:
        kf, why = elastic_kf([float(value) for value in bead], options)
        notes += [f"Kf is empty because {why}."] if why else []
    summary = {
        "format_version": _FORMAT_VERSION,
        "geometry": {key: _plain(value) for key, value in zip(_KEYS, bead, strict=True)},
        "model": model,
        "load": options.load,
        "kt": models[model]["kt"],
        "kf": _plain(kf),
        "kf_depth_mm": options.kf_depth,
        "models": models,
        "notes": notes,
    }
    return KtComparison(summary, bead, options)


def _plain(value: Any) -> float | None:
    return float(value) + 0.0 if math.isfinite(value) else None


def _describe(model: str, bead: Bead, options: StressOptions) -> dict[str, Any]:
    kt, formula = evaluate(model, bead, options), FORMULAS.get(model)
    is_known = model in FORMULA_BIAS and options.load == "tension"
    return {
        "kt": _plain(kt),
        "in_range": None if np.isnan(kt) else formula is None or bool(formula.in_range(bead, kt)),
        "range": formula.range_text if formula else None,
        "error_percent": list(FORMULA_BIAS[model]) if is_known else None,
        "sensitivity": {name: _plain(_sensitivity(model, bead, options, name) / kt) for name in Bead._fields},
    }


def _sensitivity(model: str, bead: Bead, options: StressOptions, name: str) -> float:
    """x dKt/dx, from whichever of three neighbouring beads exist."""
    step = _STEP if model == ELASTIC else _STEP / 100
    factors = np.array([1 - step, 1, 1 + step])
    values = getattr(bead, name) * factors
    kt = evaluate(model, bead._replace(**{name: values}), options)
    known = np.flatnonzero(np.isfinite(kt) & ~(values > LIMITS[name][1]))
    return (kt[known[-1]] - kt[known[0]]) / np.ptp(factors[known]) if len(known) > 1 else np.nan


def _notes(model: str, chosen: dict[str, Any], bead: Bead, options: StressOptions) -> list[str]:
    if bead.height < 0:
        return ["No model covers underfill (a height below 0). Scan the weld and measure it with --kt elastic."]
    if model == ELASTIC:
        if chosen["kt"] is None:
            return [f"Elastic Kt is empty because {elastic_kt([float(value) for value in bead], options)[1]}."]
        below = "a flat underside" if options.underside == "flush" else "the same bead on both faces"
        return [f"Elastic Kt is for circular toes, a smooth cap tangent to them, and {below}."]
    outside = f"This bead is outside the range of the {model} formula ({chosen['range']}). Use --kt elastic."
    return [outside] * (chosen["in_range"] is False) + model_warnings(model, options.load, bead.thickness)
