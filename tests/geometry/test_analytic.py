"""Measurements of a weld whose geometry is known in closed form."""

import analytic
import numpy as np
import pytest
from numpy.testing import assert_allclose

import weldscan


@pytest.mark.parametrize(("radius", "angle", "width"), [(1.0, 35.0, 16.0), (0.4, 55.0, 8.0), (4.0, 15.0, 24.0)])
def test_exact_grid_cut_through_its_vertices(radius, angle, width):
    points = analytic.grid(length=4, spacing=0.02, along=0.25, radius=radius, angle=angle, width=width)
    toes = weldscan.measure(analytic.triangles(points)).toes
    assert toes["position_mm"].tolist() == [1, 1, 2, 2, 3, 3]
    assert set(toes["status"]) == {"ok"}
    assert_allclose(toes["toe_radius_mm"], radius, rtol=0.003)
    assert_allclose(toes["flank_angle_deg"], angle, atol=0.05)
    assert_allclose(toes["width_mm"], width, atol=0.005)
    assert_allclose(toes["height_mm"], analytic.height(angle, width), atol=0.003)
    assert_allclose(toes["toe_radius_3pt_mm"], radius, rtol=0.06)
    assert_allclose([toes["plate_angle_deg"], toes["misalignment_mm"], toes["undercut_mm"]], 0, atol=0.002)
    turn = np.radians(angle)
    assert_allclose(np.abs(toes["inflection_y_mm"]), width / 2 - radius * np.sin(turn), atol=0.005)
    assert_allclose(toes["inflection_z_mm"], radius * (1 - np.cos(turn)), atol=0.003)


def test_position_and_sides(result):
    toes = result.toes
    assert_allclose(toes["toe_x_mm"], toes["position_mm"], atol=0.05)
    assert (toes["toe_y_mm"][toes["side"] == "left"] > 0).all()  # looking along +x from +z
    assert_allclose(toes["toe_radius_mm"], 0.6 + 0.1 * toes["position_mm"], rtol=0.06)


def test_reverse_counts_from_the_other_end_and_swaps_sides(mesh):
    toes = weldscan.measure(mesh, reverse=True).toes
    assert_allclose(toes["toe_x_mm"], 8 - toes["position_mm"], atol=0.05)
    assert (toes["toe_y_mm"][toes["side"] == "left"] < 0).all()


def test_axis_fixes_the_direction(mesh):
    toes = weldscan.measure(mesh, axis="x").toes
    assert_allclose(toes["toe_x_mm"], toes["position_mm"], atol=1e-6)


def test_three_point_method_fills_radius_and_angle():
    y = np.arange(-16, 16, 0.01)
    toes = weldscan.measure(np.c_[y, analytic.profile(y)], radius_method="three-point").toes
    assert (toes["toe_radius_mm"] == toes["toe_radius_3pt_mm"]).all()
    assert_allclose(toes["toe_radius_mm"], 1, rtol=0.005)
    assert_allclose(toes["flank_angle_deg"], 35, atol=4)  # a chord's slope, within half a step of the inflection


def test_a_sharp_spot_one_millimetre_long_is_not_smoothed_away():
    points = analytic.grid(along=0.05, noise=0.002, radius=lambda x: 0.7 - 0.37 * np.exp(-(((x - 4) / 0.6) ** 2)))
    critical = weldscan.measure(analytic.triangles(points), thickness=10).critical
    assert critical["position_mm"] == 4
    assert critical["toe_radius_mm"] == pytest.approx(0.33, rel=0.12)


def test_the_sharpest_part_of_a_compound_toe_is_found():
    s = np.arange(0, 16, 0.01)
    turn = np.interp(s, [8, 8.8, 8.95, 16], [0, 0.2, 0.7, 0])  # radius 4, then 0.3, then the cap
    half = np.cumsum(np.c_[np.cos(turn), np.sin(turn)], axis=0) * 0.01
    half[:, 0] -= half[-1, 0] + 0.005
    curve = np.r_[half, half[::-1] * [-1, 1]] + np.random.default_rng(0).normal(0, 0.0005, (2 * len(s), 2))
    toes = weldscan.measure(curve).toes
    assert_allclose(toes["toe_radius_mm"], 0.3, rtol=0.15)
    assert_allclose(toes["flank_angle_deg"], np.degrees(0.7), atol=1)


