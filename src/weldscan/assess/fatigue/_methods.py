"""What the summary says of each method: its worst toe, and the range of that life."""

from typing import Any

import numpy as np

from weldscan._base.table import Table
from weldscan.assess._weld import plain
from weldscan.assess.fatigue import _sn_curves as _curves
from weldscan.assess.fatigue._detail_category import Categories
from weldscan.assess.fatigue._life import UNLIMITED_LIFE, Stressed
from weldscan.assess.fatigue._notches import Notches
from weldscan.assess.fatigue._unstated import Leeway, differ, kindest
from weldscan.assess.fatigue._wording import life_text, outcome_text

Outcome = dict[str, Any] | None


def by_nominal_stress(
    stressed: Stressed, categories: Categories, leeway: Leeway | None, damage: np.ndarray, columns: Table
) -> Outcome:
    if leeway is None or not np.isfinite(damage).any():
        return None
    row = _worst_row(stressed, damage, columns["km"] / categories.strength)
    straight = stressed.load.life(
        np.asarray(stressed.damage_without_km(np.nanmin(categories.strength[stressed.weld.on_bead])))
    )
    return _outcome(stressed, damage, row, columns, leeway.least_damage, leeway.most_damage) | {
        "category_mpa": plain(categories.category[row]),
        "strength_mpa": plain(categories.strength[row]),
        "crack_at": "root" if categories.root_governs[row] else "toe",
        "borderline": bool(categories.borderline[row]),
        "life_without_km_cycles": plain(straight.round()),
        "life_without_km_text": life_text(straight),
    }


def by_notch_stress(stressed: Stressed, notches: Notches, damage: np.ndarray, columns: Table) -> Outcome:
    if not np.isfinite(damage).any():
        return None
    toe, root = columns["notch_stress_mpa"], columns["root_notch_stress_mpa"]
    row = _worst_row(stressed, damage, np.fmax(toe, root))
    least = np.nanmax(kindest(stressed).notch_damage(notches))
    is_root = bool(root[row] > np.fmax(toe, stressed.weld.other(toe))[row])
    floor = _curves.NOTCH_FLOOR * columns["km"][row] * stressed.load.largest
    return _outcome(stressed, damage, row, columns, least, damage[row]) | {
        "category_mpa": _curves.NOTCH_CATEGORY,
        "allowable_damage": _curves.NOTCH_MINER_SUM,
        "crack_at": "root" if is_root else "toe",
        "kt": plain((notches.root if is_root else notches.toe)[row]),
        "notch_stress_mpa": plain((root if is_root else toe)[row]),
        "toe_stress_mpa": plain(np.nanmax(toe)),
        "root_stress_mpa": plain(np.fmax.reduce(root)),
        "at_floor": bool(not is_root and np.isclose(toe[row], floor)),
    }


def by_kf(stressed: Stressed, kf: np.ndarray, damage: np.ndarray, columns: Table) -> Outcome:
    if not np.isfinite(damage).any():
        return None
    row, least = _worst_row(stressed, damage, kf), np.nanmax(kindest(stressed).kf_damage(kf))
    return _outcome(stressed, damage, row, columns, least, damage[row]) | {
        "category_mpa": _curves.KF_CATEGORY,
        "kf": plain(kf[row]),
    }


def _worst_row(stressed: Stressed, damage: np.ndarray, stress: np.ndarray) -> int:
    """Where nothing does damage, the stress says which toe comes closest. Of equals, a loaded and sound toe."""
    rows, weld = np.flatnonzero(np.isfinite(damage)), stressed.weld
    order = (-rows, weld.toes["doubt"][rows] == "", weld.is_loaded[rows], stress[rows], damage[rows])
    return int(rows[np.lexsort(order)[-1]])


def _outcome(
    stressed: Stressed, damage: np.ndarray, row: int, columns: Table, least: float, most: float
) -> dict[str, Any]:
    """`least` and `most` are the worst toe's damage at either end of what the user has left unstated."""
    weld, load = stressed.weld, stressed.load
    life, most = load.life(damage[row]), max(most, damage[row])
    return weld.place(row) | {
        "where": weld.where(weld.place(row)),
        "life_cycles": plain(life.round()),
        "unlimited": bool(life >= UNLIMITED_LIFE),
        "life_text": life_text(life),
        "damage": None if load.is_constant else plain(damage[row]),
        "complete": bool(np.isfinite(damage[weld.on_bead]).all()),
        "km": plain(columns["km"][row]),
        "shortest_cycles": plain(load.life(np.asarray(most)).round()),
        "longest_cycles": plain(load.life(np.asarray(least)).round()),
        "least_damage": None if load.is_constant else plain(least),
        "range_text": outcome_text(load, least if differ(least, most) else most, most),
    }
