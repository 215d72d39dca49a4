"""From the file to the toes."""

import numpy as np
import pandas as pd
import pytest

import weldscan

WELD = {"width": 12, "height": 1.5, "radius": 1.2, "angle": 35, "plate": 8, "aligned": True}


def assert_true_to_the_weld(result):
    toes = result.to_pandas().query("status == 'ok'")
    assert len(toes) >= 12
    assert toes.toe_radius_mm.median() == pytest.approx(1.2, rel=0.05)
    assert toes.width_mm.median() == pytest.approx(12, abs=0.1)
    assert toes.height_mm.median() == pytest.approx(1.5, abs=0.03)


@pytest.mark.parametrize("is_gocator", [True, False])
def test_height_map(tmp_path, is_gocator):
    across, up = weldscan.synth(form="profile", spacing=0.005, noise=0, **WELD).scan.T
    x, y, random = np.arange(-280, 280) * 0.05, np.arange(50) * 0.2, np.random.default_rng(0)
    heights = np.interp(x, across, up) + random.normal(0, 0.002, (len(y), len(x)))
    table = pd.DataFrame(heights, y.round(3), x.round(3)).mask(random.random(heights.shape) < 0.02).round(4)
    path = tmp_path / "a.csv"
    if is_gocator:
        path.write_text("Info\nCSV Version\n2\nEnd\nPart\nFrame\n0\n" + table.to_csv(index_label="Y\\X") + "End\n")
    else:
        table.to_csv(path, header=False, index=False, na_rep="-99999.9999")
    assert_true_to_the_weld(weldscan.measure(path, pitch=None if is_gocator else (0.05, 0.2)))


def test_crop_leaves_out_a_second_part():
    weld = weldscan.synth(length=10, **WELD).scan
    other = weldscan.synth(length=20, shape="fillet", aligned=True).scan - [0, 0, 30]
    assert_true_to_the_weld(weldscan.measure(np.r_[other, weld], crop=":,:,-5:"))
