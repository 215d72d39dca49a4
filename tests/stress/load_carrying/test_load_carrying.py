"""Toe and root of fillets that carry load, against finite elements and closed forms."""

import subprocess
import sys

import numpy as np
import pytest

import weldscan
from weldscan.stress.load_carrying._joints import cruciform, double_lap, single_lap
from weldscan.stress.plane._curves import Unsolvable, arc, distinct, line
from weldscan.stress.plane.solver._bodies import closed, flush_below, straight
from weldscan.stress.plane.solver._solve import Side, solve

# Thickness, throat, toe, root: 45° fillets, 1 mm toes and keyholes, by finite elements converged to 0.1 %.
CRUCIFORMS = [(12, 5, 4.56, 5.57), (12, 4, 5.46, 6.49), (10, 5, 3.80, 4.60), (20, 8, 5.41, 6.98)]


def fillet_curve(thickness, throat, plate=1.0, upright=0.5):
    """On a plate whose mid-plane is z = 0, against a face at x = 0."""
    reach = throat * 2**0.5 + np.tan(np.pi / 8)
    lower = arc(complex(-reach, thickness / 2 + 1), 1, 0, np.pi / 4)
    upper = arc(complex(-1, thickness / 2 + reach), 1, np.pi / 4, np.pi / 2)
    runs = line(lower[0] - plate, lower[0]), line(lower[-1], upper[0]), line(upper[-1], upper[-1] + 1j * upright)
    return distinct(np.concatenate([runs[0], lower, runs[1], upper, runs[2]]))


def fillet(thickness, throat):
    curve = fillet_curve(thickness, throat)
    return Side(curve, is_read=True, toes=[(0, len(curve) // 2), (len(curve) // 2, len(curve) - 1)])


def peaks(joint, thickness, load=0):
    return [np.abs(side.stress[:, load]).max() for side in solve(joint.outline, thickness, holes=joint.holes)]


@pytest.mark.slow
def test_a_round_hole_in_a_strip():
    """Howland's Kt, on the net section, is 2.42 where the hole takes a quarter of the width."""
    top = [straight(-8 + 4j, 8 + 4j)]
    hole = [Side(arc(0j, 1, 0, np.pi), is_read=True), Side(arc(0j, 1, np.pi, 2 * np.pi))]
    (found,) = solve(closed(top, flush_below(top)), 8, holes=[hole])
    assert found.stress[:, 0].max() == pytest.approx(2.42 / 0.75, rel=0.01)


@pytest.mark.parametrize(("thickness", "throat", "toe", "root"), CRUCIFORMS)
def test_the_four_cruciforms(thickness, throat, toe, root):
    joint = cruciform(fillet(thickness, throat), 1j, (thickness, thickness), None, 1.0)
    assert peaks(joint, thickness) == pytest.approx([toe, root], rel=0.012)


@pytest.mark.slow
@pytest.mark.parametrize(("thickness", "throat", "toe", "root"), CRUCIFORMS)
def test_the_four_cruciforms_from_a_simulated_profile(thickness, throat, toe, root):
    curve = fillet_curve(thickness, throat, plate=25, upright=15)
    along = np.r_[0, np.abs(np.diff(curve)).cumsum()]
    points = np.interp(np.arange(0, along[-1], 0.03), along, curve) * np.exp(-0.25j * np.pi)
    profile = np.column_stack([points.real, points.imag]) + np.random.default_rng(0).normal(0, 0.002, (len(points), 2))
    notch = weldscan.measure(profile, thickness=thickness, stress_range=100, detail="load-carrying").summary
    notch = notch["fatigue"]["notch"]
    assert [notch["toe_stress_mpa"], notch["root_stress_mpa"]] == pytest.approx([100 * toe, 100 * root], rel=0.02)
    assert notch["crack_at"] == "root"


@pytest.mark.slow
def test_penetration_relieves_the_root_until_the_toe_governs():
    widths = (10, 6, 4.1, 3.9, 3, 2, 1)
    toes, roots = np.transpose([peaks(cruciform(fillet(10, 5), 1j, (10, 10), width, 1.0), 10) for width in widths])
    assert (np.diff(roots) < 1e-9).all()
    assert (roots[0] > toes[0], roots[-1] > toes[-1]) == (True, False)
    (fused,) = peaks(cruciform(fillet(10, 5), 1j, (10, 10), 0, 1.0), 10)
    assert 0.9 * toes[-1] < fused < toes[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "overlap", "toe", "root"),
    [
        (single_lap, 15, 8.79, 4.29),
        (single_lap, 40, 8.97, 5.28),
        (double_lap, 15, 4.13, 4.70),
        (double_lap, 40, 4.49, 5.59),
    ],
)
def test_lap_joints(build, overlap, toe, root):
    """The figures are NGSolve's, with cubic triangles on these outlines and a narrower slit."""
    weld = fillet(10, 5)
    joint = build([weld, straight(weld.curve[-1], 15j)], 5j, overlap, 1.0)
    assert peaks(joint, 10) == pytest.approx([toe, root], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["lap", "lap-full"])
def test_a_single_lap_is_worse_than_a_double_one_and_both_than_a_cover_plate(shape):
    scan = weldscan.synth(shape=shape, length=8, spacing=0.08, spacing_along=0.25, radius=1, plate=20).scan

    def stress(**stated):
        fatigue = weldscan.measure(scan, thickness=10, stress_range=100, step=4, **stated).summary["fatigue"]
        return fatigue["notch"]["notch_stress_mpa"]

    assert stress(detail="load-carrying") > stress(detail="load-carrying", underside="mirror") > stress()


def test_a_joint_that_the_model_does_not_fit_is_refused():
    with pytest.raises(Unsolvable, match="off square"):
        cruciform(fillet(10, 5), np.exp(1j * np.radians(70)), (10, 10), None, 1.0)
    with pytest.raises(Unsolvable, match="cuts itself"):
        peaks(cruciform(fillet(10, 5), 1j, (10, 1), None, 1.0), 10)
    with pytest.raises(Unsolvable, match="overlap"):
        single_lap([fillet(10, 5)], 5j, 0, 1.0)


@pytest.mark.slow
def test_it_is_loaded_only_when_asked_for():
    code = "import sys, weldscan.pipeline, weldscan.assess.fatigue._verdict; print(*sys.modules)"
    assert (
        "load_carrying"
        not in subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.decode()
    )
