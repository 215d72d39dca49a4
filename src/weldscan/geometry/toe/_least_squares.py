"""Least-squares fit of the arc model."""

from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import factor, solve
from weldscan.geometry.toe._arc_model import (
    KNOT,
    MOST_KNOTS,
    MOST_UNKNOWNS,
    angle_unknown,
    copy_knots,
    fill_slopes,
    foot,
    length_unknown,
    project,
    rebuild,
)

U, V, WEIGHT, MISS, PLACE = range(5)  # columns of the samples; a fit fills in the last two
LONGEST_TURN = 0.35  # rad that one step may change an angle by
USUAL_TURN = 0.5  # rad; keeps an arc that few points touch from curling, and is too weak to bend any other


class Problem(NamedTuple):
    samples: np.ndarray
    """(n, 5) in order along the surface. A sample's weight is the number of points averaged in it."""
    noise: float
    """Of one point."""
    waviness: float
    """Sum of squares that one ripple of the plate's own roughness would leave."""
    plate_weight: float
    """Holds the straight piece to the plate line's angle."""
    tilt_u: float
    """How far the plate at the toe may tilt against its line."""
    shortest: float
    """Least length of an arc."""


class Workspace(NamedTuple):
    normal: np.ndarray
    lower: np.ndarray
    gradient: np.ndarray
    step: np.ndarray
    slopes: np.ndarray
    saved: np.ndarray


@routine
def new_workspace() -> Workspace:
    square = (MOST_UNKNOWNS, MOST_UNKNOWNS)
    return Workspace(
        np.empty(square),
        np.empty(square),
        np.empty(MOST_UNKNOWNS),
        np.empty(MOST_UNKNOWNS),
        np.empty(MOST_UNKNOWNS),
        np.empty(MOST_KNOTS, KNOT),
    )


@leaf
def fit(knots: np.ndarray, count: int, problem: Problem, work: Workspace, rounds: int) -> float:
    """Levenberg-Marquardt, in place. Returns the sum of squares, and leaves the misses in the samples."""
    size, damping = 2 * count - 2, 1e-5
    squares = _linearise(knots, count, problem, work)
    for _ in range(rounds):
        factor(work.normal, size, damping, work.lower)
        promised = solve(work.lower, size, work.gradient, work.step)
        if not promised > 0.02 * max(problem.noise**2, squares / len(problem.samples)):
            break
        copy_knots(knots, count, work.saved)
        _advance(knots, count, work.step, problem.shortest)
        trial = _linearise(knots, count, problem, work)
        if trial < squares:
            squares, damping = trial, damping / 8
        else:
            copy_knots(work.saved, count, knots)
            _linearise(knots, count, problem, work)
            damping = max(10 * damping, 1e-4)
    return squares


@leaf
def _linearise(knots: np.ndarray, count: int, problem: Problem, work: Workspace) -> float:
    samples, normal, gradient, slopes = problem.samples, work.normal, work.gradient, work.slopes
    for row in range(2 * count - 2):
        gradient[row] = 0.0
        for column in range(row + 1):
            normal[row, column] = 0.0
    tilt = knots[1].angle
    normal[1, 1], gradient[1] = problem.plate_weight, -problem.plate_weight * tilt
    squares = problem.plate_weight * tilt**2
    # The model's first point is held near the plate line as loosely as that angle allows.
    weight = problem.plate_weight / (1 + knots[1].s - knots[0].s) ** 2
    normal[0, 0], gradient[0], squares = weight, -weight * knots[0].v, squares + weight * knots[0].v ** 2
    stiffness = (problem.noise / USUAL_TURN) ** 2
    for knot in range(3, count):
        before, after, turn = angle_unknown(knot - 1), angle_unknown(knot), knots[knot].angle - knots[knot - 1].angle
        normal[before, before] += stiffness
        normal[after, after] += stiffness
        normal[after, before] -= stiffness
        gradient[before] += stiffness * turn
        gradient[after] -= stiffness * turn
        squares += stiffness * turn**2
    for index in range(len(samples)):
        arc, miss, run, cosine = project(knots, count, samples[index, U], samples[index, V])
        weight, samples[index, MISS] = samples[index, WEIGHT], miss
        squares, samples[index, PLACE] = squares + weight * miss**2, foot(knots[arc], run, cosine)[0]
        for row in range(fill_slopes(knots, count, arc, run, cosine, slopes)):
            slope = weight * slopes[row]
            gradient[row] += slope * miss
            for column in range(row + 1):
                normal[row, column] += slope * slopes[column]
    return squares


@leaf
def _advance(knots: np.ndarray, count: int, step: np.ndarray, shortest: float) -> None:
    """Take a step, shortened so that no arc turns wildly or loses most of its length."""
    share = 1.0
    for index in range(1, count):
        share = min(share, LONGEST_TURN / (abs(step[angle_unknown(index)]) + 1e-12))
        length = knots[index].s - knots[index - 1].s
        start = step[length_unknown(index - 1)] if index > 1 else 0.0
        shrink = start - (step[length_unknown(index)] if index < count - 1 else 0.0)
        if shrink > 0 and length > 1.5 * shortest:
            share = min(share, 0.6 * length / shrink)
    knots[0].v += share * step[0]
    for index in range(1, count):
        knots[index].angle += share * step[angle_unknown(index)]
        if index < count - 1:
            knots[index].s += share * step[length_unknown(index)]
    for index in range(1, count - 2):
        lacking = shortest - (knots[index + 1].s - knots[index].s)
        if lacking > 0:
            knots[index].s, knots[index + 1].s = knots[index].s - lacking / 2, knots[index + 1].s + lacking / 2
    for index in range(count - 2, 0, -1):
        knots[index].s = min(knots[index].s, knots[index + 1].s - shortest)
    for index in range(1, count):
        knots[index].s = max(knots[index].s, knots[index - 1].s + 0.9 * shortest)
    rebuild(knots, count)
