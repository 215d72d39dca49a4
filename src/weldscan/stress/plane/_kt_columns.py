"""Elastic Kt as columns, with its uncertainty and the valleys that beat the toes."""

from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import Sections
from weldscan.seam import SURFACES
from weldscan.stress._options import LOADS
from weldscan.stress.plane._cuts import Solved
from weldscan.stress.plane._kt import SectionKt, kt_by_row
from weldscan.stress.plane._notes import sections_text

_SOLVER_U = 0.005  # relative: the elements and the filter, on an exact shape
_ANGLE_RATE = 3.0  # 1/rad: Kt - 1 grows as 1 - exp(-rate * angle), as in Fujisaki's formula at usual radii
_VALLEY_MARGIN = 1.02  # a valley must beat the toes by more than the filter's ripple


def kt_findings(toes: Table, sections: Sections, load: str, solved: Solved[SectionKt]) -> Findings:
    both = kt_by_row(solved, len(toes["status"]))
    kt = both[:, LOADS.index(load)]
    columns = {"kt": kt, "kt_u": _uncertainty(kt, toes, solved), "kt_in_range": np.where(np.isnan(kt), "", "true")}
    columns |= {f"kt_elastic_{name}": both[:, number] for number, name in enumerate(LOADS)}
    valleys = _valleys(solved, sections, LOADS.index(load))
    return Findings(columns, {"valleys": valleys}, tuple(_valley_notes(valleys)))


def _uncertainty(kt: np.ndarray, toes: Table, solved: Solved[SectionKt]) -> np.ndarray:
    """From the cap, and from the toe's radius and angle by how the stress in a rounded corner scales with them."""
    cap_u = np.zeros(len(kt))
    for outcome in solved.readings.values():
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


def _valleys(solved: Solved[SectionKt], sections: Sections, load: int) -> list[dict[str, Any]]:
    """The sections whose highest stress lies between the toes, highest first."""
    valleys = []
    for index, outcome in solved.readings.items():
        at_toes = max((float(kt[load]) for kt in outcome.kt.values()), default=np.inf)
        if outcome.cap_kt[load] > _VALLEY_MARGIN * max(at_toes, 1):
            record = sections.records[index]
            place = {"seam": int(record["seam"]), "surface": SURFACES[record["surface"]]}
            place |= {"section": int(record["number"]), "position_mm": float(record["position"])}
            place |= {f"{axis}_mm": float(value) for axis, value in zip("xyz", outcome.cap_points[load], strict=True)}
            valleys.append(place | {"kt": float(outcome.cap_kt[load]), "toe_kt": at_toes})
    return sorted(valleys, key=lambda valley: -valley["kt"])


def _valley_notes(valleys: list[dict[str, Any]]) -> list[str]:
    if not valleys:
        return []
    worst = valleys[0]
    return [
        f"In {sections_text(len(valleys))} the highest stress is in a valley of the weld and not at a toe. The worst "
        f"has Kt {worst['kt']:.2f}, against {worst['toe_kt']:.2f} at its toes: seam {worst['seam']}, "
        f"{worst['surface']}, at {worst['position_mm']:g} mm. The kt column holds the toes only."
    ]
