"""Refine the direction of a straight weld by the line in which its plates cross.

Over a short length the toes wander enough to turn their mean line by a degree. Flat plates do not wander.
"""

import math

import numpy as np

from weldscan._compiled.vector import units
from weldscan.seam.follow._centre_line import Path

_TOE_WANDER_MM, _WAVE_MM = 0.2, 4.0  # of a bead's centre, and the length over which that is one draw
_PLATE_MM = 8.0
_PLATE_DRAWS = 4  # a plate's misses are mostly warp, which more stations do not average out
_SIGMAS = 3.0  # a crossing farther than this from the toes' line is that of twisted plates


def direction_by_plates(path: Path, stations: np.ndarray) -> np.ndarray | None:
    """The two directions, each weighted by how well it is known; None if the plates have nothing to add."""
    if not path.is_straight or stations["bend"].any() or not stations["plate_lengths"].all():
        return None
    tangent, spread = path.tangents[0], path.length / math.sqrt(12)
    normals, misses = [], []
    for toes, plates in zip(stations["toes"].swapaxes(0, 1), stations["plates"].swapaxes(0, 1), strict=True):
        points = np.r_[toes, toes + _PLATE_MM * plates]
        variances, axes = np.linalg.eigh(np.cov(points.T))
        normals.append(axes[:, 0])
        misses.append(math.sqrt(abs(variances[0])))
    crossing = np.cross(normals[0], normals[1])
    sine = float(np.linalg.norm(crossing))
    if sine < 1e-3:
        return None
    turn = crossing / math.copysign(sine, crossing @ tangent) - tangent
    by_plates = math.hypot(*misses) / (sine * spread * math.sqrt(_PLATE_DRAWS))
    by_toes = _TOE_WANDER_MM / (spread * math.sqrt(path.length / _WAVE_MM))
    if np.linalg.norm(turn) > _SIGMAS * math.hypot(by_plates, by_toes):
        return None
    return units(tangent + turn * by_toes**2 / (by_toes**2 + by_plates**2))
