"""Gather the whole surface of a weld as a map of heights, during the pass that cuts its sections."""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from weldscan._compiled.batch import BATCH, SPARE, corners, load
from weldscan._compiled.jit import inlined, kernel, leaf
from weldscan._compiled.numeric import integer
from weldscan._compiled.vector import Vec, centre_of, cross, dot, dots, length, longest_squared, minus, moved, vec
from weldscan.seam import Seam, Survey, rolled, typical
from weldscan.section._path_lookup import Planes, nearest_on_path, path_planes
from weldscan.section._placement import place_sections
from weldscan.section._slice import in_frame

BESIDE_MM = 10.0  # searched for flaws beyond the toes and the ends
COUNT_BITS, MM_PER_COUNT = 16, 0.001
_BORDER_MM = 2.0  # beyond that, to compare a flaw with
_FINEST_CELL_MM = 0.05  # under five of these a pit cannot be told from the metal's own texture
_MESH_CELL_MM = 0.08  # at most: a thinned mesh is fine at a flaw, however coarse it is elsewhere
_FREE_CELLS, _ELEMENTS_PER_CELL, _MOST_CELLS = 1_000_000, 4, 16_000_000  # bound the time, and the memory to 130 MB
_FRAME_MM = (0.5, 2.0)  # between the frames of a curved path, and of a straight one
_STEADY_MM = 5.0  # to each side, over which the frames may turn one way only
_SMALL_CELLS, _SAMPLE_CELLS = 3.5, 1.5  # a triangle up to this long counts as one point; a longer one is sampled so
_LONGEST_EDGE_MM = 20.0  # a longer triangle is no part of a flaw, nor beside one
_X, _Y, _Z, _LONGEST = range(SPARE, SPARE + 4 * BATCH, BATCH)  # rows of a batch
_LISTED = 65_536
_ROOM = _LISTED + int(_LONGEST_EDGE_MM / _FINEST_CELL_MM / _SAMPLE_CELLS + 2) ** 2


