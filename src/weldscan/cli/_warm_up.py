"""Compile the measuring kernel in a second process, while the first compiles the search for the weld."""

import atexit
import contextlib
import subprocess
import sys

from weldscan._compiled.threads import thread_count


def compile_alongside() -> None:
    """Whichever process reaches the kernel second waits for the other's code, and loads it from the cache."""
    if thread_count() > 1:
        with contextlib.suppress(OSError):
            script = "from weldscan.geometry import compile_kernel; compile_kernel()"
            quiet = subprocess.DEVNULL
            process = subprocess.Popen([sys.executable, "-P", "-c", script], stdin=quiet, stdout=quiet, stderr=quiet)
            atexit.register(process.wait)
            atexit.register(process.kill)
