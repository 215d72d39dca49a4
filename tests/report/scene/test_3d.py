"""The PLY file, read back by trimesh, and the 3D view."""

import importlib.util
import io
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import trimesh
from matplotlib.image import imread
from scipy.spatial import KDTree

import weldscan
from weldscan.report import result_ply, show_result

needs_window = pytest.mark.skipif(
    not (importlib.util.find_spec("open3d") and shutil.which("xvfb-run")), reason="needs Open3D and xvfb-run"
)


def load_ply(result):
    mesh = trimesh.load(io.BytesIO(result_ply(result)), "ply", process=False)
    return mesh, mesh.metadata["_ply_raw"]["vertex"]["data"]["scalar_kt"], mesh.visual.vertex_colors[:, :3]


def run_view(*arguments, wrapper=(), **environment):
    command = [*wrapper, sys.executable, "-m", "weldscan", "view", *arguments]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=180)


def test_toe_lines_lie_on_the_toes_and_go_from_blue_to_red_with_kt(butt):
    mesh, kt, colours = load_ply(butt)
    for row in (np.nanargmin(butt.toes["kt"]), np.nanargmax(butt.toes["kt"])):
        toe = [butt.toes[f"toe_{axis}_mm"][row] for axis in "xyz"]
        assert mesh.vertices[kt == np.float32(butt.toes["kt"][row])].mean(axis=0) == pytest.approx(toe, abs=0.1)
    assert colours[np.nanargmin(kt)].argmax() == 2
    assert colours[np.nanargmax(kt)].argmax() == 0
    pin = mesh.vertices[(colours == (220, 0, 220)).all(axis=1)]
    assert np.linalg.norm(pin - [butt.critical[f"toe_{axis}_mm"] for axis in "xyz"], axis=1).min() < 0.05


@pytest.mark.parametrize("reverse", [False, True])
def test_the_surface_lies_on_the_scan_and_faces_the_air(butt_scan, reverse):
    mesh, _, colours = load_ply(weldscan.measure(butt_scan.scan, reverse=reverse))
    is_grey = (colours == colours[0]).all(axis=1)
    assert KDTree(butt_scan.scan[:, 0]).query(mesh.vertices[is_grey])[0].max() < 0.5
    assert (mesh.face_normals[is_grey[mesh.faces[:, 0]], 2] > 0).all()
    marks = mesh.submesh([~is_grey[mesh.faces[:, 0]]], append=True)
    assert marks.is_watertight
    assert marks.volume > 0


def test_a_hidden_toe_is_not_drawn(butt, with_status):
    row = np.nanargmin(butt.toes["kt"])
    mesh, kt, _ = load_ply(with_status(butt, [row], "gap"))
    assert np.isfinite(mesh.vertices).all()
    assert np.nanmin(kt) > butt.toes["kt"][row]


def test_no_display_is_a_clear_error(butt, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setitem(sys.modules, "open3d", object())
    with pytest.raises(weldscan.WeldscanError, match="xvfb-run"):
        weldscan.view(butt)


@pytest.mark.parametrize(
    ("failure", "remedy"),
    [
        ("ModuleNotFoundError('absent', name='open3d')", "pip install open3d"),
        ("ImportError('libusb-1.0.so.0: cannot open shared object file')", "apt install .*libusb-1.0-0"),
        ("OSError('libGL.so.1: cannot open shared object file')", "apt install .*libgl1"),
    ],
)
def test_a_missing_library_says_what_to_install(butt, monkeypatch, tmp_path, failure, remedy):
    (tmp_path / "open3d.py").write_text(f"raise {failure}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "open3d", raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    with pytest.raises(weldscan.WeldscanError, match=remedy):
        weldscan.view(butt)


@pytest.mark.slow
def test_bad_requests_are_refused_before_any_window(butt, tmp_path):
    with pytest.raises(weldscan.OptionError, match="already measured"):
        weldscan.view(butt, thickness=8)
    with pytest.raises(weldscan.OptionError, match=r"\.png"):
        weldscan.view(butt, screenshot=tmp_path / "scan.stl")
    with pytest.raises(weldscan.ReadError, match=r"summary\.json"):
        weldscan.view(tmp_path)
    refusal = run_view(tmp_path / "absent.stl")
    assert refusal.returncode == 2
    assert "absent.stl: no such file" in refusal.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["weld.png", "weld.jpg"])
def test_a_screenshot_replaces_only_an_earlier_screenshot(butt, monkeypatch, tmp_path, name):
    window = SimpleNamespace(show=lambda *_, **__: np.ones((200, 300, 3)))
    monkeypatch.setitem(sys.modules, "weldscan.report.scene._open3d_window", window)
    (tmp_path / name).write_bytes(b"a photograph")
    for _ in range(2):
        show_result(butt, None, tmp_path / name)
    assert [path.read_bytes() for path in tmp_path.glob("replaced-*/*")] == [b"a photograph"]
    assert imread(tmp_path / name).shape[:2] == (200, 300)


@needs_window
@pytest.mark.parametrize("source", ["results", "scan.stl"])
def test_a_screenshot_shows_the_weld_its_toe_lines_and_the_pin(butt, tmp_path, source):
    butt.save(tmp_path / "results", report=False)
    weldscan.synth(tmp_path / "scan.stl", length=20, spacing_along=0.3)
    done = run_view(tmp_path / source, "--screenshot", tmp_path / "weld.png", wrapper=("xvfb-run", "-a"))
    assert done.returncode == 0, done.stderr
    red, green, blue = imread(tmp_path / "weld.png")[50:-110, :, :3].T  # without caption and colour bar
    assert ((red < 0.97) & (np.abs(red - blue) < 0.08)).mean() > 0.1
    assert ((red > green + 0.3) & (blue > green + 0.3)).sum() > 100
    assert (blue > red + 0.3).sum() > 100
    assert (red > blue + 0.3).sum() > 100
