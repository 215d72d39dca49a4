"""Put the points of a section in order along the surface.

Sorting by x will do for most. Where it will not (overlap, outliers, a steep wall), the surface is the
path from end to end with the least sum of squared steps: that visits every point of a curve, and no stray one.
"""

import math

import numpy as np

from weldscan._compiled.jit import kernel, routine
from weldscan._compiled.numeric import norm, order_by

_NEIGHBOURS = 40  # in the order of x, to either side, that a step may go to
_STEEPEST = 3.0  # slope between neighbours in x that still counts as in order,
_JITTER_MM = 0.03  # give or take this
_STRAY_END_MM = 1.5  # a step this long, among the last few points, leads to an outlier


@kernel
def order_sections(
    points: np.ndarray,
    offsets: np.ndarray,
    is_mesh: bool,
    column: float,
    start: int,
    stop: int,
    curves: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Sort each section's own points in place and drop repeats, and write its curve.

    Both start at the section's offset. counts[i] gets the number of curve points and of own points.
    A cloud's curve is averaged over columns of the given width; with 0 it keeps every point.
    """
    for section in range(start, stop):
        first, middle, last = offsets[2 * section], offsets[2 * section + 1], offsets[2 * section + 2]
        own = _sort(points[middle:last])
        source = points[first : first + _sort(points[first:middle])] if is_mesh else points[middle : middle + own]
        nodes = _average_columns(source, column)
        route = _route(nodes)
        for index in range(len(route)):
            curves[first + index, 0], curves[first + index, 1] = nodes[route[index], 0], nodes[route[index], 1]
        counts[section, 0], counts[section, 1] = len(route), own


@routine
def _sort(points: np.ndarray) -> int:
    """Sort by x, then z, then the third column. Returns the number of distinct points, which come first."""
    count = len(points)
    copy, keys = np.empty((count, 3), np.float32), np.empty(count)
    for index in range(count):
        copy[index, 0], copy[index, 1], copy[index, 2] = points[index, 0], points[index, 1], points[index, 2]
        keys[index] = points[index, 0] + 1e-8 * points[index, 1] + 1.37e-11 * points[index, 2]
    kept, previous = 0, math.nan
    for index in order_by(keys):
        if keys[index] != previous:
            points[kept, 0], points[kept, 1], points[kept, 2] = copy[index, 0], copy[index, 1], copy[index, 2]
            kept, previous = kept + 1, float(keys[index])
    return kept


@routine
def _average_columns(points: np.ndarray, width: float) -> np.ndarray:
    """(n, 2) means of the points in each narrow column. A tall column, or one with a break, gives several."""
    nodes, count, start = np.empty((len(points), 2)), 0, 0
    while start < len(points):
        stop = start + 1
        while stop < len(points) and points[stop, 0] - points[start, 0] < width:
            stop += 1
        if stop == start + 1:
            nodes[count, 0], nodes[count, 1] = points[start, 0], points[start, 1]
            count, start = count + 1, stop
            continue
        heights = np.empty(stop - start)
        for index in range(start, stop):
            heights[index - start] = points[index, 1]
        bottom, members = -math.inf, 0
        for index in order_by(heights):
            if heights[index] > bottom + 3 * width:
                bottom, members, count = float(heights[index]), 0, count + 1
                nodes[count - 1, 0] = nodes[count - 1, 1] = 0.0
            members += 1
            nodes[count - 1, 0] += (points[start + index, 0] - nodes[count - 1, 0]) / members
            nodes[count - 1, 1] += (heights[index] - nodes[count - 1, 1]) / members
        start = stop
    return nodes[:count]


@routine
def _route(nodes: np.ndarray) -> np.ndarray:
    """Indexes of the nodes on the surface, from left to right."""
    count, is_sorted = len(nodes), True
    route = np.empty(count, np.int64)
    for index in range(count):
        route[index] = index
        if index:
            rise, run = abs(nodes[index, 1] - nodes[index - 1, 1]), nodes[index, 0] - nodes[index - 1, 0]
            is_sorted = is_sorted and rise < _STEEPEST * run + _JITTER_MM
    if is_sorted:
        return route
    previous = _shortest_paths(nodes)
    first, node = count, count - 1
    while node >= 0:
        first -= 1
        route[first], node = node, previous[node]
    start, stop = first, count
    for index in range(first + 1, count):
        a, b = route[index - 1], route[index]
        if norm(nodes[b, 0] - nodes[a, 0], nodes[b, 1] - nodes[a, 1]) > _STRAY_END_MM:
            start, stop = index if index - first < 4 else start, min(stop, index) if count - index < 4 else stop
    return route[start : max(start, stop)]


@routine
def _shortest_paths(nodes: np.ndarray) -> np.ndarray:
    """Dijkstra's method from the first node. The open nodes are few and close together, so it needs no heap."""
    count = len(nodes)
    costs, previous, is_done = np.empty(count), np.empty(count, np.int64), np.zeros(count, np.int64)
    for index in range(count):
        costs[index], previous[index] = math.inf, -1
    frontier, open_count = np.zeros(count, np.int64), 1
    costs[0] = 0.0
    while open_count:
        best = 0
        for place in range(1, open_count):
            if costs[frontier[place]] < costs[frontier[best]]:
                best = place
        node, open_count = frontier[best], open_count - 1
        frontier[best], is_done[node] = frontier[open_count], 1
        for other in range(max(0, node - _NEIGHBOURS), min(count, node + _NEIGHBOURS + 1)):
            cost = costs[node] + (nodes[other, 0] - nodes[node, 0]) ** 2 + (nodes[other, 1] - nodes[node, 1]) ** 2
            if cost < costs[other] and not is_done[other]:
                if costs[other] == math.inf:
                    frontier[open_count], open_count = other, open_count + 1
                costs[other], previous[other] = cost, node
    return previous
