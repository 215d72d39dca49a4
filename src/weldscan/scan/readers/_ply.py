"""PLY: ASCII and both byte orders, a mesh or a cloud.

Read here and not by trimesh, so that a header is checked against the file's size before anything is allocated,
and large clouds are read at the speed of the other formats.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan.scan._content import Content, Data, Unreadable, as_floats, check_count, corners_of, cut_short
from weldscan.scan.readers._polygons import fan_triangles, runs, strip_triangles
from weldscan.scan.text._fields import Text, numbers_only

_HEADER_BYTES = 2**22  # comments may hold a scanner's whole set-up
_START = re.compile(rb"(\xef\xbb\xbf)?\s*ply\s+(format|comment|obj_info)\s", re.IGNORECASE)
_HEADER_END = re.compile(rb"[\r\n]end_header[ \t]*(\r\n|\r|\n|$)", re.IGNORECASE)
_BYTE_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">", "ascii": ""}
_TYPES = {
    **{"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"},
    **{f"{name}{8 * size}": f"{name[0]}{size}" for name in ("int", "uint") for size in (1, 2, 4, 8)},
    **{"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"},
}
_INDEX_LISTS = ("vertex_indices", "vertex_index")
_LITTLE, _BIG, _AS_TEXT = range(3)  # how the length of a list is stored
_WANTED = {"vertex": ("x", "y", "z"), "face": _INDEX_LISTS, "tristrips": _INDEX_LISTS}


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


@dataclass(frozen=True)
class _Lists:
    items: np.ndarray
    """End to end."""
    lengths: np.ndarray


Columns = dict[str, np.ndarray | _Lists]
"""Those of an element's properties that give the shape."""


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
    found: dict[str, Columns] = {}
    for element in elements:
        columns, body = _take(element, body)
        found[element.name] = found.get(element.name) or columns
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
            case ["property", "list", length, item, name, *_] if elements and {length, item} <= set(_TYPES):
                if order and _TYPES[length][0] == "f":
                    raise Unreadable("weldscan does not read PLY lists whose lengths are floats. Export STL.")
                elements[-1].properties.append(_Property(name, kind(item), kind(length)))
            case ["property", item, name, *_] if elements and item in _TYPES:
                elements[-1].properties.append(_Property(name, kind(item)))
            case ["format" | "element" | "property", *_]:
                raise Unreadable(f"its PLY header has a line that weldscan does not read ({line[:80]!r}). Export STL.")
    for element in elements:
        names = [item.name for item in element.properties if item.name in _WANTED.get(element.name, ())]
        if len(set(names)) < len(names):
            raise Unreadable(f"its PLY header repeats a property of {element.name[:40]!r}. Export it again.")
    return order or "", elements


