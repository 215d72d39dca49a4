"""What the table of toes must not claim."""

from dataclasses import replace

import numpy as np
import pytest

import weldscan
from weldscan.geometry import _collect, _marks


@pytest.mark.slow
def test_a_trace_that_gives_out_on_a_curve_is_no_end(monkeypatch):
    stud = weldscan.synth(shape="ring", diameter=24, length=35, spacing=0.15, aligned=True).scan
    ends = _marks._ends
    monkeypatch.setattr(_marks, "_ends", lambda part, seam: ends(part, replace(seam, is_cut=(False, False))))
    assert "end" not in weldscan.measure(stud, step=4).toes["doubt"]


def test_a_radius_far_larger_than_the_weld_is_blank(mesh, monkeypatch):
    measure_cut = _collect.measure_cut

    def with_a_level_toe(*given):
        part = measure_cut(*given)
        part.toes["radius"][2, 0] = 3000
        return part

    monkeypatch.setattr(_collect, "measure_cut", with_a_level_toe)
    assert np.isnan(weldscan.measure(mesh).toes["toe_radius_mm"]).sum() == 1
