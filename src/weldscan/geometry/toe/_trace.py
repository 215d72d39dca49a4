"""A traced toe, unrolled along its own surface: what `bend/` works on."""

import math

import numpy as np

from weldscan._compiled.jit import leaf
from weldscan.geometry.toe._arc_model import MOST_UNKNOWNS
from weldscan.geometry.toe._least_squares import MISS, PLACE, WEIGHT
from weldscan.geometry.toe._slab import MOST_BINS

TRACE = np.dtype(
    [
        ("arcs", "i8"),  # 0 for a toe with no trace
        ("model", "f8", MOST_UNKNOWNS + 1),  # the traced arcs, as in bend/_eased_arcs.py
        ("u", "f8"),  # where the arc length is 0
        ("samples", "i8"),
        ("places", "f8", MOST_BINS),  # arc lengths
        ("heights", "f8", MOST_BINS),  # the integral of the surface's angle
        ("weights", "f8", MOST_BINS),  # points in each sample
        ("noise", "f8"),  # between the points of one sample
        ("shared", "f8"),  # share of the smooth noise's variance that is left after pooling along the weld
        ("spacing", "f8"),
        ("level_u", "f8"),  # how far the plate at the toe may lie off the plate line,
        ("tilt_u", "f8"),  # and tilt against it
        ("toe", "f8"),  # arc length of the toe point
        ("flank_limit", "f8"),  # the inflection lies before this arc length
        ("straight", "f8"),  # curvature up to which a surface counts as a straight face
    ]
)


@leaf
def unroll(knots: np.ndarray, count: int, samples: np.ndarray, trace: np.record) -> None:
    """Fill in the arcs and the samples. The samples must hold their misses from these knots."""
    origin = knots[0].s
    trace.u, trace.samples = knots[0].u, len(samples)
    trace.model[0], trace.model[1] = knots[0].v, knots[1].angle
    for index in range(1, count):
        trace.model[2 * index] = knots[index].s - origin
        if index < count - 1:
            trace.model[2 * index + 1] = knots[index + 1].angle - knots[index].angle
    for index in range(len(samples)):
        s, height = samples[index, PLACE], knots[0].v + samples[index, MISS]
        for arc in range(count - 1):
            run = min(s, knots[arc + 1].s if arc < count - 2 else math.inf) - knots[arc].s
            if run > 0 or arc == 0:
                height += run * (knots[arc].angle + knots[arc].curvature * run / 2)
        trace.places[index], trace.heights[index], trace.weights[index] = s - origin, height, samples[index, WEIGHT]
