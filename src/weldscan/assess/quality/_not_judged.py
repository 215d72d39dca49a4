"""The imperfections that were measured, and for which the standard's file has no rule."""

from typing import Any, NamedTuple

import numpy as np

from weldscan.assess._weld import COVERAGE, plain
from weldscan.assess.quality._grade import Inputs, rule_applies
from weldscan.assess.quality._imperfection import amount_text
from weldscan.assess.quality._standard import Rule
from weldscan.seam import JOINTS


class _Kind(NamedTuple):
    name: str
    column: str
    is_fault: bool
    """A sound weld has none of it, so the headline names it."""
    least: float = 0.0
    """In its unit. Less is the plate's own unevenness."""
    joints: tuple[str, ...] = JOINTS
    surfaces: tuple[str, ...] = ("face", "root")


_FILLETS = ("fillet", "lap")
_THROAT = "throat_mm"
_KINDS = (
    _Kind("undercut", "undercut_mm", True),
    _Kind("overlap", "overlap_mm", True),
    _Kind("underfill", "underfill_mm", True),
    _Kind("throat too small", _THROAT, True, joints=_FILLETS),
    _Kind("surface pore", "pore_diameter_mm", True),
    _Kind("end crater", "crater_depth_mm", True),
    _Kind("spatter", "spatter_diameter_mm", False),
    _Kind("excess weld metal", "height_mm", False, 0.1, ("butt",), ("face",)),
    _Kind("excess penetration", "height_mm", False, 0.1, ("butt",), ("root",)),
    _Kind("convexity", "height_mm", False, 0.1, _FILLETS),
    _Kind("flank angle", "flank_angle_deg", False, surfaces=("face",)),
    _Kind("leg difference", "leg_difference_mm", False, 0.5, _FILLETS),
    _Kind("misalignment", "misalignment_mm", False, 0.1, ("butt",), ("face",)),
    _Kind("angular misalignment", "plate_angle_deg", False, 0.5, ("butt",), ("face",)),
)


def not_judged(inputs: Inputs, rules: tuple[Rule, ...]) -> list[dict[str, Any]]:
    """Each with its worst value and that value's place."""
    weld, found = inputs.weld, []
    for kind in _KINDS:
        value = inputs.values[kind.column]
        size = inputs.values["a"] - value if kind.column == _THROAT else value
        least = np.maximum(kind.least, COVERAGE * inputs.uncertainties[kind.column] * (not kind.is_fault))
        is_open = weld.on_bead & np.isin(weld.toes["joint"], kind.joints) & np.isin(inputs.surface, kind.surfaces)
        is_open &= (size > least) & ~(weld.is_corner & (kind.column == "plate_angle_deg"))
        for rule in rules:
            if kind.column in rule.value.names:
                is_open &= ~_limits_it(inputs, rule, kind.column)
        if is_open.any():
            row = int(np.where(is_open, size, -np.inf).argmax())
            unit, place = "°" if kind.column.endswith("_deg") else "mm", weld.place(row)
            text = amount_text(value[row], unit)
            text += f" against a nominal {inputs.values['a'][row]:g} mm" if kind.column == _THROAT else ""
            worst = {"value": plain(value[row]), "unit": unit, "where": weld.where(place), "text": text}
            found.append({"name": kind.name, "is_fault": kind.is_fault} | place | worst)
    return found


def _limits_it(inputs: Inputs, rule: Rule, column: str) -> np.ndarray:
    """Where the rule may apply and bounds the bad side: a greatest throat does not judge one that is too small."""
    worse = inputs.values | {column: inputs.values[column] + (-1 if column == _THROAT else 1)}
    with np.errstate(invalid="ignore"):
        change = (rule.value(worse) - rule.value(inputs.values)) * (1 if rule.is_maximum else -1)
    return (rule_applies(inputs, rule) != 0) & ~(change < 0)
