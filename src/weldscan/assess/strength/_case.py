"""Read a case and run the calculation of its kind."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from weldscan._base.errors import ReadError
from weldscan.assess._toml import Entries, read_toml
from weldscan.assess.strength._calculation import Calculation
from weldscan.assess.strength._fillet_group import fillet_group
from weldscan.assess.strength._truss import riveted_truss
from weldscan.assess.strength._tube import ring_fillet, tube_cantilever

_COMMON_KEYS = ("format_version", "kind", "title")
_KINDS = {
    "ring-fillet": (ring_fillet, ("required_safety", "tube", "weld", "bending", "torsion")),
    "tube-cantilever": (tube_cantilever, ("force_n", "max_deflection_mm", "tube", "weld")),
    "fillet-group": (fillet_group, ("plates", "weld", "load", "fatigue", "cantilever")),
    "riveted-truss": (
        riveted_truss,
        ("steel", "bars", "nodes", "supports", "loads", "section", "section_of", "allowable_mpa"),
    ),
}


def check_case(source: str | os.PathLike[str] | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(source, Mapping):
        case, folder = Entries(source, "the case"), Path()
    elif isinstance(source, str | os.PathLike):
        case, folder = read_toml(Path(source)), Path(source).parent
    else:
        raise ReadError(f"A case is the path of a TOML file, or a dict, not {type(source).__name__}.")
    case.check_version()
    kind = case.choice("kind", _KINDS)
    calculate, keys = _KINDS[kind]
    work = Calculation()
    calculate(case.allow(*_COMMON_KEYS, *keys), folder, work)
    return work.outcome(kind, case.text("title", kind))
