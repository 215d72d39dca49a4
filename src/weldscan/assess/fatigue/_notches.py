"""Notch stress over nominal stress, with every notch given the reference radius of 1 mm."""

from dataclasses import dataclass

import numpy as np

from weldscan import stress
from weldscan.assess._options import AssessOptions
from weldscan.assess._weld import Weld
from weldscan.assess.fatigue._sn_curves import NOTCH_LEAST_THICKNESS
from weldscan.geometry import Sections


@dataclass(frozen=True)
class Notches:
    """One entry for each toe; NaN where it was not solved."""

    toe: np.ndarray
    toe_in_bending: np.ndarray
    """For the secondary bending of a butt joint."""
    root: np.ndarray
    """At the unfused root of the toe's section, if the fillet carries load."""
    failures: tuple[str, ...] = ()
    """Why load-carrying sections could not be solved."""

    def only(self, kept: np.ndarray) -> "Notches":
        return Notches(self.toe[kept], self.toe_in_bending[kept], self.root[kept], self.failures)


def carries_load(weld: Weld, options: AssessOptions) -> np.ndarray:
    return (weld.toes["joint"] != "butt") & (options.detail == "load-carrying")


def solve_notches(weld: Weld, sections: Sections, options: AssessOptions) -> Notches:
    thickness, is_carrying = weld.toes["thickness_mm"], carries_load(weld, options)
    toe, in_bending, root = np.full((3, len(thickness)), np.nan)
    failures: tuple[str, ...] = ()

    def chosen(rows: np.ndarray) -> dict[str, np.ndarray]:
        return weld.toes | {"thickness_mm": np.where(rows, thickness, np.nan)}  # spares solving the rest

    if (rows := (thickness >= NOTCH_LEAST_THICKNESS) & ~is_carrying & ~weld.is_corner).any():
        by_load = dict(
            zip(stress.LOADS, stress.notch_stress_by_load(sections, chosen(rows), options)[rows].T, strict=True)
        )
        toe[rows], in_bending[rows] = by_load[options.load], by_load["bending"]
    if (rows := (thickness >= NOTCH_LEAST_THICKNESS) & is_carrying).any():
        at_toe, at_root, failures = stress.load_carrying_factors(sections, chosen(rows), options, options.unfused_width)
        toe[rows], in_bending[rows], root[rows] = at_toe[rows], 0.0, at_root[rows]
    return Notches(toe, in_bending, root, failures)
