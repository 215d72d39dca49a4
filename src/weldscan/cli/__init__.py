"""The command line: parses, calls, prints.

In: the words of a command.
Out: lines of text or JSON, and an exit status.
"""

import _thread
import gc
import os
import sys
import threading
from importlib import import_module
from pathlib import Path

import click

from weldscan._base.errors import WeldscanError
from weldscan._version import __version__
from weldscan.cli.terminal._symbols import spell_out_missing_symbols

_COMMANDS = sorted(path.stem[1:] for path in Path(__file__).with_name("commands").glob("_[a-z]*.py"))
_BAD_INPUT = 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as for a shell command that the signal ends


class _LazyGroup(click.Group):
    """Imports a command only when it is run, to keep start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"weldscan.cli.commands._{cmd_name}").command if cmd_name in _COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except WeldscanError as error:
            click.echo(f"weldscan: {error}", err=True)
            ctx.exit(_BAD_INPUT)
        except BrokenPipeError:  # click would exit with 1, which here means that a check failed
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_PIPE_CLOSED)
        except KeyboardInterrupt:
            click.echo("weldscan: interrupted", err=True)
            ctx.exit(_INTERRUPTED)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="weldscan")
def _group() -> None:
    """Measure weld geometry and stress concentration from 3D scans."""


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that lands in a destructor or a callback from C, of which the compiler runs many."""
    if not issubclass(lost.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(lost)
        return
    again = threading.Timer(0.02, _thread.interrupt_main)
    again.daemon = True
    again.start()


def main() -> None:
    # Our own threads use the cores; BLAS threads on top of them only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spell_out_missing_symbols()
    sys.unraisablehook = _interrupt_again
    # Importing numba makes a great many objects that live for ever, and sweeping them slows start-up and exit.
    gc.set_threshold(200_000)
    try:
        _group(prog_name="weldscan")
    finally:
        gc.freeze()
