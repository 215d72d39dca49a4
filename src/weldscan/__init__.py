"""Measure weld geometry and stress concentration from 3D scans.

Millimetres, degrees, newtons and MPa at every interface. Only the names in `__all__` are public.
"""

from typing import TYPE_CHECKING

from weldscan._base.errors import NoWeldError, OptionError, ReadError, WeldscanError
from weldscan._base.lazy import on_first_use as _on_first_use
from weldscan._version import __version__

if TYPE_CHECKING:
    from weldscan.assess import check
    from weldscan.geometry import Section, calibrate
    from weldscan.pipeline import measure
    from weldscan.results import Result, load_results
    from weldscan.simulate import synth
    from weldscan.stress import compare_kt, kt
    from weldscan.study import batch, doe, export, stress3d
    from weldscan.ui import view, workbench
else:
    __getattr__, __dir__ = _on_first_use(__name__)

__all__ = [
    "NoWeldError",
    "OptionError",
    "ReadError",
    "Result",
    "Section",
    "WeldscanError",
    "__version__",
    "batch",
    "calibrate",
    "check",
    "compare_kt",
    "doe",
    "export",
    "kt",
    "load_results",
    "measure",
    "stress3d",
    "synth",
    "view",
    "workbench",
]
