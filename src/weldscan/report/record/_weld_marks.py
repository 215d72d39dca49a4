"""The lines and words on the weld's picture."""

from collections.abc import Callable
from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.report._colours import CRITICAL, FLAW, INK, SIDE_COLOURS
from weldscan.report._tracks import Track, runs
from weldscan.report.figures._chart import multiples, round_step
from weldscan.report.record._sheet import Sheet, Style
from weldscan.seam import SIDES

# In mm on the page
_ARROW, _ARROW_HEAD = 9.0, 1.8
_TICK_PITCH = 11.0
_LABEL_DISTANCES = (2.0, 5.0, 9.0, 14.0)
_HIDDEN_BEHIND = 2.0  # a toe this far behind the surface is out of sight

_NEAR_START_MM = 3.0  # along the weld: position 0 is drawn if the first section is this close to it
_MOST_FLAWS = 200
_MOST_LINE_POINTS = 600
_LABEL_WAYS = np.array([(0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (1, -1), (-1, 1), (1, 1)])
_ROUNDED = {"stroke_cap_style": "round", "stroke_join_style": "round"}


class Marks:
    """Draws in one box of the page, and keeps its labels clear of each other."""

    def __init__(
        self, sheet: Sheet, project: Callable[[np.ndarray], np.ndarray], depths: np.ndarray, box: tuple[float, ...]
    ) -> None:
        """`project` gives x, y and nearness in the box; `depths` is the nearness of the picture's pixels."""
        self.sheet, self.pdf, self.project, self.depths = sheet, sheet.pdf, project, depths
        self.corner, self.size = np.array(box[:2]), np.array(box[2:])
        self.taken: list[tuple[np.ndarray, np.ndarray]] = []

    def toe_lines(self, track: Track) -> None:
        points = self.project(track.to_scan(track.toes["point"]))
        pixels = np.nan_to_num(points[..., 1::-1] * self.depths.shape / self.size[::-1]).astype(int)
        rows, columns = np.moveaxis(np.clip(pixels, 0, np.array(self.depths.shape) - 1), -1, 0)
        behind = self.depths[rows, columns] - points[..., 2]
        for side, name in enumerate(SIDES):
            for wanted, width, dash in ((behind > _HIDDEN_BEHIND, 0.2, 0.4), (behind <= _HIDDEN_BEHIND, 0.45, 0)):
                dashes = {"dash": dash, "gap": 2 * dash}
                with self.pdf.local_context(draw_color=SIDE_COLOURS[name], line_width=width, dash_pattern=dashes):
                    self._lines(track, points[:, side, :2] + self.corner, wanted[:, side])

    def rework(self, track: Track, stretches: list[dict[str, Any]]) -> None:
        """A broad stroke along the middle of the weld."""
        line = self._on_page(track.to_scan(track.corners)).mean(axis=1)
        for each in stretches:
            if (each["seam"], each["surface"]) == (track.seam["seam"], track.surface):
                is_near = (
                    np.abs(track.positions - np.clip(track.positions, each["from_mm"], each["to_mm"])) <= track.step / 2
                )
                with self.pdf.local_context(draw_color=CRITICAL, line_width=2.2, stroke_opacity=0.3, **_ROUNDED):
                    self._lines(track, line, is_near)

    def flaws(self, flaws: Table) -> None:
        for place in np.column_stack([flaws[f"{axis}_mm"] for axis in "xyz"])[:_MOST_FLAWS]:
            self._ring(self._on_page(place), 0.9, FLAW)

    def start(self, track: Track, is_named: bool) -> None:
        """Position 0, or the first band's start, and an arrow from there along the weld."""
        first = float(track.positions[0])
        back = first if first <= _NEAR_START_MM else 0.0
        start = track.to_scan(track.corners)[0].mean(axis=0) - back * track.forward[0]
        tail = self._on_page(start)
        way = self._on_page(start + track.forward[0]) - tail
        way /= max(float(np.linalg.norm(way)), 1e-9)
        tip, sideways = tail + _ARROW * way, way[::-1] * [1, -1] * _ARROW_HEAD / 2.5
        with self.pdf.local_context(draw_color=INK, fill_color=INK, line_width=0.4):
            self.pdf.line(*tail.tolist(), *(tip - _ARROW_HEAD * way).tolist())
            self.pdf.circle(tail[0], tail[1], 0.7, style="F")
            head = [tip, tip - _ARROW_HEAD * way + sideways, tip - _ARROW_HEAD * way - sideways]
            self.pdf.polygon([tuple(point) for point in head], style="F")
        self.taken.append(((tail + tip) / 2, np.abs(tip - tail) / 2 + 0.5))
        words = f"position {first - back:g}"
        name = f"seam {track.seam['seam']}, " * is_named
        self._label(tail, name + words + " (may be no weld)" * bool(track.seam["doubts"]), INK, -way)

    def sides(self, track: Track) -> None:
        toes = self._on_page(track.to_scan(track.corners)[len(track) // 4])
        for side, name in enumerate(SIDES):
            self._label(toes[side], name, SIDE_COLOURS[name], toes[side] - toes[1 - side])

    def toe(self, track: Track, at: tuple[int, int], words: str) -> None:
        toes = self._on_page(track.to_scan(track.corners)[at[0]])
        self._ring(toes[at[1]], 1.4, CRITICAL)
        self.taken.append((toes[at[1]], np.full(2, 1.6)))
        self._label(toes[at[1]], words, CRITICAL, toes[at[1]] - toes[1 - at[1]])

    def positions(self, track: Track) -> None:
        toes = self._on_page(track.to_scan(track.corners))
        travel = np.linalg.norm(np.diff(toes.mean(axis=1), axis=0), axis=1).sum()
        if travel < _TICK_PITCH:
            return
        step = round_step(np.ptp(track.positions) * _TICK_PITCH / travel)
        for position in multiples(step, track.positions[0] + step / 2, track.positions[-1]):
            index = np.abs(track.positions - position).argmin()
            if abs(track.positions[index] - position) <= track.step / 2:
                self._label(toes[index, 1], f"{position:g}", INK, toes[index, 1] - toes[index, 0], is_needed=False)

    def _on_page(self, points: np.ndarray) -> np.ndarray:
        return self.project(points)[..., :2] + self.corner

    def _lines(self, track: Track, points: np.ndarray, wanted: np.ndarray) -> None:
        for run in runs(wanted, track.joined):
            line = points[run][:: 1 + len(track) // _MOST_LINE_POINTS]
            self.pdf.polyline([*line.tolist(), (points[run][-1] + 0.05).tolist()])

    def _ring(self, centre: np.ndarray, radius: float, colour: str) -> None:
        for stroke, width in (("#ffffff", 0.8), (colour, 0.4)):
            with self.pdf.local_context(draw_color=stroke, line_width=width):
                self.pdf.circle(centre[0], centre[1], radius)

    def _label(self, point: np.ndarray, words: str, colour: str, way: np.ndarray, is_needed: bool = True) -> None:
        """Joined to the point by a line, as near it and as nearly that way as there is room.

        One that is not needed is left out, unless there is room straight that way.
        """
        style = Style(7, is_needed, colour)
        half = np.array([self.sheet.width_of(words, style) + 1, style.line]) / 2
        ways = _LABEL_WAYS[np.argsort(-(_LABEL_WAYS @ way) / np.linalg.norm(_LABEL_WAYS, axis=1))]
        offsets = [each * (half + far) for some in (ways[:3], ways[3:]) for far in _LABEL_DISTANCES for each in some]
        for middle in point + np.array(offsets if is_needed else offsets[:6:3]):
            is_inside = (np.abs(middle - self.corner - self.size / 2) + half <= self.size / 2).all()
            if is_inside and all((np.abs(middle - other) >= half + reach).any() for other, reach in self.taken):
                self.taken.append((middle, half))
                with self.pdf.local_context(draw_color=colour, fill_color="#ffffff", line_width=0.15):
                    self.pdf.line(*point.tolist(), *np.clip(point, middle - half, middle + half).tolist())
                    (left, top), (width, height) = middle - half, 2 * half
                    self.pdf.rect(left, top, width, height, style="F")
                self.sheet.label(middle[0], middle[1], words, style)
                return
