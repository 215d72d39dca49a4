"""weldscan kt"""

import io
from pathlib import Path
from typing import Any

import click

from weldscan._base.errors import OptionError
from weldscan._base.files import write_whole
from weldscan._base.options import numbers
from weldscan.cli._shared import echo_json
from weldscan.cli.terminal._progress import showing_progress
from weldscan.stress import DEFAULT_FORMULA, ELASTIC, LOADS, MODELS, UNDERSIDES, UNITS, KtComparison, compare_kt

_PLOT_FORMATS = ("png", "svg", "pdf")
_MARK = "Plotted by weldscan kt"
_LARGEST_PLOT = 5_000_000  # bytes; ours have about 100,000
_IN_RANGE = {True: "yes", False: "no", None: ""}


@click.command()
@click.option("--thickness", metavar="MM", required=True, help="Plate thickness.")
@click.option("--height", metavar="MM", help="Height of the bead.")
@click.option("--width", metavar="MM", help="Width of the bead. Without it, the formulas that need it stay empty.")
@click.option("--angle", metavar="DEG", required=True, help="Flank angle.")
@click.option("--radius", metavar="MM", required=True, help="Toe radius.")
@click.option(
    "--kt",
    "model",
    metavar="MODEL",
    default=DEFAULT_FORMULA,
    help=f"The model that leads: {', '.join(MODELS)}. Default: {DEFAULT_FORMULA}.",
)
@click.option("--load", metavar="|".join(LOADS), help="Default: tension.")
@click.option("--underside", metavar="|".join(UNDERSIDES), help="For Kf and elastic Kt. Default: flush.")
@click.option("--kf-depth", metavar="MM", help="For Kf, which --kt elastic adds. Default: 0.1.")
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="Plot Kt as PNG, SVG or PDF.")
@click.option("--vary", metavar="|".join(UNITS), help="The input to plot over. Default: radius.")
@click.option("--range", "span", metavar="LOW:HIGH", help="Its range. Default: half to twice its value.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(model: str, plot: Path | None, vary: str | None, span: str | None, as_json: bool, **bead: Any) -> None:
    """Kt of a butt weld from typed-in geometry, by every formula."""
    if plot is None and (vary or span):
        raise OptionError("--vary and --range shape a plot; name its file with --plot, such as --plot kt.png")
    is_elastic = model.strip().lower() == ELASTIC
    if bead["kf_depth"] and not is_elastic:
        raise OptionError("--kf-depth needs --kt elastic, since no formula gives Kf")
    comparison = _compared_with_progress(bead) if is_elastic else compare_kt(model, **bead)
    if plot is not None:
        _save_plot(comparison, plot, vary or "radius", span)
    if as_json:
        echo_json(comparison.summary)
    else:
        click.echo("\n".join(_lines(comparison.summary) + ([f"Plot: {plot}"] if plot else [])))


def _compared_with_progress(bead: dict[str, Any]) -> KtComparison:
    from weldscan._compiled.progress import watching_compiler

    with showing_progress() as show, watching_compiler(show or (lambda _: None)):
        return compare_kt(ELASTIC, **bead)


def _save_plot(comparison: KtComparison, path: Path, vary: str, span: str | None) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _PLOT_FORMATS:
        raise OptionError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    ends: Any = None if span is None else numbers(span, ":")
    if ends is not None and len(ends) != 2:
        raise OptionError(f"--range must be two numbers from low to high, such as 0.2:2, not {span!r}")
    from matplotlib.figure import Figure

    figure, picture = Figure(figsize=(7.5, 5), layout="constrained"), io.BytesIO()
    comparison.plot(vary, ends, figure.subplots())
    figure.savefig(picture, format=kind, dpi=150, metadata={"Creator": _MARK})
    write_whole(path.parent, {path.name: picture.getvalue()}, aside=[] if _is_our_plot(path) else [path.name])


def _is_our_plot(path: Path) -> bool:
    try:
        return path.is_file() and path.stat().st_size < _LARGEST_PLOT and _MARK.encode() in path.read_bytes()
    except OSError:
        return False


def _cell(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _lines(summary: dict[str, Any]) -> list[str]:
    headline = "No Kt" if summary["kt"] is None else f"Kt {summary['kt']:.3f}"
    lines = [f"{headline} ({summary['model']}, {summary['load']})"]
    if summary["kf"] is not None:
        lines.append(f"Kf {summary['kf']:.3f} ({summary['kf_depth_mm']:g} mm under the toe)")
    lines += ["", f"{'':44}% change of Kt for 1 % more"]
    lines.append(f"{'model':11}{'Kt':>6}  {'in range':10}{'known error':13}" + "".join(f"{name:>11}" for name in UNITS))
    for model, row in summary["models"].items():
        error = "{:+g} to {:+g} %".format(*row["error_percent"]) if row["error_percent"] else ""
        slopes = "".join(f"{_cell(slope, '+z.2f'):>11}" for slope in row["sensitivity"].values())
        lines.append(f"{model:11}{_cell(row['kt'], '.3f'):>6}  {_IN_RANGE[row['in_range']]:10}{error:13}{slopes}")
    if summary["load"] == "tension":
        lines += ["", "Known error is against finite elements. Goo and nishida come out too low, which is unsafe."]
    return lines + [f"Note: {note}" for note in summary["notes"]]
