"""Kf and elastic Kt of one section: weldscan against scikit-fem at the same accuracy.

    python benchmarks/elastic.py

The shapes are exact, and the right answer is scikit-fem's on a very fine mesh. Scikit-fem gets the cheapest of
a ladder of graded meshes from which on it stays within the tolerance; its time is to mesh and solve, and not to
search for Kf. weldscan's is the whole stress step, from points to columns: Kf in tension, or Kt for both loads.
Times are CPU time on one thread.
"""

import os
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from stress import fem_oracle as fem
from stress.exact_welds import butt, fillet, measured, toe, weld

from weldscan.stress import find_stress
from weldscan.stress._options import StressOptions

THICKNESS = 10.0
TOLERANCE = 0.003
SECTIONS = 100
SPACING = 0.02
LADDER = [(0.08 * 0.8**step, 0.4 * 0.86**step) for step in range(9)]  # element size at the toe in mm, and growth
REFERENCE = (0.007, 0.08)
SHAPES = {
    "butt": butt(),
    "sharp butt": butt(radius=0.25, angle=45),
    "undercut": butt(undercut=0.4),
    "overlap": weld(toe(0.4, 120), [(1.0, -120), 10, (1.0, -120)], toe(0.4, 120)),
    "fillet": fillet(),
}


def timed(function, *arguments, repeats=3):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        outcome = function(*arguments)
        seconds.append(time.process_time() - start)
    return outcome, min(seconds)


def by_weldscan(quantity, shape):
    """The left toe's value in tension, and the seconds for each section."""
    options = StressOptions(kt="kiyak") if quantity == "kf" else StressOptions(kt="elastic", no_kf=True)
    (_, found), seconds = timed(find_stress, *measured([shape] * SECTIONS, spacing=SPACING), options)
    return found.columns[quantity][0], seconds / SECTIONS


def body_of(shape):
    curve, spots = shape.curve + 0.5j * THICKNESS, shape.spots() + 0.5j * THICKNESS
    # Nobody reads the stress of the fillet behind, so it gets no spots.
    is_fillet = shape.joint == "fillet"
    return fem.t_joint(curve, spots, THICKNESS, THICKNESS)[0] if is_fillet else fem.plate_under(
        [curve], THICKNESS
    ), spots


def by_scikit_fem(quantity, shape, finest, growth):
    body, spots = body_of(shape)
    peaks = fem.deep_peaks if quantity == "kf" else fem.peaks
    return peaks(body, THICKNESS, spots, finest=finest, growth=growth)[0, 0]


def compare(quantity, shape):
    """The error and the seconds of weldscan, then of scikit-fem."""
    right = by_scikit_fem(quantity, shape, *REFERENCE)
    ours, seconds = by_weldscan(quantity, shape)
    errors = [abs(by_scikit_fem(quantity, shape, *rung) / right - 1) for rung in LADDER]
    rung = next((step for step in range(len(LADDER)) if max(errors[step:]) <= TOLERANCE), len(LADDER) - 1)
    _, peer = timed(lambda: fem.surface_stress(fem.mesh_body(*body_of(shape), *LADDER[rung]), THICKNESS))
    return abs(ours / right - 1), seconds, errors[rung], peer


def main():
    print(f"{'':16}{'weldscan':>16}{'scikit-fem':>18}")
    print(f"{'':16}{'error':>8}{'ms':>8}{'error':>10}{'ms':>8}{'times faster':>15}")
    for quantity in ("kf", "kt"):
        for name, shape in SHAPES.items():
            error, seconds, peer_error, peer = compare(quantity, shape)
            times = f"{1e3 * seconds:8.1f}{peer_error:10.2%}{1e3 * peer:8.0f}{peer / seconds:15.0f}"
            print(f"{quantity:4}{name:12}{error:8.2%}{times}", flush=True)


if __name__ == "__main__":
    main()
