"""What must not change a result."""

import analytic
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import weldscan
from weldscan._compiled.threads import limit_threads

MEASURED = ("toe_x_mm", "toe_y_mm", "toe_radius_mm", "flank_angle_deg", "height_mm", "width_mm", "kt")


@pytest.mark.parametrize("seed", range(3))
def test_order_and_winding_of_triangles(mesh, result, seed):
    rng = np.random.default_rng(seed)
    corners = rng.permuted(np.tile([0, 1, 2], (len(mesh), 1)), axis=1)
    shuffled = np.take_along_axis(rng.permutation(mesh), corners[..., None], axis=1)
    toes = weldscan.measure(shuffled, thickness=10).toes
    for name in MEASURED:
        assert_allclose(toes[name], result.toes[name], atol=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_pose(mesh, result, seed):
    rng = np.random.default_rng(seed)
    turn, shift = Rotation.from_quat(rng.normal(size=4)).as_matrix(), rng.uniform(-1e4, 1e4, 3)
    along = turn[:, 0]
    is_backwards = along[np.abs(along).argmax()] < 0
    toes = weldscan.measure(mesh @ turn.T + shift, thickness=10, reverse=is_backwards).toes
    places = (np.c_[toes["toe_x_mm"], toes["toe_y_mm"], toes["toe_z_mm"]] - shift) @ turn
    assert_allclose(places[:, 0], result.toes["toe_x_mm"], atol=0.1)
    assert_allclose(places[:, 1], result.toes["toe_y_mm"], atol=0.02)
    assert_allclose(toes["kt"], result.toes["kt"], rtol=0.01)


@pytest.mark.parametrize("scale", [0.4, 2.5])
def test_scale(mesh, result, scale):
    toes = weldscan.measure(mesh * scale, thickness=10 * scale, step=scale).toes
    assert_allclose(toes["toe_radius_mm"] / scale, result.toes["toe_radius_mm"], rtol=0.06)
    assert_allclose(toes["width_mm"] / scale, result.toes["width_mm"], atol=0.03)
    assert_allclose(toes["kt"], result.toes["kt"], rtol=0.015)


def test_units(mesh, result):
    assert_allclose(weldscan.measure(mesh / 25.4, thickness=10, units="in").toes["kt"], result.toes["kt"], rtol=0.002)


@pytest.mark.slow
def test_number_of_threads():
    scan = weldscan.synth(length=90, seed=4).scan
    tables = []
    try:
        for threads in (1, 3):
            limit_threads(threads)
            tables.append(weldscan.measure(scan, thickness=10).toes)
    finally:
        limit_threads(None)
    for name, column in tables[0].items():
        assert_array_equal(tables[1][name], column)


def test_order_repeats_and_outliers_of_a_cloud():
    rng = np.random.default_rng(0)
    points = analytic.grid(noise=0.002).reshape(-1, 3)
    clean = weldscan.measure(points, thickness=10).toes
    strays = np.r_[points[::400] + rng.normal(0, 1, points[::400].shape), rng.normal(0, 1e5, (20, 3))]
    messy = weldscan.measure(rng.permutation(np.r_[points, points[::3], strays]), thickness=10).toes
    assert_array_equal(messy["position_mm"], clean["position_mm"])
    assert_allclose(messy["kt"], clean["kt"], rtol=0.015)
    assert_allclose(messy["height_mm"], clean["height_mm"], atol=0.01)


def test_broken_triangles_are_counted_and_change_nothing(mesh, result):
    broken = np.array([mesh[0] * [[1], [1], [np.nan]], mesh[0][[0, 0, 1]], mesh[1] + [[np.inf], [0], [0]]])
    again = weldscan.measure(np.r_[mesh, broken], thickness=10)
    assert again.summary["scan"]["dropped"] == 3
    assert_allclose(again.toes["kt"], result.toes["kt"], atol=1e-6)


def test_single_precision_far_from_the_origin_is_warned_of(mesh):
    notes = weldscan.measure((mesh + 40_000).astype(np.float32)).summary["notes"]
    assert any("move the scan to the origin" in note for note in notes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_points_give_a_result_or_our_error(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(0, 1, (3 * rng.integers(8, 3000), 3)) * 10 ** rng.uniform(-2, 2, 3)
    points = points.cumsum(axis=0) / 30 if seed % 2 else points
    for scan in (points, points[:, :2], points[:90].reshape(-1, 3, 3)):
        try:
            statuses = weldscan.measure(scan).toes["status"]
        except weldscan.WeldscanError as error:
            assert "array" in str(error)
        else:
            assert len(statuses)
