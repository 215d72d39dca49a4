"""A result sorted for drawing: one track for each surface of each seam."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from weldscan.report._quantities import Quantity
from weldscan.results import Result
from weldscan.seam import SIDES, SURFACES

_NEIGHBOUR_STEPS = 1.5  # sections further apart than this many steps have a missing one between them
_POINTS_AT_ONCE = 32_768  # so that work on them stays in the processor's cache


@dataclass(frozen=True)
class Track:
    """The sections of one surface of one seam, in order. An array of shape (n, 2) holds left, then right."""

    result: Result
    seam: dict[str, Any]
    """Its entry in the summary."""
    surface: str
    indices: np.ndarray
    """Into the result's sections."""

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def step(self) -> float:
        return self.result.summary["settings"]["step"]

    @property
    def name(self) -> str:
        """As much as tells it from the result's other tracks; empty if there are none."""
        seams = self.result.summary["seams"]
        has_root = any(seam["surfaces"] != ["face"] for seam in seams)
        is_numbered = len(seams) > 1 or self.seam["seam"] != 1
        return ", ".join([f"seam {self.seam['seam']}"] * is_numbered + [self.surface] * has_root)

    @property
    def is_butt(self) -> bool:
        return self.seam["joint"] == "butt"

    @property
    def is_profile(self) -> bool:
        return self.seam["shape"] == "profile"

    @cached_property
    def records(self) -> np.ndarray:
        return self.result._sections.records[self.indices]

    @cached_property
    def toes(self) -> np.ndarray:
        return self.result._sections.toes[self.indices]

    @cached_property
    def positions(self) -> np.ndarray:
        return self.records["position"].copy()

    @cached_property
    def _rows(self) -> np.ndarray:
        return self.toes["row"].copy()  # picking one field out of the records is slow

    def column(self, name: str) -> np.ndarray:
        """(n, 2) values of a column of the table; NaN or "" for a toe out of view."""
        values, rows = self.result.toes[name], self._rows
        return np.where(rows >= 0, values[rows], np.nan if values.dtype.kind in "fiu" else "")

    def text(self, quantity: Quantity, at: tuple[int, int] | None) -> str:
        """A value at one section and side, as it is printed."""
        return quantity.texts(self.result.toes, np.array([self.toes["row"][at] if at else -1]))[0]

    def toe_name(self, side: int) -> str:
        return f"{self.name}, {SIDES[side]} toe" if self.name else f"{SIDES[side]} toe"

    def points(self, index: int) -> np.ndarray:
        sections, at = self.result._sections, self.indices[index]
        return sections.points[sections.point_offsets[at] : sections.point_offsets[at + 1]]

    def to_scan(self, points: np.ndarray, chosen: np.ndarray | slice = slice(None)) -> np.ndarray:
        """(n, m, 2) points of the chosen sections as (n, m, 3) points of the scan."""
        frames = self.records[chosen, None]
        return frames["origin"] + points[..., :1] * frames["across"] + points[..., 1:] * frames["up"]

    @cached_property
    def bands(self) -> list[slice]:
        """The sections of each band; all of them if the whole weld was measured."""
        names = self.result.toes["band"][self.toes["row"].max(axis=1)]
        cuts = [0, *(np.flatnonzero(names[1:] != names[:-1]) + 1).tolist(), len(self)]
        return [slice(*ends) for ends in pairwise(cuts)]

    @cached_property
    def joined(self) -> np.ndarray:
        """(n,): whether a section directly follows the one before it, so that a line may join them."""
        joined = np.diff(self.positions, prepend=-np.inf) < _NEIGHBOUR_STEPS * self.step
        joined[[band.start for band in self.bands]] = False
        return joined

    @cached_property
    def is_marked(self) -> np.ndarray:
        """(n, 2): whether a toe is in doubt for a reason of its own section, not of its whole seam."""
        return ~np.isin(self.column("doubt"), ("", "seam"))

    @cached_property
    def severity(self) -> np.ndarray:
        """(n, 2), greater for a worse toe: Kt, or minus the radius if there is no Kt. -inf for neither."""
        kt = self.column("kt")
        severity = kt if np.isfinite(kt).any() else -self.column("toe_radius_mm")
        return np.where(np.isnan(severity), -np.inf, severity)

    @cached_property
    def critical(self) -> tuple[int, int] | None:
        """Section and side of the result's critical toe, if it lies on this track."""
        return self._find(self.result.critical)

    @cached_property
    def highest_kf(self) -> tuple[int, int] | None:
        """The same for its toe of highest Kf."""
        return self._find(self.result.summary["highest_kf"])

    @cached_property
    def worst(self) -> tuple[int, int] | None:
        """Section and side of this track's own worst toe."""
        return self.critical or self.worst_of(self.severity)

    def worst_of(self, values: np.ndarray) -> tuple[int, int] | None:
        """Section and side of the greatest of (n, 2) values. As in the headline, marked toes count only if all are."""
        known = np.isfinite(values)
        for counted in (known & (self.column("doubt") == ""), known):
            if counted.any():
                return divmod(int(np.where(counted, values, -np.inf).argmax()), 2)
        return None

    def _find(self, toe: dict[str, Any] | None) -> tuple[int, int] | None:
        if toe is None or (toe["seam"], toe["surface"]) != (self.seam["seam"], self.surface):
            return None
        index, side = np.argwhere((self.column("section") == toe["section"]) & (self.column("side") == toe["side"]))[0]
        return int(index), int(side)

    @property
    def statistics(self) -> list[dict[str, Any]]:
        """Its groups in the summary."""
        groups = self.result.summary["statistics"]
        return [group for group in groups if (group["seam"], group["surface"]) == (self.seam["seam"], self.surface)]

    @cached_property
    def unresolved_groups(self) -> set[tuple[str, str]]:
        """The bands and sides whose statistics take in bounds."""
        unresolved = self.column("status") == "unresolved"
        groups = set(zip(*(self.column(name)[unresolved].tolist() for name in ("band", "side")), strict=True))
        return groups | {(band, "both") for band, _ in groups}

    @cached_property
    def forward(self) -> np.ndarray:
        """(n, 3) unit vectors towards greater positions."""
        along = np.cross(self.records["up"], self.records["across"])
        advances = np.sum(np.diff(self.records["origin"], axis=0) * along[1:], axis=1)
        return along * (np.sign(np.sign(advances).sum()) or 1)

    @cached_property
    def corners(self) -> np.ndarray:
        """(n, 2, 2): each toe point or, to frame a drawing where there is none, where its neighbours put it."""
        corners = self.toes["point"].copy()
        for side in (0, 1):
            for axis in (0, 1):
                values = corners[:, side, axis]
                known = np.isfinite(values)
                if known.any():
                    values[:] = np.interp(self.positions, self.positions[known], values[known])
        corners = np.nan_to_num(np.where(np.isnan(corners), corners[:, ::-1], corners))
        anchor, direction = self.toes["plate_point"], self.toes["plate_direction"]
        on_plate = anchor + ((corners - anchor) * direction).sum(axis=-1, keepdims=True) * direction
        return np.where(np.isnan(self.toes["point"]) & np.isfinite(on_plate), on_plate, corners)


def tracks_of(result: Result) -> list[Track]:
    records = result._sections.records
    tracks = (
        Track(result, seam, surface, np.flatnonzero((records["seam"] == seam["seam"]) & (records["surface"] == code)))
        for seam in result.summary["seams"]
        for code, surface in enumerate(SURFACES)
    )
    return [track for track in tracks if len(track)]


def batches(counts: np.ndarray) -> list[slice]:
    """Curves of so many points each, in runs that are best worked on together."""
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _POINTS_AT_ONCE)) + 1
    return [slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(counts)])]


def runs(wanted: np.ndarray, joined: np.ndarray) -> list[slice]:
    """The unbroken stretches of sections for which `wanted` holds."""
    continues = wanted & joined & np.append(False, wanted[:-1])
    starts, lasts = np.flatnonzero(wanted & ~continues), np.flatnonzero(wanted & ~np.append(continues[1:], False))
    return [slice(start, last + 1) for start, last in zip(starts.tolist(), lasts.tolist(), strict=True)]
