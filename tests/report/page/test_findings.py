"""What the report says beyond Kt: who and what it is for, Kf, doubts and flaws."""

import base64
import io
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import weldscan
from weldscan.assess import load_caveat

pytestmark = pytest.mark.slow


def picture_of(image):
    return np.asarray(
        Image.open(io.BytesIO(base64.b64decode(image.get_attribute("href").split(",")[1]))).convert("RGB")
    )


def centre_of(locator):
    return np.array(
        locator.evaluate("shape => { const b = shape.getBBox(); return [b.x + b.width / 2, b.y + b.height / 2]; }")
    )


def test_the_header_has_date_labels_and_logo(open_report, judged, logo, with_text):
    labels = judged.summary["labels"] | {"<i>WPS</i>": "</dd><img src=x> {{ 7 * 7 }}"}
    page = open_report(replace(with_text(judged, labels=labels), _logo=logo))
    assert page.locator("#labels dd").all_inner_texts() == [judged.summary["date"], *labels.values()]
    assert page.locator("#labels dt").last.inner_text() == "<i>WPS</i>"
    assert page.locator("img").evaluate("logo => [logo.naturalWidth, logo.naturalHeight]") == [720, 240]
    assert page.locator("#signatures").get_by_text("Signature").count() == 2


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")
def test_every_printed_page_names_the_scan_and_the_3d_view_prints(open_report, butt, with_text):
    name = 'Träger "7" \\ </style> & }.stl'
    pdf = open_report(with_text(butt, name)).pdf(format="A4")
    *pages, _ = subprocess.check_output(["pdftotext", "-", "-"], input=pdf).decode().split("\f")
    assert len(pages) > 2
    assert all(name in page for page in pages)
    listing = subprocess.check_output(["pdfimages", "-list", "-"], input=pdf).splitlines()[2:]
    assert any(int(line.split()[3]) > 600 and int(line.split()[4]) > 300 for line in listing)


def test_a_click_on_the_3d_view_chooses_the_section(open_report, butt):
    page = open_report(butt)
    pick = "(scene, detail) => scene.dispatchEvent(new CustomEvent('pick', {bubbles: true, detail}))"
    page.locator(".scene").evaluate(pick, {"seam": 1, "surface": "face", "position_mm": 7.2})
    assert page.locator(".viewer output").inner_text() == "7"


def test_kf_is_in_the_headline_the_viewer_the_charts_and_the_statistics(open_report, butt):
    page, toe = open_report(butt), butt.summary["highest_kf"]
    headline = page.locator("#finding .headline").last
    assert headline.inner_text().startswith(f"Highest Kf {np.nanmax(butt.toes['kf']):.2f} ±")
    headline.get_by_role("link").click()
    assert float(page.locator(".viewer output").inner_text()) == toe["position_mm"]
    cell = page.locator('[data-column="kf"] td').nth(["left", "right"].index(toe["side"]))
    assert cell.inner_text().startswith(f"{toe['kf']:.2f} ±")
    assert page.locator('.strips [aria-label="Kf"] .highest-kf').count() == 1
    assert page.locator(".statistics th").get_by_text("Kf", exact=True).count() == 1


@pytest.mark.parametrize("weld", ["butt", "fillet"])
def test_the_stress_field_shows_kf_at_its_mark_under_the_surface(open_report, request, weld):
    result = request.getfixturevalue(weld)
    field = open_report(result).locator(".field")
    image, key = field.locator("image").all()
    mark = field.locator("svg svg .worst")
    x, y = (centre_of(mark) - [float(image.get_attribute(name)) for name in "xy"]).astype(int)
    ramp = picture_of(key)[0]
    share = (np.flatnonzero((ramp == picture_of(image)[y, x]).all(axis=1)).mean() + 0.5) / len(ramp)
    ticks = field.get_by_label("Colour scale").locator("text:not(.title)").all()
    scale = np.polyfit(
        [float(tick.get_attribute("x")) for tick in ticks],
        [float(tick.text_content().replace("−", "-")) for tick in ticks],
        1,
    )
    shown = np.polyval(scale, float(key.get_attribute("x")) + share * float(key.get_attribute("width")))
    assert shown == pytest.approx(result.summary["highest_kf"]["kf"], abs=0.12)
    is_air = "(air, [x, y]) => air.isPointInFill(new DOMPoint(x, y))"
    assert [field.locator(".air").evaluate(is_air, (centre_of(mark) - [0, up]).tolist()) for up in (0, 40)] == [
        False,
        True,
    ]


