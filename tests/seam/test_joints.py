"""Every kind of joint, against the simulator's true geometry."""

import numpy as np
import pytest

import weldscan

pytestmark = pytest.mark.slow

# At the 90th percentile; the radius's is relative.
LIMITS = {
    "toe_radius_mm": 0.12,
    "flank_angle_deg": 2.5,
    "width_mm": 0.2,
    "height_mm": 0.05,
    "undercut_mm": 0.03,
    "overlap_mm": 0.06,
    "underfill_mm": 0.04,
    "leg_mm": 0.1,
    "throat_mm": 0.05,
    "misalignment_mm": 0.05,
    "plate_angle_deg": 0.3,
}
BUTT, FILLET, LAP = ("butt", "straight", 1), ("fillet", "straight", 1), ("lap", "straight", 1)
BOTH_FACES = ("butt", "straight", 2)
SHAPES = {
    "multi-pass": ([BUTT], {"passes": 3, "misalignment": 0.8, "plate_angle": 5}),
    "undercut": ([BUTT], {"undercut": 0.5}),
    "overlap": ([BUTT], {"angle": (100, 115), "radius": 0.4, "height": 3}),
    "underfill": ([BUTT], {"height": -0.6, "closed": True}),
    "two-thicknesses": ([BUTT], {"closed": True, "thickness": (10, 14), "misalignment": -4}),
    "narrow-root": ([BOTH_FACES], {"root_width": 5, "radius": (0.5, 1)}),
    "root-concavity": ([BOTH_FACES], {"root_width": 6, "root_height": -0.5}),
    "double-v-cloud": ([BOTH_FACES], {"root_width": 16, "form": "cloud"}),
    "thin-sheet": ([BOTH_FACES], {"thickness": 3, "width": 8, "height": 1, "root_width": 4, "radius": (0.5, 1)}),
    "laser-lines": ([BUTT], {"form": "lines", "spacing_along": 1, "outliers": 40, "radius": (1, 2)}),
    "curved": ([("butt", "curved", 1)], {"bend_radius": 40, "length": 70}),
    "pipe": ([("butt", "ring", 1)], {"shape": "pipe", "diameter": 40}),
    "pipe-with-root": (
        [("butt", "ring", 2)],
        {"shape": "pipe", "diameter": 50, "root_width": 5, "thickness": 5, "radius": (0.6, 1)},
    ),
    "fillet": ([FILLET], {"shape": "fillet", "undercut": 0.3}),
    "concave-fillet": ([FILLET], {"shape": "fillet", "angle": (25, 35)}),
    "tee": ([FILLET] * 2, {"shape": "tee"}),
    "closed-tee": ([FILLET] * 2, {"shape": "tee", "closed": True}),
    "cruciform": ([FILLET] * 4, {"shape": "cruciform"}),
    "ring": ([("fillet", "ring", 1)], {"shape": "ring", "diameter": 30}),
    "lap": ([LAP], {"shape": "lap"}),
    "closed-lap": ([LAP], {"shape": "lap", "closed": True}),
    "lap-with-melted-edge": ([LAP], {"shape": "lap-full"}),
    "fillet-profile": ([("fillet", "profile", 1)], {"shape": "fillet", "form": "profile"}),
    "closed-profile": ([("butt", "profile", 2)], {"root_width": 6, "form": "profile", "radius": (1, 1.5)}),
}


def measured(**options):
    is_round = options.get("shape") in ("pipe", "ring")
    simulation = weldscan.synth(**{"spacing_along": 0.12, "seed": 5} | ({} if is_round else {"length": 20}) | options)
    result = weldscan.measure(simulation.scan, kt="kiyak")
    return result, simulation.truth_for(result.toes)


@pytest.mark.parametrize("name", SHAPES)
def test_shape(name):
    seams, options = SHAPES[name]
    result, truth = measured(**options)
    toes = result.toes
    assert [(seam["joint"], seam["shape"], len(seam["surfaces"])) for seam in result.summary["seams"]] == seams
    assert not any(seam["doubts"] for seam in result.summary["seams"])
    assert np.mean(toes["doubt"] != "") < 0.02
    assert all(seam["girth"] == (options.get("shape") == "pipe") for seam in result.summary["seams"])
    assert np.mean(toes["status"] == "ok") > 0.93
    for column, limit in LIMITS.items():
        known = (toes["status"] == "ok") & np.isfinite(truth[column])
        errors = np.abs(toes[column] - truth[column])[known] / (truth[column][known] if "radius" in column else 1)
        assert not known.any() or np.quantile(errors, 0.9) < limit, column


