"""`stress3d`: Kf and Kt from a solid model of the scanned surface."""

import math
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.files import as_path
from weldscan._base.options import option, whole_number
from weldscan._base.own_files import write_set
from weldscan._version import __version__
from weldscan.stress import SolidStress, highest, input_deck, require_ngsolve, solve_model, stress_vtu
from weldscan.study.close_up._page import Solved, stress_page
from weldscan.study.close_up._places import (
    MeasuredScan,
    PlaceOptions,
    highest_near,
    measure_for,
    plane_kf,
    toes_at,
    worst_toes,
)

FORMAT_VERSION = 1
_MOST_ABOVE_2D = 1.1  # the waviest toe line in the reference solutions is 6 % worse in 3D
_LEAST_ERROR = 0.01  # two meshes may agree by luck; the reference solutions are met this closely
_UNSETTLED = 0.1  # share of a value
_SHARPEST_TURN_DEG = 25.0  # over the model's length
_HEADLINE = ("kf", "kf_2d", "kf_mesh_error", "kt", "kt_2d", "kt_mesh_error")


@dataclass(frozen=True, kw_only=True)
class Stress3dOptions(PlaceOptions):
    worst: int | None = option(None, whole_number(1, 20), "N", "Solve the N places with the highest Kf.")


@dataclass(frozen=True, eq=False)
class Stress3dResult:
    """Made by `stress3d`."""

    summary: dict[str, Any]
    """The content of stress3d.json."""
    _solved: list[Solved]

    def __repr__(self) -> str:
        return f"<weldscan stress in 3D of {self.summary['input']['name']}: Kf {self.summary['kf']:.2f}>"

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Write stress3d.json, each place's .vtu and .inp file and, if asked, stress3d.html."""
        files = {}
        for number, place in enumerate(self._solved, 1):
            tensors = {load: stress.tensors for load, stress in place.stress.items()}
            files[f"place-{number}.vtu"] = stress_vtu(place.model.mesh, tensors)
            files[f"place-{number}.inp"] = input_deck(
                place.model.mesh, f"{self.summary['input']['name']}, {place.name}"
            )
        if report:
            files["stress3d.html"] = stress_page(self.summary, self._solved).encode("utf-8", "replace")
        write_set(
            as_path(folder), files, "stress3d.json", self.summary, lambda run: (run["input"]["hash"], run["asked"])
        )


def stress3d(scan: Any, *, progress: Callable[[str], None] | None = None, **options: Any) -> Stress3dResult:
    """Solve the stress in 3D round the critical toe, round `at` mm along the weld, or at the `worst` few places.

    `seam`, `surface` and `side` narrow the choice. The other options are those of `measure`, and so are `scan`
    and `progress`. Each toe takes up to a minute. Needs NGSolve: the extra `solid`.
    """
    asked = Stress3dOptions(**{spec.name: options.pop(spec.name, None) for spec in fields(Stress3dOptions)})
    if asked.at is not None and asked.worst:
        raise OptionError("give --at or --worst, not both")
    require_ngsolve()
    measured = measure_for(scan, asked, options, progress)
    rows = worst_toes(measured, asked.worst) if asked.worst else toes_at(measured, asked.at)
    solved: list[Solved] = []
    failures, load = [], measured.settings.load
    for row in rows:
        best = max((highest(place.stress[load].kf).value for place in solved), default=0.0)
        if asked.worst or _MOST_ABOVE_2D * highest_near(measured, row, "kf") > best:
            try:
                solved.append(_solve(measured, row, progress or (lambda _: None)))
            except OptionError:
                raise
            except WeldscanError as error:
                failures.append(str(error).rstrip(".") + ".")
    if not solved:
        raise WeldscanError(f"{failures[0]} Try another place, with --at.")
    solved.sort(key=lambda place: -highest(place.stress[load].kf).value)
    places = [_describe(measured, place) for place in solved]
    summary = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **{key: measured.result.summary[key] for key in ("input", "settings", "date", "labels")},
        "asked": asdict(asked),
        "load": load,
        **{key: places[0][key] for key in _HEADLINE},
        "places": places,
        "notes": [*failures, *dict.fromkeys(note for place in solved for note in _notes(measured, place))],
    }
    return Stress3dResult(summary, solved)


