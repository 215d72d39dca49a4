"""Which factors move a response, and which setting is best."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.options import Options, choice, option, whole_number
from weldscan._base.own_files import write_set
from weldscan._version import __version__
from weldscan.study._wording import listing
from weldscan.study.batches._digest import STATISTICS
from weldscan.study.factorial._model import Model, fit_model
from weldscan.study.factorial._observations import MAX_FACTORS, Observations, gather
from weldscan.study.factorial._settings import ALPHA, Record, levels_at, ranked_settings, recommended, t_critical
from weldscan.study.factorial._table import open_table
from weldscan.study.factorial._toes import is_radius

FORMAT_VERSION = 1
_FEW_ERROR_DF = 4  # below this the critical t exceeds 3, and real effects go unseen
_DROPPED_NAMED = 12  # in a note; `dropped` has them all
_RECORD_FILE = ".weldscan-doe"  # says which files in the folder are ours


def _column_names(value: Any) -> tuple[str, ...]:
    names = value.split(",") if isinstance(value, str) else list(value) if hasattr(value, "__iter__") else []
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise ValueError("must be names of columns, such as gas,torch_angle")
    return tuple(name.strip() for name in names)


def _column_name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("must be the name of a column")
    return value.strip()


@dataclass(frozen=True, kw_only=True)
class DoeOptions(Options):
    response: str = option("kt", _column_name, "COLUMN", "The column to explain.")
    factors: tuple[str, ...] | None = option(
        None, _column_names, "A,B,...", "The columns that were varied. Default: a batch's carried columns that repeat."
    )
    statistic: str | None = option(
        None, choice(*STATISTICS), "|".join(STATISTICS), "The value of each band. Default: max; min for a toe radius."
    )
    goal: str | None = option(
        None, choice("min", "max"), "min|max", "Which end is best. Default: min; max for a toe radius."
    )
    order: int | None = option(
        None, whole_number(1, MAX_FACTORS), "N", "Most factors in one interaction. Default: as many as the data allow."
    )


@dataclass(frozen=True, eq=False)
class DoeResult:
    """A factorial analysis. Made by `doe`."""

    summary: Record
    """The content of doe.json."""

    def __repr__(self) -> str:
        return f"<weldscan factorial analysis of {self.summary['response']}: {self.summary['headline']}>"

    @property
    def anova(self) -> list[Record]:
        """A row for each term, with `term`, `df`, `ss`, `ms`, `f`, `p` and `significant`."""
        return self.summary["anova"]

    @property
    def best(self) -> Record:
        """The best setting, with `levels`, `fit`, and the 95 % interval `low` to `high`."""
        return self.summary["best"]

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Write doe.json and, if asked, doe.html.

        Files in the way that are not an earlier analysis of these data are moved to a subfolder, with a logged warning.
        """
        files = {"doe.json": json.dumps(self.summary, indent=2, allow_nan=False).encode()}
        if report:
            from weldscan.study.factorial._page import doe_html

            files["doe.html"] = doe_html(self.summary).encode("utf-8", "replace")
        data = [self.summary["response"], [(row["levels"], row["value"]) for row in self.summary["observations"]]]
        record = {"data": hashlib.sha256(json.dumps(data).encode()).hexdigest()}
        write_set(Path(folder), files, _RECORD_FILE, record, lambda saved: saved["data"])


def doe(
    table: Any,
    response: str = "kt",
    factors: str | Sequence[str] | None = None,
    *,
    statistic: str | None = None,
    goal: str | None = None,
    order: int | None = None,
) -> DoeResult:
    """Fit a general factorial model, test its terms, and find the best setting.

    `table` is a batch's result or folder, a CSV or xlsx file, a DataFrame or a dict of columns.
    Toes are first reduced to one value for each scan and band, by `statistic`. `goal` is "min" or
    "max", and `order` limits the interactions; docs/doe.md has the details.

    Raises ReadError or OptionError.
    """
    given: Record = {"response": response, "factors": factors, "statistic": statistic, "goal": goal, "order": order}
    options = DoeOptions(**given)
    names = options.factors or ()
    source = open_table(table, [options.response, *names])
    data = gather(source, options.response, names, options.statistic)
    model = fit_model(data, options.order)
    goal = options.goal or ("max" if is_radius(data.response) else "min")
    return DoeResult(
        {"format_version": FORMAT_VERSION, "version": __version__, "table": source.name} | _summarise(data, model, goal)
    )


