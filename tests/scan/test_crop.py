import json
from dataclasses import asdict

import numpy as np
import pytest

from weldscan import ReadError
from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions


def sloping_square(cells):
    """Covers 0..10 in x and y, with z = x / 2."""
    x, y = np.meshgrid(*[np.linspace(0, 10, cells + 1)] * 2, indexing="ij")
    grid = np.stack([x, y, x / 2], axis=2)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])


@pytest.mark.parametrize("cells", [1, 10, 151])
def test_triangles_are_cut_at_the_box_and_keep_their_winding(cells):
    mesh = np.r_[sloping_square(cells), np.full((1, 3, 3), np.nan)]
    kept = read_scan(mesh, ReadOptions(crop="2:,3.3:7,:4")).coordinates
    areas = np.cross(kept[:, 1] - kept[:, 0], kept[:, 2] - kept[:, 0])[:, 2] / 2
    assert areas.min() > -1e-12
    assert areas.sum() == pytest.approx((8 - 2) * (7 - 3.3))
    assert np.allclose([kept.min(axis=(0, 1)), kept.max(axis=(0, 1))], [[2, 3.3, 1], [8, 7, 4]])


def test_box_is_in_mm(points):
    scan = read_scan(points, ReadOptions(crop=[(0, None), None, (-300, 300)], units="cm"))
    assert np.array_equal(scan.coordinates, points[(points[:, 0] >= 0) & (np.abs(points[:, 2]) <= 30)])


def test_empty_box_says_where_the_scan_is():
    with pytest.raises(ReadError, match=r"0\.0:10\.0,0\.0:10\.0,0\.0:5\.0 mm"):
        read_scan(sloping_square(3), ReadOptions(crop="20:30,:,:"))


def test_options_survive_json():
    options = ReadOptions(crop="-inf:1,:,2:3", pitch="0.1")
    assert ReadOptions(**json.loads(json.dumps(asdict(options), allow_nan=False))) == options
