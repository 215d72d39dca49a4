"""A first look at a scan: its size, its damaged triangles, and whether its units can be right."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from weldscan._base.errors import NoWeldError, ReadError
from weldscan._compiled.chunks import CHUNK, over_chunks
from weldscan._compiled.jit import kernel
from weldscan._compiled.numeric import integer
from weldscan._compiled.vector import corner, cross, length, minus
from weldscan.scan import Scan

SMALLEST_SCAN_MM = 4.0  # across its diagonal; a weld with plate on both sides cannot be smaller
LARGEST_SCAN_MM = 25_000.0  # a 25 mm patch in micrometres is about this size
COARSE_FLOAT_MM = 0.0009  # rounding this coarse rivals a good scanner's noise
_SAMPLE = 20_000  # points that are enough to size a cloud
_FEWEST_ELEMENTS = 20


@dataclass(frozen=True)
class Survey:
    scan: Scan
    elements: np.ndarray
    """(n, 3, 3) triangles or (n, 1, 3) points, in the file's units."""
    centre: np.ndarray
    extent: np.ndarray
    """Size on each axis in mm; for a cloud, without its outliers."""
    area: float
    """In mm²; for a cloud, a rough figure."""
    dropped: int
    notes: tuple[str, ...]
    chunk_boxes: np.ndarray | None = None
    """(chunks, 2, 3): the low and high corner of each chunk of a mesh."""

    def may_reach(self, start: int, point: np.ndarray, radius: float) -> bool:
        """Whether the chunk that begins with this element may come within `radius` of a point."""
        if self.chunk_boxes is None:
            return True
        low, high = self.chunk_boxes[start // CHUNK]
        return bool(((low - radius < point) & (point < high + radius)).all())

    def size_text(self) -> str:
        return " x ".join(f"{size:.3g}" for size in self.extent) + " mm"


def survey_scan(scan: Scan) -> Survey:
    is_mesh = scan.kind == "mesh"
    elements = _one_shape(scan.coordinates if is_mesh else scan.coordinates[:, None])
    parts = np.array(over_chunks(elements, partial(_size_triangles, elements, scan.scale))) if is_mesh else None
    low, high, area, dropped = _size_cloud(scan) if parts is None else _size_mesh(parts)
    if len(elements) - dropped < _FEWEST_ELEMENTS:
        usable = f"{len(elements) - dropped} usable {'triangles' if is_mesh else 'points'}"
        raise NoWeldError(f"{scan.name}: only {usable}, too few to show a weld. Export the scan at full resolution.")
    notes = [f"{dropped} triangles with no area or with invalid corners were left out."] if dropped else []
    farthest = max(np.abs(low).max(), np.abs(high).max())
    survey = Survey(scan, elements, (low + high) / 2, high - low, area, dropped, tuple(notes))
    _check_units(survey)
    if elements.dtype == np.float32 and (grain := float(np.spacing(np.float32(farthest)))) > COARSE_FLOAT_MM:
        notes.append(
            f"The scan lies {farthest:.0f} mm from its origin, where the file's numbers are rounded to about "
            f"{grain:.2g} mm. That acts as noise: move the scan to the origin before you export it."
        )
    return replace(survey, notes=tuple(notes), chunk_boxes=None if parts is None else parts[:, :6].reshape(-1, 2, 3))


def _one_shape(elements: np.ndarray) -> np.ndarray:
    """A read-only view that numba sees as strided, so that files and arrays share one compiled kernel."""
    # Neither the order of a triangle's corners nor that of a cloud's points matters.
    view = elements[:, ::-1] if elements.shape[1] == 3 else elements[::-1]
    view = np.asarray(view)
    view.flags.writeable = False
    return view


def _check_units(survey: Survey) -> None:
    size = math.hypot(*survey.extent)
    if size < SMALLEST_SCAN_MM:
        advice = "--units m" if size * 25.4 < 2 * SMALLEST_SCAN_MM else "--units m, --units in or --units cm"
        problem = f"too small to hold a weld. If the file is in other units, say so with {advice}"
    elif size > LARGEST_SCAN_MM:
        advice = "If the file is in micrometres, use --units um" if survey.scan.scale == 1 else "Check its units"
        problem = f"over the limit of {LARGEST_SCAN_MM / 1000:g} m. {advice}"
    else:
        return
    sentences = (f"{survey.scan.name}: the scan measures {survey.size_text()}, {problem}.", *survey.scan.notes)
    raise ReadError(" ".join(sentences))


def _size_mesh(parts: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, int]:
    return parts[:, :3].min(axis=0), parts[:, 3:6].max(axis=0), parts[:, 6].sum(), int(parts[:, 7].sum())


def _size_cloud(scan: Scan) -> tuple[np.ndarray, np.ndarray, float, int]:
    points = scan.coordinates[:: max(1, len(scan.coordinates) // _SAMPLE) | 1].astype(float) * scan.scale
    low, high = _bulk(points)
    margin = (high - low).max()
    points = points[((points >= low - margin) & (points <= high + margin)).all(axis=1)]
    if not 0 < margin < 1e9:
        return low, high, 0.0, 0
    points = points - points.mean(axis=0)
    sides = np.sort(np.diff(_bulk(points @ np.linalg.eigh(points.T @ points)[1]), axis=0)[0])
    return low, high, float(sides[2] * np.hypot(sides[0], sides[1])), 0


def _bulk(points: np.ndarray) -> np.ndarray:
    """Bounds that ignore the farthest 2 % on each side."""
    trimmed = len(points) // 50
    low, high = np.sort(points, axis=0)[[trimmed, -1 - trimmed]]
    return np.array([low, high]) + np.outer([-0.02, 0.02], high - low)


@kernel
def _size_triangles(triangles: np.ndarray, scale: float, start: int, stop: int) -> tuple[float, ...]:
    """Low corner, high corner, area and the number of unusable triangles."""
    x0 = y0 = z0 = math.inf
    x1 = y1 = z1 = -math.inf
    area = dropped = 0.0
    for index in range(start, stop):
        a = corner(triangles, index, integer(0), scale)
        b = corner(triangles, index, integer(1), scale)
        c = corner(triangles, index, integer(2), scale)
        twice_area = length(cross(minus(b, a), minus(c, a)))
        if not 0 < twice_area < math.inf:
            dropped += 1
            continue
        area += twice_area / 2
        x0, x1 = min(x0, min(a[0], min(b[0], c[0]))), max(x1, max(a[0], max(b[0], c[0])))
        y0, y1 = min(y0, min(a[1], min(b[1], c[1]))), max(y1, max(a[1], max(b[1], c[1])))
        z0, z1 = min(z0, min(a[2], min(b[2], c[2]))), max(z1, max(a[2], max(b[2], c[2])))
    return x0, y0, z0, x1, y1, z1, area, dropped
