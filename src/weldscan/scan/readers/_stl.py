"""Binary STL. Stored normals, names and colours are ignored."""

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, cut_short

_COUNT_AT, _HEADER_BYTES, _NORMAL_BYTES, _TRIANGLE_BYTES = 80, 84, 12, 50
_LINE_END_BYTES = 2  # that some programs append to a binary file
_SAMPLED_TRIANGLES = 200
_SANE_RANGE = (1e-25, 1e9)  # of a coordinate's size; nine floats of random bytes almost never all fall in it


def is_binary_stl(data: Data) -> bool:
    """The header may well begin with "solid", so only the size tells."""
    return len(data) == _HEADER_BYTES + _stated_count(data) * _TRIANGLE_BYTES


def _stated_count(data: Data) -> int:
    return int.from_bytes(data[_COUNT_AT:_HEADER_BYTES], "little")


def read_binary_stl(data: Data) -> Content:
    """A view of the file, with no pass over it."""
    stated = _stated_count(data)
    present, rest = divmod(len(data) - _HEADER_BYTES, _TRIANGLE_BYTES)
    if present < 1:
        raise Unreadable("it holds no triangles, or is not an STL file. Export the mesh again.")
    corners = np.ndarray((present, 3, 3), "<f4", data, _HEADER_BYTES + _NORMAL_BYTES, (_TRIANGLE_BYTES, 12, 4))
    if is_binary_stl(data):
        return Content("binary STL", corners)
    if not _look_like_coordinates(corners[: stated or None]):
        raise Unreadable("not an STL file, despite its name. Export the mesh again, as STL.")
    if rest == 0 or (stated == 0 and rest <= _LINE_END_BYTES):
        note = f"The STL header counts {stated:,} triangles, but the file holds {present:,}; all were read."
        return Content("binary STL", corners, notes=(note + " It may be cut short." * (stated > present),))
    if stated == 0:
        raise Unreadable("cut short: it counts no triangles, and ends in the middle of one. Export it again.")
    if stated > present:
        raise cut_short(stated, present, "triangles")
    extra = (present - stated) * _TRIANGLE_BYTES + rest
    note = f"The {extra:,} bytes after the last of the {stated:,} triangles in the STL header were ignored."
    return Content("binary STL", corners[:stated], notes=(note,) if present > stated else ())


def _look_like_coordinates(corners: np.ndarray) -> bool:
    sizes = np.abs(corners[:: len(corners) // _SAMPLED_TRIANGLES + 1])
    is_wild = (sizes > _SANE_RANGE[1]) | ((sizes > 0) & (sizes < _SANE_RANGE[0]))
    return bool(is_wild.any(axis=(1, 2)).mean() < 0.5)
