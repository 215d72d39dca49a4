import numpy as np
import pandas as pd
import pytest
import trimesh
from click.testing import CliRunner
from scipy.spatial import KDTree

import weldscan
from weldscan.cli.commands._synth import command
from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions

PRISM = {"width": 20, "height": 1.6, "radius": 1, "angle": 35, "plate_angle": 0, "aligned": True}


def toe_points(truth):
    return np.stack([truth[f"toe_{axis}_mm"] for axis in "xyz"], axis=1)


@pytest.mark.parametrize(
    "options",
    [
        {"length": 12},
        {"length": 12, "root_width": 8, "warp": 0.5, "spatter": 5},
        {"shape": "pipe", "diameter": 16, "thickness": 3},
        {"shape": "ring", "diameter": 12, "thickness": 3},
        {"shape": "cruciform", "length": 6},
        {"shape": "lap", "length": 6, "bend_radius": 50},
    ],
    ids=str,
)
def test_closed_specimens_are_watertight_and_face_the_air(options, monkeypatch):
    monkeypatch.setattr("weldscan.simulate.scanner._grid._BLOCK_POINTS", 2000)
    corners = weldscan.synth(closed=True, spacing=0.2, plate=4, **options).scan
    vertices, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    mesh = trimesh.Trimesh(vertices, faces.reshape(-1, 3), process=False)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert mesh.volume > 0


def test_plate_has_its_thickness_and_volume():
    corners = weldscan.synth(**PRISM | {"height": 0}, closed=True, thickness=8, length=10, noise=0, spacing=0.1).scan
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(50 * 8 * 10, rel=0.001)


@pytest.mark.parametrize("options", [{}, {"passes": 2, "undercut": 0.3}, {"length": 50, "run_out": 5}], ids=str)
def test_no_triangle_is_folded(options):
    corners = weldscan.synth(**{"length": 10} | options, aligned=True, noise=0, spacing=0.1).scan
    assert np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2].min() > 0


def test_spacing_and_noise():
    points = weldscan.synth(form="cloud", length=10, spacing=0.04, plate_spacing=0.2, noise=0.005, **PRISM).scan
    across = np.abs(points[:, 1])
    for low, high, spacing in ((9.5, 10.2, 0.04), (14, 24, 0.2)):
        count = np.count_nonzero((low < across) & (across < high))
        assert np.sqrt(2 * 10 * (high - low) / count) == pytest.approx(spacing, rel=0.05)
    assert points[across > 10, 2].std() == pytest.approx(0.005, rel=0.03)


def test_laser_lines():
    points = weldscan.synth(form="lines", length=6, spacing_along=0.75, aligned=True).scan
    assert np.unique(points[:, 0]) == pytest.approx(np.arange(9) * 0.75)
    assert np.median(np.abs(np.diff(points[:, 1]))) == pytest.approx(0.05, rel=0.05)


def test_dirt_is_where_the_truth_says():
    options = PRISM | {"form": "cloud", "noise": 0, "spacing": 0.08, "plate": 4}
    clean, holed = weldscan.synth(**options), weldscan.synth(holes=25, **options)
    tree, status = KDTree(holed.scan), holed.truth["status"]
    assert len(holed.scan) < len(clean.scan)
    distance = tree.query(toe_points(holed.truth))[0]
    assert distance[status == "ok"].max() < 0.15 < distance[status == "gap"].max()

    spattered = weldscan.synth(spatter=25, **options)
    moved = np.linalg.norm(spattered.scan - clean.scan, axis=1) > 0
    distance = KDTree(clean.scan[moved]).query(toe_points(spattered.truth))[0]
    assert distance[spattered.truth["status"] == "obstructed"].max() < 0.7
    assert np.count_nonzero((weldscan.synth(outliers=9, **options).scan != clean.scan).any(axis=1)) == 9


def test_bead_starts_and_ends_in_a_crater():
    simulation = weldscan.synth(form="cloud", length=80, run_out=10, noise=0, spacing=0.2, **PRISM)
    x, y, z = simulation.scan.T
    assert np.abs(z[(x < 10) | (x > 70)]).max() < 1e-9
    assert z[np.hypot(x - 58, y) < 1].max() < 0.7 < 1.55 < z[np.hypot(x - 40, y) < 1].min()
    assert simulation.truth["status"][[10, 30, 80, 116, 150]].tolist() == ["no_weld", "end", "ok", "end", "no_weld"]


def test_seed_fixes_the_weld_whatever_the_scanner():
    first, again, other = (weldscan.synth(length=3, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.scan, again.scan)
    assert not np.allclose(toe_points(first.truth), toe_points(other.truth))
    coarse = weldscan.synth(length=3, seed=1, form="cloud", spacing=0.2, noise=0.05)
    assert np.array_equal(toe_points(first.truth), toe_points(coarse.truth))


@pytest.mark.parametrize(
    ("name", "form"), [("a.stl", "mesh"), ("a.ply", "cloud"), ("a.csv", "lines"), ("a.txt", "profile")]
)
def test_command_writes_what_python_returns(tmp_path, name, form):
    done = CliRunner().invoke(command, [str(tmp_path / name), "--form", form, "--length", "2", "--radius", "0.4:1"])
    assert done.exit_code == 0, done.output
    assert {path.name for path in tmp_path.iterdir()} == {name, "a.truth.csv"}
    simulation, scan = weldscan.synth(form=form, length=2, radius=(0.4, 1)), read_scan(tmp_path / name, ReadOptions())
    assert np.allclose(scan.coordinates[..., : simulation.scan.shape[-1]], simulation.scan, rtol=0, atol=2e-5)
    assert np.allclose(toe_points(pd.read_csv(tmp_path / "a.truth.csv")), toe_points(simulation.truth), atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": 50}, "no room"),
        ({"shape": "fillet", "angle": (30, 60)}, "wholly above"),
        ({"shape": "fillet", "misalignment": 1}, "does not apply"),
        ({"shape": "lap", "width": 15}, "lap-full"),
        ({"shape": "pipe", "closed": True, "diameter": 18}, "reaches the axis"),
        ({"plate_angle": 90}, "--plate-angle"),
        ({"run_out": 10}, "--length"),
        ({"length": 100_000, "spacing": 0.01}, "limit"),
        ({"geometry": {"position_mm": [2, 1], "width_mm": [9, 9]}}, "rising"),
        ({"geometry": {"position_mm": [1, 2], "width_mm": [9, np.nan]}}, "every row"),
        ({"form": "cloud"}, ".xyz"),
        ({"seed": 1.5}, "whole number"),
        ({"raduis": 1}, "unknown option"),
    ],
    ids=str,
)
def test_what_cannot_be_built_leaves_earlier_files_alone(tmp_path, options, message):
    (tmp_path / "a.stl").write_text("earlier")
    with pytest.raises(weldscan.OptionError, match=message):
        weldscan.synth(tmp_path / "a.stl", **{"spacing": 0.3} | options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
