"""The reference table is M. Randić's; see data/doe_max_kt.credit.md."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import weldscan
from weldscan.study import best_line, equation_parts

TABLE = Path(__file__).parents[2] / "data" / "doe_max_kt.csv"
FACTORS = ["torch_angle", "cap_passes", "stickout_mm", "gas"]
FULL_MODEL = "kt_kiyak ~ " + " * ".join(f"C({name}, Sum)" for name in FACTORS)


@pytest.fixture
def thesis():
    return pd.read_csv(TABLE)


def analyse(table, **options):
    return weldscan.doe(table, "kt_kiyak", FACTORS, **options).summary


def notes(summary):
    return " ".join(summary["notes"])


def test_the_thesis_table_gives_the_reference_figures():
    summary = analyse(TABLE)
    rows = {row["term"]: row for row in summary["anova"]}
    for term, df, ss, f in [
        ("torch_angle", 2, 0.05556, 0.984),
        ("cap_passes", 1, 0.03649, 1.292),
        ("stickout_mm", 1, 0.63613, 22.529),
        ("gas", 1, 0.69396, 24.577),
        ("torch_angle × gas", 2, 0.37450, 6.632),
        (" × ".join(FACTORS), 2, 0.19395, 3.434),
    ]:
        assert (rows[term]["df"], round(rows[term]["ss"], 5), round(rows[term]["f"], 3)) == (df, ss, f)
    assert (summary["error"]["df"], round(summary["error"]["ss"], 5)) == (48, 1.35534)
    model, best = summary["model"], summary["best"]
    assert round(model["s"], 5) == 0.16804
    assert [round(100 * model[key], 2) for key in ("r2", "r2_adjusted", "r2_predicted")] == [69.74, 55.24, 31.91]
    assert list(best["levels"].values()) == ["perpendicular", "3", "5", "Ar+18CO2"]
    assert (round(best["fit"], 4), round(best["margin"], 4)) == (2.2375, 0.1951)
    assert "not independent" in notes(summary)


def test_ties_are_the_cell_means_within_the_interval(thesis):
    means = thesis.groupby(FACTORS)["kt_kiyak"].mean().sort_values()
    expected = means[means <= 2.2375 + 0.1951].iloc[1:].tolist()
    assert len(expected) > 2
    assert [tie["fit"] for tie in analyse(TABLE)["ties"]] == pytest.approx(expected)


def test_the_interval_is_minitabs(thesis):
    means = thesis.groupby(FACTORS)["kt_kiyak"].transform("mean")
    thesis["kt_kiyak"] = means + (thesis["kt_kiyak"] - means) * 0.121212 / 0.168037
    assert round(analyse(thesis)["best"]["margin"], 4) == 0.1407


@pytest.mark.parametrize("seed", range(3))
def test_unbalanced_data_agree_with_statsmodels_own_anova(thesis, seed):
    spare = thesis.index[thesis["band"] != "A"]
    thinned = thesis.drop(np.random.default_rng(seed).choice(spare, 15, replace=False)).sample(
        frac=1, random_state=seed
    )
    expected = anova_lm(ols(FULL_MODEL, thinned).fit(), typ=3)
    summary = analyse(thinned)
    assert len(summary["anova"]) == 15
    for row in summary["anova"]:
        other = expected.loc[":".join(f"C({name}, Sum)" for name in row["factors"])]
        assert [row["ss"], row["df"], row["f"], row["p"]] == pytest.approx(other.tolist())
    assert "unbalanced" in notes(summary)


def test_the_equation_gives_every_fitted_value():
    summary = analyse(TABLE, order=2)
    assert len(summary["anova"]) == 10
    for observation in summary["observations"]:
        total = summary["equation"]["constant"]
        for term in summary["equation"]["terms"]:
            levels = [observation["levels"][name] for name in term["factors"]]
            total += next(part["value"] for part in term["coefficients"] if part["levels"] == levels)
        assert total == pytest.approx(observation["fit"])


def test_without_replicates_the_highest_interaction_becomes_the_error(thesis):
    summary = analyse(thesis[thesis["band"] == "A"])
    assert [term["term"] for term in summary["dropped"]] == [" × ".join(FACTORS)]
    assert summary["error"]["df"] == 2 and "only 2 DF" in notes(summary)
    assert "without replicates" in notes(summary) and " × ".join(FACTORS) in notes(summary)
    assert "not independent" not in notes(summary)


def test_empty_cells_drop_only_the_interactions_that_need_them(thesis):
    summary = analyse(thesis[(thesis["torch_angle"] != "backhand") | (thesis["gas"] != "CO2")])
    dropped = [term["term"] for term in summary["dropped"]]
    assert len(dropped) == 4 and all("torch_angle" in term and "gas" in term for term in dropped)
    assert sum(not setting["observations"] for setting in summary["settings"]) == 4


def test_a_fraction_keeps_no_aliased_interaction_and_flags_an_untested_best():
    runs = [(a, b, a * b) for a, b in itertools.product((-1, 1), repeat=2)] * 2
    table = {name: ["-+"[run[index] > 0] for run in runs] for index, name in enumerate("abc")}
    table["y"] = np.sum(runs, axis=1) + np.repeat([0.01, -0.01], 4)
    result = weldscan.doe(table, "y", "a,b,c")
    assert [row["term"] for row in result.anova] == ["a", "b", "c"]
    assert result.best["levels"] == dict.fromkeys("abc", "-") and result.best["fit"] == pytest.approx(-3)
    assert "never tested" in notes(result.summary)


@pytest.fixture
def toes():
    rows = itertools.product(("a", "b", "c", "d"), ("0:5", "9:14"), range(5))
    table = pd.DataFrame(rows, columns=["scan", "band", "section"])
    table["gas"] = np.where(table["scan"] < "c", "Ar", "CO2")
    table["kt"] = np.random.default_rng(0).uniform(2, 3, len(table))
    return table.assign(status="ok", toe_radius_mm=4 - table["kt"])


@pytest.mark.parametrize(
    ("statistic", "reduce"), [(None, "max"), ("min", "min"), ("mean", "mean"), ("p95", lambda kt: kt.quantile(0.95))]
)
def test_toes_are_reduced_to_one_value_per_band(toes, statistic, reduce):
    found = weldscan.doe(toes, factors="gas", statistic=statistic).summary["observations"]
    assert [row["value"] for row in found] == pytest.approx(toes.groupby(["scan", "band"])["kt"].agg(reduce).tolist())


def test_a_radius_is_worst_where_smallest_and_best_where_largest(toes):
    by_radius, by_kt = (weldscan.doe(toes, name, "gas").best for name in ("toe_radius_mm", "kt"))
    assert by_radius["levels"] == by_kt["levels"] and by_radius["fit"] == pytest.approx(4 - by_kt["fit"])


def test_toes_that_are_not_ok_are_never_dropped_in_silence(toes):
    toes.loc[0, ["status", "kt"]] = "unresolved", 9.0
    toes.loc[[10, *range(35, 40)], ["status", "kt"]] = "gap", np.nan
    summary = weldscan.doe(toes, factors="gas").summary
    assert summary["observations"][0]["value"] == 9 and len(summary["observations"]) == 7
    for words in ("lower bound in a 0:5", "only the others count in b 0:5", "level: d 9:14"):
        assert words in notes(summary)


def test_spellings_of_one_level_are_merged_and_a_stray_one_is_pointed_out(thesis):
    thesis = thesis.astype({"cap_passes": str})
    thesis.loc[0, ["torch_angle", "cap_passes"]] = "Forehand", "1.0"
    summary = analyse(thesis)
    assert round(summary["model"]["s"], 5) == 0.16804 and "'Forehand' count as one level" in notes(summary)
    thesis.loc[0, "torch_angle"] = "forhand"
    assert "'forhand'. Check for a typing error" in notes(analyse(thesis))


def test_an_exact_fit_is_not_tested(tmp_path):
    result = weldscan.doe({"a": [1, 1, 2, 2], "y": [3, 3, 5, 5]}, "y", "a")
    assert result.anova[0]["p"] is None and result.anova[0]["ss"] == pytest.approx(4)
    result.save(tmp_path)
    assert "exactly" in (tmp_path / "doe.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--response kt_kiyak", "name the factors"),
        ("--response nope --factors gas", "no column named 'nope'. Its columns are specimen"),
        ("--response gas --factors cap_passes", "gas is not numeric (it holds 'Ar+18CO2')"),
        ("--response kt_goo --factors gas,GAS", "each column once"),
        ("--response kt_goo --factors gas,specimen", "cannot be told apart"),
        ("--response kt_goo --factors kt_kiyak", "72 different values"),
        ("--response kt_goo --factors gas --statistic median", "must be one of"),
        ("--response kt_goo --factors gas --order 1.5", "whole number"),
    ],
)
def test_bad_requests_exit_with_2_and_write_nothing(run, tmp_path, arguments, message):
    done = run("doe", TABLE, *arguments.split(), "--out", tmp_path / "out")
    assert done.exit_code == 2 and message in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_command_prints_text_and_json(run, tmp_path):
    arguments = ("doe", TABLE, "--response", "kt_kiyak", "--factors", ",".join(FACTORS), "--no-report")
    text = run(*arguments).stdout
    for words in ("2.2375 ± 0.1951", "24.577", "predicted 31.91 %", "kt_kiyak = 2.5700", "tied with it (7)"):
        assert words in text
    printed = json.loads(run(*arguments, "--json", "--out", tmp_path).stdout)
    assert printed == json.loads((tmp_path / "doe.json").read_bytes()) == analyse(TABLE)


def test_the_report_has_four_plots_and_keeps_users_text_as_text(thesis, tmp_path):
    thesis["gas"] = thesis["gas"].replace({"CO2": "<b>$\\x$ 磕\x1b"})
    weldscan.doe(thesis, "kt_kiyak", ["gas", "stickout_mm"]).save(tmp_path)
    page = (tmp_path / "doe.html").read_text(encoding="utf-8")
    assert page.count("<img ") == 4 and "<b>" not in page and "&lt;b&gt;" in page


@pytest.mark.slow
def test_a_wrong_response_is_told_as_such(scans, run):
    rows = [f"scans/{name}.txt,{gas}" for name in ("sharp", "blunt") for gas in ("CO2", "Ar")]
    Path("study.csv").write_text("\n".join(["scan,gas", *rows]))
    weldscan.batch(manifest="study.csv", out="out", report=False, thickness=10, jobs=1)
    unknown, text = (run("doe", "out", "--response", name) for name in ("radius", "gas"))
    assert (unknown.exit_code, text.exit_code) == (2, 2)
    assert all(name in unknown.stderr for name in ("toe_radius_mm", "flank_angle_deg", "gas"))
    assert "gas is not numeric" in text.stderr and "--factors" not in text.stderr


@pytest.mark.parametrize("error", ["#DIV/0!", "#WERT!", "#NAME?", "#¡REF!", "#NV", "Err:502", "#####"])
def test_a_failed_formula_is_no_level_and_no_value(thesis, error):
    table = thesis.astype(object)
    table.loc[0, "gas"] = table.loc[5, "kt_kiyak"] = error
    summary = analyse(table.replace("CO2", "#2"))
    assert summary["anova"] == analyse(thesis.drop([0, 5]).replace("CO2", "#2"))["anova"]
    assert "#2" in summary["factors"]["gas"] and f"In gas, {error} shows a formula" in notes(summary)


def planted(effect):
    table = pd.DataFrame(itertools.product(["Ar", "CO2"], ["left", "right"], range(6)), columns=["gas", "hand", "n"])
    return table.assign(kt=2 + effect * (table["gas"] == "Ar") + table["n"] / 20 + 0.01 * (table["hand"] == "left"))


def test_the_headline_recommends_no_level_of_an_insignificant_factor():
    summary = weldscan.doe(table := planted(0.5), "kt", "gas,hand").summary
    best, margin = summary["recommended"], 2.08596 * (summary["error"]["ms"] / 12) ** 0.5  # t for 20 DF
    assert best["levels"] == {"gas": "CO2"} and summary["best"]["levels"] == {"gas": "CO2", "hand": "right"}
    assert (best["fit"], best["margin"]) == pytest.approx((table["kt"][table["gas"] == "CO2"].mean(), margin), 1e-5)
    assert best_line(summary).endswith("at gas = CO2; no significant effect of hand")
    assert "=" not in best_line(weldscan.doe(planted(0.01), "kt", "gas,hand").summary)


def test_doubted_toes_count_only_where_a_scan_has_no_others():
    sound = planted(0.5).assign(scan=[f"s{n}" for n in range(24)], side="left", status="ok", doubt="")
    sound.loc[3, "doubt"] = "end"
    doubted = pd.concat([sound.assign(kt=9, doubt="seam"), sound[:2].assign(kt=8, doubt="junction")])
    summary = weldscan.doe(pd.concat([sound, doubted]).rename(columns={"kt": "kf"}), "kf", "gas,hand").summary
    assert [row["value"] for row in summary["observations"]] == pytest.approx(sound["kt"].tolist())
    assert "left out in 24 scans" in notes(summary) and "check the reports of s3." in notes(summary)


def test_saving_loses_nothing(tmp_path, caplog):
    (tmp_path / "doe.json").write_text("mine")
    for effect, kept in ((0.5, 1), (0.5, 1), (0.6, 2)):
        weldscan.doe(planted(effect), "kt", "gas").save(tmp_path, report=False)
        assert len(list(tmp_path.glob("replaced-*/doe.json"))) == len(caplog.records) == kept
    assert (tmp_path / "replaced-1/doe.json").read_text() == "mine"


def test_the_printed_equation_is_short_and_gives_every_fit():
    summary = analyse(TABLE)
    shown = dict(equation_parts(summary))
    assert sum(map(len, shown.values())) == 31  # of 107
    for setting in summary["settings"]:
        fit = summary["equation"]["constant"]
        for term, parts in shown.items():
            pairs = [(setting["levels"][name], summary["factors"][name]) for name in term.split(" × ")]
            label = ", ".join(levels[0] if len(levels) == 2 else level for level, levels in pairs)
            (value,) = (float(part.split()[0]) for part in parts if part.endswith(f"[{label}]"))
            fit += value * (-1) ** sum(levels[1:] == [level] for level, levels in pairs)
        assert fit == pytest.approx(setting["fit"], abs=1e-3)
