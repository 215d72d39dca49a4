"""Any bytes give a well-formed scan or a ReadError. Set WELDSCAN_FUZZ to a number of examples for a longer run."""

import io
import os
import struct

import numpy as np
import pytest
import tifffile
import trimesh
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image
from pypcd4 import Encoding, PointCloud

from weldscan import ReadError
from weldscan.scan import SUFFIXES

EXAMPLES = os.environ.get("WELDSCAN_FUZZ")
FUZZ = settings(
    max_examples=int(EXAMPLES or 60),
    derandomize=not EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
MESH = trimesh.creation.icosahedron()
PIECES = [b"", b" ", b"\n", b"\r", b",", b";", b"\t", b'"', b"#", b"-", b".", b"0", b"e999", b"nan", b"\0", b"\xff\xfe"]
PIECES += [b"9" * 12, b"9" * 5000, b"x", b"list ", b"End\n", b"\xff" * 4, b"\xe2\x88\x92"]


def samples():
    files = {f"a.{kind}": MESH.export(None, kind) for kind in ("stl", "ply", "obj", "off", "glb", "3mf")}
    files |= {"b.stl": MESH.export(None, "stl_ascii"), "b.ply": MESH.export(None, "ply", encoding="ascii")}
    for encoding in (Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED):
        PointCloud.from_xyz_points(np.asarray(MESH.vertices)).save(saved := io.BytesIO(), encoding)
        files[f"{encoding.value}.pcd"] = saved.getvalue()
    rows = "".join("{:.2f};{:.2f};{:.2f}\n".format(*point) for point in MESH.vertices)
    heights = "".join(f"{row}.5" + f",{row % 2}.25,2" * 7 + "\n" for row in range(3))
    files |= {"a.csv": "x [mm];y [mm];z [mm]\n" + rows, "a.pts": "12\n" + rows.replace(";", " "), "b.csv": heights}
    files["c.csv"] = f"Info\nCSV Version\n2\nEnd\nPart\nY\\X,{','.join(map(str, range(14)))}\n{heights}End\n"
    blanks = heights.replace(",", " ")
    files["a.asc"] = "ncols 15\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 0.5\nNODATA_value -9999\n" + blanks
    pose = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
    files["a.ptx"] = 2 * f"3\n4\n{pose}{rows.replace(';', ' ')}"
    log = "".join(f"{line},{x / 2},{-32.768 if x == 5 else x % 3 / 50}\n" for line in range(3) for x in range(12))
    files |= {"series.csv": "ScanID,X,Z\n" + log, "series.txt": log}
    files["rows.csv"] = f"time,{','.join(str(x / 2) for x in range(14))}\n{heights.replace('.5,', ':00,')}"
    files["strips.ply"] = (
        b"ply\nformat binary_big_endian 1.0\nelement vertex 12\nproperty list uchar uchar views\nproperty float x\n"
        b"property float y\nproperty float z\nelement tristrips 1\nproperty list int int vertex_indices\nend_header\n"
        + b"".join(struct.pack(f">B{at % 3}x3f", at % 3, *point) for at, point in enumerate(MESH.vertices))
        + struct.pack(">26i", 25, *range(12), -1, *range(12))
    )
    counts = np.arange(1, 61, dtype=np.uint16).reshape(4, 15) ** 2
    for name, form in {"a.png": {"format": "png"}, "lzw.tif": {"format": "tiff", "compression": "tiff_lzw"}}.items():
        Image.fromarray(counts).save(saved := io.BytesIO(), **form)
        files[name] = saved.getvalue()
    for name, compression in {"a.tif": None, "zip.tif": "zlib"}.items():
        tifffile.imwrite(saved := io.BytesIO(), counts.astype("f4"), compression=compression)
        files[name] = saved.getvalue()
    return {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}


SAMPLES = samples()


def check(read, content, name):
    try:
        scan = read(content, name, pitch=0.1, height_scale=0.01)
    except ReadError as error:
        assert name in str(error)
        return
    assert len(scan.coordinates)
    assert scan.coordinates.dtype in (np.float32, np.float64)
    assert scan.coordinates.shape[1:] == ((3, 3) if scan.kind == "mesh" else (3,))
    assert scan.kind == "mesh" or np.isfinite(scan.coordinates).all()


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_are_sound(read, name):
    assert len(read(SAMPLES[name], name, pitch=0.1, height_scale=0.01).coordinates) >= 12


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
@FUZZ
@given(data=st.data())
def test_edited_files(read, name, data):
    content = SAMPLES[name]
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        removed = data.draw(st.sampled_from([0, 1, 1, 2, 4, 30, len(content)]))
        content = content[:at] + data.draw(st.sampled_from(PIECES) | st.binary(max_size=4)) + content[at + removed :]
    check(read, content, name)


@pytest.mark.slow
@FUZZ
@given(st.binary(max_size=400) | st.lists(st.sampled_from([*PIECES, b"1", b"2.5"])).map(b"".join))
def test_any_bytes(read, content):
    for suffix in sorted(SUFFIXES):
        check(read, content, f"a{suffix}")
