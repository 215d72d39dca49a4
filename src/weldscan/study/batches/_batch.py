"""Measure many scans with one call."""

import contextlib
import os
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.options import number
from weldscan._base.table import Table, csv_bytes, unguard_text
from weldscan._compiled.threads import thread_count
from weldscan._settings import Settings
from weldscan._version import __version__
from weldscan.results import TEXT_COLUMNS
from weldscan.study._wording import pooled_notes, ranking_notes
from weldscan.study.batches._cluster import Cluster
from weldscan.study.batches._collect import Collection, Record
from weldscan.study.batches._folder import holding, refuse_to_spoil, write_tables
from weldscan.study.batches._inputs import find_scans
from weldscan.study.batches._job import (
    TIME_LIMIT_SECONDS,
    Entry,
    Job,
    Outcome,
    Task,
    finished_digest,
    make_task,
    name_jobs,
    named_files,
)
from weldscan.study.batches._manifest import read_manifest
from weldscan.study.batches._pool import Pool

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
MAX_JOBS = 1024
_TIME_LIMIT_RANGE = (0.001, 10**6)  # seconds; the top is eleven days
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait

Name = str | os.PathLike[str]
Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class BatchResult:
    """What `batch` wrote. The toes stay on disk until `to_pandas` asks for them."""

    folder: Path
    summary: dict[str, Any]
    """The content of summary.json."""
    scans: Table
    """The columns of scans.csv: one row per scan, worst first."""
    bands: Table
    """The columns of bands.csv: one row per scan and band."""

    def __repr__(self) -> str:
        counts = self.summary["counts"]
        return f"<weldscan batch in {self.folder}: {counts['scans']} scans, {counts['failed']} failed>"

    @property
    def failed(self) -> dict[str, str]:
        """The cause, by scan."""
        return {record["scan"]: record["cause"] for record in self.summary["scans"] if record["result"] == "failed"}

    @property
    def ok(self) -> bool:
        """Every scan was measured, and none misses the level of `require`."""
        return not self.summary["counts"]["failed"] and not self.summary["counts"]["below_requirement"]

    def to_pandas(self) -> "pd.DataFrame":
        """The batch's toes.csv."""
        import pandas as pd

        texts = [*TEXT_COLUMNS, *self.summary["carried"]]
        toes = pd.read_csv(
            self.folder / "toes.csv", dtype=dict.fromkeys(texts, str), keep_default_na=False, na_values=""
        )
        for name in toes.columns.intersection(texts):
            toes[name] = toes[name].fillna("").map(unguard_text)
        return toes


