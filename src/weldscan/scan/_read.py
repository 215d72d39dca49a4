"""Choose the reader, then apply what is common to all formats: units, crop, kind and hash."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import ReadError
from weldscan._base.options import flag_name
from weldscan._base.text import file_size
from weldscan.scan._content import MAX_FILE_BYTES, MAX_LOADED_BYTES, Content, Data, Unreadable
from weldscan.scan._height_mesh import without_coded_corners
from weldscan.scan._options import ReadOptions
from weldscan.scan._profile_or_cloud import profile_plane
from weldscan.scan._scan import Scan
from weldscan.scan._steady import SMALL_FILE_BYTES, steady_bytes
from weldscan.scan.readers._stl import is_binary_stl, read_binary_stl

SUFFIXES = frozenset(
    {".stl", ".ply", ".obj", ".off", ".3mf", ".glb"}
    | {".pcd", ".xyz", ".asc", ".txt", ".csv", ".pts", ".ptx", ".tif", ".tiff", ".png"}
)
"""Of the files that a folder of scans is searched for, in lower case."""

_HASHED_PIECES, _HASHED_PIECE_BYTES = 64, 2**14


def read_scan(source: Any, options: ReadOptions) -> Scan:
    """Read a file, a trimesh or Open3D object, or an array. Raises ReadError."""
    path = Path(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else None
    name = path.name if path else "array" if isinstance(source, np.ndarray | list) else type(source).__name__
    try:
        with np.errstate(all="ignore"):  # damaged files hold any bit pattern
            content, origin = _read_file(path, options) if path else _read_object(source, options)
            return _finish(name, content, {"format": content.format} | origin, options)
    except Unreadable as error:
        raise ReadError(f"{path or name}: {error}") from error.__cause__
    except MemoryError:
        raise ReadError(f"{path or name}: too large for this machine's memory. Export a smaller part.") from None


def _read_file(path: Path, options: ReadOptions) -> tuple[Content, dict[str, Any]]:
    file_size(path, MAX_FILE_BYTES)
    data = steady_bytes(path)
    if not data:
        raise Unreadable("the file is empty. Copy or export it again.")
    suffix = path.suffix.lower()
    if suffix == ".stl" and is_binary_stl(data):
        reader: Callable[[Data], Content] = read_binary_stl
    else:  # the commonest case does not pay for importing the other readers
        from weldscan.scan.readers._choose import choose_reader

        reader = choose_reader(data, suffix, options)
    if reader is not read_binary_stl:
        file_size(path, MAX_LOADED_BYTES)
    return reader(data), {"size_bytes": len(data), "hash": _hash_file(data)}


def _read_object(source: Any, options: ReadOptions) -> tuple[Content, dict[str, Any]]:
    from weldscan.scan.readers._objects import read_object

    content = read_object(source, options)
    array = content.coordinates
    sample = array[:: array.nbytes // (_HASHED_PIECES * _HASHED_PIECE_BYTES) + 1].tobytes()
    return content, {"size_bytes": array.nbytes, "hash": _digest(array.nbytes, sample)}


def _hash_file(data: Data) -> str:
    """Of all of a small file, and of evenly spread pieces of a large one, from its first byte to its last."""
    if len(data) < SMALL_FILE_BYTES:
        return _digest(len(data), data[:])
    starts = np.linspace(0, len(data) - _HASHED_PIECE_BYTES, _HASHED_PIECES).astype(np.int64).tolist()
    return _digest(len(data), b"".join(data[start : start + _HASHED_PIECE_BYTES] for start in starts))


def _digest(size: int, sample: bytes) -> str:
    return hashlib.sha256(size.to_bytes(8, "little") + sample).hexdigest()[:32]


def _finish(name: str, content: Content, source: dict[str, Any], options: ReadOptions) -> Scan:
    if not len(content.coordinates):
        raise Unreadable("it holds no triangles and no valid points. Check the export.")
    scale = options.mm_per_unit(content.scale)
    if content.coordinates.ndim == 2:
        from weldscan.scan._points import surface_points

        content = surface_points(content, options)
    else:
        content = without_coded_corners(content, scale)
    notes, coordinates = (*content.notes, *_notes_on_options(content, scale, options)), content.coordinates
    if options.crop:
        from weldscan.scan._crop import crop

        coordinates = crop(coordinates, scale, options.crop)
    scan = Scan(
        name=name, kind="mesh", coordinates=coordinates, scale=scale, air=content.air, source=source, notes=notes
    )
    return scan if coordinates.ndim == 3 else _cloud_or_profile(scan)


def _cloud_or_profile(scan: Scan) -> Scan:
    if (plane := profile_plane(scan.coordinates)) is None:
        return replace(scan, kind="cloud")
    across, air = plane
    return replace(scan, kind="profile", coordinates=scan.coordinates.astype(float), across=across, air=air)


def _notes_on_options(content: Content, scale: float, options: ReadOptions) -> list[str]:
    notes = []
    if content.scale not in (None, scale):
        notes.append(f"The file declares units of {content.scale:g} mm; --units {options.units} was used instead.")
    elif content.format == "GLB" and not options.units:
        notes.append("The GLB format declares metres. If this file was saved in millimetres, give --units mm.")
    elif content.scale not in (None, 1.0) and not options.units:
        notes.append(f"The file declares units of {content.scale:g} mm. If that is wrong, give --units.")
    for name, reason in (("pitch", "its own coordinates"), ("height_scale", "no counts")):
        if getattr(options, name) and name not in content.options_used:
            notes.append(f"{flag_name(name)} was not used, since this scan holds {reason}.")
    return notes
