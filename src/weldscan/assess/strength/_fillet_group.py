"""A group of straight fillets, with each throat folded into the plane of the joint, checked to EN 1993-1-9."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from weldscan.assess._options import DEFAULT_GAMMA_MF
from weldscan.assess._toml import Entries
from weldscan.assess.fatigue._detail_category import ROOT_CATEGORY
from weldscan.assess.fatigue._sn_curves import CATEGORY_CYCLES, NORMAL_CONSTANT, SHEAR, STEEL_MODULUS, Curve
from weldscan.assess.strength._calculation import MAX_FORCE, MAX_LENGTH, MAX_MOMENT, MAX_STRESS, Calculation
from weldscan.assess.strength._throat import THROAT_KEYS, read_throat

_SHEAR_CATEGORY = 80.0
_LEAST_THROAT = 2.0  # mm
_THROAT_PER_THICKNESS = 0.7
_THIN_PLATE = 3.0  # mm; up to here the thicker plate sets no least throat
_RANGE_PER_YIELD = 1.5
_SPAN_PER_DEFLECTION = 750
_LOADS = {"normal_n": MAX_FORCE, "shear_n": MAX_FORCE, "moment_nmm": MAX_MOMENT}


@dataclass(frozen=True)
class _Strip:
    """A folded throat: y is the direction of the shear force."""

    throat: float
    area: float
    y: float
    height: float
    is_parallel: bool


def fillet_group(case: Entries, folder: Path, work: Calculation) -> None:
    strips = [_strip(weld, number, folder, work) for number, weld in enumerate(case.tables("weld"), 1)]
    plates = case.table("plates").allow("thinnest_mm", "thickest_mm", "yield_mpa")
    _check_sizes([strip.throat for strip in strips], plates, work)
    load = case.table("load").allow(*_LOADS)
    normal, shear, moment = (np.array(load.pair(key, largest, (0, 0))) for key, largest in _LOADS.items())
    if not (normal.any() or shear.any() or moment.any()):
        case.refuse("load", f"holds no load. Add {', '.join(_LOADS)} or some of them")
    if shear.any() and not any(strip.is_parallel for strip in strips):
        load.refuse("shear_n", 'needs a weld with direction = "parallel" to carry it')
    sigma, tau = _normal_stresses(strips, normal, moment, work), _shear_stresses(strips, shear, work)
    yield_strength = plates.number("yield_mpa", 1, MAX_STRESS)
    greatest = float(np.sqrt(sigma**2 + 3 * tau**2).max())
    formula = "√(σ⊥² + 3 τ∥²) ≤ fy"
    work.at_most("greatest_stress_mpa", "greatest stress (sanity limit)", formula, greatest, "MPa", yield_strength)
    normal_range, shear_range = float(np.ptp(sigma, axis=1).max()), float(np.ptp(tau))
    _check_fatigue(case.table("fatigue", {}), normal_range, shear_range, yield_strength, work)
    if "cantilever" in case:
        _check_cantilever(case.table("cantilever"), float(abs(shear).max()), float(abs(moment).max()), work)
    work.notes.append(
        "Holding the greatest stress to the yield strength is weldscan's sanity limit, not a code check: "
        "the welds' static strength is not verified."
    )


def _strip(weld: Entries, number: int, folder: Path, work: Calculation) -> _Strip:
    weld.allow(*THROAT_KEYS, "length_mm", "direction", "y_mm", "count")
    throat = read_throat(weld, folder, work, f"weld_{number}_throat_mm", f"throat of weld {number}")
    length = weld.number("length_mm", 1, MAX_LENGTH) - 2 * throat
    if length <= 0:
        weld.refuse("length_mm", f"must exceed twice the throat, {2 * throat:g} mm")
    work.step(f"weld_{number}_length_mm", f"effective length of weld {number}", "ℓ − 2 a", length, "mm")
    is_parallel = weld.choice("direction", ("parallel", "transverse")) == "parallel"
    area = weld.whole_number("count", 1, 1000, 1) * throat * length
    y = weld.number("y_mm", -MAX_LENGTH, MAX_LENGTH)
    return _Strip(throat, area, y, length if is_parallel else throat, is_parallel)


def _check_sizes(throats: list[float], plates: Entries, work: Calculation) -> None:
    thinnest = plates.number("thinnest_mm", 0.1, 1000)
    thickest = plates.number("thickest_mm", thinnest, 1000)
    least, rule = _LEAST_THROAT, "a ≥ 2"
    if thinnest > _THIN_PLATE:
        least, rule = max(least, math.sqrt(thickest) - 0.5), "a ≥ 2 and a ≥ √tmax − 0.5"
    work.at_least("least_throat_mm", "least throat", rule, min(throats), "mm", least)
    most = _THROAT_PER_THICKNESS * thinnest
    work.at_most("greatest_throat_mm", "greatest throat", "a ≤ 0.7 tmin", max(throats), "mm", most)


def _normal_stresses(strips: list[_Strip], normal: np.ndarray, moment: np.ndarray, work: Calculation) -> np.ndarray:
    """A row for each outer edge of the group, and a column for each end of the cycle."""
    area = work.step("area_mm2", "area of the throats", "A = Σ a ℓ", sum(strip.area for strip in strips), "mm²")
    centroid = sum(strip.area * strip.y for strip in strips) / area
    work.step("centroid_mm", "centroid", "y₀ = Σ a ℓ y / A", centroid, "mm")
    inertia = sum(strip.area * (strip.height**2 / 12 + (strip.y - centroid) ** 2) for strip in strips)
    work.step("inertia_mm4", "second moment of the throats", "I = Σ (I₀ + a ℓ (y − y₀)²)", inertia, "mm⁴")
    edges = [strip.y + side * strip.height / 2 - centroid for strip in strips for side in (1, -1)]

    def stresses(y: float) -> np.ndarray:
        return normal / area + moment * y / inertia

    y = max(max(edges), min(edges), key=lambda y: np.ptp(stresses(y)))
    work.step("lever_mm", "point of the greatest range", "y, from the centroid", y, "mm")
    work.step(
        "normal_stress_mpa", "greatest normal stress there", "σ⊥ = N / A + M y / I", max(stresses(y), key=abs), "MPa"
    )
    return np.array([stresses(max(edges)), stresses(min(edges))])


def _shear_stresses(strips: list[_Strip], shear: np.ndarray, work: Calculation) -> np.ndarray:
    if not shear.any():
        return np.zeros(2)
    area = sum(strip.area for strip in strips if strip.is_parallel)
    work.step("shear_area_mm2", "area parallel to the shear", "A∥ = Σ a ℓ", area, "mm²")
    work.step("shear_stress_mpa", "greatest shear stress", "τ∥ = V / A∥", max(shear, key=abs) / area, "MPa")
    return shear / area


def _check_fatigue(fatigue: Entries, normal: float, shear: float, yield_strength: float, work: Calculation) -> None:
    fatigue.allow("cycles", "normal_category_mpa", "shear_category_mpa", "gamma_ff", "gamma_mf")
    cycles = fatigue.number("cycles", 1e4, 1e15, CATEGORY_CYCLES)
    gamma_ff, gamma_mf = fatigue.number("gamma_ff", 1, 3, 1), fatigue.number("gamma_mf", 1, 3, DEFAULT_GAMMA_MF)
    limit = _RANGE_PER_YIELD * yield_strength
    work.at_most("normal_range_mpa", "normal stress range", "Δσ ≤ 1.5 fy", normal, "MPa", limit)
    work.at_most("shear_range_mpa", "shear stress range", "Δτ ≤ 1.5 fy / √3", shear, "MPa", limit / math.sqrt(3))

    def utilisation(kind: str, symbol: str, stress: float, curve: Curve, default: float) -> float:
        category = fatigue.number(f"{kind}_category_mpa", 10, 200, default)
        strength = category * float(curve.strength(cycles))
        origin = f"Δ{symbol}R, category {category:g} at {cycles:,.0f} cycles"
        work.step(f"{kind}_strength_mpa", f"fatigue strength, {kind} stress", origin, strength, "MPa")
        formula = f"γFf Δ{symbol} ≤ Δ{symbol}R / γMf"
        name = f"fatigue, {kind} stress"
        return work.at_most(f"{kind}_design_range_mpa", name, formula, gamma_ff * stress, "MPa", strength / gamma_mf)

    combined = utilisation("normal", "σ", normal, NORMAL_CONSTANT, ROOT_CATEGORY) ** 3
    combined += utilisation("shear", "τ", shear, SHEAR, _SHEAR_CATEGORY) ** 5
    work.at_most("interaction", "fatigue, both together", "uσ³ + uτ⁵", combined, "", 1.0)
    work.notes.append(f"The amplitude is constant. γFf is {gamma_ff:g} and γMf is {gamma_mf:g}.")


def _check_cantilever(beam: Entries, force: float, moment: float, work: Calculation) -> None:
    """The first sizing of the member that the welds hold, with the shear force at its tip."""
    beam.allow("length_mm", "inertia_mm4", "section_modulus_mm3", "allowable_mpa", "modulus_mpa")
    length = beam.number("length_mm", 1, MAX_LENGTH)
    if force * length > moment * 1.001:  # allows for a rounded moment
        beam.refuse(
            "length_mm", f"times load.shear_n is {force * length:g} N·mm, more than load.moment_nmm. Correct one"
        )
    stress = moment / beam.number("section_modulus_mm3", 1e-3, 1e15)
    allowable = beam.number("allowable_mpa", 1, MAX_STRESS)
    work.at_most("beam_stress_mpa", "bending stress in the cantilever", "σ = M / W", stress, "MPa", allowable)
    rigidity = beam.number("modulus_mpa", 100, 1e6, STEEL_MODULUS) * beam.number("inertia_mm4", 1e-3, 1e20)
    # Any moment beyond the force's own acts at the tip, which deflects the beam most.
    deflection = (force * length**3 / 3 + (moment - force * length) * length**2 / 2) / rigidity
    formula = "f = V ℓ³ / (3 E I) + (M − V ℓ) ℓ² / (2 E I) ≤ ℓ / 750"
    work.at_most("deflection_mm", "deflection at the tip", formula, deflection, "mm", length / _SPAN_PER_DEFLECTION)
