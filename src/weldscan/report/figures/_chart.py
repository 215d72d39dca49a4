"""Axes and SVG paths. A report has dozens of charts and a batch has thousands of reports: matplotlib is too slow."""

import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from weldscan.report._tracks import Track, runs
from weldscan.report.page._render import data_uri

# In px; 960 is the width of the page.
WIDTH = 960
LEFT = 52
RIGHT = WIDTH - 14
TOP = 22
_BAND_BREAK = 16
_TICK_PITCH = 75
_HEADROOM = 0.1  # of an axis's span, so that the extremes stay clear of the frame

DOT = "h0"
UP_ARROW = "m0-4l4 7h-8z"
DOWN_ARROW = "m0 4l4-7h-8z"
RING = "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0"
DIAMOND = "m-5 0l5-5l5 5l-5 5z"
LARGE_DIAMOND = "m-13 0l13-13l13 13l-13 13z"  # with room for a ring inside


class Tick(NamedTuple):
    pixel: float
    label: str


@dataclass(frozen=True)
class Axis:
    """Maps values to pixels, piece by piece. Values beyond its ends are drawn at the ends."""

    values: Sequence[float]
    pixels: Sequence[float]
    marks: Sequence[float]
    logarithmic: bool = False

    def __call__(self, values: np.ndarray | Sequence[float]) -> np.ndarray:
        if self.logarithmic:
            values = np.log(np.maximum(values, self.values[0]))
        return np.asarray(np.interp(values, np.log(self.values) if self.logarithmic else self.values, self.pixels))

    @property
    def ticks(self) -> list[Tick]:
        labels = (f"{round(mark, 6):z.7g}".replace("-", "−") for mark in self.marks)
        return list(map(Tick, self(self.marks).round(1).tolist(), labels))

    @property
    def pieces(self) -> list[tuple[float, float]]:
        """Lower and upper pixel of each unbroken piece."""
        return np.sort(np.reshape(self.pixels, (-1, 2))).round(1).tolist()


@dataclass(frozen=True)
class Chart:
    """What the `chart` macro draws."""

    title: str
    x: Axis
    y: Axis
    layers: list[tuple[str, str]]
    """CSS classes and path data, from back to front."""
    images: list[tuple[str, float, float]] = field(default_factory=list)
    """Data URI, left and right pixel."""

    @property
    def size_bytes(self) -> int:
        return sum(len(path) for _, path in self.layers) + sum(len(image[0]) for image in self.images)


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20... that is at least this."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def linear_axis(low: float, high: float, pixels: tuple[float, float], ticks: int = 5) -> Axis:
    return Axis((low, high), pixels, multiples(round_step((high - low) / ticks), low, high))


def log_axis(low: float, high: float, pixels: tuple[float, float]) -> Axis:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    factors = (1, 2, 5) if high / low < 40 else (1, 3) if high / low < 400 else (1,)
    marks = (factor * 10.0**decade for decade in decades for factor in factors)
    return Axis((low, high), pixels, [mark for mark in marks if low <= mark <= high], logarithmic=True)


def padded_range(values: np.ndarray, least_span: float) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    middle, half = (low + high) / 2, max(high - low, least_span) * (0.5 + _HEADROOM)
    return (max(middle - half, 0) if low >= 0 else middle - half), middle + half


def position_axis(track: Track) -> Axis:
    """Along the weld, with the stretches between bands cut out."""
    ends = np.array([track.positions[band][[0, -1]] for band in track.bands]) + np.array([-0.499, 0.499]) * track.step
    lengths = ends[:, 1] - ends[:, 0]
    gap = min(_BAND_BREAK, (RIGHT - LEFT) / len(ends) / 4)
    scale = (RIGHT - LEFT - gap * (len(ends) - 1)) / lengths.sum()
    starts = LEFT + np.cumsum(lengths * scale + gap) - (lengths * scale + gap)
    step = round_step(max(_TICK_PITCH / scale, track.step))
    marks = [mark for low, high in ends for mark in multiples(step, low, high) or [round((low + high) / 2, 1)]]
    axis = Axis(ends.ravel().tolist(), np.column_stack([starts, starts + lengths * scale]).ravel().tolist(), marks)
    _, spaced = np.unique(axis(marks) // (_TICK_PITCH / 2), return_index=True)
    return Axis(axis.values, axis.pixels, [marks[index] for index in spaced])


def line(x: np.ndarray, y: np.ndarray, joined: np.ndarray) -> str:
    """Breaks at NaN and where sections are missing. Peaks survive when there are more values than pixels."""
    if len(x) > WIDTH:
        x, low, high, joined = _per_pixel(x, y, y, joined)
        x, y = np.repeat(x, 2), np.column_stack([low, high]).ravel()
        joined = np.column_stack([joined, np.ones_like(joined)]).ravel()
    return "".join(f"M{_pairs(x[run], y[run])}{DOT}" for run in runs(np.isfinite(y), joined))


def ribbon(x: np.ndarray, low: np.ndarray, high: np.ndarray, joined: np.ndarray) -> str:
    """The area between two lines."""
    if len(x) > WIDTH:
        x, low, high, joined = _per_pixel(x, low, high, joined)
    stretches = runs(np.isfinite(low + high), joined)
    return "".join(f"M{_pairs(x[run], low[run])} {_pairs(x[run][::-1], high[run][::-1])}z" for run in stretches)


def marks(x: np.ndarray, y: np.ndarray, shape: str) -> str:
    """A shape at each point, leaving out those that another would hide."""
    points = np.column_stack([x, y])[np.isfinite(y)]
    _, shown = np.unique(points // 3 @ [WIDTH, 1], return_index=True)
    return "".join(f"M{px:.1f} {py:.1f}{shape}" for px, py in points[shown].tolist())


def box(left: float, right: float, top: float, bottom: float) -> str:
    return f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z"


def polygon(points: np.ndarray) -> str:
    return f"M{_pairs(*points.T)}z"


def png_uri(levels: np.ndarray, palette: bytes) -> str:
    """A picture from bytes that index a palette. Index 0 is transparent."""
    rows, columns = levels.shape
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", columns, rows, 8, 3, 0, 0, 0),  # 8 bits, indexed colour
        b"PLTE": palette,
        b"tRNS": b"\0",
        b"IDAT": zlib.compress(np.pad(levels, ((0, 0), (1, 0))).tobytes()),  # each row starts with filter type 0
        b"IEND": b"",
    }
    body = (
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
    return data_uri("image/png", b"\x89PNG\r\n\x1a\n" + b"".join(body))


def _per_pixel(x: np.ndarray, low: np.ndarray, high: np.ndarray, joined: np.ndarray) -> tuple[np.ndarray, ...]:
    starts = np.flatnonzero(np.diff(np.floor(x), prepend=-1) > 0)
    bottom, top = np.fmin.reduceat(np.fmin(low, high), starts), np.fmax.reduceat(np.fmax(low, high), starts)
    return x[starts], bottom, top, np.logical_and.reduceat(joined, starts)


def _pairs(x: np.ndarray, y: np.ndarray) -> str:
    return ("%.1f,%.1f " * len(x) % tuple(np.column_stack([x, y]).ravel().tolist()))[:-1]