def test_position_on_a_pipe_is_arc_length():
    result, _ = measured(shape="pipe", diameter=40)
    assert result.summary["seams"][0]["length_mm"] == pytest.approx(40 * np.pi, rel=0.005)
    assert np.isnan(result.toes["thickness_mm"]).all()  # the far wall is not the other face


def test_a_closed_scan_gives_the_thinner_plate_and_so_kt():
    result, _ = measured(thickness=(8, 9), root_width=8)
    np.testing.assert_allclose(result.toes["thickness_mm"], 8, atol=0.05)
    assert np.isfinite(result.toes["kt"]).all()
    widths = {
        surface: np.median(result.toes["width_mm"][result.toes["surface"] == surface]) for surface in ("face", "root")
    }
    assert widths == pytest.approx({"face": 20, "root": 8}, abs=0.5)


def test_fillets_have_no_formula_kt():
    simulation = weldscan.synth(shape="fillet", length=8, spacing_along=0.12)
    toes = weldscan.measure(simulation.scan, thickness=10).toes
    assert np.isnan(toes["kt_kiyak"]).all()
    assert (toes["kt"] == toes["kt_elastic_tension"]).all()


def test_joint_option_overrides_and_restricts():
    scan = weldscan.synth(shape="fillet", length=8, spacing_along=0.12).scan
    assert set(weldscan.measure(scan, joint="lap").toes["joint"]) == {"lap"}
    with pytest.raises(weldscan.NoWeldError, match="no butt weld"):
        weldscan.measure(scan, joint="butt")


@pytest.mark.parametrize("closed", [False, True])
def test_a_weld_ground_flush_has_no_toes(closed):
    with pytest.raises(weldscan.NoWeldError, match="ground flush"):
        measured(height=0, closed=closed)


def test_a_stretch_ground_flush_is_no_weld_within_one_seam():
    heights = {"position_mm": [0, 12, 15, 25, 28, 40], "height_mm": [1.2, 1.2, 0, 0, 1.2, 1.2]}
    result, _ = measured(geometry=heights, length=40, aligned=True, plate_angle=0, radius=1.2, angle=24)
    toes = result.toes
    assert len(result.summary["seams"]) == 1
    assert set(toes["status"][np.abs(toes["position_mm"] - 20) < 5]) == {"no_weld"}
    assert set(toes["status"][np.abs(toes["position_mm"] - 20) > 9]) == {"ok"}


def test_one_sided_underfill_needs_the_air_side():
    scan = weldscan.synth(height=-0.6, length=12, spacing_along=0.12, aligned=True).scan
    for unaided in (scan, np.unique(scan.reshape(-1, 3), axis=0)):
        summary = weldscan.measure(unaided).summary
        assert summary["seams"][0]["air_in_doubt"]
        assert any("--air" in note for note in summary["notes"])
    toes = weldscan.measure(scan, air="z", thickness=10).toes
    np.testing.assert_allclose(toes["height_mm"], -0.6, atol=0.05)
    assert np.isnan(toes["kt"]).all()


def test_start_and_crater_leave_the_rest_alone():
    result, truth = measured(length=70, run_out=8)
    whole = truth["status"] == "ok"
    assert [seam["shape"] for seam in result.summary["seams"]] == ["straight"]
    assert whole.sum() > 50
    assert np.quantile(np.abs(result.toes["toe_radius_mm"] / truth["toe_radius_mm"] - 1)[whole], 0.9) < 0.1


@pytest.mark.parametrize("options", [{"spatter": 25, "holes": 10}, {"warp": 1.5, "plate": 25}])
def test_dirt_and_warp_give_no_wrong_toe(options):
    result, truth = measured(length=40, **options)
    is_ok = result.toes["status"] == "ok"
    assert is_ok.mean() > 0.8
    assert np.abs(result.toes["toe_radius_mm"] / truth["toe_radius_mm"] - 1)[is_ok].max() < 0.4
    assert np.nanmax(np.abs(result.toes["width_mm"] - truth["width_mm"])) < 0.5