@dataclass(frozen=True)
class Relief:
    """Heights along `up` on a grid of square cells: rows along the weld, columns from left to right."""

    cells: np.ndarray
    """int64. From the lowest bit: COUNT_BITS of samples, as many of the scan's elements, and the sum of the samples'
    heights. Whole numbers add up the same in any order."""
    cell: float
    start: float
    left: float
    """The position of the first row's near edge, and the x of the first column's."""
    frames: np.ndarray
    """Placements at equal distances, from the first row's near edge to the last row's far one."""
    is_ring: bool
    is_mesh: bool

    @property
    def length(self) -> float:
        return len(self.cells) * self.cell

    def framed(self, name: str, positions: np.ndarray) -> np.ndarray:
        """One field of the placements at these positions."""
        shares, last = (positions - self.start) / self.length, len(self.frames) - 1
        places = last * (shares % 1 if self.is_ring else shares.clip(0, 1))
        before, values = np.minimum(places.astype(int), last - 1), self.frames[name]
        return (values[before].T + (values[before + 1] - values[before]).T * (places - before)).T

    def to_scan(self, positions: np.ndarray, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        origin, across, up = (self.framed(name, positions) for name in ("origin", "across", "up"))
        x, z = rolled(x, z, self.framed("bend", positions))
        return origin + x[:, None] * across + z[:, None] * up


@dataclass(frozen=True)
class ReliefGatherer:
    """Call `add` once for each chunk of the scan, from any thread."""

    relief: Relief
    _survey: Survey
    _planes: Planes
    _panels: np.ndarray
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def add(self, start: int, stop: int) -> None:
        relief, (elements, shift) = self.relief, _single_precision(self._survey, start, stop)
        layout = (relief.start, relief.left, relief.cell, relief.length / (len(relief.frames) - 1))
        (rows, columns), scale = relief.cells.shape, self._survey.scan.scale
        grid = (self._planes, relief.frames, self._panels, layout, (rows, columns))
        places, values, done = np.empty(_ROOM, np.int64), np.empty(_ROOM, np.int64), 0
        while done < len(elements):
            done, count = _sample(elements, scale, shift, *grid, done, places, values)
            with self._lock:
                np.add.at(relief.cells.reshape(-1), places[:count], values[:count])


def relief_gatherer(survey: Survey, seam: Seam, stations: np.ndarray) -> ReliefGatherer:
    """For one surface of a seam that has a length. Neither --step nor --bands changes the map."""
    path, reach = seam.path, BESIDE_MM + _BORDER_MM
    start, span = (0.0, path.length) if path.is_ring else (-reach, path.length + 2 * reach)
    rough = place_sections(seam, stations, np.linspace(0, path.length, len(stations) + 1))
    edges = rough["toe_x"] + reach * rough["plate_dx"]
    left, right = max(edges[:, 0].min(), rough["end_x"].min()), min(edges[:, 1].max(), rough["end_x"].max())
    most = min(max(_FREE_CELLS, len(survey.elements) // _ELEMENTS_PER_CELL), _MOST_CELLS)
    is_mesh, spacing = survey.scan.kind == "mesh", float(np.nan_to_num(typical(stations["spacing"])))
    wanted = max(_FINEST_CELL_MM, min(spacing, _MESH_CELL_MM) if is_mesh else spacing)
    finest = max(wanted, math.sqrt(span * abs(right - left) / most))
    rows = max(int(span / finest), 1)
    cells = np.zeros((rows, max(math.ceil((right - left) * rows / span), 1)), np.int64)
    frames = place_sections(seam, stations, start + np.linspace(0, span, int(span / _FRAME_MM[path.is_straight]) + 2))
    _untwist(frames, math.ceil(_STEADY_MM / _FRAME_MM[path.is_straight]))
    relief = Relief(cells, span / rows, start, float(left), frames, path.is_ring, is_mesh)
    return ReliefGatherer(relief, survey, path_planes(path, np.zeros(1, int), 1.0, (0.0, 0.0)), _panels(frames))


def _untwist(frames: np.ndarray, reach: int) -> None:
    """Take out brief turns about the path. A station that a hole has misled would else put a dent in the map."""
    across, up = frames["across"].copy(), frames["up"].copy()
    steps = np.arcsin(((dots(up[1:], across[:-1]) - dots(up[:-1], across[1:])) / 2).clip(-1, 1))
    turned = np.concatenate([[0], steps.cumsum()])
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(turned, reach, "edge"), 2 * reach + 1)
    back = (np.sort(windows, axis=1)[:, reach] - turned)[:, None]
    frames["up"], frames["across"] = (
        up * np.cos(back) + across * np.sin(back),
        across * np.cos(back) - up * np.sin(back),
    )


def _panels(frames: np.ndarray) -> np.ndarray:
    """(frames, 3, 3): for the left plate, the chord and the right plate, z at x = 0, the slope, and the room below."""
    x, z, plates = frames["toe_x"], frames["toe_z"], frames["plate_dz"] / frames["plate_dx"]
    slopes = np.stack([plates[:, 0], np.diff(z)[:, 0] / np.diff(x)[:, 0], plates[:, 1]], axis=1)
    under = np.stack([frames[name] for name in ("under", "under_chord", "under")], axis=1)
    return np.ascontiguousarray(np.stack([z[:, [0, 0, 1]] - slopes * x[:, [0, 0, 1]], slopes, under], axis=2))


def _single_precision(survey: Survey, start: int, stop: int) -> tuple[np.ndarray, Vec]:
    """A chunk in the one type that the kernel is compiled for, and the shift in mm that puts it back in place."""
    chunk, shift = survey.elements[start:stop], np.zeros(3)
    if chunk.dtype != np.float32:
        with np.errstate(over="ignore"):
            chunk, shift = (chunk - survey.centre / survey.scan.scale).astype(np.float32)[::-1], survey.centre
        chunk.flags.writeable = False
    return chunk, (float(shift[0]), float(shift[1]), float(shift[2]))


@kernel
def _sample(
    elements: np.ndarray,
    scale: float,
    shift: Vec,
    planes: Planes,
    frames: np.ndarray,
    panels: np.ndarray,
    layout: tuple[float, float, float, float],
    shape: tuple[int, int],
    first: int,
    places: np.ndarray,
    values: np.ndarray,
) -> tuple[int, int]:
    """List what to add to which cell, until the list is full. Returns the next element and the list's length."""
    count, cell, batch = integer(0), layout[2], np.empty(_LONGEST + BATCH)
    for begin in range(first, len(elements), BATCH):
        loaded = load(elements[begin:], batch)
        for index in range(loaded):
            a, b, c = corners(batch, index, scale)
            batch[_X + index], batch[_Y + index], batch[_Z + index] = moved(centre_of(a, b, c), shift, 1.0)
            batch[_LONGEST + index] = longest_squared(a, b, c)
        for index in range(loaded):
            if count >= _LISTED:
                return begin + index, count
            centre, longest = (batch[_X + index], batch[_Y + index], batch[_Z + index]), batch[_LONGEST + index]
            place, value = _binned(planes, frames, panels, layout, shape, centre)
            places[count], values[count] = place, value + (1 << COUNT_BITS)
            count += place >= 0
            if not (_SMALL_CELLS * cell) ** 2 < longest < _LONGEST_EDGE_MM**2 or (place < 0 and value**2 >= longest):
                continue
            a, ab, ac = _from_longest_edge(*corners(batch, index, scale))
            base, pitch = math.sqrt(longest), _SAMPLE_CELLS * cell
            levels = int(length(cross(ab, ac)) / base / pitch) + 1
            for level in range(levels):  # parallel to the longest edge, so that a sliver gets few samples
                up = (level + 0.5) / levels
                steps = int((1 - up) * base / pitch) + 1
                for step in range(steps):
                    point = moved(moved(moved(a, shift, 1.0), ac, up), ab, (1 - up) * (step + 0.5) / steps)
                    places[count], values[count] = _binned(planes, frames, panels, layout, shape, point)
                    count += places[count] >= 0
    return len(elements), count


@leaf
def _from_longest_edge(a: Vec, b: Vec, c: Vec) -> tuple[Vec, Vec, Vec]:
    """A corner, the longest edge from there, and the other one."""
    ab, ac, bc = minus(b, a), minus(c, a), minus(c, b)
    if dot(ac, ac) >= max(dot(ab, ab), dot(bc, bc)):
        return a, ac, ab
    return (b, bc, minus(a, b)) if dot(bc, bc) >= dot(ab, ab) else (a, ab, ac)


@inlined
def _binned(
    planes: Planes,
    frames: np.ndarray,
    panels: np.ndarray,
    layout: tuple[float, float, float, float],
    shape: tuple[int, int],
    point: Vec,
) -> tuple[int, int]:
    """A point's cell and what it adds there; or -1, and the whole mm by which it lies outside the map at least."""
    start, left, cell, frame_step = layout
    base, tangent, position = vec(frames[0].origin), vec(frames[0].tangent), start
    if planes.sample > 0:
        base, tangent, position = nearest_on_path(planes, point)
    position += dot(minus(point, base), tangent) - start
    if not abs(position) < 1e9:
        return -1, 1_000_000
    if planes.period:
        position %= planes.period
    number = max(0, min(int(position / frame_step), len(frames) - 2))
    frame = frames[number]
    x, z, along = in_frame(frame, point)
    if planes.sample > 0:  # between two frames that fan out
        ahead = in_frame(frames[number + 1], point)
        share = along / (along - ahead[2])
        if not -1 < share < 2:
            return -1, 1_000_000
        position = (number + share) * frame_step
        x, z = x + share * (ahead[0] - x), z + share * (ahead[1] - z)
    panel = (x > frame.toe_x[0]) + (x >= frame.toe_x[1])  # no branch: a mesh's triangles come in any order
    slope, under = panels[number, panel, 1], panels[number, panel, 2]
    height = z - panels[number, panel, 0] - slope * x
    row, column = position / cell, (x - left) / cell
    if not (0 <= row < shape[0] and 0 <= column < shape[1] and -under <= height <= frame.over):
        beyond = cell * max(max(-row, row - shape[0]), max(-column, column - shape[1]))
        return -1, int(min(1e6, max(beyond, max(-under - height, height - frame.over) / 2)))
    z += slope * cell * (int(column) + 0.5 - column)  # as if it lay in the middle of its cell
    return int(row) * shape[1] + int(column), (math.floor(z / MM_PER_COUNT + 0.5) << 2 * COUNT_BITS) + 1
