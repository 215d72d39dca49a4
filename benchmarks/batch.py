"""Time and memory of `weldscan batch` from 20 to 200 scans, against one `weldscan measure` for each scan.

    python benchmarks/batch.py [--counts 20,50,100,200] [--report]

Needs psutil, which the extra `cluster` brings.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import weldscan

DISTINCT_SCANS = 10  # the others are links to these, which saves disk space and no work
SAMPLE_SECONDS = 0.05


def run(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak of the resident memory of the command and its workers together, in MB."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "weldscan", *map(str, arguments)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in (process, *process.children())))
        time.sleep(SAMPLE_SECONDS)
    if process.returncode:
        raise SystemExit(f"weldscan {arguments[0]} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--counts", default="20,50,100,200")
    parser.add_argument("--report", action="store_true", help="also write the HTML")
    options = parser.parse_args()
    counts = [int(count) for count in options.counts.split(",")]
    flags = ["--thickness", 10, "--quiet", *["--no-report"] * (not options.report)]

    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        originals = [root / f"{seed}.stl" for seed in range(DISTINCT_SCANS)]
        for seed, path in enumerate(originals):
            weldscan.synth(path, length=40, spacing_along=0.1, seed=seed)
        alone = min(run("measure", path, "--out", root / f"alone-{path.stem}", *flags)[0] for path in originals[:3])
        print(f"Scans of {originals[0].stat().st_size / 1e6:.1f} MB; `weldscan measure` takes {alone:.2f} s for one.\n")
        print(
            "| Scans | Seconds | Per scan, ms | Against measure | Run again, s | Peak MB |\n|---|---|---|---|---|---|"
        )
        times = []
        for count in counts:
            folder = root / f"scans-{count}"
            folder.mkdir()
            for index in range(count):
                os.link(originals[index % DISTINCT_SCANS], folder / f"{index}.stl")
            command = ("batch", folder, "--out", root / f"results-{count}", *flags)
            (seconds, peak), (again, _) = run(*command), run(*command)
            times.append(seconds)
            speed = f"{1000 * seconds / count:.0f} | {alone * count / seconds:.1f} times as fast"
            print(f"| {count} | {seconds:.1f} | {speed} | {again:.1f} | {peak:.0f} |", flush=True)
    if len(counts) > 2:
        line = np.polyfit(counts, times, 1)
        worst = np.abs(np.polyval(line, counts) / times - 1).max()
        print(f"\n{line[1]:.1f} s + {1000 * line[0]:.0f} ms a scan fits every time within {worst:.0%}.")


if __name__ == "__main__":
    main()
