"""A line sensor's log has many profiles and no y. Tell them apart, and space them by the pitch."""

import re

import numpy as np

from weldscan.scan._content import Unreadable

NUMBER_NAME = re.compile(
    r"(profile?|scan|frame|line|sweep|slice|section|trigger)[\W_]*(id|no|nr|num|number|index|idx|count|counter)?\W*"
)
"""Of a column that numbers the profiles, in lower case."""

_LEAST_POINTS = 10  # in the usual profile
_LEAST_SWEEPS = 3  # where nothing numbers them: two may be a plate's two faces
_FORWARD = 0.8  # share of a sweep's steps that go the same way
_OVERLAP = 0.5  # share of the whole width that the usual profile spans


def profile_places(across: np.ndarray, heights: np.ndarray, numbers: np.ndarray | None) -> np.ndarray | None:
    """For each point, how many pitches from the first its profile lies. None if all form one profile."""
    is_seen = np.isfinite(across + heights) & (across != heights)  # some sensors put their code in both
    if is_seen.sum() < 2 * _LEAST_POINTS:
        return None
    if numbers is not None and np.isfinite(numbers).all():
        numbered = _by_number(numbers)
        if _lie_side_by_side(across[is_seen], numbered[is_seen]):
            return numbered
    places = _by_sweep(across, is_seen)
    if places is None or not _lie_side_by_side(across[is_seen], places[is_seen]):
        return None
    is_one_repeated = len(np.unique((across + 1j * heights)[is_seen])) <= np.bincount(places).max()
    return None if is_one_repeated else places


def counts_profiles(column: np.ndarray) -> bool:
    """Whole numbers, one after another but for a few that were dropped."""
    if not (column[:1000] % 1 == 0).all():
        return False
    values = np.unique(column)
    return bool(len(values) > 1 and (values % 1 == 0).all() and np.median(np.diff(values)) == 1)


def needs_pitch(profiles: int, otherwise: str = "") -> Unreadable:
    return Unreadable(
        f"a series of {profiles:,} profiles, which does not say how far apart they are. "
        f"Give --pitch in mm, such as --pitch 0.5.{otherwise}"
    )


def _by_number(numbers: np.ndarray) -> np.ndarray:
    """A profile that the log lacks leaves its place empty."""
    values, ranks = np.unique(numbers, return_inverse=True)
    if len(values) < 2:
        return ranks
    steps = np.diff(values)
    usual = np.quantile(steps, 0.5, method="lower")
    return np.r_[0, np.maximum(np.round(steps / usual), 1).cumsum()][ranks]


def _by_sweep(across: np.ndarray, is_seen: np.ndarray) -> np.ndarray | None:
    """A new profile starts where the points jump back."""
    steps = np.diff(across[is_seen])
    forward = steps * np.sign(np.median(steps))
    low, high = np.quantile(across[is_seen], [0.02, 0.98])
    starts = np.flatnonzero(is_seen)[1:][forward < -_OVERLAP * (high - low)]
    if (forward > 0).mean() < _FORWARD or len(starts) + 1 < _LEAST_SWEEPS:
        return None
    return np.searchsorted(starts, np.arange(len(across)), side="right")


def _lie_side_by_side(across: np.ndarray, places: np.ndarray) -> bool:
    """Unlike the pieces of one profile, each spans most of the width."""
    _, ranks, counts = np.unique(places, return_inverse=True, return_counts=True)
    if len(counts) < 2 or np.median(counts) < _LEAST_POINTS:
        return False
    lows, highs = np.full(len(counts), np.inf), np.full(len(counts), -np.inf)
    np.minimum.at(lows, ranks, across)
    np.maximum.at(highs, ranks, across)
    overlaps = np.minimum(highs[1:], highs[:-1]) - np.maximum(lows[1:], lows[:-1])
    return bool(np.median(overlaps) > _OVERLAP * np.median(highs - lows))
