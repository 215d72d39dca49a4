"""Turn a trace into a seam: its true path, its air side, and its root."""

import numpy as np

from weldscan._compiled.threads import in_parallel, spans
from weldscan._compiled.vector import dots, units
from weldscan.seam._names import BUTT, FILLET
from weldscan.seam._seam import Seam, typical
from weldscan.seam.follow._centre_line import Path, fit_path, interpolate
from weldscan.seam.follow._trace import Trace, inside_out
from weldscan.seam.recognise._station import STATION, probe_all
from weldscan.seam.survey._sketch import Sketch

_STATION_MM = 3.0
_FEWEST_STATIONS = 24
_BEYOND_MM = 1.0  # the trace stops up to a step short of the ends
_STATIONS_PER_TASK = 25
_ROOT_SHARE = 0.25  # of the stations must show a root bead, or the underside counts as flat
_SAME_WIDTH = 0.08  # face and root closer in width than this are told apart by height
_MOST_SLANT = 0.2  # a weld runs along its path; a slanted cut through a pipe or a corner only looks like one


def seam_of_trace(sketch: Sketch, trace: Trace, axis: np.ndarray | None, air: np.ndarray | None) -> Seam | None:
    """None if the trace turns out to be no weld."""
    stations, joint = _squarely_cut(trace.stations), int(np.bincount(trace.stations["joint"]).argmax())
    width = typical(stations["width"])
    path = fit_path(stations["centre"], width, trace.is_ring, axis)
    # The trace cut at a slant wherever it was still turning, so look again, square to the path.
    for _ in range(2 if path.length < 4 * width else 1):
        stations = _probe_along(sketch, path, stations, width, joint)
        if len(stations) < _FEWEST_STATIONS / 4 or typical(stations["slant"]) > _MOST_SLANT:
            return None
        path = fit_path(stations["centre"], width, trace.is_ring, axis)
    stations = _ignore_far_wall(stations, path)
    side = air_side(stations, air)
    if side < 0 and is_corner(stations):
        return None  # a rounded or chamfered edge of the part
    if side < 0 or (side == 0 and joint != FILLET and _is_mostly_sunk(stations)):
        stations = inside_out(stations)
    root = _root(sketch, path, stations) if joint == BUTT else stations[:0]
    if not len(root):
        return Seam(path, joint, (stations,), trace.is_cut, is_air_guessed=side == 0)
    surfaces = face_first(stations, root)
    if surfaces[0] is root:
        path = fit_path(root["centre"], typical(root["width"]), trace.is_ring, axis)
    return Seam(path, joint, surfaces, trace.is_cut)


def air_side(stations: np.ndarray, air: np.ndarray | None) -> int:
    """1 if `up` points to the air and -1 if not, going by the plates' other face or a given direction; else 0."""
    behind, ahead = (np.array([typical(stations[name][:, end]) for end in (0, 1)]) for name in ("behind", "ahead"))
    is_backed, is_faced = np.isfinite(behind) & ~(ahead < behind), np.isfinite(ahead) & ~(behind < ahead)
    if is_faced.all() or (is_faced.any() and not is_backed.any() and _is_an_edge_sized_corner(stations)):
        return -1
    if is_backed.any():
        return 1
    return 0 if air is None else 1 if (stations["up"] @ air).mean() > -0.05 * np.linalg.norm(air) else -1


