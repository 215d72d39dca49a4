"""The decorators that compile a function with numba."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numba

from weldscan._base.cache_folder import cache_root
from weldscan._compiled.cache import KernelCache
from weldscan._compiled.linked import ROUTINE_COMPILER

Function = TypeVar("Function", bound=Callable[..., Any])

# No "nnan" or "ninf": kernels use NaN for "not measured".
_njit: Any = functools.partial(
    numba.njit, error_model="numpy", fastmath={"contract", "reassoc", "arcp", "nsz"}, no_cfunc_wrapper=True
)
_routine: Any = functools.partial(_njit, no_cpython_wrapper=True, pipeline_class=ROUTINE_COMPILER)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads run it in parallel."""
    dispatcher = _njit(nogil=True)(function)
    if dispatcher is not function and cache_root() is not None:
        dispatcher._cache = KernelCache(dispatcher)
        dispatcher.compile = dispatcher._cache.one_process_at_a_time(dispatcher.compile)
    return dispatcher


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. With no Python entry point it compiles sooner."""
    return _routine()(function)


def leaf(function: Function) -> Function:
    """A routine that neither makes nor returns an array, and so needs none of numba's reference counting.

    That counting is atomic, and costs more than a small function's own work.
    """
    return _routine(_nrt=False)(function)


def inlined(function: Function) -> Function:
    """A leaf that runs for every point, where the call would cost as much as the work."""
    return _routine(_nrt=False, forceinline=True)(function)