def test_uncertainty_is_neither_too_small_nor_padded():
    toes = weldscan.measure(analytic.triangles(analytic.grid(length=50, noise=0.005))).toes
    for name, true in (("toe_radius_{}mm", 1.0), ("flank_angle_{}deg", 35.0)):
        scores = np.abs(toes[name.format("")] - true) / toes[name.format("u_")]
        assert np.mean(scores < 2) > 0.88
        assert np.median(scores) > 0.3


@pytest.mark.parametrize(("spacing", "noise"), [(0.2, 0.002), (0.05, 0.03)])
def test_a_toe_the_scan_cannot_show_is_a_bound(spacing, noise):
    points = analytic.grid(length=20, spacing=spacing, along=0.25, noise=noise, radius=0.25)
    result = weldscan.measure(analytic.triangles(points), thickness=10)
    toes = result.toes
    assert np.mean(toes["status"] == "unresolved") > 0.94
    assert np.mean(toes["toe_radius_mm"] > 0.25) > 0.9
    assert np.median(toes["width_mm"]) == pytest.approx(16, abs=0.3)
    assert np.median(toes["height_mm"]) == pytest.approx(analytic.height(), abs=0.04)
    assert result.critical["is_bound"]
    assert result.summary["scan"]["needed_spacing_mm"] < spacing
    assert any("upper bound" in note for note in result.summary["notes"])


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_profile_with_one_toe(side):
    y = np.arange(-16, 1, 0.02) * (1 if side == "left" else -1)
    toes = weldscan.measure(np.c_[y, analytic.profile(y)], thickness=10).toes
    assert toes["side"].tolist() == [side]
    assert toes["toe_radius_mm"][0] == pytest.approx(1, rel=0.005)
    assert np.isnan([toes["width_mm"], toes["height_mm"], toes["kt"]]).all()


def test_a_hole_over_a_toe_is_a_gap_and_is_reported(mesh):
    distance = np.hypot(mesh[..., 0] - 4, mesh[..., 1] - 7.8).min(axis=1)
    result = weldscan.measure(mesh[distance > 0.6], thickness=10)
    toes = result.toes
    hidden = (toes["position_mm"] == 4) & (toes["side"] == "left")
    assert toes["status"][hidden] == "gap"
    assert np.isnan(toes["toe_radius_mm"][hidden]).all()
    assert set(toes["status"][~hidden]) == {"ok"}
    assert "in a gap of the scan (at 4 mm)" in result.summary["notes"][0]


@pytest.mark.parametrize(("y", "status"), [(8.55, "obstructed"), (10.5, "ok")])
def test_spatter_neither_passes_for_a_toe_nor_moves_the_plate(y, status):
    points = analytic.grid(noise=0.002)
    points[..., 2] += np.sqrt(np.clip(0.36 - (points[..., 0] - 4) ** 2 - (points[..., 1] - y) ** 2, 0, None))
    toes = weldscan.measure(analytic.triangles(points)).toes
    assert toes["status"][(toes["position_mm"] == 4) & (toes["side"] == "left")] == status
    assert np.nanmax(np.abs(toes["width_mm"] - 16)) < 0.1
    assert np.nanmax(toes["plate_angle_deg"]) < 0.1


def test_a_weld_off_the_middle_of_a_wide_patch():
    x, y = np.meshgrid(np.arange(0, 6.01, 0.2), np.r_[-13:12:0.05, 12:90:0.5], indexing="ij")
    toes = weldscan.measure(analytic.triangles(np.stack([x, y, analytic.profile(y)], axis=-1))).toes
    assert_allclose(np.abs(toes["toe_y_mm"]), 8, atol=0.01)


def test_ripples_along_the_cap_do_not_add_to_the_height_in_a_cloud():
    rng = np.random.default_rng(0)
    x, y = rng.uniform((0, -16), (12, 16), (60_000, 2)).T
    x, y = np.array([x, y])[:, (np.abs(y) > 6) | (rng.random(len(y)) < 0.1)]  # thinned where it is flat
    ripple = 0.05 * np.cos(np.pi * y / 16).clip(0) ** 4 * (np.abs(y) < 8) * np.sin(np.pi * x)
    cloud = np.c_[x, y, analytic.profile(y) + ripple + rng.normal(0, 0.002, len(x))]
    toes = weldscan.measure(cloud, air=(0, 0, 1)).toes
    errors = toes["height_mm"] - analytic.height() - 0.05 * np.sin(np.pi * toes["toe_x_mm"])
    assert abs(np.nanmean(errors)) < 0.008
