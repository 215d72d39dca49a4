"""The EN 1993-1-9 detail category that each toe's geometry allows, given what the user states."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.errors import OptionError
from weldscan.assess._options import BOTH_SIDES_DETAILS, BUTT_DETAILS, FILLET_DETAILS, AssessOptions
from weldscan.assess._weld import COVERAGE, Weld
from weldscan.assess.fatigue._sn_curves import size_factor

ROOT_CATEGORY = 36.0
_FLUSH_HEIGHT = 0.1  # mm; the standard gives no figure, and more than this can be felt as a bead
_ONE_SIDE = {"one-side": 36.0, "one-side-confirmed": 71.0, "backing-strip": 71.0}
_TOO_HIGH = 71.0  # a tested weld from both sides is no worse than one from one side, which has no limit of height
STATEMENTS = {
    "one-side": "a transverse butt weld from one side, with penetration not confirmed",
    "one-side-confirmed": "a transverse butt weld from one side, with penetration confirmed by testing",
    "backing-strip": "a transverse butt weld on a backing strip",
    "both-sides": "a transverse butt weld from both sides, tested",
    "both-sides-flat": "a transverse butt weld from both sides, welded flat and tested",
    "ground-flush": "a transverse butt weld from both sides, ground flush and tested",
    "attachment": "a transverse attachment whose welds carry no load, or a full-penetration cruciform or T joint",
    "load-carrying": "a joint whose two equal fillets carry the load",
}


@dataclass(frozen=True, kw_only=True)
class Categories:
    """One entry for each toe; NaN where the scan does not show enough."""

    category: np.ndarray
    borderline: np.ndarray
    strength: np.ndarray
    """The nominal range in the plate that is survived for 2 million cycles: size and root are allowed for."""
    root_governs: np.ndarray
    details: tuple[str, ...]


def find_categories(weld: Weld, options: AssessOptions, butt: str = "", fillet: str = "") -> Categories:
    """`butt` and `fillet` are details to try in place of the stated or the default one."""
    toes = weld.toes
    is_butt, is_fillet = (toes["joint"] == "butt") & ~weld.is_corner, toes["joint"] == "fillet"
    details: tuple[str, ...] = ()
    if options.detail is not None and options.detail not in STATEMENTS:
        lenient = category = strict = np.full(len(is_butt), float(options.detail))
    else:
        butt, fillet = butt or _detail(options, BUTT_DETAILS), fillet or _detail(options, FILLET_DETAILS)
        details = (butt,) * bool(is_butt.any()) + (fillet,) * bool(is_fillet.any())
        lenient, category, strict = (
            np.select([is_butt, is_fillet], [_butt(weld, butt, doubt), _fillet(weld, options, doubt)], np.nan)
            for doubt in (-COVERAGE, 0.0, COVERAGE)
        )
    strength = category * np.where(is_butt, size_factor(toes["thickness_mm"]), 1.0)
    # The two throats carry the plate's force, so their stress is the plate's times t / 2a.
    plate = _loaded_thickness(weld)
    root = ROOT_CATEGORY * 2 * np.maximum(_carrying_throat(weld, plate, options.unfused_width), 1e-3) / plate
    root = np.where(is_fillet & ("load-carrying" in details) & (options.unfused_width != 0), root, np.inf)
    return Categories(
        category=np.where(root < strength, ROOT_CATEGORY, category),
        borderline=(lenient > strict) & ~(root < strength),
        strength=np.minimum(strength, root),
        root_governs=root < strength,
        details=details,
    )


def _loaded_thickness(weld: Weld) -> np.ndarray:
    """The table's, unless that was measured on the plate that is not loaded."""
    own, other, table = weld.plate_thickness, weld.other(weld.plate_thickness), weld.toes["thickness_mm"]
    loaded, unloaded = np.where(weld.is_loaded, (own, other), (other, own))
    return np.where((loaded > 0) & np.isclose(unloaded, table, rtol=1e-3), loaded, table)


def _carrying_throat(weld: Weld, thickness: np.ndarray, unfused_width: float | None) -> np.ndarray:
    """With the penetration that the user states, which runs at 45° to the throat."""
    penetration = 0.0 if unfused_width is None else np.maximum(thickness - unfused_width, 0) / 2
    return weld.toes["throat_mm"] + penetration / np.sqrt(2)


def _detail(options: AssessOptions, names: tuple[str, ...]) -> str:
    return str(options.detail) if options.detail in names else names[0]


def check_detail(weld: Weld, stated: str | None) -> None:
    has_butt, has_fillet = (weld.toes["joint"] == "butt").any(), (weld.toes["joint"] != "butt").any()
    if (stated in BUTT_DETAILS and not has_butt) or (stated in FILLET_DETAILS and not has_fillet):
        suitable = BUTT_DETAILS * bool(has_butt) + FILLET_DETAILS * bool(has_fillet)
        remedy = ", ".join((*suitable, "a category in MPa"))
        raise OptionError(f"--detail {stated} does not suit the joint in this scan. Give one of: {remedy}.")


def _butt(weld: Weld, detail: str, doubt: float) -> np.ndarray:
    toes, uncertainty = weld.toes, weld.uncertainties()
    if detail not in BOTH_SIDES_DETAILS:
        return np.full(len(weld.hidden), _ONE_SIDE[detail])
    height = toes["height_mm"] + doubt * uncertainty["height_mm"]
    width = toes["width_mm"] - doubt * uncertainty["width_mm"]
    is_flush = (np.fmax(np.abs(height), toes["undercut_mm"]) <= _FLUSH_HEIGHT) & np.isfinite(height)
    steps = [
        ((is_flush | (toes["status"] == "no_weld")) & (detail == "ground-flush"), 112.0),
        ((height <= 0.1 * width) & (detail == "both-sides-flat"), 90.0),
        (height <= 0.2 * width, 80.0),
        (height > 0.2 * width, _TOO_HIGH),
    ]
    return np.select([holds for holds, _ in steps], [category for _, category in steps], np.nan)


def _fillet(weld: Weld, options: AssessOptions, doubt: float) -> np.ndarray:
    """ℓ runs from toe to toe across the attachment, whose far fillet is taken to be like the scanned one."""
    toes, thickness, is_loaded = weld.toes, weld.toes["thickness_mm"], weld.is_loaded
    leg = toes["leg_mm"] + doubt * weld.uncertainties()["leg_mm"]
    measured = np.where(is_loaded, weld.other(weld.plate_thickness), weld.plate_thickness)
    attachment = options.attachment_thickness or np.where(np.isnan(measured), thickness, measured)
    return fillet_category(attachment + 2 * np.where(is_loaded, leg, weld.other(leg)), thickness)


def fillet_category(length: np.ndarray, thickness: np.ndarray) -> np.ndarray:
    """The toe of a cruciform or T joint. A transverse attachment has the same first two steps."""
    steps = [
        (length <= 50, 80.0),
        (length <= 80, 71.0),
        (length <= 100, 63.0),
        (length <= 120, 56.0),
        (np.isnan(length + thickness), np.nan),
        (thickness <= 20, 56.0),
        ((length <= 200) | (thickness <= 30), 50.0),
        ((length <= 300) | (thickness <= 50), 45.0),
    ]
    return np.select([holds for holds, _ in steps], [category for _, category in steps], 40.0)
