"""From noisy points, through `measure`, to elastic Kt."""

import numpy as np
import pytest
from stress.exact_welds import butt, fillet, kt_of, measured

import weldscan
from weldscan.stress.plane._notes import _empty_note


@pytest.mark.parametrize("shape", [butt(), butt(undercut=0.3), fillet()], ids=["butt", "undercut", "fillet"])
def test_a_simulated_profile_has_the_kt_of_its_exact_shape(shape, tmp_path):
    profile = measured([shape], spacing=0.02, noise=0.001)[1].points
    result = weldscan.measure(profile, thickness=10, kt="elastic", loaded_plate="left")
    found = [result.toes[f"kt_elastic_{load}"][0] for load in ("tension", "bending")]
    np.testing.assert_allclose(found, kt_of(shape)[0], rtol=0.03)
    result.save(tmp_path, report=False)
    assert weldscan.load_results(tmp_path).summary["stress"] == result.summary["stress"]


@pytest.mark.slow
def test_the_flat_plate_under_a_stud_is_loaded():
    stud = weldscan.synth(shape="ring", diameter=24, length=35, spacing=0.15, aligned=True).scan
    result = weldscan.measure(stud, thickness=5, step=4)
    assert "curves round the other member" in result.summary["stress"]["assumptions"][-1]
    loaded = result.toes["side"] == result.summary["stress"]["loaded_sides"][0]["side"]
    assert np.nanmax(result.toes["toe_z_mm"][loaded]) < np.nanmin(result.toes["toe_z_mm"][~loaded])


def test_a_cause_that_empties_both_kt_and_kf_is_named_once():
    assert _empty_note("x", {"Elastic Kt": 2, "Kf": 2}) == "Elastic Kt and Kf are empty for a section if x: 2 sections."
