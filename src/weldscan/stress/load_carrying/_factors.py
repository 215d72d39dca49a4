"""Solve each section of a load-carrying fillet for the notch stress at its toes and its root."""

import numpy as np

from weldscan._base.table import Table
from weldscan._compiled.threads import in_parallel
from weldscan.geometry import Section, Sections
from weldscan.stress._find import NOTCH_RADIUS_MM
from weldscan.stress._options import LOADS, StressOptions
from weldscan.stress.load_carrying._joints import Joint, cruciform, double_lap, root_of, single_lap
from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane._joints import up_the_edge
from weldscan.stress.plane._kt import kt_surface
from weldscan.stress.plane._plates import fillet_plates, loaded_sides
from weldscan.stress.plane.solver._solve import Side, solve
from weldscan.stress.plane.surface._edges import Surface

_LEVEL = np.sin(np.radians(20))  # an upper plate that rises less is seen from its top: the weld has melted its edge


def load_carrying_factors(
    sections: Sections, toes: Table, options: StressOptions, unfused_width: float | None
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """For each row that has a thickness, the notch stress over the loaded plate's at the toe and at the root.

    Also returns why any section could not be solved. A root that is fused throughout has NaN.
    """
    sides, thickness = loaded_sides(sections, options.loaded_plate), toes["thickness_mm"]
    at_toe, at_root = np.full((2, len(thickness)), np.nan)

    def solve_one(index: int) -> str:
        section = sections[index]
        if all(toe.status not in ("ok", "unresolved") for toe in section._toes):
            return ""
        try:
            face = kt_surface(section, NOTCH_RADIUS_MM)
            face = face.mirrored() if sides[section.seam] == "right" else face
            plates = fillet_plates(face, float(thickness[section._toes[0].row]), options.attachment_thickness)
            joint = _joint(section, face, plates, options.underside, unfused_width)
            weld, *keyhole = solve(joint.outline, plates[0], holes=joint.holes)
        except Unsolvable as error:
            return str(error)
        load = LOADS.index(options.load)
        for edge, (first, last) in zip((face.left, face.right), face.toe_stretches(), strict=True):
            if edge.is_seen and (zone := (weld.index >= first) & (weld.index <= last)).any():
                at_toe[edge.toe.row] = np.abs(weld.stress[zone, load]).max()
            at_root[edge.toe.row] = np.abs(keyhole[0].stress[:, load]).max() if keyhole else np.nan
        return ""

    rows = sections.toes["row"]
    wanted = np.flatnonzero((np.isfinite(thickness[rows]) & (rows >= 0)).any(axis=1))
    failures = in_parallel(solve_one, wanted.tolist())
    return at_toe, at_root, tuple(dict.fromkeys(filter(None, failures)))


def _joint(
    section: Section, face: Surface, plates: tuple[float, float], underside: str, unfused: float | None
) -> Joint:
    thickness, rise = plates[0], face.right.direction / face.left.direction
    weld = Side(face.left.on_plate(face.curve) + 0.5j * thickness, is_read=True, toes=face.toe_stretches())
    if weld.curve[-1].imag <= thickness / 2:
        raise Unsolvable("the other plate does not stand above the loaded one (see --loaded-plate)")
    if section.joint != "lap":
        return cruciform(weld, rise, plates, unfused, NOTCH_RADIUS_MM)
    if rise.imag > _LEVEL:
        front, root = up_the_edge(weld, face, rise), root_of(weld, rise, thickness)
    else:  # as for the throat, the edge is taken to have stood square under the upper toe
        front, root = [weld], complex(face.left.on_plate(face.right.start).real, thickness / 2)
    return (double_lap if underside == "mirror" else single_lap)(front, root, unfused, NOTCH_RADIUS_MM)
