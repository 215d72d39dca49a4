"""Saving replaces our own earlier results of the same scan, and nothing else."""

import shutil
from pathlib import Path

import pytest

import weldscan

RELEASED = Path(__file__).parents[1] / "data/results-format-1"


@pytest.fixture(scope="module")
def other(mesh):
    return weldscan.measure(mesh[: len(mesh) * 3 // 4] + 1, thickness=10)


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_the_same_scan_replaces_its_results_in_silence(result, mesh, tmp_path, caplog):
    result.save(tmp_path, ply=True, report=False)
    weldscan.measure(mesh, thickness=12).save(tmp_path, report=False)
    assert names(tmp_path) == {"toes.csv", "flaws.csv", "summary.json", "sections.npz", "tables.npz"}
    assert caplog.text == ""


def test_results_of_another_scan_of_the_same_name_move_aside_whole(result, other, tmp_path, caplog):
    result.save(tmp_path, ply=True, report=False)
    other.save(tmp_path, report=False)
    result.save(tmp_path, report=False)
    assert weldscan.load_results(tmp_path / "replaced-1").summary["input"] == result.summary["input"]
    assert weldscan.load_results(tmp_path / "replaced-2").summary["input"] == other.summary["input"]
    assert "result.ply" in names(tmp_path / "replaced-1") - names(tmp_path)
    assert str(tmp_path / "replaced-1") in caplog.text


@pytest.mark.parametrize("name", ["toes.csv", "flaws.csv", "summary.json", "result.ply"])
def test_a_file_of_the_users_moves_aside(result, tmp_path, name):
    (tmp_path / name).write_text("[1]")
    result.save(tmp_path, ply=True, report=False)
    assert {path.name: path.read_text() for path in (tmp_path / "replaced-1").iterdir()} == {name: "[1]"}


@pytest.mark.parametrize("name", ["toes.csv", "result.ply"])
def test_a_file_of_ours_that_the_user_changed_is_theirs(result, tmp_path, name):
    result.save(tmp_path, ply=True, report=False)
    (tmp_path / name).write_text("with my remarks")
    result.save(tmp_path, report=False)
    assert {path.name: path.read_text() for path in (tmp_path / "replaced-1").iterdir()} == {name: "with my remarks"}


def test_released_results_save_over_themselves(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    weldscan.load_results(tmp_path).save(tmp_path, report=False)
    assert "replaced-1" not in names(tmp_path)
    assert weldscan.load_results(tmp_path).summary == weldscan.load_results(RELEASED).summary


def test_labels_and_logo_are_kept(mesh, tmp_path):
    from PIL import Image

    Image.new("RGB", (4, 4)).save(logo := tmp_path / "logo.png")
    weldscan.measure(mesh, label={"part": "A=1", "heat": 7}, logo=logo).save(tmp_path, report=False)
    loaded = weldscan.load_results(tmp_path)
    assert loaded.summary["labels"] == {"part": "A=1", "heat": "7"}
    assert loaded._logo == logo.read_bytes()
    logo.write_bytes(logo.read_bytes()[:30])
    with pytest.raises(weldscan.ReadError, match="PNG or JPEG"):
        weldscan.measure(mesh, logo=logo)


@pytest.mark.parametrize("label", ["A1", ["=A1"], ["part=1", "part=2"], {"part": "x" * 1001}, 5])
def test_bad_labels_are_refused(mesh, label):
    with pytest.raises(weldscan.OptionError, match="--label"):
        weldscan.measure(mesh, label=label)