def test_a_fillet_has_its_caveat_beside_the_headline(open_report, fillet):
    assert load_caveat(fillet.summary) in open_report(fillet).locator("#finding .caution").all_inner_texts()


def test_a_doubtful_seam_is_named_wherever_it_appears(open_report, butt, with_text):
    doubted = with_text(butt, seams=[butt.summary["seams"][0] | {"doubts": ["It is as smooth as its plates."]}])
    page = open_report(replace(doubted, toes=butt.toes | {"doubt": np.full(len(butt.toes["kt"]), "seam")}))
    assert "This may be no weld. It is as smooth as its plates." in page.locator("#finding .caution").all_inner_texts()
    assert all("may be no weld" in text for text in page.locator("header, .track h2, .viewer .doubt").all_inner_texts())


def test_a_worse_toe_that_is_in_doubt_stands_beside_the_headline(open_report, butt):
    row = 10 if butt.critical["position_mm"] > 15 else 50
    is_worse = np.arange(len(butt.toes["kt"])) == row
    toes = butt.toes | {"doubt": np.where(is_worse, "end", ""), "kt": np.where(is_worse, 9, butt.toes["kt"])}
    (caution,) = open_report(replace(butt, toes=toes)).locator("#finding .caution", has_text="Worse").all_inner_texts()
    assert all(words in caution for words in ("at a start or stop", "9.00", f"at {toes['position_mm'][row]:g} mm"))


def test_a_marked_section_is_shaded_and_named_in_words(open_report, butt):
    position = 12 if butt.critical["position_mm"] != 12 else 20
    page = open_report(
        replace(butt, toes=butt.toes | {"doubt": np.where(butt.toes["position_mm"] == position, "junction", "")})
    )
    assert page.locator(".viewer .doubt").inner_text() == ""
    assert "where welds meet" in page.locator(".map figcaption").inner_text()
    page.locator(".map .along .marked").click(force=True)
    assert page.locator(".viewer output").inner_text() == str(position)
    assert page.locator(".viewer .doubt").inner_text() == "Marked: where welds meet"


@pytest.mark.parametrize("shape", ["butt", "fillet"])
def test_flaws_are_listed_and_marked_where_the_map_shows_them(open_report, shape):
    result = weldscan.measure(
        weldscan.synth(shape=shape, length=16, spatter=1, spacing=0.08, plate_spacing=0.12, seed=4).scan, step=0.25
    )
    assert result.flaws["kind"].tolist() == ["spatter"]
    page = open_report(result)
    assert "1 spatter" in page.locator("#flaw-count").inner_text()
    assert f"{result.flaws['position_mm'][0]:.1f} mm" in page.locator("#flaws tbody").inner_text()
    image = page.locator(".map .along image")
    left, top, width, height = (float(image.get_attribute(name)) for name in ("x", "y", "width", "height"))
    picture = picture_of(image)
    x, y = (
        (centre_of(page.locator(".map .along .flaw")) - [left, top - 1.25]) / [width, height] * picture.shape[1::-1]
    ).astype(int)
    assert picture[y, x].mean() < np.median(picture[y].mean(axis=1)) - 25  # raised above the plate beside it


def test_results_of_the_first_release_show_only_what_they_hold(open_report, released):
    page = open_report(released)
    assert page.locator("#labels dd").all_inner_texts() == ["date not recorded"]
    assert page.locator('.field, #flaws, #flaw-count, [data-column="kf"]').count() == 0
    assert page.locator("#finding .headline").count() == 1
