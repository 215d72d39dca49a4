"""Measured sections, as kept with a result and shown to users."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan.geometry._statuses import STATUSES
from weldscan.seam import JOINTS, SIDES, SURFACES, rolled

OUTLINE_POINTS = 64

TOE_RECORD = np.dtype(
    [
        ("row", "i8"),
        ("status", "i8"),
        ("plate_point", "f8", 2),
        ("plate_direction", "f8", 2),
        ("plate_length", "f8"),
        ("plate_thickness", "f8"),
        ("point", "f8", 2),
        ("inflection", "f8", 2),
        ("tangent", "f8", 2),
        ("centre", "f8", 2),
        ("radius", "f8"),
        ("radius_u", "f8"),
        ("noise", "f8"),
        ("spacing", "f8"),
        ("blur", "f8"),
        ("blur_u", "f8"),
        ("outline", "f4", (OUTLINE_POINTS, 2)),
    ]
)
SECTION_RECORD = np.dtype(
    [
        ("seam", "i8"),
        ("number", "i8"),
        ("position", "f8"),
        ("surface", "i8"),
        ("joint", "i8"),
        ("origin", "f8", 3),
        ("across", "f8", 3),
        ("up", "f8", 3),
        ("bend", "f8"),
    ]
)


@dataclass(frozen=True, kw_only=True)
class Toe:
    """One side of a section. Points are (x, z) in the section's frame, in mm; NaN where not measured."""

    row: int
    """Its row in the table of toes."""
    side: str
    status: str
    plate_point: np.ndarray
    plate_direction: np.ndarray
    """Unit vector along the plate line, from left to right."""
    plate_length: float
    """How much of the plate was scanned: beyond the toe, and on the far side of a web with a second fillet."""
    plate_thickness: float
    """Measured, where the scan shows this plate's other face."""
    point: np.ndarray
    inflection: np.ndarray
    tangent: np.ndarray
    """Unit vector along the flank at the inflection point, from left to right."""
    centre: np.ndarray
    radius: float
    """Of the sharpest fitted arc, or its upper bound for an unresolved toe."""
    radius_u: float
    noise: float
    spacing: float
    blur: float
    """The scanner's, as a Gaussian's standard deviation."""
    blur_u: float
    outline: np.ndarray
    """(n, 2), left to right: the fitted noise-free surface from the plate to past the inflection. May be empty."""


@dataclass(frozen=True, kw_only=True)
class Section:
    """One cut across one surface of a weld.

    Its frame has x from left to right and z towards the air: (x, z) lies at
    `origin + x * across + z * up` in the scan, in mm.
    """

    seam: int
    number: int
    position_mm: float
    surface: str
    joint: str
    origin: np.ndarray
    across: np.ndarray
    up: np.ndarray
    points: np.ndarray
    """(n, 2), in order along the surface from left to right. x runs backwards under an overlap."""
    _toes: tuple[Toe, ...]
    """Left, then right. A profile that shows one toe has one."""
    _stress: np.ndarray
    """(n, 4): x, z, and surface stress over nominal stress in tension and in bending. Empty if not solved."""
    _bend: float
    """1/mm, of the tube's wall that was developed flat for this section; 0 or NaN for none."""

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        """Turn (..., 2) points of this section into (..., 3) points of the scan."""
        x, z = rolled(points[..., :1], points[..., 1:], self._bend)
        return self.origin + x * self.across + z * self.up

    def plot(self, ax: Any = None) -> Any:
        """Draw the points, plate lines, fitted circles and tangents. Returns the matplotlib axes."""
        from weldscan.report import plot_section

        return plot_section(self, ax)


@dataclass(frozen=True)
class Sections:
    """All sections of a scan, in flat arrays so that thousands of them cost nothing until one is asked for."""

    records: np.ndarray
    """(n,) of SECTION_RECORD, by seam, surface and position. Face and root share section numbers and planes."""
    toes: np.ndarray
    """(n, 2) of TOE_RECORD; `row` is -1 for a toe out of view."""
    points: np.ndarray
    point_offsets: np.ndarray
    """(n + 1,): section i owns points[offsets[i]:offsets[i + 1]]."""
    stress: np.ndarray
    stress_offsets: np.ndarray

    def __len__(self) -> int:
        return len(self.records)

    def __iter__(self) -> Iterator[Section]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Section:
        record = self.records[index]
        toes = zip(SIDES, self.toes[index], strict=True)
        return Section(
            seam=int(record["seam"]),
            number=int(record["number"]),
            position_mm=float(record["position"]),
            surface=SURFACES[record["surface"]],
            joint=JOINTS[record["joint"]],
            origin=record["origin"],
            across=record["across"],
            up=record["up"],
            points=self.points[self.point_offsets[index] : self.point_offsets[index + 1]].astype(float),
            _toes=tuple(_toe(side, toe) for side, toe in toes if toe["row"] >= 0),
            _stress=self.stress[self.stress_offsets[index] : self.stress_offsets[index + 1]].astype(float),
            _bend=float(record["bend"]),
        )

    def with_stress(self, stress: Mapping[int, np.ndarray]) -> "Sections":
        """A copy that holds the given (m, 4) surface stresses, by section index."""
        parts = [stress.get(index, np.empty((0, 4))) for index in range(len(self))]
        offsets = np.cumsum([0, *map(len, parts)])
        flat = np.concatenate(parts, dtype=np.float32)
        return Sections(self.records, self.toes, self.points, self.point_offsets, flat, offsets)


def _toe(side: str, record: np.void) -> Toe:
    values: dict[str, Any] = dict(zip(TOE_RECORD.names or (), record.tolist(), strict=True))
    outline = values["outline"][np.isfinite(values["outline"][:, 0])].astype(float)
    values.update(side=side, status=STATUSES[record["status"]], outline=outline)
    return Toe(**values)
