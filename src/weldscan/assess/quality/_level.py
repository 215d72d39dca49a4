"""The quality level of a measured weld."""

from typing import Any

import numpy as np

from weldscan._base.table import Findings
from weldscan.assess._options import AssessOptions
from weldscan.assess._scope import marked, markers, marks_text, set_aside, set_aside_texts, unconfirmed
from weldscan.assess._weld import Weld, listed, plain
from weldscan.assess.quality import _coverage
from weldscan.assess.quality._grade import NOT_APPLICABLE, Grades, Inputs, grade, level_index, undecided
from weldscan.assess.quality._imperfection import describe_imperfection, level_name, verdict
from weldscan.assess.quality._not_judged import not_judged
from weldscan.assess.quality._standard import NO_LEVEL, Standard, load_standard

_TOE_ANGLE = "180-flank_angle_deg"


def grade_weld(weld: Weld, options: AssessOptions) -> Findings:
    standard, aside = load_standard(str(options.standard)), set_aside(weld)
    marker, sentence = "", ""
    if aside.any():
        as_read, _ = _judge(weld.only(aside), standard, options, [])
        marker, sentence = set_aside_texts(weld, _level_text(standard, as_read["at_best"]))
    quality, levels = _judge(weld.only(~aside), standard, options, [marker] * bool(marker))
    quality["doubts"] += [sentence] * bool(sentence)
    column = np.zeros(len(aside), levels.dtype)
    column[~aside] = levels
    return Findings({"quality_level": column}, {"quality": quality})


def _judge(
    weld: Weld, standard: Standard, options: AssessOptions, scope: list[str]
) -> tuple[dict[str, Any], np.ndarray]:
    """The summary, and each toe's confirmed level."""
    inputs = Inputs.of(weld, standard, options)
    names = dict.fromkeys(rule.name for rule in standard.rules)
    groups = [tuple(rule for rule in standard.rules if rule.name == name) for name in names]
    is_searched = weld.smallest_flaw is not None
    graded = [grade(inputs, standard, rules) for rules in groups if is_searched or not _coverage.limits_flaws(rules)]
    nothing = np.full((3, len(standard.levels), len(weld.hidden)), NOT_APPLICABLE)
    states, lenient, strict = np.max(
        [nothing, *(np.stack([each.states, each.lenient, each.strict]) for each in graded)], axis=0
    )
    graded = [each for each in graded if each.applies.any()]
    levels, has_no_rule = level_index(states), (states == NOT_APPLICABLE).all(axis=0)
    in_doubt = np.any([np.zeros_like(has_no_rule), *unconfirmed(weld).values()], axis=0)
    is_open = undecided(states, levels) | has_no_rule | in_doubt
    quality = {
        "standard": standard.name,
        "source": standard.source,
        "levels": list(standard.levels),
        **verdict(standard, states, lenient, strict),
        **_requirement(standard, options.require, states, bool(in_doubt.any())),
        "imperfections": [describe_imperfection(inputs, standard, each) for each in graded],
        "not_judged": not_judged(inputs, standard.rules),
        "unmeasured": _coverage.unmeasured(inputs, standard, graded),
        "doubts": [],
        "not_covered": _coverage.not_covered(weld, standard, options, has_no_rule & weld.on_bead),
        "not_visible": _coverage.not_visible(weld, standard),
        "step_mm": weld.step,
        "strips": _strips(weld, standard, levels, is_open),
    }
    is_shown = quality["level"] is not None
    if in_doubt.any():
        for verdict_of in (quality, *quality["imperfections"]):
            verdict_of["level"] = None
    too_coarse = _own_up_to_pores(weld, graded, int(levels.max()), quality)
    scope = scope + _coverage.scope(weld, options) + too_coarse
    ending = _own_up_to_marks(weld, standard, levels, quality)
    quality["remarks"] = _remarks(graded, quality)
    quality["headline"] = f"{standard.name}{_headline(weld, standard, quality, markers(scope), is_shown)}{ending}."
    faults = {each["name"]: each["text"] for each in quality["not_judged"] if each["is_fault"]}
    if faults:
        quality["headline"] += (
            f" Found, but not judged: {listed([f'{name} ({text})' for name, text in faults.items()])}."
        )
    if quality["meets_requirement"] and (left := [*faults, *["pores that the scan could miss"] * bool(too_coarse)]):
        quality["requirement"] += f" That says nothing of: {listed(left)}."
    return quality, np.where(is_open, "", np.array([*standard.levels, NO_LEVEL])[levels])


