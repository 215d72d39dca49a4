import csv
import json
import subprocess
import sys
from pathlib import Path

import analytic
import numpy as np
import pytest


@pytest.mark.slow
def test_writes_results_and_leads_with_the_worst_toe(run, stl):
    done = run(stl, "--thickness", 10)
    assert done.exit_code == 0
    assert done.stdout.startswith("Worst toe: Kt ")
    assert "1 mm along the weld" in done.stdout.splitlines()[0]  # the radius grows along this weld
    names = {path.name for path in Path("weld-results").iterdir()}
    assert names == {"toes.csv", "flaws.csv", "summary.json", "sections.npz", "tables.npz", "report.html"}


@pytest.mark.slow
def test_without_a_thickness_kt_is_empty_and_a_note_says_why(run, stl):
    summary = json.loads(run(stl, "--json", "--no-report").stdout)
    assert summary["critical"]["ranked_by"] == "toe_radius_mm"
    assert any("--thickness" in note for note in summary["notes"])
    with Path("weld-results/toes.csv").open(newline="") as file:
        assert {row["kt"] for row in csv.DictReader(file)} == {""}


@pytest.mark.slow
def test_bands_include_their_ends_and_are_summarised(run, stl):
    summary = json.loads(run(stl, "--bands", "1:2,5:6.5", "--step", 0.5, "--json", "--no-report").stdout)
    assert {group["band"]: group["toes"] for group in summary["statistics"] if group["side"] == "left"} == {
        "1:2": 3,
        "5:6.5": 4,
    }


def test_profile_lists_the_stages(run, stl):
    lines = run(stl, "--profile", "--no-report").stderr.splitlines()
    assert [line.split()[0] for line in lines] == [
        "stage",
        "read",
        "find",
        "cut",
        "measure",
        "find",
        "stress",
        "assess",
        "save",
        "total",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("missing.stl", (), "missing.stl"),
        ("empty.stl", (), "empty"),
        ("short.stl", (), "cut short"),
        ("flat.stl", (), "no weld bead"),
        ("metres.stl", (), "--units m"),
        ("microns.stl", (), "--units um"),
        ("good.stl", ("--thickness", "-1"), "--thickness"),
        ("good.stl", ("--thickness", "nan"), "--thickness"),
        ("good.stl", ("--step", "1e-9"), "--step"),
        ("good.stl", ("--step", "50"), "longer than the weld"),
        ("good.stl", ("--bands", "1:2,900:910"), "900:910"),
        ("good.stl", ("--bands", "5:2"), "low to high"),
        ("good.stl", ("--axis", "0,0,0"), "--axis"),
        ("good.stl", ("--axis", "y"), "along --axis"),
    ],
)
def test_bad_input_gives_one_message_and_spares_earlier_results(run, stl, mesh, name, flags, message):
    Path("good.stl").write_bytes(stl.read_bytes())
    Path("empty.stl").touch()
    Path("short.stl").write_bytes(stl.read_bytes()[:100_007])
    for scan, corners in (("flat", mesh * [1, 1, 0]), ("metres", mesh / 1000), ("microns", mesh * 1000)):
        analytic.write_stl(Path(f"{scan}.stl"), corners)
    run("good.stl", "--out", "out", "--no-report")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    done = run(name, *flags, "--out", "out")
    assert (done.exit_code, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert message in done.stderr
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.slow
def test_the_main_job_imports_no_heavy_library(stl, tmp_path):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from weldscan.cli import main; main()"
    command = [sys.executable, "-c", script, "measure", stl, "--thickness", "10", "--no-report", "--out", tmp_path]
    subprocess.run(command, check=True, capture_output=True)  # compiling, if it is due, may import anything
    loaded = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    assert "numba" in loaded
    assert not {"pandas", "matplotlib", "jinja2", "rich", "trimesh", "scipy.linalg", "scipy.spatial"} & set(loaded)


@pytest.mark.slow
def test_the_sample_follows_the_published_specimen(run):
    root = Path(__file__).parents[2]
    assert run(root / "sample_scans/b3.stl", "--thickness", 10, "--no-report").exit_code == 0
    toes = np.genfromtxt("b3-results/toes.csv", delimiter=",", names=True)
    table = np.genfromtxt(root / "tests/data/b3_geometry.csv", delimiter=",", names=True)
    published = np.c_[table["radius_left_mm"], table["radius_right_mm"]].ravel()
    assert np.median(np.abs(toes["toe_radius_mm"] / published - 1)) < 0.04
