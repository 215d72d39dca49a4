"""Scans that are already in memory. trimesh, Open3D and pandas are recognised by what they have, never imported."""

from dataclasses import replace
from typing import Any

import numpy as np

from weldscan.scan._content import Content, Unreadable, as_floats, check_count, corners_of
from weldscan.scan._options import MM_PER_UNIT, UNIT_SPELLINGS, ReadOptions
from weldscan.scan._series import NUMBER_NAME
from weldscan.scan.readers.heights._grid import spaced_heights
from weldscan.scan.text._columns import MOST_POINT_COLUMNS

_EXPECTED = (
    "Give a path, a trimesh or Open3D object, or an array: (n, 3) points, (n, 3, 3) triangles or an (n, 2) profile."
)


def read_object(source: Any, options: ReadOptions) -> Content:
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "trimesh" in libraries and not isinstance(source, np.ndarray):
        return from_trimesh(source)
    if "open3d" in libraries and not hasattr(source, "__array__") and not hasattr(source, "__len__"):
        return _from_open3d(source.to_legacy() if hasattr(source, "to_legacy") else source)
    return replace(_from_array(_numbers(_named_axes(source)), options), profile_numbers=_profile_numbers(source))


def from_trimesh(source: Any) -> Content:
    """A scene's parts are moved to their places. If it has both meshes and loose points, the meshes are the scan."""
    if hasattr(source, "graph"):
        nodes = [source.graph[node] for node in source.graph.nodes_geometry]
        parts = [(matrix, source.geometry[name]) for matrix, name in nodes]
    else:
        parts = [(np.eye(4), source)]
    meshes = [(matrix, part) for matrix, part in parts if len(getattr(part, "faces", ()))]
    clouds = [(matrix, part) for matrix, part in parts if np.shape(getattr(part, "vertices", ()))[1:] == (3,)]
    if not clouds:
        raise Unreadable("it holds no triangles and no points. Export or load it again.")
    check_count(sum(len(part.faces if meshes else part.vertices) for _, part in meshes or clouds), "elements")
    placed = []
    for matrix, part in meshes or clouds:
        vertices = np.asarray(part.vertices) @ matrix[:3, :3].T + matrix[:3, 3]
        placed.append(corners_of(vertices, np.asarray(part.faces)) if meshes else vertices)
    unit = UNIT_SPELLINGS.get(str(getattr(source, "units", None)).lower())
    return Content("trimesh", np.concatenate(placed), MM_PER_UNIT[unit] if unit else None)


def _from_open3d(source: Any) -> Content:
    points = np.array(getattr(source, "vertices", getattr(source, "points", ())))
    if not len(points):
        raise Unreadable("it holds no points. Open3D only warns when it cannot read a file: give the file's path.")
    faces = np.asarray(getattr(source, "triangles", ()))
    return Content("Open3D", corners_of(points, faces) if len(faces) else points)


def _column_names(source: Any) -> dict[str, Any]:
    """A data frame's or a structured array's, by their plain spelling."""
    columns = getattr(source, "columns", None)
    names = getattr(getattr(source, "dtype", None), "names", None) if columns is None else columns
    return {str(name).strip().lower().removesuffix("_mm"): name for name in ([] if names is None else names)}


def _profile_numbers(source: Any) -> np.ndarray | None:
    columns = (np.ravel(source[name]) for key, name in _column_names(source).items() if NUMBER_NAME.fullmatch(key))
    return next((column for column in columns if column.dtype.kind in "fiu"), None)


def _named_axes(source: Any) -> Any:
    """x, y and z, wherever they stand."""
    spelled = _column_names(source)
    axes = [spelled[axis] for axis in "xyz" if axis in spelled]
    return np.stack([np.ravel(source[name]) for name in axes], axis=1) if len(axes) >= 2 else source


def _numbers(source: Any) -> np.ndarray:
    try:
        array = np.asarray(source)
        if array.dtype.kind not in "fiuO" or not array.ndim:
            raise TypeError
        array = as_floats(array)
    except (TypeError, ValueError, OverflowError):
        raise Unreadable(f"not a scan, nor a regular array of numbers. {_EXPECTED}") from None
    return np.where(source.mask, np.nan, array) if hasattr(source, "filled") else array


def _from_array(array: np.ndarray, options: ReadOptions) -> Content:
    match array.shape:
        case (_, 3, 3):
            return Content("array", array)
        case (_, _, 3):  # an organised cloud
            return Content("array", array.reshape(-1, 3))
        case (_, 2):
            return Content("array", np.pad(array, ((0, 0), (0, 1))))
        case (_, width) if 3 <= width <= MOST_POINT_COLUMNS:
            return Content("array", array[:, :3])
        case (_, width) if width > MOST_POINT_COLUMNS:
            return spaced_heights(array, options)
    raise Unreadable(f"an array of shape {array.shape} is not a scan. {_EXPECTED}")
