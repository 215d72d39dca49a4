"""Wavefront OBJ: vertices and faces only.

Read here and not by trimesh, which counts negative indexes from the end of the file instead of from the face.
"""

import re
from dataclasses import dataclass

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, corners_of
from weldscan.scan.readers._polygons import fan_triangles
from weldscan.scan.text._fields import INTEGER, MISSING, Fields, Text

_TEXTURE_AND_NORMAL = re.compile(rb"/[/\d-]*")
_COMMENT = re.compile(rb"#[^\r\n]*")
_CONTINUATION = re.compile(rb"\\(\r\n?|\n)")


@dataclass(frozen=True)
class _Part:
    vertices: np.ndarray
    faces: np.ndarray
    """(n, 3), as written: from 1, or negative to count back."""
    seen: np.ndarray
    """For each of those, how many of this part's vertices come before it."""


def read_obj(data: Data) -> Content:
    text = Text(data)
    content = _COMMENT.sub(b"", text.data[text.start : text.stop])
    text = Text(_CONTINUATION.sub(b" ", _TEXTURE_AND_NORMAL.sub(b"", content)))
    parts = text.in_chunks(lambda fields: _part(text, fields), text.start, text.stop)
    vertices = np.concatenate([part.vertices for part in parts])
    if not len(vertices):
        raise Unreadable("it holds no vertices, or is not an OBJ file. Export the mesh again.")
    earlier = np.cumsum([0, *(len(part.vertices) for part in parts)])
    faces = [
        np.where(part.faces < 0, part.faces + (before + part.seen[:, None]), part.faces - 1)
        for part, before in zip(parts, earlier, strict=False)
    ]
    return Content("OBJ", corners_of(vertices, np.concatenate(faces)) if any(map(len, faces)) else vertices)


def _part(text: Text, fields: Fields) -> _Part:
    is_vertex, is_face = (fields.is_word(word)[fields.firsts] for word in "vf")
    numbers = np.where(is_face, fields.per_line(fields.kinds == INTEGER), fields.per_line(fields.kinds <= MISSING))
    is_wrong = (is_vertex | is_face) & ((numbers < 3) | (numbers != fields.counts - 1))
    if is_wrong.any():
        offset = int(fields.offsets[fields.firsts[is_wrong.argmax()]])
        raise text.fault(offset, "is cut short or damaged. Copy or export the file again.")
    corners = fan_triangles(fields.firsts[is_face] + 1, numbers[is_face])
    vertices = fields.values[fields.firsts[is_vertex, None] + [1, 2, 3]]
    return _Part(vertices, fields.values[corners], np.repeat(np.cumsum(is_vertex)[is_face], numbers[is_face] - 2))
