"""The PDF record, as poppler reads it."""

import io
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image

import weldscan
from weldscan.assess import load_caveat, notes_beside_flaws, verdict_digest
from weldscan.report import record_pdf
from weldscan.report.record import _fonts

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")]
MM = 72 / 25.4


def poppler(pdf, *command):
    done = subprocess.run(command, input=pdf, capture_output=True, check=True)
    assert not done.stderr
    return done.stdout


def pages_of(pdf):
    return [" ".join(page.split()) for page in poppler(pdf, "pdftotext", "-raw", "-", "-").decode().split("\f")[:-1]]


def boxes_of(pdf):
    """Each word of the first page on, with its left, top, right and bottom edge in mm."""
    found = re.findall(
        r'xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*?)</word>',
        poppler(pdf, "pdftotext", "-bbox", "-", "-").decode(),
    )
    return [(word, np.array(edges, float) / MM) for *edges, word in found]


def picture_of(pdf):
    return np.asarray(Image.open(io.BytesIO(poppler(pdf, "pdftoppm", "-png", "-r", "60", "-singlefile", "-")))).astype(
        int
    )


def attachment_of(pdf, folder):
    (folder / "record.pdf").write_bytes(pdf)
    subprocess.run(["pdfdetach", "-saveall", "record.pdf"], cwd=folder, check=True)
    return (folder / "full-text.txt").read_text("utf-8")


def test_holds_all_that_an_inspector_signs_for(judged, with_text):
    pages = pages_of(record_pdf(with_text(judged, "girder 7.stl")))
    text, (verdict,), toe = " ".join(pages), verdict_digest(judged.summary), judged.critical
    assert len(pages) <= 2
    assert all("girder 7.stl" in page for page in pages)
    assert verdict["rework"]
    expected = [verdict["headline"], *verdict["lines"], *verdict["small_print"], *notes_beside_flaws(judged.summary)]
    expected += [stretch[key] for stretch in verdict["rework"] for key in ("where", "text")]
    expected += [judged.summary["date"], "Željko Đurić", "Иванов", judged.summary["input"]["hash"]]
    expected += [f"Highest Kt {toe['kt']:.2f}", f"The worst section: at {toe['position_mm']:g} mm", "Approved by"]
    assert [words for words in expected if " ".join(words.split()) not in text] == []
    assert "full-text" not in text


@pytest.mark.parametrize("reverse", [False, True])
def test_the_picture_is_no_mirror_image(butt_scan, reverse):
    result = weldscan.measure(butt_scan.scan, reverse=reverse)
    boxes = boxes_of(record_pdf(result))
    top, bottom = (next(box[1] for word, box in boxes if word == wanted) for wanted in ("Rebuilt", "Dots"))
    heading = max(box[1] for word, box in boxes if word == "weld" and box[1] < top)
    at = {word: (box[:2] + box[2:]) / 2 for word, box in boxes if heading < box[1] < top < bottom}
    ticks = [at[word][0] for word in sorted(filter(str.isdigit, at), key=int)]
    assert len(ticks) > 1
    assert ticks == sorted(ticks)
    # Seen from the air, with positions running to the right, is the left toe at the top?
    first, last = result.section(5), result.section(25)
    is_left_on_top = np.cross(first.up, last.origin - first.origin) @ first.across < 0
    assert (at["left"][1] < at["right"][1]) == is_left_on_top


def test_a_short_record_has_one_page_with_its_logo(butt, logo):
    pdf = record_pdf(replace(butt, _logo=logo))
    (text,) = pages_of(pdf)
    assert "gives no quality level" in text
    assert (np.abs(picture_of(pdf)[:80, 340:] - (0, 200, 100)).max(axis=2) < 9).sum() > 3000
    assert len(pdf) < 200_000


def test_a_fillet_has_its_caveats_and_assumptions(fillet, monkeypatch):
    monkeypatch.setitem(fillet.summary["settings"], "loaded_plate", "longer")
    pages = pages_of(record_pdf(fillet))
    assert load_caveat(fillet.summary) in pages[0]
    assert "plate is the loaded one is a guess" in pages[0]
    assert "The metal is linear-elastic" in " ".join(pages)