def _summarise(data: Observations, model: Model, goal: str) -> Record:
    fit = model.fit
    anova = [row | {"significant": row["p"] is not None and row["p"] < ALPHA} for row in model.anova()]
    settings = ranked_settings(data, model, goal)
    return {
        "response": data.response,
        "statistic": data.statistic,
        "goal": goal,
        "alpha": ALPHA,
        "factors": {factor.name: list(factor.levels) for factor in data.factors},
        "headline": _headline(data.response, anova, model),
        "anova": anova,
        "error": {"df": round(fit.df_resid), "ss": float(fit.ssr), "ms": float(fit.mse_resid)},
        "total": {"df": len(data.values) - 1, "ss": float(fit.centered_tss)},
        "model": model.goodness() | {"t_critical": t_critical(model)},
        "dropped": [{"term": model.name(term), "reason": reason} for term, reason in model.dropped.items()],
        "equation": _equation(model),
        "recommended": recommended(data, model, anova, goal),
        "best": settings[0],
        "ties": [setting for setting in settings[1:] if setting["ties"]],
        "settings": settings,
        "observations": [
            {"label": label, "levels": levels_at(data, codes), "value": value, "fit": fitted}
            for label, codes, value, fitted in zip(
                data.labels, data.codes, data.values.tolist(), fit.fittedvalues.tolist(), strict=True
            )
        ],
        "notes": [*data.notes, *_model_notes(model, settings)],
    }


def _equation(model: Model) -> Record:
    terms = []
    for term in model.terms[1:]:
        factors = [model.factors[index] for index in term]
        coefficients = [
            {
                "levels": [factor.levels[code] for factor, code in zip(factors, codes, strict=True)],
                "value": float(value),
            }
            for codes, value in np.ndenumerate(model.effects(term))
        ]
        terms.append(
            {"term": model.name(term), "factors": [factor.name for factor in factors], "coefficients": coefficients}
        )
    return {"constant": float(model.fit.params[0]), "terms": terms}


def _headline(response: str, anova: list[Record], model: Model) -> str:
    if model.is_exact:
        return f"The model gives {response} exactly, so no term can be tested."
    strongest = sorted((row for row in anova if row["significant"]), key=lambda row: -row["standardised_effect"])
    if not strongest:
        return f"No term has a significant effect on {response}, so the best setting may be so by chance."
    return f"Significant for {response}, strongest first: {'; '.join(row['term'] for row in strongest)}."


def _model_notes(model: Model, settings: list[Record]) -> list[str]:
    notes = []
    for reason in dict.fromkeys(model.dropped.values()):
        names = [model.name(term) for term, cause in model.dropped.items() if cause == reason]
        notes.append(
            f"Dropped, because {reason}: {listing(names, 'interactions', _DROPPED_NAMED)}. "
            "The analysis assumes that what was dropped is negligible."
        )
    if model.fit.df_resid < _FEW_ERROR_DF:
        remedy = "a lower --order" if len(model.terms[-1]) > 1 else "more specimens"
        notes.append(f"The error has only {model.fit.df_resid:.0f} DF, so the tests are weak. Consider {remedy}.")
    counts = {setting["observations"] for setting in settings} - {0}
    if len(counts) > 1:
        notes.append(
            f"The data are unbalanced, with {min(counts)} to {max(counts)} observations for a setting, "
            "so the adjusted sums of squares do not add up to the total."
        )
    if not settings[0]["observations"]:
        notes.append("The best setting was never tested: the model predicts it. Confirm it with a weld.")
    if close := sum(not setting["ties"] and not setting["significantly_worse"] for setting in settings):
        notes.append(f"Outside the best setting's interval, yet not significantly worse in a t-test: {close} more.")
    return notes
