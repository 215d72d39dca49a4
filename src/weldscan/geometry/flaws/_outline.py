"""Measure one pit or bump against the surface that would be there without it."""

import math
from dataclasses import dataclass

import numpy as np

from weldscan.geometry.flaws._candidates import Candidate
from weldscan.geometry.flaws._height_map import HeightMap, at_cells

_HALF = 16  # samples from the middle of a patch to its edge
_AXIS = np.linspace(-1, 1, 2 * _HALF + 1)
_ALONG, _ACROSS = np.meshgrid(_AXIS, _AXIS, indexing="ij")
_FROM_MIDDLE = np.hypot(_ALONG, _ACROSS)
_FLAW_SHARE = 0.5  # of a patch's half-size, that a flaw should fill,
_CLEAR_SHARE = 0.62  # and beyond which the surface is taken as sound
_RAYS = np.exp(2j * np.pi * np.arange(24) / 24)
_STEPS = np.linspace(0, 0.9, 2 * _HALF)
_LEVELS = (0.25, 0.5)  # of the depth: outlines are found here, clear of the noise, and carried on to the rim
_SETTLED = 0.15  # of a patch's size, if it would move or grow by less
_TRIES = 4
_SMEAR = 0.7  # spacings that interpolating between the points adds to a width
_OVERHANG = 0.35  # of its width, that a ball on a 45 degree slope may look longer from above


