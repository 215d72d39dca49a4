import json
import subprocess
import sys
from pathlib import Path

import pytest

import weldscan

EXAMPLE = Path(__file__).parent.parent.parent / "examples" / "study.py"


@pytest.mark.slow
def test_the_simulated_study_finds_what_was_planted(tmp_path):
    subprocess.run([sys.executable, EXAMPLE, tmp_path, "--small"], check=True, timeout=600)
    results = tmp_path / "results"
    summary = json.loads((results / "doe.json").read_bytes())
    first, second, third = sorted(summary["anova"], key=lambda row: row["p"])[:3]
    assert (first["term"], second["term"]) == ("gas", "stickout_mm") and second["p"] < 1e-6 < third["p"]
    assert (summary["best"]["levels"]["gas"], summary["best"]["levels"]["stickout_mm"]) == ("CO2", "5")
    assert len(summary["observations"]) == 72

    # The factors need no naming, and the table of bands gives the same analysis as the toes.
    for table in (results, results / "bands.csv"):
        assert weldscan.doe(table).best["fit"] == pytest.approx(summary["best"]["fit"], abs=1e-5)
