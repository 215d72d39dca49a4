"""The quality and fatigue verdicts of a summary, as lines for the terminal."""

from typing import Any

from weldscan.assess import verdict_digest
from weldscan.cli.terminal._text_table import text_table, wrapped


def verdict_lines(summary: dict[str, Any]) -> list[str]:
    """The requirement ends the quality verdict, where a log shows it last."""
    lines: list[str] = []
    for digest in verdict_digest(summary):
        requirement = summary[digest["kind"]].get("requirement")
        beside = _bullets([line for line in digest["lines"] if line != requirement])
        table = text_table(digest["header"], digest["rows"], "<" * len(digest["header"])) if digest["rows"] else []
        lines += [""] * bool(lines) + [*wrapped(digest["headline"]), *beside, *table]
        lines += [*_bullets(digest["small_print"]), *wrapped(requirement or "")]
    return lines


def _bullets(sentences: list[str]) -> list[str]:
    return [line for sentence in sentences for line in wrapped(sentence, "  * ", "    ")]
