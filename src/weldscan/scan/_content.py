"""What a reader returns, what it raises, and the limits that all readers share."""

import mmap
from dataclasses import dataclass

import numpy as np

MAX_FILE_BYTES = 32 * 10**9  # 640 M triangles of a binary STL, which is mapped and never loaded
MAX_LOADED_BYTES = 8 * 10**9  # every other format is unpacked in memory
MAX_ELEMENTS = 300 * 10**6  # points or triangles in memory

Data = bytes | mmap.mmap
Direction = tuple[float, float, float]


class Unreadable(Exception):
    """The cause and the remedy; `read_scan` adds the file's name."""


@dataclass(frozen=True)
class Content:
    """Coordinates as they stand in the file: (n, 3, 3) triangles, or (n, 3) points that may hold NaN."""

    format: str
    coordinates: np.ndarray
    scale: float | None = None
    """Millimetres per unit, where the file declares it."""
    air: Direction | None = None
    notes: tuple[str, ...] = ()
    is_height_map: bool = False
    """Each x and y has one z."""
    profile_numbers: np.ndarray | None = None
    """For each point, where the file has a column of them."""
    options_used: tuple[str, ...] = ()
    """Those of `pitch` and `height_scale` that were applied."""


def cut_short(stated: int, present: int, things: str) -> Unreadable:
    return Unreadable(
        f"cut short or damaged: it should hold {stated:,} {things} but has room for {present:,}. "
        "Copy or export it again."
    )


def check_count(count: int, things: str) -> None:
    if count > MAX_ELEMENTS:
        raise Unreadable(
            f"{count:,} {things} exceed the limit of {MAX_ELEMENTS:,}. Export only the weld and its plates."
        )


def as_floats(numbers: np.ndarray) -> np.ndarray:
    """float32 stays, to save memory; all else becomes float64. Always in this machine's byte order."""
    return numbers.astype(np.float32 if numbers.dtype.str[1:] == "f4" else np.float64, copy=False)


def corners_of(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(n, 3, 3) from (m, 3) vertices and (n, 3) indexes."""
    check_count(len(faces), "triangles")
    if len(faces) and not (faces.min() >= 0 and faces.max() < len(vertices)):
        raise Unreadable(f"damaged: a face uses a vertex beyond the {len(vertices):,} that it has. Export it again.")
    return as_floats(vertices)[faces.astype(np.intp, copy=False)]
