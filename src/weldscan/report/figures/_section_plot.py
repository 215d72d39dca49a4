"""One section in matplotlib, in its own frame, so that users can draw on top of it."""

from typing import Any

import numpy as np

from weldscan.geometry import Section, Toe
from weldscan.report._colours import SIDE_COLOURS

_TANGENT_MM = 2.0  # each way from the inflection point


def plot_section(section: Section, ax: Any = None) -> Any:
    """Draw the points, plate lines, fitted circles and tangents. Returns the matplotlib axes."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(10, 4.5), layout="constrained")
    ax.plot(*section.points.T, ".", color="0.25", markersize=2, label="scan")
    for toe in section._toes:
        _plot_toe(ax, toe, section.points)
    ax.set_aspect("equal", adjustable="datalim")
    title = f"Seam {section.seam}, {section.surface}, at {section.position_mm:g} mm"
    ax.set(xlabel="across the weld (mm)", ylabel="towards the air (mm)", title=title)
    ax.legend(fontsize="small", loc="upper center")
    return ax


def _plot_toe(ax: Any, toe: Toe, points: np.ndarray) -> None:
    from matplotlib.patches import Circle

    colour = SIDE_COLOURS[toe.side]
    ax.plot(*toe.point, "o", color=colour, markersize=4, label=_label(toe))
    if len(points):
        ends = np.array([points[0 if toe.side == "left" else -1], [0, 0]])
        along = (ends - toe.plate_point) @ toe.plate_direction
        ax.plot(*(toe.plate_point + along[:, None] * toe.plate_direction).T, "--", color=colour, linewidth=0.8)
    ax.plot(*(toe.inflection + np.outer([-_TANGENT_MM, _TANGENT_MM], toe.tangent)).T, color=colour, linewidth=0.8)
    if np.isfinite([*toe.centre, toe.radius]).all():
        style = "-" if toe.status == "ok" else ":"
        # Not add_patch: a very blunt toe's circle would set the limits of the axes.
        ax.add_artist(Circle(tuple(toe.centre), toe.radius, fill=False, color=colour, linestyle=style))


def _label(toe: Toe) -> str:
    if toe.status == "unresolved":
        return f"{toe.side} toe: unresolved, r ≤ {toe.radius:.2f} mm"
    if np.isnan(toe.radius):
        return f"{toe.side} toe: {'no concave part' if toe.status == 'ok' else toe.status}"
    spread = f" ± {max(toe.radius_u, 0.01):.2f}" if np.isfinite(toe.radius_u) else ""
    return f"{toe.side} toe: r = {toe.radius:.2f}{spread} mm"
