from itertools import product

import numpy as np
import pytest
from assess.made_weld import MadeWeld
from scipy.integrate import solve_bvp

import weldscan.stress
from weldscan import OptionError
from weldscan.assess import load_caveat, verdict_digest
from weldscan.assess._options import BUTT_DETAILS
from weldscan.assess.fatigue import _sn_curves as _curves
from weldscan.assess.fatigue._detail_category import fillet_category

E = 210_000


def everywhere(tension, bending):
    return lambda sections, toes, options: np.tile([tension, bending], (len(toes["seam"]), 1))


@pytest.fixture(autouse=True)
def known_notch_factors(monkeypatch):
    """These welds have no sections to solve. test_scans.py uses the solver itself."""

    def carrying(sections, toes, options, width):
        return np.where(toes["side"] == "right", 4.0, 1.0), 20 / toes["throat_mm"] * (np.nan if width == 0 else 1), ()

    monkeypatch.setattr(weldscan.stress, "notch_stress_by_load", everywhere(2.0, 2.2))
    monkeypatch.setattr(weldscan.stress, "load_carrying_factors", carrying)


@pytest.fixture
def spectrum(tmp_path):
    def write(rows):
        (tmp_path / "load.csv").write_text("stress_range_mpa,cycles\n" + "".join(f"{a},{b}\n" for a, b in rows))
        return tmp_path / "load.csv"

    return write


def test_the_curves_have_the_published_knees():
    normal = _curves.NORMAL_VARIABLE.strength
    assert normal(2e6) == pytest.approx(1)
    assert normal(5e6) == pytest.approx(0.737, abs=5e-4)
    assert normal(1e8) / normal(5e6) == pytest.approx(0.549, abs=5e-4)
    assert normal(1e10) == normal(1e8)
    assert _curves.NORMAL_CONSTANT.strength(1e8) == normal(5e6)
    assert _curves.SHEAR.strength(2e6) == pytest.approx(1)
    assert _curves.SHEAR.strength(1e9) == pytest.approx(0.457, abs=5e-4)
    assert _curves.NOTCH_CONSTANT.strength(1e9) / _curves.NOTCH_CONSTANT.strength(1e7) == pytest.approx(
        0.01 ** (1 / 22)
    )
    assert _curves.NOTCH_VARIABLE.strength(1e9) / _curves.NOTCH_VARIABLE.strength(1e7) == pytest.approx(0.01 ** (1 / 5))


@pytest.mark.parametrize(("stress", "life"), [(80, 2e6), (160, 2.5e5), (59.0, 2e6 * (80 / 59) ** 3), (58.9, 1e12)])
def test_life_at_constant_amplitude(stress, life):
    nominal = MadeWeld().fatigue(stress_range=stress, detail="both-sides", gamma_mf=1)["nominal"]
    assert nominal["life_cycles"] == pytest.approx(life, rel=1e-6)
    assert nominal["unlimited"] == (life == 1e12)


def test_the_defaults_are_the_lowest_category_and_a_factor_of_1_25():
    fatigue = MadeWeld().fatigue(stress_range=28.8)
    assert (fatigue["category_mpa"], fatigue["nominal"]["life_cycles"]) == (36, 2e6)
    assert "by default" in fatigue["assumptions"][1]


def test_miner_sum_uses_both_slopes_and_the_cut_off(spectrum):
    fatigue = MadeWeld().fatigue(spectrum=spectrum([(160, 1e4), (32.5, 1e7), (32.3, 1e9)]), detail=80, gamma_mf=1)
    damage = 1e4 / 2.5e5 + 1e7 / (5e6 * (80 * 0.4 ** (1 / 3) / 32.5) ** 5)
    assert fatigue["nominal"]["damage"] == pytest.approx(damage, rel=1e-6)
    assert fatigue["nominal"]["life_cycles"] == pytest.approx(1.01001e9 / damage, rel=1e-6)
    knee = 225 * 0.2 ** (1 / 3)
    at_notch = 1e4 / 2e6 * (320 / 225) ** 3 + (65 / knee) ** 5 + 100 * (64.6 / knee) ** 5
    assert fatigue["notch"]["damage"] == pytest.approx(at_notch, rel=1e-6)


