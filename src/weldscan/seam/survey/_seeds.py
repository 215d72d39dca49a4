"""Places where the surface bends, from which to look for a weld.

Round a toe the normals fan out in one plane. The weld runs square to that plane.
"""

from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan._compiled.vector import cross, dot, length, put, row
from weldscan.seam.survey._normals import FEWEST_POINTS, add_outer, least_axis
from weldscan.seam.survey._sketch import Sketch

LEAST_BEND = 0.015  # rad, spread of the normals; a 3° toe gives this


class Seeds(NamedTuple):
    """Sorted by falling bend."""

    points: np.ndarray
    normals: np.ndarray
    directions: np.ndarray
    bends: np.ndarray
    usual_bend: float


def find_seeds(sketch: Sketch) -> Seeds:
    normals = sketch.block_normals
    directions, bends = np.zeros_like(normals), np.zeros(len(normals))
    _fill_bends(sketch.neighbours, normals, directions, bends)
    order = np.argsort(-bends, kind="stable")
    usual = float(bends[order[len(order) // 2]])
    order = order[bends[order] > LEAST_BEND]
    return Seeds(sketch.block_centres[order], normals[order], directions[order], bends[order], usual)


@kernel
def _fill_bends(runs: np.ndarray, normals: np.ndarray, directions: np.ndarray, bends: np.ndarray) -> None:
    for block in range(len(normals)):
        zero, count = (0.0, 0.0, 0.0), 0.0
        moments = (zero, zero, zero)
        for run in range(runs.shape[1]):
            for other in range(runs[0, run, block], runs[1, run, block]):
                normal = row(normals, other)
                moments, count = add_outer(moments, normal, 1.0), count + dot(normal, normal)
        direction = least_axis(moments)
        across = cross(direction, row(normals, block))
        if count < FEWEST_POINTS - 0.5 or not length(across) > 0.5:
            continue
        # Bending in one direction alone counts: spatter, corners and noise bend both ways.
        x, y, z = moments
        minors = x[0] * y[1] - x[1] ** 2 + x[0] * z[2] - x[2] ** 2 + y[1] * z[2] - y[2] ** 2
        along = dot(direction, (dot(x, direction), dot(y, direction), dot(z, direction)))
        bends[block] = max(minors / count**2 - 3 * along / count, 0.0) ** 0.5
        put(directions[block], direction)
