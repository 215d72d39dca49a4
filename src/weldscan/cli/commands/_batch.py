"""weldscan batch"""

import contextlib
import importlib
import logging
import sys
from collections.abc import Callable, Iterator
from typing import Any

import click

from weldscan._settings import Settings
from weldscan.cli._shared import echo_json, flags_of, output_flags
from weldscan.cli.terminal._progress import showing_progress
from weldscan.cli.terminal._text_table import printable, text_table, wrapped
from weldscan.study import FLAW_COUNTS, BatchResult, Progress, batch, listing, worst_toe_cells

_SCANS_SHOWN = 10
_NOTES_SHOWN = 20
_FAILURES_SHOWN = 50


@click.command("batch", short_help="Measure many scans, and rank them.")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@click.option("--manifest", metavar="FILE", help="CSV or xlsx with a scan column, settings and columns to carry along.")
@click.option("--out", metavar="DIR", help="Result folder. Default: NAME-results, after the manifest or folder.")
@flags_of(Settings)
@click.option("--pdf", is_flag=True, help="Also write each scan's record.pdf, to sign.")
@click.option("--xlsx", is_flag=True, help="Also write each scan's results.xlsx.")
@click.option("--export-ply", "ply", is_flag=True, help="Also write each scan's result.ply.")
@click.option("--jobs", type=int, metavar="N", help="Cores to use, and so scans at once. Default: all.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--time-limit", metavar="SECONDS", help="Give up on a scan after this long. Default: 1800.")
@output_flags
def command(paths: tuple[str, ...], no_report: bool, as_json: bool, quiet: bool, **options: Any) -> None:
    """Measure files, folders and patterns, or the scans that a manifest lists.

    Run it again, and only what is missing or has changed is measured. The exit status is 1 if a
    scan fails or misses the level of --require.
    """
    if options["scheduler"]:
        _silence_dask()
    with showing_progress(quiet) as show, _showing_scans(show) as progress:
        result = batch(paths, report=not no_report, progress=progress, **options)
    if as_json:
        echo_json(result.summary)
    else:
        click.echo("\n".join(map(printable, _lines(result, has_index=not no_report))))
    for line in _failure_lines(result):
        click.echo(printable(line), err=True)
    sys.exit(0 if result.ok else 1)


def _silence_dask() -> None:
    """It logs tracebacks for what the batch reports in a line."""
    with contextlib.suppress(ImportError):
        importlib.import_module("distributed")  # which sets up its loggers
    libraries = ("distributed", "tornado", "asyncio")
    for name in (*libraries, *logging.root.manager.loggerDict):
        if name.startswith(libraries):
            logging.getLogger(name).setLevel(logging.CRITICAL)


@contextlib.contextmanager
def _showing_scans(show: Callable[[str], None] | None) -> Iterator[Progress | None]:
    """A bar on a terminal. A pipe gets lines, also from workers that compile."""
    if show is None:
        yield None
    elif sys.stderr.isatty():
        yield from _progress_bar()
    else:
        log, relay = logging.getLogger("weldscan.progress"), logging.Handler()
        relay.emit = lambda record: show(record.getMessage())  # type: ignore[method-assign]
        log.setLevel(logging.INFO)
        log.addHandler(relay)
        try:
            yield lambda done, total: show(f"{done} of {total} scans done")
        finally:
            log.removeHandler(relay)


def _progress_bar() -> Iterator[Progress]:
    from rich import console, progress

    columns = ("Measuring", progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _lines(result: BatchResult, has_index: bool) -> Iterator[str]:
    summary, counts = result.summary, result.summary["counts"]
    parts = {"measured": "measured", "reused": "already done", "failed": "failed"}
    tally = ", ".join(f"{counts[key]} {words}" for key, words in parts.items() if counts[key])
    yield f"{counts['scans']} scan{'s' * (counts['scans'] > 1)}: {tally}."
    if ranked := [record for record in summary["scans"] if record["rank"]]:
        yield from ("", "Worst first:" if len(ranked) <= _SCANS_SHOWN else f"The worst {_SCANS_SHOWN}:")
        header = ["Scan", "Kt", "Kf", "Radius mm", "Angle °", "Where", "Toes ok", "Doubted", "Flaws"]
        yield from text_table(header, [_row(record) for record in ranked[:_SCANS_SHOWN]], "<>>>><>>>")
    yield ""
    if below := [record for record in summary["scans"] if record["meets_requirement"] is False]:
        yield f"The required level is not met, or not confirmed, by {len(below)} of {counts['scans']}:"
        yield from (
            line
            for each in below[:_FAILURES_SHOWN]
            for line in wrapped(f"{each['scan']}: {each['quality']}", "  ", "    ")
        )
    yield from (line for note in summary["notes"][:_NOTES_SHOWN] for line in wrapped(note, "Note: "))
    if more := summary["notes"][_NOTES_SHOWN:]:
        yield f"Note: summary.json has {len(more)} more notes."
    for reason in dict.fromkeys(file["reason"] for file in summary["skipped"]):
        paths = [file["path"] for file in summary["skipped"] if file["reason"] == reason]
        yield f"Skipped ({reason}): {listing(paths, 'files')}"
    yield f"Results: {result.folder / ('index.html' if has_index else 'scans.csv')}"


def _row(record: dict[str, Any]) -> list[str]:
    kt, radius, angle, place, kf = worst_toe_cells(record)
    counts = [record[column] for column in FLAW_COUNTS.values()]
    flaws = "" if None in counts else str(sum(counts))
    toes = f"{record['ok']} of {record['toes']}"
    return [record["scan"], kt, kf, radius, angle, place, toes, str(record["doubted"]), flaws]


def _failure_lines(result: BatchResult) -> Iterator[str]:
    causes = list(result.failed.values())
    yield from (f"weldscan: failed: {cause}" for cause in causes[:_FAILURES_SHOWN])
    if len(causes) > _FAILURES_SHOWN:
        yield f"weldscan: {len(causes) - _FAILURES_SHOWN} more failed; {result.folder / 'scans.csv'} lists them all."