def test_a_long_spectrum_gives_the_damage_of_its_rows(spectrum):
    ranges = np.random.default_rng(0).weibull(1.2, 20_000).round(5) * 30 + 1e-4
    knee = 71 * 0.4 ** (1 / 3)
    lives = 5e6 * (knee / ranges) ** np.where(ranges > knee, 3, 5)
    load = spectrum((f"{value:.5f}", 0.5) for value in ranges)
    fatigue = MadeWeld(length=5).fatigue(spectrum=load, detail=71, gamma_mf=1)
    assert fatigue["nominal"]["damage"] == pytest.approx((0.5 / lives[lives < 1e8]).sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("detail", "height", "category"),
    [
        ("ground-flush", 0.1, 112),
        ("ground-flush", 0.11, 80),
        ("both-sides-flat", 2, 90),
        ("both-sides-flat", 2.01, 80),
        ("both-sides", 1, 80),
        ("both-sides", 4, 80),
        ("both-sides", 4.01, 71),
        ("one-side-confirmed", 1, 71),
        ("backing-strip", 1, 71),
        ("one-side", 1, 36),
        ("125", 9, 125),
    ],
)
def test_one_high_section_sets_the_category_of_a_butt_weld(detail, height, category):
    fatigue = MadeWeld(height_mm=0).set(77, 77, height_mm=height).fatigue(stress_range=200, detail=detail)
    assert fatigue["category_mpa"] == fatigue["nominal"]["category_mpa"] == category
    if (detail, category) in (("both-sides-flat", 80), ("both-sides", 71)):
        assert fatigue["nominal"]["position_mm"] == 77


@pytest.mark.parametrize(("height", "borderline"), [(1.9, False), (1.98, True)])
def test_a_height_at_its_limit_is_borderline(height, borderline):
    weld = MadeWeld(height_mm=height)
    weld.noise = 0.02
    assert weld.fatigue(stress_range=100, detail="both-sides-flat")["nominal"]["borderline"] == borderline


@pytest.mark.parametrize(
    ("length", "thickness", "within", "beyond"),
    [(50, 10, 80, 71), (80, 10, 71, 63), (100, 10, 63, 56), (120, 21, 56, 50), (200, 31, 50, 45), (300, 51, 45, 40)],
)
def test_fillet_categories_by_length(length, thickness, within, beyond):
    assert fillet_category(np.array([length, length + 0.01]), np.full(2, thickness)).tolist() == [within, beyond]


def test_fillet_categories_by_thickness():
    thickness = np.array([20, 20.1, 30, 30.1, 50, 50.1])
    assert fillet_category(np.full(6, 400), thickness).tolist() == [56, 50, 50, 45, 45, 40]


@pytest.mark.parametrize(("leg", "category"), [(10, 80), (10.1, 71)])
def test_the_length_runs_over_the_attachment_and_both_legs_on_the_loaded_plate(leg, category):
    weld = MadeWeld("fillet", leg_mm=15).set(side="right", leg_mm=leg)
    assert weld.fatigue(stress_range=100, attachment_thickness=30)["category_mpa"] == category


def test_a_load_carrying_fillet_cracks_from_the_root_of_its_least_throat():
    weld = MadeWeld("fillet").set(30, 30, throat_mm=4)
    fatigue = weld.fatigue(stress_range=36 * 8 / 10, detail="load-carrying", gamma_mf=1)
    nominal = fatigue["nominal"]
    assert (nominal["crack_at"], nominal["position_mm"], nominal["life_cycles"]) == ("root", 30, 2e6)


@pytest.mark.parametrize(("throat", "governs", "stress"), [(4, "root", 500), (8, "toe", 400)])
def test_the_notch_stress_of_a_load_carrying_fillet_is_that_of_toe_or_root(throat, governs, stress):
    weld = MadeWeld("fillet", throat_mm=10, kf=2).set(30, 30, throat_mm=throat)
    findings = weld.assess(stress_range=100, detail="load-carrying", gamma_mf=1)
    notch = findings.summary["fatigue"]["notch"]
    assert (notch["crack_at"], notch["notch_stress_mpa"]) == (governs, stress)
    assert notch["life_cycles"] == findings.columns["notch_life_cycles"].min() == round(2e6 * (225 / stress) ** 3)
    (digest,) = verdict_digest(findings.summary)
    assert digest["rows"][-1][-1] == f"toe 400 MPa, root {2000 / throat:.0f} MPa: the {governs} governs"


