"""`weldscan ui` as an inspector uses it, in headless Chromium."""

import base64
import json
import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import analytic
import numpy as np
import pytest

import weldscan
from weldscan.ui import workbench

pytestmark = pytest.mark.slow
PATIENCE_MS = 600_000  # a first run compiles
MARKUP = "<img src=x onerror=alert(1)>"

DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt());
  for (const [name, text] of files) dataTransfer.items.add(new File([bytes(text)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
PIXEL = """(point) => {
  const { view } = document.getElementById("view");
  const { left, top } = view.canvas.getBoundingClientRect();
  view.measure();
  const [x, y] = view.camera.project(point.map((value, axis) => value - view.scene.origin[axis]));
  return [left + x, top + y];
}"""


@pytest.fixture(scope="module")
def link(tmp_path_factory):
    command = [sys.executable, "-m", "weldscan", "ui", "--no-browser", "--folder", tmp_path_factory.mktemp("work")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http\S+", server.stdout.readline())[0]
            server.send_signal(signal.SIGINT)
            assert server.wait(30) == 0
        finally:
            server.kill()


@pytest.fixture
def page(browser, link):
    """The test fails if the page reports an error, opens a dialogue or asks anything of another address."""
    context, complaints = browser.new_context(viewport={"width": 1280, "height": 800}, reduced_motion="reduce"), []
    page = context.new_page()
    page.on("pageerror", complaints.append)
    page.on("dialog", complaints.append)
    page.on("console", lambda message: "Content Security" in message.text and complaints.append(message.text))
    page.on("request", lambda request: request.url.startswith(link) or complaints.append(request.url))
    page.goto(link)
    page.get_by_text("Drop a scan here").wait_for()
    yield page
    assert page.locator("#alert").is_hidden(), page.locator("#alert").inner_text()
    context.close()
    assert not complaints


def finish(page, action):
    """Does what starts a run, and waits for its end."""
    with page.expect_response("**/measure", timeout=PATIENCE_MS):
        action()
    page.locator("#bench[aria-busy=false]").wait_for(timeout=PATIENCE_MS)


def drop(page, files):
    packed = [(name, base64.b64encode(content).decode()) for name, content in files.items()]
    finish(page, lambda: page.evaluate(DROP, packed))


def press(page, name):
    finish(page, page.get_by_role("button", name=name, exact=True).click)


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def download(page, label):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as arriving:
        page.get_by_role("link", name=label).click()
    return arriving.value.path().read_bytes()


def summary_of(page):
    return json.loads(download(page, "Summary (JSON)"))


def test_drop_a_clamped_scan_crop_measure_click_the_critical_toe_and_download_the_pdf(page, clamped):
    drop(page, {"clamped.stl": clamped})
    page.get_by_role("button", name="Crop", exact=True).click()
    far_face = [30 + 0.03 * 32, 0, 6]  # just outside the scan, whose longest side is 32 mm
    drag(page, page.evaluate(PIXEL, far_face), page.evaluate(PIXEL, [20, 0, 6]))
    page.get_by_label("Plate thickness").fill("10,0")
    press(page, "Crop and measure")

    summary = summary_of(page)
    assert summary["settings"]["crop"] == [[None, pytest.approx(20, abs=0.3)], [None, None], [None, None]]
    assert summary["seams"][0]["length_mm"] == pytest.approx(20, abs=0.6)
    assert summary["counts"]["ok"] == sum(summary["counts"].values())
    toe = summary["critical"]
    assert (toe["position_mm"], toe["toe_radius_mm"]) == (pytest.approx(8, abs=1), pytest.approx(0.5, rel=0.15))
    assert f"{toe['kt']:.2f}" in page.locator(".peak").first.inner_text()
    assert re.search(r"--thickness 10.0 .*--crop :\d\d\.\d,:,:", page.locator("#command").text_content())

    page.mouse.click(*page.evaluate(PIXEL, [15, 0, analytic.height()]))
    assert page.locator("output").inner_text() == "15"
    page.mouse.click(*page.evaluate(PIXEL, [toe[f"toe_{axis}_mm"] for axis in "xyz"]))
    assert float(page.locator("output").inner_text()) == toe["position_mm"]
    assert download(page, "Inspection record (PDF)").startswith(b"%PDF")

    page.reload()
    page.get_by_role("link", name="Open another").click()
    drop(page, {"next.stl": clamped})
    assert page.get_by_label("Plate thickness").input_value() == "10.0"
    assert page.get_by_label("Crop box").input_value() == ""


def test_drop_a_seam_choose_a_band_and_flip_the_air_side(page):
    finish(page, page.get_by_role("button", name="T-joint").click)
    page.get_by_role("button", name="Seams", exact=True).click()
    page.get_by_label("Seam 1").uncheck()
    press(page, "Measure these")
    page.get_by_role("button", name="Bands", exact=True).click()
    ruler = page.locator(".ruler").bounding_box()
    drag(page, *[(ruler["x"] + share * ruler["width"], ruler["y"] + 10) for share in (0.4, 0.2)])
    assert page.locator("#stale").is_visible()
    press(page, "Measure these")
    summary = summary_of(page)
    assert ([seam["seam"] for seam in summary["seams"]], summary["settings"]["bands"]) == ([2], [[10, 20]])

    page.get_by_role("button", name="Seams", exact=True).click()
    assert not page.get_by_label("Seam 1").is_checked()
    page.get_by_role("button", name="Air side", exact=True).first.click()
    press(page, "Flip the air side")
    air = np.array(page.get_by_label("Air side").input_value().split(","), float)
    assert air[2] == pytest.approx(-np.sqrt(0.5), abs=0.05)


def test_several_scans_are_ranked_and_names_stay_text(page, stl, stl_of):
    flat = stl_of(analytic.triangles(analytic.grid() * [1, 1, 0]))
    drop(page, {f"{MARKUP}.stl": stl.read_bytes(), f"flat {MARKUP}.stl": flat})
    assert page.locator("#ranking tbody th").all_inner_texts() == [f"{MARKUP}.stl", f"flat {MARKUP}.stl"]
    finish(page, page.get_by_role("link", name="flat").click)
    assert page.locator("h1").inner_text() == f"flat {MARKUP}.stl"
    assert "No weld was found" in page.locator("#problem").inner_text()
    assert page.locator("#view").is_visible()
    page.get_by_label("Plate thickness").fill(MARKUP)
    press(page, "Measure")
    assert "Plate thickness must be a number" in page.locator("#problem").inner_text()
    assert page.locator("main img[src=x]").count() == 0


def test_a_folder_of_earlier_results_opens(page, result, tmp_path):
    result.save(tmp_path / "old", report=False)
    finish(page, lambda: page.locator("#choose-folder").set_input_files(tmp_path / "old"))
    assert f"{result.critical['kt']:.2f}" in page.locator(".peak").first.inner_text()
    assert page.locator("#settings").is_hidden()


def test_it_listens_on_loopback_only_and_says_when_the_port_is_taken(link, tmp_path):
    address = urlsplit(link)
    assert address.hostname == "127.0.0.1"
    if sys.platform == "linux":  # this could not be bound if the workbench held the port on every address
        socket.create_server(("127.0.0.2", address.port)).close()
    with pytest.raises(weldscan.WeldscanError, match="cannot listen"):
        workbench(tmp_path, port=address.port, browser=False)
