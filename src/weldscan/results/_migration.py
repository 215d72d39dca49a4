"""Give results of an earlier release what later ones added, blank, so that no other code need know of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from weldscan.geometry import SECTION_RECORD, TOE_RECORD, Sections


def current_summary(summary: dict[str, Any]) -> dict[str, Any]:
    _add(summary, highest_kf=None, date=None, labels={}, flaws={"counts": {}, "smallest_visible_mm": None})
    _add(summary["scan"], blur_mm=None)
    _add(summary["critical"] or {}, kf=None, kf_u=None, doubt="")
    for seam in summary["seams"]:
        _add(seam, doubts=[])
    for group in summary["statistics"]:
        _add(group, kf=None, loaded=None)
    return summary


def current_sections(sections: Sections) -> Sections:
    return replace(sections, records=_as(sections.records, SECTION_RECORD), toes=_as(sections.toes, TOE_RECORD))


def _add(entries: dict[str, Any], **blanks: Any) -> None:
    for key, blank in blanks.items():
        entries.setdefault(key, blank)


def _as(saved: np.ndarray, record: np.dtype) -> np.ndarray:
    records = np.zeros(saved.shape, record)
    for name in record.names or ():
        if name in (saved.dtype.names or ()):
            records[name] = saved[name]
        elif record[name].base.kind == "f":
            records[name] = np.nan
    return records
