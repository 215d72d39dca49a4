"""The report as a reader uses it, in headless Chromium."""

import re
from dataclasses import replace

import numpy as np
import pytest

import weldscan
from weldscan.report import section_viewer_assets, section_viewer_html
from weldscan.report.page._packing import pack

pytestmark = pytest.mark.slow


def shown_position(page):
    return float(page.locator("output").first.inner_text())


def cells(page, column):
    return page.locator(f'[data-column="{column}"] td').all_inner_texts()


def row_at(result, position, side):
    return np.flatnonzero((result.toes["position_mm"] == position) & (result.toes["side"] == side))[0]


def path_points(locator):
    numbers = re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", locator.get_attribute("d"))
    return np.array(numbers, float)


def test_opens_with_the_finding_and_the_critical_section(open_report, butt):
    page, toe = open_report(butt), butt.critical
    headline = page.locator("main .headline").first.inner_text()
    assert f"Highest Kt {toe['kt']:.2f}" in headline
    assert f"{toe['side']} toe at {toe['position_mm']:g} mm" in headline
    assert shown_position(page) == toe["position_mm"]
    assert page.locator(".map .along .critical").is_visible()


def test_click_slider_keys_and_buttons_choose_a_section(open_report, butt):
    page = open_report(butt)
    page.locator(".map .along text", has_text=re.compile("^20$")).last.click()
    assert shown_position(page) == 20
    page.keyboard.press("ArrowRight")
    assert shown_position(page) == 21
    page.keyboard.press("Shift+ArrowLeft")
    page.get_by_label("Previous section").click()
    assert shown_position(page) == 10
    for side, text in zip(("left", "right"), cells(page, "toe_radius_mm"), strict=True):
        assert text.startswith(f"{butt.toes['toe_radius_mm'][row_at(butt, 10, side)]:.2f} ±")
    page.get_by_role("slider").fill("0")
    page.keyboard.press("ArrowLeft")
    assert shown_position(page) == butt.toes["position_mm"].min()
    page.get_by_role("button", name="Critical toe").click()
    assert shown_position(page) == butt.critical["position_mm"]


@pytest.mark.parametrize("weld", ["butt", "fillet"])
def test_the_drawn_circle_and_tangent_lie_on_the_drawn_points(open_report, request, weld):
    page = open_report(request.getfixturevalue(weld))
    for close_up in page.locator(".close-up").all():
        points = path_points(close_up.locator(".scan"))
        x, y, radius = (float(close_up.locator("circle").get_attribute(name)) for name in ("cx", "cy", "r"))
        assert (np.abs(np.hypot(*(points - (x, y)).T) - radius) < 3).sum() >= 4
        start, end = path_points(close_up.locator(".tangent"))
        normal = (end - start)[::-1] * (1, -1) / np.linalg.norm(end - start)
        assert abs(abs((start - (x, y)) @ normal) - radius) < 0.15 * radius


def test_a_fillet_stands_on_its_loaded_plate_and_shows_its_stress(open_report, fillet):
    page = open_report(fillet)
    flat, upright = (
        np.abs(np.diff(path_points(page.locator(f".whole .plate.{s}")), axis=0))[0] for s in ("right", "left")
    )
    assert flat[1] < 0.01 * flat[0]
    assert upright[0] < 0.05 * upright[1]
    assert len(path_points(page.locator(".stress svg .line"))) > 20
    assert {"Leg (mm)", "Throat (mm)"} <= set(page.locator(".strips .title").all_text_contents())
    assert page.locator(".models tbody th").all_inner_texts() == ["Elastic Kt, tension used", "Elastic Kt, bending"]


def test_toes_that_are_not_ok_are_named_and_lead_to_their_section(open_report, butt, with_status):
    free = [at for at in (5, 10, 15, 20) if abs(at - butt.critical["position_mm"]) > 2]
    sharp, hidden = free[:2]
    result = with_status(butt, [row_at(butt, sharp + ahead, "left") for ahead in (0, 1, 2)], "unresolved")
    page = open_report(with_status(result, [row_at(butt, hidden, "right")], "obstructed"))
    assert f"4 of {len(butt.toes['kt'])} toes could not be fully measured" in page.locator("#doubts").inner_text()
    page.locator("#doubts").get_by_text(f"{sharp}–{sharp + 2}").click()
    assert [text.startswith("≥") for text in cells(page, "kt")] == [True, False]
    assert cells(page, "toe_radius_mm")[0].startswith("≤")
    assert "±" in cells(page, "toe_radius_mm")[1]
    page.locator("#doubts").get_by_text(str(hidden), exact=True).click()
    assert page.locator(".status td").all_inner_texts() == ["ok", "obstructed"]
    assert cells(page, "kt")[1] == "–"
    assert page.locator(".map .along .flag").count() == 2