@pytest.mark.parametrize(("joint", "thickness", "factor"), [("butt", 25, 1), ("butt", 50, 0.5**0.2), ("fillet", 50, 1)])
def test_size_factor(joint, thickness, factor):
    nominal = MadeWeld(joint, thickness_mm=thickness).fatigue(stress_range=100, detail=80)["nominal"]
    assert nominal["strength_mpa"] == pytest.approx(80 * factor)


def beam_km(offset, kink, thickness, stress, span, ends):
    """Solve EI w'''' = P w'' on half the span. A kink bends symmetrically, and an offset antisymmetrically."""
    force, rigidity = stress * thickness, E * thickness**3 / 12

    def conditions(end, middle):
        at_end = [end[0], end[1] if ends == "clamped" else end[2]]
        if offset:  # the joint stays in place, and each plate takes half the moment P e
            return np.array([*at_end, middle[0], rigidity * middle[2] - force * offset / 2])
        return np.array([*at_end, middle[1], rigidity * middle[3] - force * (middle[1] + kink / 2)])

    x = np.linspace(0, span / 2, 200)
    found = solve_bvp(
        lambda _, w: np.array([w[1], w[2], w[3], force / rigidity * w[2]]), conditions, x, np.zeros((4, 200)), tol=1e-8
    )
    return 1 + abs(E * found.sol(span / 2)[2] * thickness / 2) / stress


@pytest.mark.parametrize("ends", ["pinned", "clamped"])
@pytest.mark.parametrize(("span", "stress"), [(100, 20), (400, 100), (1500, 250)])
def test_km_follows_from_beam_theory_and_its_increments_add(ends, span, stress):
    def km(**planted):
        return MadeWeld(length=3, **planted).fatigue(stress_range=stress, free_span=span, ends=ends)["nominal"]["km"]

    by_offset, by_kink = beam_km(0.8, 0, 10, stress, span, ends), beam_km(0, np.radians(2), 10, stress, span, ends)
    assert km(misalignment_mm=0.8) == pytest.approx(by_offset, rel=1e-5) == 1 + 3 * 0.8 / 10
    assert km(plate_angle_deg=2) == pytest.approx(by_kink, rel=1e-5)
    assert km(misalignment_mm=0.8, plate_angle_deg=-2) == pytest.approx(by_offset + by_kink - 1, rel=1e-5)


def test_an_unknown_span_is_the_worst_span():
    weld = MadeWeld(length=3, plate_angle_deg=2)
    assert weld.fatigue(stress_range=100)["nominal"]["km"] == pytest.approx(
        beam_km(0, np.radians(2), 10, 100, 4000, "clamped"), rel=1e-3
    )


def test_km_shortens_both_lives_in_tension_only():
    weld = MadeWeld(misalignment_mm=1)
    fatigue = weld.fatigue(stress_range=100, detail=80, gamma_mf=1)
    assert fatigue["nominal"]["life_cycles"] == pytest.approx(2e6 * (80 / 130) ** 3, abs=1)
    assert fatigue["nominal"]["life_without_km_cycles"] == pytest.approx(2e6 * 0.8**3)
    assert fatigue["notch"]["notch_stress_mpa"] == pytest.approx(100 * (2 + 0.3 * 2.2))
    assert fatigue["notch"]["life_cycles"] == pytest.approx(2e6 * (225 / 266) ** 3, abs=1)
    assert weld.fatigue(stress_range=100, load="bending")["notch"]["notch_stress_mpa"] == pytest.approx(220)


@pytest.mark.parametrize(("thickness", "has_notch"), [(5, True), (4.99, False)])
def test_notch_stress_starts_at_5_mm(thickness, has_notch):
    fatigue = MadeWeld(thickness_mm=thickness).fatigue(stress_range=100)
    assert (fatigue["notch"] is not None, fatigue["warnings"] == []) == (has_notch, has_notch)


@pytest.mark.parametrize(
    ("weld", "headline", "warning"),
    [
        (MadeWeld(thickness_mm=np.nan), "category 36, but no life", "--thickness"),
        (MadeWeld().hide(5, 9), "where measured", "may be shorter from 5 to 9 mm"),
        (MadeWeld("lap"), "by notch stress", "lap joint"),
        (MadeWeld().set(5, 9, undercut_mm=0.3), "category 36", "undercut from 5 to 9 mm"),
        (MadeWeld().keep(5, 9), "category 36", "outside the bands"),
        (MadeWeld(misalignment_mm=5), "km 2.50", "under 10,000 cycles"),
    ],
)
def test_doubts_are_stated(weld, headline, warning):
    fatigue = weld.fatigue(stress_range=100)
    assert headline in fatigue["headline"]
    assert warning in " ".join(fatigue["warnings"])


