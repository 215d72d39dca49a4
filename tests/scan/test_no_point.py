"""Codes for a missing point are dropped whatever their value, and nothing else is."""

import numpy as np
import pytest

import weldscan
from weldscan.scan import ReadOptions, read_scan


def bead(noise=0.003, along=0.5, across=0.05, length=10):
    """(rows, columns, 3): a bead on a level plate at z = 0."""
    x, y = np.meshgrid(np.arange(0, length, along), np.arange(-15, 15, across), indexing="ij")
    z = 2 * np.cos(np.clip(y / 8, -1, 1) * np.pi / 2).round(12) ** 1.5
    return np.stack([x, y, z + np.random.default_rng(0).normal(0, noise, z.shape)], axis=-1)


def losses(grid, kind):
    scattered = np.random.default_rng(1).random(grid.shape[:2])
    y = grid[..., 1]
    return {"few": scattered < 0.002, "half": scattered < 0.5, "edges": abs(y) > 12, "most": abs(y) > 4}[kind].ravel()


def read(points):
    return read_scan(points, ReadOptions())


def same(scan, points):
    return np.array_equal(np.unique(scan.coordinates, axis=0), np.unique(points, axis=0))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["few", "half", "edges", "most"])
@pytest.mark.parametrize("codes", [[-32.768], [0], [99.99], [-52.4288, -52.4287, -52.4286], [-64.3914, 0]], ids=str)
@pytest.mark.parametrize("noise", [0, 0.003])
def test_codes_go_on_any_axis_and_in_any_order(kind, codes, noise):
    grid, rng = bead(noise), np.random.default_rng(len(kind))
    points, lost = grid.reshape(-1, 3) + np.array([0, 0, 5]), losses(grid, kind)
    points[lost, 2] = rng.choice(codes, lost.sum())
    axes = rng.permutation(3)
    scan = read(rng.permutation(points)[:, axes])
    assert same(scan, points[~lost][:, axes])
    assert f"{lost.sum():,} of {len(points):,} points have {'xyz'[axes.argmax()]} = " in scan.notes[0]


def test_a_code_of_zero_among_the_heights():
    grid = bead()
    points, lost = grid.reshape(-1, 3), np.random.default_rng(1).random(grid[..., 0].size) < 0.03
    points[lost, 2] = 0
    assert same(read(points), points[~lost])


@pytest.mark.parametrize("code", [0, -32.768])
def test_a_code_in_every_coordinate(code):
    grid = bead()
    points, lost = grid.reshape(-1, 3) + np.array([200, 0, 5]), losses(grid, "edges")
    points[lost] = code
    assert same(read(points), points[~lost])


@pytest.mark.parametrize("share", [0.01, 0.3])
def test_codes_in_a_cloud_with_no_grid(share):
    rng = np.random.default_rng(4)
    points = rng.permutation(bead(along=0.05).reshape(-1, 3))[:20_000] + rng.normal(0, [0.02, 0.02, 0], (20_000, 3))
    lost = rng.random(len(points)) < share
    points[lost, 2] = -32.768
    assert same(read(points), points[~lost])


def test_outliers_between_the_code_and_the_surface():
    grid = bead()
    points, lost = grid.reshape(-1, 3), losses(grid, "edges")
    points[::50, 2] = np.random.default_rng(2).uniform(-40, 40, len(points[::50]))
    points[lost, 2] = -32.768
    assert same(read(points), points[~lost])


def test_a_profile_with_codes_is_still_a_profile():
    line = bead()[0, :, 1:]
    line[::40, 1] = line[:30, 1] = -32.768
    scan = read(line)
    assert scan.kind == "profile" and np.array_equal(scan.coordinates[:, :2], line[line[:, 1] > -1])


@pytest.mark.slow
def test_a_large_scan_is_judged_by_strips():
    grid = bead(along=0.05, length=40)
    points, lost = grid.reshape(-1, 3), losses(grid, "edges") | losses(grid, "few")
    solid = np.r_[points, points * [1, 1, 0] - [0, 0, 10]]
    assert len(read(solid).coordinates) == len(solid)
    points[lost, 2] = -3
    assert np.array_equal(read(points).coordinates, points[~lost])


def real_surfaces():
    exact, noisy, rng = bead(0).reshape(-1, 3), bead().reshape(-1, 3), np.random.default_rng(3)
    scattered = rng.permutation(bead(along=0.05).reshape(-1, 3))[:9000]
    up = np.arange(0, 10, 0.6)
    fillet = np.r_[np.c_[up * 0, up + 6], np.c_[up[1:10], 6 - up[1:10]], np.c_[up + 6, up * 0]]
    return {
        "plate with no noise": exact,
        "exact underside": np.r_[noisy, noisy * [1, 1, 0] - [0, 0, 10]],
        "exact underside at random places": np.r_[scattered, rng.uniform([0, -15, -10], [9.5, 15, -10], (9000, 3))],
        "rounded heights": noisy.round(1),
        "lines far apart": bead(along=3).reshape(-1, 3),
        "a last line on its own": np.r_[noisy, noisy[:600] + np.array([20, 0, 0.7])],
        "every point three times": np.tile(np.r_[noisy, [[1, 1, 30]]], (3, 1)),
        "coarse fillet": fillet,
        "coarse fillet drawn out": np.concatenate([np.c_[fillet, np.full(len(fillet), y)] for y in range(20)]),
    }


@pytest.mark.parametrize("name", real_surfaces())
def test_real_surfaces_stay(name):
    points = real_surfaces()[name]
    scan = read(points)
    assert (len(scan.coordinates), scan.notes) == (len(points), ())


@pytest.mark.slow
@pytest.mark.parametrize("shape", [{"shape": "fillet"}, {"root_width": 6, "root_height": 1, "plate_angle": 0}], ids=str)
def test_the_exact_faces_and_edges_of_a_simulated_part_stay(tmp_path, shape):
    path = weldscan.synth(tmp_path / "a.ply", form="cloud", noise=0, length=8, aligned=True, **shape).scan
    assert read(path).notes == ()


@pytest.mark.slow
def test_a_code_is_no_underside():
    grid = bead()
    points, lost = grid.reshape(-1, 3), losses(grid, "edges") | losses(grid, "few")
    points[lost, 2] = -32.768
    result = weldscan.measure(points)
    assert np.isnan(result.toes["thickness_mm"]).all() and "z = -32.768" in " ".join(result.summary["notes"])
    assert np.nanmedian(result.toes["height_mm"]) == pytest.approx(2, abs=0.03)


def meshed(grid):
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3).astype(np.float32)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["few", "half", "edges"])
@pytest.mark.parametrize("code", [-32.768, 0, -99999.9999])
def test_a_meshed_height_map_loses_the_triangles_at_its_codes(kind, code):
    grid = bead(along=0.1) + np.array([0, 0, 5])
    grid[losses(grid, kind).reshape(grid.shape[:2]), 2] = code
    scan, triangles = read(meshed(grid)), meshed(grid)
    assert np.array_equal(scan.coordinates, triangles[(triangles[..., 2] > 1).all(axis=1)])
    assert "code for a missing point" in scan.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["butt", "fillet", "tee", "lap", "lap-full"])
@pytest.mark.parametrize("closed", [False, True])
def test_a_level_mesh_with_no_noise_keeps_its_plates(shape, closed):
    triangles = weldscan.synth(shape=shape, closed=closed, aligned=True, noise=0, length=4, spacing=0.2).scan
    assert len(read(triangles).coordinates) == len(triangles)
