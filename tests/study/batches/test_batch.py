import json
import os
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import pytest

import weldscan
from weldscan.study.batches import _job, _pool

OUT = Path("out")


def batch(*paths, **options):
    return weldscan.batch(*paths, **{"out": OUT, "thickness": 10, "report": False, "jobs": 1} | options)


@pytest.mark.slow
def test_a_manifest_gives_tables_ranking_and_reports(scans, run, rows_of):
    (scans / "other").mkdir()
    shutil.copy(scans / "medium.txt", scans / "other" / "sharp.txt")
    (scans / "broken.stl").write_bytes(b"\0" * 90)
    rows = ["blunt.txt;12,5;<i>Ar;done", "sharp.txt;;=1+1;", "broken.stl;;;", "other/sharp.txt;;CO2;", "gone.stl;;;"]
    (scans / "m.csv").write_text("\n".join(["Scan;Thickness mm;gas;status", *rows]))
    done = run("batch", "--manifest", scans / "m.csv", "--thickness", 10, "--out", OUT)
    assert done.exit_code == 1 and "3 measured, 2 failed" in done.stdout
    assert "broken.stl" in done.stderr and "gone.stl" in done.stderr

    ranking = [(row["rank"], row["scan"]) for row in rows_of(OUT / "scans.csv")]
    assert ranking[:4] == [("1", "scans/sharp.txt"), ("2", "other/sharp.txt"), ("3", "blunt.txt"), ("", "broken.stl")]
    toes, bands = rows_of(OUT / "toes.csv"), rows_of(OUT / "bands.csv")
    alone = weldscan.measure(scans / "blunt.txt", thickness=12.5)
    assert [float(row["kt"]) for row in toes[:2]] == pytest.approx(alone.toes["kt"], abs=1e-5)
    assert (toes[0]["status"], toes[0]["manifest_status"], toes[2]["gas"]) == ("ok", "done", "'=1+1")
    assert len(toes) == 6 and [float(row["toe_radius_mm_mean"]) for row in bands] == pytest.approx(
        [2, 0.5, 1], rel=0.15
    )
    assert weldscan.load_results(OUT / "scans" / "blunt.txt-results").critical == alone.critical

    page = (OUT / "index.html").read_text(encoding="utf-8")
    links = set(re.findall(r'href="(scans/[^"]+)"', page))
    assert len(links) == 3 and all((OUT / unquote(link)).is_file() for link in links)
    assert "<i>" not in page and "gone.stl" in page and "<h1>5 scans of m.csv</h1>" in page
    labels = weldscan.load_results(OUT / "scans" / "blunt.txt-results").summary["labels"]
    assert labels == {"gas": "<i>Ar", "status": "done"}
    highest = pytest.approx(alone.toes["kf"].max(), abs=1e-5)
    assert float(rows_of(OUT / "scans.csv")[2]["kf"]) == highest and float(bands[0]["kf_max"]) == highest
    assert f"{alone.toes['kf'].max():.2f}" in done.stdout


@pytest.mark.slow
def test_only_what_is_missing_changed_or_damaged_is_measured_again(scans):
    def measured():
        return batch(scans, out=scans / "results").summary["counts"]["measured"]

    assert measured() == 3
    table = (scans / "results" / "toes.csv").read_bytes()
    (scans / "sharp.txt").touch()
    assert measured() == 0
    damaged = scans / "results" / "scans" / "blunt.txt-results" / "toes.csv"
    damaged.write_bytes(damaged.read_bytes()[:-40])
    (scans / "results" / "scans" / "medium.txt-results" / "summary.json").unlink()
    assert measured() == 2 and (scans / "results" / "toes.csv").read_bytes() == table


