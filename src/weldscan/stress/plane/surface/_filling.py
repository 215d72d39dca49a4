"""Fill a curve wherever it is sharper than a given radius. Metal is only added, so a notch can only get milder."""

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan.stress.plane._curves import arc_length, joined, points_at, runs_of, tangents

_STEP = 0.01  # of the radius, between the places where the circle is tried
_FEWEST_PLACES = 10
_MOST_PLACES = 3000
REACH = 3.0  # radii: how far along the surface a circle can touch it again
_TOLERANCE = 1e-4  # of the radius: a smaller overlap is the error of the curve's own tangents


def rolled_over(curve: np.ndarray, radius: float, stop: float) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """Arc lengths up to `stop`, the points there, and the runs of their indexes that a rolling circle touches."""
    lengths = np.linspace(0, stop, int(np.clip(stop / radius / _STEP, _FEWEST_PLACES, _MOST_PLACES)))
    points, touches = points_at(curve, lengths), np.empty(len(lengths), bool)
    _try_circles(points, points + 1j * radius * tangents(points), radius, int(REACH * radius / lengths[1]), touches)
    return lengths, points, runs_of(touches)


def filled(curve: np.ndarray, radius: float) -> np.ndarray:
    """Empty if the circle cannot touch the curve's start."""
    _, points, runs = rolled_over(curve, radius, arc_length(curve)[-1])
    return joined([points[run] for run in runs]) if runs and runs[0][0] == 0 else curve[:0]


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
