"""Signs of life on stderr."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

import click

from weldscan.cli._shared import announce_compiling

_PIPE_SECONDS = 3.5  # a pipe gets a line this often at most, so a quick run prints nothing
_WIDTH = 78


@contextlib.contextmanager
def showing_progress(quiet: bool = False) -> Iterator[Callable[[str], None] | None]:
    """Gives the function to call with each piece of news. A terminal shows the latest on one line."""
    if quiet:
        yield None
        return
    announce_compiling()
    is_terminal, last_shown = sys.stderr.isatty(), time.monotonic()

    def show(news: str) -> None:
        nonlocal last_shown
        if is_terminal:
            click.echo(f"\r{news and news + ' ...':<{_WIDTH}.{_WIDTH}}\r", nl=False, err=True)
        elif news and time.monotonic() - last_shown > _PIPE_SECONDS:
            last_shown = time.monotonic()
            click.echo(f"weldscan: {news}", err=True)

    try:
        yield show
    finally:
        show("")
