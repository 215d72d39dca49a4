"""Lives, assumptions and warnings in words."""

from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.assess._options import AssessOptions
from weldscan.assess._scope import left_out
from weldscan.assess._weld import FLAW_SIZES, Weld
from weldscan.assess.fatigue import _sn_curves as _curves
from weldscan.assess.fatigue._detail_category import STATEMENTS, Categories
from weldscan.assess.fatigue._life import UNLIMITED_LIFE, Load
from weldscan.assess.fatigue._notches import Notches, carries_load

_LEAST_CYCLES = 1e4  # the curves begin here; below, the metal yields
_FAULTS = {
    "undercut_mm": "undercut",
    "overlap_mm": "overlap",
    "underfill_mm": "underfill",
    FLAW_SIZES["pore"]: "a pore",
    FLAW_SIZES["crater"]: "a crater",
}


def life_text(cycles: Any) -> str:
    """Two digits: the scatter of fatigue tests makes more meaningless."""
    if cycles >= UNLIMITED_LIFE:
        return "unlimited"
    rounded = float(f"{cycles:.2g}")
    return f"{rounded / 1e6:,g} million cycles" if rounded >= 1e6 else f"{rounded:,.0f} cycles"


def between(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def outcome_text(load: Load, least_damage: float, most_damage: float) -> str:
    """A life, or for a spectrum a Miner sum; a range, if its ends read differently."""
    shortest, longest = (life_text(load.life(np.asarray(damage))) for damage in (most_damage, least_damage))
    if shortest == "unlimited":
        return "no damage"
    if not load.is_constant:
        return "Miner damage " + between(f"{least_damage:.3g}", f"{most_damage:.3g}")
    if longest == "unlimited":
        return f"{shortest} to no limit"
    return between(*(text.removesuffix(" cycles") for text in (shortest, longest))) + " cycles"


def assumptions(weld: Weld, options: AssessOptions, categories: Categories, fatigue: dict[str, Any]) -> list[str]:
    joints = set(weld.toes["joint"].tolist())
    sentences = [
        f"The stress is the nominal {options.load} stress across the weld, in steel; γMf is {options.gamma_mf:g}."
    ]
    for detail in categories.details:
        if detail == options.detail:
            sentences.append(f"The detail is {STATEMENTS[detail]} (as stated).")
        else:
            sentences.append(f"toes.csv takes the detail, by default, as {STATEMENTS[detail]}.")
    if options.detail is not None and options.detail not in STATEMENTS:
        sentences.append(f"The category is {options.detail}, as stated; the scan does not confirm it.")
    if ((weld.toes["joint"] == "butt") & ~weld.is_corner).any() and options.load == "tension":
        span = options.free_span
        held = f"is {span:g} mm with {options.ends} ends" if span else "is endless in toes.csv, which is the worst"
        sentences.append(f"For km the free span {held}, and each cycle starts from no load.")
        if any(seam["girth"] for seam in weld.seams.values()):
            sentences.append("For km the pipe wall is taken as a flat plate, which overstates it.")
    if joints - {"butt"}:
        sentences.append("km is 1 for fillets: a scan does not show the misalignment of their plates.")
    if fatigue["notch"]:
        sentences.append(
            f"The notch stress is that of a 1 mm radius, and at least {_curves.NOTCH_FLOOR:g} times the structural "
            "stress at the toe."
        )
        sentences += _notch_model(weld, options, joints)
    if fatigue["spectrum_cycles"]:
        sentences.append(
            f"Lives are counted to a Miner sum of 1, as EN 1993-1-9 allows. For the notch stress the IIW allows "
            f"{_curves.NOTCH_MINER_SUM:g}, and so half the life."
        )
    if fatigue["kf"]:
        sentences.append(
            f"The life from Kf is a research estimate, and decides nothing: Kf times km on FAT {_curves.KF_CATEGORY:g} "
            "with slope 3, attributed to Baumgartner and others (2015)."
        )
    elif options.kf_depth != _curves.KF_DEPTH:
        sentences.append(f"No life is given from Kf: its curve belongs to a --kf-depth of {_curves.KF_DEPTH:g} mm.")
    return sentences


def _notch_model(weld: Weld, options: AssessOptions, joints: set[str]) -> list[str]:
    if not carries_load(weld, options).any():
        return ["An unfused root is not modelled."]
    sentences, width = [], options.unfused_width
    sides = sorted({*weld.toes["side"][weld.is_loaded & carries_load(weld, options)].tolist()})
    if "fillet" in joints:
        root = "as wide as that plate" if width is None else f"{width:g} mm wide, at most as that plate"
        root = f"The unfused root is {root} and ends in 1 mm keyholes" if width != 0 else "The root is fused throughout"
        sentences.append(
            f"The joint is a symmetrical cruciform. The {' or '.join(sides)} plate (--loaded-plate) carries the "
            f"stress and ends at the other. {root} (--unfused-width)."
        )
    if "lap" in joints:
        overlap = f"{width:g} mm" if width else "5 thicknesses"
        kind = (
            "has a cover plate on each face (--underside mirror)"
            if options.underside == "mirror"
            else "is a single one, and bends freely, which is the worst (--underside mirror gives it two cover plates)"
        )
        sentences.append(
            f"The lap joint {kind}. Its plates overlap, unfused, by {overlap} (--unfused-width), with a like fillet "
            "at the far end. The stress is the lower plate's."
        )
    return sentences


def warnings(
    weld: Weld, options: AssessOptions, notches: Notches, fatigue: dict[str, Any], columns: Table
) -> list[str]:
    toes, sentences = weld.toes, []
    no_nominal, no_notch = (np.isnan(columns[name]) for name in ("life_cycles", "notch_life_cycles"))
    no_thickness = np.isnan(toes["thickness_mm"]) & ~weld.hidden
    no_category = np.isnan(columns["fatigue_category_mpa"])
    lap, corner = (toes["joint"] == "lap") & no_category, weld.is_corner
    thin = toes["thickness_mm"] < _curves.NOTCH_LEAST_THICKNESS
    one_plate = np.isnan(columns["km"]) & weld.alone & ~no_thickness
    unexplained = ~corner & ~no_thickness & ~one_plate & ((no_nominal & ~lap) | (no_notch & ~thin))
    reasons = {
        "A life is missing{}: the plate thickness is unknown (give --thickness).": no_thickness,
        "No life is given{}: km needs both plates in view.": one_plate,
        "No category is given{}: it is a lap joint (state one with --detail).": lap,
        "No category is given{}: it is a corner joint (state one with --detail).": corner & no_category,
        "A corner joint has no notch stress and no km{}: the stated range must include its bending.": corner,
        f"No notch stress is given{{}}: the method starts at {_curves.NOTCH_LEAST_THICKNESS:g} mm of thickness.": thin,
        "The life may be shorter{}: too little was measured.": unexplained,
    }
    for name, words in _FAULTS.items():
        sentence = f"There is {words}{{}}; the category is for a sound weld and does not allow for it."
        reasons[sentence] = (toes | weld.flaws)[name] > 0
    for sentence, rows in reasons.items():
        if (rows & weld.on_bead).any():
            sentences.append(sentence.format(weld.where_unless_all(rows & weld.on_bead)))
    sentences += [f"A load-carrying section has no notch stress if {why}." for why in notches.failures]
    if options.is_from_both_sides and weld.unseen_root().any():
        sentences.append("The other face was not scanned. The category holds only if its bead is no higher.")
    sentences += [f"{text}, and may have a shorter life." for text in left_out(weld, options).values()]
    if any(found and found["shortest_cycles"] < _LEAST_CYCLES for found in (fatigue["nominal"], fatigue["notch"])):
        sentences.append("A life under 10,000 cycles lies outside the curves. Check the range against 1.5 times fy.")
    return sentences
