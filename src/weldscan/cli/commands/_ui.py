"""weldscan ui"""

import click

from weldscan.ui import DEFAULT_FOLDER, workbench


@click.command("ui", short_help="Open the workbench in your browser.")
@click.option(
    "--folder", metavar="DIR", default=DEFAULT_FOLDER, help=f"Keeps scans and results. Default: {DEFAULT_FOLDER}."
)
@click.option("--port", metavar="N", type=int, default=0, help="Default: any free port.")
@click.option("--no-browser", is_flag=True, help="Only print the link.")
def command(folder: str, port: int, no_browser: bool) -> None:
    """Open the workbench in your browser: drop in scans, see them in 3D, and download the results.

    It works offline and answers only this machine. Press Ctrl-C to stop it.
    """
    workbench(folder, port=port, browser=not no_browser)
