import json
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import weldscan
from weldscan._base.options import flag_name
from weldscan._settings import Settings
from weldscan.results._columns import COLUMNS

ROOT = Path(__file__).parents[2]


def test_results_load_as_they_were_saved(result, tmp_path):
    result.save(tmp_path, report=False)
    loaded = weldscan.load_results(tmp_path)
    assert loaded.summary == result.summary
    assert list(loaded.to_pandas()) == list(COLUMNS)
    for name, column in result.toes.items():
        expected = column.round(5) if column.dtype.kind == "f" else column
        np.testing.assert_array_equal(loaded.toes[name], expected, strict=column.dtype.kind != "U")
    np.testing.assert_array_equal(loaded.section(3).points, result.section(3).points)


def test_results_of_format_1_still_open(tmp_path):
    """The folder is what the first release saved. Never regenerate it: add one for each new format."""
    loaded = weldscan.load_results(ROOT / "tests/data/results-format-1")
    assert loaded.toes["position_mm"].tolist() == [2, 2, 4, 4]
    np.testing.assert_allclose(loaded.toes["toe_radius_mm"], 1, rtol=0.01)
    assert loaded.critical["kt"] == loaded.toes["kt"].max()
    assert np.ptp(loaded.section(2).points[:, 1]) == pytest.approx(2.52, abs=0.01)
    loaded.save(tmp_path, ply=True)
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_section_maps_back_into_the_scan(result):
    section = result.section(3.2)
    assert section.position_mm == 3
    np.testing.assert_allclose(section.to_scan(section.points)[:, 0], 3, atol=0.1)
    with pytest.raises(weldscan.OptionError, match="between 1 and 7 mm"):
        result.section(50)
    with pytest.raises(weldscan.OptionError, match="no root"):
        result.section(3, surface="root")


def test_a_name_that_looks_like_a_formula_stays_text(stl, tmp_path):
    (scan := tmp_path / "=1+1.stl").write_bytes(stl.read_bytes())
    weldscan.measure(scan).save(tmp_path, report=False)
    assert (tmp_path / "toes.csv").read_text().splitlines()[1].startswith("'=1+1.stl,")
    assert weldscan.load_results(tmp_path).toes["scan"][0] == "=1+1.stl"


def test_a_stale_report_is_removed(result, tmp_path):
    result.save(tmp_path)
    result.save(tmp_path, report=False)
    assert not (tmp_path / "report.html").exists()


def test_a_failed_save_replaces_nothing(result, tmp_path):
    (tmp_path / "toes.csv").write_text("earlier")
    (tmp_path / "summary.json").mkdir()
    with pytest.raises(weldscan.WeldscanError, match="cannot write"):
        result.save(tmp_path, report=False)
    assert (tmp_path / "toes.csv").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


def test_changed_newer_or_missing_results_are_refused(result, tmp_path):
    with pytest.raises(weldscan.ReadError, match=r"summary\.json"):
        weldscan.load_results(tmp_path)
    result.save(tmp_path, report=False)
    table = (tmp_path / "toes.csv").read_bytes()
    (tmp_path / "toes.csv").write_bytes(table.replace(b"\r\n", b"\n"))  # as version control may
    assert len(weldscan.load_results(tmp_path).toes["kt"]) == len(result.toes["kt"])
    (tmp_path / "toes.csv").write_bytes(table[:-400])
    with pytest.raises(weldscan.ReadError, match="changed or damaged"):
        weldscan.load_results(tmp_path)
    (tmp_path / "summary.json").write_text(json.dumps(result.summary | {"format_version": 99}))
    with pytest.raises(weldscan.ReadError, match="newer"):
        weldscan.load_results(tmp_path)


@pytest.mark.slow
def test_saved_settings_measure_the_same_again(mesh):
    first = weldscan.measure(mesh, thickness=10, bands="2:4", axis="x", kt="goo")
    assert weldscan.measure(mesh, **first.summary["settings"]).summary == first.summary


def test_an_unknown_option_is_named(mesh):
    with pytest.raises(weldscan.OptionError, match="thicknes"):
        weldscan.measure(mesh, thicknes=10)


def test_the_docs_name_every_column_option_and_public_name():
    results, measure = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("results.md", "measure.md"))
    assert [name for name in COLUMNS if f"`{name}`" not in results] == []
    assert [spec.name for spec in fields(Settings) if f"`{flag_name(spec.name)}" not in measure] == []
    assert [name for name in weldscan.__all__ if not re.search(rf"`{name}\b", measure)] == []
    assert all(getattr(weldscan, name) for name in weldscan.__all__)


@pytest.mark.slow
def test_the_python_example_of_the_docs_runs(tmp_path, monkeypatch):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/measure.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    exec(code.replace("sample_scans/", f"{ROOT.as_posix()}/sample_scans/"), names := {})
    assert names["again"].critical == names["result"].critical


def test_files_that_are_not_ours_are_left_alone(result, tmp_path):
    (tmp_path / "result.ply").write_text("a scan")
    result.save(tmp_path, report=False)
    assert (tmp_path / "result.ply").read_text() == "a scan"
    (tmp_path / "bands.csv").touch()
    with pytest.raises(weldscan.OptionError, match="batch"):
        result.save(tmp_path)
