"""Turn a trace into a seam: its true path, its stations square to that, and its root."""

from dataclasses import replace

import numpy as np

from weldscan._compiled.vector import dots
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam, is_corner, plate_normals, typical
from weldscan.seam.follow._centre_line import Path, fit_path, interpolate
from weldscan.seam.follow._plates_crossing import direction_by_plates
from weldscan.seam.follow._round_corners import path_round_corners
from weldscan.seam.follow._trace import LONG_STEP_MM, LONGEST_BREAK_MM, Trace
from weldscan.seam.recognise._probe import Sought, probe_all
from weldscan.seam.survey._sketch import Sketch

_STATION_MM, _FARTHEST_STATION_MM = 3.0, 6.0
_FEWEST_STATIONS, _ENOUGH_STATIONS = 24, 150
_BEYOND_MM = 1.0  # the trace stops up to a step short of the ends
_ROOT_SHARE = 0.25  # of the stations must show a root bead, or the underside counts as flat
_TUBE_SHARE = 0.3  # of the traced stations
_SAME_WIDTH = 0.08  # face and root closer in width than this are told apart by height
_SLANT_SLACK = 0.1
_HALF_SEEN_MM = 6.0  # a shorter stretch that shows one toe is only the ragged edge of the scan
_CORNER_STATION_MM = 1.5
_WELDED_CORNER = 0.4  # rad that the weld must really turn through, where its upright part has a corner


def seam_of_trace(sketch: Sketch, trace: Trace, toes: int, axis: np.ndarray | None) -> Seam | None:
    """None if too little is left of it in planes square to its path."""
    stations, joint = _squarely_cut(trace.stations), int(np.bincount(trace.stations["joint"]).argmax())
    sought = Sought(joint, typical(stations["width"]), toes, bool(np.mean(stations["bend"] != 0) > _TUBE_SHARE))
    path = fit_path(stations["centre"], sought.width, trace.is_ring, axis)
    if not path.is_ring:  # the stations left out may be the last ones, a long step from the rest
        along = path.locate(trace.stations["centre"][[0, -1]]).clip(-LONG_STEP_MM, path.length + LONG_STEP_MM)
        path = path.between(min(along.min(), 0), max(along.max(), path.length))
    # The trace cut at a slant wherever it was still turning, so look again, square to the path.
    for _ in range(2 if path.length < 4 * sought.width else 1):
        stations = _probe_along(sketch, path, stations, sought)
        if (np.count_nonzero(stations["plate_lengths"], axis=1) == toes).sum() < _FEWEST_STATIONS / 4:
            return None
        path = _path_of(stations, trace.is_ring, axis)
    seam = Seam(path, joint, (stations,), trace.is_cut)
    if is_corner(stations) and axis is None and not (path.is_straight and all(trace.is_cut)):
        seam = _round_corners(sketch, seam, sought) or seam
    return replace(seam, surfaces=(_ignore_far_wall(seam.face, seam.path),))


def with_root(sketch: Sketch, seam: Seam, axis: np.ndarray | None) -> Seam:
    """Add the weld on the other face of a butt joint's plates, if the scan shows one."""
    if seam.joint != BUTT or seam.is_outside_corner or not len(root := _root(sketch, seam.path, seam.face)):
        return seam
    surfaces, path = face_first(seam.face, root), seam.path
    if surfaces[0] is root:
        path = _path_of(root, path.is_ring, axis)
    return replace(seam, path=path, surfaces=surfaces)


