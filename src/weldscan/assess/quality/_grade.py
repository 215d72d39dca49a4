"""Hold every toe against the rules of one imperfection."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.table import Table
from weldscan.assess._options import AssessOptions
from weldscan.assess._weld import COVERAGE, Weld, kt_columns
from weldscan.assess.quality._limit_formula import Formula
from weldscan.assess.quality._short_imperfections import too_long
from weldscan.assess.quality._standard import ANY, MEASURED, Rule, Standard

# What a toe shows against one level. Where rules overlap, the greater holds.
NOT_APPLICABLE, PASSED, SHORT, UNKNOWN, FAILED = range(5)
_ROUNDING = 1e-9
_ENDLESS = 1e6  # how many times sharper than its bound an unresolved toe may be


@dataclass(frozen=True)
class Inputs:
    """What the formulas of a standard can name, for each toe."""

    weld: Weld
    values: Table
    sharpest: Table
    """The same, with every unresolved toe as sharp as it could be."""
    uncertainties: Table
    surface: np.ndarray
    girth: np.ndarray

    @classmethod
    def of(cls, weld: Weld, standard: Standard, options: AssessOptions) -> "Inputs":
        toes = weld.toes
        values = {name: toes[name] for name in MEASURED} | weld.flaws
        values["t"] = np.where(toes["thickness_mm"] >= standard.least_thickness, toes["thickness_mm"], np.nan)
        values["b"] = toes["width_mm"]
        values["a"] = np.full_like(values["b"], options.nominal_throat or np.nan)
        values["leg_difference_mm"] = np.abs(toes["leg_mm"] - weld.other(toes["leg_mm"]))
        factor = np.where(toes["status"] == "unresolved", _ENDLESS, 1.0)
        sharpest = values | {name: values[name] / factor for name in ("toe_radius_mm", "toe_radius_3pt_mm")}
        sharpest |= {name: values[name] * factor for name in kt_columns(values)}
        uncertainties = weld.uncertainties()
        # A weld made from both sides has two faces and no root.
        surface = np.full(len(factor), "face") if options.is_from_both_sides else toes["surface"]
        girth = np.isin(toes["seam"], [number for number, seam in weld.seams.items() if seam["girth"]])
        return cls(weld, values, sharpest, uncertainties | {"b": uncertainties["width_mm"]}, surface, girth)


@dataclass(frozen=True, kw_only=True)
class Grades:
    """One imperfection. The arrays of states and limits are (levels, toes)."""

    rules: tuple[Rule, ...]
    states: np.ndarray
    lenient: np.ndarray
    """The states if every doubt of measurement falls in the weld's favour."""
    strict: np.ndarray
    rule: np.ndarray
    """Index of the rule that each toe comes closest to breaking, to which the next four belong."""
    value: np.ndarray
    uncertainty: np.ndarray
    limits: np.ndarray
    short_limits: np.ndarray

    @property
    def applies(self) -> np.ndarray:
        return (self.states != NOT_APPLICABLE).any(axis=0)


def level_index(states: np.ndarray) -> np.ndarray:
    """Each toe's best possible level: the one after the last that it fails. The number of levels stands for none."""
    return ((states == FAILED) * np.arange(1, len(states) + 1)[:, None]).max(axis=0)


def undecided(states: np.ndarray, level: int | np.ndarray) -> np.ndarray:
    """The toes for which this level, or one below it, could not be checked."""
    return ((states == UNKNOWN) & (np.arange(len(states))[:, None] >= level)).any(axis=0)


def grade(inputs: Inputs, standard: Standard, rules: tuple[Rule, ...]) -> Grades:
    applies = [rule_applies(inputs, rule) for rule in rules]
    share = next((rule.short_share for rule in rules if rule.short_share is not None), None)
    by_rule = [_states(inputs, rule, where) for rule, where in zip(rules, applies, strict=True)]
    lenient, states, strict = (
        _limit_length(inputs.weld, standard, share, combined, slack=-doubt * inputs.weld.step)
        for doubt, combined in zip((-1, 0, 1), np.max(by_rule, axis=0), strict=True)
    )
    governing = np.argmax([found[1].sum(axis=0) for found in by_rule], axis=0)

    is_told = np.where(np.isnan(applies).any(axis=0), np.nan, 1.0)  # else the limits may be another rule's

    def of_governing(results: list[np.ndarray]) -> np.ndarray:
        return np.select([governing == index for index in range(len(rules))], results)

    return Grades(
        rules=rules,
        states=states,
        lenient=lenient,
        strict=strict,
        rule=governing,
        value=of_governing([rule.value(inputs.values) for rule in rules]),
        uncertainty=of_governing([_spread(inputs, rule, None) for rule in rules]),
        limits=is_told * of_governing([_evaluate(rule.limits, inputs.values) for rule in rules]),
        short_limits=is_told * of_governing([_evaluate(rule.short_limits, inputs.values) for rule in rules]),
    )


