"""On a first run, compile the later steps' kernels in other processes while this one compiles the first step's."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from weldscan._base.cache_folder import cache_root
from weldscan._compiled.cache import on_compile
from weldscan._compiled.threads import thread_count

_PROGRAM = """
import gc, importlib, sys
gc.set_threshold(200_000)  # the compiler makes a great many objects, and sweeping them slows it
sys.path[:] = sys.argv[2:]
importlib.import_module(sys.argv[1]).compile_kernel()
"""


@contextlib.contextmanager
def compiling_alongside(packages: Sequence[str]) -> Iterator[None]:
    """If anything compiles within this block, run each package's `compile_kernel` in a process of its own.

    Whichever process reaches a kernel second waits for the other's code, and loads it from the cache.
    """
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        quiet, path = subprocess.DEVNULL, [*map(str, sys.path), str(Path(__file__).parents[2])]
        with contextlib.suppress(OSError):
            for package in packages:
                command = [sys.executable, "-c", _PROGRAM, package, *path]
                helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    # In a program that embeds Python, sys.executable is that program.
    if thread_count() > 1 and cache_root() and Path(sys.executable or "").name.lower().startswith("python"):
        on_compile.append(start)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            on_compile.remove(start)
        for helper in helpers:
            helper.kill()
            helper.wait()
