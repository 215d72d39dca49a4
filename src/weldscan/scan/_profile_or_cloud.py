"""Tell a single profile from a cloud."""

import numpy as np

from weldscan.scan._content import Direction, Unreadable

_LEAST_POINTS = 10  # no toe can be made out from fewer
_LARGEST_COORDINATE = 1e15  # beyond it lie only markers for a missing point, such as the largest float
_MISSING_MARKERS = (-99999.9999, -99999.0)  # Keyence's range of them; even one would swamp the scan's extent
_FLATNESS = 2e-5  # of the extent: above the rounding of an export, far below a scanner's noise or a weld's height
_SAMPLED = 2000  # enough to show that a cloud is not flat


def are_valid(points: np.ndarray) -> np.ndarray:
    """False for points that cannot be real, however few they are."""
    low, high = np.array(_MISSING_MARKERS, points.dtype)
    is_valid = (np.abs(points) < _LARGEST_COORDINATE) & ((points < low) | (points > high))
    return np.ones(len(points), bool) if is_valid.all() else is_valid.all(axis=1)


def profile_plane(points: np.ndarray) -> tuple[Direction, Direction] | None:
    """Across and air, if the points lie in one plane."""
    if len(points) < _LEAST_POINTS:
        raise Unreadable(f"it holds only {len(points)} valid points, too few for a weld. Check the export.")
    sample = points[:: len(points) // _SAMPLED + 1].astype(float)
    if _main_axes(sample) is None or (axes := _main_axes(points.astype(float))) is None:
        return None
    spans = np.ptp(points.astype(float), axis=0)
    if not spans.any():
        raise Unreadable("all its points are the same. Check the export.")
    if spans.min() <= _FLATNESS * spans.max():
        across, air = np.delete(np.eye(3), 2 - spans[::-1].argmin(), axis=0)
    else:  # a section in a slanted plane: take as up what is nearest to z, or to y where that plane is nearly level
        across, air = axes[:2]
        across = across * np.sign(across[np.abs(across).argmax()])
        air = air if air[2 if abs(axes[2, 2]) < np.sqrt(0.5) else 1] >= 0 else -air
    return tuple(across.tolist()), tuple(air.tolist())


def _main_axes(points: np.ndarray) -> np.ndarray | None:
    """Rows from the longest direction to the flat one; None if the points are not flat."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
    # The middle of the range, so that a far outlier cannot make a true cloud look flat.
    low, high = np.quantile(centred @ axes[0], [0.05, 0.95])
    return axes if np.ptp(centred @ axes[2]) <= _FLATNESS * (high - low) or not np.ptp(points, axis=0).all() else None
