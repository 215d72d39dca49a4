"""GLB, the binary form of glTF: triangles, strips, fans or points, each node in its place.

Read here and not by trimesh, which passes over fans and sparse positions in silence.
"""

import json
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, check_count, corners_of, cut_short
from weldscan.scan.readers._polygons import fan_triangles, strip_triangles

_JSON_AT, _CHUNK_HEADER_BYTES = 20, 8
_KINDS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_POINTS, _TRIANGLES, _STRIP, _FAN = 0, 4, 5, 6
_MM_PER_UNIT = 1000.0  # glTF is always in metres

Record = dict[str, Any]


def read_glb(data: Data) -> Content:
    try:
        magic, version, size, json_size = struct.unpack("<4sIII", data[:16])
        if magic != b"glTF":
            raise Unreadable("not a GLB file, despite its name. Export the mesh again.")
        if version != 2:
            raise Unreadable(f"weldscan reads GLB of version 2, not {version}. Export STL or PLY.")
        if size > len(data):
            raise cut_short(size, len(data), "bytes")
        model = json.loads(data[_JSON_AT : _JSON_AT + json_size].rstrip(b"\0"))
        for name in model.get("extensionsRequired", []):
            if "compression" in name or "quantiz" in name or "instancing" in name:
                raise Unreadable(f"weldscan does not read a mesh compressed by {name[:60]}. Export it uncompressed.")
        body = np.frombuffer(data, np.uint8)[_JSON_AT + json_size + _CHUNK_HEADER_BYTES :]
        return Content("GLB", _coordinates(model, body), _MM_PER_UNIT)
    except (struct.error, ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise Unreadable("the GLB file's description of its mesh is damaged. Export it again.") from error


def _coordinates(model: Record, body: np.ndarray) -> np.ndarray:
    """If the scene has both meshes and loose points, the meshes are the scan."""
    parts = [
        (matrix, part)
        for matrix, mesh in _placed_meshes(model)
        for part in mesh["primitives"]
        if "POSITION" in part["attributes"]
    ]
    meshes = [(matrix, part) for matrix, part in parts if part.get("mode", _TRIANGLES) >= _TRIANGLES]
    parts = meshes or [(matrix, part) for matrix, part in parts if part["mode"] == _POINTS]
    if not parts:
        raise Unreadable("it holds no triangles and no points. Export it again.")
    sizes = (model["accessors"][part.get("indices", part["attributes"]["POSITION"])]["count"] for _, part in parts)
    check_count(sum(sizes) // (3 if meshes else 1), "elements")
    placed = []
    for matrix, part in parts:
        vertices = _values(model, body, part["attributes"]["POSITION"], 3) @ matrix[:3, :3].T + matrix[:3, 3]
        corners = _values(model, body, part["indices"], 1)[:, 0] if "indices" in part else np.arange(len(vertices))
        placed.append(corners_of(vertices, _faces(corners, part.get("mode"))) if meshes else vertices[corners])
    return np.concatenate(placed)


def _faces(corners: np.ndarray, mode: int | None) -> np.ndarray:
    start = np.zeros(1, int)
    if mode == _STRIP:
        return strip_triangles(corners, start)
    return corners[fan_triangles(start, start + len(corners))] if mode == _FAN else corners.reshape(-1, 3)


def _placed_meshes(model: Record) -> Iterator[tuple[np.ndarray, Record]]:
    nodes = model.get("nodes", [])
    if not nodes:
        yield from ((np.eye(4), mesh) for mesh in model.get("meshes", []))
    children = {child for node in nodes for child in node.get("children", [])}
    scene = model["scenes"][model.get("scene", 0)] if model.get("scenes") else {}
    roots = scene.get("nodes") or [index for index in range(len(nodes)) if index not in children]
    waiting, seen = [(np.eye(4), index) for index in reversed(roots)], set()
    while waiting:
        above, index = waiting.pop()
        if index in seen:
            raise ValueError("a node has two parents")
        seen.add(index)
        matrix = above @ _own_matrix(nodes[index])
        waiting += [(matrix, child) for child in reversed(nodes[index].get("children", []))]
        if "mesh" in nodes[index]:
            yield matrix, model["meshes"][nodes[index]["mesh"]]


def _own_matrix(node: Record) -> np.ndarray:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    x, y, z, w = map(float, node.get("rotation", (0, 0, 0, 1)))
    turn, matrix = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * w * turn + 2 * turn @ turn) * np.array(node.get("scale", 1), float)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _values(model: Record, body: np.ndarray, index: int, width: int) -> np.ndarray:
    """(n, width), from an accessor."""
    accessor = model["accessors"][index]
    count, kind = accessor["count"], _KINDS[accessor["componentType"]]
    if count > len(body):
        raise cut_short(count, len(body), "values")

    def view(source: Record, rows: int, columns: int, kind: str) -> np.ndarray:
        window, size = model["bufferViews"][source["bufferView"]], np.dtype(kind).itemsize
        if "uri" in model["buffers"][window["buffer"]]:
            raise Unreadable("weldscan does not read a GLB whose mesh lies outside its binary part. Export STL or PLY.")
        start, offset = window.get("byteOffset", 0), source.get("byteOffset", 0)
        if min(start, offset, rows, stride := window.get("byteStride") or columns * size) < 0:
            raise ValueError("a negative size")
        if rows and offset + (rows - 1) * stride + columns * size > len(part := body[start:][: window["byteLength"]]):
            raise cut_short(rows, max(len(part) - offset, 0) // stride, "values")
        return np.ndarray((rows, columns), kind, body, start + offset, (stride, size))

    values = view(accessor, count, width, kind) if "bufferView" in accessor else np.zeros((count, width), kind)
    if sparse := accessor.get("sparse"):
        rows = view(sparse["indices"], sparse["count"], 1, _KINDS[sparse["indices"]["componentType"]])[:, 0]
        values = values.copy()
        values[rows] = view(sparse["values"], sparse["count"], width, kind)
    return values
