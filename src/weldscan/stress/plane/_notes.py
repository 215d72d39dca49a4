"""What was assumed in solving the sections, and what could not be solved."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from weldscan.geometry import Sections
from weldscan.seam import JOINTS, SIDES
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._cuts import Solved
from weldscan.stress.plane._plates import Loading, loading_by_seam

_UNDERSIDES = {
    "scanned": "The underside is as scanned.",
    "flush": "The underside is taken as flat (--underside flush).",
    "mirror": "The underside is taken as the mirror image of the face (--underside mirror).",
}
_JOINTS = {
    "butt": "Plate angle and misalignment are levelled out: their secondary bending is not in Kt or Kf. "
    "Nominal stress is that in the thinner plate.",
    "fillet": "The fillet has full penetration and a twin behind an attachment that carries no load, so the toe "
    "on the attachment has almost no stress. Kt and Kf do not hold for a load through "
    "the weld (see --detail load-carrying).",
    "lap": "The upper plate of the lap joint is a cover plate that is fused throughout and carries no load. "
    "Kt and Kf do not hold for a load through the weld (see --detail load-carrying).",
}
_ALWAYS = "The metal is linear-elastic, with no inner flaw, and a pipe wall is treated as flat."


def sections_text(count: int) -> str:
    return "1 section" if count == 1 else f"{count} sections"


def describe_solving(
    runs: Mapping[str, Solved[Any]], sections: Sections, options: StressOptions
) -> tuple[list[str], list[str]]:
    """The assumptions and the notes. `runs` are by the name of what each gave: Elastic Kt, Kf."""
    undersides = {index: name for solved in runs.values() for index, name in solved.undersides.items()}
    counts = {name: Counter(solved.failures.values()) for name, solved in runs.items()}
    notes = [
        _empty_note(why, {name: count[why] for name, count in counts.items() if count[why]})
        for why in dict.fromkeys(why for count in counts.values() for why in count)
    ]
    if lost := sum(name == "lost" for name in undersides.values()):
        notes.append(
            f"In {sections_text(lost)} the weld on the other face could not be used, and the stress is solved "
            "without it. That can shift it by a tenth or so."
        )
    if not undersides:
        return [], notes
    loading = loading_by_seam(sections, options.loaded_plate)
    joints = {JOINTS[joint] for joint in set(sections.records["joint"][list(undersides)].tolist())}
    assumptions = _assumptions(joints, set(undersides.values()), options, loading)
    toes = sections.toes[list(undersides)]
    if ((toes["row"] < 0) | np.isnan(toes["plate_point"][..., 0])).any():
        assumptions.append("Where only one toe is in view, Kf takes the weld to be symmetric about its crown.")
    return assumptions, notes + _loading_notes(loading)


def _empty_note(why: str, counts: dict[str, int]) -> str:
    amounts = [f"{sections_text(count)} for {name}" for name, count in counts.items()]
    amount = ", ".join(amounts) if len(set(counts.values())) > 1 else sections_text(max(counts.values()))
    return f"{' and '.join(counts)} {'are' if len(counts) > 1 else 'is'} empty for a section if {why}: {amount}."


def _loading_notes(loading: dict[int, Loading]) -> list[str]:
    return [
        f"Seam {seam}: both plates were scanned about equally far, so it is a guess that the {choice.side} one "
        "carries the load. The stress depends on it: name the plate with --loaded-plate."
        for seam, choice in loading.items()
        if choice.is_guess
    ]


def _assumptions(
    joints: set[str], undersides: set[str], options: StressOptions, loading: dict[int, Loading]
) -> list[str]:
    sentences = [_ALWAYS, *(text for name, text in _UNDERSIDES.items() if name in undersides)]
    sentences += [text for name, text in _JOINTS.items() if name in joints]
    if "fillet" in joints:
        given = options.attachment_thickness
        size = f"{given:g} mm thick" if given else "as thick as measured, or else as the loaded plate"
        sentences.append(f"The attachment is {size} (--attachment-thickness).")
    return sentences + [_loading_assumption(seam, choice) for seam, choice in loading.items()]


def _loading_assumption(seam: int, choice: Loading) -> str:
    if not choice.reason:
        return f"Seam {seam}: the {choice.side} plate carries the load."
    other = SIDES[1 - SIDES.index(choice.side)]
    return (
        f"Seam {seam}: the {choice.side} plate is taken to carry the load, since it is {choice.reason}. "
        f"Toes on the {other} plate therefore get a low Kt and Kf; if that one is loaded, give --loaded-plate {other}."
    )
