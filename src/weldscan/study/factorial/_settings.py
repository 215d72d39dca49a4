"""Rank the combinations of levels, and say which levels the data support."""

import math
from collections import Counter
from typing import Any

import numpy as np

from weldscan.study.factorial._model import Model
from weldscan.study.factorial._observations import Observations

ALPHA = 0.05  # of every test; intervals hold 95 %
MAX_SETTINGS = 10_000  # with more combinations of levels than this, only those that were tested are ranked
_NO_EFFECT = 1e-12  # of the total sum of squares: what rounding leaves of none

Record = dict[str, Any]


def levels_at(data: Observations, codes: np.ndarray) -> dict[str, str]:
    return {factor.name: factor.levels[code] for factor, code in zip(data.factors, codes, strict=True)}


def t_critical(model: Model) -> float:
    from scipy import stats

    return float(stats.t.isf(ALPHA / 2, model.fit.df_resid))


def ranked_settings(data: Observations, model: Model, goal: str) -> list[Record]:
    """Every combination of levels, best first, with the confidence interval of its mean."""
    grid = _grid(data)
    design = model.matrix(grid)
    fits = design @ model.fit.params
    ranking = np.argsort(fits if goal == "min" else -fits, kind="stable")
    best, tested = ranking[0], Counter(map(tuple, data.codes.tolist()))
    margin, gap_margin = _margins(model, design), _margins(model, design - design[best])
    gap = np.abs(fits - fits[best])
    gap[gap < 1e-12 * np.abs(fits).max()] = 0  # equal but for rounding
    return [
        {
            "levels": levels_at(data, grid[index]),
            "fit": float(fits[index]),
            "margin": float(margin[index]),
            "low": float(fits[index] - margin[index]),
            "high": float(fits[index] + margin[index]),
            "observations": tested[tuple(grid[index].tolist())],
            "ties": bool(gap[index] <= margin[best]),
            "significantly_worse": bool(gap[index] > gap_margin[index]),
        }
        for index in ranking
    ]


def recommended(data: Observations, model: Model, anova: list[Record], goal: str) -> Record:
    """The best levels of the factors that have a significant term, with the fit averaged over the other factors."""
    least = _NO_EFFECT * model.fit.centered_tss
    terms = [row for row in anova if (row["ss"] > least if model.is_exact else row["significant"])]
    free = {at for at, factor in enumerate(data.factors) if all(factor.name not in row["factors"] for row in terms)}
    grid = _grid(data)
    design = model.matrix(grid)
    for term in model.terms:
        if free.intersection(term):  # its effects sum to zero over that factor
            design[:, model.span(term)] = 0
    fits = design @ model.fit.params
    best = fits.argmin() if goal == "min" else fits.argmax()
    levels = levels_at(data, grid[best])
    return {
        "levels": {name: levels[name] for at, name in enumerate(levels) if at not in free},
        "fit": float(fits[best]),
        "margin": float(_margins(model, design[best, None])[0]),
    }


def _grid(data: Observations) -> np.ndarray:
    shape = [len(factor.levels) for factor in data.factors]
    is_few = math.prod(shape) <= MAX_SETTINGS
    return np.indices(shape).reshape(len(shape), -1).T if is_few else np.unique(data.codes, axis=0)


def _margins(model: Model, rows: np.ndarray) -> np.ndarray:
    variances = np.einsum("ij,ij->i", rows @ model.fit.cov_params(), rows)
    return t_critical(model) * np.sqrt(np.maximum(variances, 0))
