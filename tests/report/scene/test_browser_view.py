"""The browser's 3D view: what its scenes hold, and what it draws and picks."""

import base64
import io
from dataclasses import replace

import analytic
import numpy as np
import pytest
from PIL import Image

import weldscan
from weldscan.report import field_scene, scan_scene, scene_html, weld_scene
from weldscan.report.scene import _backdrop
from weldscan.scan import Scan

RED = (215, 25, 28)
NO_WEBGL = """const context = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? context.call(this, kind) : null; };"""
PIXEL = """(point) => {
  const { view } = document.querySelector(".scene");
  const { left, top } = view.canvas.getBoundingClientRect();
  const [x, y] = view.camera.project(point.map((value, axis) => value - view.scene.origin[axis]));
  return [left + x, top + y];
}"""


def unpacked(array, width=3):
    return np.frombuffer(base64.b64decode(array["base64"]), array["kind"]).reshape(-1, width)


def marks_of(scene):
    return {mark["kind"]: mark | {"at": np.add(mark["at"], scene["origin"])} for mark in scene["marks"]}


@pytest.mark.parametrize(("reverse", "start", "way"), [(False, 0, 1), (True, 8, -1)])
def test_position_0_the_direction_and_the_sides_are_marked_where_they_are(mesh, reverse, start, way):
    marks = marks_of(weld_scene(weldscan.measure(mesh, thickness=10, reverse=reverse)))
    assert marks["start"]["text"] == "0 mm"
    assert marks["start"]["at"] == pytest.approx([start, 0, analytic.height()], abs=0.1)
    assert marks["start"]["towards"] == pytest.approx([way, 0, 0], abs=0.02)
    # Looking along +x with z up, +y is on the left.
    assert (marks["left"]["at"][1], marks["right"]["at"][1]) == pytest.approx((8 * way, -8 * way), abs=0.3)
    assert marks["pin"]["at"][0] < 2.5  # the radius grows with x


def test_flaws_and_doubtful_seams_are_marked(result):
    flaw = {"kind": "pore", "seam": 1, "surface": "face", "position_mm": 4.0, "across_mm": -1.0, "diameter_mm": 1.2}
    flaws = {name: np.array([value]) for name, value in (flaw | {"x_mm": 4.0, "y_mm": 1.0, "z_mm": 2.0}).items()}
    summary = result.summary | {"seams": [result.summary["seams"][0] | {"doubts": ["It is too even."]}]}
    toes = result.toes | {"doubt": np.full(len(result.toes["kt"]), "seam")}
    scene = weld_scene(replace(result, toes=toes, summary=summary, _tables={"flaws": flaws}))
    marks = marks_of(scene)
    assert (marks["flaw"]["text"], marks["flaw"]["at"]) == ("pore", pytest.approx([4, 1, 2], abs=1e-3))
    assert marks["doubt"]["text"] == "Seam 1 may be no weld"
    assert unpacked(scene["lines"]["doubted"], 1).all()


@pytest.mark.slow
def test_a_long_weld_stays_under_a_megabyte_and_keeps_its_worst_toe(result, lengthened):
    long = lengthened(result, 1200, 0.5)
    long.toes["kt"][5001] = 9.0
    scene = weld_scene(long)
    assert len(scene_html(scene).encode()) < 1_000_000
    assert len(unpacked(scene["shape"]["triangles"])) > 20_000
    (red,) = np.flatnonzero((unpacked(scene["colourings"][0]["lines"]) == RED).all(axis=1))
    assert unpacked(scene["lines"]["positions"], 1)[red, 0] == pytest.approx(long.toes["position_mm"][5001], abs=2)


