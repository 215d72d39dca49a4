"""Fill a toe wherever it is sharper than a given radius. Metal is only added, so the notch can only get milder."""

from dataclasses import replace

import numpy as np

from weldscan._jit import kernel
from weldscan.stress._elastic._curves import Unsolvable, arc_length, distinct, joined, points_at, tangents
from weldscan.stress._elastic._surface import Surface

_STEP = 0.01  # of the radius, between the places where the circle is tried
_MOST_PLACES = 3000
_REACH = 3.0  # radii: how far along the surface a circle can touch it again
_TOLERANCE = 1e-4  # of the radius: a smaller overlap is the error of the curve's own tangents


def left_filled(surface: Surface, radius: float) -> Surface:
    """Roll a circle over the left toe, and bridge what it cannot reach."""
    (_, inflection), (other_toe, _) = surface.toe_stretches()
    curve = np.concatenate([surface.curve[:1] - _REACH * radius * surface.left.direction, surface.curve])
    along = arc_length(curve)
    toe_end, last = along[inflection + 1], along[max(other_toe, inflection) + 1]
    stop = min(toe_end + _REACH * radius, last)
    lengths = np.linspace(0, stop, min(int(stop / radius / _STEP), _MOST_PLACES))
    points, touches = points_at(curve, lengths), np.empty(len(lengths), bool)
    _try_circles(points, points + 1j * radius * tangents(points), radius, int(_REACH * radius / lengths[1]), touches)
    kept = np.flatnonzero(touches)
    runs = [run for run in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1) if len(run) >= 3]
    # The toe ends where the circle first rests at or past the inflection. Valleys further on stay as they are.
    final = next((number for number, run in enumerate(runs) if lengths[run[-1]] >= toe_end - lengths[1]), None)
    if final is None or runs[0][0] > 0:
        raise Unsolvable("its bead is too small for the toe radius that must be assumed")
    start = max(lengths[runs[final][0]], toe_end)
    resumed = runs[final][: max(3, int(np.searchsorted(lengths[runs[final]], start)))]
    filled = joined([*(points[run] for run in runs[:final]), points[resumed]])
    whole = distinct(np.concatenate([filled, curve[along > lengths[resumed[-1]] + lengths[1] / 2]]))
    return replace(surface, curve=whole, left=replace(surface.left, inflection=complex(filled[-1])))


@kernel
def _try_circles(points: np.ndarray, centres: np.ndarray, radius: float, reach: int, touches: np.ndarray) -> None:
    """Whether the circle that is tangent at each point stays clear of the others."""
    least = (radius * (1 - _TOLERANCE)) ** 2
    for place in range(len(points)):
        touches[place] = True
        for other in range(max(place - reach, 0), min(place + reach, len(points))):
            apart = points[other] - centres[place]
            if apart.real * apart.real + apart.imag * apart.imag < least:
                touches[place] = False
                break
