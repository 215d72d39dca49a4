"""The two ways in. They import the rest on use, so that a run that asks for no verdict pays nothing."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from weldscan._base.table import Findings, Table
from weldscan.assess._idle_options import idle_options

if TYPE_CHECKING:
    from weldscan.assess._options import AssessOptions
    from weldscan.geometry import Sections


def assess_weld(
    toes: Table,
    sections: "Sections",
    options: "AssessOptions",
    *,
    seams: list[dict[str, Any]],
    flaws: Findings | None = None,
) -> Findings:
    """The quality level and fatigue life that the options ask for."""
    notes = tuple(idle_options(toes, options))
    if options.standard is None and not options.wants_fatigue:
        return Findings(notes=notes)
    from weldscan.assess._weld import describe_weld
    from weldscan.assess.fatigue._verdict import assess_fatigue
    from weldscan.assess.quality._level import grade_weld

    weld = describe_weld(toes, sections, seams, flaws or Findings(), options, options.loaded_plate)
    parts = [grade_weld(weld, options)] if options.standard is not None else []
    if options.wants_fatigue:
        parts.append(assess_fatigue(weld, sections, options))
    return Findings(
        {name: column for part in parts for name, column in part.columns.items()},
        {name: value for part in parts for name, value in part.summary.items()},
        notes,
    )


def check(case: str | os.PathLike[str] | Mapping[str, Any]) -> dict[str, Any]:
    """Check the strength of a joint, given as a TOML case file or as a dict with the same keys.

    Returns what `weldscan check --json` prints: `passed`, `headline`, `steps`, `values` and `notes`.
    docs/strength.md describes the keys. Raises ReadError.
    """
    from weldscan.assess.strength._case import check_case

    return check_case(case)