def test_results_of_the_first_release_claim_no_date_and_no_search(released):
    text = " ".join(pages_of(record_pdf(released)))
    assert "date not recorded" in text
    assert "was not searched for pores" in text
    assert f"Highest Kt {released.critical['kt']:.2f}" in text.replace("≥ ", "")


def test_a_profile_and_a_weld_with_nothing_measured(butt, with_status, with_text):
    profile = weldscan.synth(form="profile", aligned=True, radius=1).scan
    (text,) = pages_of(record_pdf(weldscan.measure(profile[profile[:, 0] < np.median(profile[:, 0])])))
    assert "Smallest toe radius" in text
    assert "position 0" not in text
    blank = with_text(with_status(butt, np.arange(len(butt.toes["kt"])), "gap"), critical=None, highest_kf=None)
    assert "does not show that the weld is sound" in pages_of(record_pdf(blank))[0]


def test_text_with_no_font_is_given_as_codes_and_attached(butt, with_text, tmp_path, monkeypatch):
    monkeypatch.setattr(_fonts, "_installed_fonts", list)
    pdf = record_pdf(with_text(butt, "溶\udce9.stl", labels={"a": "x\x00y {nb} **z**", "b": "בדיקה"}))
    text = " ".join(pages_of(pdf))
    assert all(words in text for words in ("[U+6EB6][U+DCE9].stl", "x[U+0000]y {nb} **z**", "no font"))
    assert "\u202bבדיקה\u202c" in poppler(pdf, "pdftotext", "-", "-").decode()  # set from right to left
    assert attachment_of(pdf, tmp_path).startswith("溶\\udce9.stl")


def test_an_installed_font_is_used_and_a_damaged_one_passed_over(butt, with_text, tmp_path, monkeypatch):
    pen, font = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    for point in ((0, 800), (800, 800)):
        pen.lineTo(point)
    pen.closePath()
    font.setupGlyphOrder([".notdef", "mark"])
    font.setupCharacterMap({ord("溶"): "mark"})
    font.setupGlyf(dict.fromkeys([".notdef", "mark"], pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys([".notdef", "mark"], (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Mark", "styleName": "Regular"})
    font.setupOS2(fsType=0)
    font.setupPost()
    font.save(tmp_path / "mark.ttf")
    (tmp_path / "damaged.ttf").write_bytes(b"\0\1\0\0 nonsense")
    monkeypatch.setattr(_fonts, "_installed_fonts", lambda: sorted(tmp_path.glob("*.ttf")))
    text = " ".join(pages_of(record_pdf(with_text(butt, "溶"))))
    assert "溶" in text
    assert "[U+" not in text


def test_the_most_that_a_result_can_hold_stays_on_two_pages(fillet, with_text, logo, tmp_path, monkeypatch):
    long = "W" * 990
    stretch = {"name": long, "level": long, "where": long, "text": long, "side": "left", "seam": 1, "surface": "face"}
    verdict = {"kind": "quality", "headline": long, "tone": "bad", "more": 7, "header": ["a", "b", "c", "d"]}
    verdict |= {"lines": [long] * 30, "small_print": [long] * 30, "rows": [[long] * 4] * 30}
    verdict |= {"rework": [stretch | {"from_mm": 2, "to_mm": 5}] * 20}
    monkeypatch.setattr("weldscan.report.record._record.verdict_digest", lambda summary: [verdict] * 2)
    seams = [fillet.summary["seams"][0] | {"seam": number, "doubts": [long]} for number in range(1, 200)]
    labels = {f"label {number}": f"{long}{number}" for number in range(100)}
    result = with_text(fillet, long[:255], labels=labels, seams=seams, notes=[long] * 200, quality={"required": "B"})
    pdf = record_pdf(replace(result, _logo=logo))
    pages, edges = pages_of(pdf), np.array([box for _, box in boxes_of(pdf)])
    assert len(pages) == 2
    assert all(words in pages[1] for words in ("was cut for room", "Signature"))
    assert (edges.min(axis=0)[:2] > 12).all()
    assert (edges.max(axis=0)[2:] < (195.5, 289)).all()
    assert f"Label 99: {long}99" in attachment_of(pdf, tmp_path)
