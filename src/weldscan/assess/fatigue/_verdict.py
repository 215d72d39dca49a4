"""The fatigue life of a measured weld."""

from dataclasses import replace
from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.assess._options import BOTH_SIDES_DETAILS, AssessOptions
from weldscan.assess._scope import air_doubt_text, left_out, markers
from weldscan.assess._weld import Weld, listed, plain
from weldscan.assess.fatigue._detail_category import STATEMENTS, Categories, find_categories
from weldscan.assess.fatigue._life import (
    UNLIMITED_LIFE,
    Load,
    nominal_damage,
    notch_damage,
    notch_stress,
    secondary_bending,
)
from weldscan.assess.fatigue._sn_curves import NOTCH_CATEGORY, NOTCH_LEAST_THICKNESS
from weldscan.geometry import Sections

_LEAST_CYCLES = 1e4  # the curves begin here; below, the metal yields
_PLOT_POINTS = 200  # along one seam; each holds the least life of its stretch
_ALL = slice(None)


def assess_fatigue(weld: Weld, sections: Sections, options: AssessOptions) -> Findings:
    load, categories = Load.of(options), find_categories(weld, options)
    factors = _notch_factors(weld, sections, options)
    largest = np.array([load.largest])
    damage = nominal_damage(weld, options, load, categories.strength, km=True)
    damage_at_notch = notch_damage(weld, options, load, factors)
    columns = {
        "km": 1 + secondary_bending(weld, options, _ALL, largest)[:, 0],
        "fatigue_category_mpa": categories.category,
        "life_cycles": load.life(damage).round(),
        "notch_stress_mpa": notch_stress(weld, options, factors, _ALL, largest)[:, 0],
        "notch_life_cycles": load.life(damage_at_notch).round(),
    }
    columns = {name: np.where(weld.on_bead, column, np.nan) for name, column in columns.items()}
    fatigue: dict[str, Any] = {
        "stress_range_mpa": load.largest,
        "spectrum_cycles": None if load.is_constant else plain(load.counts.sum()),
        "gamma_mf": options.gamma_mf,
        "category_mpa": plain(np.fmin.reduce(columns["fatigue_category_mpa"])),
        "nominal": _nominal(weld, options, load, categories, damage, columns),
        "notch": _notch(weld, options, load, factors, damage_at_notch, columns),
        "along": _along(weld, columns),
    }
    fatigue["assumptions"] = _assumptions(weld, options, categories, fatigue)
    fatigue["warnings"] = _warnings(weld, options, fatigue, columns)
    fatigue["headline"] = _headline(weld, fatigue, options)
    return Findings(columns, {"fatigue": fatigue})


def _notch_factors(weld: Weld, sections: Sections, options: AssessOptions) -> dict[str, np.ndarray]:
    toes = weld.toes
    is_modelled = (toes["joint"] == "butt") | (options.detail != "load-carrying")
    is_valid = is_modelled & (toes["thickness_mm"] >= NOTCH_LEAST_THICKNESS)
    if not is_valid.any():
        return dict.fromkeys(("tension", "bending"), np.full(len(is_valid), np.nan))
    from weldscan.stress import notch_stress_factors

    toes = toes | {"thickness_mm": np.where(is_valid, toes["thickness_mm"], np.nan)}  # spares solving the rest
    factors = notch_stress_factors(sections, toes, options)
    is_bent = options.load == "tension" and (toes["joint"] == "butt").any()
    bending = notch_stress_factors(sections, toes, replace(options, load="bending")) if is_bent else factors
    return {"bending": np.where(is_valid, bending, np.nan), options.load: np.where(is_valid, factors, np.nan)}


def _outcome(weld: Weld, load: Load, damage: np.ndarray, row: int) -> dict[str, Any]:
    life = load.life(damage[row])
    return weld.place(row) | {
        "where": weld.where(weld.place(row)),
        "life_cycles": plain(life.round()),
        "unlimited": bool(life >= UNLIMITED_LIFE),
        "life_text": life_text(life),
        "damage": None if load.is_constant else plain(damage[row]),
        "complete": bool(np.isfinite(damage[weld.on_bead]).all()),
    }


