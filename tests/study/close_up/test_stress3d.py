"""The plane solution and CalculiX are the independent answers."""

import json
import os
import shutil
import subprocess
import sys

import analytic
import numpy as np
import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group

pytestmark = pytest.mark.slow


def nicked(length=6.0, along=0.05):
    """A pit 0.25 mm deep and about 1.5 mm long at the toe at greater y, midway."""
    points = analytic.grid(length=length, along=along, noise=0.002)
    x, y = points[..., 0] - length / 2, points[..., 1] - 8.2
    points[..., 2] -= 0.25 * np.exp(-((x / 0.7) ** 2) - (y / 0.5) ** 2)
    return analytic.triangles(points)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solid")
    scan = analytic.write_stl(folder / "<b>nick.stl", nicked())
    done = CliRunner().invoke(_group, ["stress3d", str(scan), "--thickness", "10", "--out", str(folder), "--quiet"])
    assert done.exit_code == 0, done.output
    return folder, json.loads((folder / "stress3d.json").read_bytes()), done.stdout


@pytest.mark.parametrize(
    "shape",
    [
        {"shape": "butt", "width": 14, "height": 1.8, "angle": 35, "form": "cloud", "misalignment": 0.4},
        {"shape": "fillet", "width": 10, "angle": 60},
    ],
    ids=["butt", "fillet"],
)
def test_a_weld_that_does_not_change_gives_the_plane_value(shape):
    scan = weldscan.synth(length=5, radius=0.8, noise=0.001, plate_spacing=0.1, seed=3, **shape).scan
    summary = weldscan.stress3d(scan, thickness=10).summary
    assert summary["kf"] == pytest.approx(summary["kf_2d"], rel=0.015)
    for figures in summary["places"][0]["loads"].values():
        assert figures["kt"] == pytest.approx(figures["kt_2d"], rel=0.05)


def test_a_short_nick_is_milder_than_its_section(solved):
    _, summary, printed = solved
    place = summary["places"][0]
    plain = weldscan.measure(analytic.triangles(analytic.grid()), thickness=10).summary["highest_kf"]["kf"]
    assert 1.03 * plain < summary["kf"] < 0.92 * summary["kf_2d"]
    assert summary["kf_mesh_error"] < 0.04 * summary["kf"]
    assert place["peak_position_mm"] == pytest.approx(3, abs=0.7)
    np.testing.assert_allclose(place["peak_mm"], [place["peak_position_mm"], 8.15, -0.3], atol=0.25)
    assert printed.startswith(f"Kf {summary['kf']:.2f} in 3D")


def test_the_page_paints_the_stress_and_keeps_names_as_text(solved, browser):
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto((solved[0] / "stress3d.html").as_uri())
    assert page.inner_text("h1") == "<b>nick.stl"
    assert page.locator("figure.scene canvas").count() >= 1
    assert errors == []


def test_the_vtu_holds_the_nominal_stress_far_from_the_weld(solved):
    import meshio

    mesh = meshio.read(solved[0] / "place-1.vtu")
    far = mesh.points[:, 0] < mesh.points[:, 0].min() + 5
    np.testing.assert_allclose(mesh.point_data["stress_tension"][far], [[1, 0, 0, 0, 0, 0]] * far.sum(), atol=0.02)
    np.testing.assert_allclose(mesh.point_data["stress_bending"][far, 0], mesh.points[far, 1] / 5, atol=0.02)


def test_calculix_runs_the_export_unchanged_and_agrees(solved, tmp_path, monkeypatch):
    if not shutil.which("ccx"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("ccx is not on PATH; install calculix-ccx")
    folder, summary, _ = solved
    monkeypatch.setitem(sys.modules, "ngsolve", None)
    weldscan.export(folder / "<b>nick.stl", tmp_path / "weld.inp", thickness=10)
    deck = (tmp_path / "weld.inp").read_text()
    assert deck == (folder / "place-1.inp").read_text()
    subprocess.run(["ccx", "weld"], cwd=tmp_path, check=True, capture_output=True)
    toe = {int(node) for node in deck.split("NSET=TOE")[1].split("*")[0].replace(",", " ").split()}
    lines = (tmp_path / "weld.frd").read_text().split(" -4  STRESS")[1].split("\n -3")[0].splitlines()
    rows = [line for line in lines if line.startswith(" -1") and int(line[3:13]) in toe]
    parts = np.array([[float(line[13 + 12 * part : 25 + 12 * part]) for part in range(6)] for line in rows])
    peak = np.linalg.eigvalsh(parts[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()
    assert peak / 100 == pytest.approx(summary["kt"], rel=0.03)


def test_an_outline_is_the_true_section_and_replaces_no_file(mesh, tmp_path):
    (path := tmp_path / "section.dxf").write_text("mine")
    for _ in range(2):
        weldscan.export(mesh, path, thickness=10, at=4)
    assert [kept.read_text() for kept in tmp_path.glob("replaced-*/*")] == ["mine"]
    lines = path.read_text().split("VERTEX", 1)[1].split()
    x, z = (
        [float(value) for code, value in zip(lines[::2], lines[1::2], strict=True) if code == c] for c in ("10", "20")
    )
    true = weldscan.measure(mesh).section(4).to_scan(np.c_[x, z])
    np.testing.assert_allclose(true[:, 2], analytic.profile(true[:, 1], radius=1.0), atol=0.015)
    assert np.ptp(true[:, 1]) > 20


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--thickness"),
        ({"thickness": 10, "at": 50}, "between 1 and 7 mm"),
        ({"thickness": 10, "seam": 2}, "--seam 2 is not in this scan"),
        ({"thickness": 10, "at": 2, "worst": 2}, "not both"),
        ({"worst": 1.5}, "whole number"),
    ],
)
def test_what_cannot_be_solved_is_named(mesh, options, message):
    with pytest.raises(weldscan.OptionError, match=message):
        weldscan.stress3d(mesh, **options)


def test_a_profile_is_refused_and_a_missing_extra_named(monkeypatch):
    profile = analytic.grid()[0, :, 1:]
    with pytest.raises(weldscan.OptionError, match="third dimension"):
        weldscan.stress3d(profile, thickness=10)
    monkeypatch.setitem(sys.modules, "ngsolve", None)
    with pytest.raises(weldscan.WeldscanError, match="pip install ngsolve"):
        weldscan.stress3d(profile, thickness=10)
