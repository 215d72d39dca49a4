"""The parts that trace a toe, run as plain Python against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from weldscan.geometry.toe import _arc_model, _first_guess, _lower_flank, _shake, _three_point, _trace


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    for module in (_arc_model, _first_guess, _lower_flank, _shake, _three_point, _trace):
        for name, value in list(vars(module).items()):
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, value.py_func)


def curve(places, degrees, step=0.01):
    """(n, 3): u, v and arc length of a surface whose angle is linear between the given arc lengths."""
    s = np.arange(0, places[-1], step)
    points = np.cumsum(step * np.exp(1j * np.radians(np.interp(s - step / 2, places, degrees))))
    return np.stack([points.real - step, points.imag, s], axis=1)


@pytest.fixture
def knots():
    """1 mm of plate, an arc of 0.5 mm radius that turns by 0.8 rad, and a straight flank."""
    knots = np.zeros(4, _arc_model.KNOT).view(np.recarray)
    knots.s, knots.angle = (0, 1, 1.4, 2.4), (0, 0, 0.8, 0.8)
    _arc_model.rebuild(knots, 4)
    return knots


def test_a_point_is_projected_on_an_arc_along_its_radius(knots):
    arc, height, run, cosine = _arc_model.project(knots, 4, 1 + 0.47 * np.sin(0.5), 0.5 - 0.47 * np.cos(0.5))
    assert (arc, height) == (1, pytest.approx(0.03))
    assert_allclose(_arc_model.foot(knots[arc], run, cosine), (1.25, np.cos(0.5), np.sin(0.5)))


def test_unrolled_heights_are_the_integral_of_the_angle_plus_the_miss(knots):
    samples, trace = np.zeros((3, 5)), np.zeros(1, _trace.TRACE).view(np.recarray)[0]
    samples[:, _trace.PLACE], samples[:, _trace.MISS] = (0.5, 1.2, 2.0), 0.001
    _trace.unroll(knots, 4, samples, trace)
    assert_allclose(trace.heights[:3] - 0.001, (0, 0.04, 0.16 + 0.48), atol=1e-12)


def test_three_point_circles_on_a_true_arc():
    half = curve((0, 1, 1 + np.radians(40), 6), (0, 0, 40, 20), step=0.002)
    radius, angle, _, _ = _three_point.three_point(half, 800, 1.0)
    assert (radius, np.degrees(angle)) == (pytest.approx(1, rel=0.002), pytest.approx(40, abs=1))


@pytest.mark.parametrize(
    ("places", "degrees", "angle"),
    [
        ((0, 1, 1.3, 9), (0, 0, 40, 40), 40),  # a straight flank
        ((0, 1, 1.2, 1.5, 1.9, 9), (0, 0, 25, 20, 50, 45), 50),  # a step close by belongs to the toe
        ((0, 1, 1.2, 5, 5.3, 9), (0, 0, 30, 30, 45, 45), 30),  # one far up does not
        ((0, 1, 1.2, 5), (0, 0, 20, 35), 20),  # nor does a concave face
        ((0, 1, 6, 12), (0, 0, 25, 22), 25),  # a ground toe is blunter than a face may be
    ],
)
def test_the_lower_flank_ends_where_the_surface_stops_steepening(places, degrees, angle):
    flank = _lower_flank.lower_flank(curve(places, degrees), 100, _lower_flank.CHORD_MM)
    assert np.degrees(flank.angle) == pytest.approx(angle, abs=4.5)


@pytest.mark.parametrize(("shake", "is_shaken"), [(0.02, True), (0.0, False)])
def test_shaken_lines_are_aligned_and_steady_ones_left_alone(shake, is_shaken):
    rng = np.random.default_rng(0)
    s = np.arange(-1, 1, 0.04)[:, None]
    angle, (up, sideways) = np.clip(2 * s, 0, 0.7), rng.normal(0, shake, (2, 3))
    heights = up * np.cos(angle) + sideways * np.sin(angle) + rng.normal(0, 0.002, (len(s), 3))
    columns = np.broadcast_arrays(1.0, heights, 0.05 * s + [-0.2, 0, 0.2], np.cos(angle), np.sin(angle))
    rows, misses = np.stack(columns, axis=-1).reshape(-1, 5), heights - heights.mean(axis=1, keepdims=True)
    assert _shake.align_lines(rows, misses.ravel(), 0.04) == is_shaken
    assert rows[:, _shake.HEIGHT].reshape(-1, 3).std(axis=1, ddof=1).mean() < 0.0025