def test_a_large_mesh_is_drawn_with_few_triangles_that_still_cover_it(monkeypatch):
    monkeypatch.setattr(_backdrop, "_MOST_TRIANGLES", 5000)
    far = np.array([5e5, -2e6, 1e3])
    triangles = analytic.triangles(analytic.grid(length=20)) + far
    triangles[7, 1] = np.nan
    scene = scan_scene(Scan(name="large", kind="mesh", coordinates=triangles / 10, scale=10))
    points = unpacked(scene["shape"]["points"]) + scene["origin"] - far
    a, b, c = points[unpacked(scene["shape"]["triangles"])].swapaxes(0, 1)
    assert 2000 < len(a) < 6000
    assert np.abs(points[:, 2] - analytic.profile(points[:, 1])).max() < 0.05  # a chord of one cell, at the toe
    assert np.abs(np.cross(b - a, c - a)[:, 2]).sum() / 2 == pytest.approx(20 * 32, rel=0.06)


@pytest.mark.slow
def test_a_cloud_is_lit_by_its_surfaces_normals():
    points = analytic.grid(noise=0.002).reshape(-1, 3)
    shape = scan_scene(Scan(name="cloud", kind="cloud", coordinates=points))["shape"]
    slope = (analytic.profile(points[:, 1] + 0.01) - analytic.profile(points[:, 1] - 0.01)) / 0.02
    assert np.abs(unpacked(shape["normals"])[:, 2]) / 127 == pytest.approx(1 / np.hypot(1, slope), abs=0.1)


@pytest.fixture
def open_scene(browser):
    page, complaints = browser.new_page(viewport={"width": 900, "height": 500}), []
    page.on("pageerror", complaints.append)

    def open_(scene, script=""):
        page.set_content(f"<script>{script}</script>{scene_html(scene)}")
        return page

    yield open_
    page.close()
    assert not complaints


@pytest.mark.slow
@pytest.mark.parametrize("script", ["", NO_WEBGL], ids=["WebGL", "without"])
def test_a_field_is_painted_on_its_mesh_prints_and_can_be_read_by_a_click(open_scene, script):
    points = analytic.grid(length=30, spacing=0.5, along=0.5)
    triangles = analytic.triangles(np.arange(points.size // 3).reshape(*points.shape[:2], 1).repeat(3, 2))[..., 0]
    vertices = points.reshape(-1, 3)
    fields = {"</script>": vertices[:, 0]}
    page = open_scene(field_scene(vertices, triangles, fields, front=(0, 0, 1), up=(0, 1, 0)), script)
    page.mouse.click(*page.evaluate(PIXEL, [12, 0, 2]))
    assert page.evaluate("document.querySelector('.scene').view.probe.text") == "12.00"
    assert page.locator(".scene-choices").inner_text() == "</script>"
    page.emulate_media(media="print")
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    low, high = (picture.getpixel(page.evaluate(PIXEL, [x, -12, 0])) for x in (0.5, 29.5))
    assert (low, high) == (pytest.approx((43, 85, 186), abs=25), pytest.approx(RED, abs=25))


@pytest.mark.slow
def test_marks_behind_the_part_are_left_out(open_scene, result, mesh):
    roof = np.array([[[-40, 0, 9], [40, 0, 9], [0, 40, 9]]])  # over the left toe
    scene = weld_scene(result, scan_scene(Scan(name="roofed", kind="mesh", coordinates=np.concatenate([mesh, roof]))))
    page = open_scene(scene | {"look": {"front": [0, 0, 1], "up": [0, 1, 0]}})
    kinds = page.evaluate("document.querySelector('.scene').view.marks.map(({ kind }) => kind)")
    assert ("left" in kinds, "right" in kinds) == (False, True)


@pytest.mark.slow
def test_a_click_picks_the_section_under_it_however_the_part_is_turned(open_scene, butt):
    page = open_scene(weld_scene(butt), "addEventListener('pick', (event) => (globalThis.picked = event.detail));")
    for position in (7, 21):
        page.mouse.move(700, 300)
        page.mouse.down()
        page.mouse.move(660, 320)
        page.mouse.up()
        row = np.flatnonzero(butt.toes["position_mm"] == position)[1]
        page.mouse.click(*page.evaluate(PIXEL, [butt.toes[f"toe_{axis}_mm"][row] for axis in "xyz"]))
        assert page.evaluate("picked") == {"seam": 1, "surface": "face", "position_mm": position}
