"""Where the scanner samples: columns that run along the weld, close together at the toes and far apart on the plates.

A column is known by its distance along the average section. Each real section is stretched between its tracked
pieces to match, so the dense zones follow the toes.
"""

from dataclasses import dataclass

import numpy as np

from weldscan._base.errors import OptionError
from weldscan.simulate.specimen._curve import Curves, Piece
from weldscan.simulate.specimen._specimen import Specimen

_SURVEY_STEP_MM = 0.5  # between the sections from which the dense zones are laid out
_MOST_SURVEYED = 4000
_DENSE_MARGIN_MM = 0.3  # the finest spacing reaches this far beyond a toe's arc
_GROWTH = 0.15  # mm of spacing gained per mm beyond that
_PLATE_SPACINGS = 5.0
_LINE_GAP_MM = 0.5
_BLOCK_POINTS = 100_000  # made at a time, so memory does not grow with the scan
_MOST_COLUMNS = 100_000


@dataclass(frozen=True)
class Grid:
    columns: np.ndarray
    """Distances along the average section."""
    gaps: np.ndarray
    """The spacing across the weld at each column."""
    intervals: np.ndarray
    """Into how many steps each column divides a block."""
    blocks: int
    """Equal stretches of the weld."""
    anchors: np.ndarray

    @property
    def point_count(self) -> int:
        return self.blocks * int(self.intervals.sum())


def anchors_of(curves: Curves, pieces: list[Piece]) -> np.ndarray:
    """(sections, n): distances of the start, the middles of the tracked pieces, and the end."""
    middles = ((curves.starts + curves.ends) / 2)[:, [piece.tracked for piece in pieces]]
    return np.concatenate([curves.starts[:, :1], middles, curves.ends[:, -1:]], axis=1)


def make_grid(specimen: Specimen) -> Grid:
    options, length = specimen.options, specimen.length
    is_line = options.form in ("lines", "profile")
    coarsest = max(options.plate_spacing or options.spacing * (1 if is_line else _PLATE_SPACINGS), options.spacing)
    columns, gaps, anchors = _columns(specimen, coarsest)
    if options.form == "profile":
        return Grid(columns, gaps, np.zeros(len(columns), int), 1, anchors)
    if is_line:
        along = np.full(len(columns), options.spacing_along or _LINE_GAP_MM)
    else:
        along = np.maximum(gaps - options.spacing, 0) + (options.spacing_along or options.spacing)
    blocks = int(np.clip(np.ceil((length / along).sum() / _BLOCK_POINTS), 1, max(1, length / along.max() / 4)))
    return Grid(columns, gaps, np.maximum(np.round(length / blocks / along), 1).astype(int), blocks, anchors)


def _columns(specimen: Specimen, coarsest: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    finest = specimen.options.spacing
    count = min(int(specimen.length / _SURVEY_STEP_MM) + 1, _MOST_SURVEYED)
    pieces = specimen.outline(np.linspace(0, specimen.length, count)).pieces
    curves = Curves(pieces)
    own = anchors_of(curves, pieces)
    anchors = own.mean(axis=0)
    starts, ends = (
        np.array([np.interp(row, marks, anchors) for row, marks in zip(distances, own, strict=True)])
        for distances in (curves.starts, curves.ends)
    )
    ruler = np.linspace(0, anchors[-1], int(anchors[-1] / finest) + 2)
    gaps = np.full(len(ruler), coarsest)
    for piece, start, end in zip(pieces, starts.min(axis=0), ends.max(axis=0), strict=True):
        outside = np.maximum(np.maximum(start - ruler, ruler - end) - _DENSE_MARGIN_MM, 0)
        gaps = np.minimum(gaps, finest * piece.detail + _GROWTH * outside)
    passed = np.concatenate([[0], np.cumsum(np.diff(ruler) / gaps[1:])])
    if passed[-1] > _MOST_COLUMNS:
        raise OptionError(f"a section would have over {_MOST_COLUMNS:,} points. Raise --spacing or --plate-spacing.")
    columns = np.interp(np.linspace(0, passed[-1], max(round(passed[-1]), 3) + 1), passed, ruler)
    gaps = np.gradient(columns)
    kept = slice(-1 if specimen.options.is_closed else None)
    return columns[kept], gaps[kept], anchors


def stitch(intervals: np.ndarray, is_closed: bool, random: np.random.Generator) -> np.ndarray:
    """(n, 3) triangles of one block, facing the air. Its points are numbered column by column."""
    firsts = np.cumsum(intervals + 1) - (intervals + 1)
    strips = []
    for left in range(len(intervals) - (not is_closed)):
        right = (left + 1) % len(intervals)
        # Walk up both columns at once, always taking the step that comes first; ties fall either way.
        middles = [(np.arange(n) + random.uniform(0.49, 0.51, n)) / n for n in (intervals[left], intervals[right])]
        on_left = np.argsort(np.concatenate(middles)) < intervals[left]
        here = firsts[left] + np.cumsum(on_left) - on_left
        there = firsts[right] + np.cumsum(~on_left) - ~on_left
        strips.append(np.stack([here, there, np.where(on_left, here, there) + 1], axis=1))
    return np.concatenate(strips)
