"""The fatigue notch factor Kf: the largest principal stress at a small depth under each toe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import Sections
from weldscan.seam import SIDES, SURFACES
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane._cuts import Bodies, Body, Part, Solved
from weldscan.stress.plane.solver._solve import InnerStress, Side
from weldscan.stress.plane.surface._followed import Detail, Followed, followed_surface

_DEEPEST = 0.25  # of the thickness; deeper down the stress is the plate's and no longer the toe's

# Shares of Kf, sized on simulated scans of toes that are not arcs.
_SOLVER_U = 0.002
_RIPPLE_U = 0.3  # times the ripple's slope; more of it gets through where the waves are long for the depth
_RESOLUTION_U = 0.04  # times the resolution over the depth, of the part of Kf that the notch adds

# The field that the report draws, in Kf's depths: a square grid round the peak, without the metal's very skin.
_FIELD_LINES = np.linspace(-12, 12, 61)
_FIELD_SKIN = 0.15


@dataclass(frozen=True)
class ToeKf:
    row: int
    kf: float
    kf_u: float
    index: int
    """Of the surface's point that the peak lies under."""


def kf_bodies(sections: Sections, toes: Table, options: StressOptions) -> Bodies[Followed]:
    return Bodies(sections, toes, options, lambda section: followed_surface(section, options.kf_depth))


def kf_findings(
    sections: Sections, toes: Table, options: StressOptions, wanted: np.ndarray
) -> tuple[Solved[list[ToeKf]], Findings]:
    """Solve the sections at the `wanted` indexes. The summary is the step's `field`."""
    bodies = kf_bodies(sections, toes, options)
    solved = bodies.solve(wanted, lambda body: _read_body(body, options))
    found = {toe.row: (index, toe) for index, reading in solved.readings.items() for toe in reading}
    if not found:
        return solved, Findings()
    kf, kf_u = np.full((2, len(toes["thickness_mm"])), np.nan)
    kf[list(found)], kf_u[list(found)] = np.transpose([(toe.kf, toe.kf_u) for _, toe in found.values()])
    doubts = toes["doubt"].tolist()  # as for the summary's highest_kf, sound toes come first
    index, worst = found[max(sorted(found), key=lambda row: (doubts[row] == "", doubts[row] != "seam", kf[row]))]
    try:
        field, peak = _field(*bodies.part(index), worst.index, options)
    except Unsolvable:  # the field needs finer elements than Kf, and may need too many
        return solved, Findings({"kf": kf, "kf_u": kf_u})
    record = sections.records[index]
    place: dict[str, Any] = {"seam": int(record["seam"]), "surface": SURFACES[record["surface"]]}
    place |= {"position_mm": float(record["position"]), "peak": [peak.real, peak.imag]}
    place["side"] = SIDES[sections.toes["row"][index].tolist().index(worst.row)]
    return solved, Findings({"kf": kf, "kf_u": kf_u}, {"field": place}, (), {"stress_field": field})


def peaks_under(
    stress: InnerStress, side: Side, stretches: Sequence[tuple[int, int]], depth: float, is_below: bool = False
) -> list[tuple[float, int]]:
    """For each stretch of a side, Kf and the index of the point that it lies under.

    The stress is largest on the rim of the metal that is deep enough, so only that rim is searched.
    """
    rims = [_under(side.curve, first, last, depth) for first, last in stretches]
    values = stress.largest_principal(np.concatenate(rims), depth, is_below)
    peaks, start = [], 0
    for (first, _), rim in zip(stretches, rims, strict=True):
        own, start = values[start : start + len(rim)], start + len(rim)
        best = int(own.argmax())
        peaks.append((_crest(own[max(best - 1, 0) : best + 2].tolist()), first + best))
    return peaks


def _crest(values: list[float]) -> float:
    """The top of the parabola through the highest value and its two neighbours, if it has both."""
    if len(values) < 3 or not 0 < (bend := 2 * values[1] - values[0] - values[2]) < math.inf:
        return max(values)
    return values[1] + (values[2] - values[0]) ** 2 / (8 * bend)


def _under(curve: np.ndarray, first: int, last: int, depth: float) -> np.ndarray:
    """The points at a depth under a stretch, which must not hold either end of the curve."""
    chords = curve[first + 1 : last + 2] - curve[first - 1 : last]
    return curve[first : last + 1] - chords * (1j * depth / np.abs(chords))


def check_depth(depth: float, thickness: float) -> None:
    if depth > _DEEPEST * thickness:
        raise Unsolvable(f"--kf-depth is over {_DEEPEST:g} of the thickness")


def _read_body(body: Body[Followed], options: StressOptions) -> list[list[ToeKf]]:
    check_depth(options.kf_depth, body.thickness)
    sides = body.sides
    if body.parts[0].section.joint != "butt":  # the toe on the attachment has too little stress to need fine elements
        sides = [replace(side, toes=side.toes[:1]) if side.is_read else side for side in sides]
    stress = InnerStress(sides, body.thickness, options.load, options.kf_depth)
    return [_read(stress, part, options.kf_depth) for part in body.parts]


def _read(stress: InnerStress, part: Part[Followed], depth: float) -> list[ToeKf]:
    surface = part.surface
    peaks = peaks_under(stress, part.side, part.side.toes, depth, part.is_below)
    return [
        ToeKf(edge.toe.row, max(kf, 0.0), _uncertainty(kf, surface.details[edge.toe.row], surface.cap_u, depth), index)
        for edge, (kf, index) in zip((surface.left, surface.right), peaks, strict=True)
        if edge.is_seen and math.isfinite(kf)
    ]


def _uncertainty(kf: float, detail: Detail, cap_u: float, depth: float) -> float:
    """From the solver, the cap, the noise that the filter lets through, and the detail that the scan cannot show."""
    coarseness = detail.resolution / depth
    share = math.hypot(_SOLVER_U, cap_u, _RIPPLE_U * detail.ripple * math.sqrt(max(coarseness, 1)))
    return math.hypot(share * kf, _RESOLUTION_U * coarseness * max(kf - 1, 0))


def _field(body: Body[Followed], part: Part[Followed], index: int, options: StressOptions) -> tuple[Table, complex]:
    """The stress round the peak under a point of the surface, and that peak, in the section's frame."""
    depth, curve, scanned = options.kf_depth, part.side.curve, part.surface.curve
    peak = complex(_under(scanned, index, index, depth)[0])
    place = peak + depth * (_FIELD_LINES + 1j * _FIELD_LINES[:, None]).ravel()
    near = np.flatnonzero(np.abs(scanned[1:-1] - peak) < 2 * depth * _FIELD_LINES[-1]) + 1
    feet = near[np.abs(place[:, None] - scanned[near]).argmin(axis=1)]
    local = (place - scanned[feet]) / (scanned[feet + 1] - scanned[feet - 1])
    points = curve[feet] + local * (curve[feet + 1] - curve[feet - 1])
    is_metal = (local.imag < 0) & ((-1 if part.is_below else 1) * points.imag > -body.thickness / 2)
    stress = InnerStress(body.sides, body.thickness, options.load, depth / 2)
    value = stress.largest_principal(points[is_metal], _FIELD_SKIN * depth, part.is_below)
    place = place[is_metal][np.isfinite(value)]
    way = -1 if part.surface.is_mirrored else 1
    field = {"x": way * place.real, "z": place.imag, "stress": value[np.isfinite(value)]}
    return field, complex(way * peak.real, peak.imag)
