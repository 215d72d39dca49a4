"""PTX: one scan or several, each with its grid's size, its pose, and its points in the scanner's own frame."""

import re

import numpy as np

from weldscan.scan._content import Content, Unreadable, check_count, cut_short
from weldscan.scan.text._fields import Fields, Text, numbers_only

_HEADER = np.array([1, 1, 3, 3, 3, 3, 4, 4, 4, 4])  # numbers on each line: size, place, axes, and both as a matrix
_START = re.compile(rb"\s*\d+[ \t]*[\r\n]\s*\d+[ \t]*[\r\n]")
_HEAD_BYTES = 2**12
_SMALLEST_SCAN_MM = 4.0  # one that spans less can only be in metres, as the format intends


def is_ptx(text: Text) -> bool:
    stop = min(text.start + _HEAD_BYTES, text.stop)
    is_sized = _START.match(text.data[text.start : stop])
    return bool(is_sized) and np.array_equal(text.fields(text.start, stop).counts[: len(_HEADER)], _HEADER)


def read_ptx(text: Text) -> Content:
    def lines_of(fields: Fields) -> np.ndarray:
        """Each line's count of numbers, and the first three."""
        return np.c_[fields.counts, numbers_only(text, fields).take(fields.firsts[:, None] + np.arange(3), mode="clip")]

    lines = np.concatenate(text.in_chunks(lines_of, text.start, text.stop))
    scans: list[np.ndarray] = []
    check_count(len(lines), "points")
    while len(lines):
        header, lines = lines[: len(_HEADER)], lines[len(_HEADER) :]
        if not np.array_equal(header[:, 0], _HEADER) or not 0 <= (size := header[0, 1] * header[1, 1]) < np.inf:
            raise Unreadable(f"the header of PTX scan {len(scans) + 1} is damaged or cut short. Export it again.")
        body, lines = lines[: int(size)], lines[int(size) :]
        is_whole = body[:, 0] >= max(3, body[:-1, 0].min() if len(body) > 1 else 0)
        if is_whole.sum() < int(size):
            raise cut_short(int(size), int(is_whole.sum()), f"points in scan {len(scans) + 1}")
        points = body[body[:, 1:].any(axis=1), 1:]  # 0 0 0 is no point
        scans.append(points @ header[6:9, 1:] + header[9, 1:])
    points = np.concatenate(scans)
    are_metres = len(points) and np.linalg.norm(np.ptp(points, axis=0)) < _SMALLEST_SCAN_MM
    return Content("PTX", points, 1000.0 if are_metres else None)
