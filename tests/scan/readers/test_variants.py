"""Valid but unusual PTX, PLY, PCD, OFF and GLB."""

import json
import struct

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from weldscan import ReadError

TURN = Rotation.from_rotvec([0.3, -0.5, 0.8])
STRIP, FAN = [[0, 1, 2], [2, 1, 3], [2, 3, 4]], [[0, 1, 2], [0, 2, 3], [0, 3, 4]]


def lines(rows, end=""):
    return "".join(" ".join(map(str, row)) + f"{end}\n" for row in rows)


def station(points, turn, place):
    axes = turn.apply(np.eye(3))
    own = np.r_[turn.inv().apply(points - place), np.zeros((2, 3))]
    pose = lines([place, *axes]) + lines(np.c_[np.r_[axes, [place]], [0, 0, 0, 1]])
    return f"2\n{len(own) // 2}\n{pose}{lines(own, ' 0.5 10 20 30')}"


def test_each_ptx_scan_is_moved_by_its_own_pose(read, points):
    content = station(points[:20], TURN, [5, 6, 7]) + station(points[20:], TURN.inv(), [-9, 0, 2])
    scan = read(content, "a.ptx")
    assert np.allclose(scan.coordinates, points) and scan.scale == 1
    assert read(station(points / 1000, TURN, [1, 2, 3]), "a.txt").scale == 1000
    for cut in (content[:-10], content[:-300], content + "2\n3\n0 0 0\n"):
        with pytest.raises(ReadError, match="cut short"):
            read(cut, "a.ptx")


