"""The quality and fatigue verdicts of a summary, as lines for the terminal."""

from typing import Any


def verdict_lines(summary: dict[str, Any]) -> list[str]:
    return [summary[part]["headline"] for part in ("quality", "fatigue") if part in summary]
