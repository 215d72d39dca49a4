"""Search one surface, and decide which of its pits and bumps are flaws."""

from dataclasses import dataclass, replace

import numpy as np

from weldscan.geometry.flaws._candidates import find_candidates
from weldscan.geometry.flaws._craters import find_dishes
from weldscan.geometry.flaws._height_map import HeightMap, at_cells
from weldscan.geometry.flaws._outline import Spot, measure_spot
from weldscan.section import BESIDE_MM

MOST_MEASURED = 3000  # pits and bumps on one surface, which take a few milliseconds each
_RING_RADII = (2.0, 4.0)  # from this many cells or spacings to this many mm
_RING_SLOPES = (0.22, 0.32)  # least depth of a pit and of a bump, over the ring's radius, to be worth measuring
_RING_NOISES = 3.5  # and over the noise
_SHALLOWEST_MM = 0.1  # scale, slag islands and the metal's texture stay under this
_CLEAR_OF_SCATTER = 5.0  # least depth, over the scatter of the surroundings
_STEEP_PORE, _STEEP_SPATTER = 0.15, 0.2  # least depth over length; dips and humps between ripples are flatter
_STEEP_AT_TOE = 0.3  # near a toe, a flatter pit is a short undercut
_TOE_ZONE_MM = 0.6  # between a toe and the pit's rim
_WAVE_MM, _WAVE_CLEARANCE = 3.0, 0.4  # a longer spot within this share of its length of a toe is a wave in the flank
_ELONGATION = 3.0  # most length over breadth; a longer pit is a groove or a scratch
_FEWEST_POINTS, _FEWEST_TRIANGLES = 6, 20  # within the outline; fewer may be a reflection, or the edge of a hole
_FEWEST_SPACINGS = 1.8  # across its core, in a cloud; one stray point makes a core of one
_EDGE_MM = 0.4  # a spot must stay this clear of the scan's edge, where a cut face or stray points may begin
_OFF_ONE_LINE = 0.2  # their least spread over the spot's reach, which is 0.5 for a full disc and 0 for one laser line
_CRATER_CORE, _CRATER_ELONGATION = 0.13, 2.0  # least core over the bead's width; most length over breadth
_CRATER_SPACINGS = 4.0  # across its core, in a cloud: a shallow dish takes more points to show than a pit
_END_ZONE = 1.5  # widths from where the bead ends
_PAST_END_MM = 3.0  # if the scan goes on this far, the bead ends there and is not merely cut off
_CRATER_MM = 0.5  # least depth, since a bead's height also changes for other reasons;
_END_CRATER_MM, _END_CRATER_STEEPNESS = 0.18, 0.06  # but at an end a distinct dish may be shallower
_CRATER_MIDWAY_STEEPNESS = (0.07, 0.2)  # midway a flatter dish is such a change, and a steeper one a large pore
_CRATER_CLEARANCE = 0.65  # of its length from both toes; a dish as wide as the bead is a thin stretch
_CRATER_MIDWAY_INSIDE = 0.35  # of the width from both toes; nearer one, a pass has run thin


@dataclass(frozen=True)
class Bead:
    """Where the weld lies on the map."""

    length: float
    width: float
    positions: np.ndarray
    toes: np.ndarray
    """(positions, 2): x of the left and the right toe."""

    def inside(self, position: float, x: float) -> float:
        """How far a place lies within the toes and the ends, in mm; negative outside."""
        left, right = (np.interp(position, self.positions, toe) for toe in self.toes.T)
        beyond_ends = max(-position, position - self.length)
        return float(min(x - left, right - x, self.width / 2 - beyond_ends))


def search(surface: HeightMap, bead: Bead) -> tuple[list[tuple[str, Spot]], bool]:
    """Each flaw's kind and outline, and whether all candidates were looked at."""
    rows, columns = surface.heights.shape
    craters = [
        replace(dish, depth=dish.depth + lip, height=dish.height + lip)
        for dish, lip in find_dishes(surface, bead.length, bead.width)
        if _is_crater(surface, bead, dish)
    ]
    flaws = [("crater", crater) for crater in craters]
    radii = _RING_RADII[0] * max(surface.spacing / surface.cell / 1.5, 1), _RING_RADII[1] / surface.cell
    least = max(0.6 * _SHALLOWEST_MM, _RING_NOISES * surface.noise)
    slopes = _RING_SLOPES[0] * surface.cell, _RING_SLOPES[1] * surface.cell
    is_settled, measured = np.zeros(surface.heights.shape, bool), 0
    for candidate in find_candidates(surface.heights, surface.relief.is_ring, radii, least, slopes):
        if is_settled[candidate.row, candidate.column]:
            continue
        if (measured := measured + 1) > MOST_MEASURED:
            return flaws, False
        spot = measure_spot(surface, candidate)
        if spot is None or not (kind := _kind_of(surface, bead, spot)):
            continue
        down, across, is_inside = _footprint(spot)
        cells = (down[:, None] % rows, across.clip(0, columns - 1))
        is_known = is_settled[cells][is_inside].mean() > 0.5 or any(
            crater.covers(spot.row, spot.column, rows) and spot.length > crater.length / 2 for crater in craters
        )
        is_settled[cells] |= is_inside
        if not is_known:
            flaws.append((kind, spot))
    return flaws, True


