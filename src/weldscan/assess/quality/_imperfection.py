"""What the summary says about one imperfection: its level, its worst toe, and the stretches at fault."""

from typing import Any

import numpy as np

from weldscan.assess._weld import HIDDEN, Weld, plain
from weldscan.assess.quality._grade import NOT_APPLICABLE, Grades, Inputs, level_index, undecided
from weldscan.assess.quality._standard import ANY, NO_LEVEL, Standard

_MOST_DECIMALS = 4
_THROAT_SIGNS = {"a-throat_mm": -1, "throat_mm-a": 1}  # these values are told as the throat itself
_OF_ONE_TOE = ("toe_", "flank_", "undercut_", "overlap_", "leg_mm", "kt", "kf")  # the rest belong to a whole section
OTHER_TOE = "the other toe is out of view"
MAX_STRETCHES = 100  # listed for one imperfection, worst first; toes.csv has the level of every toe


def level_name(standard: Standard, index: int) -> str:
    return (*standard.levels, NO_LEVEL)[index]


def verdict(standard: Standard, states: np.ndarray, lenient: np.ndarray, strict: np.ndarray) -> dict[str, Any]:
    """`level` is None unless everything that bears on it was measured; `at_best` is what the measured part allows."""
    index = int(level_index(states).max())
    is_shown = (states != NOT_APPLICABLE).any() and not undecided(states, index).any()
    return {
        "level": level_name(standard, index) if is_shown else None,
        "at_best": level_name(standard, index),
        "borderline": bool(level_index(lenient).max() != level_index(strict).max()),
    }


def describe_imperfection(inputs: Inputs, standard: Standard, grades: Grades) -> dict[str, Any]:
    levels = level_index(grades.states)
    measured = np.flatnonzero(grades.applies & np.isfinite(grades.value))
    at_fault = _worst_first(inputs.weld, grades, levels)
    stretches = []
    for rows in at_fault[:MAX_STRETCHES]:
        span = inputs.weld.span(rows)
        stretches.append(
            span | _finding(inputs.weld, standard, grades, levels, rows) | {"where": inputs.weld.where(span)}
        )
    references = dict.fromkeys(grades.rules[index].reference for index in np.unique(grades.rule[grades.applies]))
    return {
        "name": grades.rules[0].name,
        "reference": ", ".join(filter(None, references)),
        "of_toe": any(name.startswith(_OF_ONE_TOE) for name in grades.rules[0].value.names),
        **verdict(standard, grades.states, grades.lenient, grades.strict),
        "worst": _finding(inputs.weld, standard, grades, levels, measured) if len(measured) else None,
        "stretches": stretches,
        "stretch_count": len(at_fault),
        "unmeasured": list(unknown_causes(inputs, standard, grades)),
    }


