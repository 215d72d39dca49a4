import numpy as np
import pytest

import weldscan
from weldscan import ReadError
from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions

FACET = "facet normal 0 0 0\n outer loop\n" + "  vertex %.6e %.6e %.6e\n" * 3 + " endloop\nendfacet\n"


def binary(corners, header=b"", count=None, attribute=b"\0\0"):
    body = b"".join(bytes(12) + triangle.astype("<f4").tobytes() + attribute for triangle in corners)
    return header.ljust(80) + (len(corners) if count is None else count).to_bytes(4, "little") + body


def text(corners, name="weld"):
    return f"solid {name}\n" + "".join(FACET % tuple(triangle.ravel()) for triangle in corners) + f"endsolid {name}\n"


BINARY = {
    "plain": (binary, False),
    "solid header": (lambda c: binary(c, b"solid weld"), False),
    "ply header": (lambda c: binary(c, b"ply format converted"), False),
    "colours": (lambda c: binary(c, attribute=b"\xff\x7f"), False),
    "line end after": (lambda c: binary(c, b"solid") + b"\r\n", False),
    "much after": (lambda c: binary(c) + b"trailer" * 20, True),
    "count of zero": (lambda c: binary(c, count=0), True),
    "count of zero and line end": (lambda c: binary(c, count=0) + b"\n", True),
    "count too low": (lambda c: binary(c, count=7), True),
    "count of billions": (lambda c: binary(c, count=2**32 - 1), True),
}
ASCII = {
    "plain": lambda c: text(c).encode(),
    "upper, CRLF, BOM": lambda c: text(c).upper().replace("\n", "\r\n").encode("utf-8-sig"),
    "bare CR": lambda c: text(c).replace("\n", "\r").encode(),
    "blanks first, end solid": lambda c: (" \n\t" + text(c).replace("endsolid", "end solid")).encode(),
    "commas, code page": lambda c: text(c, "šav").replace(".", ",").encode("cp1250"),
    "two solids": lambda c: (text(c[:9], "vertex loop 1") + text(c[9:], "2")).encode(),
    "no normals": lambda c: text(c).replace("normal 0 0 0", "normal -nan(ind) -nan(ind) 1.#QNAN").encode(),
    "one line": lambda c: text(c).replace("\n", " ").encode(),
    "UTF-16": lambda c: text(c).encode("utf-16"),
    "padded name": lambda c: text(c, "weld\0\0\0\0").encode() + b"\x1a",
}


@pytest.mark.parametrize("dialect", BINARY)
def test_binary_dialects(read, points, faces, dialect):
    write, warns = BINARY[dialect]
    scan = read(write(points[faces]), "Šav 焊缝.STL")
    assert np.array_equal(scan.coordinates, points[faces])
    assert (scan.kind, scan.name, bool(scan.notes)) == ("mesh", "Šav 焊缝.STL", warns)


@pytest.mark.parametrize("dialect", ASCII)
def test_ascii_dialects(read, points, faces, dialect):
    scan = read(ASCII[dialect](points[faces]), "a.stl")
    assert np.array_equal(scan.coordinates, points[faces])
    assert not scan.notes


def test_nan_vertex_is_passed_on_to_be_counted(read, points, faces):
    scan = read(text(points[faces]).replace(f"{points[faces[0, 0], 0]:.6e}", "-nan(ind)", 1), "a.stl")
    assert np.isnan(scan.coordinates).sum() == np.isnan(scan.coordinates[0, 0, 0]) == 1


def test_ascii_larger_than_a_chunk(read, points, faces):
    facets = text(points[faces]).split("\n", 1)[1].rsplit("endsolid")[0]
    scan = read("solid\n" + facets * 700 + "endsolid", "a.stl")
    assert np.array_equal(scan.coordinates, np.tile(points[faces], (700, 1, 1)))


def test_binary_cut_short_gives_both_counts(read, points, faces):
    with pytest.raises(ReadError, match=r"a\.stl: cut short.* 40 triangles .* 19\b"):
        read(binary(points[faces])[: 84 + 19 * 50 + 7], "a.stl")


@pytest.mark.slow
def test_no_cut_of_an_ascii_file_passes_in_silence(read, points, faces):
    whole = text(points[faces[:2]]) * 2
    for size in range(whole.index("facet", len(whole) // 2) + 1, whole.rindex("endsolid")):
        try:
            assert "cut short" in read(whole[:size], "a.stl").notes[0], whole[:size]
        except ReadError as error:
            assert "cut short" in str(error)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda s: s.replace("e+01 ", "e+01x ", 1), "line 3 .* three vertices"),
        (lambda s: s.replace(" endloop", "vertex 1 2 3\nendloop", 1), "line 7 .* no triangle"),
        (lambda s: "solid\nendsolid\n", "no STL facets"),
    ],
)
def test_damaged_ascii(read, points, faces, damage, message):
    with pytest.raises(ReadError, match=message):
        read(damage(text(points[faces])), "a.stl")


@pytest.mark.parametrize("size", [5008, 84 + 50 * 100])
def test_picture_is_not_taken_for_triangles(read, size):
    with pytest.raises(ReadError, match="not an STL"):
        read((b"\x89PNG\r\n\x1a\n" + np.random.default_rng(0).bytes(size))[:size], "a.stl")


def test_large_file_is_mapped_and_its_hash_sees_both_ends(tmp_path):
    path = weldscan.synth(tmp_path / "a.stl", length=20).scan
    scan = read_scan(path, ReadOptions())
    assert scan.coordinates.strides == (50, 12, 4)
    assert type(scan.coordinates.base).__name__ == "mmap"
    data, hashes = path.read_bytes(), {scan.source["hash"]}
    for name, changed in {"b.stl": b"x" + data[1:], "c.stl": data[:-1] + b"x", "d.stl": data}.items():
        (tmp_path / name).write_bytes(changed)
        hashes.add(read_scan(tmp_path / name, ReadOptions()).source["hash"])
    assert len(hashes) == 3
