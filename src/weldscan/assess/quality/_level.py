"""The quality level of a measured weld."""

from typing import Any

import numpy as np

from weldscan._base.table import Findings
from weldscan.assess._options import BOTH_SIDES_DETAILS, AssessOptions
from weldscan.assess._scope import air_doubt_text, air_in_doubt, left_out, markers
from weldscan.assess._weld import HIDDEN, Weld, listed, plain
from weldscan.assess.quality._grade import NOT_APPLICABLE, Grades, Inputs, grade, level_index, undecided
from weldscan.assess.quality._imperfection import (
    MAX_STRETCHES,
    describe_imperfection,
    level_name,
    unknown_causes,
    verdict,
)
from weldscan.assess.quality._standard import NO_LEVEL, Standard, load_standard

_WIDE_ROOT = 0.6  # of the face's width; a root bead is much narrower than that, except in thin sheet


def grade_weld(weld: Weld, options: AssessOptions) -> Findings:
    standard = load_standard(str(options.standard))
    inputs = Inputs.of(weld, standard, options)
    names = dict.fromkeys(rule.name for rule in standard.rules)
    graded = [grade(inputs, standard, tuple(rule for rule in standard.rules if rule.name == name)) for name in names]
    states, lenient, strict = np.max([(each.states, each.lenient, each.strict) for each in graded], axis=0)
    graded = [each for each in graded if (each.states != NOT_APPLICABLE).any()]
    levels = level_index(states)
    is_open = undecided(states, levels) | (states == NOT_APPLICABLE).all(axis=0) | air_in_doubt(weld)
    quality = {
        "standard": standard.name,
        "source": standard.source,
        "levels": list(standard.levels),
        **verdict(standard, states, lenient, strict),
        "required": options.require,
        "meets_requirement": None,
        "requirement": None,
        "imperfections": [describe_imperfection(inputs, standard, each) for each in graded],
        "unmeasured": _unmeasured(inputs, standard, graded),
        "not_covered": _not_covered(weld, standard, options),
        "not_visible": list(standard.not_visible),
        "step_mm": weld.step,
        "strips": _strips(weld, standard, levels, is_open),
    }
    quality["headline"] = _headline(weld, standard, quality, _scope(weld, options))
    if options.require is not None:
        required = standard.levels.index(options.require)
        is_met = bool(graded) and levels.max() <= required and not undecided(states, required).any()
        quality["meets_requirement"] = bool(is_met)
        outcome = "is met" if is_met else "is NOT met" if levels.max() > required else "is NOT confirmed by this scan"
        quality["requirement"] = f"The required level {options.require} {outcome}."
    if air_in_doubt(weld).any():
        _withdraw_levels(weld, quality)
    column = np.where(is_open, "", np.array([*standard.levels, NO_LEVEL])[levels])
    return Findings({"quality_level": column}, {"quality": quality})


def _withdraw_levels(weld: Weld, quality: dict[str, Any]) -> None:
    """Read upside down, every imperfection is another one, so no level is confirmed."""
    for verdict_of in (quality, *quality["imperfections"]):
        verdict_of["level"] = None
    cause, names = air_doubt_text(weld), [each["name"] for each in quality["imperfections"]]
    stretches = weld.spans(air_in_doubt(weld))[:MAX_STRETCHES]
    text = "The levels hold only if the air lies on the side that was assumed. State that side with --air."
    quality["unmeasured"].insert(0, {"cause": cause, "imperfections": names, "stretches": stretches, "text": text})
    if quality["required"] is not None:
        quality["meets_requirement"] = False
        quality["requirement"] = f"The required level {quality['required']} is NOT confirmed by this scan."


def _unmeasured(inputs: Inputs, standard: Standard, graded: list[Grades]) -> list[dict[str, Any]]:
    """What keeps each imperfection from having a level, by cause."""
    by_cause: dict[str, dict[str, np.ndarray]] = {}
    for each in graded:
        for cause, rows in unknown_causes(inputs, standard, each).items():
            by_cause.setdefault(cause, {})[each.rules[0].name] = rows
    found = []
    for cause, affected in by_cause.items():
        marked = np.any(list(affected.values()), axis=0)
        spans, where = inputs.weld.spans(marked), inputs.weld.where_unless_all(marked)
        what = "" if cause in HIDDEN.values() else " for " + listed(list(affected))
        text = f"Not checked{what}{where}: {cause}."
        found.append(
            {"cause": cause, "imperfections": list(affected), "stretches": spans[:MAX_STRETCHES], "text": text}
        )
    return found


