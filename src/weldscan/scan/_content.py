"""What a reader returns, and what it raises."""

import mmap
from dataclasses import dataclass

import numpy as np

MAX_FILE_BYTES = 32 * 10**9  # 640 M binary triangles, which are mapped and never loaded
MAX_TEXT_BYTES = 8 * 10**9
MAX_ELEMENTS = 640 * 10**6  # points or triangles

Data = bytes | mmap.mmap


class Unreadable(Exception):
    """The cause and the remedy; `read_scan` adds the file's name."""


@dataclass(frozen=True)
class Content:
    """Coordinates as they stand in the file: (n, 3, 3) triangles, or (n, 3) points that may hold NaN."""

    format: str
    coordinates: np.ndarray
    scale: float | None = None
    """Millimetres per unit, where the file declares it."""
    air: tuple[float, float, float] | None = None
    notes: tuple[str, ...] = ()
