"""What to simulate."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from weldscan._base.options import Options, Parser, choice, number, number_hint, numbers, option, switch, whole_number

SHAPES = ("butt", "pipe", "fillet", "ring", "tee", "cruciform", "lap", "lap-full")
FORMS = ("mesh", "cloud", "lines", "profile")
TOES = ("arc", "eased", "stepped")
SCANNERS: dict[str, dict[str, float]] = {
    "microscope": {"spacing": 0.02, "spacing_along": 0.04, "noise": 0.001, "blur": 0.01},
    "laser": {"spacing": 0.04, "spacing_along": 0.2, "noise": 0.006, "grain": 0.04, "blur": 0.04, "shake": 0.012},
    "fringe": {"spacing": 0.07, "noise": 0.003, "grain": 0.07, "blur": 0.06, "thinning": 0.005},
    "hand-held": {"spacing": 0.2, "noise": 0.012, "grain": 0.18, "blur": 0.15},
}
"""Typical of each kind; not the figures of any one make."""

Span = tuple[float, float]


def _pair(low: float, high: float, unit: str) -> Parser:
    def parse(value: Any) -> Span:
        ends = () if isinstance(value, bool) else numbers(value, ":") or numbers([value])
        if len(ends) not in (1, 2) or not all(low <= end <= high for end in ends):
            hint = "" if ends else number_hint(value)
            raise ValueError(f"must be a number, or two as A:B, from {low:g} to {high:g} {unit}{hint}")
        return ends[0], ends[-1]

    return parse


def _table(value: Any) -> Any:
    if not isinstance(value, str | os.PathLike | Mapping):
        raise ValueError("must be the path of a table, or a dict of columns")
    return value


def _mm(default: float | None, low: float, high: float, help: str) -> Any:
    return option(default, number(low, high, "mm"), "MM", help)


def _varying(low: float, high: float, help: str, unit: str = "mm") -> Any:
    return option(None, _pair(low, high, unit), "A[:B]", help)


@dataclass(frozen=True, kw_only=True)
class SynthOptions(Options):
    shape: str = option("butt", choice(*SHAPES), "NAME", f"One of {', '.join(SHAPES)}.")
    form: str | None = option(None, choice(*FORMS), "|".join(FORMS), "Default: mesh for an STL file, else cloud.")
    seed: int = option(
        0, whole_number(0, 2**32 - 1), "N", "Chooses the variation, the sampling, the noise and the pose."
    )
    aligned: bool = option(False, switch, "", "No random pose: the weld runs along x, and z is up.")

    length: float | None = _mm(None, 1, 100_000, "Along the weld. Default: 40, or all round a pipe or ring.")
    plate: float = _mm(15.0, 1, 1000, "How far the plates reach beyond the toes.")
    thickness: tuple[float, float] | None = _varying(
        1, 200, "Of the plates, or of the left and the right one. Default: 10."
    )
    closed: bool = option(False, switch, "", "The whole specimen, with underside, edges and cut faces.")
    plate_angle: float | None = option(
        None, number(-30, 130, "degrees"), "DEG", "Default: 2 for a butt, 0 for a pipe, 90 for fillets."
    )
    misalignment: float = _mm(0.0, -50, 50, "A butt's left plate lies this much higher than its right one.")
    diameter: float = _mm(50.0, 5, 30_000, "Outer diameter of the pipe or the ring's tube.")
    bend_radius: float | None = _mm(None, 5, 100_000, "Curve the weld to the left, in the plate.")
    warp: float = _mm(0.0, 0, 50, "Bow, twist and curl the plates by about this much.")

    width: tuple[float, float] | None = _varying(1, 200, "Toe to toe; A:B varies along the weld. Default: by shape.")
    height: tuple[float, float] | None = _varying(
        -50, 50, "Negative: underfill or a concave fillet. 0: a butt ground flush."
    )
    radius: tuple[float, float] | None = _varying(0.01, 100, "Toe radius. Default: 0.5:2, and 0.5:1.5 for fillets.")
    toe: str = option("arc", choice(*TOES), "|".join(TOES), "The toe's curve; --radius is its least radius.")
    angle: tuple[float, float] | None = _varying(
        2, 125, "Flank angle; over 90 is overlap. Default: by shape.", "degrees"
    )
    undercut: tuple[float, float] | None = _varying(0, 5, "Depth of a groove along the left toe.")
    passes: int = option(1, whole_number(1, 12), "N", "Passes in the cap.")
    leg_difference: float = _mm(0.0, -50, 50, "A fillet's right leg less its left one.")
    root_width: float | None = _mm(None, 1, 200, "Add a root bead this wide to a butt or pipe. Implies --closed.")
    root_height: float | None = _mm(None, -50, 50, "Negative: root concavity. Default: 1.2.")
    run_out: float | None = _mm(None, 0, 10_000, "The bead starts, and ends in a crater, this far from the ends.")
    geometry: object = option(None, _table, "FILE", "A table of the face's geometry by position_mm, to follow.")

    scanner: str | None = option(
        None, choice(*SCANNERS), "NAME", f"Take the spacing and the faults from one of {', '.join(SCANNERS)}."
    )
    spacing: float = _mm(0.05, 0.001, 5, "Between points at the toes.")
    plate_spacing: float | None = _mm(None, 0.001, 10, "Far from the toes. Default: 5 x spacing; lines keep spacing.")
    spacing_along: float | None = _mm(None, 0.001, 50, "Along the toes. Default: spacing; 0.5 between laser lines.")
    noise: float = _mm(0.003, 0, 2, "Standard deviation, along the surface's normal.")
    grain: float = _mm(0.0, 0, 10, "The noise is smooth: filtered by a Gaussian of this standard deviation.")
    blur: float = _mm(0.0, 0, 2, "Standard deviation of the Gaussian that smooths the surface.")
    shake: float = _mm(0.0, 0, 2, "Standard deviation of each line's shift, up and sideways.")
    thinning: float = _mm(0.0, 0, 2, "A mesh keeps only the points it needs to stay this near the others.")
    pores: int = option(0, whole_number(0, 10_000), "N", "Round pits in the cap.")
    spatter: int = option(0, whole_number(0, 10_000), "N", "Beads of spatter on the plates near the toes.")
    holes: int = option(0, whole_number(0, 10_000), "N", "Round patches near the toes that the scanner missed.")
    outliers: int = option(0, whole_number(0, 10**6), "N", "Stray points far off the surface; not for a mesh.")

    @property
    def is_butt(self) -> bool:
        return self.shape in ("butt", "pipe")

    @property
    def is_closed(self) -> bool:
        return self.closed or self.root_width is not None or self.shape == "cruciform"

    @property
    def thicknesses(self) -> Span:
        """Left and right. A fillet's left plate is the attachment."""
        return self.thickness or (10.0, 10.0)
