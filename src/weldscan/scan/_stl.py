"""STL, binary and ASCII."""

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable

_HEADER_BYTES = 84
_TRIANGLE_BYTES = 50
_NORMAL_BYTES = 12


def read_stl(data: Data) -> Content:
    if len(data) < _HEADER_BYTES:
        raise Unreadable("too short to be an STL file. Export it again.")
    stated = int.from_bytes(data[80:_HEADER_BYTES], "little")
    present, rest = divmod(len(data) - _HEADER_BYTES, _TRIANGLE_BYTES)
    count = present if rest == 0 else stated
    if not 0 < count <= present:
        raise Unreadable(
            f"cut short: it should hold {stated:,} triangles but has {present:,}. Copy or export it again."
        )
    corners = np.ndarray((count, 3, 3), "<f4", data, _HEADER_BYTES + _NORMAL_BYTES, (_TRIANGLE_BYTES, 12, 4))
    return Content("binary STL", corners)
