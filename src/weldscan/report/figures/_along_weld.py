"""Charts of one track: each quantity along the weld, and its distribution."""

import numpy as np

from weldscan.report._quantities import KF, RADIUS, STATUS_MEANINGS, UNDERCUT, Quantity, main_quantities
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


def status_flags(track: Track, x: Axis, pixels: tuple[float, float], lane: float) -> list[tuple[str, str]]:
    """A shade over marked sections, and boxes where a toe is not ok: on the top edge for left, the bottom for right."""
    statuses, (top, bottom) = track.column("status"), sorted(pixels)
    starts, ends = x(track.positions - track.step / 2), x(track.positions + track.step / 2)
    ends = np.maximum(ends, starts + _LEAST_FLAG_PX)

    def boxes(wanted: np.ndarray, upper: float, lower: float) -> str:
        spans = sorted({(round(starts[run.start]), round(ends[run.stop - 1])) for run in runs(wanted, track.joined)})
        return "".join(_chart.box(*span, upper, lower) for span in spans)

    layers = [("marked", boxes(track.is_marked[:, 0] | track.is_marked[:, 1], top, bottom))]
    for status in STATUS_MEANINGS:
        for side, edges in enumerate(((top, top + lane), (bottom - lane, bottom))):
            layers.append((f"flag {status}", boxes(statuses[:, side] == status, *edges)))
    return layers


def worst_ring(track: Track, x: np.ndarray, y: np.ndarray) -> list[tuple[str, str]]:
    """Marks the track's worst toe, given (n,) x and (n, 2) y pixels."""
    return _mark("critical" if track.critical else "worst", _chart.RING, track.worst, x, y)


def kf_diamond(track: Track, x: np.ndarray, y: np.ndarray) -> list[tuple[str, str]]:
    """The same for the toe of highest Kf."""
    return _mark("highest-kf", _chart.LARGE_DIAMOND, track.highest_kf, x, y)


def _mark(style: str, shape: str, at: tuple[int, int] | None, x: np.ndarray, y: np.ndarray) -> list[tuple[str, str]]:
    if at is None:
        return []
    path = _chart.marks(x[[at[0]]], y[[at[0]], at[1]], shape)
    return [("halo", path), (style, path)]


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
    flags = status_flags(track, x_axis, _STRIP_PIXELS, lane=4)
    marks = (kf_diamond(track, x, y) if quantity is KF else []) or worst_ring(track, x, y)
    return Chart(quantity.label, x_axis, y_axis, [*flags, *ribbons, *lines, *marks])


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
