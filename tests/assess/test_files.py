"""Options, standard files and spectra: all are read, or refused, before a scan is."""

import subprocess
import sys

import numpy as np
import pytest

from weldscan import WeldscanError
from weldscan.assess._options import AssessOptions
from weldscan.assess.fatigue._spectrum import read_spectrum
from weldscan.assess.quality._limit_formula import parse_formula
from weldscan.assess.quality._standard import load_standard

RULE = '[[rule]]\nvalue = "undercut_mm"\n'


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"standard": "iso5871"}, "Did you mean iso5817"),
        ({"standard": "missing.toml"}, "missing.toml: cannot be opened"),
        ({"standard": "iso5817", "require": "A"}, r"level of ISO 5817:2023 \(B, C, D\)"),
        ({"require": "B"}, "needs --standard"),
        ({"stress_range": -5}, "--stress-range must be"),
        ({"stress_range": 80, "spectrum": "load.csv"}, "not both"),
        ({"spectrum": "missing.csv"}, "missing.csv: cannot be opened"),
        ({"detail": "nice"}, "or a category in MPa"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(WeldscanError, match=message):
        AssessOptions(**options)


@pytest.mark.parametrize("spelling", ["iso5817", "ISO 5817", "iso-5817"])
def test_a_standard_in_any_spelling(spelling):
    assert load_standard(spelling).levels == ("B", "C", "D")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "rule is missing"),
        ("name = ours", "not valid TOML.*name = ours"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("format_version = 2\nnews = 1", "Upgrade weldscan"),
        (RULE, r"rule\[1\].max or min is missing"),
        (RULE + "max = 1\nmin = 0", "not both"),
        (RULE + "maks = 1", "maks is an unknown key"),
        (RULE + "max = nan", "max must be a number"),
        (RULE + 'max = "0.2t"', r"Write 0.2\*t"),
        (RULE + 'max = "min(0,2*t, 1)"', r"Write 0.2\*t"),
        (RULE + 'max = "0.2*thicknes_mm"', "Did you mean thickness_mm"),
        (RULE + 'max = "1 / 0"', "is not a finite number"),
        (RULE + "max = \"open('x')\"", "may hold only"),
        (RULE + 'max = "t.real"', "may hold only"),
        (RULE + f'max = "{"1+" * 200}1"', "longer than"),
        (RULE + 'max = 1\nwhen = "t"', "must be a comparison"),
        (RULE + 'max = 1\njoints = ["corner"]', "may hold butt, fillet, lap"),
        (RULE + "max = 0\nshort = 1", "short is missing"),
        ('levels = ["1", "2"]\n' + RULE + "max = { 1 = 0.5 }", "max.2 is missing"),
        ('levels = ["A"]\n' + RULE + "max = { A = 0.5, B = 1 }", "max.B is an unknown key"),
        ('levels = ["A", "a"]\n' + RULE + "max = 1", "different names"),
        ('[[rule]]\nvalue = "3"\nmax = 1', "must name what is measured"),
    ],
)
def test_a_broken_standard(tmp_path, text, message):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(WeldscanError, match=f"ours.toml: .*{message}"):
        AssessOptions(standard=tmp_path / "ours.toml")


@pytest.mark.parametrize(
    ("text", "value"),
    [("min(1 + 0.1*t, 5)", 1.4), ("-t**2 / (1 - 3)", 8), ("sqrt(t) − 0.5", 1.5), ("max(abs(-t), 1)", 4)],
)
def test_formulas(text, value):
    assert parse_formula(text, ["t"])({"t": np.array([4, np.nan])}) == pytest.approx([value, np.nan], nan_ok=True)


def test_conditions():
    holds = parse_formula("3 < t ≤ 25", ["t"], condition=True)({"t": np.array([3, 3.1, 25, 26, np.nan])})
    np.testing.assert_array_equal(holds, [0, 1, 1, 0, np.nan])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("stress_range_mpa,cycles\n80.5,1000\n40,2e6\n", "utf-8"),
        ("Crane 7\n\nCount;Range (MPa)\n1000;80,5\n2000000;40\n", "utf-16"),
        ("Δσ [N/mm²]\tn\r\n80.5\t400\r\n40\t2000000\r\n80.5\t600\r\n300\t0\r\n", "utf-8-sig"),
        ("range (ksi),mean,cycles\n11.67554,3,1000\n5.80151,3,2000000\n", "utf-8"),
    ],
)
def test_a_spectrum_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "load.csv").write_bytes(text.encode(encoding))
    spectrum = read_spectrum(str(tmp_path / "load.csv"))
    assert (spectrum.ranges, spectrum.counts.tolist()) == (pytest.approx([40, 80.5], abs=1e-4), [2e6, 1000])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("80,1000\n40,5000\n", "no column holds the stress range"),
        ("amplitude,cycles\n80,1000\n", "no column holds the stress range"),
        ("range,n,cycles\n80,1,1000\n", "n and cycles could each hold"),
        ("range,cycles\nkN,-\n80,1000\n", "is in kn"),
        ("range,cycles\n80,1000\n-40,5\n", "row 3, column range: must be a number from 0"),
        ("range,cycles\n80,1000\n40,\n", "row 3, column cycles"),
        ("range,cycles\n80e6,1000\n", "from 0 to 5000"),
        ("range,cycles\n80,0\n", "no row has both"),
        ("range;cycles\n80;1.000\n", "decimal or thousands"),
    ],
)
def test_a_broken_spectrum(tmp_path, text, message):
    (tmp_path / "load.csv").write_text(text)
    with pytest.raises(WeldscanError, match=f"load.csv.*{message}"):
        AssessOptions(spectrum=tmp_path / "load.csv")


def test_a_run_with_no_verdict_loads_none_of_the_rules():
    code = "import sys, weldscan.assess._options as o; o.AssessOptions(); print(*sorted(sys.modules))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert [name for name in loaded if "assess." in name] == ["weldscan.assess._options", "weldscan.assess.fatigue"]
