"""Let a package offer names without importing them, because start-up time decides how fast a small scan is measured."""

import functools
import re
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

_IMPORT = re.compile(r"^    from ([\w.]+) import (\([^)]*\)|.+)", re.MULTILINE)


def on_first_use(package: str, **elsewhere: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, for the names that it imports under `if TYPE_CHECKING`.

    `elsewhere` gives the module of each released name that has moved out of the package.
    """
    module = sys.modules[package]

    @functools.cache
    def homes() -> dict[str, str]:
        imports = _IMPORT.findall(Path(str(module.__file__)).read_text("utf-8"))
        return {name: home for home, names in imports for name in re.findall(r"\w+", names)} | elsewhere

    def fetch(name: str) -> object:
        if name not in homes():
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes()[name]), name)

    return fetch, lambda: list(getattr(module, "__all__", homes()))
