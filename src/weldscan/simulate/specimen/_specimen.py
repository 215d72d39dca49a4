"""A specimen: sections swept along a path, warped, and put in some pose.

Its own coordinates are the position along the weld and a complex point of the section there.
"""

from dataclasses import dataclass

import numpy as np

from weldscan._base.errors import OptionError
from weldscan.simulate._options import SynthOptions
from weldscan.simulate.specimen._course import Course, face_course, read_geometry, root_course
from weldscan.simulate.specimen._joints import Joint, Outline

_USUAL_LENGTH_MM = 40.0
_POSE_OFFSET_MM = 200.0  # a scanner's origin lies somewhere in its measuring volume
_SEAMS = {"tee": 2, "cruciform": 4}
_FILLET_PLATE_ANGLES = (50, 130)
_BUTT_PLATE_ANGLES = (-30, 30)
_CURL_START_MM = 1.0  # beyond the widest toes, so that warping leaves the bead as specified
_CLEARANCE_MM = 0.5  # between the metal and the axis that it is swept round
_STREAMS = ("bead", "pose", "blemishes", "sampling", "outliers", "pores", "speckle", "shake")


def random_stream(options: SynthOptions, purpose: str) -> np.random.Generator:
    """Separate streams, so that more noise or a finer spacing leaves the weld and its pose as they were."""
    return np.random.default_rng([options.seed, _STREAMS.index(purpose)])


@dataclass(frozen=True, kw_only=True)
class Specimen:
    options: SynthOptions
    length: float
    is_ring: bool
    courses: list[Course]
    rotation: np.ndarray
    offset: np.ndarray

    @property
    def widest(self) -> float:
        return max(course.widest for course in self.courses)

    def outline(self, positions: np.ndarray) -> Outline:
        beads = [course.at(positions) for course in self.courses]
        low, high = _BUTT_PLATE_ANGLES if self.options.is_butt else _FILLET_PLATE_ANGLES
        angles = beads[0]["plate_angle_deg"]
        if not self.options.shape.startswith("lap") and not ((low <= angles) & (angles <= high)).all():
            raise OptionError(f"--plate-angle must be from {low} to {high} degrees for --shape {self.options.shape}")
        return Joint(self.options, beads, self._growth(positions), self.widest).outline()

    def _growth(self, positions: np.ndarray) -> np.ndarray:
        if self.options.run_out is None:
            return np.ones(len(positions))
        inside = np.minimum(positions, self.length - positions) - self.options.run_out
        return np.sin(np.pi / 2 * np.clip(inside / (self.widest / 2), 0, 1))

    def to_scan(self, positions: np.ndarray, points: np.ndarray) -> np.ndarray:
        """(n, 3) in the scan's frame."""
        if self.options.warp:
            points = self._warped(positions, points)
        if self.options.form == "profile":
            return np.stack([points.real, points.imag, np.zeros(len(points))], axis=1)
        x, y, z = positions, -points.real, points.imag
        if radius := path_radius(self.options):
            is_pipe = self.options.shape == "pipe"
            from_axis, turned = radius + (z if is_pipe else -y), (positions - self.length / 2) / radius
            if (from_axis < _CLEARANCE_MM).any():
                raise OptionError("the specimen reaches the axis of its curve. Raise --diameter or --bend-radius.")
            x, drop = self.length / 2 + from_axis * np.sin(turned), radius - from_axis * np.cos(turned)
            y, z = (y, -drop) if is_pipe else (drop, z)
        return np.stack([x, y, z], axis=1) @ self.rotation.T + self.offset

    def position_of(self, scanned: np.ndarray) -> np.ndarray:
        """The positions along the weld of (n, 3) points of the scan."""
        if self.options.form == "profile":
            return np.full(len(scanned), self.length / 2)
        x, y, z = ((scanned - self.offset) @ self.rotation).T
        if radius := path_radius(self.options):
            drop = -z if self.options.shape == "pipe" else y
            x = self.length / 2 + radius * np.arctan2(x - self.length / 2, radius - drop)
        return np.clip(x, 0, self.length)

    def _warped(self, positions: np.ndarray, points: np.ndarray) -> np.ndarray:
        warp, plate, phase = self.options.warp, self.options.plate, np.pi * positions / self.length
        outside = np.maximum(np.abs(points.real) - self.widest / 2 - _CURL_START_MM, 0)
        curl = warp / 2 * (outside / plate) ** 2
        twist = warp / 4 * np.sin(2 * phase) / (self.widest / 2 + plate)
        return (points + 1j * curl) * np.exp(1j * twist) + 1j * warp * np.sin(phase) ** 2


def path_radius(options: SynthOptions) -> float | None:
    return options.diameter / 2 if options.shape in ("pipe", "ring") else options.bend_radius


def make_specimen(options: SynthOptions) -> Specimen:
    _refuse_misfits(options)
    table = {} if options.geometry is None else read_geometry(options.geometry)
    radius = path_radius(options)
    circle = 2 * np.pi * radius if radius else np.inf
    usual = float(table["position_mm"][[0, -1]].sum()) if table else _USUAL_LENGTH_MM
    length = min(options.length or (circle if options.shape in ("pipe", "ring") else usual), circle)
    random = random_stream(options, "bead")
    courses = [face_course(options, table, length, random) for _ in range(_SEAMS.get(options.shape, 1))]
    if options.root_width is not None:
        courses.append(root_course(options, length, random))
    rotation, offset = (np.eye(3), np.zeros(3)) if options.aligned else _pose(random_stream(options, "pose"))
    specimen = Specimen(
        options=options, length=length, is_ring=length == circle, courses=courses, rotation=rotation, offset=offset
    )
    if options.run_out is not None and 2 * options.run_out + 1.5 * specimen.widest > length:
        raise OptionError("--run-out leaves no room for a bead with its start and its crater. Raise --length.")
    return specimen


def _refuse_misfits(options: SynthOptions) -> None:
    """An option that this shape would ignore must not pass in silence."""
    unsuited = {
        "--misalignment": options.misalignment and not options.is_butt,
        "--root-width": options.root_width is not None and not options.is_butt,
        "--leg-difference": options.leg_difference and options.is_butt,
        "--plate-angle": options.plate_angle is not None and options.shape.startswith("lap"),
        "--bend-radius": options.bend_radius is not None and options.shape in ("pipe", "ring"),
    }
    for flag, is_unsuited in unsuited.items():
        if is_unsuited:
            raise OptionError(f"{flag} does not apply to --shape {options.shape}")
    if options.root_height is not None and options.root_width is None:
        raise OptionError("--root-height needs --root-width")
    if options.outliers and options.form == "mesh":
        raise OptionError("--outliers needs points: use --form cloud, lines or profile")
    if options.thinning and options.form != "mesh":
        raise OptionError("--thinning needs a mesh: use --form mesh")


def _pose(random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Any rotation that keeps position 0 at the end from which `measure` counts."""
    along, other = random.normal(size=(2, 3))
    along *= np.sign(along[np.abs(along).argmax()]) / np.linalg.norm(along)
    up = np.cross(along, other)
    up /= np.linalg.norm(up)
    return np.stack([along, np.cross(up, along), up], axis=1), random.uniform(-_POSE_OFFSET_MM, _POSE_OFFSET_MM, 3)
