"""Find every weld in a scan."""

import numpy as np

from weldscan._columns import JOINTS
from weldscan._errors import NoWeldError
from weldscan.scan._scan import Scan
from weldscan.seam._ends import orient, reach_ends
from weldscan.seam._layout import ANY_JOINT, BUTT, LOWEST_BEAD_MM
from weldscan.seam._options import SeamOptions
from weldscan.seam._probe import STATION, probe_all
from weldscan.seam._profile import profile_seams
from weldscan.seam._seam import Seam, Seams, typical
from weldscan.seam._seeds import find_seeds
from weldscan.seam._settle import is_an_edge_of, settle
from weldscan.seam._sketch import FINEST_CELL_MM, MOST_CELLS, Sketch, cell_size, sketch_scan
from weldscan.seam._survey import Survey, survey_scan
from weldscan.seam._trace import Trace, trace_weld
from weldscan.seam._vector import dots, units

_MOST_MISSES = 300  # seeds tried in vain before the search stops
_LESSER_SEED = 0.2  # of the bend at a weld already found; fainter places are not tried
_SQUARE_SLANT = 0.1  # a refused trace that cut this squarely, such as an edge, is not tried again
_LESSER_WELD = 0.05  # of the best weld's score times its length; anything less is a scratch or a row of spatter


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
    seams = [orient(reach_ends(seam, survey, sketch.reach), options.reverse) for seam in seams]
    return Seams(survey, _numbered(survey, seams, options), sketch.reach, sketch.reach > sketch.cell)


def _numbered(survey: Survey, seams: list[Seam], options: SeamOptions) -> tuple[Seam, ...]:
    if not seams:
        kind = f"{options.joint} weld" if options.joint else "weld bead"
        raise NoWeldError(
            f"{survey.scan.name}: no {kind} was found{' along --axis' if options.axis else ''} in this scan of "
            f"{survey.size_text()}. A weld that is ground flush (under {LOWEST_BEAD_MM} mm) has no toes to measure. "
            "Otherwise check --units, and that the scan shows some millimetres of plate on both sides of the weld."
        )
    if options.joint:
        seams = [Seam(seam.path, JOINTS.index(options.joint), seam.surfaces, seam.notes) for seam in seams]
    # Numbered along the scanner axis on which they lie farthest apart.
    centres = np.array([seam.face["centre"].mean(axis=0) for seam in seams])
    order = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")
    return tuple(seams[index] for index in order)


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
        seam = trace and settle(sketch, trace, axis, air)
        if not seam:
            misses += 1
        is_true = trace and typical(trace.stations["slant"]) < _SQUARE_SLANT
        for stations in seam.surfaces if seam else [trace.stations] if trace and is_true else []:
            is_open[is_open] = ~_near(seeds.points[is_open], stations, 0.5, 2 * sketch.block)
        if seam:
            seams.append(seam)
            is_open &= seeds.bends > max(_LESSER_SEED * seeds.bends[index], min(2 * seeds.usual_bend, 0.1))
    return _without_lookalikes(seams)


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
    probe_all(sketch, np.array([[point, tangent, normal]]), 0.0, joint, 0, 1, seed)
    taken = (stations for seam in known for stations in seam.surfaces)
    if not seed["score"][0] or any(_near(seed["centre"], stations, 0.3, 0.0)[0] for stations in taken):
        return None
    trace = trace_weld(sketch, seed, tangent, is_fixed)
    # Spatter and dents are about as long as they are wide.
    is_long = trace.bead_length > max(1.5 * typical(trace.stations["width"]), 6.0)
    return trace if len(trace.stations) > 1 and (is_long or trace.crosses_scan) else None


def _near(points: np.ndarray, stations: np.ndarray, widths: float, margin: float) -> np.ndarray:
    """Which points lie within so many widths, plus a margin, of the line through the stations."""
    centres = stations["centre"] - stations["centre"][0]
    apart = typical(np.linalg.norm(np.diff(centres, axis=0), axis=1)) if len(centres) > 1 else 0.0
    radius = np.hypot(widths * typical(stations["width"]) + margin, apart / 2)
    offsets, near = points - stations["centre"][0], np.zeros(len(points), bool)
    for start in range(0, len(centres), 32):
        group = centres[start : start + 32]
        boxed = np.flatnonzero(((offsets > group.min(axis=0) - radius) & (offsets < group.max(axis=0) + radius)).all(1))
        squares = (dots(group, group) - 2 * offsets[boxed] @ group.T).min(axis=1)
        near[boxed] |= squares + dots(offsets[boxed], offsets[boxed]) < radius**2
    return near


def _without_lookalikes(seams: list[Seam]) -> list[Seam]:
    """Drop scratches, the rounded edges of a welded plate, and parts of a larger weld that look like welds."""
    # The sides of a block cut from a bent part can pass for a fillet, but for a stubby one.
    is_long = [seam.path.length > typical(seam.face["width"]) for seam in seams]
    seams = [seam for seam, long in zip(seams, is_long, strict=True) if long or seam.joint == BUTT or not any(is_long)]
    evidence = [seam.path.length * typical(seam.face["score"]) for seam in seams]
    kept: list[Seam] = []
    for own, seam in sorted(zip(evidence, seams, strict=True), key=lambda pair: -pair[0]):
        is_large = not kept or (own > _LESSER_WELD * max(evidence) and _depth(seam) > min(_depth(kept[0]) / 4, 0.5))
        if is_large and not any(_is_part_of(seam, other) for other in kept):
            kept.append(seam)
    # A bulge shows the air side more surely than a corner does.
    surer = sorted(kept, key=lambda seam: seam.joint != BUTT)
    return [seam for index, seam in enumerate(surer) if not any(is_an_edge_of(seam, other) for other in surer[:index])]


def _is_part_of(seam: Seam, other: Seam) -> bool:
    margin = 0.3 * min(typical(seam.face["width"]), 5.0)
    centres, reach = seam.face["centre"], typical(other.face["width"]) / 2 + margin
    on_path = other.path.at(other.path.locate(centres).clip(0, other.path.length))[0]
    is_within = np.linalg.norm(centres - on_path, axis=1) < reach
    return bool((is_within | _near(centres, other.surfaces[-1], 0.5, margin)).mean() > 0.4)


def _depth(seam: Seam) -> float:
    face = seam.face
    return typical(np.maximum(face["rise"], face["sag"]) if seam.joint == BUTT else face["width"] / 2)
