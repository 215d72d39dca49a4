import analytic
import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group


@pytest.fixture(scope="session")
def mesh():
    return analytic.triangles(analytic.grid(noise=0.002, radius=lambda x: 0.6 + 0.1 * x))


@pytest.fixture(scope="session")
def result(mesh):
    return weldscan.measure(mesh, thickness=10)


@pytest.fixture(scope="session")
def stl(mesh, tmp_path_factory):
    return analytic.write_stl(tmp_path_factory.mktemp("scan") / "weld.stl", mesh)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(_group, ["measure", *map(str, words), "--quiet"], catch_exceptions=False)
