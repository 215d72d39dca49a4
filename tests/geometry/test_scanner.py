"""Radius, angle and their uncertainties on toes that are no arcs, seen by scanners that blur, speckle and shake."""

import analytic
import numpy as np
import pytest
from numpy.testing import assert_allclose

import weldscan
from weldscan.geometry._scanner import smallest_radius

LASER = {"spacing": 0.04, "along": 0.2, "noise": 0.005, "blur": 0.04, "grain": 0.045}
HAND_HELD = {"spacing": 0.2, "along": 0.2, "noise": 0.012, "blur": 0.15, "grain": 0.18}


def measure(bends, scanner, **options):
    points = analytic.scanned(*analytic.bent_profile(bends), **scanner)
    return weldscan.measure(points.reshape(-1, 3), **options)


@pytest.mark.parametrize("scanner", [LASER, HAND_HELD, LASER | {"shake": 0.02}])
def test_blur_is_read_off_the_grain_of_the_noise(scanner):
    assert measure([(1.0, 35)], scanner).summary["scan"]["blur_mm"] == pytest.approx(scanner["blur"], rel=0.2)


def test_white_noise_shows_no_blur():
    assert measure([(1.0, 35)], LASER | {"blur": 0, "grain": 0}).summary["scan"]["blur_mm"] == 0


def test_neither_a_warp_nor_a_wave_of_the_plate_is_taken_for_blur():
    y, z = analytic.bent_profile([(1.0, 35)])
    points = analytic.scanned(y, z + 0.004 * y**2 + 0.02 * np.sin(y), 0.05, 0.1, 0.002)
    result = weldscan.measure(points.reshape(-1, 3))
    assert result.summary["scan"]["blur_mm"] == 0
    assert np.mean(result.toes["status"] == "ok") > 0.8


def test_a_lone_profile_leaves_the_blur_in_doubt():
    line = analytic.scanned(*analytic.bent_profile([(1.0, 35)]), **LASER)[0, :, 1:]
    toe = weldscan.measure(line).section()._toes[0]
    assert toe.blur_u > 0.5 * toe.blur > 0


@pytest.mark.parametrize("radius", [0.6, 1.5])
@pytest.mark.parametrize("shake", [0, 0.02])
def test_an_eased_toe_lies_within_its_uncertainty(radius, shake):
    toes = measure([(radius, 40)], LASER | {"shake": shake}).toes
    is_ok = toes["status"] == "ok"
    found, uncertainty = toes["toe_radius_mm"][is_ok], toes["toe_radius_u_mm"][is_ok]
    assert is_ok.mean() > 0.8
    assert np.median(found) == pytest.approx(radius, rel=0.13)
    assert np.mean(np.abs(found - radius) < 2 * uncertainty) > 0.85
    assert np.median(uncertainty) < 0.2 * radius
    assert np.median(toes["flank_angle_deg"]) == pytest.approx(40, abs=1)


def test_a_given_blur_is_taken_out_of_an_arc():
    y = np.arange(-16, 16, 0.002)
    points = analytic.scanned(y, analytic.profile(y, radius=0.6), 0.03, 0.1, 0.002, blur=0.06).reshape(-1, 3)
    blind, told = (weldscan.measure(points, **options) for options in ({}, {"blur": 0.06}))
    assert told.summary["scan"]["blur_mm"] == 0.06
    assert_allclose(told.toes["toe_radius_mm"], 0.6, rtol=0.06)
    assert np.nanmedian(told.toes["toe_radius_u_mm"]) < 0.5 * np.nanmedian(blind.toes["toe_radius_u_mm"])


@pytest.mark.parametrize("scanner", [LASER, HAND_HELD, LASER | {"noise": 0.0005}])
def test_a_radius_that_blur_alone_explains_is_a_bound(scanner):
    result = measure([(0.05, 40)], scanner)
    assert set(result.toes["status"]) == {"unresolved"}
    assert (result.toes["toe_radius_mm"] > 0.05).all()
    assert any("mm blur" in note for note in result.summary["notes"])


def test_steps_that_a_coarse_scanner_merges_do_not_pass_for_a_blunt_toe():
    assert set(measure([(0.2, 22), (0, 0.6), (0.4, 20)], HAND_HELD).toes["status"]) == {"unresolved"}


@pytest.mark.parametrize(("factor", "status"), [(0.35, "unresolved"), (1.6, "ok")])
def test_the_least_radius_of_a_scanner_is_about_where_toes_become_resolved(factor, status):
    radius = factor * smallest_radius(LASER["blur"], LASER["noise"], LASER["spacing"], 35)
    assert np.mean(measure([(radius, 35)], LASER, blur=LASER["blur"]).toes["status"] == status) > 0.85


@pytest.mark.parametrize("run", [0.3, 0.9, 1.2, 1.5, 2.5])
def test_the_angle_of_a_stepped_flank_does_not_flip_between_halves_of_its_points(run):
    profile = analytic.bent_profile([(0.3, 25), (0, run), (0.6, 17)])
    line = analytic.scanned(*profile, 0.02, 1.0, 0.008, grain=0.1, length=0)[0, :, 1:]
    line[:, 1] += np.random.default_rng(1).normal(0, 0.003, len(line))
    even, odd = (weldscan.measure(line[start::2]).toes["flank_angle_deg"] for start in (0, 1))
    assert_allclose(even, odd, atol=5)
    assert ((even > 22) & (even < 46)).all()


@pytest.mark.parametrize("blur", [-0.1, 5, "wide"])
def test_an_impossible_blur_is_refused(blur):
    with pytest.raises(weldscan.OptionError, match="blur"):
        weldscan.measure(np.zeros((20, 2)), blur=blur)
