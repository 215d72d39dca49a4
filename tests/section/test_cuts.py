"""Sections, against the closed-form surfaces that they were cut from."""

import analytic
import numpy as np
import parts
import pytest
from numpy.testing import assert_allclose

from weldscan._settings import Settings
from weldscan.scan import read_scan
from weldscan.seam import find_seams
from weldscan.section import band_of, cut_seams
from weldscan.section._point_order import order_sections


def cut_of(scan, **options):
    settings = Settings.parse(options)
    (cut,) = cut_seams(find_seams(read_scan(scan, settings), settings), settings).cuts
    return cut


def curves_of(cut):
    return [cut.curves[start : start + count] for start, count in zip(cut.offsets[::2], cut.counts[:, 0], strict=False)]


@pytest.mark.parametrize("is_mesh", [True, False])
def test_curves_lie_on_the_surface_in_order(is_mesh):
    grid = analytic.grid()
    cut = cut_of(analytic.triangles(grid) if is_mesh else grid.reshape(-1, 3), step=2)
    assert_allclose(cut.placements["origin"][:, 0], [2, 4, 6], atol=0.01)
    for placement, curve in zip(cut.placements, curves_of(cut), strict=True):
        points = placement["origin"] + curve @ [placement["across"], placement["up"]]
        assert_allclose(points[:, 2], analytic.profile(points[:, 1]), atol=0.002)
        assert 0 <= np.diff(curve[:, 0]).min() <= np.diff(curve[:, 0]).max() < 0.06  # no column of the grid is lost


def test_each_vertex_near_a_toe_is_kept_once():
    grid = analytic.grid(noise=0.001)
    cut = cut_of(analytic.triangles(grid), bands="4:4")
    kept = cut.points[cut.offsets[1] :][: cut.counts[0, 1]]
    placement = cut.placements[0]
    true = (grid.reshape(-1, 3) - placement["origin"]) @ np.c_[
        placement["across"], placement["up"], placement["tangent"]
    ]
    assert (
        (np.abs(kept[:, [0, 2]] - [8, 0]) < [1.02, 0.2]).all(1).sum()
        == (np.abs(true[:, [0, 2]] - [8, 0]) < [1.02, 0.2]).all(1).sum()
        > 100
    )


def test_a_tube_s_wall_comes_out_flat():
    x, y, z = np.moveaxis(analytic.grid(), -1, 0)
    wall = (20 + z) * np.exp(1j * y / 20)
    for curve in curves_of(cut_of(analytic.triangles(np.stack([x, wall.imag, wall.real], axis=-1)), step=3)):
        assert_allclose(curve[:, 1], analytic.profile(curve[:, 0]), atol=0.08)


@pytest.mark.slow
def test_sections_fan_round_a_stiffener_and_keep_to_their_own_side():
    cut = cut_of(parts.scanned("fillet round a stiffener", 0, noise=0.002).scan)
    turns = np.arccos(
        (cut.placements["tangent"] * np.roll(cut.placements["tangent"], 1, axis=0)).sum(axis=1).clip(-1, 1)
    )
    assert_allclose(turns.sum(), 2 * np.pi, rtol=0.05)
    assert max(np.linalg.norm(np.diff(curve, axis=0), axis=1).max() for curve in curves_of(cut)) < 0.5


def test_an_overlap_is_put_in_order_and_a_stray_point_left_out():
    along = np.linspace(-3, 3, 300)
    curve = np.c_[along - 1.6 * np.tanh(2 * along) * np.exp(-(along**2) / 4), np.tanh(along), 0 * along]
    points = np.random.default_rng(0).permutation(np.r_[curve, [[2, 3, 0]]]).astype(np.float32)
    ordered, counts = np.empty((301, 2), np.float32), np.empty((1, 2), np.int64)
    order_sections(points, np.array([0, 301, 301]), True, 0.0, 0, 1, ordered, counts)
    assert_allclose(ordered[: counts[0, 0]], curve[:, :2], atol=1e-6)


def test_bands_include_their_ends():
    assert band_of(np.array([1, 2, 0.1 * 30, 3.5, 7]), ((2, 3), (7, 9))).tolist() == [-1, 0, 0, -1, 1]
