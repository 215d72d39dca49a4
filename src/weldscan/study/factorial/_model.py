"""The general factorial model: effects coded to sum to zero, and adjusted sums of squares."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan.study.factorial._observations import Factor, Observations

MAX_COEFFICIENTS = 1000  # higher interactions are dropped; the fit takes seconds up to here
_ZERO = 1e-9  # relative: what rounding leaves of an exact zero

Term = tuple[int, ...]
"""The factors of an effect, by index; () is the constant."""


@dataclass(frozen=True)
class Model:
    factors: tuple[Factor, ...]
    terms: tuple[Term, ...]
    dropped: dict[Term, str]
    """The interactions that were left out, and why."""
    fit: Any
    """statsmodels' result."""

    def name(self, term: Term) -> str:
        return " × ".join(self.factors[index].name for index in term)

    def span(self, term: Term) -> slice:
        """Where the term's coefficients lie among all."""
        start = sum(_width(self.factors, other) for other in self.terms[: self.terms.index(term)])
        return slice(start, start + _width(self.factors, term))

    def matrix(self, codes: np.ndarray) -> np.ndarray:
        return _matrix(self.factors, self.terms, codes)

    def effects(self, term: Term) -> np.ndarray:
        """The coefficient of every combination of the term's levels, with one axis for each factor."""
        contrasts = [_contrast(self.factors[index]) for index in term]
        values = functools.reduce(np.kron, contrasts) @ self.fit.params[self.span(term)]
        return values.reshape([len(contrast) for contrast in contrasts])

    @property
    def is_exact(self) -> bool:
        """The values do not scatter about the model at all, so nothing can be tested."""
        return bool(self.fit.ssr <= _ZERO**2 * self.fit.uncentered_tss)

    def anova(self) -> list[dict[str, Any]]:
        return [self._test(term) for term in self.terms[1:]]

    def goodness(self) -> dict[str, float | None]:
        fit, design = self.fit, self.fit.model.exog
        slack = 1 - np.einsum("ij,ij->i", design @ fit.normalized_cov_params, design)
        # A value that alone fixes a coefficient cannot be predicted from the others.
        press = float(np.sum((fit.resid / slack) ** 2)) if slack.min() > _ZERO else None
        return {
            "s": math.sqrt(fit.mse_resid),
            "r2": float(fit.rsquared),
            "r2_adjusted": float(fit.rsquared_adj),
            "r2_predicted": None if press is None else 1 - press / float(fit.centered_tss),
        }

    def _test(self, term: Term) -> dict[str, Any]:
        from scipy import stats

        span, fit = self.span(term), self.fit
        coefficients = fit.params[span]
        df, ss = (
            len(coefficients),
            float(coefficients @ np.linalg.solve(fit.normalized_cov_params[span, span], coefficients)),
        )
        row: dict[str, Any] = {"term": self.name(term), "factors": [self.factors[index].name for index in term]}
        row |= {"df": df, "ss": ss, "ms": ss / df, "f": None, "p": None, "standardised_effect": None}
        if not self.is_exact:
            f = ss / df / float(fit.mse_resid)
            p = float(stats.f.sf(f, df, fit.df_resid))
            # The t with the same p, so that terms of any DF share one Pareto chart.
            t = float(stats.t.isf(p / 2, fit.df_resid))
            row |= {"f": f, "p": p, "standardised_effect": abs(t) if df > 1 and math.isfinite(t) else math.sqrt(f)}
        return row


def fit_model(data: Observations, order: int | None) -> Model:
    from statsmodels.regression.linear_model import OLS

    if np.ptp(data.values) <= _ZERO * np.abs(data.values).max():
        raise OptionError(f"{data.response} is {data.values[0]:g} throughout. Choose another --response.")
    terms, dropped = _choose_terms(data, min(order or len(data.factors), len(data.factors)))
    fit = OLS(data.values, _matrix(data.factors, terms, data.codes), hasconst=True).fit()
    return Model(data.factors, tuple(terms), dropped, fit)


def _choose_terms(data: Observations, order: int) -> tuple[list[Term], dict[Term, str]]:
    """Add the interactions order by order, for as long as the data can tell them apart and leave an error."""
    factors, cells = data.factors, np.unique(data.codes, axis=0)
    terms: list[Term] = [(), *((index,) for index in range(len(factors)))]
    _check_main_effects(data, terms, cells)
    dropped: dict[Term, str] = {}
    for size in range(2, order + 1):
        candidates = []
        for term in itertools.combinations(range(len(factors)), size):
            if cause := next((dropped[part] for part in itertools.combinations(term, size - 1) if part in dropped), ""):
                dropped[term] = cause
            else:
                candidates.append(term)
        if _total_width(factors, terms + candidates) > MAX_COEFFICIENTS:
            dropped |= dict.fromkeys(candidates, f"the model would have more than {MAX_COEFFICIENTS} coefficients")
            continue
        aliased = _aliased(factors, terms + candidates, cells)
        dropped |= {term: "some combinations of levels were not tested" for term in candidates if term in aliased}
        clear = [term for term in candidates if term not in aliased]
        if _total_width(factors, terms + clear) < len(data.values):
            terms += clear
        else:
            dropped |= dict.fromkeys(clear, "without replicates nothing would be left to estimate the error")
    return terms, dropped


def _check_main_effects(data: Observations, terms: list[Term], cells: np.ndarray) -> None:
    needed = _total_width(data.factors, terms) + 1
    if len(data.values) < needed:
        raise OptionError(
            f"these factors need at least {needed} observations, and the table has {len(data.values)}. "
            "Name fewer factors, or factors with fewer levels."
        )
    if aliased := [data.factors[term[0]].name for term in _aliased(data.factors, terms, cells) if term]:
        raise OptionError(
            f"{' and '.join(aliased)} change together in this table, so their effects cannot be told apart. "
            "Take one of them out of --factors."
        )


def _aliased(factors: Sequence[Factor], terms: list[Term], cells: np.ndarray) -> list[Term]:
    """The terms that take part in a linear dependence among the model's columns."""
    design = _matrix(factors, terms, cells)
    strengths, directions = np.linalg.eigh(design.T @ design)
    involvement = np.sum(directions[:, strengths < _ZERO * strengths[-1]] ** 2, axis=1)
    parts = np.split(involvement, np.cumsum([_width(factors, term) for term in terms])[:-1])
    return [term for term, part in zip(terms, parts, strict=True) if part.max() > _ZERO]


def _contrast(factor: Factor) -> np.ndarray:
    """(levels, levels - 1): the last level's effect is minus the sum of the others."""
    free = len(factor.levels) - 1
    return np.vstack([np.eye(free), -np.ones(free)])


def _matrix(factors: Sequence[Factor], terms: Sequence[Term], codes: np.ndarray) -> np.ndarray:
    blocks = []
    for term in terms:
        block = np.ones((len(codes), 1))
        for index in term:
            coded = _contrast(factors[index])[codes[:, index]]
            block = (block[:, :, None] * coded[:, None, :]).reshape(len(codes), -1)
        blocks.append(block)
    return np.hstack(blocks)


def _width(factors: Sequence[Factor], term: Term) -> int:
    return math.prod(len(factors[index].levels) - 1 for index in term)


def _total_width(factors: Sequence[Factor], terms: Sequence[Term]) -> int:
    return sum(_width(factors, term) for term in terms)
