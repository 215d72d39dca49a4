"""Doubts and flaws in a batch's tables and index, from results whose toes are marked here."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from weldscan._settings import Settings
from weldscan.results._worst_toe import critical_toe, highest_kf
from weldscan.study.batches._batch import _summarise
from weldscan.study.batches._collect import Collection, _severity
from weldscan.study.batches._digest import digest_of
from weldscan.study.batches._index_page import index_html
from weldscan.study.batches._job import Entry, Outcome, name_jobs

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def found(result):
    count = len(result.toes["kt"])
    is_early = result.toes["position_mm"] <= 3

    def marked(kt, doubt, flaws=()):
        columns = {"kt": kt, "kf": kt - 0.5, "doubt": doubt, "band": np.where(is_early, "0:3", "4:99")}
        toes = result.toes | {name: np.broadcast_to(column, count) for name, column in columns.items()}
        summary = {"critical": critical_toe(toes), "highest_kf": highest_kf(toes)}
        summary["flaws"] = {"smallest_visible_mm": 0.3 if flaws else None}
        table = result.flaws | {"kind": np.array(flaws, str), "position_mm": 2.0 + 3 * np.arange(len(flaws))}
        return digest_of(replace(result, toes=toes, summary=result.summary | summary, _tables={"flaws": table}))

    digests = {
        "rib.stl": marked(9.0, "seam"),
        "sound.stl": marked(2.0, "", ("pore", "pore", "spatter")),
        "junction.stl": marked(np.where(is_early, 7.0, 3.0), np.where(is_early, "junction", "")),
    }
    carried = {f"a_long_column_name_{n}": "a value of some length" for n in range(8)}
    jobs = name_jobs([Entry(Path("day1", name), Settings(), carried) for name in digests])
    return Collection(jobs, [Outcome(digest) for digest in digests.values()])


def test_doubted_toes_are_shown_but_do_not_lead(found, result):
    summary = _summarise(found, 0, {}, [])
    scans, bands = found.scans_table(summary["scans"]), found.bands_table()
    assert scans["scan"].tolist() == ["junction.stl", "sound.stl", "rib.stl"]
    assert (scans["kt"].tolist(), scans["kf"].tolist()) == ([3, 2, 9], [2.5, 1.5, 8.5])
    assert scans["doubt"].tolist() == ["", "", "seam"] and "rib.stl (Kt 9.00)" in summary["notes"][0]
    assert scans["doubted"][0] == (result.toes["position_mm"] <= 3).sum() == bands["doubted"][4]
    assert np.array_equal(bands["kf_max"], [8.5, 8.5, 1.5, 1.5, np.nan, 2.5], equal_nan=True)


def test_flaws_are_counted_by_scan_and_band_where_they_were_sought(found):
    scans, bands = found.scans_table(found.ranking()), found.bands_table()
    assert (scans["pores_found"].tolist(), scans["spatter_found"][1], scans["craters_found"][1]) == (["", 2, ""], 1, 0)
    assert (bands["pores_found"][2:4].tolist(), bands["spatter_found"][2:4].tolist()) == ([1, 1], [0, 1])


def test_the_index_fits_a_screen(found, browser):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_content(index_html(_summarise(found, 0, {}, []) | {"manifest": None}, {}))
    assert page.evaluate("[...document.querySelectorAll('.scroll')].every(box => box.scrollWidth <= box.clientWidth)")
    assert page.title().startswith("3 scans in") and page.inner_text("h1").endswith("day1")
    assert all(words in page.inner_text("#ranking") for words in ("may be no weld", "2 pores", "name_7"))


def test_scans_without_kt_rank_by_kf():
    rows = [(None, None, 0.1), (None, 1.5, 0.2), (None, 2.0, 0.9), (1.2, 1.1, 2.0)]
    records = [{"doubt": "", "kt": kt, "kf": kf, "toe_radius_mm": radius} for kt, kf, radius in rows]
    assert sorted(records, key=_severity) == records[::-1]
