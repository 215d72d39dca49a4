"""Weigh the seams of one scan against each other, and drop those that are not welds."""

from dataclasses import replace

import numpy as np

from weldscan._compiled.vector import dots, units
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam, typical

_LESSER_WELD = 0.03  # of the best weld's score times its length; anything less is a scratch or a row of spatter
_LOWEST_SECOND_MM = 0.3  # a lower ridge beside a much higher weld may be a mill mark or a wave in the plate
_PARALLEL_COS = 0.98
_MOSTLY = 0.7  # share of a seam that lies within another, if it is only a part of that one


def without_lookalikes(seams: list[Seam]) -> list[Seam]:
    """Drop scratches, the rounded edges of a welded plate, and parts of a larger weld that look like welds."""
    # The sides of a block cut from a bent part can pass for a fillet, but for a stubby one.
    is_long = [seam.path.length > typical(seam.face["width"]) for seam in seams]
    seams = [seam for seam, long in zip(seams, is_long, strict=True) if long or seam.joint == BUTT or not any(is_long)]
    kept: list[Seam] = []
    for seam in sorted(seams, key=_evidence, reverse=True):
        if any(_is_part_of(seam, other) for other in kept):
            continue
        if not kept or _is_large_beside(seam, kept[0]):
            kept.append(seam)
        elif seam.path.length > 2 * typical(seam.face["width"]):
            kept[0] = replace(kept[0], notes=(*kept[0].notes, _passed_over(seam)))
    # A bulge shows the air side more surely than a corner does.
    surer = sorted(kept, key=lambda seam: seam.joint != BUTT)
    return [seam for index, seam in enumerate(surer) if not any(_is_an_edge_of(seam, other) for other in surer[:index])]


def shared_plates(seam: Seam, other: Seam) -> list[tuple[int, int, float]]:
    """Each pair of sides whose plates lie in one plane, and the cosine between their air sides."""
    pairs = []
    for end, (point, normal) in enumerate(_plate_planes(seam)):
        for other_end, (other_point, other_normal) in enumerate(_plate_planes(other)):
            slack = 0.4 + 0.03 * np.linalg.norm(point - other_point)
            if abs(normal @ other_normal) > _PARALLEL_COS and abs((point - other_point) @ normal) < slack:
                pairs.append((end, other_end, float(normal @ other_normal)))
    return pairs


def near(points: np.ndarray, stations: np.ndarray, widths: float, margin: float) -> np.ndarray:
    """Which points lie within so many widths, plus a margin, of the line through the stations."""
    centres = stations["centre"] - stations["centre"][0]
    apart = typical(np.linalg.norm(np.diff(centres, axis=0), axis=1)) if len(centres) > 1 else 0.0
    radius = np.hypot(widths * typical(stations["width"]) + margin, apart / 2)
    offsets, near = points - stations["centre"][0], np.zeros(len(points), bool)
    for start in range(0, len(centres), 32):
        group = centres[start : start + 32]
        boxed = np.flatnonzero(((offsets > group.min(axis=0) - radius) & (offsets < group.max(axis=0) + radius)).all(1))
        squares = (dots(group, group) - 2 * offsets[boxed] @ group.T).min(axis=1)
        near[boxed] |= squares + dots(offsets[boxed], offsets[boxed]) < radius**2
    return near


def _evidence(seam: Seam) -> float:
    return seam.path.length * typical(seam.face["score"])


def _is_large_beside(seam: Seam, best: Seam) -> bool:
    return _evidence(seam) > _LESSER_WELD * _evidence(best) and _depth(seam) > min(_depth(best) / 4, _LOWEST_SECOND_MM)


def _passed_over(seam: Seam) -> str:
    place = ", ".join(f"{part:.0f}" for part in seam.face["centre"][len(seam.face) // 2])
    return (
        f"A ridge or groove {seam.path.length:.0f} mm long and {_depth(seam):.1f} mm high, near ({place}), was too "
        "small beside the main weld to be taken for one. If it is a weld, measure it alone with --crop."
    )


def _is_an_edge_of(seam: Seam, other: Seam) -> bool:
    """Whether a seam shares a plate with another but has the air on that plate's other side."""
    return seam.joint != BUTT and any(cosine < 0 for _, _, cosine in shared_plates(seam, other))


def _plate_planes(seam: Seam) -> list[tuple[np.ndarray, np.ndarray]]:
    station = seam.face[len(seam.face) // 2]
    normals = units(station["up"] - station["plates"] * (station["plates"] @ station["up"])[:, None])
    return list(zip(station["toes"], normals, strict=True))


def _is_part_of(seam: Seam, other: Seam) -> bool:
    margin = 0.3 * min(typical(seam.face["width"]), 5.0)
    centres, reach = seam.face["centre"], typical(other.face["width"]) / 2 + margin
    on_path = other.path.at(other.path.locate(centres).clip(0, other.path.length))[0]
    is_within = np.linalg.norm(centres - on_path, axis=1) < reach
    return bool((is_within | near(centres, other.surfaces[-1], 0.5, margin)).mean() > _MOSTLY)


def _depth(seam: Seam) -> float:
    face = seam.face
    return typical(np.maximum(face["rise"], face["sag"]) if seam.joint == BUTT else face["width"] / 2)
