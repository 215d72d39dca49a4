"""Pores, spatter and craters, as they are listed and marked."""

from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.report._tracks import Track
from weldscan.results import Result

_COUNTED_AS = {"pore": ("pore", "pores"), "crater": ("crater", "craters"), "spatter": ("spatter", "spatter")}


def flaws_sentence(summary: dict[str, Any]) -> str:
    """What was found, and what could have been missed."""
    counts, smallest = summary["flaws"]["counts"], summary["flaws"]["smallest_visible_mm"]
    found = [f"{count} {_COUNTED_AS.get(kind, (kind, kind))[count > 1]}" for kind, count in counts.items() if count]
    if smallest is None and not found:
        return "The surface was not searched for pores, spatter or craters."
    text = f"Surface flaws found: {', '.join(found)}." if found else "No pores, spatter or craters were found."
    return f"{text} Any under {smallest:.1f} mm across could have been missed." if smallest else text


def gravest_first(result: Result) -> Table:
    """Pores and craters, which are graded, before spatter; then by size."""
    flaws = result._tables["flaws"]
    order = np.lexsort((-flaws["diameter_mm"], flaws["kind"] == "spatter"))
    return {name: column[order] for name, column in flaws.items()}


def flaws_on(track: Track) -> Table:
    flaws = gravest_first(track.result)
    is_here = (flaws["seam"] == track.seam["seam"]) & (flaws["surface"] == track.surface)
    return {name: column[is_here] for name, column in flaws.items()}
