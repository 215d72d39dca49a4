import json

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from weldscan import OptionError, ReadError
from weldscan.cli.commands._calibrate import command
from weldscan.geometry import calibrate

FINE = np.linspace(-8, 8, 16_001)


def scanned(heights, blur=0.06, noise=0.004, shake=0.0, seed=0):
    """(lines, points, 3): a camera looks down on the section, and its lines cross the edge at a slant."""
    random = np.random.default_rng(seed)
    along, across = np.meshgrid(np.arange(0, 6, 0.15), np.arange(-5, 5, 0.05), indexing="ij")
    sideways, up = random.normal(0, shake, (2, len(along), 1))
    seen = np.interp(across + 0.13 * along + sideways, FINE, gaussian_filter1d(heights, 1000 * blur))
    return np.stack([along, across, seen + up + random.normal(0, noise, seen.shape)], axis=-1)


def posed(points, seed=0):
    return points @ Rotation.random(random_state=seed).as_matrix() + [120, -40, 300]


def meshed(grid):
    a, b, c, d = (part.reshape(-1, 3) for part in (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]))
    return np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])


@pytest.mark.slow
@pytest.mark.parametrize(("left", "right"), [(45, -45), (-20, 20), (0, -60), (60, -60)], ids=str)
@pytest.mark.parametrize("blur", [0.03, 0.1])
def test_blur_and_noise_in_any_pose_and_at_any_angle(left, right, blur):
    edge = FINE * np.tan(np.radians(np.where(FINE < 0, left, right)))
    found = calibrate(posed(scanned(edge, blur).reshape(-1, 3), seed=left % 7))
    assert found["blur_mm"] == pytest.approx(blur, rel=0.1)
    assert found["noise_mm"] == pytest.approx(0.004, rel=0.1)
    assert found["spacing_mm"] == pytest.approx(0.05, rel=0.05)


@pytest.mark.slow
def test_shake_is_neither_blur_nor_noise():
    found = calibrate(posed(scanned(-np.abs(FINE), shake=0.06).reshape(-1, 3)))
    assert (found["blur_mm"], found["noise_mm"]) == pytest.approx((0.06, 0.004), rel=0.1)


@pytest.mark.slow
def test_mesh_cloud_and_profile_agree():
    grid = scanned(-np.abs(FINE), noise=0.002)
    blurs = [calibrate(scan)["blur_mm"] for scan in (posed(meshed(grid)), grid.reshape(-1, 3), grid[0, :, 1:])]
    assert blurs == pytest.approx([0.06] * 3, rel=0.1)


def test_a_table_and_stray_points_do_not_matter():
    points = scanned(np.maximum(-np.abs(FINE), -3.5)).reshape(-1, 3)
    points[::41, 2] += np.random.default_rng(1).normal(0, 2, len(points[::41]))
    assert calibrate(points)["blur_mm"] == pytest.approx(0.06, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heights", "reason"),
    [
        (0 * FINE, "no two flat faces"),
        (np.sqrt(64 - FINE**2), "no sharp, straight edge"),
        (np.where(np.abs(FINE) < 0.5, np.sqrt(np.abs(0.5 - FINE**2)) - 1, -np.abs(FINE)), "rounded or chamfered"),
        (np.minimum(-np.abs(FINE), -0.4), "rounded or chamfered"),
        (0.03 * FINE**2 - np.abs(FINE), "not flat"),
    ],
    ids=["plate", "cylinder", "rounded", "chamfered", "curved faces"],
)
def test_what_is_no_sharp_edge_is_refused(heights, reason):
    with pytest.raises(ReadError, match=reason):
        calibrate(scanned(heights, blur=0.03).reshape(-1, 3))


def test_an_edge_that_the_scanner_missed_is_refused():
    points = scanned(-np.abs(FINE)).reshape(-1, 3)
    with pytest.raises(ReadError, match="no points on the edge"):
        calibrate(points[points[:, 2] < -0.5])
    with pytest.raises(OptionError, match="unknown option 'thickness'"):
        calibrate(points, thickness=10)


@pytest.mark.slow
def test_command_gives_the_figure_for_measure_and_the_radii(tmp_path):
    np.savetxt(file := tmp_path / "edge.xyz", scanned(-np.abs(FINE)).reshape(-1, 3) / 10, "%.6f")
    found = json.loads(CliRunner().invoke(command, [str(file), "--units", "cm", "--json"]).stdout)
    assert found["blur_mm"] == pytest.approx(0.06, rel=0.1)
    radii = found["smallest_radius_mm"]
    assert radii["20"] > radii["35"] > 2.5 * 0.06 / np.radians(35)  # what blur alone makes of a sharp corner
    assert f"--blur {found['blur_mm']}" in CliRunner().invoke(command, [str(file), "--units", "cm"]).stdout
