import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import trimesh

from weldscan import OptionError, ReadError
from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions


def read_object(source, **options):
    return read_scan(source, ReadOptions(**options))


@pytest.fixture
def mesh(points, faces):
    return trimesh.Trimesh(points, faces, process=False)


@pytest.mark.parametrize(("kind", "scale"), [("obj", 1), ("off", 1), ("3mf", 1), ("glb", 1000)])
def test_mesh_formats(read, mesh, kind, scale):
    content = mesh.export(None, kind)
    scan = read(content, f"a.{kind}")
    assert np.array_equal(scan.coordinates, mesh.triangles)
    assert (scan.scale, read(content, f"a.{kind}", units="cm").scale) == (scale, 10)
    with pytest.raises(ReadError, match="cut short"):
        read(content[: len(content) * 7 // 8].rsplit(" ", 1)[0] if kind == "obj" else content[:-40], f"a.{kind}")


def test_3mf_in_inches(read, mesh):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(mesh.export(None, "3mf"))) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"millimeter", b"inch"))
    scan = read(saved.getvalue(), "a.3mf")
    assert np.array_equal(scan.coordinates * scan.scale, mesh.triangles * 25.4)


def test_obj_as_programs_write_it(read):
    content = (
        "# šav\r\nmtllib absent.mtl\r\no a\r\nv 0 0 0 1 0 0\r\nv 1,5 0 0 1 0 0\r\nv\t1,5 2 0 1 0 0\r\nv 0 2 1 1 0 0\r\n"
        "vt 0 0\r\nvn 0 0 1\r\nusemtl steel\r\nf 1/1/1 2/1/1 \\\r\n3/1/1\r\ng b\r\nf -4//1 -2//1 -1//1\r\n"
    )
    corners = np.array([[0, 0, 0], [1.5, 0, 0], [1.5, 2, 0], [0, 2, 1]])
    assert np.array_equal(read(content.encode("cp1250"), "a.obj").coordinates, corners[[[0, 1, 2], [0, 2, 3]]])


def test_obj_objects_that_count_back_from_their_own_vertices(read, points):
    content = "".join("v {} {} {}\n".format(*p) + "f -3 -2 -1\n" * (at % 3 == 2) for at, p in enumerate(points))
    assert np.array_equal(read(content, "a.obj").coordinates, points.reshape(-1, 3, 3))


@pytest.mark.parametrize("kind", ["obj", "off"])
def test_vertices_alone_are_a_cloud(read, points, kind):
    rows = [" ".join(map(str, point)) + "\n" for point in points]
    content = "v " + "v ".join(rows) if kind == "obj" else "OFF 60 0 0\n" + "".join(rows)
    assert np.array_equal(read(content, f"a.{kind}").coordinates, points)


def test_scene_parts_are_put_in_place(read, mesh):
    scene = trimesh.Scene([mesh])
    scene.add_geometry(mesh, transform=trimesh.transformations.translation_matrix([0, 0, 64]))
    for scan in (read_object(scene), read(scene.export(None, "glb"), "a.glb")):
        heights = np.sort(scan.coordinates[..., 2], axis=None)
        assert np.array_equal(heights, np.sort([mesh.triangles[..., 2], mesh.triangles[..., 2] + 64], axis=None))


def test_trimesh_objects(mesh, points):
    mesh.units = "inches"
    assert np.array_equal(read_object(mesh).coordinates, mesh.triangles)
    assert read_object(mesh).scale == 25.4
    assert np.array_equal(read_object(trimesh.PointCloud(points)).coordinates, points)
    assert np.array_equal(read_object(mesh.vertices).coordinates, points)


def test_open3d_objects(points, faces):
    try:
        import open3d
    except (ImportError, OSError) as error:
        pytest.skip(f"Open3D cannot be imported: {error}")
    vertices = open3d.utility.Vector3dVector(points)
    mesh = open3d.geometry.TriangleMesh(vertices, open3d.utility.Vector3iVector(faces))
    assert np.array_equal(read_object(mesh).coordinates, points[faces])
    assert np.array_equal(read_object(open3d.t.geometry.TriangleMesh.from_legacy(mesh)).coordinates, points[faces])
    assert np.array_equal(read_object(open3d.geometry.PointCloud(vertices)).coordinates, points)
    assert np.array_equal(read_object(vertices).coordinates, points)
    with pytest.raises(ReadError, match="no points"):
        read_object(open3d.geometry.PointCloud())


def test_arrays(points, faces):
    masked = np.ma.masked_greater(np.r_[points, [[0, 0, 999]]], 900)
    frame = pd.DataFrame({"Z": points[:, 2], "note": "a", "X": points[:, 0], "Y": points[:, 1]})
    records = np.rec.fromarrays(points.T[::-1], names="z,y,x")
    for source in (
        points.tolist(),
        points.astype(">f4"),
        points.reshape(6, 10, 3),
        np.c_[points, points],
        masked,
        frame,
        records,
    ):
        scan = read_object(source)
        assert scan.coordinates.dtype.isnative
        assert np.array_equal(scan.coordinates, points)
    assert read_object(points[faces]).kind == "mesh"
    assert read_object(points[:, :2]).kind == "profile"
    assert np.array_equal(read_object(points.T, pitch=2).coordinates[61], [2, 2, points[1, 1]])


@pytest.mark.parametrize(
    "source",
    [
        None,
        3,
        {},
        b"a.stl",
        [[1, 2], [3]],
        np.zeros(30),
        np.zeros((0, 3)),
        np.full((20, 3), np.nan),
        trimesh.Trimesh(),
        trimesh.Scene(),
    ],
    ids=lambda source: type(source).__name__,
)
def test_what_is_no_scan(source):
    with pytest.raises(ReadError):
        read_object(source)


def test_paths_that_are_no_scan(read, tmp_path):
    for path, message in ((tmp_path / "absent.stl", "cannot be opened"), (tmp_path, "a folder"), ("a\0.stl", "opened")):
        with pytest.raises(ReadError, match=message):
            read_object(path)
    with pytest.raises(ReadError, match="not a format"):
        read("1,2,3\n" * 30, "a.iges")


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr("weldscan.scan._read.MAX_LOADED_BYTES", 100)
    with pytest.raises(ReadError, match="exceeds the limit"):
        read("1 2 3\n" * 30, "a.xyz")


@pytest.mark.parametrize(
    "options",
    [
        {"units": "ft"},
        {"pitch": 0},
        {"pitch": "0,05"},
        {"pitch": "1,2,3"},
        {"crop": "0:1"},
        {"crop": "2:1,:,:"},
        {"crop": 5},
        {"crop": "nan:1,:,:"},
    ],
    ids=str,
)
def test_impossible_options(options):
    with pytest.raises(OptionError, match=f"--{next(iter(options))}"):
        ReadOptions(**options)


def test_a_glb_names_the_remedy_for_millimetres(read):
    data = trimesh.creation.box((100, 50, 10)).export(None, "glb")
    assert "declares metres" in read(data, "a.glb").notes[0] and "--units mm" in read(data, "a.glb").notes[0]
    assert read(data, "a.glb", units="mm").scale == 1
