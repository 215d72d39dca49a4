"""Error of the toe radius and flank angle over noise, spacing and radius, for both radius methods.

    python benchmarks/accuracy.py

Each row is three simulated butt welds in random poses, 40 mm long, with flank angles of 22 to 45°.
"""

import numpy as np

import weldscan

SCANNERS = ((0.025, 0.0015), (0.05, 0.0), (0.05, 0.003), (0.05, 0.01), (0.1, 0.003), (0.1, 0.01), (0.2, 0.03))
RADII = (0.25, 0.5, 1.0, 3.0)
SEEDS = (1, 2, 3)
FEWEST = 10  # toes worth a figure


def measure(spacing: float, noise: float, radius: float) -> dict[str, np.ndarray]:
    parts = []
    for seed in SEEDS:
        simulation = weldscan.synth(length=40, spacing=spacing, noise=noise, radius=radius, seed=seed)
        fit = weldscan.measure(simulation.scan).toes
        three = weldscan.measure(simulation.scan, radius_method="three-point").toes
        angle = simulation.truth_for(fit)["flank_angle_deg"]
        parts.append(
            {
                "status": fit["status"],
                "radius": 100 * (fit["toe_radius_mm"] / radius - 1),
                "radius_u": 100 * fit["toe_radius_u_mm"] / radius,
                "angle": fit["flank_angle_deg"] - angle,
                "radius_3pt": 100 * (fit["toe_radius_3pt_mm"] / radius - 1),
                "angle_3pt": three["flank_angle_deg"] - angle,
            }
        )
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def quantiles(errors: np.ndarray) -> str:
    errors = np.abs(errors[np.isfinite(errors)])
    return "{:.1f} / {:.1f}".format(*np.quantile(errors, [0.5, 0.9])) if len(errors) >= FEWEST else ""


def main() -> None:
    print("| Spacing, mm | Noise, µm | Radius, mm | `ok` | Radius, % | Angle, ° | 3-point r, % | 3-point, ° |")
    print("|---" * 8 + "|")
    rows = []
    for spacing, noise in SCANNERS:
        for radius in RADII:
            errors = measure(spacing, noise, radius)
            is_ok = errors["status"] == "ok"
            figures = [errors["radius"][is_ok], errors["angle"], errors["radius_3pt"], errors["angle_3pt"]]
            cells = [
                f"{spacing:g}",
                f"{1000 * noise:g}",
                f"{radius:g}",
                f"{is_ok.mean():.0%}",
                *map(quantiles, figures),
            ]
            print("| " + " | ".join(cells) + " |", flush=True)
            rows += [errors] if noise else []
    every = {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}
    is_ok, bounds = every["status"] == "ok", every["radius"][every["status"] == "unresolved"]
    misses = np.abs(every["radius"][is_ok])
    covered, wrong = np.mean(misses < 2 * every["radius_u"][is_ok]), np.mean(misses > 60)
    print(f"\nWith noise, {is_ok.sum()} toes are ok: {covered:.1%} within 2u, {wrong:.2%} off by over 60 %.")
    print(f"{len(bounds)} are unresolved, and the bound holds for {np.mean(bounds >= 0):.1%}.")


if __name__ == "__main__":
    main()
