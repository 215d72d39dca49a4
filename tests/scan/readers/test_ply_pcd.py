import io
import struct
import tracemalloc

import numpy as np
import pytest
import trimesh
from pypcd4 import Encoding, PointCloud

from weldscan import ReadError


def ply(points, polygons, order, index_name="vertex_indices", count=None):
    """With properties before, between and after those that matter, and an element between."""
    kind = {"": "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = (
        f"ply\nformat {kind} 1.0\ncomment Šav\nelement vertex {count or len(points)}\nproperty uchar red\n"
        "property double z\nproperty float x\nproperty float y\nelement camera 1\nproperty short view\n"
        f"element face {len(polygons)}\nproperty int flags\nproperty list uchar uint {index_name}\n"
        "property list ushort float texcoord\nend_header\n"
    )
    records = [("Bdff", (10, z, x, y)) for x, y, z in points] + [("h", (3,))]
    records += [(f"iB{len(face)}IH2f", (0, len(face), *face, 2, 0.5, 0.5)) for face in polygons]
    if order:
        return header.encode() + b"".join(struct.pack(order + layout, *values) for layout, values in records)
    return (header + "".join(" ".join(map(str, values)) + "\n" for _, values in records)).encode()


def pcd(points, encoding):
    buffer = io.BytesIO()
    columns = np.c_[np.arange(len(points)), points]
    PointCloud.from_points(columns, ("label", "x", "y", "z"), (np.uint16, *[np.float32] * 3)).save(buffer, encoding)
    return buffer.getvalue()


@pytest.mark.parametrize("order", ["", "<", ">"])
class TestPly:
    @pytest.mark.parametrize("index_name", ["vertex_index", "vertex_indices"])
    def test_mesh(self, read, points, faces, order, index_name):
        assert np.array_equal(read(ply(points, faces, order, index_name), "a.ply").coordinates, points[faces])

    def test_cloud(self, read, points, order):
        scan = read(ply(points, [], order), "misnamed.txt")
        assert scan.kind == "cloud"
        assert np.array_equal(scan.coordinates, points)

    def test_mixed_polygons(self, read, points, order):
        scan = read(ply(points, [[0, 1, 2], [3, 4, 5, 6], [7, 8, 9]], order), "a.ply")
        assert np.array_equal(scan.coordinates, points[[[0, 1, 2], [3, 4, 5], [3, 5, 6], [7, 8, 9]]])

    def test_damage(self, read, points, faces, order):
        for content, message in (
            (ply(points, faces, order)[:-9], "cut short"),
            (ply(points, [[0, 1, 60]], order), "beyond the 60"),
            (ply(points, [], order, count=30), "more data than"),
        ):
            with pytest.raises(ReadError, match=message):
                read(content, "a.ply")


@pytest.mark.parametrize("encoding", ["ascii", "binary"])
def test_ply_from_trimesh_with_windows_line_ends(read, points, faces, encoding):
    header, body = (
        trimesh.Trimesh(points, faces, process=False).export(None, "ply", encoding=encoding).split(b"end_header\n")
    )
    scan = read(header.replace(b"\n", b"\r\n") + b"end_header\r\n" + body, "a.ply")
    assert np.array_equal(scan.coordinates, points[faces])


@pytest.mark.parametrize("encoding", [Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED])
def test_pcd(read, points, encoding):
    organised = np.tile(np.r_[points, np.full((4, 3), np.nan)], (3, 1))  # repeats, so that it does compress
    content = pcd(organised, encoding)
    assert f"DATA {encoding.value}\n".encode() in content
    scan = read(content, "a.pcd")
    assert np.array_equal(scan.coordinates, np.tile(points, (3, 1)))
    assert "12 of 192" in scan.notes[0]
    with pytest.raises(ReadError, match="cut short"):
        read(content[:-60], "a.pcd")


def test_pcd_padding_fields(read, points):
    header = "FIELDS x _ y z _\nSIZE 4 1 4 8 1\nTYPE F U F F U\nCOUNT 1 3 1 1 4\nWIDTH 6\nHEIGHT 10\nDATA binary\n"
    body = b"".join(struct.pack("<f3xfd4x", *point) for point in points)
    assert np.array_equal(read(header.encode() + body + bytes(100), "a.pcd").coordinates, points)


def test_header_that_claims_billions_allocates_nothing(read, points):
    files = {f"{at}.ply": ply(points, [], order, count=4_000_000_000) for at, order in enumerate(["", "<"])}
    for encoding in (Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED):
        files[f"{encoding.value}.pcd"] = pcd(np.tile(points, (2, 1)), encoding).replace(b" 120\n", b" 4000000000\n")
    files["a.off"] = "OFF\n4000000000 0 0\n0 0 0\n"
    read(ply(points, [], ""), "compile.ply")
    tracemalloc.start()
    for name, content in files.items():
        with pytest.raises(ReadError, match="4,000,000,000"):
            read(content, name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
