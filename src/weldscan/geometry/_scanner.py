"""What the scanner did to the surface, as the plates show it, and which radii such a scanner can show."""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.numeric import MAD_TO_SIGMA
from weldscan.geometry._plate import QUIETEST_MM
from weldscan.seam import typical
from weldscan.section import Cut

_ENOUGH_POINTS, _MOST_SECTIONS = 10_000, 32  # in the sections whose plates are looked at
_PLATE_MM = (0.4, 6.0)  # beyond the toe
_MOST_POINTS = 500  # of one plate
_NEIGHBOURS = 60  # in order across the weld, that each point is compared with
_FEWEST_POINTS, _FEWEST_PAIRS = 12, 12
_TOE_POINTS = 24
_WARP_TERMS = 4  # of the polynomial that takes up a plate's warp
_OFF_PLATE_SIGMAS = 4.0
_STRIP = 0.6  # spacings to each side of a scan line, within which a point counts as on it
_LONGEST_LAG_MM, _LONGEST_LAG_SPACINGS = 0.5, 5.0  # slower waves do not look like a toe
_LAG_RATIO = 1.35  # from one class of distances to the next
_GRAINS = np.geomspace(0.05, 0.6, 40)  # tried, as shares of the longest lag
_VARIOGRAM_ERROR = 0.03  # relative; no real noise follows the model more closely
_LEAST_TRUSTED = 0.35  # of the whole variance; a smaller one weighs no more, since thinning keeps like neighbours
_SMOOTH_CHI2 = 25.0  # by which smooth noise must explain the plates better than white noise does
_THINNED = 0.75  # of the plate's spacing; a toe's points are that much closer only on a thinned mesh
_THINNED_NOISE = 0.7  # thinning keeps the peaks and troughs of the noise, so the points left overstate it
_BLUR_PER_GRAIN = 0.85  # smoothing acts on noise and shape alike, but the noise had some grain before it
_MOST_BLUR_SPACINGS = 1.2  # no scanner samples much finer than it sees: a coarser grain is the plate's own
_FEWEST_PLATES, _DOUBTFUL_SHARE = 5, 0.6
_ESTIMATED_BLUR_U, _GIVEN_BLUR_U = 0.25, 0.1  # relative

# A radius is resolved only within these limits.
FEWEST_SPACINGS = 2.0  # along the bend
CLEAR_OF_BLUR = 1.4  # blurs that the bend's standard deviation must reach, as scanned
MOST_UNCERTAIN = 0.28  # relative, from noise and blur; beyond it a corner fits nearly as well
MOST_NOISE_U = 0.22  # from noise alone, under blur: beyond it, the bends that pass are those that noise has blunted
BLURS_STEPS_MM, SHOWS_STEPS = (
    0.12,
    0.04,
)  # such a blur hides the steps of an as-welded toe, unless its radius is so sure

_PATCH_GRAINS = 2 * math.sqrt(math.pi)  # the side of a patch that has one value of a smooth noise
_SLAB_SPACINGS, _THICKEST_SLAB_MM = 9.0, 0.5  # of the weld that a section pools
_NOISE_TO_LENGTH = 400.0  # relative variance of a fitted radius, times turn² length³, over the noise's spectral density


class Scanner(NamedTuple):
    """Lengths in mm."""

    noise: float
    """Standard deviation of a point about its own scan line; infinite if the plates do not show it."""
    smooth_noise: float
    """Standard deviation of the part of the noise that neighbouring points share."""
    grain: float
    """Standard deviation of the Gaussian that would make white noise as smooth as that part."""
    blur: float
    blur_u: float
    is_blur_known: bool
    """Given, or read off a grain that is the scanner's own."""


