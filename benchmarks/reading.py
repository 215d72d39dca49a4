"""Reading text formats: weldscan against the usual library for each, on the same simulated files.

    python benchmarks/reading.py [MILLIONS_OF_POINTS]

The cloud has 5 M points unless told otherwise, and the meshes a fifth as many triangles. Times are the best of three.
"""

import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import trimesh

import weldscan
from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions

POINTS_PER_MM = 20_400  # of the default butt weld, sampled evenly at 0.05 mm


def make_files(folder: Path, points: float) -> dict[str, Path]:
    length = points / POINTS_PER_MM
    files = {"xyz": weldscan.synth(folder / "cloud.xyz", length=length, plate_spacing=0.05).scan}
    mesh = trimesh.load_mesh(weldscan.synth(folder / "mesh.stl", length=length / 10, plate_spacing=0.05).scan)
    for name, kind, options in (("stl", "stl_ascii", {}), ("ply", "ply", {"encoding": "ascii"}), ("obj", "obj", {})):
        files[name] = folder / f"ascii.{name}"
        mesh.export(files[name], kind, **options)
    return files


def seconds(function, path: Path) -> float:
    return min(timeit.repeat(partial(function, path), number=1, repeat=3))


def main() -> None:
    load_mesh = partial(trimesh.load_mesh, process=False)
    cases = (
        ("xyz", "numpy.loadtxt", np.loadtxt),
        ("xyz", "pandas.read_csv", partial(pd.read_csv, sep=" ", header=None)),
        *((name, "trimesh", load_mesh) for name in ("stl", "ply", "obj")),
    )
    read = partial(read_scan, options=ReadOptions())
    with tempfile.TemporaryDirectory() as folder:
        files = make_files(Path(folder), 1e6 * float(sys.argv[1] if len(sys.argv) > 1 else 5))
        print("| Text file | Points or triangles | weldscan | Peer | Times faster |\n|---|---|---|---|---|")
        for name, peer, function in cases:
            count = len(read(files[name]).coordinates)
            ours, theirs = seconds(read, files[name]), seconds(function, files[name])
            print(f"| {name} | {count / 1e6:.1f} M | {ours:.2f} s | {peer}, {theirs:.2f} s | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
