import os
import shutil

import analytic
import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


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


@pytest.fixture(scope="module")  # no longer: playwright keeps an event loop running, which other tests would trip on
def browser():
    absent = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    program = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if program is None:
        absent("chromium is not on PATH; install it to test the report in a browser")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        absent("playwright is not installed; it comes with the extra `test`")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
