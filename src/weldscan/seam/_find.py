"""Find every weld in a scan."""

from dataclasses import replace

import numpy as np

from weldscan._base.errors import NoWeldError, OptionError
from weldscan._compiled.vector import dots, units
from weldscan.scan import Scan
from weldscan.seam._find_in_profile import profile_seams
from weldscan.seam._names import JOINTS
from weldscan.seam._options import SeamOptions
from weldscan.seam._seam import Seam, Seams, typical
from weldscan.seam.follow._ends import orient, reach_ends
from weldscan.seam.follow._trace import Trace, trace_weld
from weldscan.seam.follow._trace_to_seam import seam_of_trace
from weldscan.seam.recognise._assumptions import with_assumptions
from weldscan.seam.recognise._joint_shape import ANY_JOINT, LOWEST_BEAD_MM
from weldscan.seam.recognise._lookalikes import near, without_lookalikes
from weldscan.seam.recognise._station import STATION, probe_all
from weldscan.seam.survey._seeds import find_seeds
from weldscan.seam.survey._sketch import FINEST_CELL_MM, MOST_CELLS, Sketch, cell_size, sketch_scan
from weldscan.seam.survey._survey import Survey, survey_scan

_MOST_MISSES = 300  # seeds tried in vain before the search stops
_LESSER_SEED = 0.2  # of the bend at a weld already found; fainter places are not tried
_SQUARE_SLANT = 0.1  # a refused trace that cut this squarely, such as an edge, is not tried again

_NO_WELD_ADVICE = (
    f"A weld that is ground flush (under {LOWEST_BEAD_MM} mm) has no toes to measure. Otherwise check --units, "
    "and that the scan shows some millimetres of plate on both sides of the weld."
)


def find_seams(scan: Scan, options: SeamOptions) -> Seams:
    survey = survey_scan(scan)
    joint = JOINTS.index(options.joint) if options.joint else ANY_JOINT
    air = options.air or scan.air
    if scan.kind == "profile":
        return Seams(survey, _numbered(survey, profile_seams(survey, joint, np.array(air)), options))
    axis = units(np.array(options.axis)) if options.axis else None
    usual = cell_size(survey)
    # A small weld in a large scan needs finer cells, and a noisy scan coarser ones.
    for cell in (usual, usual / 2, usual * 2):
        if cell != usual and (cell < FINEST_CELL_MM or survey.area / cell**2 > MOST_CELLS):
            continue
        sketch = sketch_scan(survey, cell)
        if seams := _search(sketch, joint, axis, None if air is None else np.array(air)):
            break
    seams = [
        orient(with_assumptions(reach_ends(seam, survey, sketch.reach), survey), options.reverse) for seam in seams
    ]
    return Seams(survey, _numbered(survey, seams, options), sketch.reach, sketch.reach > sketch.cell)


def _numbered(survey: Survey, seams: list[Seam], options: SeamOptions) -> tuple[Seam, ...]:
    if not seams:
        kind = f"{options.joint} weld" if options.joint else "weld bead"
        given = " and ".join(f"--{name}" for name in ("axis", "joint") if getattr(options, name))
        advice = f"Try without {given}." if given else _NO_WELD_ADVICE
        raise NoWeldError(
            f"{survey.scan.name}: no {kind} was found{' along --axis' if options.axis else ''} in this scan of "
            f"{survey.size_text()}. {advice}"
        )
    if options.joint:
        seams = [replace(seam, joint=JOINTS.index(options.joint)) for seam in seams]
    # Numbered along the scanner axis on which they lie farthest apart.
    centres = np.array([seam.face["centre"].mean(axis=0) for seam in seams])
    order = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")
    return _vouched_for([seams[index] for index in order], survey, options)


def _vouched_for(seams: list[Seam], survey: Survey, options: SeamOptions) -> tuple[Seam, ...]:
    if options.seams and options.seams[-1] > len(seams):
        found = "only seam 1 was" if len(seams) == 1 else f"only seams 1 to {len(seams)} were"
        raise OptionError(f"{survey.scan.name}: --seams names seam {options.seams[-1]}, but {found} found.")
    if not options.seams and not options.joint:
        return tuple(seams)
    chosen = options.seams or range(1, len(seams) + 1)
    return tuple(replace(seam, doubts=(), is_chosen=number in chosen) for number, seam in enumerate(seams, 1))


def _search(sketch: Sketch, joint: int, axis: np.ndarray | None, air: np.ndarray | None) -> list[Seam]:
    seeds = find_seeds(sketch)
    is_open = np.ones(len(seeds.points), bool)
    seams: list[Seam] = []
    misses = 0
    while misses < _MOST_MISSES and is_open.any():
        index = int(is_open.argmax())
        point, normal, direction = seeds.points[index], seeds.normals[index], seeds.directions[index]
        is_open &= dots(seeds.points - point, seeds.points - point) > (1 + 2 * sketch.block) ** 2
        # On a small pipe the wall can bend more than the weld does, and then the other direction is the weld's.
        tangents = (direction, units(np.cross(direction, normal))) if axis is None else (axis,)
        traces = (_trace_from(sketch, point, tangent, normal, joint, seams, axis is not None) for tangent in tangents)
        trace = next(filter(None, traces), None)
        seam = trace and seam_of_trace(sketch, trace, axis, air)
        searched: tuple[np.ndarray, ...] = ()
        if seam:
            seams.append(seam)
            searched = seam.surfaces
            is_open &= seeds.bends > max(_LESSER_SEED * seeds.bends[index], min(2 * seeds.usual_bend, 0.1))
        else:
            misses += 1
            if trace and typical(trace.stations["slant"]) < _SQUARE_SLANT:
                searched = (trace.stations,)
        for stations in searched:
            is_open[is_open] = ~near(seeds.points[is_open], stations, 0.5, 2 * sketch.block)
    return without_lookalikes(seams)


def _trace_from(
    sketch: Sketch,
    point: np.ndarray,
    tangent: np.ndarray,
    normal: np.ndarray,
    joint: int,
    known: list[Seam],
    is_fixed: bool,
) -> Trace | None:
    if abs(tangent @ normal) > 0.9:
        return None
    seed = np.zeros(1, STATION)
    probe_all(sketch, np.array([[point, tangent, normal]]), np.zeros(1), joint, 0, 1, seed)
    taken = (stations for seam in known for stations in seam.surfaces)
    if not seed["score"][0] or any(near(seed["centre"], stations, 0.3, 0.0)[0] for stations in taken):
        return None
    trace = trace_weld(sketch, seed, tangent, is_fixed)
    # Spatter and dents are about as long as they are wide.
    is_long = trace.bead_length > max(1.5 * typical(trace.stations["width"]), 6.0)
    return trace if len(trace.stations) > 1 and (is_long or all(trace.is_cut)) else None
