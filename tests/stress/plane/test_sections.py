"""What must not change elastic Kt, and what is left empty."""

from dataclasses import replace

import numpy as np
import pytest
from stress.exact_welds import butt, fillet, kt_of, measured, solved, toe, weld

from weldscan._compiled.threads import limit_threads
from weldscan.stress import find_stress
from weldscan.stress._options import StressOptions


def has_note(found, words):
    return any(words in note for note in found.notes)


@pytest.mark.parametrize(("spacing", "noise"), [(0.02, 0.003), (0.01, 0.02), (0.08, 0.01), (0.3, 0.03)])
def test_noise_does_not_turn_into_stress(spacing, noise):
    shape = butt(radius=0.2)
    kt, found, _ = solved(*[shape] * 6, spacing=spacing, noise=noise)
    np.testing.assert_allclose(kt, np.tile(kt_of(shape), (6, 1)), rtol=0.015)
    assert not found.notes


def spatter(at, radius=0.5):
    return lambda points: points + 1j * np.sqrt(np.maximum(radius**2 - (points.real - at) ** 2, 0))


def hole(start, stop):
    return lambda points: points[(points.real < start) | (points.real > stop)]


def strays(points):
    return points + 0.8j * (np.arange(len(points)) % 37 == 0)


@pytest.mark.parametrize("spoil", [spatter(0), spatter(-5, 0.3), spatter(11), hole(-2, 1), hole(10, 14), strays])
def test_dirt_and_holes_away_from_the_toes_change_nothing(spoil):
    shape = butt(radius=2, angle=20)
    kt, found, sections = solved(shape, noise=0.002, spoil=spoil)
    np.testing.assert_allclose(kt, kt_of(shape), rtol=0.01)
    assert not found.summary["stress"]["valleys"]
    on_cap = sections[0]._stress[np.abs(sections[0]._stress[:, 0]) < 4, 2]
    assert on_cap.max() < 0.9


@pytest.mark.parametrize("seed", range(20))
def test_a_random_poor_scan_gives_the_right_kt_or_none(seed):
    rng = np.random.default_rng(seed)
    shape = butt(np.exp(rng.uniform(-2, 1)), rng.uniform(15, 70), rng.choice([0, 0.2]), rng.uniform(0.1, 10))
    at, thickness = rng.uniform(-2, 1), rng.uniform(4, 30)
    spoil = spatter(at, rng.uniform(0.1, 0.8)) if seed % 2 else hole(at, at + rng.uniform(0, 4))
    spacing, noise = np.exp(rng.uniform([-4, -7], [-0.5, -3]))
    kt, found, _ = solved(shape, thickness=thickness, spacing=spacing, noise=noise, spoil=spoil)
    if not has_note(found, "Elastic Kt is empty"):
        np.testing.assert_allclose(kt, kt_of(shape, thickness=thickness), rtol=0.03)


def test_a_fit_that_leaves_the_points_past_its_inflection_is_not_followed():
    table, sections = measured([butt()], noise=0.002)
    sections.toes["outline"][0, 0, -8:, 1] += 0.002 * np.arange(8) ** 2
    found = find_stress(table, sections, StressOptions(kt="elastic"))[1]
    np.testing.assert_allclose(found.columns["kt"], kt_of(butt())[:, 0], rtol=0.01)
    assert not found.notes


def test_plate_angle_and_misalignment_are_levelled_out():
    side = toe(0.6, 35)
    kinked = weld(side, [1.0, (6, -35), 2, (46, 5), 2, (6, -35), 1.0], side)
    np.testing.assert_allclose(kt_of(kinked), kt_of(butt()), rtol=0.01)
    offset = weld(side, [1.7, (6, -35), 8, (6, -35), 0.3], side)
    np.testing.assert_allclose(kt_of(offset), kt_of(butt()), rtol=0.03)  # left in, the offset would add 24 %


def test_the_thicker_plate_has_less_stress_and_the_thinner_is_nominal():
    kt, found, sections = solved(butt(top=60, plate_thickness=(20, 10)), options={"underside": "mirror"})
    thick, thin = kt_of(butt(top=60), thickness=20)[0], kt_of(butt(top=60))[1]
    np.testing.assert_allclose(kt, [thick / [2, 4], thin], rtol=0.03)
    assert "The underside is as scanned." in found.summary["stress"]["assumptions"]
    assert sections[0]._stress[:, 2].max() == pytest.approx(kt[1, 0])


def test_an_unresolved_toe_gets_a_lower_bound():
    sharp = butt(radius=0.1)
    unresolved = replace(sharp, status=("unresolved", "ok"), bound=0.5)
    coarse, fine, exact = kt_of(unresolved, spacing=0.4), kt_of(unresolved, noise=0.002), kt_of(sharp)
    assert coarse[0, 0] == pytest.approx(kt_of(butt(radius=0.5))[0, 0], rel=0.02)
    assert 1.05 * coarse[0, 0] < fine[0, 0] < exact[0, 0]  # finer points prove more than the bound does
    np.testing.assert_allclose(fine[1], exact[1], rtol=0.003)


