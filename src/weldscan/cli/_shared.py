"""Flags and messages that several commands share."""

import json
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any, TypeVar

import click

from weldscan._base.options import Options, flag_name

Command = TypeVar("Command", bound=Callable[..., Any])


def flags_of(options: type[Options], without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command one flag for each field. A flag that is not given arrives as None."""

    def decorate(command: Command) -> Command:
        for spec in reversed([spec for spec in fields(options) if spec.name not in without]):
            metavar, text = spec.metadata["metavar"], spec.metadata["help"]
            if metavar and spec.default is not None:
                text += f" Default: {spec.default}."
            kind: dict[str, Any] = {"metavar": metavar} if metavar else {"is_flag": True}
            if spec.metadata["repeats"]:
                kind |= {"multiple": True, "callback": lambda _context, _flag, given: given or None}
            command = click.option(flag_name(spec.name), default=None, help=text, **kind)(command)
        return command

    return decorate


def output_flags(command: Command) -> Command:
    """--no-report, --json (as `as_json`) and --quiet."""
    command = click.option("--quiet", is_flag=True, help="Show no progress.")(command)
    command = click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")(command)
    return click.option("--no-report", is_flag=True, help="Skip the HTML.")(command)


def echo_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def announce_compiling() -> None:
    """Tell the user why this run is slow, if it turns out to compile."""
    from weldscan._compiled.cache import on_compile

    message = "weldscan: compiling what this kind of job needs. Later runs reuse it, and start at once."
    on_compile.append(lambda: click.echo(message, err=True))
