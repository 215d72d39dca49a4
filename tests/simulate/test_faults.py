import numpy as np
import pytest
import trimesh
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

import weldscan

PRISM = {"width": 20, "height": 1.6, "radius": 1, "angle": 35, "plate_angle": 0, "aligned": True}


def curvature(profile):
    """Of the circle through each three points; concave is positive."""
    points = profile @ [1, 1j]
    before, after = points[1:-1] - points[:-2], points[2:] - points[1:-1]
    return 2 * np.sin(np.angle(after / before)) / np.abs(before + after)


def plate_of(lines):
    """(lines, points) heights of the flat plate on the left."""
    rows = lines.reshape(len(np.unique(lines[:, 0])), -1, 3)
    return rows[:, rows[0, :, 1] > 12, 2]


@pytest.mark.parametrize("toe", ["eased", "stepped"])
@pytest.mark.parametrize("options", [{}, {"undercut": 0.3}, {"shape": "fillet"}], ids=str)
def test_the_truth_holds_the_least_radius_of_a_toe_that_is_no_arc(toe, options):
    simulation = weldscan.synth(form="profile", toe=toe, radius=0.8, noise=0, spacing=0.004, **options)
    bends = curvature(simulation.scan)
    assert simulation.truth["toe_radius_mm"] == pytest.approx([0.8, 0.8])
    assert [1 / half.max() for half in np.array_split(bends, 2)] == pytest.approx([0.8, 0.8], rel=0.002)
    turn = np.radians(simulation.truth["flank_angle_deg"]).sum()
    assert 0.004 * np.count_nonzero(bends > 0.95 / 0.8) < 0.35 * 0.8 * turn  # an arc would hold it throughout


def test_an_uneven_toe_keeps_its_undercut_and_flank_angle():
    profile = weldscan.synth(form="profile", toe="stepped", undercut=0.3, noise=0, spacing=0.005, **PRISM).scan
    assert profile[:, 1].min() == pytest.approx(-0.3, abs=1e-4)
    assert np.degrees(np.angle(np.diff(profile @ [1, 1j])).max()) == pytest.approx(35, abs=0.3)


def test_blur_lifts_a_sharp_corner_as_a_gaussian_does():
    profile = weldscan.synth(form="profile", noise=0, spacing=0.004, blur=0.1, **PRISM | {"radius": 0.01}).scan
    gap = np.abs(profile @ [1, 1j] + 10).min()
    assert gap == pytest.approx(0.1 * np.sqrt(2 / np.pi) * np.sin(np.radians(35 / 2)), rel=0.05)


def test_smooth_noise_has_its_size_and_grain():
    options = {"form": "lines", "length": 10, "spacing_along": 0.1, "noise": 0.01, "grain": 0.1}
    heights = plate_of(weldscan.synth(**options, **PRISM).scan)
    assert heights.std() == pytest.approx(0.01, rel=0.06)
    for a, b in ((heights[2:], heights[:-2]), (heights[:, 4:], heights[:, :-4])):  # both two grains apart
        assert np.corrcoef(a.ravel(), b.ravel())[0, 1] == pytest.approx(np.exp(-1), abs=0.06)


def test_shake_moves_each_line_as_a_whole():
    heights = plate_of(weldscan.synth(form="lines", length=150, spacing=0.3, noise=0, shake=0.02, **PRISM).scan)
    assert np.ptp(heights, axis=1).max() < 1e-9
    assert heights[:, 0].std() == pytest.approx(0.02, rel=0.15)


def test_a_thinned_mesh_stays_near_the_whole_one_and_crowds_at_the_toes():
    options = PRISM | {"length": 4, "spacing": 0.1, "plate_spacing": 0.1, "plate": 5, "noise": 0, "angle": (25, 45)}
    whole, thin = (weldscan.synth(**options, thinning=tolerance).scan for tolerance in (0, 0.005))
    assert len(thin) < 0.2 * len(whole)
    assert np.cross(thin[:, 1] - thin[:, 0], thin[:, 2] - thin[:, 0])[:, 2].min() > 0
    kept, points = np.unique(thin.reshape(-1, 3), axis=0), whole[::7].mean(axis=1)
    assert (
        np.quantile(np.abs(LinearNDInterpolator(kept[:, :2], kept[:, 2])(points[:, :2]) - points[:, 2]), 0.99) < 0.007
    )
    across = np.abs(kept[(kept[:, 0] > 0.2) & (kept[:, 0] < 3.8), 1])
    assert np.count_nonzero(np.abs(across - 9.7) < 0.5) > 3 * np.count_nonzero(np.abs(across - 13) < 0.5)


@pytest.mark.slow
def test_a_thinned_closed_specimen_is_watertight(monkeypatch):
    monkeypatch.setattr("weldscan.simulate.scanner._grid._BLOCK_POINTS", 4000)
    corners = weldscan.synth(scanner="fringe", closed=True, spacing=0.25, plate=4, length=8).scan
    vertices, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    mesh = trimesh.Trimesh(vertices, faces.reshape(-1, 3), process=False)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent


def test_a_named_scanner_fills_in_only_what_was_not_given():
    named = weldscan.synth(scanner="laser", blur=0, length=2).scan
    spelled = {"form": "lines", "spacing": 0.04, "spacing_along": 0.2, "noise": 0.006, "grain": 0.04, "shake": 0.012}
    assert np.array_equal(named, weldscan.synth(length=2, **spelled).scan)
    with pytest.raises(weldscan.OptionError, match="--thinning needs a mesh"):
        weldscan.synth(form="cloud", thinning=0.01)


def test_pores_are_pits_in_the_cap_and_leave_the_rest_alone():
    options = PRISM | {"form": "cloud", "length": 8, "spacing": 0.1, "plate_spacing": 0.1, "plate": 2}
    sound, porous = weldscan.synth(**options).scan, weldscan.synth(**options, pores=1).scan
    moved = np.linalg.norm(porous - sound, axis=1) > 0
    assert np.abs(sound[moved, 1]).max() < 7
    assert 0.2 < (sound - porous)[:, 2].max() < 0.65
    assert KDTree(sound[moved]).query(sound[moved].mean(axis=0), moved.sum())[0].max() < 0.9
