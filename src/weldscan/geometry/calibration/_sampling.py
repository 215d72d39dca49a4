"""How the scanner sampled the edge: from which direction, how finely, and in which lines."""

import numpy as np

from weldscan.geometry.calibration._faces import Edge

_NEIGHBOURS, _PROBES = 8, 2000
_STEEPEST_VIEW = np.radians(72)  # of a face's normal from the line of sight
_EVEN = 0.25  # the near and the far half of a face hold equally many points within this, unless the scan was thinned
_FEWEST_IN_LINE, _STRIP_POINTS = 12, 100
_LINE_GAP = 0.3  # of the spacing, between one line and the next


def line_of_sight(edge: Edge) -> float:
    """Its angle from the bisector, in radians. A face that is seen aslant gets fewer points; if in doubt, 0."""
    across, half_turn = edge.points[:, 0], np.arctan(edge.slope)
    reach = min(np.quantile(across, 0.98), -np.quantile(across, 0.02))
    if not reach > 0:
        return 0.0
    counts = np.histogram(across, reach * np.array([-1, -0.6, -0.2, 0.2, 0.6, 1]))[0]
    (far_left, left), (right, far_right) = counts[:2], counts[3:]
    if not (abs(far_left - left) < _EVEN * left and abs(far_right - right) < _EVEN * right):
        return 0.0
    excess = (counts[3:].sum() - counts[:2].sum()) / (counts[3:].sum() + counts[:2].sum())
    most = max(_STEEPEST_VIEW - half_turn, 0)
    return float(np.clip(np.arctan(excess / edge.slope), -most, most))


def spacing_and_lines(points: np.ndarray) -> tuple[float, np.ndarray]:
    """The distance between neighbours, and each point's laser line; or its strip across the edge, if there are none.

    `points` are across the edge, along the line of sight, and along the edge.
    """
    from scipy.spatial import KDTree

    plan = points[:, ::2]
    probes = plan[np.argsort(np.abs(plan[:, 0]))[: len(plan) // 2]][:: len(plan) // 2 // _PROBES + 1]
    distances, neighbours = KDTree(plan).query(probes, _NEIGHBOURS + 1)
    spacing = float(np.median(distances[:, 1]))
    steps = plan[neighbours[:, 1:]] - probes[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        slants = np.nan_to_num(steps[..., 1] / steps[..., 0], nan=1e9).clip(-1e9, 1e9)
    slant = np.median(slants[np.arange(len(probes)), np.abs(slants).argmin(axis=1)])
    places = plan[:, 1] - slant * plan[:, 0]
    order = np.argsort(places)
    lines = np.concatenate([[0], (np.diff(places[order]) > _LINE_GAP * spacing).cumsum()])
    sizes = np.bincount(lines)
    if np.median(sizes[lines]) < _FEWEST_IN_LINE or sizes.max() > len(points) / 3:
        order, count = np.argsort(plan[:, 1]), max(len(points) // _STRIP_POINTS, 1) if np.ptp(plan[:, 1]) else 1
        count = min(count, int(np.ptp(plan[:, 1]) / (3 * spacing + 1e-9)) + 1)
        lines = np.arange(len(points)) * count // len(points)
    return spacing, lines[np.argsort(order)]
