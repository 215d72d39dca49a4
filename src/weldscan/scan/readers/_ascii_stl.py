"""ASCII STL. Stored normals and names are ignored, and all solids are read."""

import re

import numpy as np

from weldscan._base.text import wide_encoding
from weldscan.scan._content import Content, Data
from weldscan.scan.text._fields import MISSING, Fields, Text

_HEAD_BYTES = 4096
_ASCII_FACET = re.compile(r"outer\s*loop\s+vertex", re.IGNORECASE)
_FACET_END = re.compile(rb"end\s*facet", re.IGNORECASE)
_SOLID_END = re.compile(rb"end\s*solid", re.IGNORECASE)
_NEW_START = re.compile(rb"[\r\n]\s*solid|facet\s+normal", re.IGNORECASE)
_VERTICES = np.array([1, 5, 9])  # fields after "loop"
_COORDINATES = (_VERTICES[:, None] + [1, 2, 3]).ravel()


def is_ascii_stl(data: Data) -> bool:
    head = data[:_HEAD_BYTES]
    return bool(_ASCII_FACET.search(head.decode(wide_encoding(head) or "latin-1", "replace")))


def read_ascii_stl(data: Data) -> Content:
    text = Text(data)
    tail = text.data[max(text.stop - _HEAD_BYTES, 0) : text.stop]
    *facets, ending = _FACET_END.split(tail)
    is_finished = bool(_SOLID_END.search(ending)) and not _NEW_START.search(_SOLID_END.split(ending)[-1])
    if not is_finished and (ending.strip() or not facets):
        raise text.fault(text.stop, "is the last, and no endsolid follows: cut short. Copy or export it again.")
    parts = text.in_chunks(lambda fields: _facets(text, fields), text.start, text.stop, boundary=_FACET_END)
    notes = () if is_finished else ("The STL file has no endsolid line, so it may be cut short.",)
    return Content("ASCII STL", np.concatenate(parts), notes=notes)


def _facets(text: Text, fields: Fields) -> np.ndarray:
    """By fields and not by lines, which exporters break as they like."""
    is_vertex, is_number = fields.is_word("vertex"), fields.kinds <= MISSING
    opens = fields.is_word("outerloop")
    opens[1:] |= fields.is_word("outer")[:-1] & fields.is_word("loop")[1:]
    loops = np.flatnonzero(opens)[:, None]
    is_sound = is_vertex.take(loops + _VERTICES, mode="clip").all(axis=1)
    is_sound &= is_number.take(loops + _COORDINATES, mode="clip").all(axis=1) & (loops[:, 0] + 12 < len(opens))
    if not is_sound.all():
        at = loops[is_sound.argmin(), 0]
        raise text.fault(
            int(fields.offsets[at]), "is not followed by three vertices of three numbers. Export it again."
        )
    is_vertex[loops + _VERTICES] = False
    strays = np.flatnonzero(is_vertex[:-3] & is_number[1:-2] & is_number[2:-1] & is_number[3:])
    if strays.size:
        raise text.fault(int(fields.offsets[strays[0]]), "belongs to no triangle. Export it again, as triangles.")
    return fields.values[loops + _COORDINATES].reshape(-1, 3, 3)
