"""Kf of exact shapes, from their points, against scikit-fem."""

import numpy as np
import pytest
from stress.exact_welds import butt, fillet, kf_found, kf_of, toe, weld

import weldscan
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._curves import arc, line
from weldscan.stress.plane._ideal_bead import bead_curve
from weldscan.stress.plane._kf import side_kf
from weldscan.stress.plane.solver._bodies import closed, flush_below
from weldscan.stress.plane.solver._solve import Side

pytest.importorskip("skfem")
from stress.fem_oracle import deep_peaks, inner_stress, mesh_body, plate_under, t_joint

pytestmark = pytest.mark.slow

TOP = 5j
AGREEMENT = 0.01
LOADS = ("tension", "bending")


def both_loads(*welds, options=None, **scan):
    return np.transpose(
        [kf_of(*welds, options={"load": load} | (options or {}), spacing=0.01, **scan) for load in LOADS]
    )


def test_a_semicircular_notch():
    notch = arc(TOP, 0.5, -np.pi / 2, np.pi / 2)
    expected = deep_peaks(plate_under([notch], 10), 10, np.array([TOP - 0.5j]))[0]
    top = [Side(line(TOP - 2, notch[0])), Side(notch, True, [(1, len(notch) - 2)]), Side(line(notch[-1], TOP + 2))]
    for load, kf in zip(LOADS, expected, strict=True):
        found = side_kf(closed(top, flush_below(top)), top[1], 10, StressOptions(load=load))
        assert found == pytest.approx(kf, rel=0.003)


@pytest.mark.parametrize(
    "shape",
    [butt(), butt(0.1, 45), butt(undercut=0.4), weld(toe(0.4, 120), [(1.0, -120), 10, (1.0, -120)], toe(0.4, 120))],
    ids=["plain", "sharp", "undercut", "overlap"],
)
def test_butt_welds(shape):
    expected = deep_peaks(plate_under([shape.curve + TOP], 10), 10, shape.spots() + TOP)
    np.testing.assert_allclose(both_loads(shape), expected, rtol=AGREEMENT)


@pytest.mark.parametrize(("thickness", "depth"), [(1.0, 0.1), (60.0, 0.1), (10.0, 0.5), (10.0, 0.03)])
def test_other_thicknesses_and_depths(thickness, depth):
    shape, top = butt(), 0.5j * thickness
    expected = deep_peaks(plate_under([shape.curve + top], thickness), thickness, shape.spots() + top, depth)
    found = both_loads(shape, thickness=thickness, options={"kf_depth": depth})
    np.testing.assert_allclose(found, expected, rtol=AGREEMENT)


def test_underfill_has_its_kf_at_the_bottom():
    shape = weld([], [(2, -20), (8, 40), (2, -20)], [])
    bottom = shape.curve[[len(shape.curve) // 2]] + TOP
    expected = deep_peaks(plate_under([shape.curve + TOP], 10), 10, bottom, finest=0.04)
    np.testing.assert_allclose(both_loads(shape), expected[[0, 0]], rtol=AGREEMENT)


def test_a_root():
    face, root = butt(), weld(toe(0.4, 50), [(2, -100)], toe(0.4, 50), surface="root")
    place = face.curve[-1] / 2 + 5 - root.curve[-1] / 2 - TOP
    spots = np.array([*face.spots() + TOP, *root.spots().conj() + place])
    expected = deep_peaks(plate_under([face.curve + TOP], 10, root.curve.conj() + place), 10, spots)
    np.testing.assert_allclose(both_loads(face, root, root_shift=5), expected[[0, 1, 3, 2]], rtol=AGREEMENT)


def test_a_fillet_either_way_round():
    shape = fillet()
    body, spots = t_joint(shape.curve + TOP, shape.spots() + TOP, 10, 10)
    expected = deep_peaks(body, 10, np.array(spots[:2]))
    np.testing.assert_allclose(both_loads(shape)[0], expected[0], rtol=AGREEMENT)
    np.testing.assert_allclose(both_loads(shape.flipped())[::-1], expected, rtol=AGREEMENT, atol=0.02)


@pytest.mark.parametrize("radius", [0.02, 0.43, 3.0])
def test_a_typed_in_bead(radius):
    bead = {"height": 1.56, "width": 19.66, "angle": 33.88, "radius": radius}
    curve, toe_end = bead_curve(**bead)
    curve = np.concatenate([np.linspace(curve[0] - 1, curve[0], 50)[:-1], curve]) + TOP
    spot = curve[49 + toe_end // 2]
    expected = deep_peaks(plate_under([curve], 10), 10, np.array([spot, -spot.conjugate()]), finest=0.008)[0]
    found = [weldscan.compare_kt("elastic", thickness=10, **bead, load=load).summary["kf"] for load in LOADS]
    np.testing.assert_allclose(found, expected, rtol=AGREEMENT / 2)


def test_the_stress_field():
    shape = butt(0.3, 45)
    field = kf_found(shape, spacing=0.01).tables["stress_field"]
    points = field["x"] + 1j * field["z"] + shape.curve[-1] / 2 + TOP
    mesh = mesh_body(plate_under([shape.curve + TOP], 10), shape.spots() + TOP, 0.012, 0.06)
    assert len(points) > 500
    np.testing.assert_allclose(field["stress"], inner_stress(mesh, 10, points)[:, 0], atol=0.04)