def _take(element: _Element, body: np.ndarray) -> tuple[Columns, np.ndarray]:
    """The element's columns, and the bytes after it."""
    if not element.count or not element.properties:
        return {}, body
    things = {"vertex": "vertices", "face": "faces"}.get(element.name, "records")
    least = sum((item.length_kind or item.kind).itemsize for item in element.properties)
    if element.count * least > len(body):
        raise cut_short(element.count, len(body) // least, things)
    check_count(element.count, things)
    wanted = [at for at, item in enumerate(element.properties) if item.name in _WANTED.get(element.name, ())]
    return _take_even(element, wanted, body) or _take_uneven(element, wanted, body, things)


def _take_even(element: _Element, wanted: list[int], body: np.ndarray) -> tuple[Columns, np.ndarray] | None:
    """None unless every record's lists are as long as the first's."""
    places, size = [], 0
    for item in element.properties:
        length = 1
        if item.length_kind is not None:
            if size + item.length_kind.itemsize > len(body):
                return None
            length = np.frombuffer(body, item.length_kind, 1, size)[0].item()
            if not 0 <= length < len(body) or length % 1:
                return None
            size += item.length_kind.itemsize
        places.append((size, int(length)))
        size += int(length) * item.kind.itemsize
    if element.count * size > len(body):
        return None
    columns: Columns = {}
    for at, (item, (start, length)) in enumerate(zip(element.properties, places, strict=True)):
        items = np.ndarray((element.count, length), item.kind, body, start, (size, item.kind.itemsize))
        if item.length_kind is not None:
            lengths = np.ndarray(element.count, item.length_kind, body, start - item.length_kind.itemsize, size)
            if (lengths != length).any():
                return None
        if at in wanted:
            is_list = item.length_kind is not None
            columns[item.name] = _Lists(items.ravel(), np.broadcast_to(length, len(items))) if is_list else items[:, 0]
    return columns, body[element.count * size :]


def _take_uneven(element: _Element, wanted: list[int], body: np.ndarray, things: str) -> tuple[Columns, np.ndarray]:
    """For lists of several lengths, as when triangles and quadrilaterals are mixed."""
    layout = np.zeros((len(element.properties), 4), np.int64)
    for at, item in enumerate(element.properties):
        length_kind = item.length_kind or np.dtype("V0")
        coding = _AS_TEXT if length_kind.kind == "f" else _BIG if length_kind.str[0] == ">" else _LITTLE
        layout[at] = item.kind.itemsize, length_kind.itemsize, coding, wanted.index(at) if at in wanted else -1
    starts, lengths = np.empty((2, len(wanted), element.count), np.int64)
    body = body.view()
    body.flags.writeable = False  # one signature
    numbers = body.view(float).copy() if (layout[:, 2] == _AS_TEXT).any() else np.zeros(0)
    whole, size = _walk(body, numbers, layout, element.count, starts, lengths)
    if whole < element.count:
        raise cut_short(element.count, whole, things)
    columns: Columns = {}
    for row, item in enumerate(element.properties[at] for at in wanted):
        first, step = runs(starts[row], lengths[row])
        at_any_byte = np.ndarray(max(len(body) - item.kind.itemsize + 1, 0), item.kind, body, 0, 1)
        items = at_any_byte[first + step * item.kind.itemsize]
        columns[item.name] = items if item.length_kind is None else _Lists(items, lengths[row])
    return columns, body[size:]


@kernel
def _walk(
    body: np.ndarray, numbers: np.ndarray, layout: np.ndarray, count: int, starts: np.ndarray, lengths: np.ndarray
) -> tuple[int, int]:
    """Returns how many records are whole, and their bytes.

    `layout` has for each property the sizes of an item and of its length, that length's coding, and its row in
    `starts` and `lengths`, or -1.
    """
    at = 0
    for record in range(count):
        for index in range(len(layout)):
            length_bytes, coding, row = layout[index, 1], layout[index, 2], layout[index, 3]
            if at + length_bytes > len(body):
                return record, at
            length = 0.0 if length_bytes else 1.0
            if coding == _AS_TEXT:
                length = numbers[at // 8]
            else:
                for byte in range(length_bytes):
                    length = 256 * length + body[at + (byte if coding == _BIG else length_bytes - 1 - byte)]
            at += length_bytes
            if not 0 <= length * layout[index, 0] <= len(body) - at:
                return record, at
            if row >= 0:
                starts[row, record], lengths[row, record] = at, int(length)
            at += int(length) * layout[index, 0]
    return count, at


def _shape(found: dict[str, Columns]) -> np.ndarray:
    axes = [axis for name in "xyz" if isinstance(axis := found.get("vertex", {}).get(name), np.ndarray)]
    if len(axes) < 3:
        raise Unreadable("the PLY file has no vertices with x, y and z. Export it again.")
    vertices, faces = as_floats(np.stack(axes, axis=1)), []
    for name in ("face", "tristrips"):
        if lists := next((column for column in found.get(name, {}).values() if isinstance(column, _Lists)), None):
            faces.append(_strips(lists) if name == "tristrips" else _fans(lists))
    return corners_of(vertices, np.concatenate(faces)) if any(map(len, faces)) else vertices


def _fans(lists: _Lists) -> np.ndarray:
    if (lists.lengths == 3).all():
        return lists.items.reshape(-1, 3)
    return lists.items[fan_triangles(lists.lengths.cumsum() - lists.lengths, lists.lengths)]


def _strips(lists: _Lists) -> np.ndarray:
    restart = int(np.iinfo(lists.items.dtype).max) if lists.items.dtype.kind == "u" else -1
    return strip_triangles(lists.items, lists.lengths.cumsum() - lists.lengths, restart)
