"""The section viewer, which report and workbench share, and the sections it carries within a limit of size."""

import json
import math
from typing import Any

import numpy as np

from weldscan.report import _quantities as q
from weldscan.report._colours import SIDE_COLOURS
from weldscan.report._quantities import Quantity
from weldscan.report._section_frames import close_ups, upright_turn
from weldscan.report._tracks import Track, tracks_of
from weldscan.report.figures._chart import position_axis
from weldscan.report.page._packing import pack
from weldscan.report.page._render import NOT_MEASURED, all_fixed, render
from weldscan.results import Result

MOST_DATA_BYTES = 13_000_000  # of charts and sections; the 3D view, text and tables fit in the rest of 15 MB
_MOST_SECTIONS = 4100  # face and root of a 2 m weld, at the default step
_TOTAL_POINTS = 1_600_000  # at 3 to 4 bytes each
_MOST_POINTS = 1500  # in one section: more cannot be told apart on the page
_TOE_SHARE = 0.3  # of a section's points, reserved for each close-up
_DIRECTION_LENGTH = 10  # for one more decimal than points have

_TOE_ROWS = (q.KT, q.KF, q.ELASTIC_TENSION, q.ELASTIC_BENDING, q.RADIUS, q.RADIUS_3PT, q.ANGLE, q.UNDERCUT, q.OVERLAP)
_BUTT_ROWS = (q.HEIGHT, q.WIDTH, q.UNDERFILL, q.PLATE_ANGLE, q.MISALIGNMENT, q.THICKNESS)
_FILLET_ROWS = (q.LEG, q.THROAT, q.CONVEXITY, q.WIDTH, q.PLATE_ANGLE, q.THICKNESS)


def section_viewer_html(result: Result) -> str:
    """A viewer for each seam and surface, for another page to hold. `weldscanSections.mount(element)` starts them."""
    return render("viewers.html", parts=viewer_parts(tracks_of(result), MOST_DATA_BYTES))


def section_viewer_assets() -> dict[str, str]:
    """The viewer's script and style sheet, as `js` and `css`."""
    css = render("palette.css") + render("viewer.css", side_colours=SIDE_COLOURS)
    return {"js": render("viewer_script.txt"), "css": css}


def viewer_rows(track: Track) -> list[Quantity]:
    """The lines of the table between the close-ups: what was measured somewhere on this track."""
    rows = (*_TOE_ROWS, *(_BUTT_ROWS if track.is_butt else _FILLET_ROWS))
    absent = [rare for rare in (q.OVERLAP, q.UNDERFILL) if not (track.column(rare.column) > 0).any()]
    return [row for row in rows if row not in absent and np.isfinite(track.column(row.column)).any()]


def viewer_parts(tracks: list[Track], limit_bytes: int) -> list[dict[str, Any]]:
    """What viewer.html needs of each track: the rows of its table, how many of its sections fit, and their JSON."""
    total = sum(map(len, tracks))
    share = min(1.0, _MOST_SECTIONS / total)
    points = min(_MOST_POINTS, _TOTAL_POINTS // min(total, _MOST_SECTIONS))
    while True:
        choices = [_choose(track, math.ceil(share * len(track))) for track in tracks]
        texts = [_track_json(track, chosen, points) for track, chosen in zip(tracks, choices, strict=True)]
        size = sum(len(text.encode()) for text in texts)
        if size <= limit_bytes or share * total < len(tracks):
            return [
                {"track": track, "rows": viewer_rows(track), "carried": len(chosen), "data": text}
                for track, chosen, text in zip(tracks, choices, texts, strict=True)
            ]
        share *= 0.95 * limit_bytes / size


def _choose(track: Track, count: int) -> np.ndarray:
    """The worst section of each of `count` equal stretches, and those that the headline names."""
    severity = track.severity.max(axis=1)
    stretch = np.arange(len(track)) * count // len(track)
    worst = np.lexsort((-severity, stretch))[np.searchsorted(stretch, np.arange(count))]
    return np.union1d(worst, np.array([at[0] for at in (track.worst, track.highest_kf) if at], int))


def _track_json(track: Track, chosen: np.ndarray, most_points: int) -> str:
    """One list for each property, with an entry for each section or, for those of toes, two."""
    sections, toes = track.result._sections, track.toes[chosen]
    windows = close_ups(track)[chosen]
    points = [_thin(track.points(at), window, most_points) for at, window in zip(chosen, windows, strict=True)]
    offsets = sections.stress_offsets.tolist()
    stress = [sections.stress[offsets[at] : offsets[at + 1]] for at in track.indices[chosen].tolist()]
    start = track.worst[0] if track.worst else len(track) // 2
    data: dict[str, Any] = {
        "start": int(np.abs(chosen - start).argmin()),
        "critical": track.critical is not None,
        "fillet": not track.is_butt,
        "position": track.positions[chosen].round(3).tolist(),
        "pixel": position_axis(track)(track.positions[chosen]).round(2).tolist(),
        "turn": upright_turn(track)[chosen].round(4).tolist(),
        "points": _pack(points),
        "stress": _pack(stress),
        "status": track.column("status")[chosen].ravel().tolist(),
        "doubt": [doubt and q.doubt_words(doubt) for doubt in track.column("doubt")[chosen].ravel().tolist()],
        "outline": _per_toe(toes["outline"]),
        "window": _per_toe(windows),
        "radius": _per_toe(toes["radius"][..., None]),
        **{name: _per_toe(toes[name]) for name in ("point", "inflection", "centre", "plate_point")},
        **{name: _per_toe(toes[name] * _DIRECTION_LENGTH) for name in ("tangent", "plate_direction")},
        "place": _places(track, chosen),
        "outside": (track.column("kt_in_range")[chosen].ravel() == "false").astype(int).tolist(),
        "cells": [
            row.texts(track.result.toes, toes["row"].ravel() if row.per_toe else toes["row"].max(axis=1))
            for row in viewer_rows(track)
        ],
    }
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False).replace("<", "\\u003c")


def _thin(points: np.ndarray, windows: np.ndarray, most: int) -> np.ndarray:
    """At most about `most` of the points, dropping those away from the toes first."""
    if len(points) <= most:
        return points
    keep = np.zeros(len(points), bool)
    for x, _, reach in windows:
        near = np.flatnonzero(np.abs(points[:, 0] - x) < 1.2 * reach)
        keep[near[:: 1 + int(len(near) / (_TOE_SHARE * most))]] = True
    keep[:: math.ceil(len(points) / (most - keep.sum()))] = True
    return points[keep]


def _places(track: Track, chosen: np.ndarray) -> list[str]:
    axes = (all_fixed(track.column(f"toe_{axis}_mm")[chosen].ravel()) for axis in "xyz")
    return [", ".join(point) if point[0] != NOT_MEASURED else "" for point in zip(*axes, strict=True)]


def _pack(curves: list[np.ndarray]) -> list[str]:
    return pack(np.concatenate(curves), np.array(list(map(len, curves))))


def _per_toe(values: np.ndarray) -> list[str]:
    """(n, 2, k) or (n, 2, m, k) values as a curve for each toe, which is empty where they were not measured."""
    rows, toes = values.reshape(-1, values.shape[-1]), 2 * len(values)
    return pack(rows, np.full(toes, len(rows) // toes))
