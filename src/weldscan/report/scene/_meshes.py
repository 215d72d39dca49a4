"""A result as coloured triangles in the scan's frame, for the PLY file and the 3D views."""

from dataclasses import dataclass

import numpy as np

from weldscan.report._colours import MILD_TO_SEVERE, blend
from weldscan.report._quantities import KT, RADIUS, Quantity
from weldscan.report._relief import relief_of
from weldscan.report._section_frames import upright_turn
from weldscan.report._tracks import Track
from weldscan.results import Result

STEEL = (176, 181, 188)
NO_VALUE = (70, 70, 70)
_PIN = (220, 0, 220)  # magenta is not on the colour scale

_MOST_SECTIONS = 4000  # in the surface of one track: under a million vertices
_SIDES = 6
# A toe line's radius: thick enough to see with the whole weld in view, thin enough not to hide the bead
_TUBE_SHARE_OF_LENGTH = 0.003
_TUBE_SHARES_OF_WIDTH = (0.015, 0.06)
_LEAST_TUBE_MM = 0.1
_PIN_TUBES = (3, 18)  # the radius and length of the critical toe's pin, in tube radii
_LONGEST_PIECE_MM = 2.0  # a toe says nothing about the weld further along than this
_DASH = 0.5  # share of its length that an unresolved toe's piece keeps


@dataclass(frozen=True)
class Mesh:
    vertices: np.ndarray
    """(n, 3) in mm."""
    triangles: np.ndarray
    """(m, 3) indices, anticlockwise seen from outside."""
    colours: np.ndarray
    """(n, 3) bytes."""
    rows: np.ndarray
    """(n,): the row of the table that a vertex stands for, or -1."""


@dataclass(frozen=True)
class ColourScale:
    quantity: Quantity
    mild: float
    severe: float

    def colours(self, values: np.ndarray) -> np.ndarray:
        shares = np.nan_to_num((values - self.mild) / (self.severe - self.mild))
        return np.where(np.isnan(values)[:, None], NO_VALUE, blend(MILD_TO_SEVERE, shares)).astype(np.uint8)

    def __str__(self) -> str:
        return f"{self.quantity.label} from {self.mild:.2f} (blue) to {self.severe:.2f} (red)"


def colour_scale(result: Result) -> ColourScale:
    """Kt, or the radius where there is no Kt."""
    return scale_of(result, KT) or scale_of(result, RADIUS) or ColourScale(KT, 1.0, 2.0)


def scale_of(result: Result, quantity: Quantity) -> ColourScale | None:
    """Red is the worst toe's value. None if no toe has one."""
    values = result.toes[quantity.column]
    if not len(values := values[np.isfinite(values)]):
        return None
    if quantity is RADIUS:
        return ColourScale(RADIUS, max(np.percentile(values, 95), values.min() + RADIUS.least_span), values.min())
    return ColourScale(quantity, min(values.min(), values.max() - quantity.least_span), values.max())


def surface(track: Track, most_sections: int = _MOST_SECTIONS, stride_across: int = 1) -> Mesh:
    """The weld and the plate beside it, rebuilt from the sections. Holes and the gaps between bands stay open."""
    chosen = np.unique(np.linspace(0, len(track) - 1, most_sections).round().astype(int))
    grid = track.to_scan(relief_of(track, chosen).points[:, ::stride_across], chosen)
    known = np.isfinite(grid[..., 0])
    number = np.cumsum(known).reshape(known.shape) - 1
    joined = np.diff(np.cumsum(~track.joined)[chosen]) == 0
    whole = known[:-1, :-1] & known[:-1, 1:] & known[1:, 1:] & known[1:, :-1] & joined[:, None]
    quads = np.stack([number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]], axis=-1)[whole]
    if track.forward[0] @ np.cross(track.records["up"][0], track.records["across"][0]) < 0:
        quads = quads[:, ::-1]
    return _plain(grid[known], quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), STEEL)


def toe_pieces(track: Track) -> tuple[np.ndarray, np.ndarray]:
    """(n, 2, 3) starts and ends of a line centred on each toe point. Unresolved toes are dashed; hidden ones NaN."""
    points = track.to_scan(track.toes["point"])
    default = track.forward[:, None] * min(track.step, _LONGEST_PIECE_MM)
    steps = np.diff(points, axis=0, prepend=np.nan)
    steps[~track.joined | (track.step > _LONGEST_PIECE_MM)] = np.nan
    before, after = (np.where(np.isnan(each), default, each) for each in (steps, np.roll(steps, -1, axis=0)))
    share = np.where(track.column("status") == "unresolved", _DASH, 1.0)[..., None] / 2
    return points - share * before, points + share * after


