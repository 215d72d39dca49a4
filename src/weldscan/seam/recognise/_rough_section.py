"""A rough section: the sketch's surface in one plane, as an even curve split into straight runs.

Outside kernels a point of the plane is the complex number x + iz.
"""

import math
from typing import NamedTuple

import numpy as np

from weldscan._compiled.numeric import MAD_TO_SIGMA
from weldscan.seam.recognise._straight_runs import straight_runs
from weldscan.seam.survey._sketch import Sketch

LOWEST_BEAD_MM = 0.12  # and five times the noise; anything lower counts as ground flush
FEWEST_NODES = 8
_LONGEST_SAMPLE_MM = 0.4
_CLOSING_REACHES = 3.0  # a curve whose ends are nearer than this is a closed outline


class RoughSection(NamedTuple):
    frame: np.ndarray
    """(3, 3): origin, x axis and z axis."""
    slab: np.ndarray
    nodes: np.ndarray
    curve: np.ndarray
    """Points `step` apart."""
    runs: np.ndarray
    step: float
    noise: float
    inside: float
    """1 for a closed outline with its inside on the left, -1 on the right, and 0 for an open curve."""
    bend: float = 0.0
    """In 1/mm, if this is the wall of a tube developed flat."""

    @property
    def level(self) -> float:
        """The least height that counts as a bead."""
        return max(LOWEST_BEAD_MM, 5 * self.noise)

    @property
    def pairs(self) -> np.ndarray:
        """The curve as (n, 2), for kernels."""
        return self.curve.view(float).reshape(-1, 2)


def rough_section(sketch: Sketch, frame: np.ndarray, slab: np.ndarray, nodes: np.ndarray) -> RoughSection:
    step, noise = min(sketch.cell, _LONGEST_SAMPLE_MM), _scatter(nodes)
    inside = 0.0
    if is_closed(nodes, sketch):
        # The walk leaves an outline open opposite its start, and on a thin plate that may be in the weld.
        nodes = np.roll(nodes, -np.abs(nodes).argmax())
        inside = math.copysign(1, np.vdot(nodes, np.roll(nodes, -1)).imag)
    curve = evenly(nodes, step)
    return RoughSection(frame, slab, nodes, curve, straight_runs(curve, step, noise), step, noise, inside)


def is_closed(nodes: np.ndarray, sketch: Sketch) -> bool:
    return bool(abs(nodes[0] - nodes[-1]) <= _CLOSING_REACHES * sketch.reach)


def evenly(points: np.ndarray, step: float) -> np.ndarray:
    """Points at equal distances along a curve."""
    along = np.zeros(len(points))
    np.abs(points[1:] - points[:-1]).cumsum(out=along[1:])
    return np.interp(np.arange(0, along[-1] + 1e-9, step), along, points)


def _scatter(nodes: np.ndarray) -> float:
    """The noise of a curve, from how far each point lies off the chord between its neighbours."""
    chords = nodes[2:] - nodes[:-2]
    offsets = np.abs((chords.conj() * (nodes[1:-1] - nodes[:-2])).imag) / (np.abs(chords) + 1e-12)
    offsets.partition(len(offsets) // 2)
    return MAD_TO_SIGMA * float(offsets[len(offsets) // 2]) / math.sqrt(1.5)
