"""Scans on which a search can be confidently wrong. The shapes are in closed form."""

from dataclasses import replace

import analytic
import numpy as np
import pytest
from analytic import profile
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull

import weldscan
from weldscan._settings import Settings
from weldscan.scan import read_scan
from weldscan.seam._search import Search
from weldscan.seam.judge._air_side import Air
from weldscan.seam.judge._doubts import Verdict
from weldscan.seam.judge._rivals import best_readings
from weldscan.seam.recognise._joint_shape import ANY_JOINT
from weldscan.seam.survey._sketch import sketch_scan
from weldscan.seam.survey._survey import survey_scan

pytestmark = pytest.mark.slow
ALONG, ACROSS = np.arange(0, 16, 0.2), np.arange(-20, 20, 0.07)


def surface(height, along=ALONG, across=ACROSS):
    x, y = np.meshgrid(along, across, indexing="ij")
    return np.stack([x, y, height(x, y) + np.random.default_rng(0).normal(0, 0.002, x.shape)], axis=-1)


def measured(grid, **options):
    return weldscan.measure(analytic.triangles(grid) if grid.ndim == 3 else grid, no_kf=True, **options)


def bead_and_rib():
    def height(_, y):
        return profile(y) + np.clip(6 - np.abs(y - 30), 0, 3)

    return surface(height, across=np.arange(-20, 50, 0.1))


def test_a_doubtful_seam_is_measured_and_marked_but_is_not_the_headline():
    result = measured(bead_and_rib(), thickness=10)
    assert [bool(seam["doubts"]) for seam in result.summary["seams"]] == [False, True]
    assert (result.toes["doubt"] == np.where(result.toes["seam"] == 2, "seam", "")).all()
    assert result.critical["seam"] == 1


@pytest.mark.parametrize("chosen", ["2", 2, [2]])
def test_seams_keeps_the_numbers_and_vouches(chosen):
    result = measured(bead_and_rib(), seams=chosen)
    assert [(seam["seam"], seam["doubts"]) for seam in result.summary["seams"]] == [(2, [])]
    assert set(zip(result.toes["seam"], result.toes["doubt"], strict=True)) == {(2, "")}


@pytest.mark.parametrize(
    ("chosen", "words"), [("3", "only seams 1 to 2"), ("0", "numbers of seams"), ("1.5", "such as")]
)
def test_seams_must_name_seams(chosen, words):
    with pytest.raises(weldscan.OptionError, match=words):
        measured(bead_and_rib(), seams=chosen)


def test_a_cad_model_gets_its_numbers_and_joint_vouches_for_it():
    x, y = np.meshgrid([0.0, 20, 40, 60], [-30.0, -15, -5, 5, 15, 30], indexing="ij")
    model = np.stack([x, y, np.maximum(np.abs(y), 5)], axis=-1)
    result = measured(model)
    assert result.summary["seams"][0]["doubts"]
    assert_allclose(result.toes["throat_mm"], 5, atol=0.05)
    assert measured(model, joint="fillet").summary["seams"][0]["doubts"] == []


@pytest.mark.parametrize("edge", [-3, 0, 5])
def test_a_toe_out_of_view_is_a_gap(edge):
    toes = measured(surface(lambda _, y: profile(y), across=ACROSS[edge > ACROSS])).toes
    seen = toes["status"] != "gap"
    assert seen.mean() == 0.5
    assert_allclose(toes["toe_y_mm"][seen], -8, atol=0.1)
    assert_allclose(toes["toe_radius_mm"][seen], 1, rtol=0.1)
    assert np.isnan(toes["width_mm"]).all()


def test_an_undercut_beside_a_half_seen_bead_is_not_read_inside_out():
    scan = weldscan.synth(length=20, height=0.9, angle=22, undercut=0.7, aligned=True, spacing=0.1).scan
    toes = measured(scan.reshape(-1, 3)[scan.reshape(-1, 3)[:, 1] > -5]).toes
    assert np.isnan(toes["width_mm"]).all()
    assert_allclose(np.nanmedian(toes["undercut_mm"]), 0.7, atol=0.05)


