"""The quality and fatigue verdicts of a summary, as lines for the terminal."""

from typing import Any

from weldscan.cli.terminal._text_table import text_table

_INDENT = "  "


def verdict_lines(summary: dict[str, Any]) -> list[str]:
    lines = _quality_lines(summary["quality"]) if "quality" in summary else []
    if fatigue := summary.get("fatigue"):
        lines += [fatigue["headline"], *(_INDENT + text for text in fatigue["warnings"] + fatigue["assumptions"])]
    return lines


def _quality_lines(quality: dict[str, Any]) -> list[str]:
    rows = [(each["name"], _level(each), _finding(each)) for each in quality["imperfections"]]
    table = text_table(("imperfection", "level", "worst"), rows, "<<<") if rows else []
    details = [entry["text"] for entry in quality["unmeasured"]] + quality["not_covered"]
    details.append(f"A scan cannot judge: {', '.join(quality['not_visible'])}.")
    requirement = [quality["requirement"]] if quality["requirement"] else []
    return [quality["headline"], *table, *(_INDENT + line for line in details), *requirement]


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
    return f"{found['where']}: {found['text']}" + (f" (and {more} more)" if more > 0 else "")
