"""Read a rough section as a plate with one toe, whose bead runs out of view."""

import math

import numpy as np

from weldscan.seam._names import BUTT
from weldscan.seam.recognise._joint_shape import JOINT_SHAPE, SAME_PLATE_COS, SHORTEST_PLATE_MM
from weldscan.seam.recognise._rough_section import RoughSection

BEAD_MM = 12.0  # looked at beyond a lone toe
_EDGE_MM = 3.0
_UNDERCUT_MM = 7.0  # the most from the plate to where the bead stands over it
_SECOND_PLATE_MM, _AS_SMOOTH = 12.0, 1.5  # a run this long, and this near the plate's roughness, is no cap
_NARROWEST_MM = 1.0
_LEVELS_OFF = 0.8  # a bead's last quarter rises by less than this share of its steepest; a bent plate's does not
_SHOULDER = 0.8  # of the bead's height


def lone_toes(section: RoughSection, width: float) -> np.ndarray:
    """A shape for each end of the curve that may be the plate. The side out of view has a plate length of 0.

    Its made-up toe lies on the plate's line, `width` from the true one; for 0, under the last of the bead.
    """
    shapes = np.zeros(2, JOINT_SHAPE)
    for end in range(2 if len(section.runs) else 0):
        _read_from(section, end, width, shapes[end])
    return shapes[shapes["score"] > 0]


def _read_from(section: RoughSection, end: int, width: float, shape: np.void) -> None:
    inward, level = 1 - 2 * end, section.level
    chosen, length = _plate(section.runs[::inward], level)
    plate = section.runs[::inward][chosen]
    origin, heading = complex(plate["x"], plate["z"]), complex(plate["dx"], plate["dz"])
    start = plate["first" if end else "last"]
    local = (section.curve[start::inward] - origin) / heading
    edge = round(_EDGE_MM / section.step)
    side = math.copysign(1, local[-2 * edge :].imag.sum())
    # The view may end just where the bead comes down again, with too little beyond for a plate.
    local = local[: max(int(np.flatnonzero(side * local.imag > level).max(initial=0)) + 1, len(local) - edge)]
    heights = side * local.imag
    toe = int(np.flatnonzero(heights <= level).max(initial=-1)) + 1
    last = section.runs[::inward][-1]
    ends_in_a_plate = last["length"] > _SECOND_PLATE_MM and last["rms"] < _AS_SMOOTH * plate["rms"]
    if length < SHORTEST_PLATE_MM or ends_in_a_plate or not 0 < toe < min(len(local) - 4, _UNDERCUT_MM / section.step):
        return
    far = toe + int(np.flatnonzero(np.abs(local[toe:] - local[toe]) < BEAD_MM)[-1])
    along = np.interp(level, heights[toe - 1 : toe + 1], local.real[toe - 1 : toe + 1])
    seen, height = inward * (local[far].real - along), heights[toe : far + 1].max()
    rises = np.diff(heights[np.linspace(toe, [far, len(local) - 1], 5).round().astype(int)], axis=0)
    levels_off = (rises[-1] < _LEVELS_OFF * rises.max(axis=0)).all()
    # Round a plate's own edge the surface runs back, and `seen` is negative.
    if not (2 * level < height < seen and seen > _NARROWEST_MM and levels_off):
        return
    # Read from the wrong end, a cap is the plate and the flank a hollow: then this is under a half.
    flank = heights[toe : toe + 1 + (heights[toe:] > _SHOULDER * height).argmax()]
    fullness = flank.mean() / flank[-1]
    toes = origin + heading * np.array([along, along + inward * (width or seen)])[::inward]
    shape["joint"], shape["side"] = BUTT, side
    shape["score"] = min(length, 2 * seen) * math.sqrt(seen * height) * min(2 * fullness, 1.0)
    shape["run"], shape["plate_length"][end] = (chosen if end == 0 else len(section.runs) - 1 - chosen), length
    shape["toe"] = (start + inward * np.array([toe, far]))[::inward]
    shape["toe_x"], shape["toe_z"] = toes.real, toes.imag


def _plate(runs: np.ndarray, level: float) -> tuple[int, float]:
    """The last of the runs that carry on the first, as those of a rough plate do, and their length."""
    points, headings = runs["x"] + 1j * runs["z"], runs["dx"] + 1j * runs["dz"]
    is_on = (np.abs(((points - points[0]) / headings[0]).imag) <= level) & (
        (headings / headings[0]).real >= SAME_PLATE_COS
    )
    count = int(is_on.cumprod().sum())
    return count - 1, float(runs["length"][:count].sum())
