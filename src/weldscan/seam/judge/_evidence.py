"""Measure what speaks for a candidate being a weld, and against. Nothing is decided here."""

from dataclasses import dataclass

import numpy as np

from weldscan._compiled.numeric import MAD_TO_SIGMA
from weldscan._compiled.vector import dots
from weldscan.seam._names import BUTT
from weldscan.seam._seam import Seam, is_corner, plate_normals, typical
from weldscan.seam.recognise._station import PLATE_POINTS

_LAGS_MM = (2.0, 4.0, 8.0)  # between the sections that are compared
_BREAK_STATIONS = 3.5  # times the usual distance between stations
_FACE_WEIGHT = 0.03  # sections are aligned by their plates; the face only fixes what those leave free
_CURVED = 0.25  # of the face's mean convex turn; less is straight
_LEAST_CROWN = np.radians(6)  # of convex turn; a face with less is flat
_DIPS = 0.5  # of its rise; a face that dips so far under the chord is an S, not a crown
_FACE, _PLATES = (
    slice(PLATE_POINTS, -PLATE_POINTS),
    np.r_[: PLATE_POINTS - 1, 1 - PLATE_POINTS : 0],
)  # clear of the toes
_INNER = slice(PLATE_POINTS + 3, -PLATE_POINTS - 3)


@dataclass(frozen=True)
class Evidence:
    """Lengths in mm. Pairs are left and right. A profile has NaN for what needs a length."""

    length: float
    unbroken: float
    """The longest stretch in which it was found without a break."""
    width: float
    depth: float
    """A butt weld's height or depth; half a fillet's width."""
    ends_in_view: int
    """How many of its ends lie inside the scan."""
    slant: float
    """Sine of the angle at which the surface crosses the path."""
    spacing: float
    """Of the scan's points."""
    width_jumps: float
    """Usual change of width from one section to the next, as a share of it."""
    face_unevenness: float
    plate_unevenness: float
    """How much the face, and the plates, change within some millimetres along the seam."""
    lumpiness: float
    """How much the face changes from one section to the next."""
    face_texture: float
    """How far the face departs from what a tool leaves: one arc or chamfer in a corner, else three flat facets."""
    noise: float
    crown: float
    """The share of the face's rise that is on a convex curve, as a frozen pool's is. Underfill counts too."""
    toe_radius: float
    """Roughly, of the sharper toe."""
    proud: float
    """The share of a fillet's face that lies behind a plate, as that of a weld on an outside corner does."""
    plates: tuple[float, float]
    """Flat plate beyond each toe; 0 for a toe out of view."""
    in_view: tuple[float, float]
    """Surface of any shape beyond each toe."""
    roughness: tuple[float, float]
    step: float
    """How far the right plate lies over the left one, if they are about parallel; else 0."""
    step_unevenness: float
    kink: float
    """Angle between the plates, in degrees."""
    has_undersides: bool
    is_corner: bool
    is_outside_corner: bool


def gather(seam: Seam) -> Evidence:
    along = seam.path.locate(seam.face["centre"]) if seam.path.length else np.zeros(1)
    stations = seam.face[np.argsort(along)]
    # Where a weld drifts out of view, the stretch that shows both toes says most.
    is_whole = (stations["plate_lengths"] > 0).all(axis=1)
    kept = is_whole | (is_whole.sum() < min(3, len(stations)))
    stations, along = stations[kept], np.sort(along)[kept]
    plates, widths, is_fillet = _pair(stations["plate_lengths"]), stations["width"], is_corner(stations)
    outline = np.median(stations["outline"].real, axis=0) + 1j * np.median(stations["outline"].imag, axis=0)
    has_plate = np.repeat(np.array(plates) > 0, PLATE_POINTS - 1)
    unevenness = _unevenness(_departures(stations["outline"], outline, has_plate), along)
    normals = plate_normals(stations)
    steps = dots(stations["toes"][:, 1] - stations["toes"][:, 0], normals.mean(axis=1)) * (not is_fillet)
    return Evidence(
        length=seam.path.length or np.nan,
        unbroken=_unbroken(np.sort(seam.path.locate(seam.face["centre"]))) if seam.path.length else np.nan,
        width=typical(widths),
        depth=typical(widths / 2 if is_fillet else np.maximum(stations["rise"], stations["sag"])),
        ends_in_view=seam.is_cut.count(False),
        slant=typical(stations["slant"]),
        spacing=float(stations["density"].mean() + 1e-9) ** -0.5 if seam.path.length else np.nan,
        width_jumps=typical(np.abs(np.diff(widths))) / typical(widths),
        face_unevenness=typical(unevenness.max(axis=0)[_FACE]),
        lumpiness=typical(unevenness[0, _FACE]),
        plate_unevenness=typical(unevenness.max(axis=0)[_PLATES][has_plate]),
        face_texture=_off_one_arc(outline[_INNER]) if is_fillet else _off_three_facets(outline[_INNER]),
        noise=typical(stations["noise"]),
        crown=max(_crown(outline[_FACE]), 0.0 if is_fillet or seam.joint != BUTT else _crown(outline[_FACE].conj())),
        toe_radius=_toe_radius(outline),
        proud=_proud_share(stations) if is_fillet else 0.0,
        plates=plates,
        in_view=_pair(stations["in_view"]),
        roughness=_pair(stations["roughness"]),
        step=typical(steps),
        step_unevenness=float(_unevenness(steps[:, None], along).max()),
        kink=float(np.degrees(np.arccos(np.clip(typical(dots(normals[:, 0], normals[:, 1])), -1, 1)))),
        has_undersides=bool(np.isfinite(_pair(stations["behind"])).all()),
        is_corner=is_fillet,
        is_outside_corner=seam.is_outside_corner,
    )


