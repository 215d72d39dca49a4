"""Carry points between the scan and a model in which the weld runs straight."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from weldscan._compiled.threads import spans
from weldscan.scan import Scan

_CHUNK = 500_000
_ROUNDS = 4  # each finds a point's place along a curved weld more exactly


@dataclass(frozen=True)
class Frame:
    """The sections' origin, across and up as parabolas in the distance from one of them, and that one's pose."""

    parabolas: np.ndarray
    """(3, 9)."""
    is_mirrored: bool
    turn: complex
    offset: complex
    """A section's point p, mirrored if need be, lies at `turn * p + offset` in the body."""

    def axes(self, along: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        origin, across, up = np.split(polynomial.polyval(along, self.parabolas).T, 3, axis=-1)
        up = _unit(up)
        return origin, _unit(across - up * (across * up).sum(-1, keepdims=True)), up

    @property
    def sense(self) -> float:
        """1 if the model's Z grows with the position along the weld, else -1. It keeps the model right-handed."""
        origin, onward = self.parabolas[:2]
        return float(np.sign(np.cross(origin[3:6], origin[6:]) @ onward[:3])) * (-1 if self.is_mirrored else 1)

    def turn_deg(self, start: float, stop: float) -> float:
        """By how much the weld changes direction between two values of Z."""
        _, across, up = self.axes(self.sense * np.array([start, stop]))
        first, last = np.cross(across, up)
        return float(np.degrees(np.arccos(np.clip(first @ last, -1, 1))))

    def to_model(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points of the scan as complex points of the body, and their Z."""
        along, onward = np.zeros(len(points)), self.sense * (-1 if self.is_mirrored else 1)
        for _ in range(_ROUNDS):
            origin, across, up = self.axes(along)
            along = along + onward * ((points - origin) * np.cross(across, up)).sum(-1)
        origin, across, up = self.axes(along)
        x, z = ((points - origin) * across).sum(-1), ((points - origin) * up).sum(-1)
        return self.to_body(x + 1j * z), self.sense * along

    def to_body(self, points: np.ndarray) -> np.ndarray:
        return self.turn * (-points.conj() if self.is_mirrored else points) + self.offset

    def to_scan(self, point: complex, z: float) -> np.ndarray:
        point = (point - self.offset) / self.turn
        origin, across, up = self.axes(np.array([self.sense * z]))
        return (origin + (-point.real if self.is_mirrored else point.real) * across + point.imag * up)[0]


def fit_frame(
    records: np.ndarray, along: np.ndarray, scanned: np.ndarray, placed: np.ndarray, is_mirrored: bool
) -> Frame:
    """`records` are the sections at the distances `along`, 0 among them. The body has `scanned` points `placed`."""
    axes = np.hstack([records["origin"], records["across"], records["up"]])
    own = axes[np.abs(along).argmin()]
    powers = np.column_stack([along, along**2 * (len(along) > 3)])
    parabolas = np.vstack([own, np.linalg.lstsq(powers, axes - own)[0]])
    scanned = -scanned.conj() if is_mirrored else scanned
    turn = np.vdot(scanned - scanned.mean(), placed - placed.mean())
    turn /= abs(turn)
    return Frame(parabolas, is_mirrored, turn, placed.mean() - turn * scanned.mean())


def points_near(scan: Scan, centre: np.ndarray, reach: float) -> np.ndarray:
    """The scan's points, or a mesh's vertices, within a distance of a point: in mm, each once, in a fixed order."""
    found = []
    for start, stop in spans(len(scan.coordinates), _CHUNK):
        points = scan.coordinates[start:stop].reshape(-1, 3)
        points = points[np.abs(points[:, 0] - centre[0] / scan.scale) < reach / scan.scale].astype(float) * scan.scale
        found.append(points[np.linalg.norm(points - centre, axis=1) < reach])
    points = np.concatenate(found)
    points = points[np.lexsort(points.T)]
    return points[np.r_[True, (points[1:] != points[:-1]).any(axis=1)][: len(points)]]


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
