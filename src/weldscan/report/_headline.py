"""What report, record and workbook open with: the toes of highest Kt and Kf, and all that qualifies them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from weldscan.assess import load_caveat, loaded_plate_caveat, low_kt_caveat
from weldscan.report._quantities import KF, KT, RADIUS, Quantity, doubt_words, main_quantities
from weldscan.report._tracks import Track
from weldscan.report.page._render import fixed
from weldscan.stress import FORMULA_BIAS

NOTHING_MEASURED = (
    "No toe radius or Kt could be measured",
    "There is no critical toe to name. That does not show that the weld is sound.",
)


@dataclass(frozen=True)
class Peak:
    """The worst toe by one measure."""

    track: Track
    at: tuple[int, int]
    """Section and side."""
    quantity: Quantity
    basis: str
    """How the value was found."""

    @property
    def position(self) -> float:
        return float(self.track.positions[self.at[0]])

    @property
    def title(self) -> str:
        """All of the headline but the position."""
        value = self.track.text(self.quantity, self.at)
        if self.quantity is KT and self.track.column("kt_in_range")[self.at] == "false" and "±" in value:
            value = f"about {self.track.column('kt')[self.at]:.1f}"  # the ± leaves out the formula's own error
        what = f"Smallest toe radius {value} mm" if self.quantity is RADIUS else f"Highest {self.quantity.name} {value}"
        return f"{what}: {self.track.toe_name(self.at[1])}"

    def __str__(self) -> str:
        return self.title if self.track.is_profile else f"{self.title} at {self.position:g} mm"


@dataclass(frozen=True)
class Headline:
    peaks: list[Peak]
    """By Kt, or by radius if there is none; then by Kf."""
    cautions: list[str]
    """What must be read with them."""
    figures: list[tuple[str, str]]
    """Label and value of the other main quantities at the first of them."""


def headline_of(tracks: list[Track]) -> Headline | None:
    peaks = [_critical(track, track.critical) for track in tracks if track.critical]
    peaks += [_highest_kf(track, track.highest_kf) for track in tracks if track.highest_kf]
    if not peaks:
        return None
    first = peaks[0]
    named = [peak.quantity for peak in peaks if peak.track is first.track and peak.at == first.at]
    others = [each for each in main_quantities(first.track.is_butt) if each not in named]
    known = [each for each in others if np.isfinite(first.track.column(each.column)[first.at])]
    cautions = [*_cautions(peaks), *(text for peak in peaks for text in _passed_over(peak, tracks))]
    return Headline(peaks, cautions, [(each.label, first.track.text(each, first.at)) for each in known])


def model_name(track: Track) -> str:
    """What filled `kt` on this track. In a scan with both kinds of joint, the default differs between them."""
    return track.result.summary["settings"]["kt"] or ("kiyak" if track.is_butt else "elastic")


def _critical(track: Track, at: tuple[int, int]) -> Peak:
    summary = track.result.summary
    toe = summary["critical"]
    if toe["ranked_by"] != "kt":
        return Peak(track, at, RADIUS, f"There is no Kt, so the toes are ranked by radius. {_place(toe)}")
    model = model_name(track)
    how = "solved on the measured section" if model == "elastic" else f"by the {model.capitalize()} formula"
    plate = f", for a plate {toe['thickness_mm']:.3g} mm thick" if toe["thickness_mm"] else ""
    sentences = [f"Stress concentration in {summary['stress']['load']}, {how}{plate}."]
    if (bias := _bias(track)) and toe["kt_in_range"] != "false":
        span = f"{bias[0]:+.0f} to {bias[1]:+.0f}\u00a0%".replace("-", "−")
        sentences.append(f"The formula's own error, {span}, is not included.")
    return Peak(track, at, KT, " ".join([*sentences, _place(toe)]))


def _highest_kf(track: Track, at: tuple[int, int]) -> Peak:
    depth = track.result.summary["settings"].get("kf_depth")
    under = f"{depth:g} mm" if depth else "just"
    basis = f"Fatigue notch factor: the stress {under} under the surface, over the nominal stress. It needs no radius."
    return Peak(track, at, KF, basis)


def _bias(track: Track) -> tuple[float, float] | None:
    return FORMULA_BIAS.get(model_name(track)) if track.result.summary["stress"]["load"] == "tension" else None


def _place(toe: dict[str, Any]) -> str:
    place = ", ".join(f"{axis}\u00a0{fixed(toe[f'toe_{axis}_mm'])}" for axis in "xyz")
    return f"In the scan's frame the toe is at {place}\u00a0mm."


def _passed_over(peak: Peak, tracks: list[Track]) -> list[str]:
    """The headline prefers sound toes, so one that is in doubt may be worse."""
    sign = -1 if peak.quantity is RADIUS else 1
    values = [np.nan_to_num(sign * track.column(peak.quantity.column), nan=-np.inf) for track in tracks]
    track, severity = max(zip(tracks, values, strict=True), key=lambda pair: pair[1].max())
    at = divmod(int(severity.argmax()), 2)
    doubt, excess = track.column("doubt")[at], severity[at] - sign * peak.track.column(peak.quantity.column)[peak.at]
    if not doubt or excess < 10**-peak.quantity.decimals:  # less would not show as printed
        return []
    value, place = track.text(peak.quantity, at), f"{track.toe_name(at[1])} at {track.positions[at[0]]:g} mm"
    figure = f"toe radius {value} mm" if peak.quantity is RADIUS else f"{peak.quantity.name} {value}"
    return [f"Worse, but left out as doubtful ({doubt_words(doubt)}): {figure}, {place}."]


def _cautions(peaks: list[Peak]) -> list[str]:
    summary, cautions = peaks[0].track.result.summary, []
    for peak in peaks:
        if peak.track.seam["doubts"]:
            cautions.append(f"This may be no weld. {' '.join(peak.track.seam['doubts'])}")
        elif doubt := peak.track.column("doubt")[peak.at]:
            cautions.append(f"The {peak.track.toe_name(peak.at[1])} here is marked: {doubt_words(doubt)}.")
        if peak.quantity is not KF and summary["critical"]["is_bound"]:
            cautions.append(
                f"{peak.quantity.name} is only a bound: the scan cannot resolve the sharpest toes, "
                "so the weld may be worse."
            )
        if peak.quantity is KT and summary["critical"]["kt_in_range"] == "false":
            cautions.append("This toe is outside the range of the Kt formula: solve it with --kt elastic.")
        if peak.quantity is KT and (bias := _bias(peak.track)) and bias[1] < 0:
            cautions.append("This formula is unsafe: it gives too low a Kt.")
        if peak.quantity is KT and (caveat := low_kt_caveat(summary)):
            cautions.append(caveat)
        if peak.quantity is not RADIUS:
            cautions += filter(None, (load_caveat(summary), loaded_plate_caveat(summary)))
    return list(dict.fromkeys(cautions))