def _requirement(standard: Standard, level: str | None, states: np.ndarray, is_in_doubt: bool) -> dict[str, Any]:
    if level is None:
        return dict.fromkeys(("required", "meets_requirement", "requirement"))
    required = standard.levels.index(level)
    is_failed = level_index(states).max() > required
    is_open = undecided(states, required).any() or (states == NOT_APPLICABLE).all()
    is_met = not (is_failed or is_open or is_in_doubt)
    outcome = "is met" if is_met else "is NOT met" if is_failed and not is_in_doubt else "is NOT confirmed by this scan"
    return {"required": level, "meets_requirement": is_met, "requirement": f"The required level {level} {outcome}."}


def _own_up_to_pores(weld: Weld, graded: list[Grades], level: int, quality: dict[str, Any]) -> list[str]:
    """Where the scan is too coarse for a pore that is limited, pores get no level. Returns the headline's marker."""
    if (limit := _coverage.unseen_pore_limit(weld, graded, level)) is None:
        return []
    for each, described in zip(graded, quality["imperfections"], strict=True):
        if _coverage.limits_flaws(each.rules) and described["level"] != NO_LEVEL:
            described["level"] = None
    quality["doubts"].append(
        f"The scan is too coarse to judge pores: it could miss one {weld.smallest_flaw:.1f} mm across, and the "
        f"limits start at {limit:.2g} mm. Inspect by eye, or scan more finely."
    )
    return ["too coarse for pores"]


def _own_up_to_marks(weld: Weld, standard: Standard, levels: np.ndarray, quality: dict[str, Any]) -> str:
    """Returns the end of the headline, if marked sections alone set the level."""
    is_marked = marked(weld)
    elsewhere = int(levels[~is_marked].max(initial=0))
    if (deciding := levels > elsewhere).any():
        rest = f"; without them: {_level_text(standard, level_name(standard, elsewhere))}" * (not is_marked.all())
        quality["doubts"].append(
            f"Only marked sections set this level, {marks_text(weld, deciding)}{rest}. "
            "They count, but may be wrongly measured: look at the part there."
        )
        return ", in marked sections only"
    if is_marked.any():
        quality["not_covered"].append(f"Marked sections are graded, but less surely: {marks_text(weld, is_marked)}.")
    return ""


def _remarks(graded: list[Grades], quality: dict[str, Any]) -> list[str]:
    """How to read the table."""
    remarks = []
    for each, described in zip(graded, quality["imperfections"], strict=True):
        if "".join(each.rules[0].value.text.split()) == _TOE_ANGLE and (worst := described["worst"]):
            angle = worst["value"]
            remarks.append(
                f"The {described['name']} is 180° minus the flank angle: {angle:.1f}° is a flank of {180 - angle:.1f}°."
            )
    if any(each["borderline"] for each in (quality, *quality["imperfections"])):
        remarks.append("A level marked borderline would change within twice the uncertainty of the measurement.")
    return remarks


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


def _level_text(standard: Standard, level: str) -> str:
    if len(standard.levels) == 1:
        return "not met" if level == NO_LEVEL else "met"
    return "no level is met" if level == NO_LEVEL else f"level {level}"


def _headline(weld: Weld, standard: Standard, quality: dict[str, Any], scope: str, is_shown: bool) -> str:
    """What follows the standard's name."""
    if not quality["imperfections"]:
        return ": none of its rules applies to this weld, so nothing was checked"
    best, doubts = quality["at_best"], list(unconfirmed(weld))
    outcome = _level_text(standard, best)
    if not is_shown:
        outcome = "not confirmed" if len(standard.levels) == 1 else f"level not confirmed, at best {best}"
    if doubts:
        outcome = f"not confirmed, since {listed(doubts)}. As read: {outcome}"
    text = f"{scope}: {outcome}{' (borderline)' if quality['borderline'] else ''}"
    reasons = [
        f"{each['name']} {weld.where_all(_deciding(each), shown=1)}"
        for each in quality["imperfections"]
        if each["at_best"] == best != standard.levels[0]
    ]
    return f"{text}, because of {'; '.join(reasons)}" if reasons else text


def _deciding(imperfection: dict[str, Any]) -> list[dict[str, Any]]:
    return [stretch for stretch in imperfection["stretches"] if stretch["level"] == imperfection["at_best"]]
