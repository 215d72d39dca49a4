"""Leave room between two pieces of a surface that do not quite agree, so that their join is no notch."""

import numpy as np

from weldscan.stress.plane._curves import heading, mirror

LEAST_JOIN_MM = 0.2
_LONGEST_JOIN_MM = 1.5
_JOIN_SLOPE = 0.02  # a misfit is spread so far that it tilts the surface no more than this
_PATIENCE = 3.0  # filter widths
_LONGEST_PATIENCE = 0.04  # of the weld's width


def join_length(misfit: float) -> float:
    return float(np.clip(abs(misfit) / _JOIN_SLOPE, LEAST_JOIN_MM, _LONGEST_JOIN_MM))


def join_patience(filter_width: float, weld_width: float = np.inf) -> float:
    """In mm. A join that is longer may be steeper, or it would replace real detail of the cap."""
    return min(_PATIENCE * filter_width, _LONGEST_PATIENCE * weld_width)


def following(curve: np.ndarray, runs: list[np.ndarray], patience: float) -> list[np.ndarray]:
    """The runs, without as much of their start as a gentle join to the curve's end needs."""
    leave = heading(curve)
    for number, run in enumerate(runs):
        chords, arrive = run[:-2] - curve[-1], np.diff(run)[:-1]
        # An arc's chord halves the angle between its end tangents; any more than that is an S-bend.
        bend = np.abs(np.angle(chords / (leave + arrive / np.abs(arrive))))
        is_clear = bend < np.minimum(_JOIN_SLOPE * (1 + (np.abs(chords) / patience) ** 2), np.pi / 4)
        is_clear &= np.abs(chords) > patience / _PATIENCE
        if is_clear.any():
            return [run[is_clear.argmax() :], *runs[number + 1 :]]
    return []


def leading_to(runs: list[np.ndarray], curve: np.ndarray, patience: float) -> list[np.ndarray]:
    return [mirror(run) for run in following(mirror(curve), [mirror(run) for run in runs[::-1]], patience)[::-1]]