def test_a_weld_that_drifts_out_of_view_is_followed_by_its_other_toe():
    result = measured(surface(lambda x, y: profile(y - 0.2 * x), np.arange(0, 70, 0.3), np.arange(-18, 15, 0.1)))
    assert result.summary["seams"][0]["length_mm"] > 65
    assert 0.2 < np.mean(result.toes["status"] == "gap") < 0.35


def test_a_low_wide_bead_has_both_toes():
    scan = weldscan.synth(height=0.3, angle=10, spacing=0.1, aligned=True).scan
    assert_allclose(np.nanmedian(weldscan.measure(scan, no_kf=True).toes["width_mm"]), 20, atol=0.5)


@pytest.mark.parametrize("start", [-35, 0])
def test_where_two_welds_meet_both_are_marked(start):
    def height(x, y):
        return np.maximum(profile(y), profile(x, width=12) * (y > start))

    toes = measured(surface(height, np.arange(-35, 35, 0.2), np.arange(-35, 40, 0.2))).toes
    away = np.hypot(toes["toe_x_mm"], toes["toe_y_mm"])
    assert set(toes["seam"]) == {1, 2}
    assert set(toes["doubt"][away < 13]) == {"junction"}
    assert set(toes["doubt"][away > 27]) == {""}


@pytest.mark.parametrize("reverse", [False, True])
def test_the_end_of_a_bead_is_marked_and_the_edge_of_the_scan_is_not(reverse):
    grid = surface(lambda x, y: profile(y, width=8) * np.clip((35 - x) / 3, 0, 1), np.arange(0, 50, 0.2))
    toes = measured(grid, reverse=reverse).toes
    assert set(toes["doubt"][toes["toe_x_mm"] > 30]) == {"end"}
    assert set(toes["doubt"][toes["toe_x_mm"] < 20]) == {""}


def test_a_toe_that_leaves_its_neighbours_is_marked_and_a_sharp_one_is_not():
    def height(x, y):
        is_astray, is_sharp = (np.abs(x - 5) < 0.5) & (y > 0), np.abs(x - 11) < 0.5
        return np.where(is_astray, profile(y, width=21), profile(y, radius=np.where(is_sharp, 0.4, 1.0)))

    toes = measured(surface(height)).toes
    assert list(zip(*(toes[name][toes["doubt"] != ""] for name in ("position_mm", "doubt")), strict=True)) == [
        (5, "outlier")
    ]


def test_a_wavy_toe_is_read_square_to_its_own_line():
    x, y = np.meshgrid(np.arange(0, 20, 0.06), np.arange(-15, 15, 0.05), indexing="ij")
    line = np.arange(-3, 23, 0.02) + 1j * (8 + 0.8 * np.sin(np.arange(-3, 23, 0.02) * 2 * np.pi / 10))
    inward = np.abs(
        (x + 1j * np.abs(y))[..., None] - line[(x / 0.02).astype(int)[..., None] + np.arange(0, 300, 3)]
    ).min(-1)
    inward *= np.sign(np.interp(x, line.real, line.imag) - np.abs(y))
    toes = measured(np.stack([x, y, profile(8 - np.minimum(inward, 8))], axis=-1)).toes
    steep = np.abs(np.cos(toes["toe_x_mm"] * 2 * np.pi / 10)) > 0.9  # a plain cut reads 1.2 mm and 32° there
    assert_allclose(np.median(toes["toe_radius_mm"][steep]), 1, atol=0.05)
    assert_allclose(np.median(toes["flank_angle_deg"][steep]), 35, atol=1)


@pytest.mark.parametrize(("scale", "height"), [(1, 2.52), (0.2, -0.5)])
def test_a_profile_whose_z_is_a_distance_is_in_doubt_until_the_air_is_given(scale, height):
    points = np.c_[ACROSS, 95 - scale * profile(ACROSS)]
    result = measured(points)
    assert result.summary["seams"][0]["air_in_doubt"]
    assert_allclose(result.toes["height_mm"], height, atol=0.03)
    assert not measured(points, air="0,-1,-1").summary["seams"][0]["air_in_doubt"]


