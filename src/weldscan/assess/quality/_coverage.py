"""What a quality verdict leaves open: what could not be checked, and what lies outside it."""

from typing import Any

import numpy as np

from weldscan.assess._options import AssessOptions
from weldscan.assess._scope import left_out, unconfirmed
from weldscan.assess._weld import FLAW_SIZES, HIDDEN, Weld, listed
from weldscan.assess.quality._grade import Grades, Inputs
from weldscan.assess.quality._imperfection import MAX_STRETCHES, OTHER_TOE, unknown_causes
from weldscan.assess.quality._standard import Rule, Standard

_WIDE_ROOT = 0.6  # of the face's width; a root bead is much narrower than that, except in thin sheet
_PORE = FLAW_SIZES["pore"]


def limits_flaws(rules: tuple[Rule, ...]) -> bool:
    return all(set(rule.value.names) & {*FLAW_SIZES.values()} for rule in rules)


def unseen_pore_limit(weld: Weld, graded: list[Grades], level: int) -> float | None:
    """The least size of pore that this level or a lower one limits, if the scan could have missed a larger pore.

    No scan proves that there is no pore at all, so a limit of none is left out.
    """
    limits = [each.limits[level:, each.applies] for each in graded if each.rules[0].value.text == _PORE]
    least = min((limit[limit > 0].min(initial=np.inf) for limit in limits), default=np.inf)
    return float(least) if weld.smallest_flaw is not None and least < weld.smallest_flaw else None


def unmeasured(inputs: Inputs, standard: Standard, graded: list[Grades]) -> list[dict[str, Any]]:
    """What keeps each imperfection from having a level, by cause."""
    weld, names = inputs.weld, [each.rules[0].name for each in graded]

    def entry(cause: str, affected: list[str], rows: np.ndarray, text: str) -> dict[str, Any]:
        return {"cause": cause, "imperfections": affected, "stretches": weld.spans(rows)[:MAX_STRETCHES], "text": text}

    found = [
        entry(cause, names, rows, f"The levels are only as read: {cause}.") for cause, rows in unconfirmed(weld).items()
    ]
    by_cause: dict[str, dict[str, np.ndarray]] = {}
    for name, each in zip(names, graded, strict=True):
        for cause, rows in unknown_causes(inputs, standard, each).items():
            by_cause.setdefault(cause, {})[name] = rows
    for cause, affected in by_cause.items():
        rows = np.any(list(affected.values()), axis=0)
        what = "" if cause in (*HIDDEN.values(), OTHER_TOE) else " for " + listed(list(affected))
        found.append(entry(cause, list(affected), rows, f"Not checked{what}{weld.where_unless_all(rows)}: {cause}."))
    return found


def not_covered(weld: Weld, standard: Standard, options: AssessOptions, has_no_rule: np.ndarray) -> list[str]:
    """The parts of the joint of which the verdict says nothing."""
    toes, sentences = weld.toes, [f"{text}." for text in left_out(weld, options).values()]
    if (unseen := weld.unseen_root()).any():
        names = list(dict.fromkeys(rule.name for rule in standard.rules if rule.surfaces == ("root",)))
        lost = f", so {listed(names)} {'were' if names[1:] else 'was'} not checked" if names else ""
        sentences.append(f"The root side was not scanned{weld.where_unless_all(unseen)}{lost}.")
    if not weld.on_bead.all():
        spans = weld.spans(~weld.on_bead & (toes["surface"] == "face"))
        sentences.append(f"No bead was found {weld.where_all(spans)}; that is taken as beyond the weld's ends.")
    if has_no_rule.any() and not has_no_rule[weld.on_bead].all():
        sentences.append(f"No rule applies {weld.where_all(weld.spans(has_no_rule))}.")
    if not options.is_from_both_sides and _has_wide_root(weld):
        sentences.append(
            "The bead on the underside is graded as a root. If it is a second face, give --detail both-sides."
        )
    return sentences


def _has_wide_root(weld: Weld) -> bool:
    width = weld.toes["width_mm"]
    face, root = (width[(weld.toes["surface"] == name) & np.isfinite(width)] for name in ("face", "root"))
    return bool(len(face) and len(root) and np.median(root) > _WIDE_ROOT * np.median(face))


def not_visible(weld: Weld, standard: Standard) -> list[str]:
    size = "(not looked for here)" if weld.smallest_flaw is None else f"under {weld.smallest_flaw:.1f} mm across"
    return [f"surface pores and craters {size}", *standard.not_visible]


def scope(weld: Weld, options: AssessOptions) -> list[str]:
    """Markers for the headline."""
    unseen = weld.unseen_root()
    limits = {
        "one section only": all(seam["shape"] == "profile" for seam in weld.seams.values()),
        **dict.fromkeys(left_out(weld, options), True),
        "face only" if unseen[weld.on_bead].all() else "root not all scanned": unseen.any(),
    }
    return [text for text, holds in limits.items() if holds]
