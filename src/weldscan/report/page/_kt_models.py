"""The Kt of every model, side by side."""

from dataclasses import dataclass

import numpy as np

from weldscan.report._headline import model_name
from weldscan.report._quantities import ELASTIC_BENDING, ELASTIC_TENSION, Quantity
from weldscan.report._tracks import Track
from weldscan.report.figures import _chart
from weldscan.report.figures._chart import Axis
from weldscan.stress import FORMULA_BIAS

_PIXELS = (10, 250)


@dataclass(frozen=True)
class Model:
    name: str
    is_chosen: bool
    bias: tuple[float, float] | None
    at_worst: str
    median: float
    highest: str
    pixels: list[float]
    """Of the lowest, the median and the highest value, and that at the worst toe."""


def models_of(track: Track) -> tuple[list[Model], Axis] | None:
    """One row for each model that gave values, and the axis they share."""
    formulas = [Quantity(f"kt_{name}", name.capitalize(), "", bound="≥") for name in FORMULA_BIAS]
    columns = {model: track.column(model.column) for model in (*formulas, ELASTIC_TENSION, ELASTIC_BENDING)}
    columns = {model: values for model, values in columns.items() if np.isfinite(values).any()}
    if not columns or track.worst is None:
        return None
    if not track.is_butt:  # the toe on the unloaded plate has almost no stress, and would halve the median
        for values in columns.values():
            values[:, 1 - track.worst[1]] = np.nan
    axis = _chart.linear_axis(*_chart.padded_range(np.array(list(columns.values())), 0.5), _PIXELS, ticks=6)
    return [_model(track, model, values, axis) for model, values in columns.items()], axis


def _model(track: Track, model: Quantity, values: np.ndarray, axis: Axis) -> Model:
    stress, rows = track.result.summary["stress"], track.toes["row"]
    chosen = f"kt_elastic_{stress['load']}" if model_name(track) == "elastic" else f"kt_{model_name(track)}"
    at_worst, highest = model.texts(track.result.toes, np.array([rows[track.worst], rows.flat[np.nanargmax(values)]]))
    low, median, high = np.nanpercentile(values, [0, 50, 100])
    return Model(
        name=model.name,
        is_chosen=model.column == chosen and (stress["load"] == "tension" or model_name(track) == "elastic"),
        bias=FORMULA_BIAS.get(model.column.removeprefix("kt_")),
        at_worst=at_worst,
        median=median,
        highest=highest,
        pixels=np.nan_to_num(axis(np.array([low, median, high, values[track.worst]])), nan=-99).round(1).tolist(),
    )
