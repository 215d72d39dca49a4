"""The same tasks on a Dask cluster.

A Dask thread hands its scan to one of our worker processes, as a local batch does. So the results
are the same, and a scan that crashes takes no Dask worker with it.
"""

import asyncio
import contextlib
import json
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent import futures
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.files import write_whole
from weldscan._base.own_files import write_set
from weldscan._version import __version__
from weldscan.results import RESULT_FILES, scan_of
from weldscan.study.batches._job import Outcome, Task, content_hash, named_files, write_stamp
from weldscan.study.batches._pool import Pool

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120  # long enough for a worker to be restarted
MAX_SENT_BYTES = 2 * 10**9  # scans under way at once; the client and the scheduler each hold a copy
IDLE_SECONDS = 30  # then our processes on a Dask worker end
_POLL_SECONDS = 1
_SLOTS = (16, 512)  # scans under way: enough for a cluster that grows, and one thread here for each

_pool = Pool(slots=1, cores=1)  # on each Dask worker; its threads set the number of processes


class Cluster:
    """Runs tasks as `Pool` does."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise OptionError("--scheduler needs Dask: pip install 'weldscan[cluster]'") from None
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            self._cores = sum(self._client.nthreads().values())
        except (OSError, ValueError, RuntimeError) as error:
            raise OptionError(
                f"--scheduler {address}: no Dask scheduler answers ({error}). Start one with `dask scheduler`."
            ) from None
        self._address, self._threads, self._trouble = address, 1, ""
        self._last_worker_seen = time.monotonic()
        self._bytes_sent, self._room = 0, threading.Condition()
        self.slots = min(max(2 * self._cores, _SLOTS[0]), _SLOTS[1])
        warnings.filterwarnings("ignore", "Sending large graph", module="distributed")  # we mean to

    def expect(self, remaining: int) -> None:
        self._threads = max(1, self._cores // max(1, remaining))

    def run(self, task: Task) -> Outcome:
        scan = Path(task.scan)
        try:
            files = {name: path.read_bytes() for name, path in named_files(task.settings).items()}
            answer = self._ask(task, files, None)
            if answer is None:
                with self._sending(scan):
                    answer = self._ask(task, files, scan.read_bytes())
        except WeldscanError:
            raise
        except Exception as error:  # Dask passes on whatever went wrong anywhere in the cluster
            return Outcome(cause=f"{scan}: failed on the cluster ({type(error).__name__}: {error}). Run it again.")
        outcome, results = answer
        if outcome["digest"] is not None:
            summary = json.loads(results.pop("summary.json"))
            files = {name: results[name] for name in summary["saved"]["crc32"] if name in RESULT_FILES}
            write_set(Path(task.folder), files, "summary.json", summary, scan_of)
            write_stamp(task, outcome["digest"])
        return Outcome(**outcome)

    def close(self) -> None:
        self._trouble = "interrupted"
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=CONNECT_SECONDS)

    def _ask(self, task: Task, files: dict[str, bytes], content: bytes | None) -> Any:
        self._check(task)
        place = str(Path(task.scan).absolute())
        request = _Request(asdict(task), place, files, content, self._threads, __version__)
        future = self._client.submit(_measure_there, request, pure=False)
        # Not future.result(timeout): its timeout cancels a transfer that other threads' results share.
        gathering = self._client.gather(future, asynchronous=True)
        answer = asyncio.run_coroutine_threadsafe(gathering, self._client.loop.asyncio_loop)
        while not futures.wait([answer], _POLL_SECONDS).done:
            self._watch()
            self._check(task)
        return answer.result()

    def _watch(self) -> None:
        """Dask itself would wait for ever."""
        if self._trouble or time.monotonic() - self._last_worker_seen < _POLL_SECONDS:
            return
        if self._client.status != "running":
            self._trouble = f"the scheduler at {self._address} was lost"
        elif self._client.nthreads():
            self._last_worker_seen = time.monotonic()
        elif time.monotonic() - self._last_worker_seen > NO_WORKER_SECONDS:
            self._trouble = f"the scheduler at {self._address} has had no worker for {NO_WORKER_SECONDS} s"

    def _check(self, task: Task) -> None:
        if self._trouble:
            raise WeldscanError(f"{task.scan}: {self._trouble}. Mend the cluster, and run the batch again.")

    @contextlib.contextmanager
    def _sending(self, scan: Path) -> Iterator[None]:
        size = scan.stat().st_size
        if size > MAX_SENT_BYTES:
            raise WeldscanError(
                f"{scan}: over {MAX_SENT_BYTES / 1e9:g} GB, too large to send. Put it where the workers can read it."
            )
        with self._room:
            self._room.wait_for(lambda: self._bytes_sent + size <= MAX_SENT_BYTES)
            self._bytes_sent += size
        try:
            yield
        finally:
            with self._room:
                self._bytes_sent -= size
                self._room.notify_all()


@dataclass(frozen=True)
class _Request:
    task: dict[str, Any]
    place: str
    """The scan's absolute path on the client."""
    files: dict[str, bytes]
    content: bytes | None
    threads: int
    version: str


def _measure_there(request: _Request) -> tuple[dict[str, Any], dict[str, bytes]] | None:
    """Runs on a Dask worker. None asks for the scan's content."""
    from distributed import get_worker

    if request.version != __version__:
        raise WeldscanError(f"a worker has weldscan {__version__}, not {request.version}. Install the same on all.")
    task = Task(**request.task)
    if request.content is None and not _has_content(Path(request.place), task.scan_hash):
        return None
    with tempfile.TemporaryDirectory(prefix="weldscan-") as name:
        scratch = Path(name)
        scan = request.place if request.content is None else _keep(scratch / "scan", task.scan, request.content)
        copies = {key: _keep(scratch / key, task.settings[key], data) for key, data in request.files.items()}
        here = replace(task, scan=scan, copies=copies, folder=str(scratch / "results"))
        outcome = _pool.run(here, min(request.threads, get_worker().state.nthreads))
        _idle_watch.restart()
        results = {path.name: path.read_bytes() for path in Path(here.folder).glob("*")}
    cause = outcome.cause.replace(scan, task.scan)
    for key, copy in copies.items():
        cause = cause.replace(copy, task.settings[key])
    return asdict(replace(outcome, cause=cause)), results


def _has_content(path: Path, expected_hash: str) -> bool:
    try:
        return content_hash(path) == expected_hash
    except WeldscanError:
        return False


def _keep(folder: Path, original: str, content: bytes) -> str:
    name = PureWindowsPath(original).name  # splits at both kinds of slash
    write_whole(folder, {name: content})
    return str(folder / name)


class _IdleWatch:
    """Gives a Dask worker its memory back once no task has come for a while, however the batch ended."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._timer = threading.Timer(0, lambda: None)

    def restart(self) -> None:
        with self._lock:
            self._timer.cancel()
            self._timer = threading.Timer(IDLE_SECONDS, _pool.retire_idle)
            self._timer.daemon = True
            self._timer.start()


_idle_watch = _IdleWatch()
