"""Choose the reader, then apply what is common to all formats: units, crop, kind and hash."""

import mmap
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._errors import ReadError
from weldscan._text import cannot_open, file_size
from weldscan.scan._content import MAX_FILE_BYTES, Content, Data, Unreadable
from weldscan.scan._delimited import read_delimited
from weldscan.scan._options import MM_PER_UNIT, ReadOptions
from weldscan.scan._scan import Scan
from weldscan.scan._stl import read_stl

SUFFIXES = frozenset({".stl", ".ply", ".obj", ".off", ".3mf", ".glb", ".pcd", ".xyz", ".asc", ".txt", ".csv", ".pts"})
"""Of the files that a folder of scans is searched for, in lower case."""


def read_scan(source: Any, options: ReadOptions) -> Scan:
    """Read a file, a trimesh or Open3D object, or an array. Raises ReadError or OptionError."""
    is_file = isinstance(source, str | os.PathLike)
    name = Path(source).name if is_file else "array"
    try:
        if is_file:
            data = _map(Path(source))
            content = read_stl(data) if name.lower().endswith(".stl") else read_delimited(data)
        else:
            array = np.asarray(source, float)
            content = Content("array", np.pad(array, ((0, 0), (0, 1))) if array.shape[1:] == (2,) else array)
            data = array.tobytes()
    except Unreadable as error:
        raise ReadError(f"{source if is_file else name}: {error}") from None
    scale = MM_PER_UNIT[options.units or "mm"]
    origin = {"format": content.format, "size_bytes": len(data), "hash": f"{zlib.crc32(data[:65536]):08x}"}
    points = content.coordinates
    if points.ndim == 3:
        return Scan(name=name, kind="mesh", coordinates=points, scale=scale, source=origin)
    varying = np.eye(3)[np.ptp(points, axis=0) > 0].tolist()
    if len(varying) == 2:
        across, air = map(tuple, varying)
        return Scan(name=name, kind="profile", coordinates=points, scale=scale, source=origin, across=across, air=air)
    return Scan(name=name, kind="cloud", coordinates=points, scale=scale, source=origin)


def _map(path: Path) -> Data:
    if not file_size(path, MAX_FILE_BYTES):
        raise Unreadable("the file is empty. Copy or export it again.")
    try:
        with path.open("rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise cannot_open(path, error) from None
