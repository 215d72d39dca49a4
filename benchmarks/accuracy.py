"""Error of the toe radius, flank angle, Kt and Kf, and how often their uncertainties hold, for each kind of scanner.

    python benchmarks/accuracy.py

Each row is twenty simulated butt welds in random poses on 10 mm plate. The true Kt and Kf are those that weldscan finds
on the exact section, so the table shows what the scanner costs; benchmarks/elastic.py checks the solver.
"""

from typing import Any

import numpy as np

import weldscan

SCANNERS: dict[str, dict[str, Any]] = {
    "ideal": {"spacing": 0.05, "noise": 0.003},
    **{name: {"scanner": name} for name in ("microscope", "laser", "fringe", "hand-held")},
}
TOES: tuple[dict[str, Any], ...] = (
    {"toe": "arc"},
    {"toe": "eased"},
    {"toe": "stepped"},
    {"toe": "eased", "undercut": 0.1},
)
RADII_MM = (0.1, 0.3, 0.6, 1.0, 2.0)
ANGLES_DEG = (28, 36, 44)
BEAD = {"width": 16, "height": 1.6, "plate": 8}
STRESS = {"thickness": 10, "kt": "elastic"}
FEWEST = 10  # toes worth a figure


def welds() -> list[dict[str, Any]]:
    shapes = [{**toe, "radius": radius} for toe in TOES for radius in RADII_MM]
    return [{**shape, "angle": ANGLES_DEG[seed % 3], **BEAD, "seed": seed} for seed, shape in enumerate(shapes)]


def exact_stress(weld: dict[str, Any]) -> dict[str, np.ndarray]:
    """Kt and Kf of the toe with no undercut, and of the other."""
    toes = weldscan.measure(weldscan.synth(**weld, form="profile", noise=0, spacing=0.004).scan, **STRESS).toes
    return {name: toes[name][np.argsort(toes["undercut_mm"])] for name in ("kt", "kf")}


def errors(weld: dict[str, Any], scanner: dict[str, Any], exact: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Errors and uncertainties in per cent; the angle's error in degrees."""
    simulation = weldscan.synth(**weld, **scanner, length=9)
    toes = weldscan.measure(simulation.scan, **STRESS).toes
    truth = simulation.truth_for(toes)
    found = {"status": toes["status"], "angle": toes["flank_angle_deg"] - truth["flank_angle_deg"]}
    side = (truth["undercut_mm"] > 0).astype(int)
    for name, column, u, true in (
        ("radius", "toe_radius_mm", "toe_radius_u_mm", weld["radius"]),
        ("three-point", "toe_radius_3pt_mm", "toe_radius_u_mm", weld["radius"]),
        ("kt", "kt", "kt_u", exact["kt"][side]),
        ("kf", "kf", "kf_u", exact["kf"][side]),
    ):
        found |= {name: 100 * (toes[column] / true - 1), f"{name}_u": 100 * toes[u] / true}
    return found


def quantiles(values: np.ndarray) -> str:
    values = np.abs(values[np.isfinite(values)])
    return "{:.1f} / {:.1f}".format(*np.quantile(values, [0.5, 0.9])) if len(values) >= FEWEST else ""


def share(holds: np.ndarray) -> str:
    return f"{100 * holds.mean():.0f} %" if len(holds) >= FEWEST else ""


def main() -> None:
    print("| Scanner | `ok` | Radius, % | Kt, % | Kf, % | Angle, ° | Within 2u | Bound holds | Three-point, % |")
    print("|---" * 9 + "|")
    truths = [(weld, exact_stress(weld)) for weld in welds()]
    for name, scanner in SCANNERS.items():
        parts = [errors(weld, scanner, exact) for weld, exact in truths]
        found = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        is_ok, is_bound = found["status"] == "ok", found["status"] == "unresolved"
        chosen = {"radius": is_ok, "kt": is_ok, "kf": is_ok | is_bound}
        covered = [share((np.abs(found[key]) <= 2 * found[f"{key}_u"])[rows]) or "-" for key, rows in chosen.items()]
        cells = [name, share(is_ok), *(quantiles(found[key][rows]) for key, rows in chosen.items())]
        cells += [quantiles(found["angle"]), ", ".join(covered), share(found["radius"][is_bound] >= 0)]
        print("| " + " | ".join([*cells, quantiles(found["three-point"][is_ok])]) + " |", flush=True)


if __name__ == "__main__":
    main()
