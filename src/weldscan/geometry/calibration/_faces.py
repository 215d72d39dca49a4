"""Find the two flat faces of an edge, and the scan's points in the edge's own frame."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from weldscan._compiled.threads import spans
from weldscan.scan import Scan

REACH_MM = 4.0  # of each face that is used: enough for smooth noise to show, too little for a scanner's distortion
NARROWEST_FACE_MM = 1.5
TURNS_DEG = (15, 140)  # the surface must turn by an angle in this range
_SAMPLE, _PATCHES, _PATCH_POINTS, _MOST_FACES = 6000, 60, 30, 6
_ON_FACE_NOISES, _ON_FACE_MM = 4.0, 0.01
_LEAST_SHARE = 0.03  # of the sample, on one face
_MOST_POINTS = 150_000  # a longer edge is cut short
_CHUNK = 1_000_000


class NoEdgeError(Exception):
    """Its text says what the scan shows instead."""


@dataclass(frozen=True)
class Edge:
    points: np.ndarray
    """(n, 3) in mm: across the edge, out of its tip along the bisector, and along it (0 for a profile)."""
    slope: float
    """Both faces fall away from the tip with this."""


def find_edge(scan: Scan) -> Edge:
    sample = _even_sample(scan)
    centre = np.median(sample, axis=0)
    axes = np.array([scan.across, scan.air], float) if scan.kind == "profile" else np.eye(3)
    sample = (sample - centre) @ axes.T
    pairs = [edge for pair in combinations(_flat_faces(sample), 2) if (edge := _meeting(*pair))]
    if not pairs:
        raise NoEdgeError(f"it has no two flat faces that meet, and turn by {TURNS_DEG[0]} to {TURNS_DEG[1]} degrees")
    _, tip, frame, slope, (first, last) = max(pairs, key=lambda pair: pair[0])
    parts = []
    for start, stop in spans(len(scan.coordinates), _CHUNK):
        points = scan.coordinates[start:stop].reshape(-1, 3).astype(float) * scan.scale
        points = ((points[np.isfinite(points).all(axis=1)] - centre) @ axes.T - tip) @ frame.T
        is_near = (np.hypot(points[:, 0], points[:, 1]) < REACH_MM) & (points[:, 2] >= first) & (points[:, 2] <= last)
        parts.append(points[is_near].astype(np.float32))
    points = np.concatenate(parts)
    if len(points) > (most := _MOST_POINTS * (6 if scan.kind == "mesh" else 1)):  # six triangles share a vertex
        points = points[np.argpartition(np.abs(points[:, 2] - (first + last) / 2), most)[:most]]
    return Edge(np.unique(points, axis=0).astype(float), slope)


def _even_sample(scan: Scan) -> np.ndarray:
    """A mesh is sampled by area, since a thinned one has few vertices on its flat faces."""
    random, count = np.random.default_rng(0), len(scan.coordinates)
    most = _CHUNK if scan.kind == "mesh" else _SAMPLE
    chosen = np.sort(random.choice(count, most, replace=False)) if count > most else slice(None)
    elements = scan.coordinates[chosen].astype(float) * scan.scale
    if scan.kind != "mesh":
        return elements
    a, b, c = elements[np.isfinite(elements).all(axis=(1, 2))].swapaxes(0, 1)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    if not areas.sum() > 0:
        raise NoEdgeError("its triangles have no area")
    rows, shares = random.choice(len(areas), _SAMPLE, p=areas / areas.sum()), random.dirichlet([1, 1, 1], _SAMPLE)
    return shares[:, :1] * a[rows] + shares[:, 1:2] * b[rows] + shares[:, 2:] * c[rows]


def _flat_faces(sample: np.ndarray) -> list[np.ndarray]:
    """The points of each face, largest first. Faces grow from small patches; in a profile they are lines."""
    if len(sample) < _PATCH_POINTS:
        raise NoEdgeError(f"it has only {len(sample)} points")
    size = min(_PATCH_POINTS, len(sample) // 6) * (1 + len(sample) // _SAMPLE)
    seeds = sample[np.linspace(0, len(sample) - 1, _PATCHES).astype(int)]
    patches = [sample[np.argsort(((sample - seed) ** 2).sum(axis=1))[:size]] for seed in seeds]
    tolerance = _ON_FACE_MM + _ON_FACE_NOISES * np.median([_off_plane(patch, patch).std() for patch in patches])
    faces: list[np.ndarray] = []
    while len(faces) < _MOST_FACES:
        best = np.zeros(len(sample), bool)
        for face in patches:
            for _ in range(4):
                is_on = np.abs(_off_plane(face, sample)) < tolerance
                if len(face := sample[is_on]) < size:
                    break
            best = is_on if is_on.sum() > best.sum() else best
        if best.sum() < max(size, _LEAST_SHARE * (len(sample) + sum(map(len, faces)))):
            break
        faces.append(sample[best])
        sample = sample[~best]
    return faces


def _normal(face: np.ndarray) -> np.ndarray:
    centred = face - face.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, 0]


def _off_plane(face: np.ndarray, points: np.ndarray) -> np.ndarray:
    return (points - face.mean(axis=0)) @ _normal(face)


def _meeting(*faces: np.ndarray) -> tuple[int, np.ndarray, np.ndarray, float, tuple[float, float]] | None:
    """How well two faces show an edge, its tip, its frame, their slope in that, and the stretch that both cover."""
    normals = np.array([_normal(face) for face in faces])
    if abs(normals[0] @ normals[1]) > np.cos(np.radians(TURNS_DEG[0])):
        return None
    tip = np.linalg.pinv(normals) @ [normal @ face.mean(axis=0) for normal, face in zip(normals, faces, strict=True)]
    along = np.cross(*normals) / np.linalg.norm(np.cross(*normals)) if len(tip) == 3 else np.zeros(2)
    arms, stretches, counts = [], [], []
    for face in faces:
        outwards = face - tip - np.outer((face - tip) @ along, along)
        arms.append(arm := outwards.mean(axis=0) / np.linalg.norm(outwards.mean(axis=0)))
        is_near = np.abs(outwards @ arm - REACH_MM / 2) < REACH_MM / 2
        if not is_near.any() or (outwards @ arm).max() < NARROWEST_FACE_MM:
            return None
        counts.append(int(is_near.sum()))
        stretches.append(np.quantile((face[is_near] - tip) @ along, [0.03, 0.97]))  # clear of other corners
    across, out = arms[1] - arms[0], -(arms[0] + arms[1])
    slope = float(np.linalg.norm(out) / np.linalg.norm(across))
    first, last = max(stretch[0] for stretch in stretches), min(stretch[1] for stretch in stretches)
    if 2 * np.degrees(np.arctan(slope)) > TURNS_DEG[1] or first > last:
        return None
    frame = np.array([across / np.linalg.norm(across), out / np.linalg.norm(out), along])
    return min(counts), tip, frame, slope, (first, last)
