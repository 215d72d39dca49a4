"""weldscan stress3d"""

import textwrap
from pathlib import Path
from typing import Any

import click

from weldscan._base.files import as_path
from weldscan._settings import Settings
from weldscan.cli._shared import echo_json, flags_of, output_flags
from weldscan.cli.terminal._progress import showing_progress
from weldscan.cli.terminal._text_table import printable, text_table
from weldscan.study import UNUSED_OPTIONS, Stress3dOptions, stress3d

_HEADER = ("place", "load", "Kf 3D", "Kf 2D", "Kt 3D", "Kt 2D")


@click.command("stress3d")
@click.argument("scan", type=click.Path(path_type=Path))
@click.option("--out", metavar="DIR", help="Result folder. Default: SCAN-3d-results.")
@flags_of(Stress3dOptions)
@flags_of(Settings, without=UNUSED_OPTIONS)
@output_flags
def command(scan: Path, out: str | None, no_report: bool, as_json: bool, quiet: bool, **options: Any) -> None:
    """Solve the stress in 3D round the critical toe, or a chosen one."""
    folder = as_path(f"{scan.stem}-3d-results" if out is None else out)
    with showing_progress(quiet) as show:
        result = stress3d(scan, progress=show, **options)
        result.save(folder, report=not no_report)
    if as_json:
        echo_json(result.summary)
    else:
        click.echo("\n".join(_lines(result.summary)))
        click.echo(f"\nResults: {folder / ('stress3d.json' if no_report else 'stress3d.html')}")


def _lines(summary: dict[str, Any]) -> list[str]:
    worst = summary["places"][0]
    where = ", ".join(f"{part:.2f}" for part in worst["peak_mm"])
    rows = [
        [
            place["name"],
            load,
            f"{row['kf']:.2f} ± {row['kf_mesh_error']:.2f}",
            f"{row['kf_2d']:.2f}" if row["kf_2d"] else "",
            f"{row['kt']:.2f} ± {row['kt_mesh_error']:.2f}",
            f"{row['kt_2d']:.2f}" if row["kt_2d"] else "",
        ]
        for place in summary["places"]
        for load, row in place["loads"].items()
    ]
    return [
        f"Kf {worst['kf']:.2f} in 3D, {worst['kf_2d']:.2f} in 2D ({summary['load']}), round {worst['name']}",
        f"  the peak lies {worst['peak_position_mm']:.1f} mm along the weld, at ({where}) in the scan",
        "",
        *text_table(_HEADER, rows, "<<>>>>"),
        "± is the estimated error of the mesh.",
        *(
            textwrap.fill(printable(note), 100, initial_indent="- ", subsequent_indent="  ")
            for note in summary["notes"]
        ),
    ]
