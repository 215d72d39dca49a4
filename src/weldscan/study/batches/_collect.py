"""Gather the scans' results into the batch's tables, ranking and summary."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from weldscan._base.sheet import name_key
from weldscan._base.table import Table, guard_text
from weldscan.geometry import STATUSES
from weldscan.results import COLUMNS
from weldscan.study.batches._digest import BAND_COLUMNS, FLAW_COUNTS, SCAN_COLUMNS
from weldscan.study.batches._job import Digest, Job, Outcome

RANKING_COLUMNS = ("rank", "scan", "result", *SCAN_COLUMNS, "cause", "path", "folder")
_COUNTS = ("rank", "seam", "toes", *STATUSES, "doubted", *FLAW_COUNTS.values())
_TEXTS = (
    *("scan", "band", "joint", "result", "kt_kind", "kt_in_range", "surface", "side", "status", "is_bound"),
    *("quality", "meets_requirement", "fatigue", "doubt", "cause", "path", "folder"),
)

Record = dict[str, Any]


class Collection:
    """A finished batch, in the order its scans were given."""

    def __init__(self, jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
        self._all = list(zip(jobs, outcomes, strict=True))
        self._measured: list[tuple[Job, Digest]] = [(job, done.digest) for job, done in self._all if done.digest]
        added = (name for _, digest in self._measured for name in digest["columns"])
        self.toe_columns = list(dict.fromkeys([*COLUMNS, *added]))
        self.carried = _free_names(jobs[0].entry.carried, [*self.toe_columns, *RANKING_COLUMNS, *BAND_COLUMNS])
        """Our name for each carried column, by the manifest's."""

    def ranking(self) -> list[Record]:
        """Worst first: by Kt, those without one by Kf, the rest by radius; then likewise scans that may show no weld.

        Scans with none of these have no rank, and come last.
        """
        records = sorted((self._record(job, outcome) for job, outcome in self._all), key=_severity)
        return [
            {"rank": rank if math.isfinite(_severity(record)[1]) else None} | record
            for rank, record in enumerate(records, 1)
        ]

    def scans_table(self, ranking: list[Record]) -> Table:
        return self._table([record | record["carried"] for record in ranking], RANKING_COLUMNS)

    def bands_table(self) -> Table:
        rows = [
            {"scan": job.label, **band, **self._carried_by(job)}
            for job, digest in self._measured
            for band in digest["bands"]
        ]
        return self._table(rows, ("scan", *BAND_COLUMNS))

    def toe_rows(self, out: Path) -> Iterable[list[str]]:
        yield [guard_text(name) for name in (*self.toe_columns, *self.carried.values())]
        for job, _ in self._measured:
            label, carried = guard_text(job.label), [guard_text(cell) for cell in job.entry.carried.values()]
            with (out / job.folder / "toes.csv").open(encoding="utf-8", newline="") as file:
                for row in csv.DictReader(file):
                    row["scan"] = label
                    yield [row.get(name, "") for name in self.toe_columns] + carried

    def _record(self, job: Job, outcome: Outcome) -> Record:
        figures = (
            outcome.digest["scan"] if outcome.digest else dict.fromkeys(SCAN_COLUMNS) | {"hash": None, "notes": []}
        )
        return {
            "scan": job.label,
            "result": "measured" if outcome.digest else "failed",
            **figures,
            "cause": outcome.cause,
            "path": str(job.entry.path),
            "folder": job.folder if outcome.digest else "",
            "carried": self._carried_by(job),
        }

    def _carried_by(self, job: Job) -> dict[str, str]:
        return {self.carried[name]: cell for name, cell in job.entry.carried.items()}

    def _table(self, rows: list[Record], names: Sequence[str]) -> Table:
        table = {name: _column(name, [row[name] for row in rows]) for name in names}
        return table | {name: np.array([row[name] for row in rows], dtype=object) for name in self.carried.values()}


def _free_names(names: Iterable[str], ours: Iterable[str]) -> dict[str, str]:
    """A carried column never replaces one of ours: `status` becomes `manifest_status`."""
    reserved = set(map(name_key, ours))
    taken, renamed = reserved | set(map(name_key, names)), {}
    for name in names:
        free = name
        while name_key(free) in (reserved if free == name else taken):
            free = f"manifest_{free}"
        taken.add(name_key(free))
        renamed[name] = free
    return renamed


def _severity(record: Record) -> tuple[int, float]:
    group = 3 * (record["doubt"] == "seam")
    if record["kt"] is not None:
        return group, -record["kt"]
    if record["kf"] is not None:
        return group + 1, -record["kf"]
    if record["toe_radius_mm"] is not None:
        return group + 2, record["toe_radius_mm"]
    return 6 + (record["result"] == "failed"), math.inf


def _column(name: str, values: list[Any]) -> np.ndarray:
    if name in _COUNTS and None not in values:
        return np.array(values, dtype=int)
    if name not in (*_TEXTS, *_COUNTS):
        return np.array([math.nan if value is None else value for value in values], dtype=float)
    words = ["" if value is None else str(value).lower() if isinstance(value, bool) else value for value in values]
    return np.array(words, dtype=object)
