"""What limits any verdict, of quality or of fatigue: how much of the weld was measured, and what is in doubt."""

import numpy as np

from weldscan.assess._options import AssessOptions
from weldscan.assess._weld import Weld, listed

_COARSE_STEP = 2.0  # mm; a local undercut or a stop-start fits between sections that lie further apart
_UPSIDE_DOWN = "may have been read upside down, so that an underfilled groove looks like a bead (give --air)"
_MARKS = {"junction": "where welds meet", "end": "at a start or stop", "outlier": "unlike its neighbours"}


def left_out(weld: Weld, options: AssessOptions) -> dict[str, str]:
    """What the options left unmeasured: a marker for the headline, and the start of a sentence."""
    parts = {}
    if options.seams:
        parts[f"{_seams_text(list(weld.seams))} only"] = "Any seam that --seams leaves out was not measured"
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


def set_aside(weld: Weld) -> np.ndarray:
    """The toes that have no say: those of doubtful seams, unless the scan shows no other."""
    is_doubtful = weld.toes["doubt"] == "seam"
    return is_doubtful & ~is_doubtful.all()


def set_aside_texts(weld: Weld, as_read: str) -> tuple[str, str]:
    """A marker for the headline, and a sentence. `as_read` is the verdict that those seams would get."""
    seams = _seams_of(weld, set_aside(weld))
    return f"without {seams}", (
        f"{seams.capitalize()} may be no weld, and so neither fails nor confirms this verdict. As read: {as_read}. "
        f"To count a seam, vouch for it, as in {_vouch(weld)}."
    )


def unconfirmed(weld: Weld) -> dict[str, np.ndarray]:
    """Why no verdict on this weld is more than a reading, as clauses, and the toes that each is about."""
    upside_down = np.isin(
        weld.toes["seam"], [number for number, seam in weld.seams.items() if seam.get("air_in_doubt")]
    )
    clauses = {}
    if (is_doubtful := weld.toes["doubt"] == "seam").any():
        subject = "this" if len(weld.seams) == 1 else _seams_of(weld, is_doubtful)
        clauses[f"{subject} may be no weld (vouch for it with {_vouch(weld)} or --joint)"] = is_doubtful
    if upside_down.any():
        subject = "the scan" if upside_down.all() else _seams_of(weld, upside_down)
        clauses[f"{subject} {_UPSIDE_DOWN}"] = upside_down
    return clauses


def marked(weld: Weld) -> np.ndarray:
    """The toes of sections whose values are less sure. They count, since a real fault looks just like them."""
    return weld.on_bead & ~np.isin(weld.toes["doubt"], ("", "seam"))


def marks_text(weld: Weld, rows: np.ndarray) -> str:
    """Such as "at 3 mm (at a start or stop)"."""
    marks = [_MARKS.get(mark, mark) for mark in np.unique(weld.toes["doubt"][rows]).tolist()]
    return f"{weld.where_all(weld.spans(rows))} ({'; '.join(marks)})"


def _vouch(weld: Weld) -> str:
    return "--seams " + ",".join(map(str, weld.seams))


def _seams_of(weld: Weld, rows: np.ndarray) -> str:
    return _seams_text(np.unique(weld.toes["seam"][rows]).tolist())


def _seams_text(numbers: list[int]) -> str:
    return listed([f"seam {number}" for number in numbers])
