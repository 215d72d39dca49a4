"""The program that a worker process runs: it takes tasks as lines of JSON, and answers likewise."""

import json
import os
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from weldscan._base.errors import WeldscanError
from weldscan._compiled.cache import on_compile
from weldscan._compiled.threads import limit_threads
from weldscan.pipeline import measure
from weldscan.study.batches._digest import digest_of
from weldscan.study.batches._job import Task, write_stamp


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the batch decides what Ctrl-C ends
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints must not pass for an answer

    def answer(message: dict[str, Any]) -> None:
        print(json.dumps(message), file=answers, flush=True)

    on_compile.append(lambda: answer({"compiling": True}))
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        answer(_attempt(tasks.get()))


def _listen(tasks: "queue.SimpleQueue[Task]") -> None:
    """Runs beside the work, so that a scan under way gains the cores that other workers free."""
    try:
        for line in sys.stdin:
            message = json.loads(line)
            limit_threads(message["threads"])
            if "task" in message:
                tasks.put(Task(**message["task"]))
    finally:
        os._exit(0)  # the batch has ended or was killed


def _attempt(task: Task) -> dict[str, Any]:
    try:
        result = measure(task.scan, **task.settings | task.copies)
        result.summary["settings"].update({name: task.settings[name] for name in task.copies})
        for draft in Path(task.folder).glob(".*.part"):  # left by a kill
            draft.unlink(missing_ok=True)
        result.save(task.folder, report=task.report, ply=task.ply)
        digest = digest_of(result)
        write_stamp(task, digest)
    except WeldscanError as error:
        return {"cause": str(error)}
    except MemoryError:
        return {"cause": f"{task.scan}: out of memory. Run the batch again with fewer --jobs."}
    except Exception as error:  # one scan's trouble must not end the others
        return {"cause": f"{task.scan}: a fault in weldscan ({type(error).__name__}: {error}). Please report it."}
    return {"digest": digest}
