"""Weigh the candidates of one scan against each other: of rival readings of one surface, only the best stays."""

from dataclasses import replace

import numpy as np

from weldscan._compiled.vector import dots
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam, is_corner, plate_normals, typical
from weldscan.seam.judge._air_side import Air, is_against
from weldscan.seam.judge._candidate import Candidate

_LESSER_WELD = 0.03  # of the best weld's score times its length; anything less is a scratch or a row of spatter
_LOWEST_SECOND_MM = 0.3  # a lower ridge beside a much higher weld may be a mill mark or a wave in the plate
_MOST_DOUBTFUL = 8
_PARALLEL_COS = 0.98
_COPLANAR_MM, _COPLANAR_SLOPE = 0.4, 0.03
_MOSTLY = 0.7  # share of a seam that lies within another, if it is only a part of that one
_BESIDE_WIDTHS, _BESIDE_MM = 0.3, 1.5  # its centre may lie this far outside the other's toe, whichever is less
_UNDERCUT_MM = 3.0  # a hollow this near a weld's toe is its undercut


def best_readings(candidates: list[Candidate], air: Air) -> list[Seam]:
    """Drop scratches, the rounded edges of a welded plate, and parts of a larger weld that look like welds."""
    # The sides of a block cut from a bent part can pass for a fillet, but for a stubby one.
    if any(own.evidence.length > own.evidence.width for own in candidates):
        candidates = [own for own in candidates if own.evidence.length > own.evidence.width or own.seam.joint == BUTT]
    candidates = [own for own in candidates if not any(_shows_the_other_toe(other, own) for other in candidates)]
    candidates = [own for own in candidates if not any(_is_a_poor_piece_of(own, other) for other in candidates)]
    kept: list[Candidate] = []
    notes = []
    for own in sorted(candidates, key=lambda own: (own.is_sound, _weight(own)), reverse=True):
        if any(_is_rival(own.seam, other.seam) for other in kept):
            continue
        if not kept or _is_large_beside(own, kept[0]):
            kept.append(own)
        elif own.is_sound:
            notes.append(
                f"A {own.text()}, was too small beside the main weld to be taken for one. "
                "If it is a weld, measure it alone with --crop."
            )
    if spare := [own for own in kept if not own.is_sound][_MOST_DOUBTFUL:]:
        kept = kept[: -len(spare)]
        notes.append(f"{len(spare)} smaller shapes that are doubtful too were not measured. Use --crop for those.")
    # A bulge shows the air side more surely than a corner does.
    kept.sort(key=lambda own: (not own.is_sound, is_corner(own.seam.face), is_against(own.seam, air.hinted)))
    seams = [
        own.seam for index, own in enumerate(kept) if not any(_is_an_edge_of(own, other, air) for other in kept[:index])
    ]
    return [replace(seam, notes=(*seam.notes, *notes)) for seam in seams]


def shared_plates(seam: Seam, other: Seam) -> list[tuple[int, int, float]]:
    """Each pair of sides whose plates lie in one plane, and the cosine between their air sides."""
    pairs = []
    for end, (point, normal) in enumerate(_plate_planes(seam)):
        for other_end, (other_point, other_normal) in enumerate(_plate_planes(other)):
            slack = _COPLANAR_MM + _COPLANAR_SLOPE * np.linalg.norm(point - other_point)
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


def _weight(candidate: Candidate) -> float:
    return (candidate.seam.path.length or 1.0) * typical(candidate.seam.face["score"])


def _shows_the_other_toe(whole: Candidate, half: Candidate) -> bool:
    """Whether a reading with two true plates covers the one toe of another."""
    if all(half.evidence.plates) or not whole.is_settled:
        return False
    toes = half.seam.face["toes"][:, int(half.evidence.plates[1] > 0)]
    is_as_large = whole.evidence.depth + abs(whole.evidence.step) > half.evidence.depth / 2
    is_undercut = _is_rival(whole.seam, half.seam) and whole.evidence.width < 2 * _UNDERCUT_MM and not whole.is_sound
    return is_as_large and not is_undercut and bool(near(toes, whole.seam.face, 0.5, _UNDERCUT_MM).mean() > _MOSTLY)


def _is_a_poor_piece_of(piece: Candidate, whole: Candidate) -> bool:
    """Whether a longer reading follows the same shape more truly. Badly cut, even a machined shape looks uneven."""
    own, other = piece.evidence, whole.evidence
    is_truer = other.length > own.length and other.slant < own.slant and other.width_jumps < own.width_jumps
    return is_truer and whole.is_settled and whole.is_as_wide(own.width) and _is_rival(piece.seam, whole.seam)


def _is_large_beside(own: Candidate, best: Candidate) -> bool:
    is_high = own.evidence.depth > min(best.evidence.depth / 4, _LOWEST_SECOND_MM)
    return is_high and _weight(own) > _LESSER_WELD * _weight(best)


def _is_an_edge_of(own: Candidate, other: Candidate, air: Air) -> bool:
    """Whether a corner is only the edge of the part that a surer seam lies on."""
    if own.seam.is_outside_corner:
        return other.is_sound and not own.is_sound
    if own.seam.joint == BUTT:
        return False
    if is_against(own.seam, air.hinted) and not is_against(other.seam, air.hinted):
        return True
    return any(cosine < 0 for _, _, cosine in shared_plates(own.seam, other.seam))


def _plate_planes(seam: Seam) -> list[tuple[np.ndarray, np.ndarray]]:
    middle = seam.face[[len(seam.face) // 2]]
    return list(zip(middle["toes"][0], plate_normals(middle)[0], strict=True))


def _is_rival(seam: Seam, other: Seam) -> bool:
    """Whether a seam lies within another, or is that one's undercut seen inside out."""
    margin = min(_BESIDE_WIDTHS * typical(seam.face["width"]), _BESIDE_MM)
    centres, middle = seam.face["centre"], seam.face[len(seam.face) // 2]
    nearest = other.face[np.linalg.norm(other.face["centre"] - middle["centre"], axis=1).argmin()]
    is_hollow = nearest["up"] @ middle["up"] < 0 or typical(seam.face["sag"] - seam.face["rise"]) > 0
    if seam.doubts or (seam.joint == BUTT and is_hollow and np.isnan(seam.face["behind"]).all()):
        margin = _UNDERCUT_MM
    on_path = other.path.at(other.path.locate(centres).clip(0, other.path.length))[0]
    is_within = np.linalg.norm(centres - on_path, axis=1) < typical(other.face["width"]) / 2 + margin
    return bool((is_within | near(centres, other.surfaces[-1], 0.5, margin)).mean() > _MOSTLY)
