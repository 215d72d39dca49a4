"""PCD, the Point Cloud Library's format: ascii, binary and binary_compressed."""

import io
import re
import struct
from dataclasses import dataclass

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, as_floats, check_count, cut_short
from weldscan.scan.text._fields import Fields, Text, numbers_only

_HEADER_BYTES = 2**16
_START = re.compile(rb"(\xef\xbb\xbf)?\s*(# \.PCD|(VERSION\s+[\d.]+\s+)?FIELDS\s)")
_DATA_LINE = re.compile(rb"[\r\n]DATA[ \t]+(\w+)[ \t]*(\r\n|\r|\n|$)", re.IGNORECASE)
_TYPES = {(kind, size) for kind in "iu" for size in (1, 2, 4, 8)} | {("f", 4), ("f", 8)}
_MOST_VALUES = 100_000  # of one point; the longest feature descriptors have about 2,000
_BEST_COMPRESSION = 90  # LZF turns at most 264 bytes into 3
_HEADER_OF_BYTES = (
    "VERSION 0.7\nFIELDS b\nSIZE 1\nTYPE U\nCOUNT 1\nWIDTH {count}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\n"
    "POINTS {count}\nDATA binary_compressed\n"
)


@dataclass(frozen=True)
class _Header:
    points: int
    kinds: list[np.dtype]
    """One for each value of a point: a field with a COUNT of 4 gives four."""
    axes: list[int]
    """Where x, y and z stand among those."""
    without_padding: list[np.dtype]
    """`kinds`, with no size for the fields named _, which some writers leave out of compressed data."""

    @property
    def point_bytes(self) -> int:
        return sum(kind.itemsize for kind in self.kinds)


def is_pcd(data: Data) -> bool:
    return bool(_START.match(data[:100]))


def read_pcd(data: Data) -> Content:
    if not (end := _DATA_LINE.search(data[:_HEADER_BYTES])):
        raise Unreadable("not a PCD file, or its header is cut short. Export it again.")
    header = _header(data[: end.start()].removeprefix(b"\xef\xbb\xbf").decode("latin-1").lower())
    readers = {b"ascii": _ascii, b"binary": _binary, b"binary_compressed": _compressed}
    if end[1].lower() not in readers:
        raise Unreadable(f"its PCD data is {end[1][:40].decode()!r}. Export it as ascii, binary or binary_compressed.")
    if not header.points:
        raise Unreadable("it holds no points. Export the cloud again.")
    return Content("PCD", readers[end[1].lower()](data, end.end(), header))


def _header(text: str) -> _Header:
    lines = {words[0]: words[1:] for line in text.splitlines() if (words := line.split())}
    try:
        names = lines["fields"]
        counts = [int(count) for count in lines.get("count", ["1"] * len(names))]
        types = list(zip(lines["type"], map(int, lines["size"]), strict=True))
        points = (
            int(lines["points"][0]) if "points" in lines else int(lines["width"][0]) * int(lines.get("height", "1")[0])
        )
        if not {"x", "y", "z"} <= set(names):
            raise Unreadable("its PCD fields include no x, y and z. Export the points themselves.")
        axes = [sum(counts[: names.index(axis)]) for axis in "xyz"]
        if not (len(names) == len(counts) == len(types) and set(types) <= _TYPES):
            raise ValueError
        if not (min(counts) > 0 and sum(counts) <= _MOST_VALUES and 0 <= points < 10**30):
            raise ValueError
    except (KeyError, IndexError, ValueError):
        raise Unreadable("its PCD header is damaged. Export it again.") from None
    kinds = [
        np.dtype(f"<{kind}{size}") for (kind, size), count in zip(types, counts, strict=True) for _ in range(count)
    ]
    is_padding = np.repeat([name == "_" for name in names], counts)
    return _Header(
        points, kinds, axes, [np.dtype("V0") if pads else kind for kind, pads in zip(kinds, is_padding, strict=True)]
    )


def _ascii(data: Data, start: int, header: _Header) -> np.ndarray:
    text, width = Text(data), len(header.kinds)
    if header.points > (room := (len(data) - start + 1) // (2 * width)):
        raise cut_short(header.points, room, "points")
    check_count(header.points, "points")

    def rows_of(fields: Fields) -> np.ndarray:
        if (ragged := np.flatnonzero(fields.counts != width)).size:
            complaint = f"does not have the {width} numbers of the header. If it is cut short, export it again."
            raise text.fault(int(fields.offsets[fields.firsts[ragged[0]]]), complaint)
        return numbers_only(text, fields).reshape(-1, width)[:, header.axes]

    points = np.concatenate(text.in_chunks(rows_of, min(start, text.stop), text.stop))
    if len(points) < header.points:
        raise cut_short(header.points, len(points), "points")
    return points


def _binary(data: Data, start: int, header: _Header) -> np.ndarray:
    if header.points > (room := (len(data) - start) // header.point_bytes):
        raise cut_short(header.points, room, "points")
    check_count(header.points, "points")
    offsets = np.cumsum([start, *(kind.itemsize for kind in header.kinds)])
    axes = [np.ndarray(header.points, header.kinds[at], data, offsets[at], header.point_bytes) for at in header.axes]
    return as_floats(np.stack(axes, axis=1))


def _compressed(data: Data, start: int, header: _Header) -> np.ndarray:
    packed, unpacked = struct.unpack("<II", data[start : start + 8].ljust(8, b"\x00"))
    if packed > len(data) - start - 8:
        raise cut_short(packed, max(len(data) - start - 8, 0), "bytes of compressed points")
    fields = header.kinds if unpacked == header.points * header.point_bytes else header.without_padding
    sizes = [header.points * kind.itemsize for kind in fields]
    if not sum(sizes) == unpacked <= packed * _BEST_COMPRESSION:
        raise Unreadable(f"damaged: its data cannot hold the {header.points:,} points of its header. Export it again.")
    check_count(header.points, "points")
    from pypcd4 import PointCloud

    # pypcd4 refuses many valid headers, so it is only asked to unpack bytes.
    as_bytes = _HEADER_OF_BYTES.format(count=unpacked).encode() + data[start : start + 8 + packed]
    try:
        body = PointCloud.from_fileobj(io.BytesIO(as_bytes)).pc_data["b"]  # type: ignore[arg-type]
    except Exception as error:  # whatever LZF raises
        raise Unreadable("its compressed PCD data is damaged. Copy or export it again.") from error
    axes = [np.ndarray(header.points, fields[at], body, sum(sizes[:at])) for at in header.axes]
    return as_floats(np.stack(axes, axis=1))