def _solve(measured: MeasuredScan, row: int, progress: Callable[[str], None]) -> Solved:
    name, toes = measured.describe(row), measured.result.toes
    progress(f"{name}: meshing")
    model = measured.model(row)
    stress = solve_model(model, measured.settings.kf_depth, lambda words: progress(f"{name}: {words}"))
    position, ring = float(toes["position_mm"][row]), measured.ring(row)
    near = measured.near(row, position, np.abs(model.mesh.along).max())
    apart = toes["position_mm"][near] - position
    apart = (apart + ring / 2) % ring - ring / 2 if math.isfinite(ring) else apart
    return Solved(
        name, row, position, model, stress, np.array([position + apart, toes["kf"][near]])[:, apart.argsort()]
    )


def _describe(measured: MeasuredScan, place: Solved) -> dict[str, Any]:
    toes, load = measured.result.toes, measured.settings.load
    loads = {name: _figures(measured, place, stress) for name, stress in place.stress.items()}
    for name, figures in loads.items():
        figures["kf_2d"] = _rounded(plane_kf(measured, place.row, name))
        figures["kt_2d"] = _rounded(highest_near(measured, place.row, f"kt_elastic_{name}"))
    return {
        "name": place.name,
        **{name: toes[name][place.row].item() for name in ("seam", "surface", "side", "position_mm", "status")},
        **loads[load],
        "loads": loads,
        "unknowns": place.model.mesh.nodes.size,
        "filter_mm": [_rounded(width) for width in place.model.filter_mm],
    }


def _figures(measured: MeasuredScan, place: Solved, stress: SolidStress) -> dict[str, Any]:
    kf, kt, frame = highest(stress.kf), highest(stress.kt), place.model.frame
    position, ring = place.position + frame.sense * kf.along, measured.ring(place.row)
    return {
        "kf": _rounded(kf.value),
        "kf_mesh_error": _rounded(max(stress.kf_error, _LEAST_ERROR * kf.value)),
        "kt": _rounded(kt.value),
        "kt_mesh_error": _rounded(max(stress.kt_error, _LEAST_ERROR * kt.value)),
        "peak_position_mm": _rounded(position % ring if math.isfinite(ring) else position),
        "peak_mm": [_rounded(part) for part in frame.to_scan(kf.point, kf.along)],
    }


def _notes(measured: MeasuredScan, place: Solved) -> list[str]:
    model, toes, notes = place.model, measured.result.toes, []
    near = measured.near(place.row, place.position, np.abs(model.mesh.along).max())
    if model.sparseness:
        notes.append(f"Round {place.name}, {model.sparseness}.")
    if model.is_at_an_end:
        notes.append(f"The measured weld ends at {place.name}, so the 3D values are those just inside that end.")
    for name in ("kf", "kt"):
        stress = place.stress[measured.settings.load]
        if getattr(stress, f"{name}_error") > _UNSETTLED * highest(getattr(stress, name)).value:
            notes.append(f"{name.title()} round {place.name} still changes with the mesh. Do not rely on it.")
    if model.is_oversmoothed:
        notes.append(f"The surface round {place.name} is too abrupt to mesh, and was smoothed more. Kf may read low.")
    if np.isin(toes["status"][near], ("gap", "obstructed")).any():
        notes.append(f"Near {place.name} the scan has a hole or spatter on the toe. The model bridges or includes it.")
    if (toes["status"][near] == "unresolved").any():
        notes.append("The toe is sharper than this scan can show, so Kt belongs partly to the scanner. Go by Kf.")
    if (toes["doubt"][near] != "").any():
        notes.append(f"Round {place.name} the weld is doubtful, ends, or meets another. `weldscan measure` says which.")
    if (turn := model.frame.turn_deg(*model.patch.along[[0, -1]])) > _SHARPEST_TURN_DEG:
        notes.append(f"The weld turns by {turn:.0f}° round {place.name}, but the model runs straight.")
    return [*notes, *measured.result.summary["stress"]["assumptions"]]


def _rounded(value: float) -> float | None:
    return round(float(value), 4) if math.isfinite(value) else None
