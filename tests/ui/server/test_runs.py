"""Runs, from upload to download."""

import io
import re
import shlex
import zipfile

import analytic
import numpy as np
import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group
from weldscan.ui._samples import SAMPLE_SETTINGS, SAMPLES

pytestmark = pytest.mark.slow
PLACE = {"seam": 1, "surface": "face", "position_mm": 4}
MARKUP = "<img src=x onerror=alert(1)>"


def view_of(client, state):
    return client.get(f"entries/{state['number']}/files/view.json").json()


def test_the_command_that_is_shown_repeats_the_run(client, stl, tmp_path):
    number = client.add("-a 'weld' $x.stl", stl.read_bytes())
    state = client.measure(number, thickness="8", air="-0.01,0,1", reverse=True, label=["part=A 1", "inspector=O'Neil"])
    words = shlex.split(state["shown"]["command"])[1:]
    done = CliRunner().invoke(_group, [*words, "--out", str(tmp_path / "again"), "--quiet"], catch_exceptions=False)
    assert done.exit_code == 0
    assert (tmp_path / "again" / "toes.csv").read_bytes() == client.fetch(state, "toes.csv").content
    everything = zipfile.ZipFile(io.BytesIO(client.get(f"entries/{number}/everything").content))
    assert sorted(everything.namelist()) == sorted(path.name for path in (tmp_path / "again").iterdir())
    assert client.fetch(state, "report.html").headers["content-security-policy"].startswith("sandbox allow-scripts")
    assert client.get("start").json()["remembered"] == {"thickness": "8", "label": ["inspector=O'Neil"]}


def test_a_bad_file_or_setting_gives_its_message_and_loses_nothing(client, stl):
    problem = client.measure(client.add("empty.stl", b""))["problem"]
    assert problem["text"].startswith("empty.stl: ")
    number = client.add("weld.stl", stl.read_bytes())
    good = client.measure(number, thickness="10")
    bad = client.measure(number, thickness="ten")
    assert (bad["problem"]["kind"], bad["problem"]["text"][:11]) == ("option", "--thickness")
    assert (bad["shown"], bad["files"]) == (good["shown"], good["files"])


def test_a_scan_with_no_weld_is_still_drawn(client, stl_of):
    state = client.measure(client.add("flat.stl", stl_of(analytic.triangles(analytic.grid() * [1, 1, 0]))))
    assert (state["problem"]["kind"], state["shown"], state["files"]) == ("no_weld", None, [])
    assert "triangles" in client.get(f"entries/{state['number']}/files/scan.json").json()["shape"]


def test_a_cancelled_or_crashed_run_ends_only_itself(client, runner, stl):
    number, waiting = (client.add("weld.stl", stl.read_bytes()) for _ in range(2))
    for each in (number, waiting):
        client.post(f"entries/{each}/measure", json={})
    for each in (waiting, number):
        client.post(f"entries/{each}/cancel")
    assert client.get(f"entries/{number}").json()["problem"]["kind"] == "cancelled"
    assert client.get(f"entries/{waiting}").json()["progress"] is None

    client.post(f"entries/{number}/measure", json={})
    client.wait(number, lambda _: runner._worker)
    runner._worker.kill()
    assert "ended abruptly" in client.wait(number)["problem"]["text"]
    assert client.measure(number, thickness="10")["shown"]["brief"].startswith("Kt ")


def test_a_batch_ranks_and_keeps_the_corrections_made_to_one_scan(client, stl, stl_of):
    blunt = stl_of(analytic.triangles(analytic.grid(noise=0.002, radius=1.0)))
    members = [client.add("a.stl", blunt), client.add(f"{MARKUP}.stl", stl.read_bytes()), client.add("a.stl", b"no")]
    batch = client.post("entries", json={"kind": "batch", "name": "three", "members": members}).json()

    def order(state):
        page = view_of(client, state)["findings"]
        assert MARKUP not in page
        return sorted(members, key=lambda number: page.index(f'href="#{number}"'))

    assert order(client.measure(batch, thickness="10")) == [members[1], members[0], members[2]]
    assert [each["number"] for each in client.get("entries").json()] == [batch]
    # The second scan's radius grows from 0.6 to 1.4 along it.
    own = client.measure(members[1], thickness="10.125", bands="6:7", air="0,0,1", seams="1", crop=":,-15.5:15.5,:")
    client.measure(members[0], thickness="ten")  # is no correction
    assert client.get(f"entries/{batch}").json()["is_corrected"]
    ranked = client.measure(batch, thickness="10")
    assert (order(ranked), ranked["is_corrected"]) == (members, False)
    second = client.fetch(ranked, "summary.json").json()["scans"][1]
    alone = client.fetch(own, "summary.json").json()
    assert second["kt"] == alone["critical"]["kt"]
    in_batch = client.fetch(ranked, f"{second['folder']}/summary.json").json()
    assert in_batch["settings"] | {"label": None} == alone["settings"]  # a manifest's `seams` is a label too


def test_earlier_results_open_without_their_scan(client, result, tmp_path):
    result.save(tmp_path / "old", report=False)
    number = client.post("entries", json={"kind": "results", "name": "old"}).json()
    for name in client.get("start").json()["result_files"]:
        client.put(f"entries/{number}/input", params={"name": name}, content=(tmp_path / "old" / name).read_bytes())
    state = client.measure(number)
    assert f"{result.critical['kt']:.2f}" in view_of(client, state)["findings"]
    assert client.fetch(state, "record.pdf").content.startswith(b"%PDF")
    assert client.post(f"entries/{number}/stress", json=PLACE).status_code == 400


def test_3d_stress_is_solved_at_the_chosen_place_with_the_runs_settings(client, stl_of):
    pytest.importorskip("ngsolve")
    points = analytic.grid(length=12, noise=0.002)
    points[..., 2] *= np.interp(points[..., 1], [-8, 8], [0.3, 1])  # one toe is so mild that it is not solved
    number = client.add("weld.stl", stl_of(analytic.triangles(points)))
    client.measure(number, thickness="6", load="bending")
    client.post(f"entries/{number}/stress", json=PLACE).raise_for_status()
    state = client.wait(number)
    solved = client.fetch(state, "stress3d-seam1-face-4mm/stress3d.json").json()
    assert (solved["places"][0]["position_mm"], solved["settings"]["thickness"], solved["load"]) == (4, 6, "bending")
    assert f"{solved['kf']:.2f}" in state["stress"]["html"]
    links = re.findall(r'href="([^"]+)"', state["stress"]["html"])
    assert {client.head(link).status_code for link in links} == {200}


def test_an_attached_file_reaches_the_measurement(client, stl):
    table = b"stress_range_mpa,cycles\n80,100000\n"
    spectrum = client.put("attachments", params={"name": "loads.csv"}, content=table).json()
    state = client.measure(client.add("weld.stl", stl.read_bytes()), thickness="10", spectrum=spectrum)
    assert client.fetch(state, "summary.json").json()["fatigue"]["spectrum_cycles"] == 100_000


@pytest.mark.parametrize(("name", "seams"), list(zip(SAMPLES, (1, 2, 1), strict=True)))
def test_each_sample_is_called_simulated_and_shows_its_welds(name, seams):
    result = weldscan.measure(weldscan.synth(**SAMPLES[name].shape).scan, step=10, **SAMPLE_SETTINGS)
    assert "simulated" in name
    assert [seam["doubts"] for seam in result.summary["seams"]] == [[]] * seams
    assert np.mean(result.toes["status"] == "ok") > 0.8