def _worst_row(damage: np.ndarray, stress: np.ndarray) -> int:
    """Where nothing does damage, the stress says which toe comes closest."""
    rows = np.flatnonzero(np.isfinite(damage))
    return int(rows[np.lexsort((-rows, stress[rows], damage[rows]))[-1]])


def _nominal(
    weld: Weld, options: AssessOptions, load: Load, categories: Categories, damage: np.ndarray, columns: Table
) -> dict[str, Any] | None:
    if not np.isfinite(damage).any():
        return None
    row = _worst_row(damage, columns["km"] / categories.strength)
    straight = load.life(np.nanmax(nominal_damage(weld, options, load, categories.strength, km=False)))
    return _outcome(weld, load, damage, row) | {
        "category_mpa": plain(categories.category[row]),
        "strength_mpa": plain(categories.strength[row]),
        "crack_at": "root" if categories.root_governs[row] else "toe",
        "borderline": bool(categories.borderline[row]),
        "km": plain(columns["km"][row]),
        "life_without_km_cycles": plain(straight.round()),
        "life_without_km_text": life_text(straight),
    }


def _notch(
    weld: Weld, options: AssessOptions, load: Load, factors: Table, damage: np.ndarray, columns: Table
) -> dict[str, Any] | None:
    if not np.isfinite(damage).any():
        return None
    row = _worst_row(damage, columns["notch_stress_mpa"])
    return _outcome(weld, load, damage, row) | {
        "category_mpa": NOTCH_CATEGORY,
        "kt": plain(factors[options.load][row]),
        "km": plain(columns["km"][row]),
        "notch_stress_mpa": plain(columns["notch_stress_mpa"][row]),
    }


