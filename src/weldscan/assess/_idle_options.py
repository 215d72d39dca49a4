"""The options of a verdict that were given and changed nothing. Their user believes that something was checked."""

from typing import TYPE_CHECKING

from weldscan._base.options import flag_name
from weldscan._base.table import Table

if TYPE_CHECKING:
    from weldscan.assess._options import AssessOptions

_NO_FATIGUE = "it needs --stress-range or --spectrum"
_NO_FILLET = "the scan shows no fillet"


def idle_options(toes: Table, options: "AssessOptions") -> list[str]:
    has_butt, has_fillet = bool((toes["joint"] == "butt").any()), bool((toes["joint"] != "butt").any())
    is_bent = {
        _NO_FATIGUE: options.wants_fatigue,
        "km is for butt welds in tension": has_butt and options.load == "tension",
    }
    regrades_root = options.standard is not None and options.is_from_both_sides and (toes["surface"] == "root").any()
    needs = {
        "nominal_throat": {
            "it needs --standard": options.standard is not None,
            _NO_FILLET: has_fillet,
            "the standard has no rule that uses it, so the throat is not judged": options.nominal_throat is not None
            and _uses_throat(options),
        },
        "detail": {_NO_FATIGUE: options.wants_fatigue or regrades_root},
        "gamma_mf": {_NO_FATIGUE: options.wants_fatigue},
        "free_span": is_bent,
        "ends": is_bent | {"it needs --free-span": options.free_span is not None},
        "unfused_width": {
            _NO_FATIGUE: options.wants_fatigue,
            "it needs --detail load-carrying": options.detail == "load-carrying",
        },
        "attachment_thickness": {_NO_FILLET: has_fillet},
        "loaded_plate": {_NO_FILLET: has_fillet},
    }
    return [
        f"{flag_name(name)} had no effect: {next(reason for reason, holds in conditions.items() if not holds)}."
        for name, conditions in needs.items()
        if getattr(options, name) != getattr(type(options), name) and not all(conditions.values())
    ]


def _uses_throat(options: "AssessOptions") -> bool:
    from weldscan.assess.quality._standard import load_standard

    return options.standard is not None and any("a" in rule.names for rule in load_standard(options.standard).rules)