def rule_applies(inputs: Inputs, rule: Rule) -> np.ndarray:
    """1 where the rule applies, 0 where it does not, and NaN where that cannot be told."""
    toes = inputs.weld.toes
    matches = inputs.weld.on_bead & np.isin(toes["joint"], rule.joints) & np.isin(inputs.surface, rule.surfaces)
    if rule.girth is not None:
        matches &= inputs.girth == rule.girth
    if any(name.startswith(("toe_radius", "flank_angle", "kt")) for name in rule.value.names):
        # A toe with no concave part, as beside underfill, has no radius or angle to limit.
        matches &= ~((toes["status"] == "ok") & np.isnan(toes["toe_radius_mm"]) & np.isnan(toes["flank_angle_deg"]))
    return np.where(matches, rule.when(inputs.values), 0.0)


def _states(inputs: Inputs, rule: Rule, applies: np.ndarray) -> np.ndarray:
    """(3, levels, toes): lenient, as measured, and strict."""
    lasting, brief = (
        np.stack([_against(inputs, rule, limit) for limit in limits], axis=1)
        for limits in (rule.limits, rule.short_limits)
    )
    states = np.select([lasting != FAILED, brief == PASSED], [lasting, SHORT], brief)
    return np.select([np.isnan(applies), applies == 0], [UNKNOWN, NOT_APPLICABLE], states).astype(np.int8)


def _against(inputs: Inputs, rule: Rule, limit: Formula) -> np.ndarray:
    """(3, toes) of PASSED, UNKNOWN or FAILED."""
    if limit.text == ANY:
        return np.full((3, len(inputs.surface)), PASSED)
    excess = _excess(rule, limit, inputs.values)
    is_absent = (rule.value(inputs.values) == 0) & (excess == 0)  # none found, and none allowed: nothing to doubt
    doubt = np.where(is_absent, 0.0, COVERAGE * _spread(inputs, rule, limit)) * np.array([[-1], [0], [1]])
    fails = excess + doubt > _ROUNDING
    is_open = fails != (_excess(rule, limit, inputs.sharpest) + doubt > _ROUNDING)
    is_unknown = np.isnan(excess) | is_open | ((inputs.weld.hidden | inputs.weld.alone) & ~fails)
    return np.select([is_unknown, fails], [UNKNOWN, FAILED], PASSED)


def _excess(rule: Rule, limit: Formula | None, values: Table) -> np.ndarray:
    """Above 0 where the limit is broken."""
    with np.errstate(invalid="ignore"):
        return (rule.value(values) - (0.0 if limit is None else limit(values))) * (1 if rule.is_maximum else -1)


def _spread(inputs: Inputs, rule: Rule, limit: Formula | None) -> np.ndarray:
    """The standard uncertainty of the excess, from moving each measured input by its own."""
    excess = _excess(rule, limit, inputs.values)
    variance = np.zeros_like(excess)
    for name in dict.fromkeys(rule.value.names + (limit.names if limit else ())):
        if name in inputs.uncertainties:
            moved = inputs.values | {name: inputs.values[name] + inputs.uncertainties[name]}
            with np.errstate(invalid="ignore"):
                variance += np.nan_to_num(_excess(rule, limit, moved) - excess, posinf=0.0, neginf=0.0) ** 2
    return np.sqrt(variance)


def _evaluate(limits: tuple[Formula, ...], values: Table) -> np.ndarray:
    return np.stack([np.broadcast_to(limit(values), values["t"].shape) for limit in limits])


def _limit_length(weld: Weld, standard: Standard, share: float | None, states: np.ndarray, slack: float) -> np.ndarray:
    """Decide the toes that pass only as part of a short imperfection."""
    decided = states.copy()
    for level in decided:
        if (is_short := level == SHORT).any():
            surely, perhaps = too_long(weld, standard, share, is_short | (level == FAILED), level == UNKNOWN, slack)
            level[is_short] = np.select([surely, perhaps], [FAILED, UNKNOWN], PASSED)[is_short]
    return decided
