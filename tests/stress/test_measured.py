"""From noisy points, through `measure`, to elastic Kt."""

import numpy as np
import pytest
from stress.exact_welds import butt, fillet, kt_of, measured

import weldscan


@pytest.mark.parametrize("shape", [butt(), butt(undercut=0.3), fillet()], ids=["butt", "undercut", "fillet"])
def test_a_simulated_profile_has_the_kt_of_its_exact_shape(shape, tmp_path):
    profile = measured([shape], spacing=0.02, noise=0.001)[1].points
    result = weldscan.measure(profile, thickness=10, kt="elastic", loaded_plate="left")
    found = [result.toes[f"kt_elastic_{load}"][0] for load in ("tension", "bending")]
    np.testing.assert_allclose(found, kt_of(shape)[0], rtol=0.03)
    result.save(tmp_path, report=False)
    assert weldscan.load_results(tmp_path).summary["stress"] == result.summary["stress"]
