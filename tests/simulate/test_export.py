import os

import pytest

import weldscan

SMALL = {"length": 3, "spacing": 0.3}


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize("name", ["mine.stl", "mine.ply", "mine.xyz"])
def test_a_users_scan_and_truth_are_moved_aside(tmp_path, caplog, name):
    own = {name: b"1.00000 2.00000 3.00000\n", "mine.truth.csv": b"position_mm,radius\r\n1,2\r\n"}
    for file, content in own.items():
        (tmp_path / file).write_bytes(content)
    weldscan.synth(tmp_path / name, **SMALL)
    assert {file: (tmp_path / "replaced-1" / file).read_bytes() for file in own} == own
    assert str(tmp_path / "replaced-1") in caplog.text


@pytest.mark.parametrize(("first", "second"), [("a.stl",) * 2, ("a.ply",) * 2, ("a.csv",) * 2, ("a.stl", "a.xyz")])
def test_our_own_output_is_replaced_in_silence(tmp_path, caplog, first, second):
    weldscan.synth(tmp_path / first, **SMALL)
    weldscan.synth(tmp_path / second, seed=1, **SMALL)
    assert names(tmp_path) == sorted({first, second, "a.truth.csv"})
    assert not caplog.text


@pytest.mark.parametrize(("scan", "changed"), [("a.stl", "a.truth.csv"), ("a.xyz", "a.xyz")])
def test_a_file_that_was_changed_later_is_kept(tmp_path, scan, changed):
    weldscan.synth(tmp_path / scan, **SMALL)
    edited = (tmp_path / changed).read_bytes().replace(b"7", b"8")
    (tmp_path / changed).write_bytes(edited)
    os.utime(tmp_path / changed, (0, (tmp_path / changed).stat().st_mtime + 60))
    weldscan.synth(tmp_path / scan, seed=1, **SMALL)
    assert (tmp_path / "replaced-1" / changed).read_bytes() == edited


def test_a_decimal_comma_is_named():
    with pytest.raises(weldscan.OptionError, match="in place of the comma"):
        weldscan.synth(height="1,56")
