"""Give jobs to the worker process, one at a time, and start another when it is cancelled or dies."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from weldscan._base.errors import WeldscanError
from weldscan.ui._folder import Entry

_PROGRAM = "from weldscan.ui.worker._serve import serve; serve()"
_WAITING = "waiting for another run"


@dataclass
class Job:
    entry: Entry
    task: str
    """A function of worker/_tasks.py."""
    arguments: dict[str, Any]
    progress: str = _WAITING
    is_cancelled: bool = False


class Runner:
    """The worker stays between jobs, so that start-up is paid once."""

    def __init__(self) -> None:
        self._jobs: deque[Job] = deque()  # the first is running
        self._changed = threading.Condition()
        self._worker: subprocess.Popen[bytes] | None = None
        self._is_open = True
        self._thread = threading.Thread(target=self._work, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._is_open = False
            for job in list(self._jobs):
                job.is_cancelled = True
            self._kill_worker()
            self._changed.notify_all()
        self._thread.join()
        self._bury_worker()

    def submit(self, entry: Entry, task: str, **arguments: Any) -> None:
        """It takes the place of any that this entry is still waiting for."""
        with self._changed:
            self._drop_waiting(entry)
            self._jobs.append(Job(entry, task, arguments, _WAITING if self._jobs else "starting"))
            self._changed.notify_all()

    def progress(self, entry: Entry) -> str | None:
        """None if the entry has no job."""
        with self._changed:
            return next((job.progress for job in self._jobs if job.entry == entry), None)

    def cancel(self, entry: Entry) -> None:
        """Returns once nothing writes to the entry any more."""
        with self._changed:
            self._drop_waiting(entry)
            if self._jobs and (job := self._jobs[0]).entry == entry:
                job.is_cancelled = True
                self._kill_worker()
                self._changed.wait_for(lambda: not self._jobs or self._jobs[0] is not job)

    def _drop_waiting(self, entry: Entry) -> None:
        self._jobs = deque(job for place, job in enumerate(self._jobs) if not place or job.entry != entry)

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._jobs or not self._is_open)
                if not self._is_open:
                    return
                job = self._jobs[0]
            try:
                job.entry.write("problem", None)
                problem = self._run(job)
            except (OSError, WeldscanError) as error:
                problem = {"kind": "crash", "text": f"The run could not start: {error}"}
            if job.is_cancelled:
                self._bury_worker()
                problem = {"kind": "cancelled", "text": "The run was cancelled."}
            with contextlib.suppress(WeldscanError):
                job.entry.write("problem", problem and problem | {"task": job.task})
            with self._changed:
                self._jobs.popleft()
                self._changed.notify_all()

    def _run(self, job: Job) -> dict[str, str] | None:
        """What went wrong, if anything."""
        with self._changed:
            if job.is_cancelled:
                return None
            if self._worker is None or self._worker.poll() is not None:
                self._bury_worker()
                self._worker = _start_worker()
            worker, job.progress = self._worker, "starting"
        assert worker.stdin and worker.stdout
        with contextlib.suppress(OSError):  # a dead worker is reported below
            order = {"entry": str(job.entry.path), "task": job.task, "arguments": job.arguments}
            worker.stdin.write(json.dumps(order).encode() + b"\n")
            worker.stdin.flush()
        for line in worker.stdout:
            with contextlib.suppress(ValueError):  # cut short by its death
                if "problem" in (message := json.loads(line)):
                    return message["problem"]
                job.progress = message["progress"]
        self._bury_worker()
        text = (
            f"The run ended abruptly (status {worker.returncode}). The scan may be too large for this machine's memory."
        )
        return {"kind": "crash", "text": text}

    def _kill_worker(self) -> None:
        """With the processes that it started: a batch's workers, and the compiler's."""
        if self._worker is None or self._worker.returncode is not None:
            return
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._worker.pid)], capture_output=True, check=False)
        else:
            with contextlib.suppress(OSError):
                os.killpg(self._worker.pid, signal.SIGKILL)

    def _bury_worker(self) -> None:
        with self._changed:
            self._kill_worker()
            if self._worker:
                with contextlib.suppress(OSError), self._worker:  # closes its pipes, and waits
                    pass
                self._worker.wait()
            self._worker = None


def _start_worker() -> subprocess.Popen[bytes]:
    search_path = os.pathsep.join([*filter(None, map(str, sys.path)), str(Path(__file__).parents[3])])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1"} | os.environ | {"PYTHONPATH": search_path},
        start_new_session=True,
    )
