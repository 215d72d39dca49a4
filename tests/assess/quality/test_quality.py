import numpy as np
import pytest
from assess.made_weld import MadeWeld, imperfection

import weldscan
from weldscan.cli.terminal._verdict import verdict_lines


@pytest.fixture
def company(tmp_path):
    def write(rule):
        (tmp_path / "ours.toml").write_text(f"[[rule]]\n{rule}")
        return tmp_path / "ours.toml"

    return write


def test_the_headline_gives_level_cause_and_stretch():
    findings = MadeWeld().set(41, 58, side="right", flank_angle_deg=38).assess(standard="iso5817", require="b")
    quality = findings.summary["quality"]
    assert quality["headline"] == "ISO 5817:2023 (face only): level C, because of toe angle from 41 to 58 mm."
    assert quality["meets_requirement"] is False
    (stretch,) = imperfection(quality, "toe angle")["stretches"]
    assert (stretch["value"], stretch["limit"], stretch["side"], stretch["fails"]) == (142, 150, "right", "B")
    runs = [(run["from_mm"], run["to_mm"], run["at_best"]) for run in quality["strips"][0]["runs"]]
    assert runs == [(0, 40, "B"), (41, 58, "C"), (59, 199, "B")]
    assert (findings.columns["quality_level"] == "C").sum() == 18
    assert "from 41 to 58 mm: 142.0°; B needs 150.0°" in "\n".join(verdict_lines(findings.summary))


@pytest.mark.parametrize(("required", "is_met"), [("B", False), ("C", True), ("D", True), (None, None)])
def test_a_requirement_is_met_by_its_level_or_better(required, is_met):
    assert MadeWeld(flank_angle_deg=38).quality(require=required)["meets_requirement"] is is_met


def test_nothing_is_assessed_unless_asked():
    findings = MadeWeld().assess()
    assert (findings.columns, findings.summary, verdict_lines(findings.summary)) == ({}, {}, [])


@pytest.mark.parametrize(
    ("weld", "cause"),
    [
        (MadeWeld().hide(70, 72), "from 70 to 72 mm: a gap"),
        (MadeWeld().hide(0, 2), "from 0 to 2 mm: a gap"),
        (MadeWeld().hide(70, 70, "obstructed"), "at 70 mm: an obstructed toe"),
        (MadeWeld().hide(70, 90, "no_weld"), "from 70 to 90 mm: no bead"),
        (MadeWeld(shape="ring").hide(0, 9, "no_weld"), "from 0 to 9 mm: no bead"),
        (MadeWeld().set(70, 72, status="gap"), "a gap"),
        (MadeWeld(thickness_mm=np.nan), "undercut, underfill and misalignment: the plate thickness is unknown"),
        (MadeWeld(thickness_mm=0.49), "starts at a thickness of 0.5 mm"),
        (MadeWeld("fillet"), "--nominal-throat"),
        (MadeWeld().set(5, 6, height_mm=np.nan), "excess weld metal from 5 to 6 mm: the scan does not show it"),
        (MadeWeld(shape="profile", length=0, underfill_mm=0.1), "allowed only if short"),
        (MadeWeld().set(50, 55, underfill_mm=0.1).keep(50, 60), "allowed only if short"),
    ],
)
def test_what_was_not_measured_does_not_pass(weld, cause):
    quality = weld.quality(require="D")
    assert (quality["level"], quality["at_best"], quality["meets_requirement"]) == (None, "B", False)
    assert cause in " ".join(entry["text"] for entry in quality["unmeasured"])
    assert "not confirmed" in quality["headline"]
    assert "NOT confirmed" in quality["requirement"]


def test_one_hidden_toe_is_one_cause():
    weld = MadeWeld().set(7, 7, height_mm=np.nan).set(7, 7, side="left", status="obstructed")
    assert [entry["text"] for entry in weld.quality()["unmeasured"]] == ["Not checked at 7 mm: an obstructed toe."]


def test_no_limit_is_quoted_while_the_thickness_that_selects_it_is_unknown():
    worst = imperfection(MadeWeld(thickness_mm=np.nan, undercut_mm=0.28).quality(), "undercut")["worst"]
    assert (worst["text"], worst["limits"]) == ("0.28 mm", {"B": None, "C": None, "D": None})


def test_a_worse_spot_does_not_hide_the_stretch_round_it():
    quality = MadeWeld().set(30, 80, flank_angle_deg=40).set(52, 52, flank_angle_deg=80).quality()
    found = [
        (each["level"], each["from_mm"], each["to_mm"]) for each in imperfection(quality, "toe angle")["stretches"]
    ]
    assert found == [("D", 52, 52), ("C", 53, 80), ("C", 30, 51)]


def test_a_failure_stands_whatever_else_is_unmeasured():
    assert MadeWeld().hide(70, 72).set(5, 6, flank_angle_deg=95).quality()["level"] == "fail"