def test_the_key_covers_all_that_decides_a_result(scans, monkeypatch):
    def key(report=False, **options):
        entry = _job.Entry(scans / "sharp.txt", _job.Settings(spectrum="loads.csv", **options))
        return _job.make_task(_job.name_jobs([entry])[0], OUT, report=report, ply=False).key

    Path("loads.csv").write_text("stress_range_mpa,cycles\n100,1000\n")
    keys = [key(), key(report=True), key(thickness=8)]
    assert key() == keys[0]
    Path("loads.csv").write_text("stress_range_mpa,cycles\n200,1000\n")
    keys.append(key())
    before, text = (scans / "sharp.txt").stat(), (scans / "sharp.txt").read_bytes()
    (scans / "sharp.txt").write_bytes(text.replace(b"5", b"6", 1))
    os.utime(scans / "sharp.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    keys.append(key())
    monkeypatch.setattr(_job, "__version__", "999")
    assert len({*keys, key()}) == 6


@pytest.mark.slow
def test_a_worker_that_dies_fails_only_its_scan(scans, monkeypatch):
    send, workers = _pool.Worker.send, set()

    def send_and_kill(worker, threads, task=None):
        workers.add(worker)
        if task and "blunt" in task.scan:
            worker.kill()
        send(worker, threads, task)

    monkeypatch.setattr(_pool.Worker, "send", send_and_kill)
    result = batch(scans)
    assert not result.ok and list(result.failed) == ["blunt.txt"] and "worker died" in result.failed["blunt.txt"]
    assert result.to_pandas()["scan"].unique().tolist() == ["medium.txt", "sharp.txt"]
    assert len(workers) == 2 and not any(worker.is_alive for worker in workers)  # the second took both other scans


posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")


@posix_only
@pytest.mark.slow
def test_a_hung_worker_is_stopped_and_fails_only_its_scan(scans, monkeypatch):
    run = _pool.Worker.run

    def hang(worker, task, threads):
        if "blunt" in task.scan:
            worker._process.send_signal(signal.SIGSTOP)
            task = replace(task, time_limit=0.3)
        return run(worker, task, threads)

    monkeypatch.setattr(_pool.Worker, "run", hang)
    result = batch(scans / "blunt.txt", scans / "sharp.txt")
    assert list(result.failed) == ["blunt.txt"] and "--time-limit" in result.failed["blunt.txt"]


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize(
    "hang",
    [
        "_pool._PROGRAM = 'import time; time.sleep(600)'; _pool.Worker.send = lambda *_: (stop(), time.sleep(600))",
        "_job.content_hash = lambda _: (stop(), time.sleep(600))",
    ],
    ids=["worker", "drive"],
)
def test_ctrl_c_ends_a_batch_that_hangs(scans, hang):
    script = f"""if True:
        import os, signal, time, weldscan
        from weldscan.study.batches import _job, _pool
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop = lambda: os.kill(os.getpid(), signal.SIGINT)
        {hang}
        weldscan.batch("scans", out="out", jobs=1)
    """
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60).returncode == -signal.SIGINT


@pytest.mark.slow
def test_a_worker_reads_stdin_only_on_its_main_thread(scans, monkeypatch):
    """On Windows, a read that is pending on stdin hangs the loading of BLAS."""
    program = f"""if True:
        import os, sys, threading
        class Stdin:
            def __getattr__(self, name):
                assert threading.current_thread() is threading.main_thread() or os._exit(9)
                return getattr(sys.__stdin__, name)
        sys.stdin = Stdin()
        {_pool._PROGRAM}
    """
    monkeypatch.setattr(_pool, "_PROGRAM", program)
    assert batch(scans / "sharp.txt").failed == {}