def _badness(grades: Grades, levels: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """How far each toe is past the last level that it fails, or past the strictest."""
    limit = grades.limits[np.maximum(levels[rows] - 1, 0), rows]
    sign = np.array([1 if rule.is_maximum else -1 for rule in grades.rules])[grades.rule[rows]]
    return sign * (grades.value[rows] - np.nan_to_num(limit, posinf=0.0, neginf=0.0))


def _worst_first(weld: Weld, grades: Grades, levels: np.ndarray) -> list[np.ndarray]:
    """The unbroken stretches of each level below the best."""
    stretches = [rows for level in np.unique(levels[levels > 0]) for rows in weld.stretches(levels == level)]
    return sorted(stretches, key=lambda rows: (-levels[rows[0]], -_badness(grades, levels, rows).max(), -len(rows)))


def _finding(weld: Weld, standard: Standard, grades: Grades, levels: np.ndarray, rows: np.ndarray) -> dict[str, Any]:
    """The worst of these toes, beside its limits."""
    row = rows[np.lexsort((-rows, _badness(grades, levels, rows), levels[rows]))[-1]]
    rule, index, value = grades.rules[grades.rule[row]], int(levels[row]), grades.value[row]
    failed = max(index - 1, 0)
    limit, short_limit = grades.limits[failed, row], grades.short_limits[failed, row]
    is_too_long = index > 0 and (value <= short_limit if rule.is_maximum else value >= short_limit)
    found = weld.place(row) | {
        "level": level_name(standard, index),
        "borderline": bool(level_index(grades.lenient[:, rows]).max() != level_index(grades.strict[:, rows]).max()),
        "value": plain(value),
        "uncertainty": plain(grades.uncertainty[row]),
        "unit": rule.unit,
        "bound": "max" if rule.is_maximum else "min",
        "fails": standard.levels[failed] if index else None,
        "limit": plain(limit if is_too_long else short_limit),
        "too_long": bool(is_too_long),
        "limits": dict(zip(standard.levels, map(plain, grades.limits[:, row]), strict=True)),
        "short_limits": {
            level: plain(short)
            for level, short, lasting in zip(
                standard.levels, grades.short_limits[:, row], grades.limits[:, row], strict=True
            )
            if np.isfinite(short) and short != lasting
        },
    }
    sign = _THROAT_SIGNS.get("".join(rule.value.text.split()))
    if sign and found["value"] is not None:
        text = _throat_explanation(found, standard, sign, float(weld.toes["throat_mm"][row]))
    elif rule.value.text == "height_mm" and rule.is_maximum and value < 0 and not index:
        text = "none: the weld lies below the plate"
    elif all(each.text == ANY for each in rule.limits):
        text = f"{_explanation(found, standard)}; the standard sets no limit"
    else:
        text = _explanation(found, standard)
    return found | {"where": weld.where(found), "text": text}


def _throat_explanation(found: dict[str, Any], standard: Standard, sign: int, throat: float) -> str:
    """The measured throat against the nominal one, since their difference is negative where all is well."""
    nominal = round(throat - sign * found["value"], _MOST_DECIMALS)
    as_throat = {
        "value": max(throat, 0.0),
        "limit": None if found["limit"] is None else nominal + sign * found["limit"],
        "bound": "max" if (found["bound"] == "max") == (sign > 0) else "min",
    }
    return _explanation(found | as_throat, standard, f" against a nominal {nominal:g} mm")


def _decimals(unit: str) -> int:
    return 1 if unit == "°" else 2


def amount_text(value: float, unit: str, decimals: int | None = None) -> str:
    return f"{value:z.{decimals or _decimals(unit)}f}{unit if unit in ('', '°') else ' ' + unit}"


def _explanation(found: dict[str, Any], standard: Standard, beside: str = "") -> str:
    gap = abs((found["value"] or 0) - (found["limit"] or 0))

    def amount(value: float) -> str:
        decimals = _decimals(found["unit"])
        while found["fails"] and decimals < _MOST_DECIMALS and 0 < gap < 10.0**-decimals:
            decimals += 1  # a value must not look equal to the limit that it breaks
        return amount_text(value, found["unit"], decimals)

    value = "not finite" if found["value"] is None else amount(found["value"]) + beside
    level = "the standard" if len(standard.levels) == 1 else found["fails"] or standard.levels[0]
    if found["too_long"]:
        return f"{value}, over more than the short length that {level} allows"
    if found["limit"] is None:
        return value
    if found["limit"] == 0 and found["bound"] == "max":
        return f"{value}; {level} allows none"
    demand = "allows" if found["bound"] == "max" else "needs"
    is_short = (found["fails"] or standard.levels[0]) in found["short_limits"]
    return f"{value}; {level} {demand} {amount(found['limit'])}{' if short' * is_short}"


def unknown_causes(inputs: Inputs, standard: Standard, grades: Grades) -> dict[str, np.ndarray]:
    """Why its best possible level could not be checked, and at which toes."""
    toes = inputs.weld.toes
    names = {name for rule in grades.rules for name in rule.names}
    needs_thickness = any(name in ("t", "thickness_mm") or name.startswith("kt") for name in names)
    # What needs both toes is lost with either of them.
    other = np.where(inputs.weld.partner >= 0, inputs.weld.partner, np.arange(len(grades.value)))
    is_lost = np.isnan(grades.value) | (np.isnan(inputs.values["b"]) & ("b" in names))
    status = np.where(inputs.weld.hidden | ~is_lost, toes["status"], toes["status"][other])
    causes = {words: status == name for name, words in HIDDEN.items()} | {
        OTHER_TOE: inputs.weld.alone,
        "the plate thickness is unknown (give --thickness)": np.isnan(toes["thickness_mm"]) & needs_thickness,
        f"the standard starts at a thickness of {standard.least_thickness:g} mm": np.isnan(inputs.values["t"])
        & needs_thickness,
        "the nominal throat is unknown (give --nominal-throat)": np.isnan(inputs.values["a"]) & ("a" in names),
        "the scan does not show it": np.isnan(grades.value) | np.isnan(grades.short_limits).any(axis=0),
        "the toe is sharper than the scan can resolve": (toes["status"] == "unresolved")
        & any(name.startswith(("toe_radius", "kt")) for name in names),
        "it is allowed only if short, and may go on where nothing was measured": (
            grades.limits != grades.short_limits
        ).any(axis=0),
    }
    cause = np.select(list(causes.values()), list(causes), "the scan does not show it")
    is_open = undecided(grades.states, int(level_index(grades.states).max()))
    return {words: is_open & (cause == words) for words in dict.fromkeys(cause[is_open].tolist())}
