"""Pass over all of a scan's triangles or points, in chunks, on all cores."""

import mmap
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.lib.array_utils import byte_bounds

from weldscan._compiled.threads import in_parallel, spans

CHUNK = 200_000  # elements to a task: some milliseconds of work
_RESIDENT_BYTES = 800_000_000  # a larger file is not kept in this process's memory between passes

Outcome = TypeVar("Outcome")


def over_chunks(elements: np.ndarray, function: Callable[[int, int], Outcome]) -> list[Outcome]:
    """Call function(start, stop) for each chunk."""

    def run(span: tuple[int, int]) -> Outcome:
        outcome = function(*span)
        release(elements, *span)
        return outcome

    return in_parallel(run, spans(len(elements), CHUNK))


def release(elements: np.ndarray, start: int, stop: int) -> None:
    """Unmap the pages of a huge file that hold these elements. The system's file cache still has them."""
    owner: object = elements
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if not (isinstance(owner, mmap.mmap) and len(owner) > _RESIDENT_BYTES and hasattr(mmap, "MADV_DONTNEED")):
        return
    whole = np.frombuffer(owner, np.uint8)
    if not whole.flags.writeable:  # a caller's private changes would be lost
        low, high = (address - byte_bounds(whole)[0] for address in byte_bounds(elements[start:stop]))
        low -= low % mmap.PAGESIZE
        owner.madvise(mmap.MADV_DONTNEED, low, high - low)
