"""weldscan check"""

from typing import Any

import click

from weldscan.assess import check
from weldscan.cli._shared import echo_json
from weldscan.cli.terminal._text_table import printable, text_table

_HEADINGS = ("Step", "Formula", "Value", "", "Allowable", "Utilisation", "")
_ALIGNMENT = "<<><>><"
_DIGITS = 5


@click.command("check", short_help="Check the strength and fatigue of a joint.")
@click.argument("case", metavar="CASE.toml")
@click.option("--json", "as_json", is_flag=True, help="Print the calculation as JSON.")
@click.pass_context
def command(context: click.Context, case: str, as_json: bool) -> None:
    """Check a ring fillet, a tube cantilever, a group of fillets or a riveted truss.

    Prints each step with its formula, and exits with 1 if a check fails. docs/strength.md describes the case file.
    """
    outcome = check(case)
    if as_json:
        echo_json(outcome)
    else:
        table = text_table(_HEADINGS, [_cells(step) for step in outcome["steps"]], _ALIGNMENT)
        click.echo(
            "\n".join([outcome["title"], "", *table, "", *map(printable, outcome["notes"]), outcome["headline"]])
        )
    context.exit(0 if outcome["passed"] else 1)


def _cells(step: dict[str, Any]) -> tuple[str, ...]:
    cells = (step["name"], step["formula"], _figure(step["value"]), step["unit"])
    if step["passed"] is None:
        return (*cells, "", "", "")
    allowable = f"{'≤' if step['bound'] == 'max' else '≥'} {_figure(step['allowable'])}"
    return (*cells, allowable, f"{step['utilisation']:.3f}", "ok" if step["passed"] else "FAILS")


def _figure(value: float | None) -> str:
    if value is None:
        return "∞"
    return f"{value:,.0f}" if abs(value) >= 10 ** (_DIGITS - 1) else f"{value:,.{_DIGITS}g}"