def _along(weld: Weld, columns: Table) -> list[dict[str, Any]]:
    """The least life in each short stretch of each seam, as its logarithm, for plotting."""
    plots = []
    for number, seam in weld.seams.items():
        rows = weld.toes["seam"] == number
        if seam["shape"] == "profile" or not rows.any():
            continue
        pitch = weld.step * max(1, np.ceil(seam["length_mm"] / weld.step / _PLOT_POINTS))
        cell = (np.rint(weld.toes["position_mm"][rows] / weld.step) // round(pitch / weld.step)).astype(int)
        plot: dict[str, Any] = {"seam": number, "length_mm": plain(seam["length_mm"]), "pitch_mm": plain(pitch)}
        for method, name in (("nominal", "life_cycles"), ("notch", "notch_life_cycles")):
            least = np.full(cell.max() + 1, np.nan)
            # One toe alone says nothing of its section: the other may be far worse.
            np.fmin.at(least, cell, np.minimum(columns[name], weld.other(columns[name]))[rows])
            plot[f"log10_{method}_life"] = [plain(value) for value in np.log10(np.maximum(least, 1)).round(3)]
        plots.append(plot)
    return plots


def _assumptions(weld: Weld, options: AssessOptions, categories: Categories, fatigue: dict[str, Any]) -> list[str]:
    joints = set(weld.toes["joint"].tolist())
    sentences = [
        f"The stress is the nominal {options.load} stress across the weld, in steel; γMf is {options.gamma_mf:g}."
    ]
    for detail in categories.details:
        origin = "as stated" if detail == options.detail else "by default; --detail states another"
        sentences.append(f"The detail is {STATEMENTS[detail]} ({origin}).")
    if options.detail is not None and options.detail not in STATEMENTS:
        sentences.append(f"The category is {options.detail}, as stated; the scan does not confirm it.")
    if "butt" in joints and options.load == "tension":
        span = options.free_span
        held = (
            f"{span:g} mm with {options.ends} ends" if span else "endless, which is the worst (--free-span states it)"
        )
        sentences.append(f"For km the free span is {held}, and each cycle starts from no load.")
        if any(seam["girth"] for seam in weld.seams.values()):
            sentences.append("For km the pipe wall is taken as a flat plate, which overstates it.")
    if joints - {"butt"}:
        sentences.append("km is 1 for fillets: a scan does not show the misalignment of their plates.")
    if fatigue["notch"]:
        sentences.append("The notch stress is that of the toes, rounded to 1 mm. An unfused root is not modelled.")
        if joints - {"butt"}:
            sentences.append("For the notch stress the attached plate carries no load.")
    return sentences


def _warnings(weld: Weld, options: AssessOptions, fatigue: dict[str, Any], columns: Table) -> list[str]:
    toes, sentences = weld.toes, []
    no_nominal, no_notch = (np.isnan(columns[name]) for name in ("life_cycles", "notch_life_cycles"))
    no_thickness = np.isnan(toes["thickness_mm"]) & ~weld.hidden
    lap = (toes["joint"] == "lap") & np.isnan(columns["fatigue_category_mpa"])
    thin = toes["thickness_mm"] < NOTCH_LEAST_THICKNESS
    carrying = (toes["joint"] != "butt") & (options.detail == "load-carrying")
    one_plate = np.isnan(columns["km"]) & (weld.partner < 0) & ~no_thickness
    unexplained = ~no_thickness & ~one_plate & ((no_nominal & ~lap) | (no_notch & ~thin & ~carrying))
    reasons = {
        "A life is missing{}: the plate thickness is unknown (give --thickness).": no_thickness,
        "No life is given{}: km needs both plates in view.": one_plate,
        "No category is given{}: it is a lap joint (state one with --detail).": lap,
        f"No notch stress is given{{}}: the method starts at a thickness of {NOTCH_LEAST_THICKNESS:g} mm.": thin,
        "No notch stress is given{}: the solver does not model fillets that carry load.": carrying,
        "The life may be shorter{}: too little was measured.": unexplained,
    }
    for name, words in (("undercut_mm", "undercut"), ("overlap_mm", "overlap"), ("underfill_mm", "underfill")):
        reasons[f"There is {words}{{}}; the category is for a sound weld and does not allow for it."] = toes[name] > 0
    for sentence, marked in reasons.items():
        if (marked & weld.on_bead).any():
            sentences.append(sentence.format(weld.where_unless_all(marked & weld.on_bead)))
    if options.detail in BOTH_SIDES_DETAILS and weld.unseen_root().any():
        sentences.append("The other face was not scanned. The category holds only if its bead is no higher.")
    sentences += [f"{text}, and may have a shorter life." for text in left_out(weld, options).values()]
    if any(found and found["life_cycles"] < _LEAST_CYCLES for found in (fatigue["nominal"], fatigue["notch"])):
        sentences.append("A life under 10,000 cycles lies outside the curves. Check the range against 1.5 times fy.")
    return sentences


def life_text(cycles: Any) -> str:
    """Two digits: the scatter of fatigue tests makes more meaningless."""
    if cycles >= UNLIMITED_LIFE:
        return "unlimited"
    rounded = float(f"{cycles:.2g}")
    return f"{rounded / 1e6:,g} million cycles" if rounded >= 1e6 else f"{rounded:,.0f} cycles"


def _headline(weld: Weld, fatigue: dict[str, Any], options: AssessOptions) -> str:
    def outcome(found: dict[str, Any]) -> str:
        if found["unlimited"]:
            return "no damage"
        return found["life_text"] if found["damage"] is None else f"Miner damage {found['damage']:.3g}"

    parts = []
    if nominal := fatigue["nominal"]:
        facts = [f"category {nominal['category_mpa']:g}" + " at the root" * (nominal["crack_at"] == "root")]
        span = "" if options.free_span else " for the worst span"
        facts += ["borderline"] * nominal["borderline"] + [f"km {nominal['km']:.2f}{span}"] * (nominal["km"] > 1)
        parts.append(f"{outcome(nominal)} by EN 1993-1-9 ({', '.join(facts)})")
    if notch := fatigue["notch"]:
        parts.append(
            f"{outcome(notch)} by notch stress at the toes ({notch['notch_stress_mpa']:.0f} MPa {notch['where']})"
        )
    cycles, largest = fatigue["spectrum_cycles"], fatigue["stress_range_mpa"]
    load = f"at {largest:g} MPa" if cycles is None else f"under {cycles:,.0f} cycles of up to {largest:g} MPa"
    if any(found and not found["complete"] for found in (nominal, notch)):
        load += ", where measured"
    category = f"category {fatigue['category_mpa']:g}, but " if fatigue["category_mpa"] else ""
    load += markers(list(left_out(weld, options)))
    text = f"Fatigue {load}: {listed(parts) or category + 'no life can be given'}."
    return f"{text} Not confirmed, since {doubt}." if (doubt := air_doubt_text(weld)) else text
