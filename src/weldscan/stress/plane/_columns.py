"""Elastic Kt as columns, with what was assumed and what could not be solved."""

from collections import Counter
from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import Sections
from weldscan.seam import JOINTS, SIDES, SURFACES
from weldscan.stress._options import LOADS, StressOptions
from weldscan.stress.plane._plates import Loading
from weldscan.stress.plane._sections import Outcome, solve_sections

_SOLVER_U = 0.005  # relative: the elements and the filter, on an exact shape
_ANGLE_RATE = 3.0  # 1/rad: Kt - 1 grows as 1 - exp(-rate * angle), as in Fujisaki's formula at usual radii
_VALLEY_MARGIN = 1.02  # a valley must beat the toes by more than the filter's ripple

_UNDERSIDES = {
    "scanned": "The underside is as scanned.",
    "flush": "The underside is taken as flat (--underside flush).",
    "mirror": "The underside is taken as the mirror image of the face (--underside mirror).",
}
_JOINTS = {
    "butt": "Plate angle and misalignment are levelled out: their secondary bending is not in Kt. "
    "Nominal stress is that in the thinner plate.",
    "fillet": "The fillet has full penetration and a twin behind an attachment that carries no load, so the toe "
    "on the attachment has almost no stress. Kt does not hold for a load through the weld.",
    "lap": "The upper plate of the lap joint is a cover plate that is fused throughout and carries no load. "
    "Kt does not hold for a load through the weld.",
}
_ALWAYS = "Each section is a plane, linear-elastic body with no inner flaw; a pipe wall is treated as flat."


def kt_by_row(outcomes: list[Outcome], rows: int) -> np.ndarray:
    """(rows, 2): tension and bending."""
    kt = np.full((rows, len(LOADS)), np.nan)
    for outcome in outcomes:
        for row, values in outcome.kt.items():
            kt[row] = values
    return kt


def elastic_findings(
    toes: Table, sections: Sections, options: StressOptions, wanted: np.ndarray
) -> tuple[Sections, Findings]:
    outcomes, loading = solve_sections(sections, toes, options, wanted)
    both = kt_by_row(outcomes, len(toes["status"]))
    kt = both[:, LOADS.index(options.load)]
    columns = {"kt": kt, "kt_u": _uncertainty(kt, toes, outcomes), "kt_in_range": np.where(np.isnan(kt), "", "true")}
    columns |= {f"kt_elastic_{load}": both[:, number] for number, load in enumerate(LOADS)}
    solved = [outcome for outcome in outcomes if outcome.stress is not None]
    valleys = _valleys(solved, sections, LOADS.index(options.load))
    summary = {"assumptions": _assumptions(solved, sections, options, loading), "valleys": valleys}
    notes = _failure_notes(outcomes) + _valley_notes(valleys) + (_loading_notes(loading) if solved else [])
    stress = {outcome.index: outcome.stress for outcome in outcomes if outcome.stress is not None}
    return sections.with_stress(stress), Findings(columns, summary, tuple(notes))


def _uncertainty(kt: np.ndarray, toes: Table, outcomes: list[Outcome]) -> np.ndarray:
    """From the cap, and from the toe's radius and angle by how the stress in a rounded corner scales with them."""
    cap_u = np.zeros(len(kt))
    for outcome in outcomes:
        cap_u[list(outcome.kt)] = outcome.cap_u
    angle = np.radians(toes["flank_angle_deg"])
    with np.errstate(all="ignore"):
        from_radius = kt * _corner_exponent(angle) * toes["toe_radius_u_mm"] / toes["toe_radius_mm"]
        slope = np.maximum(kt - 1, 0) * _ANGLE_RATE / np.expm1(_ANGLE_RATE * angle)
    from_angle = np.nan_to_num(slope * np.radians(toes["flank_angle_u_deg"]))
    return np.sqrt(from_radius**2 + from_angle**2 + (_SOLVER_U**2 + cap_u**2) * kt**2)


def _corner_exponent(flank: np.ndarray) -> np.ndarray:
    """1 - λ, where λ is Williams's eigenvalue of the corner: the peak stress goes as radius^(λ - 1)."""
    metal = np.pi + flank
    low, high = np.full_like(flank, 0.5), np.ones_like(flank)
    for _ in range(20):
        middle = (low + high) / 2
        is_low = np.sin(middle * metal) + middle * np.sin(metal) > 0
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return 1 - low


def _valleys(solved: list[Outcome], sections: Sections, load: int) -> list[dict[str, Any]]:
    """The sections whose highest stress lies between the toes, highest first."""
    valleys = []
    for outcome in solved:
        at_toes = max((float(kt[load]) for kt in outcome.kt.values()), default=np.inf)
        if outcome.cap_points is not None and outcome.cap_kt[load] > _VALLEY_MARGIN * max(at_toes, 1):
            record = sections.records[outcome.index]
            place = {"seam": int(record["seam"]), "surface": SURFACES[record["surface"]]}
            place |= {"section": int(record["number"]), "position_mm": float(record["position"])}
            place |= {f"{axis}_mm": float(value) for axis, value in zip("xyz", outcome.cap_points[load], strict=True)}
            valleys.append(place | {"kt": float(outcome.cap_kt[load]), "toe_kt": at_toes})
    return sorted(valleys, key=lambda valley: -valley["kt"])


def _sections_text(count: int) -> str:
    return "1 section" if count == 1 else f"{count} sections"


def _valley_notes(valleys: list[dict[str, Any]]) -> list[str]:
    if not valleys:
        return []
    worst = valleys[0]
    return [
        f"In {_sections_text(len(valleys))} the highest stress is in a valley of the weld and not at a toe. The worst "
        f"has Kt {worst['kt']:.2f}, against {worst['toe_kt']:.2f} at its toes: seam {worst['seam']}, "
        f"{worst['surface']}, at {worst['position_mm']:g} mm. The kt column holds the toes only."
    ]


def _failure_notes(outcomes: list[Outcome]) -> list[str]:
    reasons = Counter(outcome.failure for outcome in outcomes if outcome.failure)
    notes = [f"Elastic Kt is empty for a section if {why}: {_sections_text(count)}." for why, count in reasons.items()]
    if lost := sum(outcome.underside == "lost" for outcome in outcomes):
        notes.append(
            f"In {_sections_text(lost)} the weld on the other face could not be used, and elastic Kt is solved "
            "without it. That can shift Kt by a tenth or so."
        )
    return notes


def _loading_notes(loading: dict[int, Loading]) -> list[str]:
    return [
        f"Seam {seam}: both plates were scanned about equally far, so it is a guess that the {choice.side} one "
        "carries the load. Kt depends on it: name the plate with --loaded-plate."
        for seam, choice in loading.items()
        if choice.is_guess
    ]


def _assumptions(
    solved: list[Outcome], sections: Sections, options: StressOptions, loading: dict[int, Loading]
) -> list[str]:
    if not solved:
        return []
    joints = {JOINTS[sections.records["joint"][outcome.index]] for outcome in solved}
    undersides = {outcome.underside for outcome in solved}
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
        f"Toes on the {other} plate therefore get a low Kt; if that one is loaded, give --loaded-plate {other}."
    )
