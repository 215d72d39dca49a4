"""weldscan measure"""

import sys
from pathlib import Path
from typing import Any

import click

from weldscan._base.errors import OptionError
from weldscan._base.files import as_path
from weldscan._base.stages import Stages
from weldscan._settings import Settings
from weldscan.cli._shared import echo_json, flags_of, output_flags
from weldscan.cli.terminal._findings import finding_lines
from weldscan.cli.terminal._progress import showing_progress
from weldscan.pipeline import run_steps
from weldscan.results import RESULT_FILES


@click.command("measure")
@click.argument("scan", type=click.Path(path_type=Path))
@click.option("--out", metavar="DIR", help="Result folder. Default: SCAN-results.")
@flags_of(Settings)
@click.option("--pdf", is_flag=True, help="Also write record.pdf, an inspection record to sign.")
@click.option("--xlsx", is_flag=True, help="Also write results.xlsx.")
@click.option("--export-ply", is_flag=True, help="Also write result.ply, coloured by Kt.")
@click.option("--profile", is_flag=True, help="Print the time and memory of each stage.")
@output_flags
def command(
    scan: Path,
    out: str | None,
    pdf: bool,
    xlsx: bool,
    export_ply: bool,
    profile: bool,
    no_report: bool,
    as_json: bool,
    quiet: bool,
    **options: Any,
) -> None:
    """Measure the welds of one scan: toes.csv, summary.json and report.html."""
    settings, folder = Settings.parse(options), as_path(f"{scan.stem}-results" if out is None else out)
    if scan.is_dir():
        raise OptionError(f'{scan}: this is a folder. To measure all the scans in it, run: weldscan batch "{scan}"')
    if scan.name in RESULT_FILES and scan.resolve().parent == folder.resolve():
        raise OptionError(f"{scan}: the results could overwrite this scan. Choose another --out.")
    with showing_progress(quiet) as show:
        stages = Stages(show)
        result = run_steps(scan, settings, stages)
        with stages("save"):
            result.save(folder, report=not no_report, ply=export_ply, pdf=pdf, xlsx=xlsx)
    if as_json:
        echo_json(result.summary)
    else:
        click.echo("\n".join(finding_lines(result.summary)))
        click.echo(f"\nResults: {folder / ('toes.csv' if no_report else 'report.html')}")
    if profile:
        _print_profile(stages)
    if result.summary.get("quality", {}).get("meets_requirement") is False:
        sys.exit(1)


def _print_profile(stages: Stages) -> None:
    click.echo(f"{'stage':<18}{'seconds':>9}{'peak MB':>9}", err=True)
    for stage in stages.done:
        memory = "" if stage.peak_mb is None else f"{stage.peak_mb:.0f}"
        click.echo(f"{stage.name:<18}{stage.seconds:>9.3f}{memory:>9}", err=True)
    click.echo(f"{'total':<18}{sum(stage.seconds for stage in stages.done):>9.3f}", err=True)
