"""The one place that decides, from the evidence, whether a candidate is a weld, in doubt, or none."""

import math
from collections.abc import Callable
from typing import NamedTuple

from weldscan.seam.judge._evidence import Evidence

_MOST_SLANT = 0.2  # a weld runs along its path; a slanted cut through a pipe or a corner only looks like one
_SHORTEST_MM, _SURE_MM = 6.0, 10.0
_SHORTEST_WIDTHS, _SURE_WIDTHS = 1.3, 2.2  # spatter, dents and bosses are about as long as they are wide
_UNSTEADY, _ERRATIC = 0.1, 0.2  # of the width, from one section to the next; a real bead's jumps are under 0.05
_EVEN_MM = 0.014  # a face that changes by less along the seam, beyond what its plates do, was not frozen from a pool
_TOOLED_MM = 0.003  # and the noise; in a single profile, a face this near to an arc or to facets is even
_FACETED = 0.008  # of its height; a bead's crown misses three flat facets by twice this
_AS_THE_PLATES = 1.4  # times the plates' own figure
_CROWNED = 0.55  # of the rise; a rib or a joggle has under 0.4, and a bead over 0.7
_PROUD = 0.3  # of the face; undercut takes less
_FEWEST_SPACINGS, _COARSEST_MM = 4.0, 2.5  # across the face; no scan of a weld has its points farther apart
_WAVY = 0.2  # of the bead's height; plates that wave this much make such ridges by themselves
_LUMPY = 0.25  # of its height, by which a bead may change from one section to the next
_BLUNT_MM = 5.0  # a toe radius over this, beside no sure plate, is only a place where the surface bends
_FLAT_SHARE, _SURE_PLATE_MM = 0.6, 10.0  # a plate is most of what is in view on its side, or this long
_SURE_LONE_PLATE_MM = 15.0  # with no second plate to vouch for it
_ALL_FLAT = 0.85  # of what is in view; then half that length is sure too
_RAISED_MM, _TILTED_DEG = 0.3, 8.0  # plates closer than this to one plane vouch for each other
_CAP_MM, _HIGHEST_CAP_MM = 25.0, 5.0  # a surface wider than this, or higher, is no cap of a bead
_ROUGHER, _SMOOTH_MM = 2.5, 0.003  # times the other plate's roughness, plus this
_STEADY_STEP_MM = 0.02  # the step between true plates changes by less within some millimetres


class Objection(NamedTuple):
    applies: Callable[[Evidence], bool]
    words: str
    """A clause about "it", with the evidence as `e`."""


class Verdict(NamedTuple):
    refusals: tuple[str, ...]
    doubts: tuple[str, ...]
    may_be_half_seen: bool
    """One of its plates may be the cap of a weld whose other toe is out of view."""


def _is_even(e: Evidence) -> bool:
    if e.length > 0:
        return e.face_unevenness < math.hypot(_EVEN_MM, _AS_THE_PLATES * e.plate_unevenness)
    return e.face_texture < _TOOLED_MM + e.noise


def _is_machined(e: Evidence) -> bool:
    is_faceted = e.length > 0 and all(e.plates) and not e.is_corner and e.face_texture < _FACETED * e.depth
    return _is_even(e) and (e.crown < _CROWNED or is_faceted)


def _has_no_plate(e: Evidence) -> bool:
    sides = zip(e.plates, e.in_view, strict=True)
    return not any(plate and plate >= min(_FLAT_SHARE * seen, _SURE_PLATE_MM) for plate, seen in sides)


def _is_only_bent(e: Evidence) -> bool:
    sides = zip(e.plates, e.in_view, strict=True)
    is_unsure = any(0 < plate < min(max(_ALL_FLAT * seen, _SURE_PLATE_MM / 2), _SURE_PLATE_MM) for plate, seen in sides)
    is_unsure |= not all(e.plates) and e.crown < _CROWNED and max(e.plates) < _SURE_LONE_PLATE_MM
    return is_unsure and e.toe_radius > _BLUNT_MM


