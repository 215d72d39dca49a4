"""The formulas against the printed tables of Randić's thesis and against finite elements; see tests/data."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from stress.exact_welds import butt, fillet, measured

import weldscan
from weldscan.stress import FORMULA_BIAS, find_stress
from weldscan.stress._options import StressOptions

BEAD = {"thickness": 10, "height": 1.56, "width": 19.66, "angle": 33.88, "radius": 0.43}
COLUMNS = ("thickness_mm", "height_mm", "width_mm", "flank_angle_deg", "toe_radius_mm")


def read(name):
    return np.genfromtxt(Path(__file__).parents[2] / "data" / name, delimiter=",", names=True, dtype=None)


def inputs(table):
    return {name: table[column] for name, column in zip(BEAD, COLUMNS, strict=True)}


@pytest.mark.parametrize("model", FORMULA_BIAS)
def test_the_55_consistent_rows_of_the_thesis(model):
    """The other 11 rows are slips in the printed tables."""
    table = read("b3_kt.csv")
    table = table[table["consistent"] == "yes"]
    assert len(table) == 55
    np.testing.assert_allclose(weldscan.kt(model, **inputs(table)), table[f"kt_{model}"], rtol=0, atol=0.0005)


@pytest.mark.parametrize("model", FORMULA_BIAS)
def test_the_stated_bias_is_the_error_against_finite_elements(model):
    table = read("fe_kt.csv")
    error = 100 * (weldscan.kt(model, **inputs(table)) / table["kt_tension"] - 1)
    assert (error.min(), error.max()) == pytest.approx(FORMULA_BIAS[model], abs=0.6)


def test_the_forms_for_bending_and_lawrence():
    assert weldscan.kt("kiyak", thickness=10, height=2, angle=30, radius=1, load="bending") == pytest.approx(
        1.7703, abs=1e-4
    )
    assert weldscan.kt("lawrence", thickness=16, angle=45, radius=1) == pytest.approx(2.08)
    assert weldscan.kt("lawrence", thickness=16, angle=45, radius=1, load="bending") == pytest.approx(1.66)


@pytest.mark.parametrize("model", [*FORMULA_BIAS, "lawrence", "elastic"])
def test_no_bead_is_1_and_underfill_is_empty(model):
    kt = weldscan.kt(model, **BEAD | {"height": [[0], [1.5], [-0.2], [np.nan]], "angle": [0, 30]})
    assert kt.shape == (4, 2)
    assert (kt[0, 0], kt[0, 1], kt[1, 0]) == (1, 1, 1)
    assert kt[1, 1] > 1.3
    assert np.isnan(kt[2]).all()
    assert np.isnan(kt[3]).all() == (model != "lawrence")
    assert isinstance(weldscan.kt(model, **BEAD), float)


@pytest.mark.parametrize(
    ("model", "change", "words"),
    [
        ("peterson", {}, "must be one of"),
        ("goo", {"load": "bending"}, "no form for --load bending"),
        ("goo", {"width": None}, "needs the width"),
        ("kiyak", {"radius": [1, 0]}, "radius must be a number from"),
        ("kiyak", {"angle": 120}, "angle must be"),
        ("kiyak", {"thickness": "thick"}, "thickness must be"),
        ("kiyak", {"radius": [1, 2], "angle": [10, 20, 30]}, "do not broadcast"),
    ],
)
def test_impossible_input_is_refused(model, change, words):
    with pytest.raises(weldscan.OptionError, match=words):
        weldscan.kt(model, **BEAD | change)


def test_options_refuse_a_load_that_the_formula_lacks():
    with pytest.raises(weldscan.OptionError, match="pachoud"):
        StressOptions(kt="pachoud", load="bending")


def found_for(shape=None, options=None, **cells):
    table, sections = measured([shape or butt()])
    table |= {name: np.array([value] * 2) for name, value in cells.items()}
    return find_stress(table, sections, StressOptions(**options or {}))[1]


@pytest.mark.parametrize(
    ("cells", "flag", "words"),
    [
        ({"flank_angle_deg": 60.0, "toe_radius_mm": 0.1}, "true", None),
        ({"width_mm": np.nan}, "true", None),
        ({"flank_angle_deg": 61.0}, "false", "outside its range"),
        ({"toe_radius_mm": 4.1}, "false", "outside its range"),
        ({"flank_angle_deg": 110.0}, "false", "overlap"),
        ({"undercut_mm": 0.3}, "false", "undercut"),
        ({"surface": "root"}, "true", "root"),
        ({"thickness_mm": 40.0}, "true", "known only for plates"),
        ({"thickness_mm": np.nan}, "", "needs the plate thickness"),
        ({"height_mm": -0.3}, "", "underfill"),
        ({"height_mm": np.nan}, "", "both its toes"),
    ],
)
def test_flags_and_notes(cells, flag, words):
    found = found_for(**cells)
    assert found.columns["kt_in_range"][0] == flag
    assert np.isnan(found.columns["kt"][0]) == (flag == "")
    assert any(words in note for note in found.notes) if words else not found.notes


def test_fillets_get_no_formula():
    found = found_for(fillet(), {"kt": "kiyak", "no_kf": True})
    assert all(np.isnan(column).all() for column in found.columns.values() if column.dtype.kind == "f")
    assert "for butt welds" in found.notes[0]


def test_kt_u_matches_sampling():
    rng = np.random.default_rng(0)
    found = found_for(height_mm=2.0, toe_radius_u_mm=0.03, flank_angle_u_deg=2.0)
    sampled = weldscan.kt(
        "kiyak", thickness=10, height=2, angle=rng.normal(35, 2, 9999), radius=rng.normal(0.6, 0.03, 9999)
    )
    assert found.columns["kt_u"][0] == pytest.approx(sampled.std(), rel=0.05)


@pytest.mark.slow
def test_a_formula_does_not_load_the_solver():
    script = (
        "import sys; from stress.exact_welds import *; find_stress(*measured([butt()]), StressOptions());"
        "assert not [name for name in sys.modules if '_elastic' in name or 'matplotlib' in name]"
    )
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=True)
