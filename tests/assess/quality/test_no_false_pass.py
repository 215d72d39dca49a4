"""What a verdict owns up to: what it did not judge, could not see, or may not trust."""

from pathlib import Path

import numpy as np
import pytest
from assess.made_weld import MadeWeld, imperfection

from weldscan import ReadError
from weldscan.assess import verdict_digest
from weldscan.cli.terminal._verdict import verdict_lines

RELEASED = Path(__file__).parent / "released" / "iso5817.toml"  # as shipped before roots and pores had rules


def not_judged(quality):
    return {each["name"]: each["value"] for each in quality["not_judged"]}


def printed(weld, **options):
    return " ".join(" ".join(verdict_lines(weld.assess(**options).summary)).split())


@pytest.mark.parametrize(
    ("standard", "weld", "name", "value", "is_in_headline"),
    [
        ("iacs47", MadeWeld().set(7, 9, underfill_mm=2.5), "underfill", 2.5, True),
        ("iacs47", MadeWeld().set(7, 9, overlap_mm=0.4), "overlap", 0.4, True),
        ("iacs47", MadeWeld("fillet", throat_mm=8).set(7, 9, throat_mm=3.2), "throat too small", 3.2, True),
        ("iacs47", MadeWeld().flaw("pore", 7, diameter=1.2), "surface pore", 1.2, True),
        ("aws-d1.1", MadeWeld().flaw("crater", 7, depth=0.8), "end crater", 0.8, True),
        ("aws-d1.1", MadeWeld().set(7, 9, misalignment_mm=3), "misalignment", 3, False),
        ("iso5817", MadeWeld().flaw("spatter", 7, diameter=2), "spatter", 2, False),
        ("iso5817", MadeWeld().set(7, 9, plate_angle_deg=4), "angular misalignment", 4, False),
    ],
)
def test_what_has_no_rule_is_listed_with_its_value(standard, weld, name, value, is_in_headline):
    summary = weld.assess(standard=standard, nominal_throat=8).summary
    assert not_judged(summary["quality"])[name] == value
    assert (f"not judged: {name}" in summary["quality"]["headline"]) == is_in_headline
    (digest,) = verdict_digest(summary)
    assert (digest["tone"] == "good") != is_in_headline
    assert next(row for row in digest["rows"] if row[0] == name)[2].startswith(f"at 7 mm: {value:.1f}")


def test_a_requirement_that_is_met_names_what_it_left_out():
    quality = MadeWeld(underfill_mm=2.5).quality("iacs47", require="strength")
    assert quality["requirement"] == "The required level strength is met. That says nothing of: underfill."


def test_a_sound_weld_leaves_iso_nothing_unjudged():
    assert MadeWeld(root=True).searched(0.25).quality()["not_judged"] == []


@pytest.mark.parametrize(
    ("rule", "is_judged"),
    [
        ('value = "throat_mm"\nmin = "a - 2"', True),
        ('value = "throat_mm - a"\nmax = 2', False),
        ('value = "throat_mm"\nmin = 3\nwhen = "t > 20"', False),
    ],
)
def test_a_rule_judges_only_where_it_applies_and_on_the_side_it_bounds(tmp_path, rule, is_judged):
    (tmp_path / "ours.toml").write_text(f"[[rule]]\n{rule}")
    quality = MadeWeld("fillet").quality(tmp_path / "ours.toml", nominal_throat=6)
    assert ("throat too small" not in not_judged(quality)) == is_judged


def test_a_released_standard_file_grades_as_it_did_and_leaves_pores_unjudged():
    weld = MadeWeld(root=True).set(surface="root", undercut_mm=0.35).set(5, 9, flank_angle_deg=40).flaw("pore", 30)
    quality = weld.quality(RELEASED)
    assert (quality["level"], imperfection(quality, "undercut")["level"]) == ("C", "B")
    assert (len(quality["imperfections"]), not_judged(quality)) == (7, {"surface pore": 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('based_on = "iso5871"', "Did you mean iso5817"),
        ('based_on = "iso5817"\nlevels = ["good"]', "must be 3 names, which stand for B, C, D"),
        ('[[rule]]\nvalue = "overlap_mm"\nmax = 0\nshort_percent = 5', "short_percent needs short"),
        ('[[rule]]\nvalue = "undercut_mm"\nmax = 0\nshort = 2\nshort_percent = 5', "the same in every rule"),
    ],
)
def test_a_mistake_in_the_newer_keys(tmp_path, text, message):
    rule = '[[rule]]\nvalue = "undercut_mm"\nmax = 0\nshort = 1\nshort_percent = 10'
    (tmp_path / "ours.toml").write_text(f"{text}\n{rule}")
    with pytest.raises(ReadError, match=message):
        MadeWeld().quality(tmp_path / "ours.toml")


@pytest.mark.parametrize(
    ("weld", "options", "note"),
    [
        (MadeWeld("fillet"), {"standard": "iacs47", "nominal_throat": 5}, "the standard has no rule that uses it"),
        (MadeWeld(), {"standard": "iso5817", "nominal_throat": 5}, "the scan shows no fillet"),
        (MadeWeld("fillet"), {"nominal_throat": 5}, "--nominal-throat had no effect: it needs --standard"),
        (MadeWeld(), {"detail": "both-sides", "standard": "iso5817"}, "--detail had no effect: it needs --stress"),
        (MadeWeld(), {"gamma_mf": 1}, "--gamma-mf had no effect"),
        (MadeWeld(thickness_mm=4), {"stress_range": 90, "ends": "clamped"}, "it needs --free-span"),
        (MadeWeld("fillet", thickness_mm=4), {"stress_range": 90, "free_span": 300}, "km is for butt welds"),
        (MadeWeld("fillet", thickness_mm=4), {"stress_range": 90, "unfused_width": 3}, "--detail load-carrying"),
        (MadeWeld("fillet"), {"standard": "aws-d1.1", "nominal_throat": 5}, None),
        (MadeWeld(root=True), {"detail": "both-sides", "standard": "iso5817"}, None),
        (MadeWeld(thickness_mm=4), {"stress_range": 90, "free_span": 300, "ends": "clamped", "detail": 71}, None),
    ],
)
def test_an_option_with_no_effect_says_so(weld, options, note):
    assert [note in each for each in weld.assess(**options).notes] == [True] * bool(note)