def test_a_fillet_profile_whose_z_is_a_distance_is_turned_over_and_says_so():
    result = measured(np.c_[ACROSS, 95 - np.maximum(np.abs(ACROSS), 6 - 0.04 * ACROSS**2)])
    assert_allclose(result.toes["width_mm"], 10, atol=0.3)
    assert any("distance from the sensor" in note for note in result.summary["notes"])


def test_the_note_on_a_slanted_profile_gives_the_direction_that_was_used():
    across, up = np.array([0.6, 0.8, 0]), np.array([0.48, -0.36, -0.8])
    notes = measured(np.outer(ACROSS, across) + np.outer(profile(ACROSS), up)).summary["notes"]
    assert [note for note in notes if "(0.48, -0.36, -0.80)" in note]


@pytest.mark.parametrize("stray", ["table", "sheet", "underside"])
def test_only_an_underside_gives_a_thickness(stray):
    under = surface(lambda _, y: 0 * y - 12, across=np.arange(-40, 40, 0.07)).reshape(-1, 3)
    beside, is_drawn = np.abs(under[:, 1]), np.random.default_rng(1).random(len(under)) < 0.05
    kept = {"table": beside > 10, "sheet": (beside < 20) & is_drawn, "underside": beside < 20}[stray]
    toes = measured(np.r_[surface(lambda _, y: profile(y)).reshape(-1, 3), under[kept]]).toes
    assert_allclose(toes["thickness_mm"], 12 if stray == "underside" else np.nan, atol=0.02)


@pytest.mark.parametrize(("shape", "thickness"), [("lap-full", 6), ("cruciform", 10)])
def test_a_coarse_watertight_scan_has_no_gaps_and_one_plate_for_a_thickness(shape, thickness):
    scan = weldscan.synth(shape=shape, closed=True, spacing=0.8, plate_spacing=1.6, thickness=(6, 10)).scan
    toes = weldscan.measure(scan, no_kf=True).toes
    assert np.mean(toes["status"] == "gap") < 0.1
    assert_allclose(toes["thickness_mm"], thickness, atol=0.05)


def test_no_weld_says_what_was_turned_down_and_offers_air():
    edge = surface(lambda _, y: -np.maximum(np.abs(y), 4))
    with pytest.raises(weldscan.NoWeldError, match=r"8\.\d mm wide|7\.\d mm wide") as error:
        measured(edge, air="z")
    assert "rounded or chamfered edge" in str(error.value)
    with pytest.raises(weldscan.NoWeldError, match=r"Nowhere does a bead.*--air"):
        measured(surface(lambda _, y: 0 * y))


def test_a_few_huge_triangles_are_refused_before_they_are_sampled():
    points = np.random.default_rng(0).normal(size=(2000, 3))
    points *= 800 / np.linalg.norm(points, axis=1, keepdims=True)
    with pytest.raises(weldscan.NoWeldError, match="so coarsely"):
        weldscan.measure(points[ConvexHull(points).simplices])


@pytest.mark.parametrize(("slant", "length"), [(0.09, 16), (0.0, 8)])
def test_a_piece_of_a_doubtful_shape_stands_only_if_it_is_cut_as_truly(slant, length):
    sketch = sketch_scan(survey_scan(read_scan(analytic.triangles(surface(lambda _, y: profile(y))), Settings())), 0.3)
    [found] = Search(sketch, ANY_JOINT, None, Air(None, None)).run().candidates
    whole = found._replace(evidence=replace(found.evidence, slant=0.01), verdict=Verdict((), ("it is even",), False))
    seam = replace(found.seam, path=found.seam.path.between(0, 8))
    piece = found._replace(seam=seam, evidence=replace(found.evidence, length=8, slant=slant, width_jumps=0.05))
    [kept] = best_readings([piece, whole], Air(None, None))
    assert kept.path.length == pytest.approx(length, abs=2)
