from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions

SAMPLES = Path(__file__).parents[2] / "sample_scans"


@pytest.mark.parametrize(("name", "spacing"), [("butt", 0.07), ("b3", 0.05), ("fillet", 0.08)])
def test_sample_matches_its_truth_and_resolves_its_toes(name, spacing):
    truth = pd.read_csv(SAMPLES / f"{name}.truth.csv")
    vertices = read_scan(SAMPLES / f"{name}.stl", ReadOptions()).coordinates.reshape(-1, 3)
    assert KDTree(vertices).query(truth[["toe_x_mm", "toe_y_mm", "toe_z_mm"]])[0].max() < 1.5 * spacing
    assert (truth.toe_radius_mm * np.radians(truth.flank_angle_deg)).min() >= 3 * spacing
