"""The unrolled model and the noise filter, run as plain Python against numerical answers."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

from weldscan.geometry.bend import _eased_arcs as arcs
from weldscan.geometry.bend import _noise_filter as noise

MODEL = np.array([0.01, 0.02, 1.0, -0.3, 1.4, 0.9, 2.1, -0.2, 3.0])  # a lip, a toe and a flank
EASINGS = [arcs.Easing(1.0, 0.0, 0.0), arcs.Easing(1.0, 0.0, 0.08), arcs.Easing(0.47, 0.118, 0.03)]


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    for module in (arcs, noise):
        for name, value in list(vars(module).items()):
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, value.py_func)


@pytest.mark.parametrize("easing", EASINGS)
def test_shape_is_smoothed_curvature_integrated_twice(easing):
    step = 0.0005
    s = np.arange(0, 4, step) + step / 2
    curvature = -0.2 / 0.9 * (s > 2.1)
    for start, stop, turn in ((1.0, 1.4, -0.3), (1.4, 2.1, 0.9)):
        core = 1.0 * (np.abs(s - (start + stop) / 2) < easing.core * (stop - start) / 2)
        curvature += gaussian_filter1d(turn * core / core.sum() / step, easing.smoothing * (stop - start) / step + 1e-6)
    angle = 0.02 + cumulative_trapezoid(gaussian_filter1d(curvature, easing.blur / step + 1e-6), s, initial=0)
    height = 0.01 + cumulative_trapezoid(angle, s, initial=0)
    found = np.array([arcs.shape_at(MODEL, 3, easing, place) for place in s[:6000:100]])
    assert_allclose(found[:, 1], angle[:6000:100], atol=1e-3)
    assert_allclose(found[:, 2], height[:6000:100], atol=3e-4)


@pytest.mark.parametrize("easing", EASINGS)
@pytest.mark.parametrize("s", [0.5, 1.05, 1.3, 1.7, 2.15, 2.9])
def test_slopes_are_the_derivatives_of_the_height(easing, s):
    slopes = np.zeros(9)
    _, used = arcs.fill_slopes(MODEL, 3, easing, s, slopes)
    nudged = [[arcs.shape_at(MODEL + sign * nudge, 3, easing, s)[2] for sign in (1, -1)] for nudge in 1e-6 * np.eye(9)]
    assert_allclose(np.where(np.arange(8) < used, slopes[:8], 0), -np.diff(nudged)[:8, 0] / 2e-6, atol=1e-4)


@pytest.mark.parametrize("s", [0.5, 1.8, 2.5])
def test_a_new_knot_leaves_true_arcs_as_they_were_and_can_be_taken_out(s):
    model = np.concatenate([MODEL, np.zeros(2)])
    assert arcs.insert_knot(model, 3, s, 0.05)
    for place in np.linspace(0.01, 2.95, 20):
        assert_allclose(
            arcs.shape_at(model, 4, EASINGS[0], place), arcs.shape_at(MODEL, 3, EASINGS[0], place), atol=1e-9
        )
    arcs.remove_knot(model, 4, int(np.searchsorted(MODEL[2::2], s)))
    assert_allclose(model[:9], MODEL)


def test_the_filter_whitens_as_the_inverse_covariance_does():
    rng = np.random.default_rng(0)
    places, weights, values = np.sort(rng.uniform(0, 2, 40)), rng.integers(1, 6, 40), rng.normal(0, 0.01, 40)
    gains, states = np.zeros((40, noise.GAIN_COLUMNS)), np.zeros((2, 1))
    noise.fill_gains(SimpleNamespace(samples=40, places=places, weights=weights), 0.003, 0.01, 0.1, gains)
    chi2 = sum(noise.whitened(gains, index, states, 0, value) ** 2 for index, value in enumerate(values))
    lags = np.abs(places[:, None] - places) * 2 / np.sqrt(np.pi) / 0.1
    covariance = 0.01**2 * (1 + lags) * np.exp(-lags) + np.diag(0.003**2 / weights)
    assert chi2 == pytest.approx(values @ np.linalg.solve(covariance, values))
