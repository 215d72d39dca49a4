import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import weldscan
from weldscan._compiled.threads import limit_threads

pytestmark = pytest.mark.slow

PLANTED = [("pore", 6.4, -2, 0.6), ("spatter", 9.5, 12, 0.8), ("pore", 13.5, 3, 1.5), ("spatter", 18.6, -11, 1.4)]
EVEN = {"spacing": 0.12, "plate_spacing": 0.12, "plate": 8}


def rough_weld(spacing=0.08):
    """A grid on a rippled two-pass bead, 14 mm wide, with wavy toes and undercut along one."""
    x, y = np.meshgrid(np.arange(0, 24, spacing), np.arange(-20, 20, spacing), indexing="ij")
    inward = 7 - np.abs(y) + 0.2 * np.sin(x / 1.3)
    bead = np.tanh(0.07 * np.logaddexp(0, inward / 0.2))
    valley = 0.4 * np.exp(-(((y - 0.3 * np.sin(x / 2)) / 0.6) ** 2))
    ripples = 0.08 * bead**2 * np.sin(4 * x + y**2 / 5)
    undercut = (0.25 + 0.1 * np.sin(x)) * np.exp(-((inward / 0.6) ** 2)) * (y > 0)
    noise = np.random.default_rng(0).normal(0, 0.005, x.shape)
    return np.stack([x, y, 2 * bead - valley + ripples - undercut + noise], axis=-1)


def with_balls(grid, balls):
    for kind, x, y, diameter in balls:
        ball = np.sqrt(np.maximum(diameter**2 / 4 - (grid[..., 0] - x) ** 2 - (grid[..., 1] - y) ** 2, 0))
        grid[..., 2] += ball if kind == "spatter" else -ball
    return grid


def meshed(grid):
    a, b, c, d = (part.reshape(-1, 3) for part in (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]))
    return np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])


def places(flaws):
    return np.stack([flaws[f"{axis}_mm"] for axis in "xyz"], axis=1)


def measured(scan, **options):
    return weldscan.measure(scan, **{"step": 3} | options)


@pytest.mark.parametrize("as_scan", [meshed, lambda grid: grid.reshape(-1, 3)], ids=["mesh", "cloud"])
def test_pores_and_spatter_are_found_and_sized_in_any_pose(as_scan):
    turn = Rotation.random(random_state=3).as_matrix()
    result = measured(as_scan(with_balls(rough_weld(), PLANTED)) @ turn + 100)
    found = (places(result.flaws) - 100) @ turn.T
    order = np.argsort(found[:, 0])
    kinds, x, y, diameters = map(np.array, zip(*PLANTED, strict=True))
    assert result.flaws["kind"][order].tolist() == kinds.tolist()
    assert found[order, :2] == pytest.approx(np.stack([x, y], axis=1), abs=0.1)
    assert result.flaws["diameter_mm"][order] == pytest.approx(diameters, abs=0.15)
    assert result.flaws["depth_mm"][order] == pytest.approx(diameters / 2, abs=0.12)
    assert result.summary["flaws"]["counts"] == {"pore": 2, "spatter": 2, "crater": 0}
    assert result.summary["flaws"]["smallest_visible_mm"] < 0.6


def test_ripples_valleys_undercut_holes_strays_and_punch_marks_are_no_flaws():
    points = with_balls(rough_weld(), [("pore", 12, 12, 1.2)]).reshape(-1, 3)
    random = np.random.default_rng(1)
    for hole in random.uniform([0, -9], [24, 9], (15, 2)):
        points = points[np.linalg.norm(points[:, :2] - hole, axis=1) > random.uniform(0.3, 1)]
    points[::499, 2] += random.normal(0, 1, len(points[::499]))
    assert measured(points).summary["flaws"]["counts"] == {"pore": 0, "spatter": 0, "crater": 0}


def test_a_pore_whose_bottom_the_scanner_missed_is_found():
    points = with_balls(rough_weld(), [("pore", 10.5, 3, 1.6)]).reshape(-1, 3)
    flaws = measured(points[np.linalg.norm(points[:, :2] - [10.5, 3], axis=1) > 0.5]).flaws
    assert flaws["diameter_mm"] == pytest.approx([1.6], abs=0.15)


