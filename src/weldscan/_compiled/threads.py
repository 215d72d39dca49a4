"""Run kernels on all cores.

Plain threads round GIL-free kernels, not numba's `parallel=True`: they compile several times
sooner and survive a fork. Work is split by its size alone, so the thread count never changes a result.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_limit: int | None = None


def limit_threads(count: int | None) -> None:
    """Cap this process's threads, as a batch worker must. None restores the default."""
    global _limit
    _limit = count


def thread_count() -> int:
    """The cores this process may use, unless NUMBA_NUM_THREADS or `numba.set_num_threads` says fewer."""
    if _limit is not None:
        return _limit
    # Asking numba starts its thread pool, so ask only where the caller has done so already.
    if getattr(numba.np.ufunc.parallel, "_is_initialized", True):
        return numba.get_num_threads()
    return vars(numba.config)["NUMBA_NUM_THREADS"]


def in_parallel(function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Map a function over items, keeping their order."""
    work = list(items)
    threads = min(thread_count(), len(work))
    if threads <= 1:
        return [function(item) for item in work]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(function, work))
    finally:
        pool.shutdown(cancel_futures=True)


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """Split range(count) into (start, stop) pieces of at most `size`."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]
