"""How each measured quantity is named and written, so that all tables and charts agree."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.table import Table
from weldscan.report.page._render import all_fixed

_UNKNOWN_SPREAD = 100  # in any of our units, more says only that the fit could not tell

STATUS_MEANINGS = {
    "unresolved": "Sharper than this scan can show: the radius is an upper bound, and Kt a lower bound.",
    "gap": "The scan has a hole at the toe, so it was not measured.",
    "obstructed": "Spatter or something else hides the toe, so it was not measured.",
    "no_weld": "No weld toe was found.",
}
_DOUBT_WORDS = {
    "seam": "may be no weld",
    "junction": "where welds meet",
    "end": "at a start or stop",
    "outlier": "unlike its neighbours",
}


@dataclass(frozen=True)
class Quantity:
    column: str
    name: str
    unit: str = "mm"
    decimals: int = 2
    uncertainty: str = ""
    """The column of its standard uncertainty."""
    bound: str = ""
    """The sign that goes before its value at an unresolved toe."""
    per_toe: bool = True
    least_span: float = 0.2
    """An axis spans at least this, so that a steady value is not magnified into a wild one."""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def texts(self, toes: Table, rows: np.ndarray) -> list[str]:
        """Its value in these rows, with the uncertainty or the sign of a bound. Row -1 is a toe out of view."""
        values = np.where(rows >= 0, toes[self.column][rows], np.nan)
        spreads = toes[self.uncertainty][rows] if self.uncertainty else np.full(len(rows), np.nan)
        unresolved = toes["status"][rows] == "unresolved"
        texts = all_fixed(values, self.decimals)
        if not (self.bound or self.uncertainty):
            return texts
        is_bound = np.isfinite(values) & unresolved & bool(self.bound)
        is_spread = np.isfinite(values + spreads) & ~is_bound
        margins = all_fixed(np.maximum(spreads[is_spread], 10.0**-self.decimals), self.decimals)  # never claim ± 0
        for at, margin, is_unknown in zip(
            np.flatnonzero(is_spread).tolist(), margins, (spreads[is_spread] > _UNKNOWN_SPREAD).tolist(), strict=True
        ):
            texts[at] += " ± ?" if is_unknown else f" ± {margin}"
        for at in np.flatnonzero(is_bound).tolist():
            texts[at] = f"{self.bound} {texts[at]}"
        return texts


RADIUS = Quantity("toe_radius_mm", "Toe radius", uncertainty="toe_radius_u_mm", bound="≤")
RADIUS_3PT = Quantity("toe_radius_3pt_mm", "3-point radius")
ANGLE = Quantity("flank_angle_deg", "Flank angle", "°", 1, uncertainty="flank_angle_u_deg", least_span=5)
UNDERCUT = Quantity("undercut_mm", "Undercut")
OVERLAP = Quantity("overlap_mm", "Overlap")
LEG = Quantity("leg_mm", "Leg", least_span=0.5)
KT = Quantity("kt", "Kt", "", uncertainty="kt_u", bound="≥")
KF = Quantity("kf", "Kf", "", uncertainty="kf_u")
ELASTIC_TENSION = Quantity("kt_elastic_tension", "Elastic Kt, tension", "", bound="≥")
ELASTIC_BENDING = Quantity("kt_elastic_bending", "Elastic Kt, bending", "", bound="≥")
HEIGHT = Quantity("height_mm", "Height", per_toe=False)
CONVEXITY = Quantity("height_mm", "Convexity", per_toe=False)
WIDTH = Quantity("width_mm", "Width", per_toe=False, least_span=0.5)
THROAT = Quantity("throat_mm", "Throat", per_toe=False, least_span=0.5)
UNDERFILL = Quantity("underfill_mm", "Underfill", per_toe=False)
PLATE_ANGLE = Quantity("plate_angle_deg", "Plate angle", "°", 1, per_toe=False)
MISALIGNMENT = Quantity("misalignment_mm", "Misalignment", per_toe=False)
THICKNESS = Quantity("thickness_mm", "Thickness", per_toe=False)


def main_quantities(is_butt: bool) -> tuple[Quantity, ...]:
    """What an engineer looks at first on this kind of joint."""
    return (KT, KF, RADIUS, ANGLE, *((HEIGHT,) if is_butt else (LEG, THROAT, CONVEXITY)), WIDTH)


def doubt_words(doubt: str) -> str:
    """What an entry of the column `doubt` says of a section."""
    return _DOUBT_WORDS.get(doubt, doubt)
