"""Read a rough section as the round wall of a tube, and develop it flat so that the wall serves as the plates."""

from itertools import combinations

import numpy as np

from weldscan.seam._tube import rolled, unrolled
from weldscan.seam.recognise._rough_section import RoughSection, rough_section
from weldscan.seam.recognise._slab_walk import X, Z
from weldscan.seam.survey._sketch import Sketch

_RADII_MM = (6.0, 400.0)  # a wider tube is as good as flat beside a weld
_TRIPLES = np.array(list(combinations(np.linspace(0.03, 0.97, 8), 3))).T  # shares of the curve, for trial circles
_ON_THE_WALL = 0.4  # of the curve, at least; the rest may be bead
_OUT_OF_ROUND_MM = 0.06  # and three times the noise
_OUTER = 0.22  # of the curve at each end, which must be wall
_MOSTLY = 0.6
_ROUNDER = 0.8  # a wall misses the circle by at most this share of what it misses a line by
_FEWEST_POINTS = 30


def developed(section: RoughSection, sketch: Sketch, reach: float, is_known: bool = False) -> RoughSection | None:
    """None unless the curve within `reach` of the origin is, at both its ends, one circle."""
    near = section.curve[np.abs(section.curve) < reach]
    if len(near) < _FEWEST_POINTS or not (circle := _wall(near, _OUT_OF_ROUND_MM + 3 * section.noise, is_known)):
        return None
    hub, radius = circle
    outward = -hub / abs(hub)
    foot, bend = hub + radius * outward, np.copysign(1 / radius, outward.imag)
    across = -1j * outward * np.sign(bend)

    def flat(points: np.ndarray) -> np.ndarray:
        local = (points - foot) / across
        x, z = unrolled(local.real, local.imag, bend)
        return x + 1j * z

    slab, nodes = section.slab.copy(), flat(section.nodes)
    slab[:, X : Z + 1] = flat(slab[:, X] + 1j * slab[:, Z]).view(float).reshape(-1, 2)
    nodes = np.unwrap(nodes.real, period=2 * np.pi * radius) + 1j * nodes.imag
    nodes -= 2 * np.pi * radius * np.round(nodes.real.mean() / (2 * np.pi * radius))
    return rough_section(sketch, _moved(section.frame, foot, across), slab, nodes)._replace(bend=float(bend))


def touching_at(section: RoughSection, x: float) -> np.ndarray:
    """The frame in which a developed section touches its wall at this x, and not at 0."""
    foot_x, foot_z = rolled(np.array(x), np.array(0.0), section.bend)
    across = np.exp(-1j * section.bend * x)
    return _moved(section.frame, complex(foot_x, foot_z) - x * across, across)


def _moved(frame: np.ndarray, origin: complex, across: complex) -> np.ndarray:
    rows = [[1, origin.real, origin.imag], [0, across.real, across.imag], [0, -across.imag, across.real]]
    return np.array(rows) @ frame


def _wall(points: np.ndarray, tolerance: float, is_known: bool) -> tuple[complex, float] | None:
    """Centre and radius."""
    a, b, c = points[(_TRIPLES * len(points)).astype(int)]
    ratio = (c - a) / (b - a + 1e-12)
    hubs = a + (b - a) * (ratio - np.abs(ratio) ** 2) / (2j * ratio.imag + 1e-9j)
    misses = np.abs(np.abs(points - hubs[:, None]) - np.abs(a - hubs)[:, None])
    outer = int(_OUTER * len(points))
    ends = (slice(0, outer), slice(-outer, None))
    # Judged at its worse end, or the round cap of a wide bead would pass for the wall.
    is_wall = misses[np.maximum(*(np.sort(misses[:, end])[:, outer // 2] for end in ends)).argmin()] < tolerance
    for _ in range(2):
        if is_wall.mean() < _ON_THE_WALL or min(is_wall[end].mean() for end in ends) < _MOSTLY:
            return None
        wall = points[is_wall]
        terms = np.linalg.lstsq(np.c_[2 * wall.real, 2 * wall.imag, np.ones(len(wall))], np.abs(wall) ** 2)[0]
        hub = complex(terms[0], terms[1])
        radius = float(np.abs(wall - hub).mean())
        is_wall = np.abs(np.abs(points - hub) - radius) < tolerance
    is_round = is_known or all(_is_round(points[end][is_wall[end]], hub) for end in ends)
    return (hub, radius) if is_round and _RADII_MM[0] < radius < min(_RADII_MM[1], 2 * abs(hub)) else None


def _is_round(points: np.ndarray, hub: complex) -> bool:
    """Two flat plates at a slight angle lie near a circle too, but neither is curved."""
    if len(points) < 4:
        return False
    local = (points - points.mean()) * np.exp(-1j * np.angle(points[-1] - points[0]))
    x = local.real
    off_circle, off_line = (
        (heights - x * (x @ heights) / (x @ x)).std() for heights in (np.abs(points - hub), local.imag)
    )
    return bool(off_circle < _ROUNDER * off_line)
