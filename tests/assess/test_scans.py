"""Simulated scans with planted imperfections get the right level at the right place."""

import json

import numpy as np
import pytest
from assess.made_weld import imperfection
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group

COARSE = {"spacing": 0.08, "spacing_along": 0.25, "plate": 10, "aligned": True}
BUTT = COARSE | {"length": 40, "width": 16, "height": 1.2, "angle": 24, "radius": 1.2, "plate_angle": 0}
FILLET = COARSE | {"length": 40, "shape": "fillet", "width": 10, "angle": 58, "radius": 1}


def planted(start, end, **changes):
    """A geometry table. Each change is (usual value, value from start to end), with a ramp of 1 mm on each side."""
    table = {name: [usual, usual, odd, odd, usual, usual] for name, (usual, odd) in changes.items()}
    return {"position_mm": [0, start - 1, start, end, end + 1, 40], **table}


def graded(simulated, **options):
    options = {"thickness": 10, "standard": "iso5817", "kt": "kiyak"} | options
    return weldscan.measure(weldscan.synth(**simulated).scan, **options).summary["quality"]


@pytest.mark.slow
def test_a_sound_weld_is_level_b():
    quality = graded(BUTT, require="B")
    assert (quality["level"], quality["borderline"], quality["meets_requirement"]) == ("B", False, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "changes", "name", "level"),
    [
        (BUTT, {"angle_right_deg": (24, 40)}, "toe angle", "C"),
        (BUTT, {"angle_left_deg": (24, 78), "radius_left_mm": (1.2, 0.6)}, "toe angle", "D"),
        (BUTT, {"undercut_left_mm": (0, 0.7)}, "undercut", "D"),
        (BUTT | {"angle": 50}, {"height_mm": (2.2, 3.0)}, "excess weld metal", "C"),
        (BUTT, {"misalignment_mm": (0.85, 1.15)}, "misalignment", "C"),
        (FILLET, {"angle_left_deg": (58, 75)}, "toe angle", "C"),
    ],
)
def test_a_planted_imperfection(shape, changes, name, level):
    found = imperfection(graded(shape | {"geometry": planted(11, 18, **changes)}), name)
    assert found["level"] == level
    (stretch,) = (each for each in found["stretches"] if each["level"] == level)
    assert (stretch["from_mm"], stretch["to_mm"]) == pytest.approx((11, 18), abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(("end", "level"), [(16, "C"), (28, "fail")])
def test_shallow_undercut_in_sheet_must_be_short(end, level):
    simulated = BUTT | {"geometry": planted(11, end, undercut_left_mm=(0, 0.2))}
    assert imperfection(graded(simulated, thickness=3), "undercut")["level"] == level


@pytest.mark.slow
@pytest.mark.parametrize(
    ("simulated", "name", "level"),
    [
        (BUTT | {"angle": 110, "radius": 0.4, "height": 3, "width": 14}, "overlap", "D"),
        (BUTT | {"height": -0.4, "angle": 12}, "underfill", "fail"),
        (
            BUTT | {"root_width": 5, "root_height": 2.4, "angle": 60, "radius": 0.6, "height": 2},
            "excess penetration",
            "C",
        ),
        (
            BUTT | {"shape": "pipe", "diameter": 40, "length": None, "misalignment": 2.4, "height": 2, "angle": 40},
            "misalignment",
            "C",
        ),
        (FILLET | {"leg_difference": 2.45}, "leg difference", "C"),
    ],
)
def test_an_imperfection_all_along(simulated, name, level):
    air = "z" if name == "underfill" else None  # from the other side, a hollow looks like a bead
    assert imperfection(graded(simulated, air=air), name)["at_best"] == level


@pytest.mark.slow
def test_holes_in_the_scan_leave_the_level_unconfirmed():
    quality = graded(BUTT | {"holes": 12}, require="D")
    assert (quality["level"], quality["at_best"], quality["meets_requirement"]) == (None, "B", False)


@pytest.mark.slow
def test_a_thin_throat_is_found_and_goes_into_a_strength_check(tmp_path):
    simulated = weldscan.synth(**FILLET, geometry=planted(11, 16, width_mm=(10, 9)))
    least = np.nanmin(simulated.truth["throat_mm"])
    result = weldscan.measure(simulated.scan, thickness=10, standard="iso5817", nominal_throat=4.6)
    found = imperfection(result.summary["quality"], "throat too small")
    assert (found["level"], found["worst"]["value"]) == ("C", pytest.approx(4.6 - least, abs=0.06))
    assert 11 <= found["worst"]["position_mm"] <= 16

    result.save(tmp_path / "ring-results", report=False)
    (tmp_path / "case.toml").write_text(
        'kind = "ring-fillet"\nrequired_safety = 2\ntube.diameter_mm = 250\n'
        'weld = { results = "ring-results", quality_factor = 0.5 }\n'
        "bending = { force_n = 15000, arm_mm = 500, strength_mpa = 250, shape_factor = 0.57 }\n"
    )
    assert weldscan.check(tmp_path / "case.toml")["values"]["throat_mm"] == pytest.approx(least, abs=0.06)


@pytest.mark.slow
def test_notch_life_is_shortest_at_the_steep_toe_and_ignores_the_measured_radius():
    def fatigue(radius):
        simulated = BUTT | {"radius": radius, "geometry": planted(11, 18, angle_right_deg=(24, 45))}
        scan = weldscan.synth(**simulated).scan
        return weldscan.measure(scan, thickness=10, stress_range=120, detail="both-sides-flat", step=5).summary[
            "fatigue"
        ]

    sharp, reference = fatigue(0.5), fatigue(1.0)
    assert (sharp["notch"]["position_mm"], sharp["notch"]["side"], sharp["category_mpa"]) == (15, "right", 90)
    assert sharp["notch"]["kt"] == pytest.approx(reference["notch"]["kt"], rel=0.04)
    formula = weldscan.kt("kiyak", thickness=10, height=1.2, width=16, angle=45, radius=1)
    assert reference["notch"]["kt"] == pytest.approx(formula, rel=0.08)


def test_km_comes_from_the_measured_offset_and_kink():
    scan = weldscan.synth(**BUTT | {"misalignment": 0.6, "plate_angle": 2, "length": 12}).scan
    result = weldscan.measure(scan, thickness=10, stress_range=100, free_span=400, ends="clamped", step=4)
    beta = 40 * np.sqrt(300 / 210_000)
    expected = 1 + 3 * 0.6 / 10 + 3 * np.radians(2) * 100 / 10 * np.tanh(beta / 2) / (beta / 2)
    assert result.summary["fatigue"]["nominal"]["km"] == pytest.approx(expected, rel=0.02)


@pytest.mark.slow
def test_the_command_exits_by_the_requirement_and_the_report_opens_with_the_verdict(tmp_path):
    name = "<b>Ours</b>"
    scan, standard, out = tmp_path / "weld.stl", tmp_path / "ours.toml", tmp_path / "out"
    weldscan.synth(scan, **BUTT | {"radius": 2, "spacing": 0.05}, geometry=planted(11, 18, radius_left_mm=(2, 1)))
    rule = f'[[rule]]\nname = "{name}"\nvalue = "toe_radius_mm"\nmin = {{ "<i>" = 1.4, plain = 0.3 }}'
    standard.write_text(f'name = "{name}"\nlevels = ["<i>", "plain"]\n{rule}')
    arguments = [
        "measure",
        str(scan),
        "--thickness",
        "10",
        "--standard",
        str(standard),
        "--out",
        str(out),
        "--step",
        "4",
    ]

    assert CliRunner().invoke(_group, [*arguments, "--require", "plain", "--no-report"]).exit_code == 0
    failed = CliRunner().invoke(_group, [*arguments, "--require", "<i>", "--stress-range", "90"])
    assert failed.exit_code == 1
    assert f"level plain, because of {name} from 12 to 16 mm" in failed.output

    page = (out / "report.html").read_text("utf-8")
    assert name not in page
    assert "<i>" not in page.partition('id="quality"')[2].partition('id="fatigue"')[0]
    assert page.index('id="quality"') < page.index('id="fatigue"') < page.index("<h2")
    loaded = weldscan.load_results(out)
    assert loaded.summary["quality"] == json.loads((out / "summary.json").read_text())["quality"]
    assert set(loaded.toes["quality_level"]) == {"<i>", "plain"}
