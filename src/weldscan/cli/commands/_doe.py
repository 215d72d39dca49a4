"""weldscan doe"""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from weldscan.cli._shared import echo_json, flags_of, output_flags
from weldscan.cli.terminal._text_table import printable, text_table
from weldscan.study import (
    ANOVA_HEADER,
    DoeOptions,
    anova_rows,
    best_line,
    doe,
    equation_parts,
    goodness_line,
    subject_line,
)

_WIDTH = 118
_TIES_SHOWN = 15


@click.command("doe", short_help="Find which welding parameters lower Kt.")
@click.argument("table")
@flags_of(DoeOptions)
@click.option("--out", metavar="DIR", help="Folder for doe.html and doe.json. Default: TABLE-doe.")
@output_flags
def command(table: str, out: str | None, no_report: bool, as_json: bool, quiet: bool, **options: Any) -> None:
    """Factorial analysis of TABLE: a batch's result folder, or any CSV or xlsx."""
    result = doe(table, **options)
    folder = Path(out or f"{result.summary['table']}-doe")
    if out or not no_report:
        result.save(folder, report=not no_report)
    if as_json:
        echo_json(result.summary)
        return
    click.echo("\n".join(map(printable, _lines(result.summary))))
    if not no_report:
        click.echo(f"Report: {folder / 'doe.html'}")


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    yield from (subject_line(summary), *textwrap.wrap(summary["headline"], _WIDTH), "")
    yield from textwrap.wrap(best_line(summary), _WIDTH)
    yield from _ties(summary)
    yield from ("", "Analysis of variance (adjusted sums of squares; * significant)")
    marks = [*("*" * row["significant"] for row in summary["anova"]), "", ""]
    rows = [[*row, mark] for row, mark in zip(anova_rows(summary), marks, strict=True)]
    yield from text_table([*ANOVA_HEADER, ""], rows, "<>>>>><")
    yield from ("", goodness_line(summary), "")
    yield from _equation(summary)
    yield ""
    for note in summary["notes"]:
        yield from textwrap.wrap(f"Note: {note}", _WIDTH, subsequent_indent="      ")


def _ties(summary: dict[str, Any]) -> Iterator[str]:
    ties = [summary["best"], *summary["ties"]]
    yield from ("", f"The best single setting, and those tied with it ({len(ties) - 1}):")
    rows = [[*tie["levels"].values(), f"{tie['fit']:.4f}", f"{tie['margin']:.4f}"] for tie in ties[:_TIES_SHOWN]]
    yield from text_table([*summary["factors"], "Fit", "±"], rows, "<" * len(summary["factors"]) + ">>")
    if len(ties) > _TIES_SHOWN:
        yield "  ... the report and --json have the rest."


def _equation(summary: dict[str, Any]) -> Iterator[str]:
    yield "Equation (of each term, add the coefficient whose levels apply)"
    if any(len(levels) == 2 for levels in summary["factors"].values()):
        yield "  Of a factor with two levels the first is shown; the second reverses the sign."
    yield f"  {summary['response']} = {summary['equation']['constant']:.4f}"
    shown = equation_parts(summary)
    for term, parts in shown:
        line = f"    {term}:"
        for part in parts:
            if len(line) + len(part) + 2 > _WIDTH:
                yield line
                line = "    "
            line += f"  {part}"
        yield line
    if more := len(summary["equation"]["terms"]) - len(shown):
        yield f"    ... --json has the {more} higher terms."
