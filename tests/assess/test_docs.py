"""The examples of the manual work as printed."""

import re
from pathlib import Path

import pytest
from assess.made_weld import MadeWeld

from weldscan.assess.fatigue._spectrum import read_spectrum

ROOT = Path(__file__).parents[2]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)[1]


@pytest.mark.slow
def test_the_company_standard(tmp_path):
    (tmp_path / "ours.toml").write_text(block("quality.md", "toml"))
    welds = (MadeWeld(), MadeWeld(toe_radius_mm=0.9).set(10, 29, undercut_mm=1), MadeWeld().set(10, 30, undercut_mm=1))
    assert [weld.quality(tmp_path / "ours.toml")["level"] for weld in welds] == ["fatigue", "static", "fail"]


def test_the_spectrum(tmp_path):
    (tmp_path / "load.csv").write_text(block("fatigue.md", "csv"))
    assert read_spectrum(str(tmp_path / "load.csv")).ranges.tolist() == [40, 80, 160]


def test_check_in_python(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(block("strength.md", "python"), names)
    assert names["outcome"]["kind"] == "ring-fillet"
