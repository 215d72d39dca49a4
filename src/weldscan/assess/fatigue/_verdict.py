"""The fatigue life of a measured weld."""

from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.assess._options import FILLET_DETAILS, AssessOptions
from weldscan.assess._scope import left_out, marked, markers, marks_text, set_aside, set_aside_texts, unconfirmed
from weldscan.assess._weld import Weld, listed, plain
from weldscan.assess.fatigue import _sn_curves as _curves
from weldscan.assess.fatigue._detail_category import check_detail, find_categories
from weldscan.assess.fatigue._life import Load, Stressed
from weldscan.assess.fatigue._methods import by_kf, by_nominal_stress, by_notch_stress
from weldscan.assess.fatigue._notches import Notches, carries_load, solve_notches
from weldscan.assess.fatigue._unstated import Leeway, differ, km_range, nominal_leeway, span_advice
from weldscan.assess.fatigue._wording import assumptions, between, life_text, warnings
from weldscan.geometry import Sections

_PLOT_POINTS = 200  # along one seam; each holds the least life of its stretch
_ALL = slice(None)
_METHODS = {"nominal": ("life_cycles", "EN 1993-1-9"), "notch": ("notch_life_cycles", "notch stress")}


def assess_fatigue(weld: Weld, sections: Sections, options: AssessOptions) -> Findings:
    check_detail(weld, options.detail)
    load, notches, aside = Load.of(options), solve_notches(weld, sections, options), set_aside(weld)
    columns: Table = {}

    def judge(rows: np.ndarray, scope: list[str]) -> dict[str, Any]:
        part = Stressed(weld.only(rows), load, options, options.free_span)
        fatigue, found = _judge(part, notches.only(rows), scope)
        for name, column in found.items():
            columns.setdefault(name, np.full(len(rows), np.nan))[rows] = column
        return fatigue

    if not aside.any():
        return Findings(columns, {"fatigue": judge(~aside, [])})
    as_read = judge(aside, [])
    lives = [f"{as_read[key]['range_text']} by {name}" for key, (_, name) in _METHODS.items() if as_read[key]]
    marker, sentence = set_aside_texts(weld, listed(lives) or "no life")
    fatigue = judge(~aside, [marker])
    fatigue["warnings"].insert(0, sentence)
    return Findings(columns, {"fatigue": fatigue})


def _judge(stressed: Stressed, notches: Notches, scope: list[str]) -> tuple[dict[str, Any], Table]:
    weld, load, options = stressed.weld, stressed.load, stressed.options
    categories, largest = find_categories(weld, options), np.array([load.largest])
    # Kf is solved for a fillet that carries no load, and its curve belongs to one depth.
    kf = np.where(carries_load(weld, options) | (options.kf_depth != _curves.KF_DEPTH), np.nan, weld.toes["kf"])
    damage, at_notch = stressed.nominal_damage(categories.strength), stressed.notch_damage(notches)
    at_depth, leeway = stressed.kf_damage(kf), nominal_leeway(stressed)
    columns = {
        "km": stressed.km(_ALL, largest)[:, 0],
        "fatigue_category_mpa": categories.category,
        "life_cycles": load.life(damage).round(),
        "notch_stress_mpa": stressed.toe_stress(notches, _ALL, largest)[:, 0],
        "notch_life_cycles": load.life(at_notch).round(),
        "root_notch_stress_mpa": notches.root * load.largest,
        "kf_life_cycles": load.life(at_depth).round(),
    }
    columns = {name: np.where(weld.on_bead, column, np.nan) for name, column in columns.items()}
    fatigue: dict[str, Any] = {
        "stress_range_mpa": load.largest,
        "spectrum_cycles": None if load.is_constant else plain(load.counts.sum()),
        "gamma_mf": options.gamma_mf,
        "category_mpa": plain(np.fmin.reduce(columns["fatigue_category_mpa"])),
        "nominal": by_nominal_stress(stressed, categories, leeway, damage, columns),
        "notch": by_notch_stress(stressed, notches, at_notch, columns),
        "kf": by_kf(stressed, kf, at_depth, columns),
        "confirmed": not unconfirmed(weld),
        "along": _along(weld, columns),
    }
    fatigue["unstated"] = _unstated(stressed, leeway, fatigue)
    fatigue["assumptions"] = assumptions(weld, options, categories, fatigue)
    on_marks = _marks_deciding(weld, columns)
    fatigue["warnings"] = on_marks + warnings(weld, options, notches, fatigue, columns)
    scope = [*scope, *left_out(weld, options), *["set by a marked section"] * bool(on_marks)]
    fatigue["headline"] = _headline(stressed, fatigue, leeway, markers(scope))
    return fatigue, columns


