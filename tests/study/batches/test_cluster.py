"""Against a real scheduler and two workers, all on loopback."""

import contextlib
import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import weldscan
from weldscan.study.batches import _cluster

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
# Dask finds its own address by opening a socket towards a public host. These tests tell it instead.
PROGRAM = """
import distributed.utils
distributed.utils._get_ip = lambda *_, **__: "127.0.0.1"
from distributed.cli.dask_{} import main
main()
"""
OPTIONS = {"thickness": 10, "spectrum": "loads.csv", "report": False}


@pytest.fixture(autouse=True)
def own_address_is_loopback(monkeypatch):
    monkeypatch.setattr(distributed.utils, "_get_ip", lambda *_, **__: "127.0.0.1")


@pytest.fixture
def cluster(tmp_path):
    """A client, and the workers' processes by name. They run in another folder than the batch."""
    home = tmp_path / "cluster"
    home.mkdir()
    with contextlib.ExitStack() as stack:

        def start(program, *arguments):
            command = [sys.executable, "-c", PROGRAM.format(program), *LOOPBACK, *arguments]
            process = stack.enter_context(subprocess.Popen([*command, "--scheduler-file", "s.json"], cwd=home))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = {name: start("worker", "--no-nanny", "--nthreads", "1", "--name", name) for name in "ab"}
        while not (home / "s.json").exists() or not (home / "s.json").read_text().rstrip().endswith("}"):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads((home / "s.json").read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def results_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.slow
def test_a_cluster_gives_identical_results_though_a_worker_is_killed(scans, cluster, monkeypatch):
    client, workers = cluster
    for index in range(30):
        shutil.copy(scans / "medium.txt", scans / f"{index}.txt")
    (scans / "broken.stl").write_bytes(b"\0" * 90)
    Path("loads.csv").write_text("stress_range_mpa,cycles\n100,1000\n")

    def see_only_some_scans():
        from weldscan.study.batches import _cluster

        _cluster._has_content = lambda path, _: path.stem[-1] in "02468"

    def kill_a_worker(done, total):
        if done == 5:
            workers["a"].kill()

    client.run(see_only_some_scans)
    address = client.scheduler.address
    there = weldscan.batch(scans, out="there", scheduler=address, progress=kill_a_worker, **OPTIONS)
    assert workers["a"].wait(10) != 0 and list(there.failed) == ["broken.stl"]
    weldscan.batch(scans, out="here", **OPTIONS)
    assert results_in("there") == results_in("here")

    mine = Path("there/scans/sharp.txt-results/toes.csv")
    mine.write_text("edited")
    weldscan.batch(scans, out="there", scheduler=address, **OPTIONS)
    assert (mine.parent / "replaced-1/toes.csv").read_text() == "edited" and (mine.parent / "flaws.csv").exists()

    workers["b"].kill()
    monkeypatch.setattr(_cluster, "NO_WORKER_SECONDS", 1)
    stranded = weldscan.batch(scans, out="there", scheduler=address, **OPTIONS)
    assert stranded.summary["counts"]["reused"] == 33 and "no worker" in stranded.failed["broken.stl"]


def test_an_address_without_a_scheduler_is_refused(scans, monkeypatch):
    monkeypatch.setattr(_cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unused, pytest.raises(weldscan.OptionError, match="no Dask scheduler answers"):
        unused.bind(("127.0.0.1", 0))
        weldscan.batch(scans, out="out", scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert not Path("out").exists()
