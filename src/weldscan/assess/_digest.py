"""The verdicts of a summary, of any release, in the words and order in which they are shown."""

import math
from typing import Any

_REWORK_SHOWN = 20
_FLAW_SIZE_NOTE = "Pores and spatter under "
_METHODS = {"nominal": "EN 1993-1-9", "notch": "notch stress, IIW", "kf": "Kf, research estimate"}


def load_caveat(summary: dict[str, Any]) -> str | None:
    """What must stand beside a fillet's Kt or Kf, unless the user has said that it carries no load."""
    detail = summary["settings"].get("detail")
    if detail == "attachment" or all(seam["joint"] == "butt" for seam in summary["seams"]):
        return None
    if detail == "load-carrying":
        needs = "" if summary.get("fatigue") else ", which needs --stress-range or --spectrum"
        return f"Kt and Kf are those of a fillet that carries no load. For this one, read the notch stress{needs}."
    return (
        "These figures hold only if the fillet carries no load. If the force passes through it, toe and root are "
        "stressed far more: state which with --detail attachment or load-carrying."
    )


def loaded_plate_caveat(summary: dict[str, Any]) -> str | None:
    """A fillet's other toe gets almost no stress, so a wrong guess of the loaded plate hides the toe that cracks."""
    critical = summary["critical"]
    toe = critical if critical and critical["ranked_by"] == "kt" else summary["highest_kf"]
    sides = {entry["seam"]: entry["side"] for entry in summary["stress"].get("loaded_sides", [])}
    if not toe or toe["seam"] not in sides or summary["settings"].get("loaded_plate") in ("left", "right"):
        return None
    return f"That the {sides[toe['seam']]} plate is the loaded one is a guess: state it with --loaded-plate."


def low_kt_caveat(summary: dict[str, Any]) -> str | None:
    """Stress falls below the surface, so a Kf clearly above the highest Kt proves that Kt too low."""
    critical, highest = summary["critical"], summary["highest_kf"]
    if not critical or not highest or critical["ranked_by"] != "kt" or critical["is_bound"]:
        return None
    if highest["kf"] - critical["kt"] <= 2 * math.hypot(highest["kf_u"] or 0, critical["kt_u"] or 0):
        return None
    return "Kt is too low: the highest Kf exceeds it, which a true Kt would not allow. Go by Kf."


def notes_beside_flaws(summary: dict[str, Any]) -> list[str]:
    """The notes for a page that itself says which size of flaw could be missed."""
    return [note for note in summary["notes"] if not note.startswith(_FLAW_SIZE_NOTE)]


