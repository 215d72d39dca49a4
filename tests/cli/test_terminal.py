import copy

import pytest

import weldscan
from weldscan.assess import loaded_plate_caveat, low_kt_caveat
from weldscan.cli.terminal._findings import finding_lines
from weldscan.cli.terminal._text_table import wrapped
from weldscan.report import headline_of, tracks_of


@pytest.fixture(scope="module")
def undercut():
    scan = weldscan.synth(length=12, spacing_along=0.3, radius=1.0, undercut=0.8, seed=3).scan
    return weldscan.measure(scan, thickness=10, standard="iso5817", require="B", stress_range=100)


def test_wrapping_keeps_flags_whole():
    lines = wrapped("word " * 18 + "--nominal-throat", "- ")
    assert lines == ["- " + " ".join(["word"] * 18), "  --nominal-throat"]


@pytest.mark.parametrize(("kf", "is_bound", "warns"), [(2.09, False, False), (2.11, False, True), (2.5, True, False)])
def test_kt_is_called_too_low_only_if_kf_exceeds_it_beyond_doubt(kf, is_bound, warns):
    critical = {"kt": 2.0, "kt_u": 0.03, "ranked_by": "kt", "is_bound": is_bound}
    assert bool(low_kt_caveat({"critical": critical, "highest_kf": {"kf": kf, "kf_u": 0.04}})) == warns


@pytest.mark.parametrize(("choice", "seam", "warns"), [("longer", 2, True), ("left", 2, False), ("longer", 1, False)])
def test_the_loaded_plate_of_the_headlines_fillet_is_a_guess_until_stated(choice, seam, warns):
    summary = {
        "critical": {"seam": seam, "ranked_by": "kt"},
        "settings": {"loaded_plate": choice},
        "stress": {"loaded_sides": [{"seam": 2, "side": "left"}]},
    }
    assert ("the left plate" in (loaded_plate_caveat(summary) or "")) == warns


@pytest.mark.slow
def test_a_formula_blind_to_undercut_is_called_too_low_beside_every_headline(undercut):
    caveat = low_kt_caveat(undercut.summary)
    assert finding_lines(undercut.summary)[3].strip() == caveat
    assert caveat in headline_of(tracks_of(undercut)).cautions


@pytest.mark.slow
def test_the_verdicts_sentences_fit_the_terminal(undercut):
    lines = finding_lines(undercut.summary)
    start = next(at for at, line in enumerate(lines) if line.startswith("ISO 5817"))
    assert [line for line in lines[start:] if len(line) > 100 and "  " not in line.strip()] == []


@pytest.mark.slow
def test_a_worse_toe_that_was_left_out_is_named_beside_the_headline(undercut):
    summary = copy.deepcopy(undercut.summary)
    assert "left out" not in "".join(finding_lines(summary)[:5])
    summary["statistics"][0]["kf"]["max"] = 9.0
    assert finding_lines(summary)[3].startswith("  Worse, but left out as doubtful: Kf 9.00.")


@pytest.mark.slow
def test_the_size_of_flaw_that_could_be_missed_is_given_once(undercut):
    assert sum("could be missed" in note for note in undercut.summary["notes"]) == 1
    assert sum("could be missed" in line for line in finding_lines(undercut.summary)) == 1


def test_a_formula_out_of_range_claims_no_margin():
    scan = weldscan.synth(length=8, angle=70, height=3, spacing=0.08).scan
    result = weldscan.measure(scan, thickness=10, no_kf=True)
    assert result.critical["kt_in_range"] == "false"
    line, headline = finding_lines(result.summary)[0], headline_of(tracks_of(result))
    assert "±" not in line + headline.peaks[0].title
    assert "--kt elastic" in line
    assert any("--kt elastic" in caution for caution in headline.cautions)
