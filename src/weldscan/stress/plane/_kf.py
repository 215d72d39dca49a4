"""The fatigue notch factor Kf: the largest principal stress at a small depth under each toe."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import Sections
from weldscan.seam import SIDES, SURFACES
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane._cuts import Bodies, Body, Part, Solved
from weldscan.stress.plane.solver._solve import Probed, Side, inner_stresses
from weldscan.stress.plane.surface._followed import Detail, Followed, followed_surface

_DEEPEST = 0.25  # of the thickness; deeper down the stress is the plate's and no longer the toe's
_TOO_DEEP = f"--kf-depth is over {_DEEPEST:g} of the thickness"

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
    bodies, depth = kf_bodies(sections, toes, options), options.kf_depth
    solved = bodies.solve(wanted, lambda some: _read_bodies(some, options.load, depth))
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


def side_kf(sides: list[Side], side: Side, thickness: float, options: StressOptions) -> float:
    """Under the first toe of one side of a body. Raises Unsolvable."""
    depth = options.kf_depth
    if depth > _DEEPEST * thickness:
        raise Unsolvable(_TOO_DEEP)
    return _peak(_stress_at(_under(side.curve, *side.toes[0], depth), sides, thickness, options.load, depth, depth))[0]


def _stress_at(
    points: np.ndarray, sides: list[Side], thickness: float, load: str, depth: float, skin: float, below: bool = False
) -> np.ndarray:
    (stress,) = inner_stresses([Probed(sides, thickness, points, np.full(len(points), below))], load, depth, skin)
    if isinstance(stress, Unsolvable):
        raise stress
    return stress


def _peak(values: np.ndarray) -> tuple[float, int]:
    """The top of the parabola through the highest value and its two neighbours, if it has both; and its index."""
    best = int(values.argmax())
    near = values[max(best - 1, 0) : best + 2].tolist()
    if len(near) < 3 or not 0 < (bend := 2 * near[1] - near[0] - near[2]) < math.inf:
        return max(near), best
    return near[1] + (near[2] - near[0]) ** 2 / (8 * bend), best


def _under(curve: np.ndarray, first: int, last: int, depth: float) -> np.ndarray:
    """The points at a depth under a stretch, which must not hold either end of the curve."""
    chords = curve[first + 1 : last + 2] - curve[first - 1 : last]
    return curve[first : last + 1] - chords * (1j * depth / np.abs(chords))


def _read_bodies(bodies: list[Body[Followed]], load: str, depth: float) -> list[list[list[ToeKf]] | Unsolvable]:
    stresses = inner_stresses([_probed(body, depth) for body in bodies], load, depth, depth)
    readings: list[list[list[ToeKf]] | Unsolvable] = []
    for body, stress in zip(bodies, stresses, strict=True):
        if depth > _DEEPEST * body.thickness:
            readings.append(Unsolvable(_TOO_DEEP))
        else:
            readings.append(stress if isinstance(stress, Unsolvable) else _read(body, stress, depth))
    return readings


def _probed(body: Body[Followed], depth: float) -> Probed:
    """The stress is largest on the rim of the metal that is deep enough, so only that rim is searched."""
    sides = body.sides
    if body.parts[0].section.joint != "butt":  # the toe on the attachment has too little stress to need fine elements
        sides = [replace(side, toes=side.toes[:1]) if side.is_read else side for side in sides]
    points = np.concatenate([_under(part.side.curve, *toe, depth) for part in body.parts for toe in part.side.toes])
    on_top = sum(last + 1 - first for first, last in body.parts[0].side.toes)
    return Probed(sides, body.thickness, points, np.arange(len(points)) >= on_top)


def _read(body: Body[Followed], stress: np.ndarray, depth: float) -> list[list[ToeKf]]:
    readings: list[list[ToeKf]] = []
    for part in body.parts:
        surface, toes = part.surface, []
        for edge, (first, last) in zip((surface.left, surface.right), part.side.toes, strict=True):
            (kf, index), stress = _peak(stress[: last + 1 - first]), stress[last + 1 - first :]
            if edge.is_seen and math.isfinite(kf):
                kf_u = _uncertainty(kf, surface.details[edge.toe.row], surface.cap_u, depth)
                toes.append(ToeKf(edge.toe.row, max(kf, 0.0), kf_u, first + index))
        readings.append(toes)
    return readings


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
    skin = _FIELD_SKIN * depth
    value = _stress_at(points[is_metal], body.sides, body.thickness, options.load, depth / 2, skin, part.is_below)
    place = place[is_metal][np.isfinite(value)]
    way = -1 if part.surface.is_mirrored else 1
    field = {"x": way * place.real, "z": place.imag, "stress": value[np.isfinite(value)]}
    return field, complex(way * peak.real, peak.imag)