def verdict_digest(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """One entry for each verdict that was asked for.

    `kind`, `headline` and `tone` (good, warn, bad or plain); the `lines` that must stand beside the headline;
    a table, as `header` and `rows`, for fatigue with their `places`; the worst stretches to `rework`, and how many
    `more` there are; and the `small_print`.
    """
    digests = (("quality", _quality), ("fatigue", _fatigue))
    return [
        {"kind": kind, "headline": summary[kind]["headline"], "rework": [], "more": 0} | digest(summary[kind])
        for kind, digest in digests
        if summary.get(kind)
    ]


def _quality(quality: dict[str, Any]) -> dict[str, Any]:
    doubts, not_judged = quality.get("doubts", []), quality.get("not_judged", [])
    is_sure = quality["level"] is not None and not quality["borderline"]
    is_clear = is_sure and not doubts and not any(each["is_fault"] for each in not_judged)
    is_good = is_clear and (quality["meets_requirement"] or quality["level"] == quality["levels"][0])
    is_bad = quality["meets_requirement"] is False or quality["level"] == "fail"
    rows = [[each["name"], _level(each), _finding(each)] for each in quality["imperfections"]]
    return {
        "tone": "bad" if is_bad else "good" if is_good else "warn",
        "lines": [*filter(None, [quality["requirement"]]), *doubts, *(each["text"] for each in quality["unmeasured"])],
        "header": ["imperfection", "level", "worst"],
        "rows": rows + [[each["name"], "not judged", f"{each['where']}: {each['text']}"] for each in not_judged],
        **_rework(quality),
        "small_print": [
            *quality.get("remarks", []),
            *(["What is not judged has no rule in this standard's file."] if not_judged else []),
            *quality["not_covered"],
            f"A scan cannot judge: {', '.join(quality['not_visible'])}.",
            *filter(None, [quality["source"]]),
        ],
    }


def _rework(quality: dict[str, Any]) -> dict[str, Any]:
    """What falls below the required level, or with none required, what sets the level."""
    ranks = {level: rank for rank, level in enumerate([*quality["levels"], "fail"])}
    least = ranks[quality["required"]] + 1 if quality["required"] else ranks[quality["at_best"]]
    found, unlisted = [], 0
    for each in quality["imperfections"]:
        stretches = [stretch for stretch in each["stretches"] if ranks[stretch["level"]] >= least]
        found += [
            {"name": each["name"], "side": one["side"] if each.get("of_toe") else None}
            | {key: one[key] for key in ("level", "where", "text", "seam", "surface", "from_mm", "to_mm")}
            for one in stretches
        ]
        unlisted += (each["stretch_count"] - len(stretches)) * (len(stretches) == len(each["stretches"]))
    found.sort(key=lambda stretch: -ranks[stretch["level"]])
    return {"rework": found[:_REWORK_SHOWN], "more": unlisted + len(found[_REWORK_SHOWN:])}


def _level(imperfection: dict[str, Any]) -> str:
    is_judged = imperfection["worst"] is not None
    level = imperfection["level"] or (f"at best {imperfection['at_best']}" if is_judged else "not checked")
    return f"{level} (borderline)" if imperfection["borderline"] else level


def _finding(imperfection: dict[str, Any]) -> str:
    found = imperfection["stretches"][0] if imperfection["stretches"] else imperfection["worst"]
    if found is None:
        return ""
    if found["value"] == 0 and not imperfection["stretches"]:
        return "none found" if imperfection["level"] else "none found where measured"
    more = imperfection["stretch_count"] - 1
    return f"{found['where']}: {found['text']}" + (f" (and {more} more, counting any milder ones)" if more > 0 else "")


def _fatigue(fatigue: dict[str, Any]) -> dict[str, Any]:
    lines = [*fatigue.get("unstated", {}).values(), *fatigue["warnings"]]
    lives = {name: fatigue[key] for key, name in _METHODS.items() if fatigue.get(key)}
    deciding = [fatigue[key] for key in ("nominal", "notch") if fatigue[key]]
    # Used up only if it is so however the unstated assumptions fall.
    is_used_up = any(
        found.get("least_damage", found["damage"]) > found.get("allowable_damage", 1)
        for found in deciding
        if found["damage"]
    )
    rows = [
        [name, found.get("range_text") or _life(found), f"{_notch(found)} {found['where']}", _basis(found)]
        for name, found in lives.items()
    ]
    return {
        "tone": "bad" if is_used_up and fatigue.get("confirmed", True) else "warn" if lines or is_used_up else "plain",
        "lines": lines,
        "header": ["method", "life", "worst place", "figures behind toes.csv"],
        "rows": rows,
        "places": list(lives.values()),
        "small_print": fatigue["assumptions"],
    }


def _life(found: dict[str, Any]) -> str:
    return found["life_text"] if found["damage"] is None else f"Miner damage {found['damage']:.3g}"


def _notch(found: dict[str, Any]) -> str:
    return "root" if found.get("crack_at") == "root" else f"{found['side']} toe"


def _basis(found: dict[str, Any]) -> str:
    """The figures behind the life in toes.csv."""
    km = [f"km {found['km']:.2f}"] * (round(found["km"], 2) > 1)
    if "kf" in found:
        return ", ".join([f"Kf {found['kf']:.2f}", *km])
    if "kt" not in found:
        without = [f"{found['life_without_km_text']} without km"] * bool(km)
        return ", ".join([f"{found['life_text']} at category {found['category_mpa']:g}", *km, *without])
    if found.get("root_stress_mpa"):
        stresses = f"toe {found['toe_stress_mpa']:.0f} MPa, root {found['root_stress_mpa']:.0f} MPa"
        return f"{stresses}: the {found['crack_at']} governs"
    floor = ["raised to the floor"] * found.get("at_floor", False)
    return ", ".join([f"{found['notch_stress_mpa']:.0f} MPa", f"Kt {found['kt']:.2f} at 1 mm", *km, *floor])
