"""Take jobs from stdin and answer on stdout, one line of JSON each."""

import gc
import json
import os
import queue
import signal
import sys
import threading
import traceback
from pathlib import Path
from typing import Any

from weldscan._base.errors import NoWeldError, OptionError, WeldscanError
from weldscan.ui._folder import Entry


def serve() -> None:
    # Our own copies of the pipes: what a library prints must not get between the answers, and on Windows a thread
    # that waits on stdin itself holds up the loading of libraries.
    orders, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[str] = queue.SimpleQueue()
    writing = threading.Lock()

    def answer(**message: Any) -> None:
        with writing:
            print(json.dumps(message), file=answers, flush=True)

    def listen() -> None:
        for line in orders:
            jobs.put(line)
        # The server is gone, so nobody waits for this job.
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    from weldscan.ui.worker._tasks import TASKS

    while job := json.loads(jobs.get()):
        entry, problem = Entry(Path(job["entry"])), None
        try:
            TASKS[job["task"]](entry, lambda text: answer(progress=text), **job["arguments"])
        except Exception as error:
            problem = _problem(error, entry)
        gc.collect()  # frees the scan's file, which Windows could not otherwise remove
        answer(problem=problem)


def _problem(error: Exception, entry: Entry) -> dict[str, str]:
    if isinstance(error, MemoryError):
        return {"kind": "crash", "text": "This machine has too little memory for it. Crop the scan."}
    if not isinstance(error, WeldscanError):
        traceback.print_exception(error)
        return {"kind": "crash", "text": f"This is a fault in weldscan; please report it. {error!r}"}
    kind = "no_weld" if isinstance(error, NoWeldError) else "option" if isinstance(error, OptionError) else "input"
    inputs = str(entry.path / "input")  # the user knows the file by its name alone
    return {"kind": kind, "text": str(error).replace(inputs + os.sep, "").replace(inputs, "These results")}
