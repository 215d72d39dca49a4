"""The textbook tables of tables.toml."""

import tomllib
from pathlib import Path
from typing import Any

from weldscan.assess._toml import Entries
from weldscan.assess.strength._calculation import MAX_STRESS, Calculation

_TABLE_KEYS = ("type", "load", "steel", "quality")
ALLOWABLE_KEYS = ("allowable_mpa", *_TABLE_KEYS)


def read_tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("tables.toml").read_text("utf-8"))


def allowable_stress(weld: Entries, work: Calculation) -> float:
    """Typed in, or looked up by the weld's type, load, steel and quality."""
    if weld.one_of("allowable_mpa", "type") == "allowable_mpa":
        for key in _TABLE_KEYS:
            if key in weld:
                weld.refuse(key, "is not used with allowable_mpa. Remove one of them")
        value, origin = weld.number("allowable_mpa", 1, MAX_STRESS), "as typed"
    else:
        table, chosen = read_tables()["allowable_mpa"], []
        for key in _TABLE_KEYS:
            chosen.append(weld.choice(key, table))
            table = table[chosen[-1]]
        value, origin = float(table), ", ".join(chosen)
    return work.step("allowable_stress_mpa", "allowable stress in the weld", f"σallow, {origin}", value, "MPa")