def test_the_verdict_names_what_lies_outside_it():
    quality = MadeWeld().keep(20, 30).quality()
    assert quality["headline"] == "ISO 5817:2023 (bands only, face only): level B."
    assert "outside the bands" in quality["not_covered"][0]
    assert "excess penetration, shrinkage groove and root concavity were not checked" in quality["not_covered"][1]
    assert "excess penetration" not in [each["name"] for each in quality["imperfections"]]
    assert MadeWeld(root=True).set(surface="root", width_mm=4).quality()["not_covered"] == []


def test_bare_plate_beyond_the_ends_is_no_part_of_the_weld():
    quality = MadeWeld().hide(0, 9, "no_weld").hide(190, 199, "no_weld").quality()
    assert quality["level"] == "B"
    assert "from 0 to 9 mm and from 190 to 199 mm" in quality["not_covered"][-1]


def test_a_toe_with_no_concave_part_has_no_angle_to_limit():
    weld = MadeWeld().set(50, 60, height_mm=-0.2, underfill_mm=0.2, toe_radius_mm=np.nan, flank_angle_deg=np.nan)
    assert weld.quality()["level"] == "B"


def test_the_second_side_is_a_face_if_the_user_says_so():
    weld = MadeWeld(root=True).set(surface="root", flank_angle_deg=40)
    assert weld.quality()["level"] == "B"
    assert "--detail both-sides" in weld.quality()["not_covered"][0]
    assert weld.quality(detail="both-sides")["level"] == "C"


@pytest.mark.parametrize(
    ("rule", "planted", "level"),
    [
        ('value = "toe_radius_mm"\nmin = 0.5', {"toe_radius_mm": 0.5}, "pass"),
        ('value = "toe_radius_mm"\nmin = 0.5', {"toe_radius_mm": 0.49}, "fail"),
        ('value = "toe_radius_mm"\nmin = 0.5', {"toe_radius_mm": 0.8, "status": "unresolved"}, None),
        ('value = "toe_radius_mm"\nmin = 0.5', {"toe_radius_mm": 0.4, "status": "unresolved"}, "fail"),
        ('value = "toe_radius_mm / t"\nmin = 0.05', {"toe_radius_mm": 0.8, "status": "unresolved"}, None),
        ('value = "toe_radius_mm"\nmax = 2', {"toe_radius_mm": 1.5, "status": "unresolved"}, "pass"),
        ('value = "toe_radius_mm"\nmax = 2', {"toe_radius_mm": 2.5, "status": "unresolved"}, None),
        ('value = "kt"\nmax = 2.5', {"status": "unresolved"}, None),
        ('value = "kt"\nmax = 2.5', {"kt": 3, "status": "unresolved"}, "fail"),
        ('value = "flank_angle_deg"\nmax = 30', {"status": "unresolved"}, "pass"),
        ('value = "throat_mm"\nmin = 4\njoints = ["fillet"]', {}, None),
    ],
)
def test_a_company_rule_and_unresolved_toes(company, rule, planted, level):
    quality = MadeWeld().set(10, 12, **planted).quality(company(rule), require="pass")
    assert (quality["level"], quality["meets_requirement"]) == (level, level == "pass")


@pytest.mark.parametrize(
    ("angle", "level", "borderline"), [(28.9, "B", False), (29.1, "B", True), (30.9, "C", True), (31.1, "C", False)]
)
def test_an_angle_within_twice_its_uncertainty_is_borderline(angle, level, borderline):
    quality = MadeWeld(flank_angle_u_deg=0.5).set(10, 12, flank_angle_deg=angle).quality()
    assert (quality["level"], quality["borderline"]) == (level, borderline)
    assert ("borderline" in quality["headline"]) == borderline


@pytest.mark.parametrize(("undercut", "borderline"), [(0, False), (0.45, False), (0.47, True), (0.55, False)])
def test_a_length_is_as_sure_as_the_scan_is_quiet(undercut, borderline):
    weld = MadeWeld().set(10, 12, undercut_mm=undercut)
    weld.noise = 0.02
    assert weld.quality()["borderline"] == borderline


def test_a_radius_is_borderline_by_its_own_uncertainty(company):
    standard = company('value = "toe_radius_mm"\nmin = 0.9')
    assert MadeWeld(toe_radius_u_mm=0.06).quality(standard)["borderline"]
    assert not MadeWeld(toe_radius_u_mm=0.04).quality(standard)["borderline"]


@pytest.mark.parametrize(
    ("weld", "stretches", "level"),
    [
        ({}, [(10, 22), (97, 109)], "fail"),
        ({}, [(10, 22), (98, 110)], "B"),
        ({"length": 60}, [(10, 24)], "B"),
        ({"length": 60}, [(10, 25)], "fail"),
        ({"step": 0.25}, [(10, 34.75)], "B"),
        ({"step": 0.25}, [(10, 35)], "fail"),
        ({"length": 300}, [(0, 12), (287, 299)], "B"),
        ({"length": 300, "shape": "ring"}, [(0, 12), (287, 299)], "fail"),
    ],
)
def test_short_means_a_quarter_of_the_worst_100_mm(weld, stretches, level):
    made = MadeWeld(**weld)
    for start, end in stretches:
        made.set(start, end, underfill_mm=0.1)
    assert made.quality()["level"] == level


