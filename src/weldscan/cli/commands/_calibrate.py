"""weldscan calibrate."""

from typing import Any

import click

from weldscan.cli._shared import announce_compiling, echo_json, flags_of
from weldscan.geometry import calibrate
from weldscan.scan import ReadOptions


@click.command("calibrate", short_help="Measure a scanner's blur and noise from a sharp edge.")
@click.argument("scan")
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
@flags_of(ReadOptions)
def command(scan: str, as_json: bool, **options: Any) -> None:
    """Measure a scanner's blur and noise, and say which toe radii it can show.

    SCAN shows a sharp, straight edge between two flat faces, such as a gauge block's. Take it with the settings
    and the surface coating that you use for welds, and with any laser lines crossing the edge.
    """
    announce_compiling()
    found = calibrate(scan, **options)
    if as_json:
        echo_json(found)
        return
    click.echo(f"Blur     {found['blur_mm']:.3f} mm    measure this scanner's welds with --blur {found['blur_mm']:g}")
    click.echo(f"Noise    {found['noise_mm']:.4f} mm")
    click.echo(f"Spacing  {found['spacing_mm']:.3f} mm\n")
    click.echo("Toes sharper than this will be unresolved; compare those by Kf:")
    for angle, radius in found["smallest_radius_mm"].items():
        click.echo(f"  {radius:5.2f} mm radius on a flank of {angle} degrees")
    for note in found["notes"]:
        click.echo(f"Note: {note}")
