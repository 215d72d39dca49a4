"""From a measured toe to a solid model of the metal round it, and to its stress."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from weldscan._base.errors import WeldscanError
from weldscan._base.table import Table
from weldscan.geometry import Sections
from weldscan.scan import Scan
from weldscan.stress._options import LOADS, StressOptions
from weldscan.stress.plane._curves import Unsolvable
from weldscan.stress.plane._outline import section_body
from weldscan.stress.plane.surface._followed import filter_width
from weldscan.stress.solid._frame import Frame, fit_frame, points_near
from weldscan.stress.solid._mesh import SolidMesh, build_mesh
from weldscan.stress.solid._outline import WINDOW_MM, Outline, outline_round
from weldscan.stress.solid._patch import Patch, scanned_patch
from weldscan.stress.solid._peaks import Peak, buried_peaks, largest_principal, surface_peaks
from weldscan.stress.solid._solve import nodal_stress
from weldscan.stress.solid._triangles import Folded

_REACH_MM, _SHORTEST_MM = 7.0, 3.0  # of the model along the weld: each way; in all
_CUT_END_MM = 0.5  # nearer than this, the peak could come from the mirror image that a plane end implies
_RIGID_MM = 2.0  # of plate beside the toe, which levelling the body only turns and shifts
_ALONG_FILTER_MM, _ALONG_FILTER_PITCHES = 0.08, 0.6
_WIDEST_PITCH_MM = 0.5  # lines farther apart miss the waves and nicks, 1.5 to 4 mm long, at which 3D differs
_COARSER = (1.4, 1.3, 1.2)  # the second mesh, whose difference from the first estimates the error
_SMOOTHER = (1, 1.6, 2.5, 4)  # filters to try in turn, if the elements fold


@dataclass(frozen=True)
class SolidModel:
    mesh: SolidMesh
    frame: Frame
    outline: Outline
    patch: Patch
    coarseness: float
    filter_mm: tuple[float, float]
    """Across the weld and along it."""
    is_oversmoothed: bool

    @property
    def is_at_an_end(self) -> bool:
        """The toe itself lies too near the model's cut end to be searched for the peak."""
        return bool(np.abs(self.mesh.along[[0, -1]]).min() < _CUT_END_MM)

    @property
    def sparseness(self) -> str:
        """Why the scan cannot show what 3D would add; empty if it can."""
        return _too_sparse(self.patch)

    @property
    def bending_sign(self) -> int:
        """-1 under the plate: bending puts the toe's own face in tension."""
        return 1 if self.patch.toe.imag > 0 else -1


@dataclass(frozen=True)
class SolidStress:
    """Of one load, over the nominal stress."""

    tensors: np.ndarray
    """(*mesh.planes.shape, 3, 3)."""
    kf: list[Peak]
    kt: list[Peak]
    """Each plane's peak, within the window."""
    kf_error: float
    kt_error: float
    """The change from a coarser mesh."""