@dataclass(frozen=True)
class Spot:
    row: float
    column: float
    reach: tuple[float, float]
    """Half its extent along and across, in cells."""
    height: float
    """Of the sound surface over its middle. This and all below in mm."""
    depth: float
    """Square to that surface. Negative for a bump."""
    length: float
    breadth: float
    core: float
    """Mean width at half its depth."""
    scatter: float
    """Of the surroundings about the sound surface."""
    patch: tuple[np.ndarray, np.ndarray, np.ndarray]
    """The middle and the half-size, in cells, of the patch that was measured, and which of its samples lie deep."""

    @property
    def steepness(self) -> float:
        return abs(self.depth) / self.length

    def is_deep(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """At all crossings of these rows and columns."""
        centre, half, is_deep = self.patch
        i, j = (
            np.round(_HALF * (1 + (cells - centre[k]) / half[k])).astype(int) for k, cells in enumerate((rows, columns))
        )
        return at_cells(is_deep, i, j, False, False)

    def covers(self, row: float, column: float, rows: int) -> bool:
        apart = (row - self.row + rows / 2) % rows - rows / 2  # the short way round a ring
        return math.hypot(apart / self.reach[0], (column - self.column) / self.reach[1]) < 1


def measure_spot(surface: HeightMap, candidate: Candidate) -> Spot | None:
    """None unless a closed outline settles round the candidate."""
    centre, half = np.array(candidate[:2], float), np.full(2, candidate.radius / _FLAW_SHARE)
    sense = math.copysign(1, candidate.depth)
    for _ in range(_TRIES):
        heights = patch(surface.heights, surface.relief.is_ring, centre, half)
        if (sound := _sound_surface(heights)) is None:
            return None
        spot = outlined(surface, centre, half, sense, sense * (sound - heights), sound)
        if spot is None:
            return None
        middle, wanted = np.array([spot.row, spot.column]), (np.array(spot.reach) + 0.5) / _FLAW_SHARE
        if (np.abs(middle - centre) < _SETTLED * half).all() and (np.abs(wanted - half) < _SETTLED * half).all():
            break
        centre, half = middle, wanted
    return spot


def patch(grid: np.ndarray, is_ring: bool, centre: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Values interpolated on a square of samples that reaches `half` cells to each side."""
    places = centre[:, None] + half[:, None] * _AXIS
    (rows, columns), (down, across) = np.floor(places).astype(int), places % 1
    corners = at_cells(grid, np.append(rows, rows + 1), np.append(columns, columns + 1), is_ring, np.nan)
    near, far = corners.astype(float).reshape(2, len(_AXIS), -1)
    left, right = (near + (far - near) * down[:, None]).reshape(len(_AXIS), 2, -1).swapaxes(0, 1)
    return left + (right - left) * across


def along_rays(values: np.ndarray) -> np.ndarray:
    """(rays, steps) from the middle of a patch outwards."""
    places = _HALF * (1 + 1j + _RAYS[:, None] * _STEPS)
    (i, down), (j, across) = ((part.astype(int), part % 1) for part in (places.real, places.imag))
    near, far = (values[row, j] * (1 - across) + values[row, j + 1] * across for row in (i, i + 1))
    return near + (far - near) * down


def outlined(
    surface: HeightMap, centre: np.ndarray, half: np.ndarray, sense: float, depths: np.ndarray, sound: np.ndarray
) -> Spot | None:
    """The spot in the middle of a patch of depths, which are positive inside it; None if it is open on some side."""
    rays = along_rays(depths)
    deepest = float(np.nan_to_num(rays[:, _STEPS < _FLAW_SHARE / 2]).max())
    outer, inner = (_crossing(rays, level * deepest) for level in _LEVELS)
    inner = np.fmin(inner, outer)
    if not (deepest > 0 and np.isfinite(outer).all()):
        return None
    rim = _RAYS * np.sqrt(2 * outer**2 - inner**2)  # exact for a paraboloid
    extent = np.array([[part.min(), part.max()] for part in (rim.real, rim.imag)]) * half[:, None]
    # From the map to the surface itself, which slopes, and is longer outside a bend.
    slope = (sound[_HALF, _HALF + _HALF // 2] - sound[_HALF, _HALF // 2]) / (half[1] * surface.cell)
    secant = math.hypot(1, slope)
    true = surface.cell * (rim.real * half[0] * _stretch(surface, centre, sound) + 1j * rim.imag * half[1] * secant)
    widths = np.ptp((true * _RAYS[: len(_RAYS) // 2, None]).real, axis=1)
    smear = min(_SMEAR * (surface.cell if surface.relief.is_mesh else surface.spacing), widths.min() / 4)
    misses = np.abs(depths[(_FROM_MIDDLE > _CLEAR_SHARE) & np.isfinite(depths)])
    row, column = (centre + extent.mean(axis=1)).tolist()
    reach = (extent[0, 1] - extent[0, 0]) / 2, (extent[1, 1] - extent[1, 0]) / 2
    core = float(widths.mean() * inner.mean() / np.abs(rim).mean())
    height = float(sound[_HALF, _HALF])
    # A point lies anywhere in its cell, which on a steep flank is an error of height.
    steepest = np.abs(np.diff(sound[_HALF, _HALF // 2 : -(_HALF // 2)])).max() * _HALF / half[1]
    scatter = max(_median(misses) / 0.6745, steepest / math.sqrt(12)) / secant
    sizes = _length(widths, slope, smear), widths.min(), core
    measured = centre, half, depths > _LEVELS[0] * deepest
    return Spot(row, column, reach, height, sense * deepest / secant, *sizes, scatter, measured)


def _length(widths: np.ndarray, slope: float, smear: float) -> float:
    """The greatest width, but the mean one where the sampling or the slope could explain the difference."""
    aslant = (slope * _RAYS[: len(widths)].imag) ** 2
    mean = np.average(widths, weights=(1 + 2 * aslant) ** -2)
    return float(max(mean, (widths / (1 + _OVERHANG * np.minimum(aslant, 1))).max() - 2 * smear) - smear)


def _crossing(rays: np.ndarray, level: float) -> np.ndarray:
    """Where each ray first rises through this depth; NaN if it does not."""
    is_out = (rays[:, :-1] >= level) & (rays[:, 1:] < level)
    step, each = is_out.argmax(axis=1), np.arange(len(rays))
    inside, outside = rays[each, step], rays[each, step + 1]
    return (step + (inside - level) / np.where(is_out.any(axis=1), inside - outside, np.nan)) * _STEPS[1]


def _stretch(surface: HeightMap, centre: np.ndarray, sound: np.ndarray) -> float:
    """The true length of a millimetre of position here."""
    position, x = surface.place(*centre)
    ends = surface.relief.to_scan(position + np.array([-0.5, 0.5]), np.full(2, x), np.full(2, sound[_HALF, _HALF]))
    return float(np.linalg.norm(ends[1] - ends[0]))


def _sound_surface(heights: np.ndarray) -> np.ndarray | None:
    """Fit the patch's border: any profile, drawn out along the weld, that may rise, bend, twist and drift sideways."""
    is_border = (_FROM_MIDDLE > _CLEAR_SHARE) & np.isfinite(heights)
    is_seen = is_border.any(axis=0)
    if not is_seen[_HALF // 2 : -(_HALF // 2)].all():
        return None
    heights, weights = np.nan_to_num(heights), is_border + 1e-9
    profile = (weights * heights).sum(axis=0) / weights.sum(axis=0)
    slope = np.gradient(np.interp(_AXIS, _AXIS[is_seen], profile[is_seen]))
    terms = np.stack([heights, _ALONG, _ALONG**2, _ALONG * _ACROSS, _ALONG * slope])
    for _ in range(3):  # each round heeds other flaws nearby less
        centred = terms - ((weights * terms).sum(axis=1) / weights.sum(axis=0))[:, None]
        flat = centred.reshape(len(terms), -1)
        products = (flat * weights.ravel()) @ flat.T
        factors = np.linalg.solve(products[1:, 1:] + 1e-6 * np.eye(len(terms) - 1), products[1:, 0])
        misses = (flat[0] - factors @ flat[1:]).reshape(heights.shape)
        weights = is_border / (1 + (misses / (4 * _median(np.abs(misses[is_border])) + 1e-3)) ** 2) ** 2 + 1e-9
    return heights - misses


def _median(values: np.ndarray) -> float:
    """np.median would import numpy.ma."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2]) if len(values) else 0.0