def test_a_weld_with_no_measured_toe_claims_nothing(open_report, butt, with_status):
    result = with_status(butt, np.arange(len(butt.toes["kt"])), "gap")
    page = open_report(
        replace(
            result,
            summary=result.summary
            | {"critical": None, "highest_kf": None, "stress": {"assumptions": []}, "statistics": []},
        )
    )
    assert page.locator(".headline").inner_text() == "No toe radius or Kt could be measured"
    assert page.locator(".critical, .models, .close-up circle").count() == 0
    assert len(path_points(page.locator(".whole .scan"))) > 100


def test_a_profile_with_one_toe_and_no_thickness(open_report):
    profile = weldscan.synth(form="profile", aligned=True, radius=1).scan
    page = open_report(weldscan.measure(profile[profile[:, 0] < np.median(profile[:, 0])]))
    assert page.locator(".headline").inner_text().startswith("Smallest toe radius")
    assert page.locator(".status td").all_inner_texts() == ["ok", "–"]
    assert page.locator(".along, input, .models").count() == 0
    assert "thickness" in page.locator("#notes").inner_text()


def test_bands_are_drawn_apart_without_the_stretch_between(open_report, butt_scan):
    page = open_report(weldscan.measure(butt_scan.scan, thickness=10, bands="3:7,22:26"))
    assert page.locator(".map .along image").count() == 2
    assert page.locator(".map .along .line.left").get_attribute("d").count("M") == 2
    page.locator(".map .along image").last.click(position={"x": 3, "y": 90}, force=True)
    assert shown_position(page) == 22
    assert page.locator("table.statistics").count() == 2


def test_face_and_root_each_have_their_part(open_report, face_and_root):
    page = open_report(face_and_root)
    widths = [float(text) for text in cells(page, "width_mm")]
    assert page.locator(".track").evaluate_all("tracks => tracks.map(track => track.id)") == ["face-1", "root-1"]
    assert widths[0] > 10
    assert widths[1] == pytest.approx(6, abs=0.5)
    assert page.locator(".map .along .critical").count() == 1


def test_the_verdict_comes_first(open_report, butt_scan):
    result = weldscan.measure(butt_scan.scan, thickness=10, standard="iso5817")
    assert open_report(result).locator(".headline").first.inner_text() == result.summary["quality"]["headline"]


def test_users_text_stays_text(open_report, butt):
    name = "</script><img src=x onerror=alert(1)> & {{ 7 * 7 }}.stl"
    summary = butt.summary | {"input": butt.summary["input"] | {"name": name}, "notes": [name]}
    page = open_report(replace(butt, summary=summary))
    assert page.locator("h1").inner_text() == page.locator("#notes li").inner_text() == name
    assert page.locator("img").count() == 0


def test_prints_on_a_few_pages_with_no_controls_and_nothing_cut_off(open_report, butt):
    page = open_report(butt)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 688
    assert not page.get_by_role("slider").is_visible()


def test_the_script_reads_back_what_was_packed(open_report, butt):
    random = np.random.default_rng(0)
    counts = np.array([0, 50, 1, 0, 200])
    rows = random.normal(size=(counts.sum(), 4)) * 10.0 ** random.integers(-4, 5, (counts.sum(), 4))
    unpack = "texts => texts.map(text => weldscanSections.unpack(text, 4))"
    curves = open_report(butt).evaluate(unpack, pack(rows, counts))
    assert list(map(len, curves)) == counts.tolist()
    assert np.abs(np.array([row for curve in curves for row in curve]) - rows).max() <= 0.0005 + 1e-9


def test_the_viewer_works_in_another_page_one_track_at_a_time(browser, face_and_root):
    assets, page = section_viewer_assets(), browser.new_page()
    page.set_content("<input id=other><div id=holder></div>")
    page.add_style_tag(content=assets["css"])
    page.add_script_tag(content=assets["js"])
    start = """html => {
        holder.innerHTML = html;
        window.sections = weldscanSections.mount(holder, {oneAtATime: true});
        holder.addEventListener("section", (event) => (window.heard = event.detail));
    }"""
    for _ in range(2):  # the first content's listeners must go with it
        page.evaluate(start, section_viewer_html(face_and_root))
    assert page.locator(".track:visible").get_attribute("data-surface") == face_and_root.critical["surface"]
    page.evaluate("void sections.show({seam: 1, surface: 'root', position_mm: 5.2})")
    page.keyboard.press("ArrowRight")
    page.locator("#other").press("ArrowRight")
    assert page.evaluate("heard") == {"seam": 1, "surface": "root", "position_mm": 6}
    assert page.locator("output:visible").inner_text() == "6"
