"""Lay out the sections of a seam: their planes, and roughly where the toes and plates lie in each."""

import numpy as np

from weldscan._compiled.vector import dots, units
from weldscan.seam import LAP, Seam, interpolate, is_corner, plate_normals, typical

PLACEMENT = np.dtype(
    [
        ("origin", "f8", 3),
        ("tangent", "f8", 3),  # so that across = tangent × up
        ("across", "f8", 3),
        ("up", "f8", 3),
        ("bend", "f8"),  # 1/mm; if not 0, x and z are those of a tube's wall developed flat
        ("toe_x", "f8", 2),  # left and right
        ("toe_z", "f8", 2),
        ("plate_dx", "f8", 2),  # unit vectors along the plates, away from the weld
        ("plate_dz", "f8", 2),
        ("plate_length", "f8", 2),  # 0 for a side that is out of view
        ("plate_gap", "f8", 2),  # from the toe to where the plate is surely straight
        ("thickness", "f8", 2),
        ("end_x", "f8", 2),  # the section keeps what lies between these,
        ("over", "f8"),  # and no farther over or under the line plate - chord - plate than these
        ("under", "f8"),
        ("under_chord", "f8"),  # between the toes: down into the corner, where a fillet may be missing
        ("toe_reach", "f8"),  # a mesh's own vertices are kept this far round each toe
    ]
)

KEPT_PLATE_MM = 15.0
_HEADROOM_MM = 2.5  # for spatter, and for the bead's changes between stations
_LEGROOM_MM = 2.5  # for undercut
_OTHER_THICKNESS = 0.5  # from the usual; a cut through the end of a stiffener shows its length, not its thickness
_EDGE_MM = 0.5  # kept clear of a plate's edge where its side wall was scanned too


def place_sections(seam: Seam, stations: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """One placement for each position, interpolated between the stations of one surface."""
    path = seam.path
    along = path.locate(stations["centre"]) if path.length else np.zeros(1)
    order = np.argsort(along)
    stations, along = stations[order], along[order]
    period = path.length if path.is_ring else None

    def between(values: np.ndarray) -> np.ndarray:
        return interpolate(positions, along, _steady(values), period)

    # Stations are compared in frames that ride on the path, where a ring's are all alike.
    origins, tangents = path.at(along)
    ups = units(stations["up"] - tangents * dots(stations["up"], tangents)[:, None])
    ups = _one_up(ups) if path.is_straight else ups
    acrosses = np.cross(tangents, ups)
    placements = np.zeros(len(positions), PLACEMENT)
    path_points, placements["tangent"] = path.at(positions)
    up = interpolate(positions, along, ups, period)
    placements["across"] = units(np.cross(placements["tangent"], up))
    placements["up"] = np.cross(placements["across"], placements["tangent"])
    toes = stations["toes"] - origins[:, None]
    toe_z = dots(toes, ups[:, None])
    depth = typical(toe_z.mean(axis=1))  # a root lies one thickness off the path
    placements["origin"] = path_points + depth * placements["up"]
    placements["toe_x"], placements["toe_z"] = between(dots(toes, acrosses[:, None])), between(toe_z) - depth
    dx, dz = between(dots(stations["plates"], acrosses[:, None])), between(dots(stations["plates"], ups[:, None]))
    placements["plate_dx"], placements["plate_dz"] = dx / np.hypot(dx, dz), dz / np.hypot(dx, dz)
    placements["bend"] = between(stations["bend"])
    for end in (0, 1):  # a weld that drifts out of view has both plates for a part of its length
        lengths = stations["plate_lengths"][:, end]
        placements["plate_length"][:, end] = typical(lengths[lengths > 0]) if lengths.any() else 0.0
    placements["plate_gap"] = interpolate(positions, along, _neighbours(stations["plate_gaps"]).max(axis=0), period)
    placements["thickness"] = np.nan
    for end, thickness in enumerate(_plate_thicknesses(stations).T):
        known = np.abs(thickness / typical(thickness) - 1) < _OTHER_THICKNESS
        if known.any():
            placements["thickness"][:, end] = interpolate(positions, along[known], _steady(thickness[known]), period)
    _set_window(placements, stations)
    return placements


def _plate_thicknesses(stations: np.ndarray) -> np.ndarray:
    """(n, 2). Under the upper plate of a lap joint, the nearest face may be the underside of the lower one."""
    behind = stations["behind"].copy()
    if np.bincount(stations["joint"]).argmax() == LAP and not is_corner(stations):
        steps = dots(stations["toes"][:, 1] - stations["toes"][:, 0], plate_normals(stations).mean(axis=1))
        upper, step = int(typical(steps) > 0), np.abs(steps)
        behind[:, upper] = np.minimum(behind[:, upper], step)
    return behind


def _set_window(placements: np.ndarray, stations: np.ndarray) -> None:
    thickness = np.nan_to_num(placements["thickness"], nan=np.inf).min(axis=1)
    plate = placements["plate_length"]
    kept = np.minimum(plate + np.where(np.isfinite(thickness), -_EDGE_MM, _EDGE_MM)[:, None], KEPT_PLATE_MM)
    placements["end_x"] = placements["toe_x"] + placements["plate_dx"] * np.where(plate > 0, kept, KEPT_PLATE_MM)
    placements["over"] = stations["rise"].max() + _HEADROOM_MM
    placements["under"] = _steady(stations["sag"]).max() + np.minimum(_LEGROOM_MM, thickness / 2)
    to_corner = (np.diff(placements["toe_x"]) / 2 * placements["plate_dz"] / np.abs(placements["plate_dx"])).min(axis=1)
    placements["under_chord"] = np.maximum(placements["under"], to_corner + _EDGE_MM)
    placements["toe_reach"] = max(4.5, 0.25 * typical(stations["width"]))


def _one_up(ups: np.ndarray) -> np.ndarray:
    """One direction for a whole straight weld, unless it twists."""
    mean = units(ups.mean(axis=0))
    return np.broadcast_to(mean, ups.shape) if (ups @ mean).min() > 0.95 else ups


def _steady(values: np.ndarray) -> np.ndarray:
    """A running median of three, so that one station misled by spatter misleads no section."""
    return np.sort(_neighbours(values), axis=0)[1]


def _neighbours(values: np.ndarray) -> np.ndarray:
    """(3, n, ...): each value between its two neighbours."""
    padded = np.concatenate(
        [values[2:3], values, values[-3:-2]] if len(values) > 2 else [values[:1], values, values[-1:]]
    )
    return np.array([padded[:-2], padded[1:-1], padded[2:]])
