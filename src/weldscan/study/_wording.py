"""Phrases that the notes of batches and analyses share."""

from collections.abc import Sequence


def listing(names: Sequence[str], plural: str, most: int = 4) -> str:
    """All of a few names, or the count and the first of many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{len(names)} {plural} ({shown}, ...)"
