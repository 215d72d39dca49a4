"""Measure weld geometry and stress concentration from 3D scans.

Millimetres, degrees, newtons and MPa at every interface. Only the names in `__all__` are public.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from weldscan._errors import NoWeldError, OptionError, ReadError, WeldscanError
from weldscan._version import __version__

if TYPE_CHECKING:
    from weldscan._result import Result, load_results
    from weldscan.assess import check
    from weldscan.geometry import Section
    from weldscan.pipeline import measure
    from weldscan.report import view
    from weldscan.simulate import synth
    from weldscan.stress import compare_kt, kt
    from weldscan.study import batch, doe

# Imported on first use, because start-up time decides how fast a small scan is measured.
_HOMES = {
    "Result": "_result",
    "Section": "geometry",
    "batch": "study",
    "check": "assess",
    "compare_kt": "stress",
    "doe": "study",
    "kt": "stress",
    "load_results": "_result",
    "measure": "pipeline",
    "synth": "simulate",
    "view": "report",
}

__all__ = [
    "NoWeldError",
    "OptionError",
    "ReadError",
    "Result",
    "Section",
    "WeldscanError",
    "__version__",
    "batch",
    "check",
    "compare_kt",
    "doe",
    "kt",
    "load_results",
    "measure",
    "synth",
    "view",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'weldscan' has no attribute {name!r}")
    return getattr(_import_module(f"weldscan.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
