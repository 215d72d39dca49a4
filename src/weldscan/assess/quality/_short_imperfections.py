"""The short-imperfection rule: at most so many millimetres in any window along the weld."""

import numpy as np

from weldscan.assess._weld import Weld
from weldscan.assess.quality._standard import Standard

_ROUNDING = 1e-6  # mm


def too_long(
    weld: Weld, standard: Standard, share: float | None, present: np.ndarray, unknown: np.ndarray, slack: float
) -> tuple[np.ndarray, np.ndarray]:
    """Which `present` rows surely exceed the allowed length, and which may, if it goes on where nothing was measured.

    Each section stands for one step of the weld, whichever toe or surface shows the imperfection.
    A `share` of the whole weld takes the place of the standard's short length. `slack` is added to the allowed length.
    """
    surely, perhaps = np.zeros_like(present), np.zeros_like(present)
    for number in np.unique(weld.toes["seam"][present]):
        seam, rows = weld.seams[number], np.flatnonzero(weld.toes["seam"] == number)
        if seam["shape"] == "profile":
            perhaps[rows] = True
            continue
        cell = np.rint(weld.toes["position_mm"][rows] / weld.step).astype(int)
        is_ring = seam["shape"] == "ring"
        count = max(cell.max() + 1, round(seam["length_mm"] / weld.step))
        found, unsure, bare = (np.bincount(cell, flag[rows], count) > 0 for flag in (present, unknown, ~weld.on_bead))
        unsure |= np.bincount(cell, minlength=count) == 0
        length = min(seam["length_mm"], (count - bare.sum()) * weld.step)
        window, allowed = standard.short_window, standard.short_length * min(1.0, length / standard.short_window)
        if share is not None:
            window, allowed = count * weld.step, share * length
        for result, marked in ((surely, found), (perhaps, found | unsure)):
            result[rows] = _crowded(marked, weld.step, window, allowed + slack, is_ring)[cell]
    return surely & present, perhaps & present


def _crowded(marked: np.ndarray, step: float, window: float, allowed: float, is_ring: bool) -> np.ndarray:
    """The cells that lie in some window with more than the allowed length marked."""
    count = len(marked)
    width = int(np.clip(np.ceil(window / step - _ROUNDING), 1, count))
    cells = np.r_[marked, marked[: width - 1] if is_ring else np.zeros(width - 1, bool)]
    total = np.r_[0, np.cumsum(cells)]
    starts = (total[width:] - total[:-width]) * step > allowed + _ROUNDING
    windows = np.r_[0, np.cumsum(np.r_[starts[count - width + 1 :] & is_ring, starts])]
    return windows[width:] > windows[:-width]
