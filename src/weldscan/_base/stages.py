"""Follow the stages of a measurement, for progress and for --profile."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Stage(NamedTuple):
    name: str
    seconds: float
    peak_mb: float | None
    """The process's greatest resident memory so far, mapped files included."""


class Stages:
    def __init__(self, on_start: Callable[[str], None] | None = None) -> None:
        self.done: list[Stage] = []
        self._on_start, self._current = on_start, ""

    def remark(self, words: str) -> None:
        """Say how the current stage is getting on."""
        if self._on_start:
            self._on_start(f"{self._current}: {words}")

    @contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        self._current = name
        if self._on_start:
            self._on_start(name)
        start = time.perf_counter()
        yield
        self.done.append(Stage(name, time.perf_counter() - start, _peak_mb()))


def _peak_mb() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
