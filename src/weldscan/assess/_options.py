"""Which verdicts to give, and what the user states about the joint."""

import os
from dataclasses import dataclass
from typing import Any

from weldscan._base.errors import OptionError
from weldscan._base.options import choice, number, option
from weldscan.assess.fatigue import MAX_STRESS_RANGE
from weldscan.geometry import GeometryOptions
from weldscan.scan import ReadOptions
from weldscan.stress import StressOptions

DEFAULT_GAMMA_MF = 1.25
BOTH_SIDES_DETAILS = ("both-sides", "both-sides-flat", "ground-flush")
BUTT_DETAILS = ("one-side", "one-side-confirmed", "backing-strip", *BOTH_SIDES_DETAILS)
FILLET_DETAILS = ("attachment", "load-carrying")
_CATEGORY_RANGE = (10, 200)  # MPa; EN 1993-1-9 has 36 to 160


def _name(value: Any) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value) if isinstance(value, int) else value
    if not isinstance(text, str) or not text.strip() or "\0" in text:
        raise ValueError("must be a name")
    return text.strip()


def _detail(value: Any) -> str:
    try:
        return choice(*BUTT_DETAILS, *FILLET_DETAILS)(value)
    except ValueError as error:
        try:
            return f"{number(*_CATEGORY_RANGE)(value):g}"
        except ValueError:
            raise ValueError(f"{error}, or a category in MPa such as 71") from None


@dataclass(frozen=True, kw_only=True)
class AssessOptions(StressOptions, ReadOptions, GeometryOptions):
    """A verdict also depends on what was measured and how, and on what the stress step assumes, hence the bases."""

    standard: str | None = option(
        None, _name, "NAME|FILE", "Grade the weld by iso5817, en1090-2, iacs47, aws-d1.1 or your own .toml file."
    )
    require: str | None = option(None, _name, "LEVEL", "Exit with 1 unless the scan shows this level of the standard.")
    nominal_throat: float | None = option(
        None, number(0.1, 200, "mm"), "MM", "A fillet's throat on the drawing, for the standard's throat limits."
    )
    stress_range: float | None = option(
        None, number(0.1, MAX_STRESS_RANGE, "MPa"), "MPA", "Give the fatigue life at this nominal stress range."
    )
    spectrum: str | None = option(
        None, _name, "FILE", "Give the fatigue damage of this table of stress_range_mpa and cycles (CSV or xlsx)."
    )
    detail: str | None = option(
        None,
        _detail,
        "NAME|MPA",
        f"What a scan cannot show of the EN 1993-1-9 detail. Butt: {', '.join(BUTT_DETAILS)}. "
        f"Fillet: {', '.join(FILLET_DETAILS)}. Or the category itself. Default: the first of each.",
    )
    unfused_width: float | None = option(
        None,
        number(0, 2000, "mm"),
        "MM",
        "With --detail load-carrying: width of a fillet's unfused root, or overlap of a lap joint. "
        "Default: the plate's thickness; 5 times that for a lap joint.",
    )
    gamma_mf: float = option(DEFAULT_GAMMA_MF, number(1, 3), "FACTOR", "Partial factor on fatigue strength.")
    free_span: float | None = option(
        None, number(1, 1e6, "mm"), "MM", "Span between the supports across a butt weld, for km. Default: the worst."
    )
    ends: str = option("pinned", choice("pinned", "clamped"), "pinned|clamped", "How the ends of that span are held.")

    @property
    def wants_fatigue(self) -> bool:
        return self.stress_range is not None or self.spectrum is not None

    @property
    def is_from_both_sides(self) -> bool:
        return self.detail in BOTH_SIDES_DETAILS

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stress_range is not None and self.spectrum is not None:
            raise OptionError("give --stress-range or --spectrum, not both")
        if self.require is not None and self.standard is None:
            raise OptionError(f"--require {self.require} needs --standard, such as --standard iso5817")
        if self.radius_method == "three-point" and (self.standard or self.stress_range or self.spectrum):
            asked = "--standard" if self.standard else "--stress-range" if self.stress_range else "--spectrum"
            raise OptionError(
                f"--radius-method three-point does not go with {asked}: noise flattens its angle, so a failing weld "
                "could pass. Leave it out; the three-point radius is still in the column toe_radius_3pt_mm."
            )
        # The files are read here as well, so that a mistake in one shows before the scan is measured.
        if self.standard is not None:
            from weldscan.assess.quality._standard import load_standard

            standard = load_standard(self.standard)
            if self.require is not None:
                object.__setattr__(self, "require", standard.level_named(self.require))
        if self.spectrum is not None:
            from weldscan.assess.fatigue._spectrum import read_spectrum

            read_spectrum(self.spectrum)
