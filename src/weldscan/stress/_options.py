"""Which Kt and Kf to give, and what to assume where the scan shows nothing."""

from dataclasses import dataclass

from weldscan._base.errors import OptionError
from weldscan._base.options import Options, choice, number, option, switch
from weldscan.stress.formulas._published import FORMULA_BIAS, FORMULAS

ELASTIC = "elastic"
DEFAULT_FORMULA = "kiyak"
LOADS = ("tension", "bending")
UNDERSIDES = ("flush", "mirror")


def check_load(model: str | None, load: str) -> None:
    if model in FORMULAS and load not in FORMULAS[model].forms:
        raise OptionError(f"the {model} formula has no form for --load {load}; use {DEFAULT_FORMULA} or {ELASTIC}")


@dataclass(frozen=True, kw_only=True)
class StressOptions(Options):
    kt: str | None = option(
        None,
        choice(*FORMULA_BIAS, ELASTIC),
        "MODEL",
        f"What fills kt: {', '.join(FORMULA_BIAS)} or {ELASTIC}. Default: {DEFAULT_FORMULA}; {ELASTIC} for fillets.",
    )
    load: str = option("tension", choice(*LOADS), "|".join(LOADS), "Load for kt and kf.")
    underside: str = option(
        "flush", choice(*UNDERSIDES), "|".join(UNDERSIDES), "Shape of an unscanned underside, for Kf and elastic Kt."
    )
    attachment_thickness: float | None = option(
        None,
        number(0.1, 1000, "mm"),
        "MM",
        "Thickness of a fillet's unloaded plate, for Kf and elastic Kt. Default: measured, else as the loaded one.",
    )
    loaded_plate: str = option(
        "longer",
        choice("longer", "left", "right"),
        "longer|left|right",
        "Which plate of a fillet carries the load, for Kf and elastic Kt. longer: the flat one, if the other curves.",
    )
    kf_depth: float = option(0.1, number(0.01, 2, "mm"), "MM", "Depth under the surface at which Kf is read.")
    no_kf: bool = option(False, switch, "", "Skip Kf.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_load(self.kt, self.load)