def test_order_threads_and_step_change_nothing_and_bands_select():
    triangles = meshed(with_balls(rough_weld(0.1), PLANTED))
    first = measured(triangles).flaws
    limit_threads(1)
    try:
        second = measured(triangles[np.random.default_rng(0).permutation(len(triangles))], step=5).flaws
    finally:
        limit_threads(None)
    assert places(second) == pytest.approx(places(first), abs=0.01)
    assert second["diameter_mm"] == pytest.approx(first["diameter_mm"], abs=0.01)
    assert measured(triangles, bands="8:15").flaws["kind"].tolist() == ["spatter", "pore"]


@pytest.mark.parametrize(
    "options",
    [
        {"shape": "fillet", "length": 25},
        {"shape": "pipe", "diameter": 24, "thickness": 4, "form": "cloud"},
        {"length": 20, "root_width": 9, "width": 12, "radius": 0.8},
        {"length": 25, "bend_radius": 50, "width": 12},
    ],
    ids=str,
)
def test_simulated_pores_on_any_joint(options):
    simulation = weldscan.synth(pores=4, seed=5, **EVEN | options)
    pores, flaws = simulation._blemishes.pores, measured(simulation.scan).flaws
    true = simulation._specimen.to_scan(
        *(np.array([getattr(p, name) for p in pores]) for name in ("position", "point"))
    )
    distances = np.linalg.norm(true[:, None] - places(flaws), axis=2)
    assert flaws["kind"].tolist() == ["pore"] * 4
    assert distances.min(axis=1).max() < 0.2
    assert flaws["diameter_mm"][distances.argmin(axis=1)] == pytest.approx([2 * p.radius for p in pores], abs=0.25)


@pytest.mark.parametrize("shape", ["butt", "fillet"])
def test_the_end_crater_is_found_and_the_start_is_none(shape):
    simulation = weldscan.synth(shape=shape, length=45, width=11, run_out=5, aligned=True, spacing=0.1, plate=8)
    flaws = measured(simulation.scan).flaws
    assert flaws["kind"].tolist() == ["crater"]
    assert flaws["x_mm"] == pytest.approx([45 - 5 - 0.6 * 11], abs=0.7)
    assert flaws["depth_mm"] == pytest.approx([0.06 * 11], rel=0.3)


def test_a_coarse_scan_says_what_it_could_have_missed_and_a_profile_is_not_searched():
    grid = rough_weld()
    result = measured(grid[::6].reshape(-1, 3))
    assert result.summary["flaws"]["smallest_visible_mm"] == pytest.approx(5 * 6 * 0.08, rel=0.1)
    assert any("could be missed" in note for note in result.summary["notes"])
    assert measured(grid[0, :, 1:]).summary["flaws"] == {"counts": {}, "smallest_visible_mm": None}


@pytest.mark.parametrize(
    "options",
    [
        {"angle": (50, 85), "radius": (0.1, 0.5), "height": (2, 3), "width": (12, 15)},
        {"shape": "fillet", "passes": 2, "undercut": (0, 0.5)},
    ],
    ids=["steep wavy flanks", "a pass that runs thin"],
)
def test_an_uneven_bead_has_no_flaws(options):
    scan = weldscan.synth(length=25, plate=8, seed=1, spacing=0.07, **options).scan
    assert measured(scan).flaws["kind"].tolist() == []


def test_a_large_hole_is_said_to_hide_part_of_the_weld():
    points = rough_weld().reshape(-1, 3)
    notes = measured(points[np.linalg.norm(points[:, :2] - [12, 0], axis=1) > 5], step=1).summary["notes"]
    assert any(note.startswith("Holes in the scan hide") for note in notes)


def test_a_seam_along_a_tube():
    along, across, up = with_balls(rough_weld(0.1), PLANTED).reshape(-1, 3).T
    points = np.stack([along, (25 + up) * np.sin(across / 25), (25 + up) * np.cos(across / 25)], axis=1)
    x, y, z = places(measured(points).flaws).T
    found = np.stack([x, 25 * np.arctan2(y, z)], axis=1)[np.argsort(x)]
    assert found == pytest.approx(np.array([ball[1:3] for ball in PLANTED]), abs=0.15)