def _kind_of(surface: HeightMap, bead: Bead, spot: Spot) -> str | None:
    stands_out = abs(spot.depth) >= max(_SHALLOWEST_MM, _CLEAR_OF_SCATTER * spot.scatter)
    is_steep = spot.steepness >= (_STEEP_PORE if spot.depth > 0 else _STEEP_SPATTER)
    is_round = spot.length <= _ELONGATION * spot.breadth
    if not (stands_out and is_round and is_steep and _is_scanned(surface, spot)):
        return None
    down, across, is_near = _footprint(spot, 1 + _EDGE_MM / surface.cell / max(spot.reach))
    if np.isnan(at_cells(surface.heights, down, across, surface.relief.is_ring, np.nan)[is_near]).any():
        return None
    position, x = map(float, surface.place(spot.row, spot.column))
    inside = bead.inside(position, x)
    is_at_cut_face = not surface.relief.is_ring and min(abs(position), abs(position - bead.length)) < _EDGE_MM
    if is_at_cut_face or (spot.length > _WAVE_MM and abs(inside) < _WAVE_CLEARANCE * spot.length):
        return None
    if spot.depth < 0:
        return "spatter" if inside > -BESIDE_MM else None
    is_clear_of_toes = inside > _TOE_ZONE_MM + spot.length / 2
    is_on_weld = is_clear_of_toes or (inside > -spot.breadth / 2 and spot.steepness >= _STEEP_AT_TOE)
    return "pore" if is_on_weld else None  # a pit in the plate is a punch mark or rust


def _is_crater(surface: HeightMap, bead: Bead, dish: Spot) -> bool:
    position, x = map(float, surface.place(dish.row, dish.column))
    is_wide = dish.core >= _CRATER_CORE * bead.width and dish.length <= _CRATER_ELONGATION * dish.breadth
    if any(abs(position - end) < _END_ZONE * bead.width for end in _ends_in_view(surface, bead)):
        is_distinct = dish.depth >= _END_CRATER_MM and dish.steepness >= _END_CRATER_STEEPNESS
        is_deep = is_distinct or dish.depth >= _CRATER_MM
    else:
        flattest, steepest = _CRATER_MIDWAY_STEEPNESS
        is_deep = dish.depth >= _CRATER_MM and flattest <= dish.steepness < steepest
        is_wide &= bead.inside(position, x) > max(_CRATER_MIDWAY_INSIDE * bead.width, _CRATER_CLEARANCE * dish.length)
    is_resolved = surface.relief.is_mesh or dish.core >= _CRATER_SPACINGS * surface.spacing
    return is_wide and is_deep and is_resolved and _is_scanned(surface, dish)


def _ends_in_view(surface: HeightMap, bead: Bead) -> list[float]:
    relief, past = surface.relief, np.array([-_PAST_END_MM, bead.length + _PAST_END_MM])
    if relief.is_ring:
        return []
    rows, columns = (past - relief.start) / surface.cell, (bead.toes[[0, -1]].mean(axis=1) - relief.left) / surface.cell
    heights = at_cells(surface.heights, rows.astype(int), columns.astype(int), False, np.nan).diagonal()
    return [end for end, height in zip((0.0, bead.length), heights, strict=True) if np.isfinite(height)]


def _is_scanned(surface: HeightMap, spot: Spot) -> bool:
    """The scan's own points show it, and not the filling of a gap round a stray point or two."""
    down, across, is_inside = _footprint(spot)
    counts = surface.elements(down, across) * (is_inside & spot.is_deep(down, across))
    if surface.relief.is_mesh:
        is_sampled = counts.sum() >= _FEWEST_TRIANGLES
    else:
        is_sampled = counts.sum() >= _FEWEST_POINTS and spot.core >= _FEWEST_SPACINGS * surface.spacing
    if not is_sampled:
        return False
    rows, columns = np.nonzero(counts)
    places = np.stack([rows / spot.reach[0], columns / spot.reach[1]])
    places -= places.mean(axis=1, keepdims=True)
    return bool(np.linalg.eigvalsh(places @ places.T / len(rows))[0] > _OFF_ONE_LINE**2)


def _footprint(spot: Spot, share: float = 1.0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows and columns round a spot, and which of their cells lie within this share of its reach."""
    down, across = (
        np.arange(int(middle - share * reach) - 1, int(middle + share * reach) + 2)
        for middle, reach in zip((spot.row, spot.column), spot.reach, strict=True)
    )
    apart = np.hypot((down[:, None] - spot.row) / spot.reach[0], (across - spot.column) / spot.reach[1])
    return down, across, apart <= max(share, apart.min())
