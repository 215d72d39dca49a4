"""Make the sample scans again: python sample_scans/make.py"""

from pathlib import Path

import pandas as pd

import weldscan

HERE = Path(__file__).parent
SMALL = {"plate": 12, "plate_spacing": 1.0}

# B3 was measured in three bands of 11 sections. Here they follow each other, 1 mm apart.
b3 = pd.read_csv(HERE.parent / "tests" / "data" / "b3_geometry.csv")
b3["position_mm"] = range(1, len(b3) + 1)

weldscan.synth(HERE / "b3.stl", geometry=dict(b3), spacing=0.05, spacing_along=0.1, noise=0.002, seed=3, **SMALL)
weldscan.synth(
    HERE / "butt.stl", length=30, radius=(0.6, 1.6), angle=(26, 42), spacing=0.07, spacing_along=0.12, seed=1, **SMALL
)
weldscan.synth(
    HERE / "fillet.stl", shape="fillet", length=24, radius=(0.6, 1.5), spacing=0.08, spacing_along=0.12, seed=2, **SMALL
)
