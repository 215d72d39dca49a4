"""Wide, shallow dishes in the crown, where the arc stopped."""

from dataclasses import replace

import numpy as np

from weldscan.geometry.flaws._candidates import find_candidates
from weldscan.geometry.flaws._height_map import HeightMap, merged
from weldscan.geometry.flaws._outline import Spot, along_rays, outlined, patch

_CELLS_PER_WIDTH = 24
_RADII = (0.15, 0.35)  # of the bead's width, for the rings
_REACH = 0.5  # of the width: a crater's rim lies within this of its middle
_LEAST_MM = 0.15  # below a ring; the crater itself is judged on its whole depth
_OFF_CENTRE = 0.25  # of the width
_PROFILE_ROWS = 200


def find_dishes(surface: HeightMap, length: float, width: float) -> list[Spot]:
    """Closed hollows in the bead, once its usual profile is taken away: on a convex cap a crater may be just flat."""
    relief, factor = surface.relief, max(round(width / _CELLS_PER_WIDTH / surface.cell), 1)
    coarse = merged(surface.heights, factor) / np.float32(factor**2)
    positions = surface.place(factor * (np.arange(len(coarse)) + 0.5) - 0.5, 0)[0]
    on_weld = coarse[(positions > 0) & (positions < length)]
    if not on_weld.size:
        return []
    ordered = np.sort(on_weld[:: len(on_weld) // _PROFILE_ROWS + 1], axis=0)
    profile = ordered[np.isfinite(ordered).sum(axis=0) // 2, np.arange(coarse.shape[1])]
    across = width / surface.cell / factor
    radii, half = (max(_RADII[0] * across, 2), _RADII[1] * across), np.full(2, _REACH * across)
    change = coarse - profile
    dishes: list[Spot] = []
    for candidate in find_candidates(change, relief.is_ring, radii, _LEAST_MM, 0.0):
        centre = np.array(candidate[:2], float)
        fine = factor * (centre + 0.5) - 0.5
        position, x = surface.place(*fine)
        is_central = abs(x - relief.framed("toe_x", position[None]).mean()) < _OFF_CENTRE * width
        is_new = not any(dish.covers(fine[0], fine[1], len(surface.heights)) for dish in dishes)
        if not (candidate.depth > 0 and is_central and is_new and (0 < position < length or relief.is_ring)):
            continue
        heights = patch(change, relief.is_ring, centre, half)
        rim = np.sort(np.nan_to_num(along_rays(heights), nan=-np.inf).max(axis=1))
        brim, lip = rim[0], rim[len(rim) // 2] - rim[0]  # it would spill over at the bead's low end
        sound = patch(coarse, relief.is_ring, centre, half) - heights + brim
        dish = outlined(surface, fine, factor * half, 1.0, brim - heights, sound)
        if dish and dish.depth > max(_LEAST_MM, lip / 2):
            dishes.append(replace(dish, depth=dish.depth + lip, height=dish.height + lip))
    return dishes
