"""Sample a specimen as a scanner would, one stretch of the weld at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from weldscan.simulate.scanner._cut_face import fill_polygon
from weldscan.simulate.scanner._faults import Speckle, blurred, thinned
from weldscan.simulate.scanner._grid import Grid, anchors_of, stitch
from weldscan.simulate.specimen._blemishes import Blemishes, touched
from weldscan.simulate.specimen._curve import Curves
from weldscan.simulate.specimen._specimen import Specimen, random_stream

_JITTER = 0.22  # of the spacing, each way; from 0.25 on triangles could fold over
_SUBSTEPS = 8  # exact sections per step along the weld; every point lies on one of them
_OUTLIER_SPREAD_MM = 15.0
_BLUR_REACH = 4.0  # standard deviations


@dataclass(frozen=True)
class _Samples:
    positions: np.ndarray
    distances: np.ndarray
    """Along the average section."""
    points: np.ndarray
    """In the section, before noise and blemishes."""
    scanned: np.ndarray
    seen: np.ndarray

    def take_over(self, rows: np.ndarray, other: "_Samples", other_rows: np.ndarray) -> None:
        self.scanned[rows], self.seen[rows] = other.scanned[other_rows], other.seen[other_rows]


class Scanner:
    def __init__(self, specimen: Specimen, blemishes: Blemishes, grid: Grid) -> None:
        self._specimen, self._blemishes, self._grid, self._options = specimen, blemishes, grid, specimen.options
        self._random = random_stream(specimen.options, "sampling")
        self._shaking, grain = random_stream(specimen.options, "shake"), specimen.options.grain
        self._speckle = Speckle(grain, random_stream(specimen.options, "speckle")) if grain else None
        self._column = np.repeat(np.arange(len(grid.columns)), grid.intervals + 1)
        self._last_row = np.cumsum(grid.intervals + 1) - 1
        self._first_row = self._last_row - grid.intervals
        self._step = np.arange(len(self._column)) - self._first_row[self._column]

    def triangles(self) -> Iterator[np.ndarray]:
        """Blocks of (n, 3, 3)."""
        all_faces = stitch(self._grid.intervals, self._options.is_closed, self._random)
        for index, block in enumerate(self._blocks()):
            faces = self._thinned(block, all_faces) if self._options.thinning else all_faces
            yield block.scanned[faces if block.seen.all() else faces[block.seen[faces].all(axis=1)]]
            for inner, cut_faces, rim in self._cut_faces(index, block):
                yield np.concatenate([rim, inner])[cut_faces]

    def points(self) -> Iterator[np.ndarray]:
        """Blocks of (n, 3): a cloud in no order, lines and profiles as a laser sweeps them."""
        strays = random_stream(self._options, "outliers")
        counts = strays.multinomial(self._options.outliers, np.full(self._grid.blocks, 1 / self._grid.blocks))
        for index, block in enumerate(self._blocks()):
            kept = block.seen.copy()
            if index < self._grid.blocks - 1 or (self._specimen.is_ring and self._options.form != "profile"):
                kept[self._last_row] = False  # the next block begins with it
            points = block.scanned[kept]
            if self._options.form == "cloud":
                points = np.concatenate([points, *(inner for inner, _, _ in self._cut_faces(index, block))])
                points = points[self._random.permutation(len(points))]
            else:
                points = points[np.argsort(self._step[kept], kind="stable")]
            yield self._with_outliers(points, counts[index], strays)

    def _blocks(self) -> Iterator[_Samples]:
        first = previous = self._block(0)
        for index in range(self._grid.blocks):
            block = self._block(index) if index else first
            if index:
                block.take_over(self._first_row, previous, self._last_row)
            if self._specimen.is_ring and index == self._grid.blocks - 1:
                block.take_over(self._last_row, first, self._first_row)
            yield block
            previous = block

    def _block(self, index: int) -> _Samples:
        stations, station = self._stations(index)
        pieces = self._specimen.outline(stations).pieces
        curves = Curves(pieces)
        average, own = self._distances(anchors_of(curves, pieces), station)
        points, normals = curves.at(station, own)
        positions, blur = stations[station], self._options.blur
        shown = blurred(lambda shift: curves.at(station, own + shift)[0], blur) if blur else points
        shown = shown + normals * (self._lift(positions, points, normals) + self._noise(own + 1j * positions))
        if self._options.shake:
            lines = np.round(station / max(len(stations) - 1, 1) * self._grid.intervals.max()).astype(int)
            shown += self._shaking.normal(0, self._options.shake, 2 * (lines.max() + 1)).view(complex)[lines]
        scanned = self._specimen.to_scan(positions, shown)
        return _Samples(positions, average, points, scanned, ~touched(self._blemishes.holes, positions, points))

    def _lift(self, positions: np.ndarray, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """The blemishes' heights, with the small ones blurred."""
        blemishes, blur = self._blemishes, self._options.blur
        lift = blemishes.lift(positions, points)
        for spot in [*blemishes.spatter, *blemishes.pores] if blur else []:
            if (near := touched([spot], positions, points, _BLUR_REACH * blur)).any():
                lift[near] = self._blurred_lift(positions[near], points[near], 1j * normals[near])
        return lift

    def _blurred_lift(self, positions: np.ndarray, points: np.ndarray, tangents: np.ndarray) -> np.ndarray:
        lift, blur = self._blemishes.lift, self._options.blur
        return blurred(lambda along: blurred(lambda by: lift(positions + along, points + by * tangents), blur), blur)

    def _noise(self, places: np.ndarray) -> np.ndarray:
        white = self._random.normal(0, self._options.noise, len(places))  # drawn anyway, so the sampling stays put
        return self._options.noise * self._speckle.at(places) if self._speckle else white

    def _thinned(self, block: _Samples, faces: np.ndarray) -> np.ndarray:
        """The rims of the block and of its holes stay whole, so that it still joins its neighbours."""
        numbers, places = np.arange(len(block.points)), block.distances + 1j * block.positions
        needed = (self._column == 0) | (self._column == self._column[-1])
        needed[self._first_row] = needed[self._last_row] = needed[faces[~block.seen[faces].all(axis=1)]] = True
        if self._options.is_closed:  # the first column again, as the last
            again = numbers[self._column == 0]
            numbers, places = np.append(numbers, again), np.append(places, places[again] + self._grid.anchors[-1])
        return numbers[thinned(places, block.scanned[numbers], needed[numbers], self._options.thinning)]

    def _stations(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """The positions of a block's exact sections, and the section that each point lies on."""
        length, most = self._specimen.length / self._grid.blocks, int(self._grid.intervals.max())
        if self._options.form == "profile":
            return np.array([length / 2]), self._step
        if self._options.form == "lines":
            return length * (index + np.linspace(0, 1, most + 1)), self._step
        jitter = self._random.uniform(-_JITTER, _JITTER, len(self._step))
        jitter[self._first_row] = jitter[self._last_row] = 0
        share, count = (self._step + jitter) / self._grid.intervals[self._column], _SUBSTEPS * most
        return length * (index + np.linspace(0, 1, count + 1)), np.round(share * count).astype(int)

    def _distances(self, anchors: np.ndarray, station: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each point lies along the average section, and along its own."""
        grid = self._grid
        play = grid.gaps * _JITTER
        play[[0, -1]] = 0
        average = grid.columns[self._column] + play[self._column] * self._random.uniform(-1, 1, len(station))
        place = np.interp(average, grid.anchors, np.arange(len(grid.anchors)))
        before = np.minimum(place.astype(int), len(grid.anchors) - 2)
        low, high = anchors[station, before], anchors[station, before + 1]
        return average, low + (high - low) * (place - before)

    def _cut_faces(self, index: int, block: _Samples) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each end of a closed specimen in this block: its inner points, its triangles and its rim."""
        if not self._options.is_closed or self._specimen.is_ring:
            return
        for end, row, outwards in ((0, self._first_row, -1), (self._grid.blocks - 1, self._last_row, 1)):
            if index == end:
                inner, faces = fill_polygon(block.points[row], float(self._grid.gaps.max()), self._random)
                positions = block.positions[row[0]] + self._random.normal(0, self._options.noise, len(inner))
                yield self._specimen.to_scan(positions, inner), faces[:, ::-outwards], block.scanned[row]

    def _with_outliers(self, points: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Move some points along the scanner's line of sight, as a reflection does."""
        sight = np.array([0.0, 1.0, 0.0]) if self._options.form == "profile" else self._specimen.rotation[:, 2]
        chosen = random.choice(len(points), min(count, len(points)), replace=False)
        points[chosen] += random.normal(0, _OUTLIER_SPREAD_MM, (len(chosen), 1)) * sight
        return points
