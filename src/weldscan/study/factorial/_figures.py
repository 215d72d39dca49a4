"""The plots of a factorial analysis."""

import itertools
import math
import re
from collections.abc import Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan.study.factorial._text import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PAGE_WIDTH_INCHES = 10.0
TERMS_SHOWN = 30
PAIRS_SHOWN = 15
_LABEL_CHARACTERS = 24
_LEVEL_CHARACTERS_ACROSS = 28  # more than this along one panel's axis would overlap
_POINTS_AS_VECTORS = 2000
_BLUE, _GREY, _RED = "#17457a", "#a9b3c0", "#b3261e"
_SERIES = (_BLUE, "#d9731a", "#1d7044", "#8a4fa0", _RED, "#5a6573", "#2a9db5", "#8f5a00")
_MARKERS = "osD^vP*"


def pareto(summary: Summary) -> "Figure | None":
    tested = [row for row in summary["anova"] if row["standardised_effect"] is not None]
    rows = sorted(tested, key=lambda row: row["standardised_effect"])[-TERMS_SHOWN:]
    if not rows:
        return None
    figure, (axes,) = _panels(1, 1, 1.1 + 0.24 * len(rows))
    colours = [_BLUE if row["significant"] else _GREY for row in rows]
    axes.barh(range(len(rows)), [row["standardised_effect"] for row in rows], color=colours)
    axes.set_yticks(range(len(rows)), [_label(row["term"], 3 * _LABEL_CHARACTERS) for row in rows])
    limit = summary["model"]["t_critical"]
    axes.axvline(limit, color=_RED, linestyle="--", linewidth=1, label=f"{limit:.2f}: p = {summary['alpha']}")
    axes.set(xlabel="Standardised effect", ylim=(-0.7, len(rows) - 0.3))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, frameon=False)
    return figure


def main_effects(summary: Summary) -> "Figure":
    factors, constant = summary["factors"], summary["equation"]["constant"]
    figure, panels = _panels(len(factors), 4, 2.6, ylabel=summary["response"])
    for axes, name in zip(panels, factors, strict=True):
        axes.axhline(constant, color=_GREY, linestyle="--", linewidth=1)
        axes.plot(constant + _effects(summary, name), "o-", color=_BLUE)
        _level_axis(axes, name, factors[name])
    return figure


def interactions(summary: Summary) -> "Figure | None":
    factors = summary["factors"]
    strength = {tuple(row["factors"]): row["standardised_effect"] or 0 for row in summary["anova"]}
    pairs = sorted(itertools.combinations(factors, 2), key=lambda pair: -strength.get(pair, -1))[:PAIRS_SHOWN]
    if not pairs:
        return None
    figure, panels = _panels(len(pairs), 3, 3.0, ylabel=summary["response"])
    for axes, (first, second) in zip(panels, pairs, strict=True):
        is_fitted = (first, second) in strength
        means = _fitted_means(summary, first, second) if is_fitted else _observed_means(summary, first, second)
        across, series = first, second
        if len(factors[second]) > len(factors[first]):  # fewer lines are easier to read
            across, series, means = second, first, means.T
        lines = [
            axes.plot(values, "-" if is_fitted else ":", color=colour, marker=marker, markersize=5)[0]
            for values, colour, marker in zip(means.T, itertools.cycle(_SERIES), itertools.cycle(_MARKERS))
        ]
        names = [_label(level) for level in factors[series]]
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
        axes.legend(lines, names, title=_label(series), ncols=2, frameon=False, **place)
        _level_axis(axes, across, factors[across])
    return figure


def residuals(summary: Summary) -> "Figure":
    fits = np.array([observation["fit"] for observation in summary["observations"]])
    errors = np.array([observation["value"] for observation in summary["observations"]]) - fits
    count, spread = len(errors), errors.std()
    scores = np.array([NormalDist().inv_cdf((rank - 0.375) / (count + 0.25)) for rank in range(1, count + 1)])  # Blom
    figure, (normal, against_fit, histogram, in_order) = _panels(4, 2, 2.6)
    dots: dict[str, Any] = {"color": _BLUE, "markersize": 3.5, "rasterized": count > _POINTS_AS_VECTORS}
    normal.plot(spread * scores[[0, -1]], scores[[0, -1]], color=_GREY, linewidth=1)
    normal.plot(np.sort(errors), scores, "o", **dots)
    normal.set(title="Normal probability", xlabel="Residual", ylabel="Normal score")
    histogram.hist(errors, bins="sturges", color=_BLUE, edgecolor="white")
    histogram.set(title="Histogram", xlabel="Residual", ylabel="Count")
    for axes, x, title, label in (
        (against_fit, fits, "Against the fit", "Fitted value"),
        (in_order, np.arange(1, count + 1), "In the table's order", "Observation"),
    ):
        axes.axhline(0, color=_GREY, linestyle="--", linewidth=1)
        axes.plot(x, errors, "o", **dots)
        axes.set(title=title, xlabel=label, ylabel="Residual")
    return figure


def _panels(count: int, most_across: int, row_inches: float, ylabel: str = "") -> tuple["Figure", list["Axes"]]:
    """With a `ylabel`, the panels share their y axis."""
    from matplotlib.figure import Figure

    across = min(count, most_across)
    down = math.ceil(count / across)
    width = PAGE_WIDTH_INCHES * min(1, (across + 0.3) / most_across)
    figure = Figure(figsize=(width, row_inches * down), layout="constrained")
    grid = figure.subplots(down, across, sharey=bool(ylabel), squeeze=False)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False)
    for axes in grid[:, 0]:
        axes.set_ylabel(_label(ylabel))
    for axes in grid.flat[count:]:
        axes.remove()
    return figure, list(grid.flat[:count])


def _level_axis(axes: "Axes", name: str, levels: Sequence[str]) -> None:
    labels = [_label(level) for level in levels]
    is_crowded = len(labels) * max(map(len, labels)) > _LEVEL_CHARACTERS_ACROSS
    axes.set_xticks(range(len(labels)), labels, rotation=25 * is_crowded, ha="right" if is_crowded else "center")
    axes.set(xlabel=_label(name), xlim=(-0.4, len(labels) - 0.6))


def _label(text: str, longest: int = _LABEL_CHARACTERS) -> str:
    """Short enough for a plot, and without the control characters that would make its SVG invalid."""
    text = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _effects(summary: Summary, *names: str) -> np.ndarray:
    term = next(term for term in summary["equation"]["terms"] if term["factors"] == list(names))
    shape = [len(summary["factors"][name]) for name in names]
    return np.reshape([part["value"] for part in term["coefficients"]], shape)


def _fitted_means(summary: Summary, first: str, second: str) -> np.ndarray:
    mains = np.add.outer(_effects(summary, first), _effects(summary, second))
    return summary["equation"]["constant"] + mains + _effects(summary, first, second)


def _observed_means(summary: Summary, first: str, second: str) -> np.ndarray:
    """NaN where a pair of levels was not tested."""
    rows, columns = summary["factors"][first], summary["factors"][second]
    totals, counts = np.zeros((2, len(rows), len(columns)))
    for observation in summary["observations"]:
        cell = rows.index(observation["levels"][first]), columns.index(observation["levels"][second])
        totals[cell] += observation["value"]
        counts[cell] += 1
    return totals / np.where(counts, counts, np.nan)
