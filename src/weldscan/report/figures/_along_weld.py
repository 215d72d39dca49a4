"""Charts of one track: each quantity along the weld, and its distribution."""

import numpy as np

from weldscan.report._quantities import RADIUS, STATUS_MEANINGS, UNDERCUT, Quantity, main_quantities
from weldscan.report._tracks import Track, runs
from weldscan.report.figures import _chart
from weldscan.report.figures._chart import LEFT, TOP, Axis, Chart
from weldscan.seam import SIDES

_STRIP_PIXELS = (TOP + 88, TOP)
_HISTOGRAM_PIXELS = ((LEFT - 14, 302), (TOP + 96, TOP))
_BINS = 20
_LOG_RATIO = 8  # radii that differ more than this get a log axis, or the sharp toes would be squeezed flat
_DOTTED_SECTIONS = 60  # up to here, each section gets a dot
_LEAST_FLAG_PX = 3  # a single hidden toe must stay visible on a long weld


def strips(track: Track, x: Axis) -> list[Chart]:
    return [_strip(track, quantity, x) for quantity in _measured(track)]


def histograms(track: Track) -> list[Chart]:
    return [_histogram(track, quantity) for quantity in _measured(track)]


def status_flags(track: Track, x: Axis, lanes: tuple[tuple[float, float], ...]) -> list[tuple[str, str]]:
    """Boxes over the stretches where a toe is not ok, in one lane (top and bottom pixel) for each side."""
    statuses = track.column("status")
    starts, ends = x(track.positions - track.step / 2), x(track.positions + track.step / 2)
    ends = np.maximum(ends, starts + _LEAST_FLAG_PX)
    layers = []
    for status in STATUS_MEANINGS:
        for side, lane in enumerate(lanes):
            stretches = runs(statuses[:, side] == status, track.joined)
            spans = sorted({(round(starts[run.start]), round(ends[run.stop - 1])) for run in stretches})
            layers.append((f"flag {status}", "".join(_chart.box(*span, *lane) for span in spans)))
    return layers


def worst_ring(track: Track, x: np.ndarray, y: np.ndarray) -> list[tuple[str, str]]:
    """Marks the track's worst toe, given (n,) x and (n, 2) y pixels."""
    if track.worst is None:
        return []
    index, side = track.worst
    ring = _chart.marks(x[[index]], y[[index], side], _chart.RING)
    return [("halo", ring), ("critical" if track.critical else "worst", ring)]


def _measured(track: Track) -> list[Quantity]:
    quantities = [each for each in main_quantities(track.is_butt) if np.isfinite(track.column(each.column)).any()]
    return [*quantities, UNDERCUT] if (track.column(UNDERCUT.column) > 0).any() else quantities


def _value_axis(quantity: Quantity, values: np.ndarray, reach: np.ndarray, pixels: tuple[float, float]) -> Axis:
    low, high = np.nanmin(values), np.nanmax(values)
    if quantity is RADIUS and high > _LOG_RATIO * low > 0:
        return _chart.log_axis(low / 1.4, high * 1.4, pixels)
    return _chart.linear_axis(*_chart.padded_range(reach, quantity.least_span), pixels)


def _strip(track: Track, quantity: Quantity, x_axis: Axis) -> Chart:
    values = track.column(quantity.column)
    bounded = (track.column("status") == "unresolved") & bool(quantity.bound)
    spread = track.column(quantity.uncertainty) if quantity.uncertainty else np.full_like(values, np.nan)
    spread[bounded] = np.nan
    # One very unsure value must not flatten the rest: its ribbon runs off the chart instead.
    room = np.percentile(spread[np.isfinite(spread)], 90) if np.isfinite(spread).any() else 0
    room = min(room, max(np.nanmax(values) - np.nanmin(values), quantity.least_span) / 2)
    reach = np.stack([values + room, np.maximum(values - room, np.minimum(values, 0))])
    y_axis = _value_axis(quantity, values, reach, _STRIP_PIXELS)
    x, y = x_axis(track.positions), y_axis(values)
    ribbons, lines = [], []
    for side, name in enumerate(SIDES if quantity.per_toe else ("both",)):
        low, high = y_axis(values[:, side] - spread[:, side]), y_axis(values[:, side] + spread[:, side])
        ribbons.append((f"ribbon {name}", _chart.ribbon(x, low, high, track.joined)))
        exact = np.where(bounded[:, side], np.nan, y[:, side])
        lines.append((f"line {name}", _chart.line(x, exact, track.joined)))
        if len(track) <= _DOTTED_SECTIONS:
            lines.append((f"dots {name}", _chart.marks(x, exact, _chart.DOT)))
        arrow = _chart.UP_ARROW if quantity.bound == "≥" else _chart.DOWN_ARROW
        lines.append((f"bound {name}", _chart.marks(x, np.where(bounded[:, side], y[:, side], np.nan), arrow)))
    bottom, top = _STRIP_PIXELS
    flags = status_flags(track, x_axis, ((top, top + 4), (bottom - 4, bottom)))
    return Chart(quantity.label, x_axis, y_axis, [*flags, *ribbons, *lines, *worst_ring(track, x, y)])


def _histogram(track: Track, quantity: Quantity) -> Chart:
    values = track.column(quantity.column)
    x_axis = _value_axis(quantity, values, values, _HISTOGRAM_PIXELS[0])
    pixels = x_axis(values)
    bounded = (track.column("status") == "unresolved") & bool(quantity.bound)
    groups = {"both": pixels[:, 0]}
    if quantity.per_toe:
        groups = {name: pixels[~bounded[:, side], side] for side, name in enumerate(SIDES)}
        groups["unresolved"] = pixels[bounded]
    edges = np.linspace(*_HISTOGRAM_PIXELS[0], _BINS + 1)
    counts = [np.zeros(_BINS), *(np.histogram(group[np.isfinite(group)], edges)[0] for group in groups.values())]
    stacks = np.cumsum(counts, axis=0)
    y_axis = _chart.linear_axis(0, max(stacks.max() * 1.08, 4), _HISTOGRAM_PIXELS[1], ticks=4)
    levels, layers = y_axis(stacks), []
    for layer, name in enumerate(groups):
        filled = np.flatnonzero(counts[layer + 1])
        bars = (_chart.box(edges[at] + 0.5, edges[at + 1] - 0.5, *levels[layer : layer + 2, at]) for at in filled)
        layers.append((f"bar {name}", "".join(bars)))
    return Chart(quantity.label, x_axis, y_axis, layers)