def test_the_worst_value_is_printed_though_another_stretch_is_longer():
    text = printed(MadeWeld().set(1, 6, flank_angle_deg=46.5).set(8, 33, flank_angle_deg=42.6), standard="iso5817")
    assert "from 1 to 6 mm: 133.5°" in text
    assert "180° minus the flank angle: 133.5° is a flank of 46.5°" in text
    assert "borderline" not in text.lower()


@pytest.mark.parametrize(("smallest", "is_too_coarse"), [(2.0, False), (2.1, True)])
def test_a_scan_that_could_miss_a_limited_pore_says_so(smallest, is_too_coarse):
    summary = MadeWeld().searched(smallest).assess(standard="iso5817").summary
    quality = summary["quality"]
    assert ("too coarse for pores" in quality["headline"]) == is_too_coarse
    assert imperfection(quality, "surface pore")["level"] == (None if is_too_coarse else "B")
    assert verdict_digest(summary)[0]["tone"] == ("warn" if is_too_coarse else "good")
    assert f"under {smallest:.1f} mm across" in quality["not_visible"][0]


def test_pores_that_were_not_looked_for_get_no_level():
    quality = MadeWeld().quality()
    assert "surface pore" not in [each["name"] for each in quality["imperfections"]]
    assert "not looked for" in quality["not_visible"][0]


def test_a_crater_past_the_last_section_counts_and_a_pore_outside_the_bands_does_not():
    assert MadeWeld().hide(190, 199, "no_weld").flaw("crater", 193, depth=3).quality()["level"] == "fail"
    assert MadeWeld().keep(20, 30).flaw("pore", 31).quality()["level"] == "B"


@pytest.mark.parametrize("angle", [25, 95])
def test_a_doubtful_seam_alone_neither_fails_nor_confirms(angle):
    findings = MadeWeld(flank_angle_deg=angle, doubt="seam").assess(standard="iso5817", require="D")
    quality = findings.summary["quality"]
    assert (quality["level"], quality["meets_requirement"]) == (None, False)
    assert "not confirmed, since this may be no weld (vouch for it with --seams 1" in quality["headline"]
    assert "NOT confirmed" in quality["requirement"]
    assert set(findings.columns["quality_level"]) == {""}


@pytest.mark.parametrize(("sound", "doubtful", "level"), [(25, 95, "B"), (40, 25, "C")])
def test_a_doubtful_seam_beside_a_sure_one_is_left_out_and_named(sound, doubtful, level):
    weld = MadeWeld(flank_angle_deg=doubtful, doubt="seam").beside(MadeWeld(flank_angle_deg=sound))
    findings = weld.assess(standard="iso5817", require="C")
    quality = findings.summary["quality"]
    assert (quality["level"], quality["meets_requirement"]) == (level, True)
    assert "(without seam 1, face only)" in quality["headline"]
    assert f"As read: {'no level is met' if doubtful == 95 else 'level B'}" in quality["doubts"][0]
    assert findings.columns["quality_level"].tolist() == [""] * 400 + [level] * 400


@pytest.mark.slow
@pytest.mark.parametrize("mark", ["junction", "end", "outlier"])
def test_a_marked_section_counts_and_never_in_silence(mark):
    weld = MadeWeld().set(7, 7, doubt=mark)
    assert weld.quality()["level"] == "B"
    assert "at 7 mm" in weld.quality()["not_covered"][-1]
    quality = weld.set(7, 7, undercut_mm=0.7).quality(require="B")
    assert (quality["level"], quality["meets_requirement"]) == ("D", False)
    assert quality["headline"].endswith("undercut at 7 mm, in marked sections only.")
    assert "without them: level B" in quality["doubts"][0]
    assert weld.set(90, 90, undercut_mm=0.7).quality()["doubts"] == []


@pytest.mark.parametrize(("undercut", "outcome"), [(0, "NOT confirmed"), (0.7, "NOT met")])
def test_one_toe_confirms_nothing_and_fails_by_what_it_shows(tmp_path, undercut, outcome):
    (tmp_path / "ours.toml").write_text('[[rule]]\nvalue = "undercut_mm"\nmax = 0.5')
    weld = MadeWeld(undercut_mm=undercut).set(side="right", status="gap", undercut_mm=np.nan)
    assert outcome in weld.quality(tmp_path / "ours.toml", require="pass")["requirement"]
    profile = MadeWeld(shape="profile", length=0, undercut_mm=undercut).one_toe()
    assert outcome in profile.quality(tmp_path / "ours.toml", require="pass")["requirement"]


def test_the_stretches_to_rework_are_those_below_the_required_level():
    weld = MadeWeld().set(5, 9, flank_angle_deg=40).set(20, 22, undercut_mm=0.7)
    for required, names in (("B", ["undercut", "toe angle"]), ("C", ["undercut"]), ("D", []), (None, ["undercut"])):
        (digest,) = verdict_digest(weld.assess(standard="iso5817", require=required).summary)
        assert ([each["name"] for each in digest["rework"]], digest["more"]) == (names, 0)