def _proud_share(stations: np.ndarray) -> float:
    """Of a corner's face, the share that lies outside the wedge between its plates' planes."""
    outlines = stations["outline"]
    inward = np.sign((outlines[:, 0] + outlines[:, -1]).imag)[:, None]
    heights = []
    for far, near, hand in ((0, PLATE_POINTS // 2, 1), (-1, -1 - PLATE_POINTS // 2, -1)):
        heading = np.exp(1j * np.angle(outlines[:, [near]] - outlines[:, [far]]))
        heights.append(hand * inward * ((outlines[:, _FACE] - outlines[:, [near]]) / heading).imag)
    return typical((np.minimum(*heights) < -3 * stations["roughness"].max(axis=1, keepdims=True)).mean(axis=1))


def _unbroken(along: np.ndarray) -> float:
    steps = np.diff(along)
    stretches = np.split(along, np.flatnonzero(steps > _BREAK_STATIONS * typical(steps)) + 1)
    return max(float(np.ptp(stretch)) for stretch in stretches) + typical(steps)


def _pair(values: np.ndarray) -> tuple[float, float]:
    return typical(values[:, 0]), typical(values[:, 1])


def _departures(outlines: np.ndarray, usual: np.ndarray, has_plate: np.ndarray) -> np.ndarray:
    """(stations, points): distances from the usual outline, once each is shifted and turned to match its plates."""
    left, right = usual[PLATE_POINTS - 2] - usual[0], usual[-1] - usual[1 - PLATE_POINTS]
    normals = 1j * np.exp(
        1j * np.angle(np.r_[[left] * PLATE_POINTS, np.gradient(usual[_FACE]), [right] * PLATE_POINTS])
    )
    distances = ((outlines - usual) / normals).real
    motions = np.c_[normals.real, normals.imag, (1j * usual / normals).real]
    weights = np.zeros(len(usual))
    weights[_FACE], weights[_PLATES] = _FACE_WEIGHT, has_plate
    weighted = motions.T * weights
    return distances - (motions @ np.linalg.solve(weighted @ motions + 1e-9 * np.eye(3), weighted @ distances.T)).T


def _unevenness(values: np.ndarray, along: np.ndarray) -> np.ndarray:
    """(lags, columns): the scatter about a straight line through sections a few millimetres apart."""
    scatters = []
    for lag in np.minimum(_LAGS_MM, np.ptp(along) / 3):
        after = np.searchsorted(along, along + lag)
        last = np.r_[after, len(along)][after]
        a, b, c = (index[last < len(along)] for index in (np.arange(len(along)), after, last))
        if lag and len(a):
            share = ((along[b] - along[a]) / (along[c] - along[a]))[:, None]
            bows = values[b] - values[a] - share * (values[c] - values[a])
            scatters.append(MAD_TO_SIGMA * np.median(np.abs(bows), axis=0) / np.sqrt(1.5))
    return np.array(scatters) if scatters else np.full((1, values.shape[1]), np.nan)


def _turns(points: np.ndarray) -> np.ndarray:
    """At each inner point, in radians; positive where convex."""
    chords = np.diff(points)
    return np.angle(chords[:-1] * chords[1:].conj())


def _off_one_arc(face: np.ndarray) -> float:
    x, z = face.real, face.imag
    terms = np.c_[np.ones(len(x)), x, x**2 + z**2]
    return float((z - terms @ np.linalg.lstsq(terms, z)[0]).std())


def _off_three_facets(face: np.ndarray) -> float:
    count = len(face)
    ones, firsts, squares, powers = (np.r_[0, term.cumsum()] for term in (face**0, face, face**2, np.abs(face) ** 2))
    with np.errstate(invalid="ignore"):
        members, sums = (ones - ones[:, None]).real, firsts - firsts[:, None]
        spread = powers - powers[:, None] - np.abs(sums) ** 2 / members
        misses = np.where(members > 0, (spread - np.abs(squares - squares[:, None] - sums**2 / members)) / 2, np.inf)
    return float(np.sqrt(max((misses[0][:, None] + misses + misses[:, count]).min(), 0) / count))


def _toe_radius(outline: np.ndarray) -> float:
    points = np.r_[outline[:PLATE_POINTS], outline[_FACE][::2], outline[-PLATE_POINTS:]]
    points = points[np.abs(np.diff(points, prepend=np.inf)) > 0]  # a side out of view has no extent
    return float(1 / (-2 * _turns(points) / np.abs(points[2:] - points[:-2])).max(initial=1e-9))


def _crown(face: np.ndarray) -> float:
    turns = _turns(face)
    convex = turns.clip(0)
    if _turns(face[::4]).clip(0).sum() < _LEAST_CROWN or -face.imag.min() > _DIPS * face.imag.max():
        return 0.0
    rises = np.abs(face.imag[2:] - face.imag[:-2])
    return float(rises[turns > _CURVED * convex.mean()].sum() / rises.sum())