def batch(
    *paths: Name | Iterable[Name],
    manifest: Name | None = None,
    out: Name | None = None,
    report: bool = True,
    ply: bool = False,
    pdf: bool = False,
    xlsx: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> BatchResult:
    """Measure files, folders and patterns, or the scans of a manifest, and write the results to `out`.

    The options are those of `measure`. Scans whose results in `out` are current are not measured
    again. `jobs` scans are measured at once (default: one per core), or `scheduler` names a Dask
    cluster. A scan fails after `time_limit` seconds (default: 1800). `progress(done, total)` is called
    as scans finish. `report`, `ply`, `pdf` and `xlsx` choose each scan's files, as in `Result.save`.

    A scan that fails does not raise: see `failed` and `ok` of the result. Raises ReadError or
    OptionError if the batch as a whole cannot run.
    """
    names = [name for group in paths for name in _names_in(group)]
    _check_call(names, manifest, jobs, scheduler, options)
    seconds = _seconds(time_limit)
    options = {name: value for name, value in options.items() if value is not None}
    entries, skipped, notes = _gather(names, manifest, options)
    folder = _default_folder(names, manifest) if out is None else Path(out)
    refuse_to_spoil(folder, [manifest or "", *(entry.path for entry in entries)])
    work = name_jobs(entries)
    cores = thread_count()
    runner = Cluster(scheduler) if scheduler else Pool(min(jobs or cores, len(work)), min(jobs or cores, cores))
    outputs = {"report": bool(report), "ply": bool(ply), "pdf": bool(pdf), "xlsx": bool(xlsx)}
    with contextlib.closing(runner), holding(folder):
        outcomes = _measure_all(work, runner, lambda job: make_task(job, folder, seconds, **outputs), progress)
        runner.close()
        found = Collection(work, outcomes)
        summary = _summarise(found, sum(outcome.reused for outcome in outcomes), skipped, notes)
        summary["manifest"] = None if manifest is None else str(manifest)
        result = BatchResult(folder, summary, found.scans_table(summary["scans"]), found.bands_table())
        files = {"scans.csv": csv_bytes(result.scans), "bands.csv": csv_bytes(result.bands)}
        write_tables(folder, found.toe_rows(folder), files | (_index_page(result) if report else {}), summary)
    return result


def _names_in(group: Name | Iterable[Name]) -> list[Name]:
    names = list(group) if isinstance(group, Iterable) and not isinstance(group, str) else [group]
    if not all(isinstance(name, str | os.PathLike) and os.fspath(name) for name in names):
        raise OptionError("a batch takes the names of files and folders; use measure() for a scan in memory")
    return names


def _check_call(names: list[Name], manifest: Name | None, jobs: Any, scheduler: Any, options: dict[str, Any]) -> None:
    if bool(names) == (manifest is not None):
        raise OptionError("name files, folders or patterns, or else give --manifest; exactly one of the two")
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise OptionError(f"--jobs must be a whole number from 1 to {MAX_JOBS}, not {jobs!r}")
    if scheduler is not None and (jobs or not isinstance(scheduler, str) or not scheduler.strip()):
        raise OptionError("--scheduler takes an address such as tcp://host:8786, and does not go with --jobs")
    if options.keys() - {spec.name for spec in fields(Settings)}:
        Settings.parse(options)  # refuses the name, even if its value is None


def _seconds(time_limit: Any) -> float:
    try:
        return TIME_LIMIT_SECONDS if time_limit is None else number(*_TIME_LIMIT_RANGE, "seconds")(time_limit)
    except ValueError as error:
        raise OptionError(f"--time-limit {error}, not {time_limit!r}") from None


def _gather(
    names: list[Name], manifest: Name | None, options: dict[str, Any]
) -> tuple[list[Entry], dict[str, str], list[str]]:
    """The scans, the files left out with the reason for each, and notes."""
    if manifest is not None:
        entries, notes = read_manifest(Path(manifest), options)
        return entries, {}, notes
    settings = Settings.parse(options)
    found = find_scans(names, besides=named_files(settings.as_dict()).values())
    return [Entry(path, settings) for path in found.scans.values()], found.skipped, []


def _default_folder(names: list[Name], manifest: Name | None) -> Path:
    if manifest is not None:
        return Path(f"{Path(manifest).stem}-results")
    is_one_folder = len(names) == 1 and Path(names[0]).is_dir()
    return Path(f"{(is_one_folder and Path(names[0]).resolve().name) or 'batch'}-results")


def _measure_all(
    work: Sequence[Job], runner: Pool | Cluster, task_of: Callable[[Job], Task], progress: Progress | None
) -> list[Outcome]:
    def finish(job: Job) -> Outcome:
        try:
            task = task_of(job)
            digest = finished_digest(task)
            return Outcome(digest, reused=True) if digest else runner.run(task)
        except WeldscanError as error:
            return Outcome(cause=str(error))

    waiting, outcomes = deque(enumerate(work)), dict[int, Outcome]()
    finished: queue.SimpleQueue[tuple[int, Outcome | BaseException]] = queue.SimpleQueue()

    def take_jobs() -> None:
        with contextlib.suppress(IndexError):
            while True:
                index, job = waiting.popleft()
                try:
                    finished.put((index, finish(job)))
                except BaseException as error:
                    finished.put((index, error))

    def advance() -> None:
        runner.expect(len(work) - len(outcomes))
        if progress:
            progress(len(outcomes), len(work))

    try:
        advance()
        # They only hash files and wait for the workers. Daemons, or one stuck on a lost drive would outlast Ctrl-C.
        for _ in range(min(runner.slots, len(work))):
            threading.Thread(target=take_jobs, daemon=True).start()
        while len(outcomes) < len(work):
            try:
                index, outcome = finished.get(timeout=_WAKE_SECONDS)
            except queue.Empty:
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            outcomes[index] = outcome
            advance()
    finally:
        waiting.clear()
    return [outcomes[index] for index in range(len(work))]


def _summarise(found: Collection, reused: int, skipped: dict[str, str], notes: list[str]) -> Record:
    ranking = found.ranking()
    failed = sum(record["result"] == "failed" for record in ranking)
    counts = {
        "scans": len(ranking),
        "measured": len(ranking) - failed - reused,
        "reused": reused,
        "failed": failed,
        "below_requirement": sum(record["meets_requirement"] is False for record in ranking),
    }
    renamed = [
        f"The manifest's column {name!r} is carried as {ours!r}, since the results have one of that name."
        for name, ours in found.carried.items()
        if ours != name
    ]
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "counts": counts,
        "carried": list(found.carried.values()),
        "scans": ranking,
        "skipped": [{"path": path, "reason": reason} for path, reason in skipped.items()],
        "notes": [*notes, *renamed, *ranking_notes(ranking), *pooled_notes(ranking)],
    }


def _index_page(result: BatchResult) -> dict[str, bytes]:
    from weldscan.study.batches._index_page import index_html

    return {"index.html": index_html(result.summary, result.failed).encode("utf-8", "replace")}
