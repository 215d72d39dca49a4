"""Scans that hold more than one clean weld, or that were made awkwardly."""

import analytic
import numpy as np
import pytest
from numpy.testing import assert_allclose

import weldscan


def surface(height, along, across, noise=0.002):
    x, y = np.meshgrid(along, across, indexing="ij")
    return np.stack([x, y, height(x, y) + np.random.default_rng(0).normal(0, noise, x.shape)], axis=-1)


@pytest.mark.parametrize("thickness", [2, 6])
def test_a_specimen_on_a_table_is_not_the_bead(thickness):
    def height(_, y):
        return np.where(np.abs(y) < 22, analytic.profile(y), -thickness)

    toes = weldscan.measure(analytic.triangles(surface(height, np.arange(0, 10, 0.2), np.arange(-45, 45, 0.08)))).toes
    assert_allclose(toes["width_mm"], 16, atol=0.1)


def test_a_small_weld_beside_a_large_one():
    def height(_, y):
        return analytic.profile(y) + analytic.profile(y - 25, radius=0.5, angle=30, width=3.5)

    result = weldscan.measure(analytic.triangles(surface(height, np.arange(0, 12, 0.15), np.arange(-18, 36, 0.05))))
    assert_allclose(result.toes["width_mm"], np.where(result.toes["seam"] == 1, 16, 3.5), atol=0.1)
    assert len(result.summary["seams"]) == 2


@pytest.mark.parametrize(("slant", "pitch"), [(5, 1.0), (30, 1.0), (45, 0.5), (90, 0.3)])
def test_laser_lines_at_a_slant_give_no_wrong_radius(slant, pitch):
    turn = np.radians(slant)
    line, place = np.meshgrid(np.arange(-30, 30, pitch), np.arange(-30, 30, 0.04))
    x, y = line * np.cos(turn) + place * np.sin(turn), place * np.cos(turn) - line * np.sin(turn)
    points = np.stack([x, y, analytic.profile(y) + np.random.default_rng(0).normal(0, 0.002, y.shape)], axis=-1)
    toes = weldscan.measure(points[(np.abs(x) < 10) & (np.abs(y) < 17)]).toes
    assert np.mean(np.abs(toes["width_mm"] - 16) < 0.5) > 0.8
    assert_allclose(toes["toe_radius_mm"][toes["status"] == "ok"], 1, rtol=0.25)
    assert slant == 90 or np.mean(toes["status"] == "ok") > 0.8


def test_long_triangles_with_no_corner_near_the_section():
    toes = weldscan.measure(analytic.triangles(analytic.grid(length=20, along=5))).toes
    assert len(toes["status"]) == 38
    assert_allclose(toes["toe_radius_mm"], 1, rtol=0.05)


def test_a_bend_is_flagged_as_too_even_for_a_weld():
    def height(_, y):
        return np.where(np.abs(y) > 3.5, np.abs(y), 7 - np.sqrt(np.clip(24.5 - y**2, 0, None)))

    result = weldscan.measure(analytic.triangles(surface(height, np.arange(0, 15, 0.15), np.arange(-14, 14, 0.05))))
    assert "machined, rolled or bent" in result.summary["seams"][0]["doubts"][0]


def test_the_base_of_a_tee_carries_the_load_on_both_sides():
    toes = weldscan.measure(
        weldscan.synth(shape="tee", length=8, spacing_along=0.12, aligned=True).scan, thickness=10
    ).toes
    is_on_base = toes["toe_z_mm"] < toes["toe_z_mm"].mean()
    assert toes["kt"][is_on_base].min() > 1.5 > 1 > toes["kt"][~is_on_base].max()


def test_the_break_in_an_intermittent_fillet_is_no_weld():
    def height(x, y):
        size = np.clip((np.abs(x - 25) - 6) / 2, 0, 1)
        return np.maximum(np.abs(y), size * (5.5 - 0.03 * y**2))

    result = weldscan.measure(analytic.triangles(surface(height, np.arange(0, 50, 0.25), np.arange(-14, 14, 0.06))))
    assert len(result.summary["seams"]) == 1
    assert set(result.toes["status"][np.abs(result.toes["position_mm"] - 25) < 6]) == {"no_weld"}
