"""result.ply: the weld with its toe lines in colour, for CloudCompare and MeshLab."""

import numpy as np

from weldscan._version import __version__
from weldscan.report._tracks import tracks_of
from weldscan.report.scene._meshes import colour_scale, critical_pin, merge, surface, toe_lines
from weldscan.results import Result

_SCALARS = ("kt", "toe_radius_mm", "flank_angle_deg", "position_mm")
_PLY_TYPES = {"<f8": "double", "<f4": "float", "u1": "uchar"}
_VERTEX = [
    *((axis, "<f8") for axis in "xyz"),  # a scanner's frame may lie far from the part
    *((channel, "u1") for channel in ("red", "green", "blue")),
    *((f"scalar_{name}", "<f4") for name in _SCALARS),  # CloudCompare loads these as scalar fields
]
_FACE = [("corners", "u1"), ("vertices", "<i4", 3)]


def result_ply(result: Result) -> bytes:
    """A binary PLY mesh in the scan's frame, in mm."""
    scale, parts = colour_scale(result), []
    for track in tracks_of(result):
        parts += [surface(track), toe_lines(track, scale), *critical_pin(track)]
    mesh = merge(parts)
    scalars = [np.where(mesh.rows >= 0, result.toes[name][mesh.rows], np.nan) for name in _SCALARS]
    vertices = np.rec.fromarrays([*mesh.vertices.T, *mesh.colours.T, *scalars], dtype=np.dtype(_VERTEX))
    faces = np.empty(len(mesh.triangles), _FACE)
    faces["corners"], faces["vertices"] = 3, mesh.triangles
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment weldscan {__version__}, in mm. Toe lines: {scale}. The magenta pin is the critical toe.",
        f"element vertex {len(vertices)}",
        *(f"property {_PLY_TYPES[kind]} {name}" for name, kind in _VERTEX),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    return "\n".join(header).encode("ascii") + vertices.tobytes() + faces.tobytes()
