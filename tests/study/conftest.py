import csv
import shutil

import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group

RADII = {"sharp": 0.5, "medium": 1.0, "blunt": 2.0}


@pytest.fixture(scope="session")
def profiles(tmp_path_factory):
    """Three simulated sections that differ only in their toe radius, each with its truth file."""
    folder = tmp_path_factory.mktemp("profiles")
    for name, radius in RADII.items():
        weldscan.synth(
            folder / f"{name}.txt", form="profile", radius=radius, angle=35, width=16, height=2, spacing=0.02
        )
    return folder


@pytest.fixture
def scans(profiles, tmp_path, monkeypatch):
    """A copy of them in `scans/`, below the current folder."""
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(profiles, tmp_path / "scans").relative_to(tmp_path)


@pytest.fixture
def run():
    return lambda *arguments: CliRunner().invoke(_group, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def rows_of():
    def read(path):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return read
