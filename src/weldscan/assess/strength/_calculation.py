"""A calculation as the list of its steps, each with its formula."""

import math
from dataclasses import dataclass, field
from typing import Any

from weldscan.assess._toml import FORMAT_VERSION

MAX_LENGTH = 1e6  # mm
MAX_FORCE = 1e10  # N
MAX_MOMENT = 1e14  # N·mm
MAX_STRESS = 5000.0  # MPa
_ROUNDING = 1e-9  # a value that equals its allowable passes


@dataclass
class Calculation:
    steps: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def step(self, key: str, name: str, formula: str, value: float, unit: str = "") -> float:
        """Record a value, and hand it back."""
        self.steps.append(
            {
                "key": key,
                "name": name,
                "formula": formula,
                "value": _finite(value),
                "unit": unit,
                "bound": None,
                "allowable": None,
                "utilisation": None,
                "passed": None,
            }
        )
        return value

    def at_most(self, key: str, name: str, formula: str, value: float, unit: str, allowable: float) -> float:
        self.step(key, name, formula, value, unit)
        return self._judge("max", allowable, value / allowable)

    def at_least(self, key: str, name: str, formula: str, value: float, unit: str, required: float) -> float:
        self.step(key, name, formula, value, unit)
        return self._judge("min", required, required / value)

    def _judge(self, bound: str, allowable: float, utilisation: float) -> float:
        passed = bool(utilisation <= 1 + _ROUNDING)
        self.steps[-1] |= {
            "bound": bound,
            "allowable": allowable,
            "utilisation": _finite(utilisation),
            "passed": passed,
        }
        return utilisation

    def outcome(self, kind: str, title: str) -> dict[str, Any]:
        checks = [step for step in self.steps if step["passed"] is not None]
        failed = [step for step in checks if not step["passed"]]
        worst = max(failed or checks, key=lambda step: step["utilisation"] or 0.0, default=None)
        if worst is None:
            headline = "The case holds no load or limit to check."
        else:
            verdict = f"FAILS {len(failed)} of {len(checks)} checks" if failed else "Passes every check"
            headline = f"{verdict}. Highest utilisation: {worst['utilisation']:.2f}, {worst['name']}."
        return {
            "format_version": FORMAT_VERSION,
            "kind": kind,
            "title": title,
            "passed": not failed,
            "headline": headline,
            "values": {step["key"]: step["value"] for step in self.steps},
            "steps": self.steps,
            "notes": self.notes,
        }


def _finite(value: float) -> float | None:
    return float(value) + 0.0 if math.isfinite(value) else None
