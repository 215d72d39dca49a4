"""Follow a weld from a seed to both its ends, or all the way round."""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from weldscan.seam.recognise._probe import Sought, joined, probe
from weldscan.seam.recognise._station import mirrored
from weldscan.seam.survey._sketch import Sketch

LONGEST_BREAK_MM = 40.0  # of flush or hidden weld within one seam
_SHORT_STEP_MM, LONG_STEP_MM = 1.5, 8.0
_ON_COURSE_MM, _ON_COURSE_SLOPE = 0.1, 0.07  # a station this near to where it was expected lengthens the step
_BASELINE_MM = 3.5  # the heading comes from stations at least this far apart, or toe ripples would steer
_LONGEST_HOLE_MM = 12.0
_BARE_STEPS = 2  # with no weld though all is in view; a weld that is lost in fewer runs off the scan's edge
_SIDEWAYS = 0.5  # slant at which the cut no longer crosses whatever is being followed
_SHORTEST_RING_MM = 25.0
_STEADY = 0.15  # change of width from one station to the next
_LOOP_STATIONS = 12  # a trace that comes back to where it was this long ago is going round in a loop
_MOST_STATIONS = 10_000


class _End(Enum):
    RAN_OFF, FADED, CLOSED = auto(), auto(), auto()


class Trace(NamedTuple):
    stations: np.ndarray
    """In order along the weld."""
    is_ring: bool
    is_cut: tuple[bool, bool]
    """For each end, whether it is the scan's edge and not the bead's."""


def trace_weld(sketch: Sketch, seed: np.ndarray, tangent: np.ndarray, toes: int, is_fixed: bool) -> Trace:
    """`seed` holds one station, found in the plane square to `tangent`. A fixed tangent is never steered."""
    ahead, end = _march(sketch, seed, tangent, toes, is_fixed)
    if end is _End.CLOSED:
        return Trace(ahead, True, (True, True))
    behind, back_end = _march(sketch, seed, -tangent, toes, is_fixed)
    stations = joined([mirrored(behind[:0:-1]), ahead])
    if lap := _first_lap(stations):
        return Trace(stations[-lap:], True, (True, True))
    return Trace(stations, False, (back_end is _End.RAN_OFF, end is _End.RAN_OFF))


def _first_lap(stations: np.ndarray) -> int:
    """How many of the last stations make one lap, if the two ends met or passed each other; else 0."""
    centres = stations["centre"][::-1]
    travelled = np.concatenate([[0], np.linalg.norm(np.diff(centres, axis=0), axis=1).cumsum()])
    apart = np.linalg.norm(centres - centres[0], axis=1)
    apart[travelled < _SHORTEST_RING_MM + stations["width"][-1]] = np.inf
    nearest = int(apart.argmin())
    return nearest + (nearest == len(centres) - 1) if apart[nearest] < LONG_STEP_MM / 2 + 1 else 0


def _march(sketch: Sketch, seed: np.ndarray, tangent: np.ndarray, toes: int, is_fixed: bool) -> tuple[np.ndarray, _End]:
    """The stations from the seed onwards, and how the weld ended."""
    stations, centres, end = [seed], [seed["centre"][0]], _End.FADED
    width, joint, short = float(seed["width"][0]), int(seed["joint"][0]), max(_SHORT_STEP_MM, sketch.reach)
    step, missed, blank, bare, travelled, bead_length = short, 0.0, 0.0, 0, 0.0, 0.0
    while len(stations) < _MOST_STATIONS and not _is_looping(centres, short):
        last, home = stations[-1][0], centres[0] - centres[-1]
        is_home = math.hypot(*home) < 1.5 * step + missed + 1 and home @ tangent > 0
        if is_home and travelled > _SHORTEST_RING_MM + width:
            end = _End.CLOSED
            break
        aim = centres[-1] + (missed + step) * tangent
        station, has_surface, is_bare = probe(sketch, np.array([aim, tangent, last["up"]]), Sought(joint, width, toes))
        if station is None:
            if step == short:
                missed, blank, bare = missed + step, 0.0 if has_surface else blank + step, bare + is_bare
            if blank > _LONGEST_HOLE_MM or missed > min(LONGEST_BREAK_MM, 3 * width + bead_length):
                end = _End.RAN_OFF if bare <= _BARE_STEPS else _End.FADED
                break
            step = short
            continue
        found = station[0]
        if min(found["slant"], last["slant"]) > _SIDEWAYS and travelled > 4 * _BASELINE_MM:
            break
        travelled, bead_length, missed, blank, bare = travelled + missed + step, bead_length + step, 0.0, 0.0, 0
        is_on_course = math.dist(found["centre"], aim) < _ON_COURSE_MM + _ON_COURSE_SLOPE * step
        step = min(1.5 * step, max(LONG_STEP_MM, short)) if is_on_course else max(step / 1.5, short)
        # Where a bead fades, its centre sinks or swerves, and would steer the trace off the weld.
        if not is_fixed and abs(found["width"] - width) < _STEADY * width:
            tangent = _steered(tangent, centres, found["centre"])
        width += 0.3 * float(found["width"] - width)
        stations.append(station)
        centres.append(found["centre"])
    return joined(stations), end


def _is_looping(centres: list[np.ndarray], near: float) -> bool:
    if len(centres) % (2 * _LOOP_STATIONS):
        return False
    return bool(np.linalg.norm(np.array(centres[1:-_LOOP_STATIONS]) - centres[-1], axis=1).min() < near)


def _steered(tangent: np.ndarray, centres: list[np.ndarray], centre: np.ndarray) -> np.ndarray:
    for earlier in reversed(centres):
        if (apart := math.dist(centre, earlier)) > _BASELINE_MM:
            heading = tangent / 4 + (centre - earlier) / apart
            return heading / math.hypot(*heading)
    return tangent
