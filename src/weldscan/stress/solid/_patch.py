"""The scanned surface round a toe, as heights over a smooth curve that follows the toe line's waves."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import LinearNDInterpolator, RectBivariateSpline
from scipy.ndimage import correlate1d, gaussian_filter, gaussian_filter1d
from scipy.spatial import KDTree

from weldscan._base.errors import WeldscanError

ACROSS_MM, ALONG_MM = 0.02, 0.05  # the grid of heights
_BASE_BLUR_MM = 0.7  # so blunt that the curve's normals do not cross before they meet the surface
_PROFILE_BLUR_MM = 0.25  # the mean profile must be smooth, or its wiggles would show in every row
_FARTHEST_MM = 1.2  # from that curve; anything farther is another surface
_STRAY_MM, _NEIGHBOURS = 0.15, 9  # a point this far from the median of its neighbours is no part of the surface
_TRACKED_LEVELS = np.linspace(0.1, 0.5, 5)  # of the flank's first millimetre of height
_LOWEST_FLANK_MM = 0.15
_WAVE_BLUR_MM, _WIDEST_WAVE_MM = 0.15, 1.5
_STEEPEST_WAVE = 0.8  # a steeper one would shear the elements badly, and is left to the heights
_RIGID_MM, _YIELDING_MM = 2.0, 6.0  # metal this near the toe moves with its waves; over this much more, less and less
_FEWEST_POINTS = 60
_MOST_DOUBLINGS = 2
_MARGIN_MM = 0.4  # of points beyond the ends; more might hold the cut face of a specimen


@dataclass(frozen=True)
class Patch:
    """Rows of heights at `along`, over the points `base` of the body's outline. The waves are taken out."""

    base: np.ndarray
    toe: complex
    along: np.ndarray
    heights: np.ndarray
    waves: np.ndarray
    """How far each row's toe lies along its plate from `toe`, as a complex step."""
    pitches: np.ndarray
    """The distance between the scan's points or lines, over each point of `base`."""

    @property
    def pitch(self) -> float:
        return float(self.pitches[np.abs(self.base - self.toe).argmin()])

    @property
    def normals(self) -> np.ndarray:
        steps = np.gradient(self.base)
        return 1j * steps / np.abs(steps)

    @property
    def rows(self) -> np.ndarray:
        return self.base + self.heights * self.normals

    def rows_at(self, along: np.ndarray) -> np.ndarray:
        columns = np.arange(len(self.base))
        return self.base + RectBivariateSpline(self.along, columns, self.heights)(along, columns) * self.normals

    def waved(self, points: np.ndarray, along: np.ndarray) -> np.ndarray:
        """Points of the metal, moved as the toe line waves."""
        share = 1 - smooth_step((np.abs(points - self.toe) - _RIGID_MM) / _YIELDING_MM)
        return points + share * np.interp(along, self.along, self.waves)

    def filtered(self, across: float, along: float, blur: float) -> "Patch":
        """By a Gaussian of these widths. What it and the scan's blur take from a curve's size is given back."""
        steps, heights = np.array([ALONG_MM, ACROSS_MM]), np.zeros_like(self.heights)
        # Scanning software keeps fewer points where the surface is flat, and there the filter must widen.
        doublings = np.log2(self.pitches / self.pitch).clip(0, _MOST_DOUBLINGS)
        for doubling in range(_MOST_DOUBLINGS + 1):
            widths = np.array([along, across]) * 2**doubling
            smooth = gaussian_filter(self.heights, widths / steps, mode="nearest")
            bends = [correlate1d(smooth, [1.0, -2.0, 1.0], axis, mode="nearest") for axis in (0, 1)]
            smooth -= np.tensordot((widths**2 + blur**2) / steps**2 / 2, bends, 1)
            heights += (1 - np.abs(doublings - doubling)).clip(0) * smooth
        return replace(self, heights=heights)


def smooth_step(share: np.ndarray) -> np.ndarray:
    share = np.clip(share, 0, 1)
    return share**2 * (3 - 2 * share)


