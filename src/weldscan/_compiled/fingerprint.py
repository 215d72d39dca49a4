"""A checksum of all that is compiled into a kernel: its code, and every function and constant that the code names.

It follows names to their values, so it does not matter by what route a module imported them.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np


def fingerprint(function: Callable[..., Any]) -> str:
    text = "\n".join(_describe(function, (), set()))
    return hashlib.sha1(text.encode(), usedforsecurity=False).hexdigest()[:16]


def _describe(value: Any, attributes: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """`attributes` are all the names in the code that uses the value; any of them may be looked up in a module."""
    if isinstance(value, ModuleType):
        yield value.__name__
        if _is_ours(value.__name__):
            yield from _named(vars(value), attributes, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype!r}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, tuple | list):
        yield f"{type(value).__name__}{getattr(value, '_fields', len(value))}"
        for item in value:
            yield from _describe(item, attributes, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()}{value.co_names}{value.co_varnames}{value.co_exceptiontable.hex()}"
        yield from _describe(value.co_consts, (), seen)
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}{getattr(value, '_fields', '')}"
        yield from _describe(list(getattr(value, "_field_defaults", {}).items()), (), seen)
    elif inspect.isfunction(function := getattr(value, "py_func", getattr(value, "_defn", value))):  # numba's wrappers
        yield f"{function.__module__}.{function.__qualname__}"
        if id(value) not in seen and _is_ours(function.__module__):
            seen.add(id(value))
            names = tuple(_names_in(function.__code__))
            options = sorted(getattr(value, "targetoptions", {}).items())
            enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
            yield from _describe((function.__code__, function.__defaults__, options, enclosed), names, seen)
            yield from _named(function.__globals__, names, seen)
    else:
        yield repr(value)


def _named(space: dict[str, Any], names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    for name in names:
        if name in space:
            yield from _describe(space[name], names, seen)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_ours(module: str) -> bool:
    """The libraries' own code changes only with their versions, which name the cache's folder."""
    return module.partition(".")[0] not in {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}
