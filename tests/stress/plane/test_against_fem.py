"""Whole sections, from their records to Kt, against scikit-fem on the exact shape."""

from dataclasses import replace

import numpy as np
import pytest
from stress.exact_welds import butt, draw, fillet, kt_of, measured, solved, toe, weld

from weldscan.stress import notch_stress_factors
from weldscan.stress._options import StressOptions

pytest.importorskip("skfem")
from stress.fem_oracle import peaks, plate_under, straight, t_joint

TOP = 5j
AGREEMENT = 0.01


def fem_butt(shape, bottom=None, spots=None):
    spots = shape.spots() + TOP if spots is None else spots
    return peaks(plate_under([shape.curve + TOP], 10, bottom), 10, spots)


def overlap():
    return weld(toe(0.4, 120), [(1.0, -120), 10, (1.0, -120)], toe(0.4, 120))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [butt(), butt(undercut=0.4), overlap()], ids=["plain", "undercut", "overlap"])
def test_butt_welds(shape):
    np.testing.assert_allclose(kt_of(shape), fem_butt(shape), rtol=AGREEMENT)


@pytest.mark.slow
def test_a_mirrored_underside():
    shape = butt()
    spots = shape.spots() + TOP
    expected = fem_butt(shape, (shape.curve + TOP).conj(), [*spots, *spots.conj()])[:2]
    np.testing.assert_allclose(kt_of(shape, options={"underside": "mirror"}), expected, rtol=AGREEMENT)


@pytest.mark.slow
@pytest.mark.parametrize("rolled", [True, False])
def test_a_root_off_the_middle_gets_its_own_kt(rolled):
    face, root = butt(), weld(toe(0.4, 50), [(2, -100)], toe(0.4, 50), surface="root")
    place = face.curve[-1] / 2 + 5 - root.curve[-1] / 2 - TOP
    expected = fem_butt(face, root.curve.conj() + place, [*face.spots() + TOP, *root.spots().conj() + place])
    kt = kt_of(face, root, root_shift=5, root_rolled=rolled)
    np.testing.assert_allclose(kt, expected[[0, 1, 3, 2]] if rolled else expected, rtol=AGREEMENT)


@pytest.mark.slow
@pytest.mark.parametrize("attachment", [10, 4])
def test_a_t_joint(attachment):
    shape = fillet()
    body, spots = t_joint(shape.curve + TOP, shape.spots() + TOP, 10, attachment)
    expected = peaks(body, 10, spots)
    kt = kt_of(shape, options={"attachment_thickness": attachment})
    np.testing.assert_allclose(kt[0], expected[0], rtol=AGREEMENT)
    np.testing.assert_allclose(kt[1], expected[1], atol=0.02)


@pytest.mark.slow
def test_a_lap_joint_is_a_long_cover_plate():
    shape = weld(toe(0.8, 45), [5.0, (3, -45)], [], joint="lap", plate_length=(15, 30))
    front = shape.curve + TOP
    back = (2 * front[-1].real + 150 - front.conj())[::-1]
    spot = front[150]
    body = plate_under([front, straight(front[-1], back[0]), back], 10)
    expected = peaks(body, 10, [spot, 2 * front[-1].real + 150 - spot.conjugate()])[0]
    np.testing.assert_allclose(kt_of(shape)[0], expected, rtol=AGREEMENT)
    np.testing.assert_allclose(kt_of(shape.flipped())[1], expected, rtol=AGREEMENT)


@pytest.mark.slow
def test_a_valley_that_beats_the_toes_is_reported():
    half = [0.5, (4, -15), 3, (2, -45)]
    shape = weld(toe(3, 15), [*half, (0.4, 90), *half[::-1]], toe(3, 15))
    valley = shape.curve[len(shape.curve) // 2]
    expected = fem_butt(shape, spots=[*shape.spots() + TOP, valley + TOP])
    kt, found, _ = solved(shape, spacing=0.02, noise=0.002)
    np.testing.assert_allclose(kt, expected[:2], rtol=0.02)
    (reported,) = found.summary["stress"]["valleys"]
    assert reported["kt"] == pytest.approx(expected[2, 0], rel=0.04)
    assert (reported["y_mm"], reported["z_mm"]) == pytest.approx((0, valley.imag), abs=0.1)
    assert any("valley" in note for note in found.notes)


def test_underfill_has_its_kt_at_the_bottom():
    shape = weld([], [(2, -20), (8, 40), (2, -20)], [])
    bottom = shape.curve[len(shape.curve) // 2] + TOP
    expected = peaks(plate_under([shape.curve + TOP], 10), 10, [bottom], finest=0.1, growth=0.1)
    np.testing.assert_allclose(kt_of(shape, noise=0.001), expected[[0, 0]], rtol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("radius", "undercut"), [(0.3, 0), (2.5, 0), (0.4, 0.3)])
def test_notch_stress_is_that_of_the_same_weld_with_1_mm_toes(radius, undercut):
    def with_toes(size):
        side = toe(size, 40, undercut)
        flank = (2.0 - draw(*side)[-1].imag) / np.sin(np.radians(40))
        return weld(side, [flank, (4, -40), 8, (4, -40), flank], side)

    table, sections = measured([with_toes(radius)])
    for column, load in enumerate(("tension", "bending")):
        factors = notch_stress_factors(sections, table, StressOptions(load=load))
        np.testing.assert_allclose(factors, fem_butt(with_toes(1.0))[:, column], rtol=AGREEMENT)
    if not undercut:
        unresolved = replace(with_toes(radius), status=("unresolved",) * 2, bound=1.0)
        np.testing.assert_allclose(kt_of(unresolved, spacing=0.7), kt_of(with_toes(max(radius, 1.0))), rtol=AGREEMENT)
