"""A scanner may write to a file at any moment."""

import gc
import os
import subprocess
import sys
import time

import numpy as np
import pytest

import weldscan
from weldscan import NoWeldError, ReadError
from weldscan.scan import ReadOptions, _steady, read_scan, unchanged

COUNT = 100_000
WRITERS = {
    "cut short": "open(path, 'r+b').truncate(1000)",
    "written anew": "open(path, 'wb').write(bytes(5_000_084))",
    "overwritten in place": "open(path, 'r+b').write(bytes(5_000_084))",
}


@pytest.fixture
def stl(tmp_path):
    records = np.zeros(COUNT, [("normal", "3f4"), ("corners", "(3,3)f4"), ("colour", "u2")])
    records["corners"] = 1
    (path := tmp_path / "a.stl").write_bytes(bytes(80) + COUNT.to_bytes(4, "little") + records.tobytes())
    return path


@pytest.mark.parametrize("keeping", ["lease", "memory", "disk"])
@pytest.mark.parametrize("writer", WRITERS)
def test_what_was_read_stays_whole_and_the_writer_succeeds(stl, monkeypatch, keeping, writer):
    if keeping != "lease":
        monkeypatch.setattr(_steady, "_leased", lambda file, size: None)
        monkeypatch.setattr(_steady, "_COPIED_TO_DISK_BYTES", 0 if keeping == "disk" else 10**9)
    with pytest.raises(ReadError, match=r"a\.stl: the file changed"), unchanged(stl):
        scan = read_scan(stl, ReadOptions())
        subprocess.run([sys.executable, "-c", f"path = {str(stl)!r}; {WRITERS[writer]}"], check=True, timeout=30)
    assert scan.coordinates.sum(dtype=float) == 9 * COUNT


def test_a_change_during_the_copy(stl, monkeypatch):
    copied = _steady._copied
    monkeypatch.setattr(_steady, "_leased", lambda file, size: None)
    monkeypatch.setattr(_steady, "_copied", lambda file, size: os.truncate(stl, 1000) or copied(file, size))
    with pytest.raises(ReadError, match="changed while"):
        read_scan(stl, ReadOptions())


def test_a_growing_file_is_blamed_and_not_its_weld(stl):
    with pytest.raises(ReadError, match="changed while"), unchanged(stl), stl.open("ab", buffering=0) as file:
        file.write(b"more")
        raise NoWeldError("no weld")


def test_a_scan_may_be_moved_away_once_read(stl):
    with unchanged(stl):
        scan = read_scan(stl, ReadOptions())
        stl.rename(stl.with_name("done.stl")).unlink()
    assert scan.coordinates.all()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has leases")
def test_the_lease_ends_with_the_scan(stl):
    files = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
    read_scan(stl, ReadOptions())
    gc.collect()
    deadline = time.monotonic() + 10
    while len(os.listdir("/proc/self/fd")) > files and time.monotonic() < deadline:  # noqa: PTH208
        time.sleep(0.02)
    os.close(os.open(stl, os.O_WRONLY | os.O_NONBLOCK))  # fails under a lease


@pytest.mark.slow
def test_a_mesh_that_is_cut_short_under_the_kernels_gives_an_error(tmp_path):
    path = weldscan.synth(tmp_path / "a.stl", length=20).scan
    assert path.stat().st_size > _steady.SMALL_FILE_BYTES
    with pytest.raises(ReadError, match="changed while"):
        weldscan.measure(path, progress=lambda stage: stage == "cut sections" and os.truncate(path, 1000))
