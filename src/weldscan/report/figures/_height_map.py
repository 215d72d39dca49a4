"""The weld seen from the air side, with its toe lines."""

import numpy as np

from weldscan.report._colours import ABOVE_PLATE, BELOW_PLATE, blend
from weldscan.report._flaws import flaws_on
from weldscan.report._relief import flaw_stations, relief_of
from weldscan.report._tracks import Track
from weldscan.report.figures import _chart
from weldscan.report.figures._along_weld import kf_diamond, status_flags, worst_ring
from weldscan.report.figures._chart import RIGHT, TOP, WIDTH, Axis, Chart
from weldscan.seam import SIDES

_PIXELS = (TOP, TOP + 190)
_FLAG_PX = 9
_KEY_PIXELS = ((RIGHT - 280, RIGHT), (4, 14))
_LEVELS = 127  # colours in the image; index 0 is left transparent, for holes
_LEAST_RANGE_MM = (-0.2, 0.3)  # so that the noise of a flat surface stays pale
_STRAY_PERCENT = 0.2  # spatter and stray points must not set the colour scale
_FLAW_SHAPES = {
    "pore": "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "crater": "m-6-6h12v12h-12z",
    "spatter": "m0-6l5.5 9.5h-11z",
}


def height_map(track: Track, x_axis: Axis) -> tuple[Chart, Chart]:
    """The map, and its colour key."""
    columns = [
        _columns(track, band, right - left) for band, (left, right) in zip(track.bands, x_axis.pieces, strict=True)
    ]
    chosen = np.concatenate(columns)
    relief = relief_of(track, chosen)
    heights = np.where(chosen[:, None] >= 0, relief.heights, np.nan)
    low, high = _colour_range(heights)
    palette = _palette(low, high)
    levels = np.nan_to_num(1 + np.clip((heights - low) / (high - low), 0, 1) * (_LEVELS - 1)).round().astype(np.uint8)
    parts = np.split(levels, np.cumsum([len(band) for band in columns[:-1]], dtype=int))
    images = [(_chart.png_uri(part.T, palette), *piece) for part, piece in zip(parts, x_axis.pieces, strict=True)]
    y_axis = _chart.linear_axis(relief.across[0], relief.across[-1], _PIXELS, ticks=8)
    chart = Chart("Distance across the weld (mm)", x_axis, y_axis, _toe_lines(track, x_axis, y_axis), images)
    ramp = _chart.png_uri(np.arange(1, _LEVELS + 1, dtype=np.uint8)[None], palette)
    key_axes = _chart.linear_axis(low, high, _KEY_PIXELS[0], ticks=7), Axis((0, 1), _KEY_PIXELS[1], ())
    return chart, Chart("", *key_axes, [], [(ramp, *_KEY_PIXELS[0])])


def _columns(track: Track, band: slice, pixels: float) -> np.ndarray:
    """The section that each column of a band's image shows; -1 where there is none."""
    positions = track.positions[band]
    count = min(round((positions[-1] - positions[0]) / track.step) + 1, int(pixels) + 1, WIDTH)
    wanted = np.linspace(positions[0], positions[-1], count)
    nearest = np.interp(wanted, positions, np.arange(len(positions))).round().astype(int)
    return np.where(np.abs(positions[nearest] - wanted) < 0.75 * track.step, band.start + nearest, -1)


def _colour_range(heights: np.ndarray) -> tuple[float, float]:
    low, high = np.percentile(np.append(heights[np.isfinite(heights)], 0), [_STRAY_PERCENT, 100 - _STRAY_PERCENT])
    return min(float(low), _LEAST_RANGE_MM[0]), max(float(high), _LEAST_RANGE_MM[1])


def _palette(low: float, high: float) -> bytes:
    heights = np.linspace(low, high, _LEVELS)
    colours = np.where(heights[:, None] < 0, blend(BELOW_PLATE, heights / low), blend(ABOVE_PLATE, heights / high))
    return b"\xff\xff\xff" + colours.tobytes()


def _toe_lines(track: Track, x_axis: Axis, y_axis: Axis) -> list[tuple[str, str]]:
    x, y = x_axis(track.positions), y_axis(track.toes["point"][..., 0])
    layers = status_flags(track, x_axis, _PIXELS, _FLAG_PX)
    for side, name in enumerate(SIDES):
        layers.append((f"line {name}", _chart.line(x, y[:, side], track.joined)))
    return layers + _flaw_marks(track, x_axis, y_axis) + kf_diamond(track, x, y) + worst_ring(track, x, y)


def flaw_shapes(track: Track) -> dict[str, str]:
    """The mark of each kind of flaw on this track."""
    return {kind: _FLAW_SHAPES.get(kind, _chart.RING) for kind in np.unique(flaws_on(track)["kind"]).tolist()}


def _flaw_marks(track: Track, x_axis: Axis, y_axis: Axis) -> list[tuple[str, str]]:
    flaws = flaws_on(track)
    x, y = x_axis(flaws["position_mm"]), y_axis(flaw_stations(track))
    paths = "".join(
        _chart.marks(x, np.where(flaws["kind"] == kind, y, np.nan), shape) for kind, shape in flaw_shapes(track).items()
    )
    return [("flaw-halo", paths), ("flaw", paths)]
