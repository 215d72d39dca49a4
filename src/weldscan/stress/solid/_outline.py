"""A section's closed body in small even steps, with the stretch round one toe marked."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from weldscan.stress.solid._patch import ACROSS_MM, smooth_step

WINDOW_MM = 3.0
"""The peak is sought this far along the weld, each way."""
_SCANNED_MM, _FULLY = (
    4.0,
    0.65,
)  # to each side of the toe the surface follows the scan, and fully over this share of that
_CORNER_RAD = 0.6
_MOST_POINTS = 20_000  # of the outline away from the toe


@dataclass(frozen=True)
class Outline:
    points: np.ndarray
    """Complex, clockwise from a corner and back to it."""
    corners: np.ndarray
    patch: slice
    """The points that follow the scan."""
    toe: int
    """An index into `points[patch]`."""
    thickness: float

    @property
    def sought(self) -> tuple[float, float]:
        """The first and last index at which a peak belongs to this toe."""
        toe = self.patch.start + self.toe
        return toe - _FULLY * self.toe, toe + _FULLY * (self.patch.stop - 1 - toe)

    def with_patch(self, row: np.ndarray) -> np.ndarray:
        """The outline, eased over to a scanned row."""
        outward = np.abs(np.interp(np.arange(len(row)), [0, self.toe, len(row) - 1], [-1, 0, 1]))
        points = self.points.copy()
        points[self.patch] += (row - points[self.patch]) * smooth_step((1 - outward) / (1 - _FULLY))
        return points


def outline_round(
    body: np.ndarray, is_scanned: np.ndarray, toe: complex, weld_way: int, width: float, thickness: float
) -> Outline:
    """`weld_way` is 1 if the weld, `width` wide, follows the toe in the order of the closed polygon `body`."""
    is_new = np.abs(body - np.roll(body, 1)) > 1e-9
    body, is_scanned = body[is_new], is_scanned[is_new]
    steps = np.roll(body, -1) - body
    is_corner = (np.abs(np.angle(steps / np.roll(steps, 1))) > _CORNER_RAD) & ~is_scanned
    first = int(is_corner.argmax())
    body, is_corner = (np.roll(values, -first)[np.r_[: len(body), 0]] for values in (body, is_corner))
    lengths = np.r_[0, np.abs(np.diff(body)).cumsum()]
    shares = (((toe - body[:-1]) / np.diff(body)).real).clip(0, 1)
    nearest = int(np.abs(body[:-1] + shares * np.diff(body) - toe).argmin())
    at_toe, corners = lengths[nearest] + shares[nearest] * np.diff(lengths)[nearest], lengths[is_corner]
    reaches = np.array([_SCANNED_MM, np.fmin(_SCANNED_MM, 0.7 * width)])[::weld_way]
    room = np.array([at_toe - corners[corners < at_toe].max(), corners[corners > at_toe].min() - at_toe])
    before, after = (np.minimum(reaches, 0.8 * room) / ACROSS_MM).astype(int)
    close = at_toe + ACROSS_MM * np.arange(-before, after + 1)
    step = max(2.5 * ACROSS_MM, lengths[-1] / _MOST_POINTS)
    far = np.concatenate([np.linspace(a, b, int((b - a) / step) + 2) for a, b in pairwise(corners)])
    places = np.union1d(far[(far < close[0] - step / 2) | (far > close[-1] + step / 2)], close)
    start = int(places.searchsorted(close[0]))
    patch = slice(start, start + len(close))
    return Outline(np.interp(places, lengths, body), places.searchsorted(corners), patch, int(before), thickness)
