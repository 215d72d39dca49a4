"""PLY: ASCII and both byte orders, a mesh or a cloud.

Read here and not by trimesh, so that a header is checked against the file's size before anything is allocated,
and large clouds are read at the speed of the other formats.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, as_floats, check_count, corners_of, cut_short
from weldscan.scan.text._fields import Text, numbers_only

_HEADER_BYTES = 2**16
_START = re.compile(rb"(\xef\xbb\xbf)?\s*ply\s+(format|comment|obj_info)\s", re.IGNORECASE)
_HEADER_END = re.compile(rb"[\r\n]end_header[ \t]*(\r\n|\r|\n|$)", re.IGNORECASE)
_BYTE_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">", "ascii": ""}
_TYPES = {
    **{"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"},
    **{f"{name}{8 * size}": f"{name[0]}{size}" for name in ("int", "uint") for size in (1, 2, 4, 8)},
    **{"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"},
}
_INDEX_LISTS = ("vertex_indices", "vertex_index")


@dataclass(frozen=True)
class _Property:
    name: str
    kind: np.dtype
    length_kind: np.dtype | None = None
    """For a list."""


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)


Records = list[np.ndarray]
"""An element's records, in one structured array for each shape that their lists give them."""


def is_ply(data: Data) -> bool:
    return bool(_START.match(data[:100]))


def read_ply(data: Data) -> Content:
    if not is_ply(data) or not (end := _HEADER_END.search(data[:_HEADER_BYTES])):
        raise Unreadable("not a PLY file, or its header is cut short. Export it again.")
    order, elements = _header(data[: end.start()].decode("latin-1").lower())
    if order:
        # A header with bare line feeds may be followed by data that starts with any byte.
        body = np.frombuffer(data, np.uint8)[end.end() - (end[1] == b"\r\n" and b"\n" not in data[: end.start() + 1]) :]
    else:  # as if every value had been stored as a float64
        text = Text(data)
        parts = text.in_chunks(lambda fields: numbers_only(text, fields), min(end.end(), text.stop), text.stop)
        body = np.concatenate(parts).view(np.uint8)
    found = {}
    for element in elements:
        found[element.name], body = _take(element, body)
    if len(body) and (not order or body[:_HEADER_BYTES].tobytes().strip(b"\x00\r\n ")):
        raise Unreadable("damaged: it holds more data than its PLY header describes. Export it again.")
    return Content("PLY", _shape(found))


def _header(header: str) -> tuple[str, list[_Element]]:
    order: str | None = None
    elements: list[_Element] = []

    def kind(name: str) -> np.dtype:
        return np.dtype(order + _TYPES[name] if order else "f8")

    for line in re.split(r"[\r\n]+", header):
        match line.split():
            case ["format", name, *_] if name in _BYTE_ORDERS and not elements:
                order = _BYTE_ORDERS[name]
            case ["element", name, count] if re.fullmatch("[0-9]{1,30}", count) and order is not None:
                elements.append(_Element(name, int(count)))
            case ["property", "list", length, item, name] if elements and {length, item} <= set(_TYPES):
                elements[-1].properties.append(_Property(name, kind(item), kind(length)))
            case ["property", item, name] if elements and item in _TYPES:
                elements[-1].properties.append(_Property(name, kind(item)))
            case ["format" | "element" | "property", *_]:
                raise Unreadable(f"its PLY header has a line that makes no sense ({line[:80]!r}). Export it again.")
    for element in elements:
        if len({item.name for item in element.properties}) < len(element.properties):
            raise Unreadable(f"its PLY header repeats a property of {element.name[:40]!r}. Export it again.")
    return order or "", elements


def _take(element: _Element, body: np.ndarray) -> tuple[Records, np.ndarray]:
    """The element's records, and the bytes after them."""
    if not element.count or not element.properties:
        return [], body
    things = {"vertex": "vertices", "face": "faces"}.get(element.name, "records")
    least = sum((item.length_kind or item.kind).itemsize for item in element.properties)
    if element.count * least > len(body):
        raise cut_short(element.count, len(body) // least, things)
    check_count(element.count, things)
    lengths, size = _measure(element, body, 0)
    if element.count * size <= len(body):
        records = body[: element.count * size].view(_record_type(element, lengths))
        if all((records[f"length {at}"] == length).all() for at, length in enumerate(lengths)):
            return [records], body[element.count * size :]
    return _take_one_by_one(element, body, things)


def _take_one_by_one(element: _Element, body: np.ndarray, things: str) -> tuple[Records, np.ndarray]:
    """For lists of several lengths, as when triangles and quadrilaterals are mixed."""
    groups: dict[tuple[int, ...], bytearray] = {}
    at = 0
    for index in range(element.count):
        lengths, size = _measure(element, body, at)
        if at + size > len(body):
            raise cut_short(element.count, index, things)
        groups.setdefault(lengths, bytearray()).extend(body[at : at + size].data)
        at += size
    return [np.frombuffer(group, _record_type(element, lengths)) for lengths, group in groups.items()], body[at:]


def _measure(element: _Element, body: np.ndarray, start: int) -> tuple[tuple[int, ...], int]:
    """The lengths of one record's lists, and its size. A record that is cut short comes out too large."""
    lengths, at = [], start
    for item in element.properties:
        length = 1
        if item.length_kind is not None:
            if at + item.length_kind.itemsize > len(body):
                return (), len(body) + 1
            length = np.frombuffer(body, item.length_kind, 1, at)[0].item()
            if not 0 <= length <= _HEADER_BYTES or length % 1:
                raise Unreadable(f"damaged: a list in {element.name[:40]!r} claims {length} items. Export it again.")
            lengths.append(int(length))
            at += item.length_kind.itemsize
        at += int(length) * item.kind.itemsize
    return tuple(lengths), at - start


def _record_type(element: _Element, lengths: tuple[int, ...]) -> np.dtype:
    parts: list[tuple] = []
    lists = enumerate(lengths)
    for item in element.properties:
        if item.length_kind is None:
            parts.append((item.name, item.kind))
        else:
            at, length = next(lists)
            parts += [(f"length {at}", item.length_kind), (item.name, item.kind, (length,))]
    return np.dtype(parts)


def _shape(found: dict[str, Records]) -> np.ndarray:
    groups = found.get("vertex", [])
    if len(groups) != 1 or any(axis not in (groups[0].dtype.names or ()) or groups[0][axis].ndim > 1 for axis in "xyz"):
        raise Unreadable("the PLY file has no vertices with x, y and z. Export it again.")
    vertices = as_floats(np.stack([groups[0][axis] for axis in "xyz"], axis=1))
    fans = []
    for records in found.get("face", []):
        polygons = next((records[name] for name in _INDEX_LISTS if name in (records.dtype.names or ())), None)
        if polygons is None or polygons.ndim != 2:
            raise Unreadable("the PLY file's faces have no list named vertex_indices. Export it again.")
        fans += [polygons[:, [0, corner - 1, corner]] for corner in range(2, polygons.shape[1])]
    return corners_of(vertices, np.concatenate(fans)) if fans else vertices