def build_model(
    scan: Scan, sections: Sections, toes: Table, options: StressOptions, row: int, ring: float
) -> SolidModel:
    """Round the toe of one row of the table. `ring` is the length of a seam that closes on itself, else infinite."""
    index, end = (int(at[0]) for at in np.nonzero(sections.toes["row"] == row))
    try:
        body = section_body(sections, toes, options, index)
    except Unsolvable as error:
        raise WeldscanError(str(error)) from None
    records, toe, is_scanned = sections.records, sections.toes[index, end], np.isfinite(body.scanned)
    along = records["position"] - records["position"][index]
    along = (along + ring / 2) % ring - ring / 2 if np.isfinite(ring) else along
    same = (records["seam"] == records["seam"][index]) & (records["surface"] == records["surface"][index])
    near = same & (np.abs(along) <= _REACH_MM + 1e-6) & np.isfinite(sections.toes["point"][:, end, 0])
    if np.ptp(along[near]) < _SHORTEST_MM:
        raise WeldscanError(f"less than {_SHORTEST_MM:g} mm of this toe was scanned")
    point, scanned, placed = complex(*toe["point"]), body.scanned[is_scanned], body.outline[is_scanned]
    is_mirrored = bool(scanned[0].real > scanned[-1].real)
    beside = np.argsort(np.abs(scanned - point))[: max(np.count_nonzero(np.abs(scanned - point) < _RIGID_MM / 2), 5)]
    frame = fit_frame(records[near], along[near], scanned[beside], placed[beside], is_mirrored)
    weld_way = 1 if (end == 0) != is_mirrored else -1
    # At an undercut the toe point is the groove's outer rim, and the stress peaks farther in.
    toe_point = complex(frame.to_body(np.array(np.nanmean([point, complex(*toe["inflection"])]))))
    outline = outline_round(body.outline, is_scanned, toe_point, weld_way, toes["width_mm"][row], body.thickness)
    points, z = frame.to_model(points_near(scan, frame.to_scan(toe_point, 0.0), 1.5 * _REACH_MM))
    ends = np.sort(frame.sense * along[near])[[0, -1]]
    patch = scanned_patch(outline.points[outline.patch], outline.toe, weld_way, points, z, (ends[0], ends[1]))
    blur, spacing = float(np.nan_to_num(toe["blur"])), float(toe["spacing"])
    across = filter_width(spacing, blur, options.kf_depth)
    widths = np.array([across, max(across, _ALONG_FILTER_MM, _ALONG_FILTER_PITCHES * patch.pitch)])
    for factor in _SMOOTHER:
        across, lengthwise = (factor * widths).tolist()
        smooth = patch.filtered(across, lengthwise, math.sqrt(blur**2 + spacing**2 / 6))
        with contextlib.suppress(Folded):
            mesh, coarseness = build_mesh(outline, smooth)
            return SolidModel(mesh, frame, outline, smooth, coarseness, (across, lengthwise), factor > 1)
    raise WeldscanError(_too_sparse(patch) or "its surface changes too abruptly to be meshed")


def _too_sparse(patch: Patch) -> str:
    return (patch.pitch > _WIDEST_PITCH_MM) * (
        f"the scan's points lie about {patch.pitch:.1f} mm apart along the weld, too far for 3D to add anything "
        f"to the sections. That takes {_WIDEST_PITCH_MM:g} mm or less"
    )


def solve_model(model: SolidModel, depth: float, progress: Callable[[str], None]) -> dict[str, SolidStress]:
    """By load."""
    progress("solving a coarse mesh")
    coarse = _solved(model, _coarser(model), depth)
    progress(f"solving {model.mesh.nodes.size:,} unknowns")
    solved = {}
    for load, (tensors, kf, kt), (_, *rough) in zip(LOADS, _solved(model, model.mesh, depth), coarse, strict=True):
        errors = (abs(highest(fine).value - highest(other).value) for fine, other in zip((kf, kt), rough, strict=True))
        solved[load] = SolidStress(tensors, kf, kt, *errors)
    return solved


def highest(peaks: list[Peak]) -> Peak:
    return max(peaks, key=lambda peak: peak.value)


def _coarser(model: SolidModel) -> SolidMesh:
    """Long elements may fold where short ones did not, so along the weld it is only as coarse as it can be."""
    for across, layers in product(_COARSER, (1.0, 0.85, 0.7)):
        with contextlib.suppress(Folded):
            return build_mesh(model.outline, model.patch, across * model.coarseness, layers)[0]
    raise WeldscanError("its surface is too abrupt for a second mesh, so the error is unknown")


def _solved(model: SolidModel, mesh: SolidMesh, depth: float) -> list[tuple[np.ndarray, list[Peak], list[Peak]]]:
    low, high = max(mesh.along[0] + _CUT_END_MM, -WINDOW_MM), min(mesh.along[-1] - _CUT_END_MM, WINDOW_MM)
    planes = np.flatnonzero((mesh.along >= low) & (mesh.along <= high))
    loads = []
    for tensors, sign in zip(nodal_stress(mesh), (1, model.bending_sign), strict=True):
        stress = largest_principal(sign * tensors)
        loads.append((sign * tensors, buried_peaks(mesh, stress, planes, depth), surface_peaks(mesh, stress, planes)))
    return loads


def filtered_outline(sections: Sections, toes: Table, options: StressOptions, row: int) -> np.ndarray:
    """The surface that Kf is solved on, in the frame of a toe's section, from left to right."""
    try:
        scanned = section_body(sections, toes, options, int(np.nonzero(sections.toes["row"] == row)[0][0])).scanned
    except Unsolvable as error:
        raise WeldscanError(f"this section has no outline, because {error}") from None
    scanned = scanned[np.isfinite(scanned)]
    return scanned if scanned[0].real < scanned[-1].real else scanned[::-1]
