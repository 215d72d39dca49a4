"""Mark the toes whose numbers may not be those of a steady weld: the `doubt` column.

A sharp toe is never marked for its radius: a local sharp spot is just what the user is looking for.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from weldscan._compiled.numeric import MAD_TO_SIGMA
from weldscan._compiled.vector import dots
from weldscan.geometry._measure import Measured
from weldscan.geometry._statuses import NO_WELD
from weldscan.seam import Seam, Seams, near, typical

_END_WIDTHS = 1.0  # a bead's start and its crater are about as long as it is wide
_SWERVE_WIDTHS, _SWERVE = 2.0, np.radians(30)  # a weld that turns so much in this length leaves a straight look ahead
_TAPERED = 0.8  # of the usual width: the bead is running out
_BREAK_MM = 3.0  # with no bead at either toe; the weld stops and starts again there
_CLEAR_MM = 2.0  # between the toes of two seams that do not meet
_PARALLEL_COS = 0.9
_OTHER_WIDTH, _OTHER_ANGLE = 0.3, np.radians(15)  # from the seam's usual: the weld has run into another
_JUNCTION_WIDTHS = 0.75  # the two welds blend over this length
_NEIGHBOURS = 4  # sections to each side
_ASTRAY_MM, _ASTRAY_WIDTHS = 1.5, 0.1  # of a toe from its neighbours' line; undercut moves it by less
_ASKEW = np.radians(5)  # of a plate from its neighbours'
_SIGMAS = 5.0  # and this many times the usual scatter


def mark_toes(part: Measured, seams: Seams) -> np.ndarray:
    """(sections, 2) words; "" for a sound toe."""
    seam = seams.seams[part.cut.seam - 1]
    marks = np.full(part.toes.shape, "seam" if seam.doubts else "", "U8")
    if seam.path.length and not seam.doubts:
        stations = seam.surfaces[part.cut.surface]
        width = typical(stations["width"])
        marks[_disagrees(part, width)] = "outlier"
        marks[_is_near(part.cut.positions, _ends(part, seam), _END_WIDTHS * width, seam)] = "end"
        marks[_is_near(part.cut.positions, _changes(stations, seam), _JUNCTION_WIDTHS * width, seam)] = "junction"
        marks[_meets_another(part, seam, seams, width)] = "junction"
    return marks


def _is_near(positions: np.ndarray, places: np.ndarray, reach: float, seam: Seam) -> np.ndarray:
    laps = (-seam.path.length, 0, seam.path.length) if seam.path.is_ring else (0,)
    places = np.sort(np.add.outer(laps, places).ravel())
    return np.searchsorted(places, positions + reach) > np.searchsorted(places, positions - reach)


def _ends(part: Measured, seam: Seam) -> np.ndarray:
    """The positions at which the bead starts or stops inside the scan."""
    is_bare, positions = (part.toes["status"] == NO_WELD).all(axis=1), part.cut.positions
    edges = np.flatnonzero(np.diff(is_bare, prepend=False, append=False))
    breaks = np.c_[positions[edges[::2]], positions[edges[1::2] - 1]]
    breaks = breaks[breaks[:, 1] - breaks[:, 0] >= _BREAK_MM]
    ends = [end for end, is_cut in zip((0.0, seam.path.length), seam.is_cut, strict=True) if not is_cut]
    return np.r_[breaks.ravel(), [end for end in ends if not _may_run_on(seam, end)]]


def _may_run_on(seam: Seam, end: float) -> bool:
    """The trace looks straight ahead, so past a tight curve it finds bare plate even if the bead goes on."""
    width = typical(seam.face["width"])
    inside = np.clip(end + (-1 if end else 1) * _SWERVE_WIDTHS * width, 0, seam.path.length)
    _, tangents = seam.path.at(np.array([end, inside]))
    last = np.abs(seam.path.locate(seam.face["centre"]) - end).argmin()
    return bool(tangents[0] @ tangents[1] < np.cos(_SWERVE) and seam.face["width"][last] > _TAPERED * width)


def _changes(stations: np.ndarray, seam: Seam) -> np.ndarray:
    """The positions at which the joint itself is unlike the rest of the seam, for two stations or more."""
    along = seam.path.locate(stations["centre"])
    stations, along = stations[np.argsort(along)], np.sort(along)
    angles = np.arccos(dots(stations["plates"][:, 0], stations["plates"][:, 1]).clip(-1, 1))
    is_unlike = _stands_out(np.log(stations["width"] / typical(stations["width"])), np.log1p(_OTHER_WIDTH))
    is_unlike |= _stands_out(angles - typical(angles), _OTHER_ANGLE)
    # A width alone changes at a repair or a restart too, which are the weld's own worst places.
    plates_change = _stands_out(angles - typical(angles), _OTHER_ANGLE / 3) | _loses_a_plate(stations)
    is_unlike &= _is_near(along, along[plates_change], typical(stations["width"]), seam)
    return along[is_unlike & (np.r_[is_unlike[1:], False] | np.r_[False, is_unlike[:-1]])]


def _loses_a_plate(stations: np.ndarray) -> np.ndarray:
    """Whether a surface that is flat elsewhere is in view but no longer so."""
    flat = stations["plate_lengths"] / np.maximum(stations["in_view"], 1e-9)
    return ((flat > 0) & (flat < np.median(flat, axis=0) / 2)).any(axis=1)


def _meets_another(part: Measured, seam: Seam, seams: Seams, width: float) -> np.ndarray:
    placements, meets = part.cut.placements, np.zeros(len(part.cut.placements), bool)
    for other in seams.seams:
        if other is seam or other.doubts:
            continue
        # A seam that butts against this one was lost about a width before it.
        rows = np.flatnonzero(near(placements["origin"], other.face, 1.0, width + _CLEAR_MM))
        if len(rows):
            origins, reach = placements["origin"][rows], width + typical(other.face["width"])
            points, tangents = other.path.at(other.path.locate(origins).clip(-reach, other.path.length + reach))
            is_across = np.abs(dots(tangents, placements["tangent"][rows])) < _PARALLEL_COS
            meets[rows] |= is_across & (np.linalg.norm(points - origins, axis=1) < reach / 2 + _CLEAR_MM)
    return meets


def _disagrees(part: Measured, width: float) -> np.ndarray:
    """(sections, 2): whether a toe, or its plate, lies far from where its neighbours have it."""
    places, directions = part.toes["point"][..., 0], part.toes["plate_direction"]
    tilts = np.arctan2(directions[..., 1], directions[..., 0])
    limits = ((places, max(_ASTRAY_MM, _ASTRAY_WIDTHS * width)), (tilts, _ASKEW))
    disagrees = np.zeros(places.shape, bool)
    for end in (0, 1):
        rows = np.flatnonzero(np.isfinite(places[:, end]))
        for values, limit in limits if len(rows) > _NEIGHBOURS else ():
            windows = sliding_window_view(np.pad(values[rows, end], _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
            disagrees[rows, end] |= _stands_out(values[rows, end] - np.sort(windows)[:, _NEIGHBOURS], limit)
    return disagrees


def _stands_out(offsets: np.ndarray, limit: float) -> np.ndarray:
    return np.abs(offsets) > max(limit, _SIGMAS * MAD_TO_SIGMA * typical(np.abs(offsets)))
