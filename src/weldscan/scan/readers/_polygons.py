"""Polygons, fans and strips -> triangles."""

import numpy as np


def runs(starts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For every item of runs of these lengths: its run's start, and its place in the run."""
    return np.repeat(starts, lengths), np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)


def fan_triangles(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """(n, 3) places in a list of corners, in which each polygon is a run. It is fanned round its first corner."""
    first, step = runs(starts, np.maximum(lengths - 2, 0))
    return np.stack([first, first + step + 1, first + step + 2], axis=1)


def strip_triangles(corners: np.ndarray, starts: np.ndarray, restart: int = -1) -> np.ndarray:
    """(n, 3) vertex numbers. A strip begins at each of `starts`, and after each corner that is `restart`."""
    breaks = np.flatnonzero(corners == restart)
    edges = np.unique(np.r_[starts, breaks, breaks + 1, len(corners)])
    first, step = runs(edges[:-1], np.maximum(np.diff(edges) - 2, 0))
    at, is_odd = first + step, step % 2  # every other triangle is wound the other way
    a, b, c = corners[at + is_odd], corners[at + 1 - is_odd], corners[at + 2]
    return np.stack([a, b, c], axis=1)[(a != b) & (b != c) & (a != c)]  # repeated corners only join strips
