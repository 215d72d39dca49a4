"""A result as a scene for the browser: the part, its toe lines, and the marks that say where things are."""

import math
from typing import Any

import numpy as np

from weldscan.report._colours import blend
from weldscan.report._quantities import KF, KT, RADIUS
from weldscan.report._tracks import Track, tracks_of
from weldscan.report.scene._meshes import (
    NO_VALUE,
    critical_value,
    first_look,
    merge,
    scale_of,
    surface,
    toe_pieces,
)
from weldscan.report.scene._packed import Scene, listed, look, mark, mesh_shape, packed, scale_key
from weldscan.results import Result
from weldscan.seam import SIDES

# With these a scene stays under 1 MB.
_MOST_VERTICES = 18_000
_MOST_PIECES = 3000
_MOST_FLAWS = 300
_MOST_PIECES_ON_SCAN = 100_000  # that scene is not saved in a page
_STATIONS, _WIDEST_STRIDE = 220, 4  # across a relief; with a wider stride a bead loses its shape

_LEVEL_COLOURS = ("#1a9850", "#f5d02e", "#f5851f")  # best to worst
_FAIL_COLOUR = (215, 25, 28)
_NEAR_START_MM = 3.0  # position 0 is drawn if the first section is this close to it
_WIDEST_VIEW_MM = 400.0  # a longer weld opens at its critical toe, or the bead would be too thin to see


def weld_scene(result: Result, backdrop: Scene | None = None) -> Scene:
    """Drawn on `backdrop`, which `scan_scene` made, or else on what the sections show of the part."""
    tracks = tracks_of(result)
    focus, front, up = first_look(tracks)
    scene = backdrop or {"origin": focus.tolist(), "shape": _rebuilt(tracks, focus)}
    origin = np.array(scene["origin"])
    stride = math.ceil(2 * sum(map(len, tracks)) / (_MOST_PIECES_ON_SCAN if backdrop else _MOST_PIECES))
    lines, rows, firsts = _lines(tracks, stride, origin)
    marks = [each for find in (_pins, _bearings) for track in tracks for each in find(track, origin)]
    styles = {
        "Dashed: sharper than the scan can show.": result.toes["status"] == "unresolved",
        "Thin: in doubt.": result.toes["doubt"] != "",
    }
    return scene | {
        "lines": lines,
        "colourings": _colourings(result, rows, firsts) if len(rows) else [],
        "marks": [*marks, *_flaws(tracks, origin)],
        "look": look(front, up) | {"focus": listed(focus - origin), "widest": _WIDEST_VIEW_MM},
        "notes": [note for note, marked in styles.items() if marked.any()],
    }


