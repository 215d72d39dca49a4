"""The weld as one would see it on the part, with position 0, the direction and the sides marked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from weldscan.report._colours import MUTED
from weldscan.report._flaws import gravest_first
from weldscan.report._relief import relief_of
from weldscan.report._tracks import Track
from weldscan.report.record._sheet import WIDTH, Block, Sheet, Style, stacked
from weldscan.report.record._weld_marks import Marks

_LEAST_HEIGHT, _MARGINS = 28.0, (20.0, 7.0)  # in mm on the page
_PIXELS_PER_MM = 10
_MOST_SECTIONS, _EVERY_NTH_STATION = 300, 3
_TILT, _SWING = 0.65, 0.35  # of the eye, across and along the weld, for each unit above it
_FILLET_TILT = 0.2  # more would show one plate edge on
_BEYOND_ENDS_MM = 2.0
_ROUND = 0.3  # a seam whose normals average to less than this goes round a pipe
_STEEL = np.array([214, 219, 226])


@dataclass(frozen=True)
class _View:
    axes: np.ndarray
    """(3, 3), as columns: to the right, down the page, and towards the eye; all in page mm for each mm."""
    shift: np.ndarray

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return points @ self.axes + self.shift


def weld_picture(sheet: Sheet, tracks: list[Track], rework: list[dict[str, Any]], most_height: float) -> Block:
    main = next((track for track in tracks if track.critical), tracks[0])
    quads = np.concatenate([_quads(track, _MOST_SECTIONS * len(track) // sum(map(len, tracks))) for track in tracks])
    corners = [track.to_scan(track.corners).reshape(-1, 3) for track in tracks]
    view, height = _view(main, np.concatenate([quads.reshape(-1, 3), *corners]), most_height)

    def draw(x: float, y: float) -> None:
        picture, depths = _shaded(view(quads), height)
        sheet.pdf.image(picture, x, y, WIDTH, height)
        marks = Marks(sheet, view, depths, (x, y, WIDTH, height))
        for track in tracks:
            marks.rework(track, rework)
            marks.toe_lines(track)
        marks.flaws(gravest_first(main.result))
        others = [track for track in tracks if track.surface == "face" and track.seam is not main.seam]
        marks.start(main, is_named=bool(others))
        if main.critical:
            marks.toe(main, main.critical, "critical toe")
        for track in tracks:
            if track.highest_kf and track.highest_kf != track.critical:
                marks.toe(track, track.highest_kf, "highest Kf")
        marks.sides(main)
        for track in others:
            marks.start(track, is_named=True)
        marks.positions(main)

    key = (
        "Rebuilt from the sections. Positions are in mm, and run along the arrow. "
        "The left toe is blue, the right one orange, and either is dotted where it lies behind the surface."
    )
    key += " The stretches to rework are shaded red." * bool(rework)
    key += " Small pink rings are flaws." * bool(len(main.result.flaws["kind"]))
    return stacked([Block(height, draw), sheet.text(key, Style(7, colour=MUTED), most_lines=3)])


def _quads(track: Track, count: int) -> np.ndarray:
    """(n, 4, 3) patches of the surface."""
    chosen = np.unique(np.linspace(0, len(track) - 1, max(count, 2)).round().astype(int))
    chosen = np.union1d(chosen, [end for band in track.bands for end in (band.start, band.stop - 1)])
    grid = track.to_scan(relief_of(track, chosen).points[:, ::_EVERY_NTH_STATION], chosen)
    joined = np.diff(np.cumsum(~track.joined)[chosen]) == 0
    # Each stretch reaches a little beyond its first and last section, so that a lone section shows too.
    reach = min(track.step / 2, _BEYOND_ENDS_MM) * track.forward[chosen, None]
    is_first, is_last = np.append(True, ~joined), np.append(~joined, True)
    backs = np.concatenate([grid[:-1][joined], (grid - reach)[is_first], grid[is_last]])
    fronts = np.concatenate([grid[1:][joined], grid[is_first], (grid + reach)[is_last]])
    quads = np.stack([backs[:, :-1], backs[:, 1:], fronts[:, 1:], fronts[:, :-1]], axis=2).reshape(-1, 4, 3)
    return quads[np.isfinite(quads).all(axis=(1, 2))]


def _view(track: Track, points: np.ndarray, most_height: float) -> tuple[_View, float]:
    """From the air side and a little aslant, with the weld across the page. Also the picture's height."""
    frames = track.records[track.worst[0] if track.worst else 0]
    up, along = track.records["up"].mean(axis=0), track.forward[len(track) // 2]
    if np.linalg.norm(up) < _ROUND:
        along = track.forward[track.worst[0] if track.worst else 0]
        eye = _TILT * frames["up"] + frames["across"]
    else:
        up /= np.linalg.norm(up)
        eye = up + (_TILT if track.is_butt else _FILLET_TILT) * np.cross(along, up) - _SWING * along
    eye /= np.linalg.norm(eye)
    right = along - eye * (along @ eye)
    right /= np.linalg.norm(right)
    axes = np.column_stack([right, np.cross(right, eye), eye])
    low, high = (points @ axes).min(axis=0), (points @ axes).max(axis=0)
    spans = np.maximum(high - low, 1)
    scale = np.min((np.array([WIDTH, most_height]) - 2 * np.array(_MARGINS)) / spans[:2])
    height = max(float(scale * spans[1] + 2 * _MARGINS[1]), _LEAST_HEIGHT)
    return _View(scale * axes, np.array([WIDTH / 2, height / 2, 0]) - scale * (low + high) / 2), height


def _shaded(quads: np.ndarray, height: float) -> tuple[Image.Image, np.ndarray]:
    """Painted from back to front. Also how near the eye each pixel is."""
    size = round(WIDTH * _PIXELS_PER_MM), round(height * _PIXELS_PER_MM)
    picture, depths = Image.new("RGB", size, "white"), Image.new("F", size, -1e9)
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    normals *= np.sign(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
    light = 0.55 + 0.5 * np.clip(normals @ [-0.25, -0.75, 0.6], -0.2, 1)
    colours, nearness = (light[:, None] * _STEEL).astype(int), quads[..., 2].mean(axis=1)
    paint, measure = ImageDraw.Draw(picture), ImageDraw.Draw(depths)
    for at in nearness.argsort():
        outline = (quads[at, :, :2] * _PIXELS_PER_MM).ravel().tolist()
        paint.polygon(outline, tuple(colours[at].tolist()))
        measure.polygon(outline, float(quads[at, :, 2].min()))
    return picture, np.asarray(depths)