@pytest.mark.parametrize(("remaining", "shares"), [(50, [1] * 8), (3, [3, 3, 2]), (1, [8])])
def test_few_scans_share_all_cores(remaining, shares):
    pool = _pool.Pool(slots=8, cores=8)
    pool.expect(remaining)
    assert [pool._share(rank) for rank in range(len(shares))] == shares


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_an_interrupted_batch_resumes(scans, stop):
    for index in range(20):
        shutil.copy(scans / "sharp.txt", scans / f"{index}.txt")
    script = f"""if True:
        import os, signal, weldscan
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def stop(done, total):
            if done == 3:
                os.kill(os.getpid(), signal.{stop})
        weldscan.batch("scans", out="out", thickness=10, report=False, progress=stop, jobs=1)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=300)
    assert done.returncode == -getattr(signal, stop) and not (OUT / "toes.csv").exists()
    result = batch(scans)
    assert result.ok and 3 <= result.summary["counts"]["reused"] < 23 and len(result.to_pandas()) == 46


@pytest.mark.slow
def test_a_script_needs_no_main_guard(scans):
    Path("script.py").write_text("import weldscan\nprint(weldscan.batch('scans/b*', report=False, out='out').ok)")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("True\n", "")


@pytest.mark.slow
def test_a_missed_requirement_exits_with_1(scans, run):
    weldscan.synth(scans / "high.txt", form="profile", width=16, height=6, angle=70)
    arguments = ("--thickness=10", "--standard=iso5817", "--require=D", "--no-report", "--json", "--out", OUT)
    done = run("batch", scans / "high.txt", scans / "blunt.txt", *arguments)
    verdicts = {record["scan"]: record["meets_requirement"] for record in json.loads(done.stdout)["scans"]}
    assert done.exit_code == 1 and verdicts["high.txt"] is False and verdicts["blunt.txt"] is not False


@pytest.mark.slow
def test_unresolved_toes_and_failed_scans_show_in_the_batch_and_its_analysis(scans):
    for name, angle in (("a", 40), ("b", 50)):
        weldscan.synth(f"{name}.stl", length=20, radius=0.05, angle=angle, spacing=0.2, noise=0.005)
    Path("m.csv").write_text("scan,gas\na.stl,-\nb.stl,+\nc.stl,+\n")
    result = batch(manifest="m.csv", bands="3:7,11:15")
    bands, toes = result.bands, result.to_pandas()
    assert bands["band"].tolist() == ["3:7", "11:15"] * 2 and bands["toes"].tolist() == [10] * 4
    assert all(bands["unresolved"] > 0) and all(bands["is_bound"] == "true")
    assert bands["kt_max"] == pytest.approx(toes.groupby(["scan", "band"], sort=False)["kt"].max(), abs=1e-5)
    assert any(note.startswith("2 scans") and "lower bound" in note for note in result.summary["notes"])
    for table in (result, OUT / "bands.csv"):
        analysis = weldscan.doe(table, factors="gas").summary
        assert analysis["factors"] == {"gas": ["-", "+"]}
        assert all(words in " ".join(analysis["notes"]) for words in ("lower bound", "measure them: c.stl"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "name files"),
        ("scans --manifest m.csv", "exactly one"),
        ("scans --jobs 0", "--jobs"),
        ("scans --thickness -1", "--thickness"),
        ("nowhere", "no such file"),
        ("scans --standard missing.toml", "missing.toml"),
        ("scans --time-limit 0", "--time-limit"),
    ],
)
def test_bad_input_exits_with_2_and_loses_nothing(scans, run, arguments, message):
    OUT.mkdir()
    (OUT / "scans.csv").write_text("mine")
    done = run("batch", *arguments.split(), "--out", OUT)
    assert done.exit_code == 2 and message in done.stderr
    assert [path.read_text() for path in OUT.iterdir()] == ["mine"]


def test_the_results_of_a_single_scan_are_not_overwritten(scans, run):
    weldscan.measure(scans / "sharp.txt").save(OUT)
    before = {path.name: path.read_bytes() for path in OUT.iterdir()}
    done = run("batch", scans, "--out", OUT)
    assert done.exit_code == 2 and "results of a single scan" in done.stderr
    assert {path.name: path.read_bytes() for path in OUT.iterdir()} == before
