"""Compile a routine only as far as LLVM code, for the kernel that calls it to optimise and turn into machine code.

Left to itself, numba optimises every function with all that it calls and makes machine code of it, so a routine five
calls deep is optimised six times. This uses private parts of numba's code libraries.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

IS_TRIED_NUMBA = numba.__version__.startswith("0.68.")
"""Any other release compiles and loads the usual way, which is only slower."""


class _WithoutEnvironment:
    """numba stores a pointer in each function's machine code, and a routine has none."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _LinkedOnly(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _RoutineCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "routine"), *rest)


ROUTINE_COMPILER = _RoutineCompiler if IS_TRIED_NUMBA else Compiler
