"""weldscan view"""

from typing import Any

import click

from weldscan._settings import Settings
from weldscan.cli._shared import announce_compiling, flags_of
from weldscan.ui import view


@click.command("view", short_help="Show a weld in 3D, with its toes coloured by Kt.")
@click.argument("source", metavar="SCAN|RESULTS")
@click.option("--screenshot", metavar="FILE.png", help="Save a picture, and open no window.")
@flags_of(Settings)
def command(source: str, screenshot: str | None, **options: Any) -> None:
    """Show a weld in 3D, with its toe lines coloured by Kt and a pin on the critical toe.

    Give a scan, with the options of `measure`, or a folder of saved results. Drag to turn,
    Ctrl-drag to move, scroll to zoom, and press Q to close. Needs Open3D (the extra `view`).
    """
    announce_compiling()
    view(source, screenshot=screenshot, **options)