def _is_a_wave(e: Evidence) -> bool:
    is_calmer = e.plate_unevenness > max(e.face_unevenness, _WAVY / 2 * e.depth)
    return is_calmer or max(*e.roughness, e.plate_unevenness, e.step_unevenness / 2) > _WAVY * e.depth


def _has_a_cap_for_a_plate(e: Evidence) -> bool:
    """A cap is rougher than a plate, its height waves, and no bead stands over it; any two will do.

    Where its undercut was read inside out, as a bead, the cap is the lower of the two.
    """
    are_in_one_plane = abs(e.step) < _RAISED_MM and e.kink < _TILTED_DEG and not e.step_unevenness > _RAISED_MM / 3
    if not all(e.plates) or e.has_undersides or e.is_corner or are_in_one_plane or abs(e.step) > _HIGHEST_CAP_MM:
        return False
    is_wavy = e.step_unevenness > _STEADY_STEP_MM + _AS_THE_PLATES * min(e.roughness)
    has_no_bead = e.depth - abs(e.step) / 2 < _RAISED_MM
    rougher, higher = int(e.roughness[1] > e.roughness[0]), int(e.step > 0)
    if max(e.roughness) > _ROUGHER * min(e.roughness) + _SMOOTH_MM:
        return e.in_view[rougher] < _CAP_MM and (is_wavy or has_no_bead)
    return e.in_view[higher] < _CAP_MM and is_wavy and has_no_bead


def _is_a_spot(e: Evidence) -> bool:
    if e.ends_in_view:
        return e.length < max(_SHORTEST_WIDTHS * e.width, _SHORTEST_MM)
    return e.length < _SHORTEST_MM and not all(e.plates)


def _is_stubby(e: Evidence) -> bool:
    """A fillet may be short, for no boss or dent looks like one."""
    is_short = e.ends_in_view == 2 and not e.is_corner and e.unbroken < _SURE_WIDTHS * e.width
    return is_short or (e.ends_in_view > 0 and e.unbroken < _SURE_MM)


_STUBBY = "it is only {e.unbroken:.0f} mm long and {e.width:.0f} mm wide, like a boss, a dent or spatter"
_DISAGREE = "its sections disagree, with the width changing by {e.width_jumps:.0%} from one to the next"

_REFUSALS = (
    Objection(lambda e: e.slant > _MOST_SLANT, "its shape does not run along a line"),
    Objection(_is_a_spot, _STUBBY),
    Objection(lambda e: e.width_jumps > _ERRATIC, _DISAGREE),
    Objection(lambda e: e.is_outside_corner and _is_even(e) and e.proud < _PROUD, "it is a rounded or chamfered edge"),
)
_DOUBTS = (
    Objection(_is_machined, "it is as regular as a machined, rolled or bent shape, and has no bead's crown"),
    Objection(_is_stubby, _STUBBY),
    Objection(lambda e: e.width_jumps > _UNSTEADY, _DISAGREE),
    Objection(_has_no_plate, "no flat plate lies beside it"),
    Objection(_has_a_cap_for_a_plate, "one of its plates is raised and uneven, like the cap of a wider weld"),
    Objection(_is_only_bent, "it has no toe, only a gentle bend, and little flat plate beside it"),
    Objection(_is_a_wave, "it is hardly higher than the waves of the surface round it"),
    Objection(lambda e: e.lumpiness > _LUMPY * e.depth, "it is a row of lumps, not a bead of steady height"),
    Objection(
        lambda e: e.spacing > min(e.width / _FEWEST_SPACINGS, _COARSEST_MM),
        "it has too few points across it to show a bead, as in a CAD model",
    ),
    Objection(
        lambda e: e.is_outside_corner and e.proud < _PROUD,
        "it lies on an outside corner and nowhere stands over the plates, like a ground or flame-cut edge",
    ),
)


def decide(evidence: Evidence) -> Verdict:
    refusals, doubts = (
        tuple(objection.words.format(e=evidence) for objection in objections if objection.applies(evidence))
        for objections in (_REFUSALS, _DOUBTS)
    )
    return Verdict(refusals, doubts, _has_a_cap_for_a_plate(evidence))
