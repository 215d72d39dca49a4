"""Worker processes on this machine.

Not multiprocessing: its spawn runs the user's script again, its fork is unsafe beside threads,
and its pools either hang or fail every task when one worker dies.
"""

import contextlib
import json
import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, cast

from weldscan._base.errors import WeldscanError
from weldscan._compiled.cache import on_compile
from weldscan.study.batches._job import Outcome, Task

_PROGRAM = "from weldscan.study.batches._worker import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LAST_WORDS_BYTES = 2000
_DYING_SECONDS = 2  # a process that waits for a lost drive outlives a kill


class Worker:
    """One process that measures scan after scan, so that start-up is paid once."""

    def __init__(self) -> None:
        search_path = [*filter(None, map(str, sys.path)), str(Path(__file__).parents[3])]
        self._stage, self._is_overdue = "start", False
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
        return not self._is_overdue and self._process.poll() is None

    def send(self, threads: int, task: Task | None = None) -> None:
        message: dict[str, Any] = {"threads": threads} | ({"task": asdict(task)} if task else {})
        with contextlib.suppress(OSError, ValueError):  # `outcome` reports a dead worker
            self._tasks.write(json.dumps(message).encode() + b"\n")
            self._tasks.flush()

    def run(self, task: Task, threads: Callable[[], int]) -> Outcome:
        """`threads` is asked at each stage."""
        alarm = threading.Timer(task.time_limit, self._end_overdue)
        alarm.daemon, self._stage = True, "start"
        alarm.start()
        try:
            self.send(threads(), task)
            outcome = self._listen(threads)
        finally:
            alarm.cancel()
        if outcome:
            return outcome
        if self._is_overdue:
            return Outcome(
                cause=f"{task.scan}: stopped after {task.time_limit:g} s, at the stage {self._stage!r}. "
                "If the scan needs longer, raise --time-limit."
            )
        return Outcome(cause=f"{task.scan}: the worker died ({self._cause_of_death()}). Run the batch again to retry.")

    def _listen(self, threads: Callable[[], int]) -> Outcome | None:
        for line in self._answers:
            match json.loads(line) if line.startswith(b'{"') and line.endswith(b"\n") else None:
                case {"outcome": outcome}:
                    return Outcome(**outcome)
                case {"stage": stage}:
                    self._stage = stage
                    self.send(threads())
                case {"compiling": _}:
                    with contextlib.suppress(IndexError):
                        on_compile.pop()()
                case {"news": news}:
                    logging.getLogger("weldscan.progress").info("%s", news)
                case {"warning": warning}:
                    logging.getLogger("weldscan").warning("%s", warning)
        return None

    def _end_overdue(self) -> None:
        self._is_overdue = True
        self.kill()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_DYING_SECONDS)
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
        self._sharers = max(1, min(self.slots, remaining))

    def run(self, task: Task, threads: int | None = None) -> Outcome:
        with self._lock:
            if self._is_closed:
                return Outcome(cause="interrupted")
            worker = self._take()
            self._busy.append(worker)
        try:
            return worker.run(task, lambda: threads or self._share_of(worker))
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

    def _share_of(self, worker: Worker) -> int:
        with self._lock:
            return self._share(self._busy.index(worker))

    def _share(self, rank: int) -> int:
        each, spare = divmod(self._cores, self._sharers)
        return max(1, each + (rank < spare))
