"""The stress in the metal under the toe of highest Kf."""

import numpy as np

from weldscan.report._colours import MILD_TO_SEVERE, blend
from weldscan.report._section_frames import upright_matrix
from weldscan.report._tracks import Track
from weldscan.report.figures import _chart
from weldscan.report.figures._chart import LEFT, TOP, Axis, Chart

_MOST_PIXELS = (420, 250)
_KEY_HEIGHT = (4, 14)
_MOST_BANDS = 20
_NOT_SOLVED = bytes.fromhex("e3e7ec")
_FAR_MM = 50.0  # beyond the edge of the drawing
_LEAST_POINTS, _MOST_POINTS = 10, 1500
_NEIGHBOURS = 4  # the farthest of them gives a point's spacing, which grows with depth
_WINDOW = np.array([(-1.2, -0.95), (1.2, 0.48)])  # about the peak, in median distances of the points from it
_BLEND_SPACINGS = 0.6  # wide enough to hide the points' pattern, narrow enough to keep the peak
_LEAST_WEIGHT = 0.05  # one and a half spacings from the last point
_STRAY_PERCENT = 0.5  # a sharp corner's stress has no limit, and must not set the scale


def stress_field(track: Track) -> tuple[Chart, Chart] | None:
    """If it lies on this track: the field, about its peak and turned like the section, and its colour key."""
    table, place = track.result._tables.get("stress_field"), track.result.summary["stress"].get("field")
    if not table or not place or (place["seam"], place["surface"]) != (track.seam["seam"], track.surface):
        return None
    rows = np.flatnonzero(np.isfinite(table["stress"]))
    if len(rows) < _LEAST_POINTS:
        return None
    rows = rows[:: 1 + len(rows) // _MOST_POINTS]
    index = int(np.abs(track.positions - place["position_mm"]).argmin())
    turn = upright_matrix(track, index)
    points, stress = (np.column_stack([table["x"], table["z"]])[rows] - place["peak"]) @ turn, table["stress"][rows]
    low, high = _WINDOW * max(np.median(np.hypot(*points.T)), 1e-3)
    scale = np.min(_MOST_PIXELS / (high - low))
    width, height = ((high - low) * scale).round()

    def pixels(points: np.ndarray) -> np.ndarray:
        return (points - [low[0], high[1]]) * [scale, -scale]

    blended = _blended(pixels(points), stress, int(width), int(height))
    edges = _band_edges(stress[((points > low) & (points < high)).all(axis=1)])
    palette = b"\xff\xff\xff" + _NOT_SOLVED + blend(MILD_TO_SEVERE, np.linspace(0, 1, len(edges) - 1)).tobytes()
    levels = np.where(np.isnan(blended), 1, 2 + np.searchsorted(edges[1:-1], blended)).astype(np.uint8)
    surface = track.points(index) - place["peak"]
    air = np.concatenate([surface[[0, -1]][::-1] + np.array([0, _FAR_MM]), surface])
    outline, peak = (pixels(each @ turn) + np.array([LEFT, TOP]) for each in (air, np.zeros((1, 2))))
    mark = _chart.marks(peak[:, 0], peak[:, 1], _chart.DIAMOND)
    x = _chart.linear_axis(low[0], high[0], (LEFT, LEFT + width), ticks=8)
    z = _chart.linear_axis(low[1], high[1], (TOP + height, TOP), ticks=6)
    layers = [("air", _chart.polygon(outline)), ("halo", mark), ("worst", mark)]
    field = Chart("", x, z, layers, [(_chart.png_uri(levels, palette), *x.pieces[0])])
    key = _chart.linear_axis(edges[0], edges[-1], (LEFT, LEFT + _MOST_PIXELS[0]), ticks=8)
    ramp = _chart.png_uri(np.arange(2, len(edges) + 1, dtype=np.uint8).repeat(30)[None], palette)
    return field, Chart("", key, Axis((0, 1), _KEY_HEIGHT, ()), [], [(ramp, *key.pieces[0])])


def _band_edges(stress: np.ndarray) -> np.ndarray:
    low, high = np.percentile(stress, [_STRAY_PERCENT, 100 - _STRAY_PERCENT])
    step = _chart.round_step(max(high - low, 0.1) / _MOST_BANDS)
    return step * np.arange(np.floor(low / step), np.floor(high / step) + 2)


def _blended(points: np.ndarray, values: np.ndarray, width: int, height: int) -> np.ndarray:
    """(height, width) Gaussian means of the values at scattered pixels; NaN far from them all."""
    x, y = points.astype("f4").T
    squares = (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2
    spreads = np.maximum(_BLEND_SPACINGS * np.sqrt(np.partition(squares, _NEIGHBOURS, axis=1)[:, _NEIGHBOURS]), 1)

    def bells(count: int, centres: np.ndarray) -> np.ndarray:
        distances = ((np.arange(count, dtype="f4")[:, None] + 0.5 - centres) / spreads) ** 2
        return np.exp(-np.minimum(distances, 60) / 2)  # smaller weights would be denormal, and slow

    across, down = bells(width, x).T, bells(height, y)
    weights = down @ across
    return (down * values.astype("f4")) @ across / np.where(weights > _LEAST_WEIGHT, weights, np.nan)
