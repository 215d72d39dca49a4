"""The range of lives that the user's unstated assumptions span, and the options that would narrow it."""

from dataclasses import dataclass

import numpy as np

from weldscan.assess._options import BUTT_DETAILS, FILLET_DETAILS
from weldscan.assess._weld import listed
from weldscan.assess.fatigue._detail_category import STATEMENTS, find_categories
from weldscan.assess.fatigue._life import Stressed
from weldscan.assess.fatigue._wording import outcome_text

NO_SPAN = 0.0  # mm; held this closely, a kink adds no bending
_WORTH_STATING = 1.1  # ratio of lives; an option that changes less is not worth the user's time


@dataclass(frozen=True)
class Leeway:
    """Of the nominal life. Damages are the worst toe's."""

    least_damage: float
    most_damage: float
    categories: tuple[float, float]
    advice: dict[str, str]
    """By option: what each value of it would give."""


def kindest(stressed: Stressed) -> Stressed:
    """Held as favourably as the user's statement allows."""
    return stressed if stressed.span is not None else stressed.over(NO_SPAN)


def differ(least: float, most: float) -> bool:
    return bool(most > _WORTH_STATING * least)


def nominal_leeway(stressed: Stressed) -> Leeway | None:
    weld, options = stressed.weld, stressed.options
    is_named = options.detail is None or options.detail in STATEMENTS
    butts, fillets = (
        names if is_named and options.detail not in names and (weld.toes["joint"] == joint).any() else ("",)
        for joint, names in (("butt", BUTT_DETAILS), ("fillet", FILLET_DETAILS))
    )
    damages, categories = {}, []
    for butt in butts:
        for fillet in fillets:
            found = find_categories(weld, options, butt, fillet)
            pair = [held.worst_nominal_damage(found.strength) for held in (kindest(stressed), stressed)]
            if np.isfinite(pair).all():
                damages[butt, fillet] = pair
                categories.append(float(np.nanmin(found.category[weld.on_bead])))
    if not damages:
        return None
    table = np.array(list(damages.values()))
    advice = {}
    if any(differ(column.min(), column.max()) for column in table.T):
        advice["--detail"] = _detail_advice(stressed, damages)
    if any(differ(*pair) for pair in table):
        advice["--free-span"] = span_advice(stressed)
    return Leeway(table.min(), table.max(), (min(categories), max(categories)), advice)


def _detail_advice(stressed: Stressed, damages: dict[tuple[str, str], list[float]]) -> str:
    by_outcome: dict[str, list[str]] = {}
    for name in (*BUTT_DETAILS, *FILLET_DETAILS):
        if pairs := [pair for details, pair in damages.items() if name in details]:
            by_outcome.setdefault(outcome_text(stressed.load, np.min(pairs), np.max(pairs)), []).append(name)
    outcomes = [f"{text} if {listed(names, 'or')}" for text, names in by_outcome.items()]
    return f"--detail, by EN 1993-1-9: {'; '.join(outcomes)}."


def km_range(stressed: Stressed) -> tuple[float, float]:
    """The highest km along the weld, held as kindly and as harshly as the user's statement allows."""
    largest, rows = np.array([stressed.load.largest]), stressed.weld.on_bead
    least, most = (float(np.nanmax(held.km(rows, largest))) for held in (kindest(stressed), stressed))
    return least, most


def span_advice(stressed: Stressed) -> str:
    least, most = km_range(stressed)
    return (
        f"--free-span: tension bends the kinked plates, so km is {least:.2f} if they are held close to the weld, and "
        f"{most:.2f} over an endless span."
    )
