"""A workbench to talk to, and scans to give it."""

import time

import analytic
import numpy as np
import pytest
from starlette.testclient import TestClient

from weldscan.ui._folder import WorkFolder
from weldscan.ui.server._app import make_app
from weldscan.ui.server._runner import Runner

PORT, TOKEN = 8123, "the-token"
PATIENCE_SECONDS = 600  # a first run compiles


class Client(TestClient):
    """Calls the application directly, as its page would."""

    def add(self, name, content, kind="scan"):
        number = self.post("entries", json={"kind": kind, "name": name}).json()
        self.put(f"entries/{number}/input", params={"name": name}, content=content).raise_for_status()
        return number

    def wait(self, number, until=lambda state: not state["progress"]):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not until(state := self.get(f"entries/{number}").json()):
            assert time.monotonic() < deadline
            time.sleep(0.03)
        return state

    def measure(self, number, **options):
        self.post(f"entries/{number}/measure", json={"options": options, "remember": True}).raise_for_status()
        return self.wait(number)

    def fetch(self, state, name):
        return self.get(f"entries/{state['number']}/files/{state['shown']['run']}/{name}")


@pytest.fixture(scope="session")
def runner():
    with Runner() as started:
        yield started


@pytest.fixture
def folder(tmp_path):
    return WorkFolder.at(tmp_path / "work")


@pytest.fixture
def client(folder, runner):
    return Client(make_app(folder, runner, PORT, TOKEN), base_url=f"http://127.0.0.1:{PORT}/{TOKEN}/")


@pytest.fixture(scope="session")
def stl_of(tmp_path_factory):
    """Gives the bytes of an STL file of these triangles."""
    return lambda triangles: analytic.write_stl(tmp_path_factory.mktemp("stl") / "scan.stl", triangles).read_bytes()


@pytest.fixture(scope="session")
def clamped(stl_of):
    """A butt weld along x from 0 to 30, sharpest at 8. A clamp's jaw, 12 high, covers it from x = 22 on."""
    points = analytic.grid(length=30, along=0.25, noise=0.002, radius=lambda x: 1.5 - np.exp(-(((x - 8) / 3) ** 2)))
    x, y, z = np.moveaxis(points, -1, 0)
    jaw = (x > 22) & (np.abs(y) < 12)
    z[jaw] = np.random.default_rng(0).normal(12, 0.002, jaw.sum())  # one exact height would be a missing-point code
    return stl_of(analytic.triangles(points))
