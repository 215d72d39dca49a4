"""Cut a rough section from the sketch, and walk along it to put its points in order."""

import math

import numpy as np

from weldscan._compiled.jit import kernel, leaf
from weldscan._compiled.numeric import integer, norm
from weldscan._compiled.vector import cross, dot, minus, put, row, unit
from weldscan.seam.survey._sketch import GROUP_BLOCKS, Sketch

X, Z, WEIGHT, COUNT, SLANT = range(5)  # columns of a slab; the slant is the sine between surface and tangent
SLAB_REACHES = 0.6  # half-thickness of a slab; over a half, so that it always holds a laser line
LONGEST_JUMP_MM = 6.0  # over a hole, and only straight ahead
_MOST_SLAB_POINTS = 6000
_END_FACE = 0.8  # slant of a surface that lies in the slab, and so is no part of its outline
_NODE_CELLS = 0.7  # radius that one node averages over
_UNDER_THE_WELD = 2.5  # a start on the metal's side counts as this much farther
_NEAR_CELLS = 2.5  # within this a step may turn a corner


def cut_slab(sketch: Sketch, plane: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The frame (origin, across, up) of a plane (origin, tangent, up), and (n, 5) cells near it and within `radius`."""
    frame, slab = np.empty((3, 3)), np.empty((_MOST_SLAB_POINTS, 5))
    return frame, slab[: _fill_slab(sketch, plane, float(radius), frame, slab)]


def walk(slab: np.ndarray, near: float, radius: float, cell: float, reach: float) -> np.ndarray:
    """The surface through the point nearest the origin, in order and within `radius`. Empty if none is `near`.

    Points are x + iz. Two ends grow in turn, so a closed outline is opened on its far side.
    """
    nodes, (xs, zs, weights) = np.empty((2 * len(slab) + 1, 2)), np.empty((3, len(slab)))
    first, stop = _walk(slab, near, radius, cell, reach, xs, zs, weights, nodes)
    return nodes[first:stop].view(complex).ravel()


@kernel
def _fill_slab(sketch: Sketch, plane: np.ndarray, radius: float, frame: np.ndarray, slab: np.ndarray) -> int:
    origin, tangent = row(plane, integer(0)), row(plane, integer(1))
    across = unit(cross(tangent, row(plane, integer(2))))
    up, half, slack, count = cross(across, tangent), SLAB_REACHES * sketch.reach, 1.75 * sketch.block, 0
    put(frame[0], origin)
    put(frame[1], across)
    put(frame[2], up)
    centres, starts, points, groups = sketch.block_centres, sketch.block_starts, sketch.points, sketch.groups
    for group in range(len(groups)):
        offset = minus(row(groups, group), origin)
        if (
            abs(dot(offset, tangent)) > half + groups[group, 3]
            or dot(offset, offset) > (radius + groups[group, 3]) ** 2
        ):
            continue
        for block in range(group * GROUP_BLOCKS, min((group + 1) * GROUP_BLOCKS, len(centres))):
            if abs(dot(minus(row(centres, block), origin), tangent)) > half + slack:
                continue
            for index in range(starts[block], starts[block + 1]):
                offset = minus(row(points, index), origin)
                if abs(dot(offset, tangent)) <= half and dot(offset, offset) <= radius * radius and count < len(slab):
                    slab[count, X], slab[count, Z] = dot(offset, across), dot(offset, up)
                    slab[count, WEIGHT], slab[count, COUNT] = sketch.weights[index], sketch.counts[index]
                    slab[count, SLANT], count = abs(dot(row(sketch.block_normals, block), tangent)), count + 1
    return count


@kernel
def _walk(
    slab: np.ndarray,
    near: float,
    radius: float,
    cell: float,
    reach: float,
    xs: np.ndarray,
    zs: np.ndarray,
    weights: np.ndarray,
    nodes: np.ndarray,
) -> tuple[int, int]:
    """Returns the span of `nodes` that it filled. In the work space `xs`, a visited point becomes infinite."""
    count = 0
    start, best, nearest = integer(-1), math.inf, max(near, max(LONGEST_JUMP_MM, 3 * reach))
    for index in range(len(slab)):
        if slab[index, SLANT] > _END_FACE:
            continue
        distance = norm(slab[index, X], slab[index, Z])
        # Under the middle of a known weld, a thin plate's other face can be nearer than the cap.
        rank = distance * (_UNDER_THE_WELD if near and slab[index, Z] < 0 else 1.0)
        if rank < best and distance < nearest:
            start, best = count, rank
        if distance <= max(radius, nearest):
            xs[count], zs[count], weights[count], count = slab[index, X], slab[index, Z], slab[index, WEIGHT], count + 1
    xs = xs[:count]
    if start < 0:
        return count, count
    nodes[count, 0], nodes[count, 1] = _visit(weights, xs, zs, start, cell)
    first = last = integer(count)
    forward = backward = True
    while forward or backward:
        at_last = forward and (not backward or last - count <= count - first)
        tip, behind = (last, max(first, last - 3)) if at_last else (first, min(last, first + 3))
        step = _next_point(xs, zs, nodes, tip, behind, cell, reach)
        if step < 0:
            forward, backward = forward and not at_last, backward and at_last
            continue
        first, last = (first, last + 1) if at_last else (first - 1, last)
        tip = last if at_last else first
        nodes[tip, 0], nodes[tip, 1] = _visit(weights, xs, zs, step, cell)
    return first, last + 1


@leaf
def _next_point(
    xs: np.ndarray, zs: np.ndarray, nodes: np.ndarray, tip: int, behind: int, cell: float, reach: float
) -> int:
    """The nearest unvisited point, favouring those straight ahead; -1 at the end of the surface."""
    x, z = nodes[tip, 0], nodes[tip, 1]
    heading_x, heading_z = x - nodes[behind, 0], z - nodes[behind, 1]
    heading = norm(heading_x, heading_z)
    near = _NEAR_CELLS * max(cell, 0.6 * reach)
    best, least = -1, max(LONGEST_JUMP_MM, 3 * reach)
    for index in range(len(xs)):
        dx, dz = xs[index] - x, zs[index] - z
        if dx * dx + dz * dz >= least * least:
            continue
        distance = norm(dx, dz)
        ahead = (dx * heading_x + dz * heading_z) / (distance * heading) if heading > 0 else 1.0
        cost = distance * (2 - ahead)
        if cost < least and ahead > (-0.4 if distance < near else 0.6 if distance < 2 * near else 0.8):
            best, least = index, cost
    return best


@leaf
def _visit(weights: np.ndarray, xs: np.ndarray, zs: np.ndarray, centre: int, cell: float) -> tuple[float, float]:
    """Take the unvisited points round one out of play, and return their weighted mean."""
    x, z = xs[centre], zs[centre]
    sum_x = sum_z = total = 0.0
    for index in range(len(xs)):
        if (xs[index] - x) ** 2 + (zs[index] - z) ** 2 <= (_NODE_CELLS * cell) ** 2:
            weight = weights[index]
            sum_x, sum_z, total = sum_x + weight * xs[index], sum_z + weight * zs[index], total + weight
            xs[index] = math.inf
    return sum_x / total, sum_z / total
