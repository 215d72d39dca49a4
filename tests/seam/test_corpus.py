"""The right weld, or none, on the corpus of simulated parts. benchmarks/finding.py runs more seeds."""

import numpy as np
import parts
import pytest

import weldscan

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("seed", "name"), list(enumerate(parts.WELDED)))
def test_a_weld_is_found_whole_and_not_doubted(seed, name):
    assert parts.outcome(name, seed % 3) == "found"


@pytest.mark.parametrize(("seed", "name"), [pair for pair in enumerate(parts.UNWELDED) if pair[1] != "lumpy casting"])
def test_a_part_with_no_weld_gives_no_sound_seam(seed, name):
    assert parts.outcome(name, seed % 3) != "false"


@pytest.mark.parametrize("name", ["rolled angle", "chamfer", "rib", "tapered step"])
def test_a_machined_profile_is_doubted(name):
    (seam,) = weldscan.measure(parts.scanned(name, 1, "profile").scan, no_kf=True).summary["seams"]
    assert "machined, rolled or bent" in seam["doubts"][0]


@pytest.mark.parametrize("name", ["butt", "multi pass butt", "convex fillet", "low bead with undercut"])
def test_a_welded_profile_is_not(name):
    (seam,) = weldscan.measure(parts.scanned(name, 1, "profile").scan, no_kf=True).summary["seams"]
    assert not seam["doubts"]


@pytest.mark.parametrize("name", ["seam along a tube", "bead at a slant on a pipe", "fillet round a stiffener"])
def test_every_section_of_a_weld_on_a_curved_part_has_its_toes_on_the_true_lines(name):
    part = parts.scanned(name, 3, noise=0.002)
    toes = weldscan.measure(part.scan, no_kf=True).toes
    points = np.stack([toes[f"toe_{axis}_mm"] for axis in "xyz"], axis=1)
    assert np.isfinite(toes["width_mm"]).mean() > 0.95
    assert np.nanquantile(np.linalg.norm(points[:, None] - part.toes, axis=-1).min(axis=1), 0.95) < 0.8


def test_an_outside_corner_has_toes_but_no_height_or_kt():
    result = weldscan.measure(parts.scanned("outside corner", 0).scan, thickness=10)
    np.testing.assert_allclose(np.nanmedian(result.toes["plate_angle_deg"]), 90, atol=1)
    assert np.isfinite(result.toes["flank_angle_deg"]).mean() > 0.9
    assert np.isnan([result.toes[name] for name in ("height_mm", "kt", "kf")]).all()