def test_only_the_crowded_stretch_is_blamed_and_a_length_at_its_limit_is_borderline():
    quality = MadeWeld(length=400).set(10, 60, underfill_mm=0.1).set(300, 305, underfill_mm=0.1).quality()
    (stretch,) = imperfection(quality, "underfill")["stretches"]
    assert (stretch["from_mm"], stretch["to_mm"], stretch["too_long"], stretch["borderline"]) == (10, 60, True, False)
    assert MadeWeld().set(10, 34, underfill_mm=0.1).quality()["borderline"]


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["straight", "ring"])
def test_the_short_rule_agrees_with_counting_every_window(shape):
    random = np.random.default_rng(5)
    for _ in range(15):
        length = int(random.integers(20, 400))
        marked = random.random(length) < random.uniform(0.15, 0.27)
        weld = MadeWeld(length=length, shape=shape, underfill_mm=np.repeat(0.1 * marked, 2))
        width, expected = min(length, 100), np.zeros(length, bool)
        for start in range(length if shape == "ring" else length - width + 1):
            window = np.arange(start, start + width) % length
            expected[window] |= marked[window].sum() > width / 4
        failed = weld.assess(standard="iso5817").columns["quality_level"][::2] == "fail"
        assert (failed == (expected & marked)).all()


@pytest.mark.parametrize(("angle", "as_read"), [(25, "level B."), (95, "no level is met, because of toe angle")])
def test_a_scan_that_may_be_upside_down_confirms_nothing(angle, as_read):
    weld = MadeWeld(flank_angle_deg=angle)
    weld.seam["air_in_doubt"] = True
    findings = weld.assess(standard="iso5817", require="D")
    quality = findings.summary["quality"]
    assert "not confirmed, since the scan may have been read upside down" in quality["headline"]
    assert f"(give --air). As read: {as_read}" in quality["headline"]
    assert (quality["level"], quality["meets_requirement"]) == (None, False)
    assert {each["level"] for each in quality["imperfections"]} == {None}
    assert set(findings.columns["quality_level"]) == {""}
    assert "NOT confirmed" in verdict_lines(findings.summary)[-1]
    assert "--air" in weld.set(thickness_mm=4).fatigue(stress_range=100)["headline"]


@pytest.mark.parametrize("asked", [{"standard": "iso5817"}, {"stress_range": 100}, {"spectrum": "load.csv"}])
def test_the_three_point_method_gives_no_verdict(asked):
    with pytest.raises(weldscan.OptionError, match="three-point does not go with --s"):
        weldscan.measure("never-read.stl", radius_method="three-point", **asked)


@pytest.mark.parametrize(
    ("throat", "name", "text"),
    [
        (5.23, "throat too small", "5.23 mm against a nominal 5 mm; B needs 5.00 mm"),
        (5.23, "throat too large", "5.23 mm against a nominal 5 mm; B allows 6.75 mm"),
        (3.5, "throat too small", "3.50 mm against a nominal 5 mm; D needs 4.20 mm if short"),
        (3.5, "throat too large", "3.50 mm against a nominal 5 mm; B allows 6.75 mm"),
        (4.9, "throat too small", "4.90 mm against a nominal 5 mm, over more than the short length that D allows"),
    ],
)
def test_a_throat_is_told_against_the_nominal_one(throat, name, text):
    assert imperfection(MadeWeld("fillet", throat_mm=throat).quality(nominal_throat=5), name)["worst"]["text"] == text


def test_a_sunken_weld_shows_no_negative_excess():
    quality = MadeWeld(height_mm=-0.2, underfill_mm=0.2).quality()
    assert imperfection(quality, "excess weld metal")["worst"]["text"].startswith("none")


@pytest.mark.parametrize(
    ("step", "crop", "marker"), [(5, None, "sections 5 mm apart"), (1, "0:50,:,:", "cropped"), (2, None, "")]
)
def test_a_coarse_step_and_a_crop_are_marked(step, crop, marker):
    summary = MadeWeld(step=step, thickness_mm=4).assess(standard="iso5817", stress_range=100, crop=crop).summary
    assert summary["quality"]["headline"] == f"ISO 5817:2023 ({marker}{', ' * bool(marker)}face only): level B."
    assert summary["fatigue"]["headline"].startswith("Fatigue at 100 MPa" + (f" ({marker}):" if marker else ":"))
    assert len(summary["quality"]["not_covered"]) == 1 + bool(marker)


def test_a_profile_has_no_step_to_mark():
    assert "apart" not in MadeWeld(shape="profile", length=0, step=5).quality()["headline"]