def _loading_is_unstated(stressed: Stressed) -> bool:
    return stressed.options.detail not in FILLET_DETAILS and bool((stressed.weld.toes["joint"] != "butt").any())


def _unstated(stressed: Stressed, leeway: Leeway | None, fatigue: dict[str, Any]) -> dict[str, str]:
    """By option: what stating it would change."""
    advice = dict(leeway.advice) if leeway else {}
    if notch := fatigue["notch"]:
        if differ(notch["shortest_cycles"], notch["longest_cycles"]):
            advice["--free-span"] = span_advice(stressed)
        if _loading_is_unstated(stressed):
            carrying = "--detail load-carrying solves toe and root with the force passing through the weld."
            advice["--detail"] = f"{advice.get('--detail', '')} {carrying}".strip()
    return dict(sorted(advice.items()))


def _marks_deciding(weld: Weld, columns: Table) -> list[str]:
    sentences, is_marked = [], marked(weld)
    for column, method in _METHODS.values():
        elsewhere = np.fmin.reduce(columns[column][~is_marked], initial=np.inf)
        shortest = np.fmin.reduce(columns[column], initial=np.inf)
        if life_text(shortest) != life_text(elsewhere):
            rest = f"; elsewhere it is {life_text(elsewhere)}" * bool(np.isfinite(elsewhere))
            sentences.append(
                f"The life of {life_text(shortest)} by {method} is that of a marked section, "
                f"{marks_text(weld, is_marked & (columns[column] == shortest))}{rest}. Look at the part there."
            )
    return sentences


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


def _headline(stressed: Stressed, fatigue: dict[str, Any], leeway: Leeway | None, scope: str) -> str:
    parts = []
    if (nominal := fatigue["nominal"]) and leeway:
        category = between(*(f"{value:g}" for value in leeway.categories))
        is_root = nominal["crack_at"] == "root" and "--detail" not in leeway.advice
        km = between(*(f"{value:.2f}" for value in km_range(stressed)))
        facts = [f"category {category}" + " at the root" * is_root, *["borderline"] * nominal["borderline"]]
        facts += [f"km {km}"] * (km != "1.00")
        parts.append(f"{nominal['range_text']} by EN 1993-1-9 ({', '.join(facts)})")
    if notch := fatigue["notch"]:
        text = f"{notch['range_text']} by notch stress at the {'root' if notch['crack_at'] == 'root' else 'toes'}"
        facts = [f"{notch['notch_stress_mpa']:.0f} MPa {notch['where']}"] * ("--free-span" not in fatigue["unstated"])
        facts += [f"the IIW allows {notch['allowable_damage']:g}"] * (not stressed.load.is_constant)
        parts.append(text + " if the fillet carries no load" * _loading_is_unstated(stressed) + markers(facts))
    cycles, largest = fatigue["spectrum_cycles"], fatigue["stress_range_mpa"]
    load = f"at {largest:g} MPa" if cycles is None else f"under {cycles:,.0f} cycles of up to {largest:g} MPa"
    if any(found and not found["complete"] for found in (nominal, notch)):
        load += ", where measured"
    category = f"category {fatigue['category_mpa']:g}, but " if fatigue["category_mpa"] else ""
    text = f"Fatigue {load}{scope}: {listed(parts) or category + 'no life can be given'}."
    if fatigue["unstated"]:
        text += f" To narrow this, state {listed(list(fatigue['unstated']))}."
    return f"{text} Not confirmed, since {doubts}." if (doubts := listed(list(unconfirmed(stressed.weld)))) else text
