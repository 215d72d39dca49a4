"""What a batch does to a folder that already holds something."""

import shutil
from pathlib import Path

import pytest

import weldscan
from weldscan.study.batches._job import Task, finished_digest, write_stamp

OUT = Path("out")
pytestmark = pytest.mark.slow


def batch(*paths, **options):
    return weldscan.batch(*paths, **{"out": OUT, "thickness": 10, "report": False, "jobs": 1} | options)


def test_nothing_is_lost_and_a_plain_rerun_is_silent(scans, caplog):
    OUT.mkdir()
    for name in ("toes.csv", "summary.json", "index.html"):
        (OUT / name).write_text("mine")
    batch(scans / "sharp.txt")
    assert {path.name for path in (OUT / "replaced-1").iterdir()} == {"toes.csv", "summary.json"}
    assert (OUT / "index.html").read_text() == "mine" and "replaced-1" in caplog.text

    caplog.clear()
    batch(scans / "sharp.txt", scans / "blunt.txt")
    assert not caplog.records
    (OUT / "scans.csv").write_text("with my remarks")
    batch(scans / "sharp.txt", scans / "blunt.txt")
    assert [path.read_text() for path in (OUT / "replaced-2").iterdir()] == ["with my remarks"]

    table, own = (OUT / "toes.csv").read_bytes(), OUT / "scans/sharp.txt-results"
    first = weldscan.load_results(own).critical
    Path("day2").mkdir()
    batch(shutil.copy(scans / "medium.txt", "day2/sharp.txt"))
    assert (OUT / "replaced-3/toes.csv").read_bytes() == table
    assert weldscan.load_results(own / "replaced-1").critical == first and str(own / "replaced-1") in caplog.text


def test_a_manifest_in_the_way_is_refused(scans):
    (scans / "scans.csv").write_text("scan\nsharp.txt\n")
    with pytest.raises(weldscan.OptionError, match="its own input"):
        batch(manifest=scans / "scans.csv", out=scans)


def test_records_and_workbooks_and_the_results_beside_the_scans(scans):
    for expected in ("measured", "reused"):
        result = batch(scans, out=scans / "out", pdf=True, xlsx=True)
        assert result.summary["counts"][expected] == result.summary["counts"]["scans"] == 3
    folder = scans / "out/scans/sharp.txt-results"
    assert [(folder / name).read_bytes()[:2] for name in ("record.pdf", "results.xlsx")] == [b"%P", b"PK"]


def test_a_batch_of_the_first_release_opens_and_is_brought_up_to_date(tmp_path, rows_of):
    """The data are three simulated profiles, and what that release made of them."""
    study = shutil.copytree(Path(__file__).parents[2] / "data" / "batch-format-1", tmp_path / "study")
    out, old = study / "results", rows_of(study / "results/scans.csv")
    for table in (out, out / "bands.csv", out / "scans.csv"):
        values = [row["value"] for row in weldscan.doe(table, "kt", "gas").summary["observations"]]
        assert sorted(values) == pytest.approx(sorted(float(row["kt"]) for row in old), abs=1e-5)
    assert weldscan.load_results(out / old[0]["folder"]).critical["kt"] == pytest.approx(float(old[0]["kt"]))

    for expected in ("measured", "reused"):
        result = batch(manifest=study / "study.csv", out=out)
        assert result.summary["counts"][expected] == 3
    assert result.summary["carried"] == ["gas", "label", "seams", "blur", "logo"] and all(result.scans["kf"] > 1)
    assert set(old[0]) < set(result.scans) and rows_of(out / "replaced-1/scans.csv") == old
    assert list(out.rglob("replaced-*")) == [out / "replaced-1"]
    assert weldscan.doe(out, "kf", "gas").best["levels"] == {"gas": "CO2"}


def test_a_stamp_replaces_only_a_stamp(tmp_path):
    task = Task("a.stl", "", {}, {}, str(tmp_path), "key", 1.0)
    (tmp_path / "done.json").write_text('["mine"]')
    write_stamp(task, {"toes": 1})
    write_stamp(task, {"toes": 2})
    assert finished_digest(task) == {"toes": 2}
    assert [file.read_text() for file in tmp_path.glob("replaced-*/*")] == ['["mine"]']