def ply(order, header, records):
    kind = {"": "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = f"ply\nformat {kind} 1.0\ncomment {'x' * 70_000}\n{header}end_header\n".encode()
    if order:
        return header + b"".join(struct.pack(order + layout, *values) for layout, values in records)
    return header + lines(values for _, values in records).encode()


@pytest.mark.parametrize("order", ["", "<", ">"])
class TestPly:
    XYZ = "property float x\nproperty float y\nproperty float z\n"

    def test_vertices_with_lists_keep_their_order(self, read, points, faces, order):
        header = f"element vertex 60\nproperty list ushort uint views\n{self.XYZ}"
        header += "element face 40\nproperty list uchar int vertex_indices\n"
        records = [(f"H{n % 3}I3f", (n % 3, *range(n % 3), *point)) for n, point in enumerate(points)]
        content = ply(order, header, records + [("B3i", (3, *face)) for face in faces])
        assert np.array_equal(read(content, "a.ply").coordinates, points[faces])
        with pytest.raises(ReadError, match=r"cut short.*60 vertices"):
            read(ply(order, header, records[:50]), "a.ply")

    def test_a_very_long_strip(self, read, points, order):
        corners = [0, 1, 2, 3, 4, -1] * 20_000 + [5, 5, 6]
        header = f"element vertex 60\n{self.XYZ}element tristrips 1\nproperty list int int vertex_indices\n"
        records = [("3f", point) for point in points] + [(f"{len(corners) + 1}i", (len(corners), *corners))]
        assert np.array_equal(read(ply(order, header, records), "a.ply").coordinates, points[STRIP * 20_000])


@pytest.mark.parametrize(
    ("fields", "padding"),
    [
        ("FIELDS x y z\nSIZE 4 4 4\nTYPE F F F", 0),
        ("FIELDS _ x y z\nSIZE 1 4 4 4\nTYPE U F F F\nCOUNT 4 1 1 1", 240),
        ("FIELDS _ x _ y z\nSIZE 1 4 1 4 4\nTYPE U F U F F\nCOUNT 4 1 2 1 1", 0),
    ],
    ids=["no COUNT", "padding", "padding left out"],
)
def test_compressed_pcd(read, points, fields, padding):
    plain = bytes(padding) + points.T.astype("<f4").tobytes()
    packed = b"".join(b"\x0f" + plain[at : at + 16] for at in range(0, len(plain), 16))  # LZF, all literals
    header = f"VERSION .5\n{fields}\nWIDTH 60\nHEIGHT 1\nDATA binary_compressed\n".encode()
    content = header + struct.pack("<II", len(packed), len(plain)) + packed
    assert np.array_equal(read(content, "a.pcd").coordinates, points)


@pytest.mark.parametrize(
    ("head", "more", "line_end"),
    [
        ("OFF60 2 0", "", "\n"),
        ("# made by\nCNOFF\n\n60 2 0 # counts", " 0 0 1 255 0 0 255", "\r\n"),
        ("60 2 0", "", "\n"),
        ("OFF 60 2 0", "", " "),
    ],
    ids=["run on", "colours and normals", "no keyword", "one line"],
)
def test_off(read, points, head, more, line_end):
    content = f"{head}\n{lines(points, more)}5 0 1 2 3 4{more[:6]}\n3 7 8 9\n".replace("\n", line_end)
    assert np.array_equal(read(content, "a.off").coordinates, points[[*FAN, [7, 8, 9]]])
    with pytest.raises(ReadError, match="cut short"):
        read(content.rstrip()[:-2], "a.off")


def glb(points, primitives, node=(), accessor=(), **more):
    """Accessor 0 has the points, with 4 bytes between them; 1 has the indexes 0 to 4."""
    body = np.c_[points, points[:, 0]].astype("<f4").tobytes() + bytes(range(8))
    model = {
        "scenes": [{"nodes": [0]}],
        "nodes": [{"children": [1], "translation": [0, 0, 8]}, {"mesh": 0, **dict(node)}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}} | part for part in primitives]}],
        "buffers": [{"byteLength": len(body)}],
        "bufferViews": [
            {"buffer": 0, "byteLength": len(body) - 8, "byteStride": 16},
            {"buffer": 0, "byteOffset": len(body) - 8, "byteLength": 8},
        ],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": len(points), "type": "VEC3", **dict(accessor)},
            {"bufferView": 1, "componentType": 5121, "count": 5, "type": "SCALAR"},
        ],
    }
    text = json.dumps(model | more).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(body), b"BIN") + body
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def test_glb_fans_strips_and_poses(read, points):
    node = {"rotation": TURN.as_quat().tolist(), "scale": [1, 2, 3], "translation": [4, 0, 0]}
    content = glb(points, [{"mode": 6, "indices": 1}, {"mode": 5, "indices": 1}, {}, {"mode": 1}], node)
    placed = TURN.apply(points * [1, 2, 3]) + np.array([4, 0, 8])
    assert np.allclose(read(content, "a.glb").coordinates, placed[[*FAN, *STRIP, *np.arange(60).reshape(-1, 3)]])


def test_glb_points_with_a_sparse_change(read, points):
    indices = {"bufferView": 1, "byteOffset": 7, "componentType": 5121}
    content = glb(
        points, [{"mode": 0}], accessor={"sparse": {"count": 1, "indices": indices, "values": {"bufferView": 0}}}
    )
    assert np.array_equal(read(content, "a.glb").coordinates - [0, 0, 8], points[np.r_[:7, 0, 8:60]])


def test_valid_files_that_are_not_read_are_not_called_damaged(read, points):
    files = {
        "binary.off": b"OFF BINARY\n" + bytes(12),
        "four.off": "4OFF\n1 0 0\n0 0 0 1\n",
        "draco.glb": glb(points, [{}], extensionsRequired=["KHR_draco_mesh_compression"]),
        "outside.glb": glb(points, [{}], buffers=[{"uri": "mesh.bin"}]),
        "normals.pcd": "FIELDS normal_x\nSIZE 4\nTYPE F\nPOINTS 1\nDATA ascii\n1\n",
        "half.ply": "ply\nformat ascii 1.0\nelement vertex 1\nproperty half x\nend_header\n1\n",
    }
    for name, content in files.items():
        with pytest.raises(ReadError, match=r"does not read|no x, y and z") as refusal:
            read(content, name)
        assert "damaged" not in str(refusal.value).rpartition(name)[2]
