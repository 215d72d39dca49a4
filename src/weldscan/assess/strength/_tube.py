"""A ring fillet round a tube: safety factors, and the allowable load of a cantilever."""

import math
from pathlib import Path

from weldscan.assess._toml import Entries
from weldscan.assess.fatigue._sn_curves import STEEL_MODULUS
from weldscan.assess.strength._calculation import MAX_FORCE, MAX_LENGTH, MAX_MOMENT, MAX_STRESS, Calculation
from weldscan.assess.strength._tables import ALLOWABLE_KEYS, allowable_stress
from weldscan.assess.strength._throat import THROAT_KEYS, read_throat


def ring_fillet(case: Entries, folder: Path, work: Calculation) -> None:
    diameter = case.table("tube").allow("diameter_mm").number("diameter_mm", 1, MAX_LENGTH)
    weld = case.table("weld").allow(*THROAT_KEYS, "quality_factor")
    modulus = _ring_modulus(diameter, read_throat(weld, folder, work), work)
    quality = weld.number("quality_factor", 0.01, 1)
    safeties = []
    if "bending" in case:
        bending = case.table("bending").allow("force_n", "arm_mm", "strength_mpa", "shape_factor")
        moment = abs(bending.number("force_n", -MAX_FORCE, MAX_FORCE)) * bending.number("arm_mm", 0.1, MAX_LENGTH)
        stress = work.step("bending_stress_mpa", "bending stress", "σ = F c / W", moment / modulus, "MPa")
        safeties.append(_safety(bending, "bending", "σ", stress, quality, work))
    if "torsion" in case:
        torsion = case.table("torsion").allow("torque_nmm", "strength_mpa", "shape_factor")
        torque = abs(torsion.number("torque_nmm", -MAX_MOMENT, MAX_MOMENT))
        polar = work.step("weld_polar_modulus_mm3", "polar modulus of the weld", "W₀ = 2 W", 2 * modulus, "mm³")
        stress = work.step("torsion_stress_mpa", "torsion stress", "τ = T / W₀", torque / polar, "MPa")
        safeties.append(_safety(torsion, "torsion", "τ", stress, quality, work))
    usage = math.hypot(*(1 / safety for safety in safeties))
    if not usage:
        case.refuse("bending or torsion", "must hold a load. Add one")
    required = case.number("required_safety", 1, 100)
    work.at_least("safety", "combined safety", "S = Sσ Sτ / √(Sσ² + Sτ²)", 1 / usage, "", required)
    work.notes.append("Only the weld is checked, not the tube. The force's own shear is left out.")


def _safety(load: Entries, kind: str, symbol: str, stress: float, quality: float, work: Calculation) -> float:
    strength = load.number("strength_mpa", 1, MAX_STRESS) * load.number("shape_factor", 0.01, 1) * quality
    work.step(f"{kind}_strength_mpa", f"weld's strength in {kind}", f"{symbol}w = ξ₁ ξ₂ {symbol}p", strength, "MPa")
    safety = strength / stress if stress else math.inf
    return work.step(f"{kind}_safety", f"safety in {kind}", f"S{symbol} = {symbol}w / {symbol}", safety)


def _ring_modulus(diameter: float, throat: float, work: Calculation) -> float:
    outer = work.step("weld_diameter_mm", "outer diameter of the weld", "D = d + 2 a", diameter + 2 * throat, "mm")
    modulus = math.pi * (outer**4 - diameter**4) / (32 * outer)
    return work.step("weld_modulus_mm3", "section modulus of the weld", "W = π (D⁴ − d⁴) / (32 D)", modulus, "mm³")


def tube_cantilever(case: Entries, folder: Path, work: Calculation) -> None:
    tube = case.table("tube").allow("diameter_mm", "wall_mm", "length_mm", "yield_mpa", "safety", "modulus_mpa")
    weld = case.table("weld").allow(*THROAT_KEYS, *ALLOWABLE_KEYS)
    diameter, length = tube.number("diameter_mm", 1, MAX_LENGTH), tube.number("length_mm", 1, MAX_LENGTH)
    bore = diameter - 2 * tube.number("wall_mm", 0.01, diameter / 2)
    inertia = math.pi * (diameter**4 - bore**4) / 64
    work.step("tube_inertia_mm4", "second moment of the tube", "I = π (d⁴ − (d − 2 s)⁴) / 64", inertia, "mm⁴")
    modulus = work.step(
        "tube_modulus_mm3", "section modulus of the tube", "Wt = 2 I / d", 2 * inertia / diameter, "mm³"
    )
    by_tube = tube.number("yield_mpa", 1, MAX_STRESS) * modulus / (tube.number("safety", 1, 100) * length)
    work.step("tube_load_n", "load that the tube allows", "Ft = Re Wt / (S ℓ)", by_tube, "N")
    by_weld = _ring_modulus(diameter, read_throat(weld, folder, work), work) * allowable_stress(weld, work) / length
    work.step("weld_load_n", "load that the weld allows", "Fw = σallow W / ℓ", by_weld, "N")
    weaker = "weld" if by_weld < by_tube else "tube"
    allowed = work.step("allowable_load_n", f"allowable load ({weaker})", "min(Ft, Fw)", min(by_tube, by_weld), "N")
    stiffness = 3 * tube.number("modulus_mpa", 100, 1e6, STEEL_MODULUS) * inertia / length**3
    work.step("stiffness_n_per_mm", "stiffness", "k = 3 E I / ℓ³", stiffness, "N/mm")
    force = abs(case.number("force_n", -MAX_FORCE, MAX_FORCE, allowed))
    if "force_n" in case:
        work.at_most("force_n", "load at the tip", "F, as typed", force, "N", allowed)
    else:
        work.notes.append(
            f"No force_n is given. The {weaker} allows {allowed:.5g} N, and the deflection is at that load."
        )
    deflection = ("deflection_mm", "deflection at the tip", "f = F ℓ³ / (3 E I)", force / stiffness, "mm")
    if "max_deflection_mm" in case:
        work.at_most(*deflection, case.number("max_deflection_mm", 1e-3, MAX_LENGTH))
    else:
        work.step(*deflection)
