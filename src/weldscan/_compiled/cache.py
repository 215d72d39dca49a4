"""Keep compiled code safe between runs.

numba's own cache fails at import on a read-only install, misses changes in the modules that a
kernel calls, and can be corrupted by processes that compile at once. This module mends all three.
"""

import contextlib
import functools
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import caching
from numba.core.runtime import rtsys

from weldscan._base.cache_folder import cache_root
from weldscan._base.files import locked
from weldscan._compiled.fingerprint import fingerprint
from weldscan._compiled.linked import IS_TRIED_NUMBA
from weldscan._compiled.progress import reported

on_compile: list[Callable[[], None]] = []
"""Called once each, just before the first kernel is compiled and not loaded."""


class KernelCache(caching.NullCache):
    """numba's index and data files, in a folder named after the kernel's fingerprint."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, self._function = dispatcher, dispatcher.py_func

    @functools.cached_property
    def _folder(self) -> Path:
        checked = "-checked" if vars(numba.config)["BOUNDSCHECK"] else ""
        versions = f"{sys.implementation.cache_tag}-numba-{numba.__version__}-numpy-{np.__version__}{checked}"
        return Path(str(cache_root()), versions, f"{self._function.__name__}-{fingerprint(self._dispatcher)}")

    @functools.cached_property
    def _files(self) -> caching.IndexDataCacheFile:
        return caching.IndexDataCacheFile(str(self._folder), self._function.__name__, source_stamp=0)

    def one_process_at_a_time(self, compile_: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Processes that start together wait for the first one's code, and do not compile it again."""

        def compile_in_turn(signature: Any) -> Any:
            if (self._folder / f"{self._function.__name__}.nbi").exists():
                return compile_(signature)
            _announce()
            with numba.core.compiler_lock.global_compiler_lock, reported(), self._lock("compile"):
                return compile_(signature)

        return compile_in_turn

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would import all its compiler tables here, and scipy.linalg: a third of our start-up.
        rtsys.initialize(context)
        try:
            saved = self._files.load((signature, context.codegen().magic_tuple()))
            if saved is not None:
                return _rebuilt(context, *saved)
        except Exception:  # a damaged cache is only a miss
            with contextlib.suppress(OSError):
                self._files.flush()
        _announce()
        context.refresh()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return
        saved = compiled._reduce()
        if IS_TRIED_NUMBA:  # the callees' environments serve only calls from Python, and loading them imports much
            saved = (*saved[:-1], ())
        with contextlib.suppress(OSError), self._lock("save"):
            self._files.save((signature, compiled.codegen.magic_tuple()), saved)

    @contextlib.contextmanager
    def _lock(self, purpose: str) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(locked(self._folder / f"{self._function.__name__}.{purpose}.lock"))
            yield


def _rebuilt(context: Any, library: tuple[str, str, tuple[bytes, bytes]], *rest: Any) -> Any:
    """Beside its machine code numba parses a kernel's LLVM code, which only a caller that is yet to compile needs."""
    rebuild = numba.core.compiler.CompileResult._rebuild
    if not IS_TRIED_NUMBA:
        return rebuild(context, library, *rest)
    name, kind, (machine_code, bitcode) = library
    entries = (rest[0].llvm_func_name, rest[0].llvm_cpython_wrapper_name)  # it looks these two up in that code
    stand_in = llvm.parse_assembly("".join(f'define void @"{entry}"() {{ ret void }}\n' for entry in entries))
    compiled = rebuild(context, (name, kind, (machine_code, stand_in.as_bitcode())), *rest)
    compiled.library._get_module_for_linking = functools.cache(lambda: llvm.parse_bitcode(bitcode))
    return compiled


def _announce() -> None:
    while on_compile:
        on_compile.pop()()
