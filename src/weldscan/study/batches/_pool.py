"""Worker processes on this machine.

Not multiprocessing: its spawn runs the user's script again, its fork is unsafe beside threads,
and its pools either hang or fail every task when one worker dies.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, cast

from weldscan._base.errors import WeldscanError
from weldscan._compiled.cache import on_compile
from weldscan.study.batches._job import Outcome, Task

_PROGRAM = "from weldscan.study.batches._worker import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LAST_WORDS_BYTES = 2000


class Worker:
    """One process that measures scan after scan, so that start-up is paid once."""

    def __init__(self) -> None:
        search_path = [*filter(None, map(str, sys.path)), str(Path(__file__).parents[3])]
        self._writing = threading.Lock()
        try:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (close() does it)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(search_path)},
            )
        except OSError as error:
            raise WeldscanError(f"cannot start a worker ({error.strerror}). Try fewer --jobs.") from None
        self._tasks, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, threads: int, task: Task | None = None) -> None:
        message: dict[str, Any] = {"threads": threads} | ({"task": asdict(task)} if task else {})
        with self._writing, contextlib.suppress(OSError, ValueError):  # `outcome` reports a dead worker
            self._tasks.write(json.dumps(message).encode() + b"\n")
            self._tasks.flush()

    def outcome(self, task: Task) -> Outcome:
        for line in self._answers:
            if line.startswith(b'{"compiling"'):
                with contextlib.suppress(IndexError):
                    on_compile.pop()()
            elif line.startswith((b'{"digest"', b'{"cause"')) and line.endswith(b"\n"):
                return Outcome(**json.loads(line))
        return Outcome(cause=f"{task.scan}: the worker died ({self._cause_of_death()}). Run the batch again to retry.")

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for stream in (self._tasks, self._answers, self._errors):
            with contextlib.suppress(OSError):
                stream.close()

    def _cause_of_death(self) -> str:
        status = self._process.wait()
        if status < 0:
            hint = ", perhaps for lack of memory: try fewer --jobs" if -status == signal.SIGKILL else ""
            return f"signal {-status}, {signal.strsignal(-status)}{hint}"
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_WORDS_BYTES))
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"exit status {status}", *last_words])


class Pool:
    """Starts workers as they are needed, and shares the cores among those at work. Safe to use from threads."""

    def __init__(self, slots: int, cores: int) -> None:
        self.slots, self._cores, self._sharers = slots, cores, slots
        self._idle: list[Worker] = []
        self._busy: list[Worker] = []
        self._lock, self._is_closed = threading.Lock(), False

    def expect(self, remaining: int) -> None:
        """Say how many scans are unfinished. Once they are fewer than the slots, each gets more cores."""
        with self._lock:
            sharers = max(1, min(self.slots, remaining))
            if sharers != self._sharers:
                self._sharers = sharers
                for rank, worker in enumerate(self._busy):
                    worker.send(self._share(rank))

    def run(self, task: Task, threads: int | None = None) -> Outcome:
        with self._lock:
            if self._is_closed:
                return Outcome(cause="interrupted")
            worker = self._take()
            worker.send(threads or self._share(len(self._busy)), task)
            self._busy.append(worker)
        try:
            return worker.outcome(task)
        finally:
            with self._lock:
                self._busy.remove(worker)
                if self._is_closed:
                    worker.close()
                else:
                    self._idle.append(worker)

    def retire_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._busy:
                worker.kill()
        self.retire_idle()

    def _take(self) -> Worker:
        while self._idle:
            if (worker := self._idle.pop()).is_alive:
                return worker
            worker.close()
        return Worker()

    def _share(self, rank: int) -> int:
        each, spare = divmod(self._cores, self._sharers)
        return max(1, each + (rank < spare))
