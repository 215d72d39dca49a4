"""Exact 2D curves, for many sections at once.

A point is a complex number: across + 1j * up. A curve runs from left to right with the air on its left
hand. Lines, circular arcs and the cap are all conic arcs, so one formula evaluates them all. Arrays
have one entry for each section.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

_CHORDS = 12  # per piece, to space points evenly; the points themselves are exact however few there are
_SHOULDER = 0.8  # a shoulder starts with this share of the radius of the circle that fits its short tangent
_TINY = 1e-12  # mm; keeps pieces of no length from dividing by zero


@dataclass(frozen=True)
class Piece:
    """A rational quadratic Bezier curve: its tangents at both ends meet at `corner`."""

    start: np.ndarray
    corner: np.ndarray
    end: np.ndarray
    weight: np.ndarray
    detail: float = np.inf
    """The scanner's spacing here, as a multiple of its finest."""
    tracked: bool = False
    """The dense sampling follows this piece as it wanders."""

    def moved(self, move: Callable[[np.ndarray], np.ndarray]) -> "Piece":
        """Exact for any affine map."""
        return replace(self, start=move(self.start), corner=move(self.corner), end=move(self.end))

    def backwards(self) -> "Piece":
        return replace(self, start=self.end, end=self.start)


def unit(heading: np.ndarray | float) -> np.ndarray:
    return np.exp(1j * np.asarray(heading))


def line(start: np.ndarray, end: np.ndarray) -> Piece:
    return Piece(start, (start + end) / 2, end, np.ones(len(start)))


def arc(start: np.ndarray, heading: np.ndarray, radius: np.ndarray | float, turn: np.ndarray) -> Piece:
    """A positive turn, in radians, is towards the air: concave."""
    tangent = radius * np.tan(np.abs(turn) / 2)
    corner = start + tangent * unit(heading)
    return Piece(start, corner, corner + tangent * unit(heading + turn), np.cos(turn / 2))


def bend(start: np.ndarray, heading: np.ndarray, radius: np.ndarray, turn: np.ndarray, stretch: float) -> Piece:
    """An arc with tangents `stretch` times as long. The radius is this midway, and stretch³ times it at the ends."""
    wide = arc(start, heading, stretch * radius, turn)
    return replace(wide, weight=stretch * wide.weight)


def shoulder(start: np.ndarray, corner: np.ndarray, end: np.ndarray) -> Piece:
    """Turns one way only, and stays round where one tangent is far shorter than the other."""
    before, after = corner - start, end - corner
    ratio = np.abs(after / before)
    weight = np.sqrt(_SHOULDER * np.maximum(ratio, 1 / ratio)) * np.cos(np.angle(after / before) / 2)
    return Piece(start, corner, end, weight)


def trace(pieces: Sequence[Piece], chords: int) -> np.ndarray:
    """(sections, pieces, chords + 1) points, with both ends of every piece."""
    start, corner, end, weight = _stacked(pieces)
    u = np.linspace(0, 1, chords + 1)
    return _conic(start[..., None], corner[..., None], end[..., None], weight[..., None], u)


class Curves:
    """Chains of pieces, addressed by section and by distance along the chain."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._controls = [part.ravel() for part in _stacked(pieces)]
        chords = np.abs(np.diff(trace(pieces, _CHORDS))) + _TINY
        self.ends = np.cumsum(chords.sum(axis=2), axis=1)
        """(sections, pieces): the distance at which each piece ends."""
        self.starts = self.ends - chords.sum(axis=2)
        self._steps = np.concatenate([[0], np.cumsum(chords)])  # all sections end to end, for one search
        self._per_section = len(pieces) * _CHORDS

    def at(self, section: np.ndarray, distance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points, and unit normals towards the air."""
        first = section * self._per_section
        target = self._steps[first] + distance
        step = np.clip(np.searchsorted(self._steps, target) - 1, first, first + self._per_section - 1)
        low, high = self._steps[step], self._steps[step + 1]
        piece, chord = np.divmod(step, _CHORDS)
        u = (chord + np.clip((target - low) / np.maximum(high - low, _TINY), 0, 1)) / _CHORDS
        start, corner, end, weight = (part[piece] for part in self._controls)
        tangent = weight * ((1 - u) ** 2 * (corner - start) + u**2 * (end - corner)) + u * (1 - u) * (end - start)
        return _conic(start, corner, end, weight, u), 1j * tangent / (np.abs(tangent) + _TINY)


def _stacked(pieces: Sequence[Piece]) -> list[np.ndarray]:
    names = ("start", "corner", "end", "weight")
    return [np.stack([getattr(piece, name) for piece in pieces], axis=1) for name in names]


def _conic(start: np.ndarray, corner: np.ndarray, end: np.ndarray, weight: np.ndarray, u: np.ndarray) -> np.ndarray:
    middle, last = weight * (2 * u * (1 - u)), u**2
    inverse = 1 / ((1 - u) ** 2 + middle + last)
    return start + (corner - start) * (middle * inverse) + (end - start) * (last * inverse)
