"""Wide, shallow dishes in the crown, where the arc stopped."""

import numpy as np

from weldscan.geometry.flaws._candidates import find_candidates
from weldscan.geometry.flaws._height_map import HeightMap, merged
from weldscan.geometry.flaws._outline import Spot, along_rays, outlined, patch

_CELLS_PER_WIDTH = 24
_RADII = (0.15, 0.35)  # of the bead's width, for the rings
_REACH = 0.5  # of the width: a crater's rim lies within this of its middle
_LEAST_MM = 0.15  # below a ring; the crater itself is judged on its whole depth
_SLOPE = 0.08  # and over its radius
_PAST_END = 0.7  # of the width: a seam often stops where its crater begins
_OFF_CENTRE = 0.25  # of the width
_PROFILE_ROWS = 200


def find_dishes(surface: HeightMap, length: float, width: float) -> list[tuple[Spot, float]]:
    """Closed hollows in the bead, once its usual profile is taken away: on a convex cap a crater may be just flat.

    Each is measured up to where it would spill over, and comes with the height of its usual rim above that.
    """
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
    dishes: list[tuple[Spot, float]] = []
    for candidate in find_candidates(
        change, relief.is_ring, radii, _LEAST_MM, (_SLOPE * factor * surface.cell, np.inf)
    ):
        centre = np.array(candidate[:2], float)
        fine = factor * (centre + 0.5) - 0.5
        position, x = surface.place(*fine)
        is_central = abs(x - relief.framed("toe_x", position[None]).mean()) < _OFF_CENTRE * width
        is_new = not any(dish.covers(fine[0], fine[1], len(surface.heights)) for dish, _ in dishes)
        if not (is_central and is_new and -_PAST_END * width < position < length + _PAST_END * width):
            continue
        heights = patch(change, relief.is_ring, centre, half)
        rim = np.sort(np.nan_to_num(along_rays(heights), nan=-np.inf).max(axis=1))
        brim, lip = rim[0], rim[len(rim) // 2] - rim[0]
        sound = patch(coarse, relief.is_ring, centre, half) - heights + brim
        dish = outlined(surface, fine, factor * half, 1.0, brim - heights, sound)
        if dish and dish.depth > lip / 2:
            dishes.append((dish, float(lip)))
    return dishes
