"""Simulate a factorial study of 24 butt welds, measure it, and find the effects that were planted.

    python examples/study.py [FOLDER] [--small]

Pure CO2 makes the simulated toes rounder and a long stick-out makes them sharper. The torch angle
and the cap passes do nothing. --small simulates shorter welds, and skips the reports.
"""

import argparse
import csv
import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np

import weldscan

LEVELS = {
    "torch_angle": ("forehand", "perpendicular", "backhand"),
    "cap_passes": (1, 3),
    "stickout_mm": (5, 15),
    "gas": ("Ar+18CO2", "CO2"),
}
BASE_RADIUS_MM = 1.0
PLANTED = {("gas", "CO2"): 1.6, ("stickout_mm", 15): 0.75}  # factors on the toe radius
SCATTER = 0.12  # of the radius along each weld


def simulate(folder: Path, length: int) -> Path:
    """Write the scans and a manifest that lists them with their welding parameters."""
    rng = np.random.default_rng(0)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "manifest.csv").open("w", newline="") as file:
        manifest = csv.writer(file)
        manifest.writerow(["scan", "thickness_mm", *LEVELS])
        for number, setting in enumerate(itertools.product(*LEVELS.values()), 1):
            radius = BASE_RADIUS_MM * np.prod([PLANTED.get(level, 1) for level in zip(LEVELS, setting, strict=True)])
            positions = np.arange(0, length + 1, length / 6)
            left, right = radius * rng.lognormal(0, SCATTER, (2, len(positions)))
            geometry = {"position_mm": positions, "radius_left_mm": left, "radius_right_mm": right}
            scan = folder / f"specimen-{number:02}.stl"
            weldscan.synth(scan, length=length, plate=8, geometry=geometry, spacing_along=0.25, seed=number)
            manifest.writerow([scan.name, 10, *setting])
    return folder / "manifest.csv"


def run(*arguments: object) -> None:
    words = [str(argument) for argument in arguments]
    print("\n$ weldscan", *words, flush=True)
    subprocess.run([sys.executable, "-m", "weldscan", *words], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("simulated-study"))
    parser.add_argument("--small", action="store_true")
    options = parser.parse_args()
    length, bands = (18, "2:4,8:10,14:16") if options.small else (60, "5:15,25:35,45:55")
    common = ["--out", options.folder / "results", *["--no-report"] * options.small]

    manifest = simulate(options.folder, length)
    run("batch", "--manifest", manifest, "--bands", bands, *common)
    run("doe", options.folder / "results", "--response", "kt", "--factors", ",".join(LEVELS), *common)


if __name__ == "__main__":
    main()
