"""stress3d.html: each place's stress, painted on its surface."""

from typing import Any, NamedTuple

import numpy as np

from weldscan.report import field_scene, figure_uri, render, scene_html
from weldscan.stress import SolidModel, SolidStress, highest, largest_principal

_SHOWN_MM = 4.5  # of the surface, to each side of the toe


class Solved(NamedTuple):
    name: str
    row: int
    position: float
    model: SolidModel
    stress: dict[str, SolidStress]
    sections: np.ndarray
    """(2, n): the position and Kf of the sections along this toe."""


def stress_page(summary: dict[str, Any], solved: list[Solved]) -> str:
    load = summary["load"]
    drawn = [
        figures | {"scene": scene_html(_scene(place, load)), "chart": figure_uri(_chart(place, load))}
        for figures, place in zip(summary["places"], solved, strict=True)
    ]
    return render("stress3d.html", __package__, summary=summary, places=drawn)


def _scene(place: Solved, load: str) -> Any:
    mesh, patch = place.model.mesh, place.model.patch
    border = np.roll(mesh.border, len(mesh.border) // 2 - int(np.flatnonzero(mesh.border == mesh.toe[0])[0]))
    outline = mesh.planes[np.abs(mesh.along).argmin(), border]
    lengths = np.r_[0, np.abs(np.diff(outline)).cumsum()]
    shown = border[np.abs(lengths - lengths[np.abs(outline - patch.toe).argmin()]) < _SHOWN_MM]
    grid = np.arange(len(mesh.along) * len(shown)).reshape(len(mesh.along), -1)
    quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1).reshape(-1, 4)
    fields = {
        f"Surface stress, {name}": largest_principal(place.stress[name].tensors[:, shown]).ravel()
        for name in sorted(place.stress, key=lambda name: name != load)
    }
    peak, air = highest(place.stress[load].kt), patch.normals[place.model.outline.toe]
    pin = ((peak.point.real, peak.point.imag, peak.along), f"Kt {peak.value:.2f}")
    vertices, triangles = mesh.points[:, shown].reshape(-1, 3), quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    up = (0, place.model.bending_sign, 0)
    return field_scene(vertices, triangles, fields, front=(air.real, air.imag, 1.0), up=up, pin=pin)


def _chart(place: Solved, load: str) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 2.4))
    axes, peaks = figure.subplots(), place.stress[load].kf
    positions = [place.position + place.model.frame.sense * peak.along for peak in peaks]
    axes.plot(positions, [peak.value for peak in peaks], color="#b3261e", label="in 3D")
    axes.plot(*place.sections, "o--", color="#5a6573", markersize=4, linewidth=1, label="of each section, in 2D")
    axes.set(xlabel="position along the weld, mm", ylabel=f"Kf, {load}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure
