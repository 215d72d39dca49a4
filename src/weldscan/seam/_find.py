"""Find every weld in a scan."""

from dataclasses import replace

import numpy as np

from weldscan._base.errors import NoWeldError, OptionError
from weldscan._compiled.vector import units
from weldscan.scan import Scan
from weldscan.seam._find_in_profile import profile_candidates
from weldscan.seam._names import JOINTS
from weldscan.seam._options import SeamOptions
from weldscan.seam._seam import Seam, Seams
from weldscan.seam._search import Search
from weldscan.seam.follow._ends import orient, reach_ends
from weldscan.seam.judge._air_side import Air, direction_text, with_air_notes
from weldscan.seam.judge._candidate import Candidate
from weldscan.seam.judge._rivals import best_readings
from weldscan.seam.recognise._joint_shape import ANY_JOINT
from weldscan.seam.recognise._rough_section import LOWEST_BEAD_MM
from weldscan.seam.survey._sketch import cell_sizes, sketch_scan
from weldscan.seam.survey._survey import Survey, survey_scan

_LISTED_REFUSALS = 2
_NOTHING_SEEN = (
    "Nowhere does a bead lie between two plates, or rise from one. "
    f"A weld that is ground flush (under {LOWEST_BEAD_MM} mm) has no toes to measure."
)
_ADVICE = (
    "Check --units, and that the scan shows some millimetres of plate beside the weld. "
    "If it may have been read from the metal's side, give --air."
)
_CUT_SHORT = (
    "The search stopped after many places that bend but are no weld, so it may have missed a faint one. "
    "Use --crop to search a part."
)


def find_seams(scan: Scan, options: SeamOptions) -> Seams:
    survey = survey_scan(scan)
    joint = JOINTS.index(options.joint) if options.joint else ANY_JOINT
    is_slanted = scan.kind == "profile" and max(scan.air or (1.0,)) < 1  # then the file does not say what is up
    air = Air(*(np.array(direction) if direction else None for direction in (options.air, not is_slanted and scan.air)))
    if scan.kind == "profile":
        seams = _welds(survey, profile_candidates(survey, joint, air), air, options)
        if is_slanted and seams[0].is_air_guessed:
            note = (
                f"In this slanted section, the air was taken to lie towards ({direction_text(seams[0].face['up'][0])})."
            )
            seams = [replace(seam, notes=(*seam.notes, note)) for seam in seams]
        return Seams(survey, _numbered(survey, seams, options))
    search = _best_search(survey, joint, units(np.array(options.axis)) if options.axis else None, air)
    sketch, notes = search.sketch, (_CUT_SHORT,) * search.is_cut_short
    seams = [
        orient(reach_ends(replace(seam, notes=seam.notes + notes), survey, sketch.reach), options.reverse)
        for seam in _welds(survey, search.candidates, air, options)
    ]
    return Seams(survey, _numbered(survey, seams, options), sketch.reach, sketch.reach > sketch.cell)


def _best_search(survey: Survey, joint: int, axis: np.ndarray | None, air: Air) -> Search:
    """The first that finds a sound weld, or a shape with two true plates; else the first with anything to show."""
    searches = []
    for cell in cell_sizes(survey):
        searches.append(Search(sketch_scan(survey, cell), joint, axis, air).run())
        if any(found.is_sound or found.is_settled for found in searches[-1].candidates):
            return searches[-1]
    return max(
        searches, key=lambda search: max((1 + (not found.verdict.refusals) for found in search.candidates), default=0)
    )


def _welds(survey: Survey, candidates: list[Candidate], air: Air, options: SeamOptions) -> list[Seam]:
    if seams := best_readings([found for found in candidates if not found.verdict.refusals], air):
        return [with_air_notes(seam, survey, air) for seam in seams]
    largest = sorted(candidates, key=lambda found: -found.evidence.width * (found.seam.path.length or 1))
    reasons = {found.verdict.refusals[0]: found.text() for found in reversed(largest[:_LISTED_REFUSALS])}
    seen = " ".join(f"A {text}, was turned down: {reason}." for reason, text in reversed(reasons.items()))
    kind = f"{options.joint} weld" if options.joint else "weld bead"
    given = " and ".join(f"--{name}" for name in ("axis", "joint", "air") if getattr(options, name))
    raise NoWeldError(
        f"{survey.scan.name}: no {kind} was found{' along --axis' if options.axis else ''} in this scan of "
        f"{survey.size_text()}. {seen or _NOTHING_SEEN} {f'Try without {given}.' if given else _ADVICE}"
    )


def _numbered(survey: Survey, seams: list[Seam], options: SeamOptions) -> tuple[Seam, ...]:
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