def test_the_plot_breaks_where_a_toe_has_no_life():
    (plot,) = MadeWeld(length=5).set(2, 2, side="left", misalignment_mm=np.nan).fatigue(stress_range=100)["along"]
    assert [life is None for life in plot["log10_notch_life"]] == [False, False, True, False, False]


def test_a_detail_must_suit_the_joint():
    with pytest.raises(OptionError, match="attachment, load-carrying"):
        MadeWeld("fillet").fatigue(stress_range=100, detail="both-sides")


def test_the_headline_spans_what_was_not_stated_and_the_columns_keep_the_worst():
    weld = MadeWeld(length=3, plate_angle_deg=2)
    findings = weld.assess(stress_range=100)
    fatigue = findings.summary["fatigue"]
    km = 1 + 1.5 * np.radians(2) / np.sqrt(300 / E)
    shortest, longest = 2e6 * (36 / 125 / km) ** 3, 2e6 * (90 / 125) ** 3
    nominal = fatigue["nominal"]
    assert (nominal["shortest_cycles"], nominal["longest_cycles"]) == pytest.approx((shortest, longest), abs=1)
    assert findings.columns["life_cycles"].max() == nominal["life_cycles"] == nominal["shortest_cycles"]
    assert fatigue["headline"].startswith("Fatigue at 100 MPa: 3,500 to 750,000 cycles by EN 1993-1-9")
    assert fatigue["headline"].endswith("state --detail and --free-span.")
    assert "750,000 cycles if both-sides-flat" in fatigue["unstated"]["--detail"]
    assert list(weld.fatigue(stress_range=100, detail="both-sides")["unstated"]) == ["--free-span"]
    assert list(weld.fatigue(stress_range=100, free_span=300)["unstated"]) == ["--detail"]
    assert list(MadeWeld(length=3).fatigue(stress_range=100)["unstated"]) == ["--detail"]


@pytest.mark.parametrize("is_spectrum", [False, True])
def test_every_statement_gives_a_life_within_the_range(spectrum, is_spectrum):
    random = np.random.default_rng(3)
    load = {"spectrum": spectrum([(150, 1e4), (70, 1e6), (30, 1e7)])} if is_spectrum else {"stress_range": 120}
    varied = {name: np.repeat(random.uniform(0, 3, 20), 2) for name in ("plate_angle_deg", "height_mm")}
    weld = MadeWeld(length=20, misalignment_mm=np.repeat(random.uniform(0, 1, 20), 2), **varied)
    unstated = weld.fatigue(**load)
    for detail, span in product(BUTT_DETAILS, (30, 2000)):
        stated = weld.fatigue(**load, detail=detail, free_span=span)
        assert stated["unstated"] == {}
        for method in ("nominal", "notch"):
            assert unstated[method]["shortest_cycles"] <= stated[method]["life_cycles"]
            assert stated[method]["life_cycles"] <= unstated[method]["longest_cycles"]


def test_a_fillet_whose_loading_is_unstated_has_its_caveat_in_the_headline():
    fatigue = MadeWeld("fillet").fatigue(stress_range=100, gamma_mf=1)
    assert (fatigue["nominal"]["shortest_cycles"], fatigue["nominal"]["life_cycles"]) == (93_312, 1_024_000)
    assert "if the fillet carries no load" in fatigue["headline"]
    assert "carries no load" not in MadeWeld("fillet").fatigue(stress_range=100, detail="attachment")["headline"]


@pytest.mark.parametrize(("kt", "stress"), [(1.59, 160), (1.61, 161)])
def test_the_notch_stress_is_at_least_1_6_times_the_structural_one(monkeypatch, kt, stress):
    monkeypatch.setattr(weldscan.stress, "notch_stress_by_load", everywhere(kt, kt))
    notch = MadeWeld(misalignment_mm=1).fatigue(stress_range=100)["notch"]
    assert (notch["notch_stress_mpa"], notch["at_floor"]) == (pytest.approx(1.3 * stress), kt < 1.6)
    on_fillet = MadeWeld("fillet").assess(stress_range=100, loaded_plate="left").columns["notch_stress_mpa"]
    assert on_fillet[:2] == pytest.approx([stress, 100 * kt])