def face_first(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The face is the wider surface, or of two alike the higher."""
    ratio = typical(other["width"]) / typical(one["width"])
    is_other = ratio > 1 if abs(ratio - 1) > _SAME_WIDTH else typical(other["rise"]) > typical(one["rise"])
    return (other, one) if is_other else (one, other)


def _path_of(stations: np.ndarray, is_ring: bool, axis: np.ndarray | None) -> Path:
    centres, width = stations["centre"], typical(stations["width"])
    path = fit_path(centres, width, is_ring, axis)
    direction = direction_by_plates(path, stations) if axis is None else None
    return path if direction is None else fit_path(centres, width, is_ring, direction)


def _round_corners(sketch: Sketch, seam: Seam, sought: Sought) -> Seam | None:
    """The same fillet along the outline of its upright part, if it is welded round a corner of that."""
    if not (found := path_round_corners(sketch, seam.face)):
        return None
    path, ups = found
    stride = max(1, round(_CORNER_STATION_MM / path.positions[1]))
    planes = np.stack([path.points, path.tangents, ups], axis=1)[:-1:stride]
    stations = probe_all(sketch, planes, np.full(len(planes), sought.width), sought)
    if len(stations) < _FEWEST_STATIONS / 4:
        return None
    along = path.locate(stations["centre"])
    stations, along = stations[np.argsort(along)], np.sort(along)
    is_cut = (True, True)
    breaks = np.diff(along, append=along[0] + path.length if path.is_ring else np.inf)
    if breaks.max() > LONGEST_BREAK_MM:
        first = breaks.argmax() + 1
        stations, along, breaks = (np.roll(values, -first) for values in (stations, along, breaks))
        along = np.unwrap(along, period=path.length, discont=0) if path.is_ring else along
        stretch = np.r_[0, (breaks[:-1] > LONGEST_BREAK_MM).cumsum()]
        own = np.linalg.norm(stations["centre"] - seam.face["centre"][len(seam.face) // 2], axis=1).argmin()
        stations, along = stations[stretch == stretch[own]], along[stretch == stretch[own]]
        is_cut = (
            not path.is_ring and along[0] < sought.width,
            not path.is_ring and along[-1] > path.length - sought.width,
        )
        path = replace(path.between(along[0], along[-1]), is_ring=False)
    is_turning = (path.tangents @ path.tangents[0]).min() < np.cos(_WELDED_CORNER)
    if not is_turning or path.length < seam.path.length - sought.width:
        return None
    return replace(seam, path=path, surfaces=(stations,), is_cut=(bool(is_cut[0]), bool(is_cut[1])))


def _ignore_far_wall(stations: np.ndarray, path: Path) -> np.ndarray:
    """The opposite side of a pipe is not the other face of its wall."""
    bend = interpolate(path.locate(stations["centre"]), path.positions, path.bend())
    stations, inward = stations.copy(), dots(bend[:, None], plate_normals(stations))
    for name, sign in (("behind", -1), ("ahead", 1)):
        stations[name][stations[name] * sign * inward > 1] = np.nan
    return stations


def _probe_along(sketch: Sketch, path: Path, known: np.ndarray, sought: Sought) -> np.ndarray:
    count = np.clip(
        path.length / _STATION_MM, _FEWEST_STATIONS, max(_ENOUGH_STATIONS, path.length / _FARTHEST_STATION_MM)
    )
    beyond = 0 if path.is_ring else _BEYOND_MM
    positions = np.linspace(-beyond, path.length + beyond, int(count), endpoint=not path.is_ring)
    along = path.locate(known["centre"])
    order = np.argsort(along)
    period = path.length if path.is_ring else None
    ups, widths = (interpolate(positions, along[order], known[name][order], period) for name in ("up", "width"))
    planes = np.stack([*path.at(positions), ups], axis=1)
    return _squarely_cut(probe_all(sketch, planes, (widths + sought.width) / 2, sought))


def _root(sketch: Sketch, path: Path, face: np.ndarray) -> np.ndarray:
    depth = (typical(face["behind"][:, 0]) + typical(face["behind"][:, 1])) / 2
    if not np.isfinite(depth):
        return face[:0]
    tangents = path.at(path.locate(face["centre"]))[1]
    planes = np.stack([face["centre"] - depth * face["up"], tangents, -face["up"]], axis=1)
    some = planes[:: len(planes) // _FEWEST_STATIONS + 1]
    sought = Sought(BUTT, level_within=depth / 2)
    root = _squarely_cut(probe_all(sketch, some, np.zeros(len(some)), sought))
    if len(root) < _ROOT_SHARE * len(some):
        return face[:0]
    root = _squarely_cut(probe_all(sketch, planes, np.full(len(planes), typical(root["width"])), sought))
    for end in (0, 1):  # under a wide face, a root's plates may not show their other side
        root["behind"][:, end] = np.nan_to_num(root["behind"][:, end], nan=typical(face["behind"][:, 1 - end]))
    return _ignore_far_wall(root, path) if len(root) >= _ROOT_SHARE * len(face) else face[:0]


def _squarely_cut(stations: np.ndarray) -> np.ndarray:
    """Without the stations whose plane grazes an end, or had not yet turned square to the weld."""
    is_kept = stations["slant"] <= 2 * typical(stations["slant"]) + _SLANT_SLACK
    is_half = ~stations["plate_lengths"].all(axis=1)
    for first, stop in np.flatnonzero(np.diff(is_half, prepend=False, append=False)).reshape(-1, 2):
        span = np.linalg.norm(stations["centre"][stop - 1] - stations["centre"][first])
        is_kept[first:stop] &= span > _HALF_SEEN_MM or is_half.all()
    return stations[is_kept]