def smallest_radius(blur: float, noise: float, spacing: float, angle: float = 35.0) -> float:
    """The least toe radius that a scanner can resolve, in mm, on a flank of this angle in degrees.

    `noise` is the whole standard deviation of one point, and is taken to be as smooth as the blur.
    """
    turn, most_blur = math.radians(angle), (1 + _GIVEN_BLUR_U) * blur
    patch = max(spacing, _PATCH_GRAINS * blur)
    power = noise**2 * patch**2 / max(min(_SLAB_SPACINGS * spacing, _THICKEST_SLAB_MM), patch)
    wanted_u = SHOWS_STEPS if most_blur > BLURS_STEPS_MM else MOST_NOISE_U if blur else MOST_UNCERTAIN
    by_noise = (_NOISE_TO_LENGTH * power / (wanted_u * turn) ** 2) ** (1 / 3)
    by_blur = math.sqrt(12 * ((CLEAR_OF_BLUR * most_blur) ** 2 - blur**2))
    return max(FEWEST_SPACINGS * spacing, by_blur, by_noise) / turn


def estimate_scanner(cut: Cut, blur: float | None) -> Scanner:
    """From how the plates' points differ with their distance. `blur` is the user's figure, if there is one."""
    wanted = min(int(_ENOUGH_POINTS / (cut.counts[:, 1].mean() + 1)) + 2, _MOST_SECTIONS)
    sides = [_side_points(cut, index, end) for index in spread_out(len(cut.placements), wanted) for end in (0, 1)]
    pairs = [_pairs(plate) for _, plate in sides if len(plate) >= _FEWEST_POINTS]
    spacing = typical(np.array([_spacing(toe) for toe, _ in sides if len(toe) == _TOE_POINTS] or [0.0]))
    noise, smooth, grain, is_wavy = math.inf, 0.0, 0.0, False
    if pairs:
        distances, squares = (np.concatenate([pair[part] for pair in pairs]) for part in (0, 1))
        plate_spacing = typical(np.array([pair[2] for pair in pairs]))
        smooth, grain, is_wavy = _smooth_part(distances, squares, plate_spacing)
        is_thinned = len(pairs) >= _FEWEST_PLATES and grain < spacing < _THINNED * plate_spacing
        smooth *= _THINNED_NOISE if is_thinned else 1.0
        noise = max(math.sqrt(squares.mean()), QUIETEST_MM) if len(squares) >= _FEWEST_PAIRS else noise
    if blur is not None:
        return Scanner(noise, smooth, grain, blur, _GIVEN_BLUR_U * blur, True)
    if is_wavy or not smooth:
        return Scanner(noise, smooth, grain, 0.0, 0.0, False)
    blur = min(_BLUR_PER_GRAIN * grain, _MOST_BLUR_SPACINGS * spacing)
    if len(pairs) < _FEWEST_PLATES or blur < _BLUR_PER_GRAIN * grain:
        # The grain may well be the plate's own, so it only says how large the blur can be.
        return Scanner(noise, smooth, grain, _DOUBTFUL_SHARE * blur, (1 - _DOUBTFUL_SHARE) * blur, False)
    return Scanner(noise, smooth, grain, blur, _ESTIMATED_BLUR_U * blur, True)


def spread_out(count: int, most: int) -> np.ndarray:
    """Evenly spread indexes."""
    chosen = min(count, most)
    return ((np.arange(chosen) + 0.5) * count / chosen).astype(np.int64)


def _spacing(points: np.ndarray) -> float:
    """The usual distance to the second-nearest neighbour."""
    return typical(np.sort(np.linalg.norm(points[:, None] - points, axis=-1), axis=1)[:, 2])


