"""Elastic Kt of one section, in tension and bending: weldscan against scikit-fem at the same accuracy.

    python benchmarks/elastic.py

The shapes are exact, and the right answer is scikit-fem's on a very fine mesh. Scikit-fem gets the cheapest of
a ladder of graded meshes from which on it stays within the tolerance, and factorises once for both loads.
weldscan's time includes filtering the points and dividing the boundary. Times are CPU time on one thread.
"""

import os
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from stress import fem_oracle as fem
from stress.exact_welds import butt, fillet, measured, toe, weld

from weldscan.stress import find_stress
from weldscan.stress._options import StressOptions

THICKNESS = 10.0
TOLERANCE = 0.003
SECTIONS = 20
LADDER = [(0.08 * 0.8**step, 0.4 * 0.86**step) for step in range(11)]  # element size at the toe in mm, and growth
REFERENCE = (0.005, 0.06)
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


def by_weldscan(shape):
    (_, found), seconds = timed(find_stress, *measured([shape] * SECTIONS), StressOptions(kt="elastic"))
    return np.array([found.columns[f"kt_elastic_{load}"][0] for load in ("tension", "bending")]), seconds / SECTIONS


def by_scikit_fem(shape, finest, growth, repeats=1):
    """Kt of the left toe, and the seconds to mesh and to solve."""
    curve, spots = shape.curve + 0.5j * THICKNESS, shape.spots() + 0.5j * THICKNESS
    if shape.joint == "fillet":
        body, spots = fem.t_joint(curve, spots, THICKNESS, THICKNESS)
        spots = spots[:2]  # nobody reads the stress of the fillet behind
    else:
        body = fem.plate_under([curve], THICKNESS)
    mesh, meshing = timed(fem.mesh_body, body, spots, finest, growth, repeats=repeats)
    (points, stress), solving = timed(fem.surface_stress, mesh, THICKNESS, repeats=repeats)
    return stress[np.abs(points - spots[0]) < 1.5].max(axis=0), meshing, solving


def main():
    print(f"{'':12}{'weldscan':>18}{'scikit-fem':>31}{'times faster':>28}")
    print(
        f"{'shape':12}{'error':>9}{'ms':>9}{'error':>11}{'mesh ms':>10}{'solve ms':>10}{'solve':>14}{'with mesh':>14}"
    )
    for name, shape in SHAPES.items():
        right = by_scikit_fem(shape, *REFERENCE)[0]
        ours, seconds = by_weldscan(shape)
        errors = [np.abs(by_scikit_fem(shape, *rung)[0] / right - 1).max() for rung in LADDER]
        rung = next((step for step in range(len(LADDER)) if max(errors[step:]) <= TOLERANCE), len(LADDER) - 1)
        _, meshing, solving = by_scikit_fem(shape, *LADDER[rung], repeats=3)
        print(
            f"{name:12}{np.abs(ours / right - 1).max():9.2%}{1e3 * seconds:9.1f}{errors[rung]:11.2%}"
            f"{1e3 * meshing:10.0f}{1e3 * solving:10.0f}{solving / seconds:14.1f}{(meshing + solving) / seconds:14.1f}"
        )


if __name__ == "__main__":
    main()