def scanned_patch(
    outline: np.ndarray, toe: int, weld_way: int, points: np.ndarray, along: np.ndarray, ends: tuple[float, float]
) -> Patch:
    """`outline` has even steps of ACROSS_MM; the weld follows its index `toe` if `weld_way` is 1."""
    margin = int(4 * _BASE_BLUR_MM / ACROSS_MM)
    padded = np.pad(outline, margin, "reflect", reflect_type="odd")
    base = gaussian_filter1d(padded, _BASE_BLUR_MM / ACROSS_MM)[margin:-margin]
    rows = np.linspace(*ends, round((ends[1] - ends[0]) / ALONG_MM) + 1)
    patch = Patch(
        base, outline[toe], rows, np.zeros((len(rows), len(base))), np.zeros(len(rows), complex), np.ones(len(base))
    )
    near = (along > ends[0] - _MARGIN_MM) & (along < ends[1] + _MARGIN_MM)
    points, along = points[near], along[near]
    plate = np.s_[: toe // 2] if weld_way > 0 else np.s_[(toe + len(base)) // 2 :]
    inward = weld_way * (base[plate][-1] - base[plate][0])
    inward /= abs(inward)
    rough = _levelled(_gridded(patch, points, along, 5), outline, plate, 1j * inward * weld_way)
    patch = replace(patch, waves=inward * _toe_shifts(rough, toe, weld_way, inward))
    straightened = points
    for _ in range(6):
        straightened = points - (patch.waved(straightened, along) - straightened)
    return _levelled(_gridded(patch, straightened, along, 2), outline, plate, 1j * inward * weld_way)


def _gridded(patch: Patch, points: np.ndarray, along: np.ndarray, cell: int) -> Patch:
    """Averages the points in cells of so many grid steps, and interpolates their offset from the mean profile."""
    distance, nearest = KDTree(_pairs(patch.base)).query(_pairs(points), distance_upper_bound=_FARTHEST_MM)
    kept = np.isfinite(distance) & (nearest > 0) & (nearest < len(patch.base) - 1)
    if kept.sum() < _FEWEST_POINTS:
        raise WeldscanError("the scan has too few points round this toe")
    nearest, along = nearest[kept], along[kept]
    offsets = (points[kept] - patch.base[nearest]) / patch.normals[nearest]
    columns, heights = nearest - offsets.imag / np.abs(np.gradient(patch.base))[nearest], offsets.real
    grid = np.arange(len(patch.base))
    at, mean = _means(np.floor(columns / cell), columns, heights)
    profile = gaussian_filter1d(np.interp(grid, at, mean), _PROFILE_BLUR_MM / ACROSS_MM, mode="nearest")
    cells = np.floor(columns / cell) + len(grid) * np.floor((along - along.min()) / (cell * ALONG_MM))
    columns, along, rest = _means(cells, columns, along, heights - np.interp(columns, grid, profile))
    places = np.column_stack([columns * ACROSS_MM, along])
    tree = KDTree(places)
    neighbours = tree.query(places, min(_NEIGHBOURS, len(places)))[1]
    is_sound = np.abs(rest - np.median(rest[neighbours], axis=1)) < _STRAY_MM
    wanted = np.stack(np.meshgrid(grid * ACROSS_MM, patch.along), axis=-1)
    found = LinearNDInterpolator(places[is_sound], rest[is_sound])(wanted)
    blank = np.isnan(found)
    found[blank] = rest[is_sound][KDTree(places[is_sound]).query(wanted[blank])[1]]
    pitches = 4 * np.median(tree.query(wanted[::3])[0], axis=0)
    return replace(patch, heights=profile + found, pitches=gaussian_filter1d(pitches, _PROFILE_BLUR_MM / ACROSS_MM))


def _levelled(patch: Patch, outline: np.ndarray, plate: slice, up: complex) -> Patch:
    """With every row's plate at the outline's level: the underside is flat, so a warp would pass for a thickness."""
    lift = np.median(((patch.rows[:, plate] - outline[plate]) / up).real, axis=1)
    return replace(patch, heights=patch.heights - lift[:, None] * (patch.normals / up).real)


def _toe_shifts(patch: Patch, toe: int, weld_way: int, inward: complex) -> np.ndarray:
    """How far the foot of each row's flank lies towards the weld, from that of the row at 0."""
    rows = ((patch.rows - patch.toe) / inward)[:, ::weld_way]
    x, rise = rows.real, rows.imag * weld_way
    flank = min(float(rise[:, -1].min()), 1.0)
    if flank < _LOWEST_FLANK_MM:
        return np.zeros(len(rows))
    feet, each = [], np.arange(len(rows))
    for level in flank * _TRACKED_LEVELS:
        under = rise.shape[1] - 1 - (rise[:, ::-1] < level).argmax(axis=1)  # seen from the cap, past any spatter
        under = np.minimum(under, rise.shape[1] - 2)
        share = (level - rise[each, under]) / np.maximum(rise[each, under + 1] - rise[each, under], 1e-9)
        feet.append(x[each, under] + share.clip(0, 1) * (x[each, under + 1] - x[each, under]))
    shifts = gaussian_filter1d(np.mean(feet, axis=0), max(_WAVE_BLUR_MM, patch.pitch / 2) / ALONG_MM, mode="nearest")
    while np.abs(np.diff(shifts)).max() > _STEEPEST_WAVE * ALONG_MM:
        shifts = gaussian_filter1d(shifts, _WAVE_BLUR_MM / ALONG_MM, mode="nearest")
    return np.clip(shifts - np.interp(0, patch.along, shifts), -_WIDEST_WAVE_MM, _WIDEST_WAVE_MM)


def _means(cells: np.ndarray, *values: np.ndarray) -> list[np.ndarray]:
    _, owner, counts = np.unique(cells, return_inverse=True, return_counts=True)
    return [np.bincount(owner, column) / counts for column in values]


def _pairs(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag])
