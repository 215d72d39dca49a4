"""weldscan synth."""

from pathlib import Path
from typing import Any

import click

from weldscan.cli._shared import flags_of
from weldscan.simulate import TRUTH_SUFFIX, SynthOptions, synth


@click.command("synth")
@click.argument("out", type=click.Path(path_type=Path))
@flags_of(SynthOptions)
def command(out: Path, **options: Any) -> None:
    """Simulate a scan with known geometry.

    OUT is an .stl mesh, or points as .xyz, .asc, .txt, .csv or .ply. The true geometry of every toe is saved
    beside it, as NAME.truth.csv.
    """
    synth(out, **options)
    click.echo(f"Simulated scan: {out} ({out.stat().st_size / 1e6:.2f} MB)")
    click.echo(f"True geometry:  {out.with_suffix(TRUTH_SUFFIX)}")
