"""Follow a weld from a seed to both its ends, or all the way round."""

from typing import NamedTuple

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan._compiled.numeric import integer
from weldscan._compiled.vector import Vec, dot, length, minus, moved, times, unit, vec
from weldscan.seam.recognise._station import FOUND, NO_SURFACE, STATION, probe
from weldscan.seam.survey._sketch import Sketch

_SHORT_STEP_MM, _LONG_STEP_MM = 1.5, 8.0
_BASELINE_MM = 3.5  # the heading comes from stations at least this far apart, or toe ripples would steer
_LONGEST_BREAK_MM = 40.0  # of flush or hidden weld within one seam
_LONGEST_HOLE_MM = 12.0
_SIDEWAYS = 0.5  # slant at which the cut no longer crosses whatever is being followed
_SHORTEST_RING_MM = 25.0
_STEADY = 0.15  # change of width from one station to the next
_MOST_STATIONS = 40_000
_RAN_OFF, _FADED, _CLOSED = 0, 1, 2


class Trace(NamedTuple):
    stations: np.ndarray
    """In order along the weld."""
    is_ring: bool
    is_cut: tuple[bool, bool]
    """For each end, whether it is the scan's edge and not the bead's."""
    bead_length: float
    """Without the breaks."""


def trace_weld(sketch: Sketch, seed: np.ndarray, tangent: np.ndarray, is_fixed: bool) -> Trace:
    """`seed` holds one station, found in the plane square to `tangent`. A fixed tangent is never steered."""
    ahead, behind = np.empty(_MOST_STATIONS, STATION), np.empty(_MOST_STATIONS, STATION)
    ahead[:1] = behind[:1] = seed
    count, end, bead_length = _march(sketch, tuple(tangent), is_fixed, ahead)
    if end == _CLOSED:
        return Trace(ahead[:count].copy(), True, (True, True), bead_length)
    back_count, back_end, back_length = _march(sketch, tuple(-tangent), is_fixed, behind)
    stations = np.concatenate([mirrored(behind[1:back_count][::-1]), ahead[:count]])
    if lap := _first_lap(stations):
        return Trace(stations[-lap:], True, (True, True), bead_length + back_length)
    return Trace(stations, False, (back_end == _RAN_OFF, end == _RAN_OFF), bead_length + back_length)


def _first_lap(stations: np.ndarray) -> int:
    """How many of the last stations make one lap, if the two ends met or passed each other; else 0."""
    centres = stations["centre"][::-1]
    travelled = np.concatenate([[0], np.linalg.norm(np.diff(centres, axis=0), axis=1).cumsum()])
    apart = np.linalg.norm(centres - centres[0], axis=1)
    apart[travelled < _SHORTEST_RING_MM + stations["width"][-1]] = np.inf
    nearest = int(apart.argmin())
    return nearest + (nearest == len(centres) - 1) if apart[nearest] < _LONG_STEP_MM / 2 + 1 else 0


def mirrored(stations: np.ndarray) -> np.ndarray:
    """The same stations with left and right swapped, as seen when travelling the other way."""
    swapped = stations.copy()
    for name in ("toes", "plates", "plate_lengths", "plate_gaps", "behind", "ahead"):
        swapped[name] = stations[name][:, ::-1]
    return swapped


def inside_out(stations: np.ndarray) -> np.ndarray:
    """The same stations with air and metal swapped."""
    turned = mirrored(stations)
    turned["behind"], turned["ahead"] = turned["ahead"].copy(), turned["behind"].copy()
    turned["rise"], turned["sag"] = stations["sag"], stations["rise"]
    turned["up"], turned["crown"] = -stations["up"], -stations["crown"]
    return turned


@kernel
def _march(sketch: Sketch, tangent: Vec, is_fixed: bool, stations: np.ndarray) -> tuple[int, int, float]:
    """Add stations after the first. Returns their number, how the weld ended, and the length of bead."""
    count, width, joint = integer(1), stations[0].width, stations[0].joint
    short = max(_SHORT_STEP_MM, sketch.reach)
    step, missed, blank, travelled, bead_length = short, 0.0, 0.0, 0.0, 0.0
    while count < len(stations):
        last = stations[count - 1]
        centre = vec(last.centre)
        home = minus(vec(stations[0].centre), centre)
        if travelled > _SHORTEST_RING_MM + width and length(home) < 1.5 * step + missed + 1 and dot(home, tangent) > 0:
            return count, _CLOSED, bead_length
        for earlier in range(count - 12 if count % 8 == 0 else 0):
            if length(minus(vec(stations[earlier].centre), centre)) < short:
                return count, _FADED, bead_length  # going round in a loop that does not hold the seed
        aim = moved(centre, tangent, missed + step)
        outcome = probe(sketch, aim, tangent, vec(last.up), width, joint, stations, count)
        if outcome != FOUND:
            if step == short:
                missed, blank = missed + step, blank + step if outcome == NO_SURFACE else 0.0
            if blank > _LONGEST_HOLE_MM or missed > min(_LONGEST_BREAK_MM, 3 * width + bead_length):
                return count, _RAN_OFF if missed - blank < 2.5 * width and blank > 0 else _FADED, bead_length
            step = short
            continue
        found = stations[count]
        if found.slant > _SIDEWAYS and last.slant > _SIDEWAYS and travelled > 4 * _BASELINE_MM:
            return count, _FADED, bead_length
        centre = vec(found.centre)
        travelled, bead_length, missed, blank = travelled + missed + step, bead_length + step, 0.0, 0.0
        is_on_course = length(minus(centre, aim)) < 0.1 + 0.07 * step
        step = min(1.5 * step, max(_LONG_STEP_MM, short)) if is_on_course else max(step / 1.5, short)
        # Where a bead fades, its centre sinks or swerves, and would steer the trace off the weld.
        is_steady = not is_fixed and abs(found.width - width) < _STEADY * width
        width += 0.3 * (found.width - width)
        for earlier in range(count - 1 if is_steady else -1, -1, -1):
            chord = minus(centre, vec(stations[earlier].centre))
            if length(chord) > _BASELINE_MM:
                tangent = unit(moved(times(tangent, 0.25), unit(chord), 1.0))
                break
        count += 1
    return count, _FADED, bead_length
