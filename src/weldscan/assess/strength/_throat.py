"""A fillet's throat: typed in, or the least that a scan measured."""

from pathlib import Path

import numpy as np

from weldscan._base.errors import ReadError
from weldscan.assess._toml import Entries
from weldscan.assess.strength._calculation import Calculation

THROAT_KEYS = ("throat_mm", "results", "seam")
_THROAT_RANGE = (0.1, 200.0)  # mm


def read_throat(weld: Entries, folder: Path, work: Calculation, key: str = "throat_mm", name: str = "throat") -> float:
    """`results` names a folder of saved results, relative to `folder`."""
    if weld.one_of("throat_mm", "results") == "throat_mm":
        if "seam" in weld:
            weld.refuse("seam", "belongs with results. Remove it")
        return work.step(key, name, "a, as typed", weld.number("throat_mm", *_THROAT_RANGE), "mm")
    from weldscan.results import load_results

    try:
        result = load_results(folder / weld.text("results"))
    except ReadError as error:
        weld.refuse("results", f"cannot be read: {str(error).removesuffix('.')}")
    toes, scan = result.toes, result.summary["input"]["name"]
    rows = toes["joint"] != "butt"
    if "seam" in weld:
        rows &= toes["seam"] == weld.whole_number("seam", 1, int(toes["seam"].max()))
    throat = np.where(rows, toes["throat_mm"], np.nan)
    if np.isnan(throat).all():
        weld.refuse("results", f"holds no throat of a fillet weld ({scan}). Name other results, or type throat_mm")
    row = int(np.nanargmin(throat))
    place = f"{toes['position_mm'][row]:g} mm on seam {toes['seam'][row]} of {scan}"
    if throat[row] < _THROAT_RANGE[0]:
        weld.refuse("results", f"shows a throat of {throat[row]:.2f} mm at {place}, which can carry no load")
    if missing := np.isnan(throat[rows]).mean():
        work.notes.append(f"{missing:.1%} of the sections of {scan} show no throat; it may be smaller there.")
    if result.summary["settings"].get("bands"):
        work.notes.append(f"Only bands of {scan} were measured; the throat may be smaller between them.")
    return work.step(key, name, f"a, least measured, at {place}", float(throat[row]), "mm")
