"""A scene for the browser's 3D view: plain values for JSON, which browser/view.js reads.

Arrays travel as base64. Their points are float32 about the scene's `origin`, since a scanner's frame may lie far away.
"""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from weldscan.report._colours import MILD_TO_SEVERE, blend

Scene = dict[str, Any]
Vector = np.ndarray | Sequence[float]


def packed(array: np.ndarray, kind: str) -> dict[str, str]:
    return {"kind": kind, "base64": base64.b64encode(np.ascontiguousarray(array, "<" + kind).tobytes()).decode()}


def listed(vector: Vector) -> list[float]:
    return np.round(np.asarray(vector, float), 4).tolist()


def mesh_shape(vertices: np.ndarray, triangles: np.ndarray) -> dict[str, Any]:
    """(n, 3) vertices about the origin, and (m, 3) indices wound either way."""
    return {"points": packed(vertices, "f4"), "triangles": packed(triangles, "u2" if len(vertices) < 2**16 else "u4")}


def mark(kind: str, at: Vector, text: str, **more: Any) -> dict[str, Any]:
    """Something that browser/marks.js draws at a point about the origin."""
    vectors = {name: listed(value) for name, value in more.items() if isinstance(value, np.ndarray)}
    return {"kind": kind, "at": listed(at), "text": text} | more | vectors


def look(front: Vector, up: Vector) -> dict[str, list[float]]:
    """`front` points at the eye. An `up` that is parallel to it is replaced."""
    if np.linalg.norm(np.cross(front, up)) < 1e-3 * np.linalg.norm(front):
        up = np.eye(3)[np.abs(front).argmin()]
    return {"front": listed(np.divide(front, np.linalg.norm(front))), "up": listed(up)}


def scale_key(label: str, mild: float, severe: float) -> dict[str, Any]:
    return {"label": label, "stops": MILD_TO_SEVERE, "ends": [f"{mild:.2f}", f"{severe:.2f}"]}


def field_scene(
    vertices: np.ndarray,
    triangles: np.ndarray,
    fields: dict[str, np.ndarray],
    *,
    front: Vector,
    up: Vector,
    limits: dict[str, tuple[float, float]] | None = None,
    pin: tuple[Vector, str] | None = None,
) -> Scene:
    """Any triangle mesh, in mm, painted with a value at each vertex.

    `fields` maps a label to its (n,) values; the reader chooses between them. `limits` gives a field's values for blue
    and red, by default its least and greatest. `front` points from the mesh to the eye. `pin` is a point and its text.
    """
    origin, colourings = vertices.mean(axis=0), []
    for label, values in fields.items():
        low, high = (limits or {}).get(label, (np.nanmin(values), np.nanmax(values)))
        colours = blend(MILD_TO_SEVERE, np.nan_to_num((values - low) / ((high - low) or 1.0)))
        painted = {"surface": packed(colours, "u1"), "values": packed(values, "f4")}
        colourings.append(scale_key(label, low, high) | painted)
    return {
        "origin": origin.tolist(),
        "shape": mesh_shape(vertices - origin, triangles),
        "colourings": colourings,
        "marks": [mark("pin", np.subtract(pin[0], origin), pin[1])] if pin else [],
        "look": look(front, up),
    }
