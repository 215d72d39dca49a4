"""Read the scan of an edge, measure the scanner, and refuse what is no sharp, straight edge."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError, ReadError
from weldscan.geometry._scanner import smallest_radius
from weldscan.geometry.calibration._corner_fit import Corner, blurred, chamfered, fit_corner, worn
from weldscan.geometry.calibration._faces import NARROWEST_FACE_MM, Edge, NoEdgeError, find_edge
from weldscan.geometry.calibration._sampling import line_of_sight, spacing_and_lines
from weldscan.scan import ReadOptions, read_scan

_FLANK_ANGLES_DEG = (20, 35, 50, 70)
_FEWEST_POINTS = 20
_AT_TIP_SPACINGS = 1.5  # some points must lie this near the tip, or within one blur of it
_FACE_BLURS = 4.0  # each face must reach this far, for its flat part to show
_UNEVEN_NOISES, _UNEVEN_MM = 1.5, 0.004  # how far bands of a flat face may lie off the fit
_CROOKED_MM = 0.06  # rms of the tip's smooth wander
_ALIKE = 0.5  # neighbouring lines' shifts that correlate by more than this are no shake
_ENOUGH_LINES = 10
_DOUBTFUL_SPACINGS = 2.5  # few scanners blur by more,
_WIDEST_SPACINGS, _WIDEST_MM = 5.0, 0.15  # and none by more than both of these
_BETTER = 0.95  # another shape fits clearly better if it leaves under this share of the misses at the tip
_UNSEEN_SPACINGS = 0.25  # a smaller blur falls between the points
_BANDS = 16


def calibrate(scan: Any, **options: Any) -> dict[str, Any]:
    """Measure a scanner from its scan of a sharp, straight edge, such as a gauge block's.

    `scan` is whatever `measure` takes, and the options are those for reading it, such as `units` and `crop`.
    Returns, in mm: `blur_mm`, the figure for `measure(blur=...)`; `noise_mm`, along the line of sight and without the
    shake of whole lines; `spacing_mm`; `smallest_radius_mm`, the least toe radius that this scanner resolves, by flank
    angle in degrees; and `notes`.

    Raises ReadError if the scan shows no such edge.
    """
    known = [spec.name for spec in fields(ReadOptions)]
    if unknown := sorted(set(options) - set(known)):
        raise OptionError(f"unknown option {unknown[0]!r}; the options are {', '.join(known)}")
    read = read_scan(scan, ReadOptions(**options))
    try:
        blur, noise, spacing, notes = _measure(find_edge(read))
    except NoEdgeError as reason:
        raise ReadError(
            f"{read.name}: shows no sharp, straight edge: {reason}. Scan a gauge block's edge, with at least "
            f"{2 * NARROWEST_FACE_MM:g} mm of both faces; check --units, and --crop away anything else."
        ) from None
    radii = {str(angle): round(smallest_radius(blur, noise, spacing, angle), 2) for angle in _FLANK_ANGLES_DEG}
    figures = {"blur_mm": round(blur, 4), "noise_mm": round(noise, 4), "spacing_mm": round(spacing, 4)}
    return {**figures, "smallest_radius_mm": radii, "notes": [*read.notes, *notes]}


def _measure(edge: Edge) -> tuple[float, float, float, list[str]]:
    if len(edge.points) < _FEWEST_POINTS:
        raise NoEdgeError(f"only {len(edge.points)} points lie near the edge")
    sight, half_turn = line_of_sight(edge), np.arctan(edge.slope)
    seen = (edge.points[:, 0] + 1j * edge.points[:, 1]) * np.exp(1j * sight)
    points = np.stack([seen.real, seen.imag, edge.points[:, 2]], axis=1)
    slopes = float(np.tan(sight + half_turn)), float(np.tan(sight - half_turn))
    spacing, lines = spacing_and_lines(points)
    if not spacing > 0:
        raise NoEdgeError("its points lie on top of each other")
    corner = fit_corner(points, lines, slopes, spacing, blurred)
    _check_faces(corner, spacing)
    at_tip = np.abs(corner.across) < 3 * corner.size + spacing
    rivals = (worn, chamfered) if corner.size > _DOUBTFUL_SPACINGS * spacing else ()
    for shape in rivals:
        misses = fit_corner(points, lines, slopes, corner.size, shape).misses
        if np.abs(misses[at_tip]).mean() < _BETTER * np.abs(corner.misses[at_tip]).mean():
            raise NoEdgeError(f"the edge itself is rounded or chamfered, over about {3 * corner.size:.1f} mm")
    if corner.size > max(_WIDEST_SPACINGS * spacing, _WIDEST_MM):
        raise NoEdgeError(f"the edge is blunt over {3 * corner.size:.1f} mm, far more than a scanner blurs")
    notes = []
    if rivals:
        notes.append("The blur spans many points. Check that the edge is sharp, and that the scan was not smoothed.")
    if corner.size < _UNSEEN_SPACINGS * spacing:
        notes.append("The blur is too small to show between the points: their spacing limits this scanner.")
    if len(corner.shifts) < _ENOUGH_LINES:
        notes.append("So few lines give only a rough blur, and may understate the noise. Scan 10 mm of the edge.")
    # Smooth noise moves neighbouring lines alike, and the fit took that part for shake.
    noise = math.hypot(corner.scatter, _smooth_part(corner.lifts), corner.slope * _smooth_part(corner.shifts))
    return float(corner.size), noise, spacing, notes


def _smooth_part(moves: np.ndarray) -> float:
    """The rms that the lines' moves share with their neighbours', or 0 if they are mostly independent."""
    if len(moves) < _ENOUGH_LINES:
        return 0.0
    numbers = np.arange(len(moves))
    moves = moves.clip(*np.quantile(moves, [0.03, 0.97]))  # a line at the scan's end may show one face only
    moves = moves - np.polyval(np.polyfit(numbers, moves, 1), numbers)
    shared = np.mean(moves[1:] * moves[:-1])
    return math.sqrt(shared) if shared > _ALIKE * moves.var() else 0.0


def _check_faces(corner: Corner, spacing: float) -> None:
    across, misses = corner.across, corner.misses
    reach = min(-np.quantile(across, 0.01), np.quantile(across, 0.99))
    if not (corner.slope > 0 and reach > _FACE_BLURS * corner.size):
        raise NoEdgeError("its flat faces do not reach the edge")
    if np.count_nonzero(np.abs(across) < max(_AT_TIP_SPACINGS * spacing, corner.size)) < min(len(corner.shifts) + 1, 5):
        raise NoEdgeError("the scan has no points on the edge itself")
    if _smooth_part(corner.shifts) > _CROOKED_MM:
        raise NoEdgeError("the edge is not straight")
    is_flat = np.abs(across) > 3 * corner.size
    bands = np.array_split(misses[is_flat][np.argsort(across[is_flat])], min(_BANDS, max(is_flat.sum() // 8, 1)))
    levels = np.array([np.median(band) for band in bands])
    within = np.median(np.abs(np.concatenate([band - level for band, level in zip(bands, levels, strict=True)])))
    if np.sqrt(np.mean(levels**2)) > _UNEVEN_MM + _UNEVEN_NOISES * within / 0.6745 / min(len(corner.shifts), 2):
        raise NoEdgeError("its faces are not flat")
