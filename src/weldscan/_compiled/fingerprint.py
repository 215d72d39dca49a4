"""A checksum of all that is compiled into a kernel: its code, and every function and constant that the code names.

It follows names to their values, so it does not matter by what route a module imported them.
"""

import functools
import hashlib
import sys
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}  # their versions name the cache's folder
_PLAIN = (int, float, complex, str, bool, type(None))


def fingerprint(kernel: Callable[..., Any]) -> str:
    return hashlib.sha1(description(kernel).encode(), usedforsecurity=False).hexdigest()[:16]


def description(kernel: Callable[..., Any]) -> str:
    reached, texts = [kernel], []
    for function in reached:
        text, callees = _own_part(function)
        texts.append(text)
        reached += [callee for callee in dict.fromkeys(callees) if callee not in reached]
    return "\n".join(texts)


@functools.cache
def _own_part(compiled: Any) -> tuple[str, list[Any]]:
    """A function's code and constants as text, and the functions of ours that it names."""
    function, callees = _unwrapped(compiled), list[Any]()
    names = _names_in(function.__code__)

    def text(value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if isinstance(value, tuple | list):
            return f"{type(value).__name__}{getattr(value, '_fields', '')}({','.join(map(text, value))})"
        if isinstance(value, CodeType):
            code = f"{value.co_code.hex()}{value.co_exceptiontable.hex()}"
            return f"{code}{value.co_names}{value.co_varnames}{text(value.co_consts)}"
        if isinstance(value, ModuleType):  # any name in the code may be looked up in it
            return value.__name__ + (named_in(vars(value)) if _is_ours(value.__name__) else "")
        if isinstance(value, np.ndarray):
            return f"{value.dtype!r}{value.shape}{value.tobytes().hex()}"
        if isinstance(value, set | frozenset):
            return repr(sorted(map(repr, value)))
        if isinstance(value, type):
            fields = (getattr(value, "_fields", ()), list(getattr(value, "_field_defaults", {}).items()))
            return f"{value.__module__}.{value.__qualname__}{text(fields)}"
        if isinstance(callee := _unwrapped(value), FunctionType):
            callees.extend([value] * _is_ours(callee.__module__))
            return f"{callee.__module__}.{callee.__qualname__}"
        return repr(value)

    def named_in(space: dict[str, Any]) -> str:
        return text([space[name] for name in names if name in space])

    options = sorted(getattr(compiled, "targetoptions", {}).items())
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    own = text((compiled, function.__code__, function.__defaults__, options, enclosed))
    return own + named_in(function.__globals__), callees


def _unwrapped(value: Any) -> Any:
    """The Python function inside one of numba's dispatchers or intrinsics."""
    return getattr(value, "py_func", None) or getattr(value, "_defn", value)


def _names_in(code: CodeType) -> tuple[str, ...]:
    nested = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return sum(nested, code.co_names)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
