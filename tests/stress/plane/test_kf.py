"""What Kf must see and must not, how sure it is, and where it stays empty."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from stress.exact_welds import butt, fillet, kf_found, kf_of, kt_of, measured, weld

from weldscan._compiled.threads import limit_threads
from weldscan.stress import compile_kernel, find_stress
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._outline import section_body

FORMULA = StressOptions(kt="kiyak")


def exact(shape):
    return kf_of(shape, spacing=0.004)


def bump(at, height, width):
    return lambda points: points + 1j * height * np.exp(-(((points.real - at) / width) ** 2))


def test_a_bare_plate_has_the_nominal_stress_at_that_depth():
    plate = weld([], [8.0], [])
    np.testing.assert_allclose(kf_of(plate), 1, atol=1e-3)
    np.testing.assert_allclose(kf_of(plate, options={"load": "bending", "kf_depth": 1}), 0.8, atol=1e-3)
    compile_kernel()


def test_it_needs_no_radius():
    shape = butt(radius=0.1)
    np.testing.assert_array_equal(kf_of(replace(shape, status=("unresolved",) * 2, bound=2.0)), kf_of(shape))


def test_a_notch_that_the_fit_skips_counts():
    shape = butt(radius=2)
    notch = bump(-shape.curve[-1].real / 2 + 0.3, -0.08, 0.1)
    plain, notched = kf_of(shape), kf_of(shape, spoil=notch, spacing=0.02)
    assert notched[0] > 1.1 * plain[0]
    assert notched[1] == pytest.approx(plain[1], rel=0.003)
    assert kt_of(shape, spoil=notch, spacing=0.02)[0, 0] == pytest.approx(kt_of(shape)[0, 0], rel=0.01)


def strays(points):
    return points - 0.5j * (np.arange(len(points)) % 17 == 0)


def spatter(points):
    return points + 1j * np.sqrt(np.maximum(0.16 - (np.abs(points.real) - 9.9) ** 2, 0))


@pytest.mark.parametrize("spoil", [strays, spatter, lambda points: points[np.abs(points.real) > 2]])
def test_strays_spatter_and_a_hole_in_the_cap_change_nothing(spoil):
    np.testing.assert_allclose(kf_of(butt(radius=2), spoil=spoil), exact(butt(radius=2)), rtol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("spacing", "noise"), [(0.02, 0.003), (0.01, 0.02), (0.08, 0.01), (0.2, 0.01), (0.5, 0.002)])
def test_the_uncertainty_holds_and_is_not_padded(spacing, noise):
    shapes = [butt(0.1, 45), butt(), butt(3, 20), butt(0.5, undercut=0.3)]
    found = kf_found(*shapes * 5, spacing=spacing, noise=noise).columns
    misses = (found["kf"] - np.tile(np.concatenate([exact(shape) for shape in shapes]), 5)) / found["kf_u"]
    assert np.mean(np.abs(misses) < 2) >= 0.9
    assert np.sqrt(np.mean(misses**2)) > 0.35


def test_a_known_blur_is_undone_and_a_doubtful_one_only_widens_the_uncertainty():
    def blurred(points):
        return (points.real + 1j * gaussian_filter1d(points.imag, 0.15 / 0.01, mode="nearest"))[::10]

    def found(blur, blur_u):
        table, sections = measured([shape], spacing=0.01, spoil=blurred)
        sections.toes["blur"], sections.toes["blur_u"] = blur, blur_u
        columns = find_stress(table, sections, FORMULA)[1].columns
        return columns["kf"][0] / exact(shape)[0] - 1, columns["kf_u"][0] / columns["kf"][0]

    shape = butt(radius=0.3)
    ignored, known, doubtful = found(0, 0), found(0.15, 0.015), found(0.15, 0.1)
    assert ignored[0] < -0.02
    assert abs(known[0]) < -ignored[0] / 2
    assert doubtful[0] == ignored[0] > -2 * doubtful[1]


@pytest.mark.parametrize("side", [0, 1])
def test_one_toe_is_solved_if_the_crown_is_in_view(side):
    def found(stop):
        table, sections = measured([butt()], spoil=lambda points: points[(1 - 2 * side) * points.real < stop])
        sections.toes["row"][0] = (0, -1) if side == 0 else (-1, 0)
        return find_stress({name: cells[:1] for name, cells in table.items()}, sections, FORMULA)[1]

    half, flank = found(0), found(-7)
    assert half.columns["kf"][0] == pytest.approx(kf_of(butt())[0], abs=2 * half.columns["kf_u"][0])
    assert half.columns["kf_u"][0] > 0.02 * half.columns["kf"][0]
    assert any("symmetric" in line for line in half.summary["stress"]["assumptions"])
    assert np.isnan(flank.columns["kf"]).all()
    assert any("Kf is empty" in note and "one toe" in note for note in flank.notes)


def test_a_section_whose_other_plate_is_out_of_view_is_solved_like_one_toe():
    table, sections = measured([replace(butt(), status=("gap", "ok"))], spoil=lambda points: points[points.real > -3])
    sections.toes["plate_point"][0, 0] = sections.toes["plate_direction"][0, 0] = np.nan
    found = find_stress(table, sections, FORMULA)[1]
    assert np.isnan(found.columns["kf"][0])
    assert found.columns["kf"][1] == pytest.approx(kf_of(butt())[1], abs=2 * found.columns["kf_u"][1])
    assert any("symmetric" in line for line in found.summary["stress"]["assumptions"])


def test_a_hidden_toe_stays_empty_and_the_other_is_solved():
    kf = kf_of(replace(butt(), status=("gap", "ok")), spoil=lambda points: points[np.abs(points.real + 8.5) > 1])
    assert np.isnan(kf[0])
    assert kf[1] == pytest.approx(kf_of(butt())[1], rel=0.005)


def test_a_lap_joint_is_like_a_fillet():
    assert kf_of(fillet(joint="lap", plate_length=(30, 4)))[0] == pytest.approx(kf_of(fillet())[0], rel=0.1)


def test_it_can_be_skipped_and_refuses_a_depth_that_is_not_near_the_surface():
    skipped, deep = kf_found(butt(), options={"no_kf": True}), kf_found(butt(), options={"kf_depth": 1}, thickness=3)
    assert np.isnan([skipped.columns["kf"], deep.columns["kf"]]).all()
    assert not skipped.tables
    assert any("--kf-depth" in note for note in deep.notes)


@pytest.mark.parametrize("flipped", [False, True])
def test_the_field_lies_under_the_highest_sound_toe(flipped):
    shapes = [fillet(0.2), fillet(2), fillet(0.5)]
    table, sections = measured([shape.flipped() if flipped else shape for shape in shapes])
    table["doubt"] = np.repeat(["end", "", ""], 2)
    found = find_stress(table, sections, FORMULA)[1]
    place, field, row = found.summary["stress"]["field"], found.tables["stress_field"], 4 + flipped
    assert (place["position_mm"], place["side"]) == (3, "right" if flipped else "left")
    points, peak = field["x"] + 1j * field["z"], complex(*place["peak"])
    assert np.abs(sections[2].points @ (1, 1j) - peak).min() == pytest.approx(0.1, abs=0.01)
    assert field["stress"][np.abs(points - peak).argmin()] == pytest.approx(found.columns["kf"][row], rel=0.02)


def test_the_outline_is_the_levelled_body_and_knows_its_scanned_points():
    table, sections = measured([fillet().flipped()])
    body = section_body(sections, table, FORMULA, 0)
    is_scanned = np.isfinite(body.scanned)
    assert body.outline.imag.min() == pytest.approx(-body.thickness / 2)
    steps = [np.abs(np.diff(points[is_scanned])) for points in (body.outline, body.scanned)]
    np.testing.assert_allclose(*steps, atol=1e-9)
    assert np.abs(body.scanned[is_scanned, None] - sections[0].points @ (1, 1j)).min(axis=1).max() < 0.03


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_a_random_poor_scan_gives_a_kf_within_its_uncertainty_or_says_why_not():
    rng, misses = np.random.default_rng(0), []
    for seed in range(60):
        shape = butt(np.exp(rng.uniform(-2, 1)), rng.uniform(15, 70), rng.choice([0, 0.2]), rng.uniform(0.1, 10))
        thickness, (spacing, noise) = np.exp(rng.uniform(0, 4)), np.exp(rng.uniform([-4, -7], [0.5, -3]))
        plate = shape.curve[-1].real / 2 + rng.uniform(0.5, 6)

        def spoil(points, plate=plate):
            return np.repeat(points, rng.integers(0, 3, len(points)) * (np.abs(points.real) < plate))

        found = kf_found(shape, thickness=thickness, spacing=spacing, noise=noise, seed=seed, spoil=spoil)
        if not any("Kf is empty" in note for note in found.notes):
            misses += list((found.columns["kf"] - kf_of(shape, thickness=thickness)) / found.columns["kf_u"])
    assert len(misses) > 80
    assert np.isfinite(misses).all()
    assert np.mean(np.abs(misses) < 2) > 0.85


def test_the_thread_count_changes_nothing():
    outcomes = []
    for threads in (1, 3):
        limit_threads(threads)
        try:
            outcomes.append(kf_of(*[butt(), fillet()] * 6, noise=0.003))
        finally:
            limit_threads(None)
    np.testing.assert_array_equal(*outcomes)