def _side_points(cut: Cut, index: int, end: int) -> tuple[np.ndarray, np.ndarray]:
    """The points at the toe, and those of the plate in order away from it. Both are (n, 3): u, w and the height."""
    placement, first = cut.placements[index], cut.offsets[2 * index + 1]
    x, z, w = cut.points[first : first + cut.counts[index, 1]].T.astype(float)
    toe_x, toe_z, dx, dz = (placement[name][end] for name in ("toe_x", "toe_z", "plate_dx", "plate_dz"))
    x, z = x - toe_x, z - toe_z
    u, v = x * dx + z * dz, z * dx - x * dz
    toe = np.stack([u, w, v], axis=1)[np.argsort(u * u + v * v + w * w)[:_TOE_POINTS]]
    near, far = (placement["plate_gap"][end] + reach for reach in _PLATE_MM)
    chosen = np.flatnonzero((u > near) & (u < min(far, placement["plate_length"][end])) & (np.abs(v) < 1))
    chosen = chosen[np.argsort(u[chosen])[:_MOST_POINTS]]
    u, w, v = u[chosen], w[chosen], v[chosen]
    if len(u) < _FEWEST_POINTS:
        return toe, np.empty((0, 3))
    terms, misses = np.vander(u - u.mean(), _WARP_TERMS), v - typical(v)
    for _ in range(3):
        is_on = np.abs(misses) <= _OFF_PLATE_SIGMAS * MAD_TO_SIGMA * typical(np.abs(misses))
        kept = terms[is_on]
        misses = v - terms @ np.linalg.solve(kept.T @ kept + 1e-9 * np.eye(_WARP_TERMS), kept.T @ v[is_on])
    return toe, np.stack([u, w, misses], axis=1)[is_on]


def _pairs(plate: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Distances and half the squared differences in height of points on one scan line, and the spacing on it."""
    padded = np.concatenate([plate[1:], np.full((_NEIGHBOURS, 3), 1e6)])
    ahead = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS, axis=0)
    du, dw, dv = (ahead[:, column] - plate[:, column, None] for column in range(3))
    distances = np.where((np.abs(dw) < du) & (du < 1e5), np.sqrt(du * du + dw * dw), 1e6)
    nearest = np.arange(len(plate)), distances.argmin(axis=1)
    spacing, slant = typical(distances[nearest]), typical(dw[nearest] / np.maximum(du[nearest], 1e-9))
    is_on_line = (np.abs(dw - slant * du) < _STRIP * spacing) & (distances < 1e6)
    return distances[is_on_line], dv[is_on_line] ** 2 / 2, spacing


def _smooth_part(distances: np.ndarray, squares: np.ndarray, spacing: float) -> tuple[float, float, bool]:
    """Fit white plus smooth noise to the variogram.

    Returns the smooth part and its grain, zeros if there is none, and whether it is the plate's own waviness:
    too slow for a scanner's smoothing, or fainter than the white noise which that smoothing would have removed.
    """
    longest = max(_LONGEST_LAG_MM, _LONGEST_LAG_SPACINGS * spacing)
    is_near = distances < longest
    distances, squares = distances[is_near], squares[is_near]
    classes = np.log(np.maximum(distances / spacing, 0.1) * 12) // math.log(_LAG_RATIO)
    columns = (np.ones_like(distances), distances, squares)
    counts, lags, variances = (np.bincount(classes.astype(int), values).astype(float) for values in columns)
    is_full = (counts >= _FEWEST_PAIRS) & (variances > 0)
    if is_full.sum() < 3:
        return 0.0, 0.0, False
    counts = counts[is_full]
    lags, variances = lags[is_full] / counts, variances[is_full] / counts
    weights = 1 / (np.maximum(variances, _LEAST_TRUSTED * variances[-1]) ** 2 * (2 / counts + _VARIOGRAM_ERROR**2))
    grains = _GRAINS * longest
    shapes = -np.expm1(-((lags / (2 * grains[:, None])) ** 2))
    mean, mean_shapes = weights @ variances / weights.sum(), shapes @ weights / weights.sum()
    centred = shapes - mean_shapes[:, None]
    smooth = (centred @ (weights * variances) / (centred**2 @ weights + 1e-30)).clip(min=0)
    white = (mean - smooth * mean_shapes).clip(min=0)
    smooth = ((variances - white[:, None]) * shapes) @ weights / (shapes**2 @ weights)
    misfits = (variances - white[:, None] - smooth[:, None] * shapes) ** 2 @ weights
    best = misfits.argmin()
    if (variances - mean) ** 2 @ weights - misfits[best] < _SMOOTH_CHI2 or smooth[best] < QUIETEST_MM**2:
        return 0.0, 0.0, False
    return math.sqrt(smooth[best]), float(grains[best]), bool(best == len(grains) - 1 or smooth[best] < white[best])
