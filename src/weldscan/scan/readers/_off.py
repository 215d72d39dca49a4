"""OFF and its dialects with normals, colours or texture coordinates."""

import re

import numpy as np

from weldscan._base.text import is_text
from weldscan.scan._content import Content, Data, Unreadable, corners_of, cut_short
from weldscan.scan.readers._polygons import fan_triangles
from weldscan.scan.text._fields import Text, numbers_only

_COMMENT = re.compile(rb"#[^\r\n]*")
_KEYWORD = re.compile(rb"\s*(?:([STCN]*)(4?n?)OFF([ \t]*BINARY)?)?", re.IGNORECASE)  # it may run on into the counts
_NOT_OFF = "not an OFF file, or its header is damaged. Export the mesh again."


def read_off(data: Data) -> Content:
    text = Text(data)
    content = _COMMENT.sub(b"", text.data[text.start : text.stop])
    keyword = _KEYWORD.match(content)
    if keyword and (keyword[2] or keyword[3]):
        raise Unreadable("weldscan does not read OFF that is binary or not in three dimensions. Export STL or PLY.")
    if not keyword or not is_text(content):
        raise Unreadable(_NOT_OFF)
    text = Text(content)
    parts = text.in_chunks(lambda at: (numbers_only(text, at), at.counts), min(keyword.end(), text.stop), text.stop)
    values, counts = (np.concatenate(column) for column in zip(*parts, strict=True))
    if len(values) < 3 or not all(0 <= count < 10**30 and count % 1 == 0 for count in values[:2]):
        raise Unreadable(_NOT_OFF)
    vertices, faces = int(values[0]), int(values[1])
    if counts[0] <= 3 and len(counts) > vertices + faces and (counts[1 : vertices + 1] >= 3).all():
        starts, ends = counts.cumsum()[: vertices + faces], counts.cumsum()[1 : vertices + faces + 1]
    elif not keyword[1] and len(values) >= 3 * (1 + vertices) + faces:
        starts, ends = _without_lines(values, vertices, faces)
    else:
        raise cut_short(vertices + faces, len(counts) - 1, "vertices and faces")
    points, firsts = values[starts[:vertices, None] + np.arange(3)], starts[vertices:] + 1
    if not (is_whole := (values[firsts - 1] >= 0) & (firsts + values[firsts - 1] <= ends[vertices:])).all():
        raise cut_short(faces, int(is_whole.argmin()), "faces")
    triangles = values[fan_triangles(firsts, values[firsts - 1].astype(np.int64))]
    return Content("OFF", corners_of(points, triangles) if len(triangles) else points)


def _without_lines(values: np.ndarray, vertices: int, faces: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each vertex and face starts and ends, in a plain file that breaks its lines anywhere."""
    edges = list(range(3, 3 * vertices + 4, 3))
    for face in range(faces):
        if not (edges[-1] < len(values) and 0 <= values[edges[-1]] < len(values) - edges[-1]):
            raise cut_short(faces, face, "faces")
        edges.append(edges[-1] + 1 + int(values[edges[-1]]))
    if edges[-1] < len(values):
        raise Unreadable("cut short or damaged: its lines do not fit the counts in its header. Export it again.")
    return np.array(edges[:-1], np.int64), np.array(edges[1:], np.int64)