@pytest.mark.parametrize(("cycles", "tone"), [(0.99e6, "plain"), (1.01e6, "bad")])
def test_the_notch_stress_is_used_up_at_a_miner_sum_of_a_half(spectrum, cycles, tone):
    summary = MadeWeld().assess(spectrum=spectrum([(112.5, cycles)]), detail=160, gamma_mf=1).summary
    assert summary["fatigue"]["notch"]["damage"] == pytest.approx(cycles / 2e6)
    assert "the IIW allows 0.5" in summary["fatigue"]["headline"]
    assert verdict_digest(summary)[0]["tone"] == tone


def test_the_life_from_kf_is_labelled_and_decides_nothing(spectrum):
    options = {"spectrum": spectrum([(80, 1e5)]), "detail": 80, "gamma_mf": 1}
    without, findings = MadeWeld().fatigue(**options), MadeWeld(kf=2).set(9, 9, kf=8).assess(**options)
    assert findings.columns["kf_life_cycles"][[0, 18]].tolist() == [2e6, 2e6 / 64]
    assert (without["kf"], without["headline"]) == (None, findings.summary["fatigue"]["headline"])
    (digest,) = verdict_digest(findings.summary)
    assert (digest["tone"], digest["rows"][2][:2]) == ("plain", ["Kf, research estimate", "Miner damage 3.2"])


@pytest.mark.parametrize(("width", "throat"), [(None, 4), (12, 4), (6, 4 + 2**0.5), (0, None)])
def test_penetration_adds_to_the_throat_that_carries_the_load(width, throat):
    weld = MadeWeld("fillet", throat_mm=4, thickness_mm=10)
    nominal = weld.fatigue(stress_range=100, detail="load-carrying", unfused_width=width)["nominal"]
    assert nominal["strength_mpa"] == pytest.approx(36 * 2 * throat / 10 if throat else 80)


def test_a_doubtful_seam_does_not_set_the_life():
    findings = MadeWeld(misalignment_mm=3, doubt="seam").beside(MadeWeld()).assess(stress_range=80, detail=100)
    fatigue = findings.summary["fatigue"]
    assert (fatigue["nominal"]["seam"], fatigue["nominal"]["life_cycles"]) == (2, 2e6)
    assert "(without seam 1)" in fatigue["headline"]
    assert "As read: 290,000 cycles" in fatigue["warnings"][0]
    assert findings.columns["life_cycles"][0] == round(2e6 / 1.9**3)
    alone = MadeWeld(doubt="seam").fatigue(stress_range=80)
    assert ("Not confirmed, since this may be no weld" in alone["headline"], alone["confirmed"]) == (True, False)


def test_a_marked_section_sets_the_life_and_says_so():
    weld = MadeWeld().set(7, 7, doubt="outlier")
    assert weld.fatigue(stress_range=80, detail=100)["warnings"] == []
    fatigue = weld.set(7, 7, misalignment_mm=3).fatigue(stress_range=80, detail=100)
    assert (fatigue["nominal"]["position_mm"], "marked section" in fatigue["headline"]) == (7, True)
    assert "elsewhere it is 2 million cycles" in fatigue["warnings"][0]


@pytest.mark.parametrize(
    ("joint", "stated", "words"),
    [
        ("butt", {}, None),
        ("lap", {}, "only if the fillet carries no load"),
        ("fillet", {"detail": "71"}, "only if the fillet carries no load"),
        ("fillet", {"detail": "attachment"}, None),
        ("fillet", {"detail": "load-carrying"}, "read the notch stress"),
    ],
)
def test_kt_of_a_fillet_has_a_caveat_until_it_is_said_to_carry_no_load(joint, stated, words):
    caveat = load_caveat({"settings": stated, "seams": [{"joint": joint}]})
    assert words in caveat if words else caveat is None


def test_an_outside_corner_is_not_assessed_as_a_kinked_butt_joint():
    weld = MadeWeld(plate_angle_deg=90, misalignment_mm=np.nan, height_mm=np.nan)
    fatigue = weld.fatigue(stress_range=100)
    assert (fatigue["category_mpa"], fatigue["nominal"], fatigue["notch"]) == (None, None, None)
    assert "it is a corner joint" in fatigue["warnings"][0]
    assert weld.fatigue(stress_range=80, detail=100)["nominal"]["life_cycles"] == 2e6
    assert weld.quality()["not_judged"] == []
