"""The whole measurement against peers that only load and slice, on the same simulated meshes in the same run.

    python benchmarks/speed.py [--plot FILE.png] [--huge]

Needs the `bench` extra, Linux or macOS, and 2 GB of temporary space. --huge adds 50 M triangles and a
10 M point cloud, and needs 5 GB.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numba
import numpy as np
import peers

import weldscan

LENGTHS = (15, 150, 1200, 1500)  # mm, with one section each
WELD = {"aligned": True, "spacing_along": 0.0275}  # about 8,700 triangles a mm
REPEATS = 3


def run(*command: object) -> tuple[float, float]:
    """Seconds and peak MB of one process."""
    # Through a small parent, because a child's peak memory starts at its parent's.
    timer = [sys.executable, peers.__file__, "time", sys.executable, *map(str, command)]
    taken, memory = subprocess.run(timer, check=True, stdout=subprocess.PIPE).stdout.split()
    return float(taken), float(memory)


def ours(scan: Path, *flags: str) -> tuple[float, float]:
    out = scan.with_name(f"{scan.name}-results")
    return run("-m", "weldscan", "measure", scan, "--thickness", 10, "--no-report", "--quiet", "--out", out, *flags)


def first_runs(folder: Path) -> None:
    """With an empty cache, and then each further kind of input."""
    kinds = {"butt.stl": {}, "fillet.stl": {"shape": "fillet"}, "cloud.xyz": {}, "profile.txt": {"form": "profile"}}
    for name, options in kinds.items():
        taken = ours(weldscan.synth(folder / name, length=15, **options).scan)[0]
        print(f"First run of {name}: {taken:.0f} s", flush=True)


def median_of_runs(job, repeats: int = REPEATS) -> tuple[float, ...]:
    return tuple(map(statistics.median, zip(*(job() for _ in range(repeats)), strict=True)))


def seconds(job) -> float:
    times = []
    for _ in range(2 * REPEATS):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def triangles_in(scan: Path) -> int:
    return (scan.stat().st_size - 84) // 50


def shuffled(scan: Path) -> Path:
    """A copy with the triangles in no order, as many meshing programs leave them."""
    records = np.fromfile(scan, "V50", offset=84)
    copy = scan.with_suffix(".shuffled.stl")
    with scan.open("rb") as source, copy.open("wb") as target:
        target.write(source.read(84))
        records[np.random.default_rng(0).permutation(len(records))].tofile(target)
    return copy


def compare(scan: Path, sections: int, order: str) -> dict[str, float]:
    """Print one row of the table, and return its times."""
    own, memory = median_of_runs(partial(ours, scan))
    without = median_of_runs(partial(ours, scan, "--no-kf"))[0]
    times = {"weldscan": own}
    cells = [f"{triangles_in(scan) / 1e6:.2g} M, {order}", str(sections), f"{own:.2f} s", f"{without:.2f} s"]
    cells.append(f"{memory:.0f} MB")
    cells.append(f"{scan.stat().st_size / 1e6:.0f} MB")
    for peer in ("VTK", "trimesh", "read"):
        if peer == "trimesh" and sections > 150:  # it would take a quarter of an hour
            cells.append("")
            continue
        job = partial(run, peers.__file__, peer, scan, sections)
        times[peer] = median_of_runs(job, 1 if peer == "trimesh" else REPEATS)[0]
        cells.append(f"{times[peer]:.2f} s" + ("" if peer == "read" else f" ({times[peer] / own:.1f} x)"))
    print("| " + " | ".join(cells) + " |", flush=True)
    return times


def whole_commands(scans: dict[int, Path]) -> dict[str, list[tuple[int, float]]]:
    curves: dict[str, list[tuple[int, float]]] = {}
    print(
        "| Triangles | Sections | weldscan | `--no-kf` | Peak memory | File | VTK | trimesh | Bare read |\n"
        + "|---" * 9
        + "|"
    )
    for length in (15, 150, 1200):
        for name, taken in compare(scans[length], length, "in rows").items():
            curves.setdefault(name, []).append((triangles_in(scans[length]), taken))
    for length in (150, 1200):
        compare(shuffled(scans[length]), length, "shuffled")
    return curves


def in_process(scans: dict[int, Path]) -> None:
    def measure(length: int, **options: float) -> float:
        return seconds(partial(weldscan.measure, scans[length], thickness=10, **options))

    small, large = measure(150), measure(1200)
    print("\n| In a warm process | Ratio |\n|---|---|")
    vtk = seconds(partial(peers.vtk, scans[150], 150))
    print(f"| VTK over `measure()` ({small:.2f} s), 1.3 M triangles | {vtk / small:.1f} |")
    print(f"| ten times the triangles and the sections | {measure(1500) / small:.1f} |")
    print(f"| ten times the sections | {measure(150, step=0.1) / small:.1f} |")
    threads, table = numba.get_num_threads(), weldscan.measure(scans[1200], thickness=10).toes
    numba.set_num_threads(1)
    single, again = measure(1200), weldscan.measure(scans[1200], thickness=10).toes
    for name, column in table.items():
        np.testing.assert_array_equal(again[name], column)
    print(f"| one thread over {threads}, 10 M triangles, with identical results | {single / large:.2f} |")


def huge(folder: Path) -> None:
    print("\n| Input | File | weldscan | Peak memory |\n|---|---|---|---|")
    for label, name, length in (("50 M triangles", "huge.stl", 5750), ("10 M points, binary PLY", "cloud.ply", 2260)):
        scan = weldscan.synth(folder / name, length=length, **WELD).scan
        taken, memory = median_of_runs(partial(ours, scan))
        print(f"| {label}, {length} sections | {scan.stat().st_size / 1e6:.0f} MB | {taken:.1f} s | {memory:.0f} MB |")
        scan.unlink()


def plot(curves: dict[str, list[tuple[int, float]]], path: Path) -> None:
    labels = {"weldscan": "weldscan: whole job", "read": "read the file and no more"}
    _, ax = plt.subplots(figsize=(6, 4), layout="constrained")
    for name, points in curves.items():
        ax.loglog(*zip(*points, strict=True), "o-", label=labels.get(name, f"{name}: load and slice"))
    ax.set(xlabel="triangles", ylabel="seconds, whole process")
    ax.grid(alpha=0.3, which="both")
    ax.legend()
    plt.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=Path("speed.png"))
    parser.add_argument("--huge", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["WELDSCAN_CACHE_DIR"] = str(folder / "cache")
        scans = {length: weldscan.synth(folder / f"{length}.stl", length=length, **WELD).scan for length in LENGTHS}
        first_runs(folder)
        plot(whole_commands(scans), options.plot)
        if options.huge:
            huge(folder)
        in_process(scans)


if __name__ == "__main__":
    main()
