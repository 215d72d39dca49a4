"""A coupon scanned all round: its cut sides and its underside are in every section."""

import analytic
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import weldscan

pytestmark = pytest.mark.slow


def coupon(thickness, plate, width, root, seed):
    """A closed mesh whose sides are single long triangles, as after filling holes."""
    rng = np.random.default_rng(seed)
    x, y = np.meshgrid(np.arange(0, 20, 0.2), np.arange(-width / 2 - plate, width / 2 + plate, 0.08), indexing="ij")
    top = analytic.profile(y, angle=20 + 2 * np.sin(x), width=width)
    under = -thickness - (analytic.profile(y, angle=25 + 2 * np.cos(x), width=root) if root else 0 * y)
    top, under = (np.stack([x, y, z + rng.normal(0, 0.002, z.shape)], axis=-1) for z in (top, under))
    rims = (np.s_[0], np.s_[-1], np.s_[:, 0], np.s_[:, -1])
    grids = [top, under, *(np.stack([top[rim], under[rim]]) for rim in rims)]
    return np.concatenate([analytic.triangles(grid) for grid in grids]) @ Rotation.random(random_state=seed).as_matrix()


@pytest.mark.parametrize(
    ("thickness", "plate", "width", "root"),
    [(12, 5, 14, 0), (6, 8, 24, 0), (3, 25, 10, 0), (3, 5, 10, 8), (3, 12, 24, 16)],
    ids=["short plates", "wide bead", "thin", "thin with a root", "thin and wide"],
)
@pytest.mark.parametrize("seed", [0, 1])
def test_the_weld_is_found_once_and_undoubted(thickness, plate, width, root, seed):
    result = weldscan.measure(coupon(thickness, plate, width, root, seed), no_kf=True)
    [seam] = result.summary["seams"]
    assert not seam["doubts"]
    for surface, true in {"face": width, "root": root}.items():
        widths = result.toes["width_mm"][result.toes["surface"] == surface]
        assert np.nanmedian(widths) == pytest.approx(true, abs=0.2) if true else not len(widths)
    assert np.nanmedian(result.toes["thickness_mm"]) == pytest.approx(thickness, abs=0.05)


def test_a_bead_higher_than_its_sheet_is_thick_is_one_weld():
    x, y = np.meshgrid(np.arange(0, 20, 0.15), np.arange(-25, 25, 0.1), indexing="ij")
    faces = analytic.profile(y, angle=35 + 2 * np.sin(x)), 0 * y - 2
    cloud = np.concatenate([np.stack([x, y, z], axis=-1).reshape(-1, 3) for z in faces])
    result = weldscan.measure(cloud + np.random.default_rng(0).normal(0, 0.002, cloud.shape), no_kf=True)
    assert len(result.summary["seams"]) == 1
    assert np.nanmedian(result.toes["width_mm"]) == pytest.approx(16, abs=0.2)