def toe_lines(track: Track, scale: ColourScale) -> Mesh:
    """A tube round each of the toe pieces."""
    starts, ends = toe_pieces(track)
    shown = np.isfinite(starts[..., 0])
    ups = np.broadcast_to(track.records["up"][:, None], starts.shape)[shown]
    vertices, triangles = _tubes(starts[shown], ends[shown], ups, [_tube_radius(track)] * 2)
    rows = np.repeat(track.toes["row"][shown], 2 * _SIDES)
    return Mesh(vertices, triangles, scale.colours(track.result.toes[scale.quantity.column][rows]), rows)


def first_look(tracks: list[Track]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A point on the weld, the direction from it to the eye, and up: a slanted look at the critical toe."""
    track = next((track for track in tracks if track.critical), tracks[0])
    index = track.worst[0] if track.worst else len(track) // 2
    frame = track.records[index]
    along = np.cross(frame["up"], frame["across"])
    if len(track) == 1:
        return frame["origin"], -along, frame["up"]
    # From the right, so that positions run as in the charts. A fillet's plates would hide the weld from the side.
    turn = upright_turn(track)[index]
    sideways, lengthways = (0.8, -0.25) if track.is_butt else (-0.3 * np.sin(turn), -0.5)
    front = frame["up"] + sideways * frame["across"] + lengthways * along
    return frame["origin"], front / np.linalg.norm(front), np.sin(turn) * frame["across"] + np.cos(turn) * frame["up"]


def critical_value(track: Track) -> str:
    """Of what ranked the critical toe, which lies on this track."""
    quantity = KT if (track.result.critical or {}).get("ranked_by") == "kt" else RADIUS
    text = track.text(quantity, track.critical)
    return f"Kt {text}" if quantity is KT else f"radius {text} mm"


def critical_pin(track: Track) -> list[Mesh]:
    """A cone whose tip touches the critical toe, if that is on this track."""
    if track.critical is None:
        return []
    index, side = track.critical
    tip, frame = track.to_scan(track.toes["point"])[[index], side], track.records[[index]]
    radius, length = np.multiply(_PIN_TUBES, _tube_radius(track))
    return [_plain(*_tubes(tip, tip + length * frame["up"], frame["across"], [radius / 50, radius]), _PIN)]


def merge(meshes: list[Mesh]) -> Mesh:
    offsets = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    return Mesh(
        np.concatenate([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.triangles + offset for mesh, offset in zip(meshes, offsets, strict=False)]),
        np.concatenate([mesh.colours for mesh in meshes]),
        np.concatenate([mesh.rows for mesh in meshes]),
    )


def _plain(vertices: np.ndarray, triangles: np.ndarray, colour: tuple[int, int, int]) -> Mesh:
    return Mesh(vertices, triangles, np.full(vertices.shape, colour, np.uint8), np.full(len(vertices), -1))


def _tube_radius(track: Track) -> float:
    least, most = np.multiply(_TUBE_SHARES_OF_WIDTH, np.median(np.diff(track.corners[..., 0])))
    return max(_LEAST_TUBE_MM, float(np.clip(_TUBE_SHARE_OF_LENGTH * np.ptp(track.positions), least, most)))


def _tubes(
    starts: np.ndarray, ends: np.ndarray, normals: np.ndarray, radii: list[float]
) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and triangles of closed prisms, given (n, 3) ends and unit vectors roughly square to them."""
    sideways = np.cross(ends - starts, normals)
    sideways /= np.maximum(np.linalg.norm(sideways, axis=1, keepdims=True), 1e-12)
    angles = np.arange(_SIDES)[:, None] * 2 * np.pi / _SIDES
    ring = np.cos(angles) * normals[:, None] + np.sin(angles) * sideways[:, None]
    vertices = np.concatenate([starts[:, None] + radii[0] * ring, ends[:, None] + radii[1] * ring], axis=1)
    faces = []
    for this in range(_SIDES):
        following = (this + 1) % _SIDES
        faces += [(this, following, following + _SIDES), (this, following + _SIDES, this + _SIDES)]
        if this and following:
            faces += [(0, following, this), (_SIDES, this + _SIDES, following + _SIDES)]
    triangles = np.array(faces) + 2 * _SIDES * np.arange(len(starts))[:, None, None]
    return vertices.reshape(-1, 3), triangles.reshape(-1, 3)