def test_a_hidden_toe_stays_empty_and_the_other_is_solved():
    shape = butt()
    kt = kt_of(replace(shape, status=("gap", "ok")), noise=0.002, spoil=hole(-9.5, -7.5))
    assert np.isnan(kt[0]).all()
    np.testing.assert_allclose(kt[1], kt_of(shape)[1], rtol=0.005)


def test_a_lost_root_is_said():
    root = butt(top=1, surface="root", status=("gap", "gap"))
    kt, found, _ = solved(butt(), root)
    np.testing.assert_array_equal(kt[:2], kt_of(butt()))
    assert has_note(found, "other face could not be used")


@pytest.mark.parametrize(
    ("shape", "scan", "reason"),
    [
        (butt(), {"spoil": hole(-4, 4)}, "cap"),
        (butt(), {"spacing": 3}, "too coarse"),
        (butt(undercut=0.5), {"thickness": 0.3}, "check the thickness"),
        (fillet(joint="butt"), {}, "too much to level"),
    ],
)
def test_what_cannot_be_represented_is_empty_and_says_why(shape, scan, reason):
    kt, found, sections = solved(shape, **scan)
    assert np.isnan(kt).all()
    assert list(found.columns["kt_in_range"]) == ["", ""]
    assert has_note(found, reason)
    assert not len(sections[0]._stress)


def test_a_profile_with_one_toe_is_not_solved():
    table, sections = measured([butt()])
    sections.toes["row"][0, 1] = -1
    _, found = find_stress({name: cells[:1] for name, cells in table.items()}, sections, StressOptions(kt="elastic"))
    assert np.isnan(found.columns["kt"]).all()
    assert has_note(found, "only one toe")


def test_the_longer_plate_of_a_fillet_carries_the_load_unless_one_is_named():
    kt, found, sections = solved(fillet(), options={"kt": None})
    assert kt[0, 0] > 2 > 0.5 > kt[1, 0]
    assert (found.summary["stress"]["model"], found.notes) == ("elastic", ())
    assert any("full penetration" in line for line in found.summary["stress"]["assumptions"])
    flipped, _, flipped_sections = solved(fillet().flipped())
    np.testing.assert_allclose(flipped[::-1], kt, atol=0.01)
    for stress, side in ((sections[0]._stress, -1), (flipped_sections[0]._stress, 1)):
        assert stress[stress[:, 2].argmax(), 0] * side > 3
        assert stress[0, 0] < stress[-1, 0]
    named = kt_of(fillet(), options={"loaded_plate": "right"})
    assert named[1, 0] > 1.5 > 0.5 > named[0, 0]
    assert has_note(solved(fillet(plate_length=(15, 14)))[1], "--loaded-plate")


def test_a_wider_attachment_draws_more_stress_to_the_toe():
    shapes = (fillet(plate_thickness=(10, 3)), fillet(), fillet(joint="lap", plate_length=(30, 4)))
    thin, usual, lap = (kt_of(shape)[0, 0] for shape in shapes)
    assert thin < usual
    assert lap == pytest.approx(usual, rel=0.1)
    assert kt_of(fillet(plate_angle=70))[0, 0] == pytest.approx(usual, rel=0.03)


def test_kt_u_is_the_change_that_the_uncertain_radius_and_angle_make():
    kt, found, _ = solved(butt())
    by_radius = (kt_of(butt(radius=0.5)) - kt_of(butt(radius=0.7)))[0, 0] * 0.02 / 0.2
    by_angle = (kt_of(butt(angle=38)) - kt_of(butt(angle=32)))[0, 0] * 0.3 / 6
    assert found.columns["kt_u"][0] == pytest.approx(np.linalg.norm([by_radius, by_angle, 0.005 * kt[0, 0]]), rel=0.15)


def test_kt_u_grows_where_the_cap_is_a_guess():
    whole, holed = (solved(butt(), spoil=spoil)[1].columns["kt_u"][0] for spoil in (None, hole(-3, 3)))
    assert holed > 2 * whole


def test_the_thread_count_changes_nothing():
    outcomes = []
    for threads in (1, 3):
        limit_threads(threads)
        try:
            outcomes.append(solved(*[butt(), fillet()] * 3, noise=0.003))
        finally:
            limit_threads(None)
    np.testing.assert_array_equal(outcomes[0][0], outcomes[1][0])
    np.testing.assert_array_equal(outcomes[0][2].stress, outcomes[1][2].stress)
    assert np.diff(outcomes[0][2].stress_offsets).max() <= 150


def test_a_loaded_plate_that_the_user_did_not_name_is_explained():
    taken, named = (
        solved(fillet(), options=options)[1].summary["stress"]["assumptions"][-1]
        for options in ({}, {"loaded_plate": "left"})
    )
    assert all(words in taken for words in ("left plate", "scanned farther", "low Kt", "--loaded-plate right"))
    assert named == "Seam 1: the left plate carries the load."
