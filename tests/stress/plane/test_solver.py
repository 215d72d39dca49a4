"""The boundary elements against exact values and finite elements."""

from pathlib import Path

import numpy as np
import pytest

import weldscan
from weldscan.stress.plane._curves import Unsolvable, arc, distinct, line
from weldscan.stress.plane._ideal_bead import bead_kt
from weldscan.stress.plane.solver._bodies import closed, flush_below
from weldscan.stress.plane.solver._solve import Side, solve

FINITE_ELEMENTS = np.loadtxt(Path(__file__).parents[2] / "data" / "fe_kt.csv", delimiter=",", skiprows=1)


def solve_top(curves, thickness):
    top = [Side(distinct(curve) + 0.5j * thickness, is_read=True) for curve in curves]
    return solve(closed(top, flush_below(top)), thickness)


def test_a_flat_plate_has_the_nominal_stress_everywhere():
    np.testing.assert_allclose(solve_top([line(-5, 5)], 7)[0].stress, 1, atol=1e-4)


def test_a_semicircular_edge_notch():
    notch = solve_top([line(-2, -1), arc(0j, 1, -np.pi / 2, np.pi / 2), line(1, 2)], 2000)[1]
    assert notch.stress.max(axis=0) == pytest.approx(3.065, rel=0.005)


def test_a_shallow_wave_follows_first_order_theory():
    x = np.linspace(-12, 12, 3000)
    slope = 0.01
    top = Side(x + 1j * (50 - slope * np.cos(x) * np.exp(-((x / 8) ** 6))), is_read=True, toes=[(1300, 1700)])
    stress = solve(closed([top], flush_below([top])), 100, fineness=8)[0].stress
    assert stress[:, 0].max() - 1 == pytest.approx(2 * slope, rel=0.1)


def test_48_beads_match_finite_elements():
    inputs = dict(zip(("thickness", "height", "width", "angle", "radius"), FINITE_ELEMENTS.T, strict=False))
    for column, load in ((5, "tension"), (6, "bending")):
        np.testing.assert_allclose(weldscan.kt("elastic", **inputs, load=load), FINITE_ELEMENTS[:, column], rtol=0.003)


def test_it_converges():
    def error(fineness):
        return np.mean(
            [abs(bead_kt(*row[:5], "flush", fineness) / best - 1) for row, best in zip(beads, finest, strict=True)]
        )

    beads = FINITE_ELEMENTS[:4]
    finest = [bead_kt(*row[:5], "flush", 4) for row in beads]
    errors = [error(fineness) for fineness in (0.3, 1, 2)]
    assert errors[0] > errors[1] > errors[2]
    assert errors[1] < 0.002


def test_random_beads_are_converged_and_free_of_scale():
    rng = np.random.default_rng(1)
    for _ in range(12):
        width, angle = rng.uniform(4, 40), rng.uniform(8, 85)
        height = min(width * np.tan(np.radians(angle)) * rng.uniform(0.08, 0.3), width / 3)
        bead = np.array([np.exp(rng.uniform(0.5, 4)), height, width, angle, height * np.exp(rng.uniform(-5, -0.5))])
        kt = bead_kt(*bead, "flush")
        np.testing.assert_allclose(bead_kt(*bead, "flush", 2), kt, rtol=0.006)
        np.testing.assert_allclose(bead_kt(*bead * [3, 3, 3, 1, 3], "flush"), kt, rtol=0.002)


def test_a_notch_through_the_plate_is_refused():
    with pytest.raises(Unsolvable, match="cuts itself"):
        solve_top([line(-2, -1), arc(0j, 1, -np.pi / 2, np.pi / 2), line(1, 2)], 0.8)
