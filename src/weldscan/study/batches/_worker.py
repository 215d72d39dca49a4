"""The program that a worker process runs: it takes tasks as lines of JSON, and answers likewise.

Only the main thread reads stdin, and only when it has nothing else to do. On Windows a read that
is pending on stdin can hang the loading of a library such as SciPy's BLAS.
"""

import json
import logging
import os
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

from weldscan._base.errors import WeldscanError
from weldscan._compiled.cache import on_compile
from weldscan._compiled.threads import limit_threads
from weldscan.pipeline import measure
from weldscan.study.batches._digest import digest_of
from weldscan.study.batches._job import SCAN_FILES, Task, write_stamp

_BEAT_SECONDS = 1.0


class _Batch(logging.Handler):
    """The line to the batch. The process ends as soon as the batch has gone."""

    def __init__(self) -> None:
        super().__init__()
        self._answers, self._writing = os.fdopen(os.dup(sys.stdout.fileno()), "w"), threading.Lock()
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints must not pass for an answer
        self.is_waiting = threading.Event()

    def tell(self, **message: Any) -> None:
        try:
            with self._writing:
                print(json.dumps(message), file=self._answers, flush=True)
        except OSError:
            os._exit(0)

    def hear(self) -> dict[str, Any]:
        if not (line := sys.stdin.readline()).endswith("\n"):
            os._exit(0)
        message = json.loads(line)
        limit_threads(message["threads"])
        return message

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(warning=record.getMessage())

    def progress(self, news: str) -> None:
        """Each stage starts with the cores that other workers have freed."""
        if threading.current_thread() is threading.main_thread():
            self.tell(stage=news)
            self.hear()
        elif "compiling" in news:
            self.tell(news=news)

    def beat(self) -> None:
        """Finds out that the batch was killed, however long a stage takes."""
        while self.is_waiting.wait():
            self.tell()
            time.sleep(_BEAT_SECONDS)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the batch decides what Ctrl-C ends
    batch = _Batch()
    logging.getLogger("weldscan").addHandler(batch)
    on_compile.append(lambda: batch.tell(compiling=True))
    threading.Thread(target=batch.beat, daemon=True).start()
    while True:
        task = Task(**batch.hear()["task"])
        batch.is_waiting.set()
        outcome = _attempt(task, batch)
        batch.is_waiting.clear()
        batch.tell(outcome=outcome)


def _attempt(task: Task, batch: _Batch) -> dict[str, Any]:
    try:
        options: dict[str, Any] = task.settings | task.copies
        result = measure(task.scan, progress=batch.progress, **options)
        result.summary["settings"].update({name: task.settings[name] for name in task.copies})
        for name in SCAN_FILES:
            for draft in Path(task.folder).glob(f".{name}.*.part"):  # left by a kill
                draft.unlink(missing_ok=True)
        batch.progress("save")
        result.save(task.folder, **task.outputs)
        digest = digest_of(result)
        write_stamp(task, digest)
    except WeldscanError as error:
        return {"cause": str(error)}
    except MemoryError:
        return {"cause": f"{task.scan}: out of memory. Run the batch again with fewer --jobs."}
    except Exception as error:  # one scan's trouble must not end the others
        return {"cause": f"{task.scan}: a fault in weldscan ({type(error).__name__}: {error}). Please report it."}
    return {"digest": digest}
