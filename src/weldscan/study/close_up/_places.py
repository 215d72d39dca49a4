"""Choose the toes to look at."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.options import Options, choice, number, option, whole_number
from weldscan._base.stages import Stages
from weldscan._settings import Settings
from weldscan.assess import AssessOptions
from weldscan.pipeline import run_steps
from weldscan.results import Result, worst_row
from weldscan.scan import Scan, read_scan, unchanged
from weldscan.seam import SIDES, SURFACES
from weldscan.stress import ELASTIC, WINDOW_MM, SolidModel, build_model, find_stress

UNUSED_OPTIONS = {"kt", "no_kf", "radius_method", "logo", *AssessOptions.__annotations__}
"""Those of `measure` that mean nothing here."""
_LONGEST_STEP_MM = 1.0  # the sections also give the model its frame


@dataclass(frozen=True, kw_only=True)
class PlaceOptions(Options):
    at: float | None = option(None, number(0, 1e6, "mm"), "MM", "Position along the weld. Default: the critical toe's.")
    seam: int | None = option(None, whole_number(1, 10_000), "N", "Which seam. Default: that of the critical toe.")
    surface: str | None = option(None, choice(*SURFACES), "|".join(SURFACES), "Which surface. Default: the worse.")
    side: str | None = option(None, choice(*SIDES), "|".join(SIDES), "Which toe. Default: the worse.")


@dataclass(frozen=True)
class MeasuredScan:
    scan: Scan
    settings: Settings
    result: Result
    allowed: np.ndarray
    """The toes that the user's options leave to choose from."""

    def near(self, row: int, position: float, reach: float) -> np.ndarray:
        """The toes on the same line as one of them, within a distance of a position."""
        toes = self.result.toes
        same = np.all([toes[name] == toes[name][row] for name in ("seam", "surface", "side")], axis=0)
        apart, ring = np.abs(toes["position_mm"] - position), self.ring(row)
        return same & (np.minimum(apart, np.abs(ring - apart)) <= reach + 1e-6)

    def ring(self, row: int) -> float:
        seam = next(seam for seam in self.result.summary["seams"] if seam["seam"] == self.result.toes["seam"][row])
        return seam["length_mm"] if seam["shape"] == "ring" else math.inf

    def worst(self, rows: np.ndarray, column: str = "kf") -> int | None:
        return worst_row(self.result.toes, np.where(rows, self.result.toes[column], np.nan))

    def describe(self, row: int) -> str:
        toe = {name: self.result.toes[name][row] for name in ("side", "surface", "seam", "position_mm")}
        kind = "root toe" if toe["surface"] == "root" else "toe"
        seam = f" of seam {toe['seam']}" if len(self.result.summary["seams"]) > 1 else ""
        return f"the {toe['side']} {kind}{seam} at {toe['position_mm']:g} mm"

    def model(self, row: int) -> SolidModel:
        if self.scan.kind == "profile":
            raise OptionError(f"{self.scan.name}: a single profile has no third dimension. Use a mesh or a cloud.")
        try:
            return build_model(self.scan, self.result._sections, self.result.toes, self.settings, row, self.ring(row))
        except WeldscanError as error:
            raise WeldscanError(f"{self.scan.name}: no model of {self.describe(row)}, because {error}.") from None


def measure_for(
    source: Any, place: PlaceOptions, options: dict[str, Any], progress: Callable[[str], None] | None
) -> MeasuredScan:
    given = Settings.parse({name: value for name, value in options.items() if name not in UNUSED_OPTIONS})
    settings = replace(given, kt=ELASTIC, step=min(given.step, _LONGEST_STEP_MM), bands=None)
    with unchanged(source):
        result, scan = run_steps(source, settings, Stages(progress)), read_scan(source, settings)
    toes, name = result.toes, result.summary["input"]["name"]
    if not np.isfinite(toes["thickness_mm"]).any():
        raise OptionError(f"{name}: the scan does not show how thick the plate is. Give --thickness.")
    allowed = np.isfinite(toes["kf"])
    for column in ("seam", "surface", "side"):
        if (wanted := getattr(place, column)) is not None:
            if wanted not in toes[column]:
                present = ", ".join(map(str, dict.fromkeys(toes[column].tolist())))
                raise OptionError(f"{name}: --{column} {wanted} is not in this scan, which has {present}.")
            allowed &= toes[column] == wanted
    if given.bands:
        allowed &= np.any(
            [(toes["position_mm"] >= low) & (toes["position_mm"] <= high) for low, high in given.bands], axis=0
        )
    if not allowed.any():
        raise WeldscanError(f"{name}: no toe there has a stress. `weldscan measure` says why.")
    return MeasuredScan(scan, settings, result, allowed)


def toes_at(measured: MeasuredScan, at: float | None) -> list[int]:
    """The critical toe; or each toe of its seam at a position, the one with the highest Kf nearby first."""
    toes, allowed = measured.result.toes, measured.allowed
    critical = measured.worst(allowed, "kt") if np.isfinite(toes["kt"][allowed]).any() else measured.worst(allowed)
    assert critical is not None
    if at is None:
        return [critical]
    allowed = allowed & (toes["seam"] == toes["seam"][critical])
    apart = np.where(allowed, np.abs(toes["position_mm"] - at), np.inf)
    if apart.min() > _LONGEST_STEP_MM:
        positions = toes["position_mm"][allowed]
        raise OptionError(
            f"{measured.scan.name}: no toe was measured at {at:g} mm on seam {toes['seam'][critical]}. "
            f"The nearest is at {toes['position_mm'][apart.argmin()]:g} mm; "
            f"all lie between {positions.min():g} and {positions.max():g} mm."
        )
    nearest = {}
    for row in sorted(np.flatnonzero(apart <= _LONGEST_STEP_MM).tolist(), key=lambda row: -apart[row]):
        nearest[toes["surface"][row], toes["side"][row]] = row
    return sorted(nearest.values(), key=lambda row: -highest_near(measured, row, "kf"))


def worst_toes(measured: MeasuredScan, count: int) -> list[int]:
    """By Kf, and so far apart that no two find the same peak."""
    rows: list[int] = []
    left = measured.allowed
    while len(rows) < count and (row := measured.worst(left)) is not None:
        rows.append(row)
        left = left & ~measured.near(row, measured.result.toes["position_mm"][row], 2 * WINDOW_MM)
    return rows


def highest_near(measured: MeasuredScan, row: int, column: str) -> float:
    toes = measured.result.toes
    return float(np.fmax.reduce(toes[column][measured.near(row, toes["position_mm"][row], WINDOW_MM)]))


def plane_kf(measured: MeasuredScan, row: int, load: str) -> float:
    """The sections' highest Kf near a toe, under either load."""
    toes = measured.result.toes
    near = measured.near(row, toes["position_mm"][row], WINDOW_MM)
    if load != measured.settings.load:  # a section with no thickness is not solved
        thickness = np.where(np.isin(toes["position_mm"], toes["position_mm"][near]), toes["thickness_mm"], np.nan)
        settings = replace(measured.settings, load=load)
        toes = find_stress(toes | {"thickness_mm": thickness}, measured.result._sections, settings)[1].columns
    return float(np.fmax.reduce(toes["kf"][near]))