def _not_covered(weld: Weld, standard: Standard, options: AssessOptions) -> list[str]:
    """The parts of the joint that lie outside the scan or the bands, of which the verdict says nothing."""
    toes, sentences = weld.toes, [f"{text}." for text in left_out(weld, options).values()]
    if (unseen := weld.unseen_root()).any():
        names = dict.fromkeys(rule.name for rule in standard.rules if rule.surfaces == ("root",))
        lost = f", so {listed(list(names))} was not checked" if names else ""
        sentences.append(f"The root side was not scanned{weld.where_unless_all(unseen)}{lost}.")
    if not weld.on_bead.all():
        spans = weld.spans(~weld.on_bead & (toes["surface"] == "face"))
        sentences.append(f"No bead was found {weld.where_all(spans)}; that is taken as beyond the weld's ends.")
    if (weld.partner < 0).any():
        sentences.append("The section's other toe is out of view.")
    if options.detail not in BOTH_SIDES_DETAILS and _has_wide_root(weld):
        sentences.append(
            "The bead on the underside is graded as a root. If it is a second face, give --detail both-sides."
        )
    return sentences


def _has_wide_root(weld: Weld) -> bool:
    width = weld.toes["width_mm"]
    face, root = (width[(weld.toes["surface"] == name) & np.isfinite(width)] for name in ("face", "root"))
    return bool(len(face) and len(root) and np.median(root) > _WIDE_ROOT * np.median(face))


def _scope(weld: Weld, options: AssessOptions) -> str:
    unseen = weld.unseen_root()
    limits = {
        "one section only": all(seam["shape"] == "profile" for seam in weld.seams.values()),
        **dict.fromkeys(left_out(weld, options), True),
        "face only" if unseen[weld.on_bead].all() else "root not all scanned": unseen.any(),
    }
    return markers([text for text, holds in limits.items() if holds])


def _strips(weld: Weld, standard: Standard, levels: np.ndarray, is_open: np.ndarray) -> list[dict[str, Any]]:
    """Each surface of each seam as runs of sections with one level. A section has the level of its worse toe."""
    paired = weld.partner >= 0
    levels = np.where(paired, np.maximum(levels, levels[weld.partner]), levels)
    is_open = (is_open | (paired & is_open[weld.partner])) & (levels < len(standard.levels))
    strips: dict[tuple[int, str], list[dict[str, Any]]] = {}
    for index, unsure in sorted({*zip(levels.tolist(), is_open.tolist(), strict=True)}):
        name = level_name(standard, index)
        for rows in weld.stretches(weld.on_bead & (levels == index) & (is_open == unsure)):
            span = weld.span(rows)
            key = span.pop("seam"), span.pop("surface")
            strips.setdefault(key, []).append(span | {"at_best": name, "shown": not unsure})
    return [
        {
            "seam": seam,
            "surface": surface,
            "length_mm": plain(weld.seams[seam]["length_mm"] or 0),
            "runs": sorted(runs, key=lambda run: run["from_mm"]),
        }
        for (seam, surface), runs in sorted(strips.items())
    ]


def _headline(weld: Weld, standard: Standard, quality: dict[str, Any], scope: str) -> str:
    if not quality["imperfections"]:
        return f"{standard.name}: none of its rules applies to this weld, so nothing was checked."
    best = quality["at_best"]
    if len(standard.levels) == 1:
        outcome = "not met" if best == NO_LEVEL else "met" if quality["level"] else "not confirmed"
    else:
        outcome = "no level is met" if best == NO_LEVEL else f"level {best}"
        outcome = outcome if quality["level"] else f"level not confirmed, at best {best}"
    if doubt := air_doubt_text(weld):
        outcome = f"not confirmed, since {doubt}. As read: {outcome}"
    text = f"{standard.name}{scope}: {outcome}{' (borderline)' if quality['borderline'] else ''}"
    reasons = [
        f"{each['name']} {weld.where_all(_deciding(each), shown=1)}"
        for each in quality["imperfections"]
        if each["at_best"] == best != standard.levels[0]
    ]
    return f"{text}, because of {'; '.join(reasons)}." if reasons else f"{text}."


def _deciding(imperfection: dict[str, Any]) -> list[dict[str, Any]]:
    return [stretch for stretch in imperfection["stretches"] if stretch["level"] == imperfection["at_best"]]
