"""The simulator's entry point."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.table import Table, csv_bytes
from weldscan.simulate._export import form_for, save
from weldscan.simulate._options import SCANNERS, SynthOptions
from weldscan.simulate._truth import true_toes
from weldscan.simulate.scanner._grid import make_grid
from weldscan.simulate.scanner._scanner import Scanner
from weldscan.simulate.specimen._blemishes import Blemishes, make_blemishes
from weldscan.simulate.specimen._specimen import Specimen, make_specimen

_MOST_POINTS_IN_FILE = 100_000_000  # 200 M triangles: a 10 GB STL
_MOST_POINTS_IN_MEMORY = 10_000_000  # 20 M triangles: 1.4 GB


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated scan and its true geometry. Made by `synth`."""

    scan: Path | np.ndarray
    """What `measure` takes: the file, or else (n, 3, 3) triangles, (n, 3) points or an (n, 2) profile."""
    truth: Table
    """One row for each toe at every whole millimetre, under the column names of toes.csv."""
    _specimen: Specimen
    _blemishes: Blemishes

    def __repr__(self) -> str:
        return f"<weldscan simulation: {self._specimen.options.shape}, {self._specimen.length:g} mm long>"

    def truth_for(self, toes: Mapping[str, Any]) -> Table:
        """For each row of `Result.toes`, the true toe nearest to its toe point, in the section through that point.

        A row with no toe point gets NaN, "" and seam 0.
        """
        found = np.stack([np.asarray(toes[f"toe_{axis}_mm"], float) for axis in "xyz"], axis=1)
        known = np.isfinite(found).all(axis=1)
        found[~known] = 0
        truth = true_toes(self._specimen, self._blemishes, self._specimen.position_of(found))
        true = np.stack([truth[f"toe_{axis}_mm"] for axis in "xyz"], axis=2)
        nearest = np.nan_to_num(np.linalg.norm(true - found[:, None], axis=2), nan=np.inf).argmin(axis=1)
        blanks: dict[str, Any] = {"f": np.nan, "i": 0, "U": ""}
        rows = np.arange(len(found))
        return {
            name: np.where(known, column[rows, nearest], blanks[column.dtype.kind]) for name, column in truth.items()
        }


def synth(path: str | os.PathLike[str] | None = None, **options: Any) -> Simulation:
    """Simulate the scan of a weld whose geometry is known exactly.

    With a path, write the scan there and the truth beside it, as NAME.truth.csv; without, keep both in memory.
    The options are the flags of `weldscan synth`, such as `shape="fillet"`, `radius=(0.5, 2)` or `seed=3`;
    docs/synth.md lists them. The same options give the same scan.

    Raises OptionError for a shape that cannot be built.
    """
    file = None if path is None else Path(path)
    known = [spec.name for spec in fields(SynthOptions)]
    if unknown := sorted(set(options) - set(known)):
        raise OptionError(f"unknown option {unknown[0]!r}; the options are {', '.join(known)}")
    specimen = make_specimen(_completed(options, file))
    blemishes = make_blemishes(specimen)
    blocks = _blocks(specimen, blemishes, _MOST_POINTS_IN_FILE if file else _MOST_POINTS_IN_MEMORY)
    truth = _truth_table(specimen, blemishes)
    if file:
        save(file, blocks, csv_bytes(truth))
    return Simulation(file or np.concatenate(list(blocks)), truth, specimen, blemishes)


def _completed(given: dict[str, Any], file: Path | None) -> SynthOptions:
    """The options, with the form that suits the file, and the named scanner's traits where none were given."""
    chosen = SynthOptions(**given)
    form = form_for(file, chosen.form, "lines" if chosen.scanner == "laser" else None)
    traits: dict[str, Any] = {}
    if chosen.scanner:
        traits = SCANNERS[chosen.scanner] | ({} if form == "mesh" else {"thinning": 0.0})
        traits["plate_spacing"] = traits["spacing"] if given.get("spacing") is None else chosen.spacing
    return replace(chosen, form=form, **{name: value for name, value in traits.items() if given.get(name) is None})


def _blocks(specimen: Specimen, blemishes: Blemishes, limit: int) -> Iterator[np.ndarray]:
    grid = make_grid(specimen)
    if grid.point_count > limit:
        raise OptionError(
            f"this scan would have {grid.point_count:,} points, and the limit is {limit:,}. "
            "Raise --spacing or lower --length."
        )
    scanner = Scanner(specimen, blemishes, grid)
    if specimen.options.form == "profile":
        return (points[:, :2] for points in scanner.points())
    return scanner.triangles() if specimen.options.form == "mesh" else scanner.points()


def _truth_table(specimen: Specimen, blemishes: Blemishes) -> Table:
    is_profile = specimen.options.form == "profile"
    positions = np.array([specimen.length / 2]) if is_profile else np.arange(np.floor(specimen.length) + 1)
    truth = true_toes(specimen, blemishes, positions)
    # As in toes.csv: by seam and surface, then position, then side.
    return {name: column.reshape(len(positions), -1, 2).swapaxes(0, 1).ravel() for name, column in truth.items()}
