"""What limits any verdict, of quality or of fatigue: how much of the weld was measured, and which way up."""

import numpy as np

from weldscan.assess._options import AssessOptions
from weldscan.assess._weld import Weld, listed

_COARSE_STEP = 2.0  # mm; a local undercut or a stop-start fits between sections that lie further apart
UPSIDE_DOWN = "may have been read upside down, so that an underfilled groove looks like a bead (give --air)"


def left_out(weld: Weld, options: AssessOptions) -> dict[str, str]:
    """What the options left unmeasured: a marker for the headline, and the start of a sentence."""
    parts = {}
    if options.bands:
        parts["bands only"] = "The weld outside the bands was not measured"
    if options.crop:
        parts["cropped"] = "Any weld outside the box of --crop was not measured"
    if weld.step > _COARSE_STEP and any(seam["shape"] != "profile" for seam in weld.seams.values()):
        apart = f"{weld.step:g} mm apart"
        parts[f"sections {apart}"] = f"The weld between the sections, which lie {apart} (--step), was not measured"
    return parts


def markers(words: list[str]) -> str:
    return f" ({', '.join(words)})" if words else ""


def air_in_doubt(weld: Weld) -> np.ndarray:
    """The toes of the seams whose air side is a guess."""
    return np.isin(weld.toes["seam"], [number for number, seam in weld.seams.items() if seam.get("air_in_doubt")])


def air_doubt_text(weld: Weld) -> str:
    """A clause; empty if the air side of every seam is sure."""
    rows = air_in_doubt(weld)
    if not rows.any():
        return ""
    seams = [f"seam {number}" for number in np.unique(weld.toes["seam"][rows])]
    return f"{'the scan' if rows.all() else listed(seams)} {UPSIDE_DOWN}"