def _rebuilt(tracks: list[Track], origin: np.ndarray) -> dict[str, Any]:
    total = sum(map(len, tracks))
    if total == len(tracks):
        points = np.concatenate([track.to_scan(track.points(0)[None])[0] for track in tracks])
        return {"points": packed(points[:: len(points) // _MOST_VERTICES + 1] - origin, "f4")}
    stride = min(_WIDEST_STRIDE, math.ceil(total * _STATIONS / _MOST_VERTICES))
    share = _MOST_VERTICES * stride / (total * _STATIONS)
    mesh = merge([surface(track, max(2, int(min(share, 1) * len(track))), stride) for track in tracks])
    return mesh_shape(mesh.vertices - origin, mesh.triangles)


def _lines(tracks: list[Track], stride: int, origin: np.ndarray) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
    """The pieces of toe line, each for up to `stride` toes; those toes' rows; and where in them each piece starts."""
    parts = []
    for number, track in enumerate(tracks):
        starts, ends = toe_pieces(track)
        stretch = np.arange(len(track)) // stride + np.cumsum(
            np.isin(range(len(track)), [b.start for b in track.bands])
        )
        for side in (0, 1):
            at = np.flatnonzero(np.isfinite(starts[:, side, 0]) & (track.toes["row"][:, side] >= 0))
            is_first = np.diff(stretch[at], prepend=-1) != 0
            first, last = at[is_first], at[np.roll(is_first, -1)]
            pieces = np.hstack([starts[first, side] - origin, ends[last, side] - origin])
            owner = np.full(len(first), 2 * number + side)
            parts.append((pieces, track.positions[(first + last) // 2], owner, track.toes["row"][at, side], is_first))
    pieces, positions, owners, rows, is_first = map(np.concatenate, zip(*parts, strict=True))
    is_doubted = tracks[0].result.toes["doubt"][rows] != ""
    lines = {
        "pieces": packed(pieces, "f4"),
        "positions": packed(positions, "f4"),
        "owners": packed(owners, "u2"),
        "doubted": packed(is_doubted[is_first], "u1"),
        "toes": [
            {"seam": each.seam["seam"], "surface": each.surface, "side": side} for each in tracks for side in SIDES
        ],
    }
    return lines, rows, np.flatnonzero(is_first)


def _colourings(result: Result, rows: np.ndarray, firsts: np.ndarray) -> list[dict[str, Any]]:
    """A piece takes the colour of its worst toe."""
    colourings = []
    for quantity in (KT, KF, RADIUS):
        if scale := scale_of(result, quantity):
            worst = (np.fmax if scale.severe > scale.mild else np.fmin).reduceat
            colours = scale.colours(worst(result.toes[quantity.column][rows], firsts))
            colourings.append(scale_key(quantity.label, scale.mild, scale.severe) | {"lines": packed(colours, "u1")})
    if quality := result.summary.get("quality"):
        levels, found = quality["levels"], result.toes["quality_level"][rows]
        names = [*levels, "not confirmed", "fail"]
        palette = np.vstack([blend(_LEVEL_COLOURS, np.linspace(0, 1, len(levels))), NO_VALUE, _FAIL_COLOUR])
        ranks = np.select([found == name for name in (*levels, "")], list(range(len(levels) + 1)), len(levels) + 1)
        classes = [[name, "#" + bytes(colour).hex()] for name, colour in zip(names, palette.tolist(), strict=True)]
        colours = palette[np.maximum.reduceat(ranks, firsts)]
        colourings.append({"label": "Level", "classes": classes, "lines": packed(colours, "u1")})
    return colourings or [{"label": "Toes", "classes": [], "lines": packed(np.tile(NO_VALUE, len(firsts)), "u1")}]


def _place(track: Track, position: float) -> dict[str, Any]:
    return {"seam": track.seam["seam"], "surface": track.surface, "position_mm": float(position)}


def _pins(track: Track, origin: np.ndarray) -> list[dict[str, Any]]:
    """The critical toe and, while the lines are coloured by Kf, the toe where that is highest."""

    def pin(toe: tuple[int, int], text: str, **more: str) -> dict[str, Any]:
        at = track.to_scan(track.corners)[toe] - origin
        return mark("pin", at, text, place=_place(track, track.positions[toe[0]]), **more)

    pins = [pin(track.critical, f"Critical toe: {critical_value(track)}")] if track.critical else []
    if track.highest_kf:
        pins.append(pin(track.highest_kf, f"Highest Kf {track.text(KF, track.highest_kf)}", colouring=KF.label))
    return pins


def _bearings(track: Track, origin: np.ndarray) -> list[dict[str, Any]]:
    """Where positions start, which way they run, which side is which, and whether it may be no weld."""
    toes, ups, along = track.to_scan(track.corners) - origin, track.records["up"], track.forward
    middle, beside = len(track) // 2, len(track) // 5

    def crown(index: int) -> np.ndarray:
        points, x = track.points(index), track.corners[index, :, 0].mean()
        top = points[np.abs(points[:, 0] - x).argmin()] if len(points) else track.corners[index, 0]
        return track.to_scan(top[None, None], np.array([index]))[0, 0] - origin

    marks = []
    if track.seam.get("doubts") and track.surface == "face":
        marks.append(mark("doubt", crown(middle), f"Seam {track.seam['seam']} may be no weld"))
    elif track.name:
        marks.append(mark("name", crown(middle), track.name.capitalize(), facing=ups[middle]))
    if len(track) > 1:
        first = float(track.positions[0])
        back = first if first <= _NEAR_START_MM else 0.0
        start = crown(0) - back * along[0]
        marks.append(mark("start", start, f"{first - back:g} mm", towards=along[0], facing=ups[0]))
        if track.seam["shape"] != "ring":
            marks.append(mark("end", crown(len(track) - 1), f"{track.positions[-1]:g} mm", facing=ups[-1]))
    for side, name in enumerate(SIDES):
        outwards = track.records["across"][beside] * (2 * side - 1)
        marks.append(mark(name, toes[beside, side], name, towards=outwards, facing=ups[beside]))
    return marks


def _flaws(tracks: list[Track], origin: np.ndarray) -> list[dict[str, Any]]:
    flaws, marks = tracks[0].result._tables["flaws"], []
    by_name = {(track.seam["seam"], track.surface): track for track in tracks}
    for row in np.argsort(-flaws["diameter_mm"])[:_MOST_FLAWS]:
        at = np.array([flaws[f"{axis}_mm"][row] for axis in "xyz"]) - origin
        track = by_name.get((flaws["seam"][row], flaws["surface"][row]))
        size, position = float(flaws["diameter_mm"][row]), flaws["position_mm"][row]
        if track and np.isfinite([*at, size, position]).all():
            facing = track.records["up"][np.abs(track.positions - position).argmin()]
            more = {"size": round(size, 2), "facing": facing, "place": _place(track, round(position, 2))}
            marks.append(mark("flaw", at, str(flaws["kind"][row]), **more))
    return marks
