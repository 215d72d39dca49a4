"""Look for a weld in one plane of the sketch, and choose among the readings of it."""

import math
from typing import NamedTuple

import numpy as np

from weldscan.seam._names import BUTT, FILLET
from weldscan.seam.recognise._joint_shape import ANY_JOINT, joint_shapes, unrivalled
from weldscan.seam.recognise._lone_toe import lone_toes
from weldscan.seam.recognise._other_face import THICKEST_MM, add_other_faces
from weldscan.seam.recognise._rough_section import FEWEST_NODES, RoughSection, rough_section
from weldscan.seam.recognise._slab_walk import cut_slab, walk
from weldscan.seam.recognise._station import PLATE_MM, STATION, describe
from weldscan.seam.recognise._tube_wall import developed
from weldscan.seam.survey._sketch import Sketch

_SEARCH_RADIUS_MM = 85.0  # from a seed on one toe; welds up to about 60 mm wide fit
_FLAT_PLATE_MM = 12.0  # a straight run this long is no part of a tube that needs developing
_WALL_MM, _SEED_WALL_MM = 12.0, 26.0  # of a tube's wall that is fitted: beyond each toe, or round a seed
_OTHER_WIDTH = (0.45, 2.2)  # of the width sought, that is still the same weld
_ASIDE_WIDTHS, _ASIDE_MM = 0.25, 1.0  # and how far its centre may lie from the origin
_RUNS_OFF_MM = 3.0  # a bead that is seen this far past its hidden toe does not run out of view


class Sought(NamedTuple):
    joint: int = ANY_JOINT
    width: float = 0.0
    """With a width, the weld must be about that wide, and `up` gives its air side. With 0, any weld that holds the
    origin will do, and its shape decides."""
    toes: int = 2
    """1 for a weld of which the scan shows one toe."""
    is_on_a_tube: bool = False
    """Known from other planes, so that noise need not hide it in this one."""
    level_within: float = math.inf
    """How far over or under the origin its toes may lie. A thin plate's section holds the other face's weld too."""


class Probed(NamedTuple):
    station: np.ndarray | None
    """One STATION, if a weld was found."""
    has_surface: bool
    is_bare: bool = False
    """The whole width of the weld sought was in view, and it was not there."""


class _Fit(NamedTuple):
    """A shape that may be the weld sought. The greatest is the best."""

    merit: tuple[bool, float]
    off_level: float
    upward: float
    number: int


def probe(sketch: Sketch, plane: np.ndarray, sought: Sought, with_other_faces: bool = False) -> Probed:
    """`plane` is (3, 3): origin, tangent and up."""
    width = sought.width
    radius = width / 2 + max(PLATE_MM, width) if width else _SEARCH_RADIUS_MM
    frame, slab = cut_slab(sketch, plane, max(radius, THICKEST_MM) if with_other_faces else radius)
    nodes = walk(slab, 0.5 * width, radius, sketch.cell, sketch.reach)
    if len(nodes) < FEWEST_NODES:
        return Probed(None, False)
    section = rough_section(sketch, frame, slab, nodes)
    shape = _choose(section, sought, sketch.block)
    is_flat = shape is not None and section.runs["length"][shape["run"][0]].max() >= _FLAT_PLATE_MM
    is_flat = is_flat or (shape is None and sought.joint == FILLET)  # a developed wall holds no corner
    reach = width / 2 + _WALL_MM if width else _SEED_WALL_MM
    if (sought.is_on_a_tube or not is_flat) and (wall := developed(section, sketch, reach, sought.is_on_a_tube)):
        section, shape = wall, _choose(wall, sought, sketch.block)
    if shape is None:
        return Probed(None, True, not _runs_off(section, width if sought.toes == 2 else 0.0))
    station = describe(sketch, section, shape)
    if with_other_faces:
        add_other_faces(station, section, shape, sketch.cell)
    return Probed(station, True)


def probe_all(sketch: Sketch, planes: np.ndarray, widths: np.ndarray, sought: Sought) -> np.ndarray:
    """The stations found in (n, 3, 3) planes, complete with their plates' other faces."""
    found = (
        probe(sketch, plane, sought._replace(width=width), with_other_faces=True).station
        for plane, width in zip(planes, widths.tolist(), strict=True)
    )
    return joined([station for station in found if station is not None])


def joined(stations: list[np.ndarray]) -> np.ndarray:
    """As np.concatenate, which would spend its time comparing the records' fields."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in stations), STATION)


def _choose(section: RoughSection, sought: Sought, slack: float) -> np.ndarray | None:
    """The best reading that fits what is sought, as an array of one."""
    width = sought.width
    shapes = joint_shapes(section) if sought.toes == 2 else lone_toes(section, width)
    chosen = _best_fit(shapes if width else unrivalled(shapes), section.inside, sought, slack)
    if chosen is None and sought.toes == 2 and sought.joint == BUTT and width and _runs_off(section, width):
        chosen = _best_fit(lone_toes(section, width), section.inside, sought, slack)
    return chosen


def _runs_off(section: RoughSection, width: float) -> bool:
    ends = section.curve[[0, -1]]
    return not section.inside and bool(np.abs(ends).min() < width / 2 + _RUNS_OFF_MM or ends.real.prod() > 0)


def _best_fit(shapes: np.ndarray, inside: float, sought: Sought, slack: float) -> np.ndarray | None:
    width, fitting = sought.width, []
    for index, (joint, score, side, _, _, (x0, x1), (z0, z1), lengths) in enumerate(shapes.tolist()):
        own, aside = abs(complex(x1 - x0, z1 - z0)), abs(complex(x0 + x1, z0 + z1)) / 2
        upward, off_level = 1.0 if x1 > x0 else -1.0, abs(z0 + z1) / 2
        if width:
            fits = aside < _ASIDE_WIDTHS * width + _ASIDE_MM and _OTHER_WIDTH[0] < own / width < _OTHER_WIDTH[1]
            fits = fits and (min(lengths) > 0 or side == upward)
        else:
            fits = aside < own / 2 + 2 * slack
        fits = fits and off_level < sought.level_within
        if fits and (sought.joint == ANY_JOINT or (joint == BUTT) == (sought.joint == BUTT)):
            is_edge_of_part = joint == FILLET and side == inside
            fitting.append(_Fit((not is_edge_of_part, score), off_level, upward, index))
    if not fitting:
        return None
    if width:  # the two faces of a thin plate run opposite ways, and the weld being followed is on the nearer
        upward = min(fitting, key=lambda fit: fit.off_level).upward
        fitting = [fit for fit in fitting if fit.upward == upward]
        shapes["side"] = upward
    index = max(fitting).number
    return shapes[index : index + 1]
