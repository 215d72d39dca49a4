"""Tell whoever waits how far the compiler has come."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

_BEAT_SECONDS = 2.0
_watchers: list[Callable[[str], None]] = []


@contextlib.contextmanager
def watching_compiler(watcher: Callable[[str], None]) -> Iterator[None]:
    """Within this block `watcher` gets a few words every two seconds of compiling, from another thread."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


class _Tally(event.Listener):
    """Counts our functions as numba finishes them."""

    def __init__(self) -> None:
        self.functions, self.seconds, self.last_beat = 0, 0.0, 0.0

    def on_start(self, happened: Any) -> None:
        """Only finished functions count."""

    def on_end(self, happened: Any) -> None:
        self.functions += happened.data["dispatcher"].py_func.__module__.startswith("weldscan")


_tally = _Tally()
event.register("numba:compile", _tally)


@contextlib.contextmanager
def reported() -> Iterator[None]:
    """Wraps the compiling of one kernel, or the wait for another process that compiles it."""
    start, is_done = time.monotonic() - _tally.seconds, threading.Event()

    def beat() -> None:
        while not is_done.wait(max(_tally.last_beat + _BEAT_SECONDS - (time.monotonic() - start), 0.05)):
            _tally.last_beat = time.monotonic() - start
            for watcher in list(_watchers):
                watcher(f"compiling, {_tally.functions} functions done in {_tally.last_beat:.0f} s")

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield
    finally:
        is_done.set()
        heart.join()
        _tally.seconds = time.monotonic() - start
