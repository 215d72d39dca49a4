"""weldscan export"""

from pathlib import Path
from typing import Any

import click

from weldscan._settings import Settings
from weldscan.cli._shared import flags_of
from weldscan.cli.terminal._progress import showing_progress
from weldscan.study import UNUSED_OPTIONS, PlaceOptions, export


@click.command("export")
@click.argument("scan", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(path_type=Path))
@flags_of(PlaceOptions)
@flags_of(Settings, without=UNUSED_OPTIONS)
@click.option("--quiet", is_flag=True, help="Show no progress.")
def command(scan: Path, file: Path, quiet: bool, **options: Any) -> None:
    """Write a toe's solid mesh (FILE.inp) or its section's outline (FILE.dxf) for your own solver."""
    with showing_progress(quiet) as show:
        toe = export(scan, file, progress=show, **options)
    click.echo(f"Wrote {file}, round {toe}.")