def face_first(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The face is the wider surface, or of two alike the higher."""
    ratio = typical(other["width"]) / typical(one["width"])
    is_other = ratio > 1 if abs(ratio - 1) > _SAME_WIDTH else typical(other["rise"]) > typical(one["rise"])
    return (other, one) if is_other else (one, other)


def is_corner(stations: np.ndarray) -> bool:
    return typical(dots(stations["plates"][:, 0], stations["plates"][:, 1])) > -0.8


def _is_an_edge_sized_corner(stations: np.ndarray) -> bool:
    """A plate's edge shows the other face only under the plate, which is about as thick as the edge is high."""
    if not is_corner(stations):
        return False
    ahead = np.array([typical(stations["ahead"][:, end]) for end in (0, 1)])
    height = np.array([typical(stations["plate_lengths"][:, end]) for end in (1, 0)]) + 2 * typical(stations["width"])
    return bool((ahead < height).any())


def _is_mostly_sunk(stations: np.ndarray) -> bool:
    return bool((stations["sag"] - stations["rise"]).sum() > 0) and not is_corner(stations)


def _ignore_far_wall(stations: np.ndarray, path: Path) -> np.ndarray:
    """The opposite side of a pipe is not the other face of its wall."""
    bend = interpolate(path.locate(stations["centre"]), path.positions, path.bend())
    stations = stations.copy()
    for end in (0, 1):
        plates = stations["plates"][:, end]
        inward = dots(bend, units(stations["up"] - plates * dots(plates, stations["up"])[:, None]))
        for name, sign in (("behind", -1), ("ahead", 1)):
            distances = stations[name][:, end]
            distances[distances * sign * inward > 1] = np.nan
    return stations


def _probe_along(sketch: Sketch, path: Path, known: np.ndarray, width: float, joint: int) -> np.ndarray:
    count = max(_FEWEST_STATIONS, int(path.length / _STATION_MM))
    beyond = 0 if path.is_ring else _BEYOND_MM
    positions = np.linspace(-beyond, path.length + beyond, count, endpoint=not path.is_ring)
    along = path.locate(known["centre"])
    order = np.argsort(along)
    period = path.length if path.is_ring else None
    ups, widths = (interpolate(positions, along[order], known[name][order], period) for name in ("up", "width"))
    return _probe(sketch, np.stack([*path.at(positions), ups], axis=1), (widths + width) / 2, joint)


def _root(sketch: Sketch, path: Path, face: np.ndarray) -> np.ndarray:
    """The stations of the weld on the other face of the plates, if the scan shows one."""
    depth = (typical(face["behind"][:, 0]) + typical(face["behind"][:, 1])) / 2
    if not np.isfinite(depth):
        return face[:0]
    tangents = path.at(path.locate(face["centre"]))[1]
    planes = np.stack([face["centre"] - depth * face["up"], tangents, -face["up"]], axis=1)
    root = _probe(sketch, planes, np.zeros(len(planes)), BUTT)
    if len(root) < _ROOT_SHARE * len(face):
        return face[:0]
    root = _probe(sketch, planes, np.full(len(planes), typical(root["width"])), BUTT)
    # On a thin plate the nearest surface can be the face again.
    root = root[_depths(root, path) > depth / 2]
    for end in (0, 1):  # under a wide face, a root's plates may not show their other side
        root["behind"][:, end] = np.nan_to_num(root["behind"][:, end], nan=typical(face["behind"][:, 1 - end]))
    return _ignore_far_wall(root, path) if len(root) >= _ROOT_SHARE * len(face) else face[:0]


def _depths(root: np.ndarray, path: Path) -> np.ndarray:
    return dots(root["centre"] - path.at(path.locate(root["centre"]))[0], root["up"]) if len(root) else np.empty(0)


def _probe(sketch: Sketch, planes: np.ndarray, widths: np.ndarray, joint: int) -> np.ndarray:
    stations = np.zeros(len(planes), STATION)
    in_parallel(
        lambda span: probe_all(sketch, planes, widths, joint, *span, stations), spans(len(planes), _STATIONS_PER_TASK)
    )
    return _squarely_cut(stations[stations["score"] > 0])


def _squarely_cut(stations: np.ndarray) -> np.ndarray:
    """Without the stations whose plane grazes an end face, or had not yet turned square to the weld."""
    return stations[stations["slant"] <= 2 * typical(stations["slant"]) + _MOST_SLANT / 2]
