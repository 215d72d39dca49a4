"""Measured simulated welds, and a browser to read their reports in."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import weldscan
from weldscan.geometry import Sections
from weldscan.report import report_html

_DRIVER_CHATTER = "GL Driver Message"  # headless Chromium logs it for any WebGL page


@pytest.fixture(scope="session")
def butt_scan():
    return weldscan.synth(length=30, spacing_along=0.2, aligned=True, seed=1)


@pytest.fixture(scope="session")
def butt(butt_scan):
    return weldscan.measure(butt_scan.scan, thickness=10)


@pytest.fixture(scope="session")
def fillet():
    scan = weldscan.synth(shape="fillet", length=16, spacing_along=0.2, seed=2).scan
    return weldscan.measure(scan, thickness=10, loaded_plate="right")


@pytest.fixture(scope="session")
def face_and_root():
    return weldscan.measure(weldscan.synth(length=16, root_width=6, spacing_along=0.2).scan)


@pytest.fixture(scope="session")
def with_status():
    """Gives a copy of a result in which the toes of some rows have another status."""

    def change(result, rows, status):
        toes = {name: column.copy() for name, column in result.toes.items()}
        toes["status"] = toes["status"].astype("U12")
        toes["status"][rows] = status
        records = result._sections.toes.copy()
        if status != "unresolved":
            for name in toes:
                if name.startswith(("toe_", "flank_", "kt")) and name != "kt_in_range":
                    toes[name][rows] = np.nan
            for name in ("point", "inflection", "centre", "radius", "tangent", "outline"):
                records[name][np.isin(records["row"], rows)] = np.nan
        names, counts = np.unique(toes["status"], return_counts=True)
        summary = result.summary | {"counts": dict(zip(names.tolist(), counts.tolist(), strict=True))}
        return replace(result, toes=toes, summary=summary, _sections=replace(result._sections, toes=records))

    return change


@pytest.fixture(scope="session")
def lengthened():
    """Gives a result of one seam and surface repeated end to end, which is far quicker than scanning metres."""

    def lengthen(result, times, step):
        old = result._sections
        records, toe_records = np.tile(old.records, times), np.tile(old.toes, (times, 1))
        records["position"] = np.arange(len(records)) * step
        toe_records["row"] = np.arange(toe_records.size).reshape(-1, 2)
        toes = {name: np.tile(column, times) for name, column in result.toes.items()}
        toes["position_mm"], toes["section"] = records["position"].repeat(2), np.arange(len(records)).repeat(2)
        curves = []
        for rows, offsets in ((old.points, old.point_offsets), (old.stress, old.stress_offsets)):
            curves += [np.tile(rows, (times, 1)), np.cumsum([0, *np.tile(np.diff(offsets), times)])]
        worst = np.nanargmax(toes["kt"])
        critical = result.critical | {name: toes[name][worst].item() for name in ("position_mm", "section", "side")}
        summary = result.summary | {"critical": critical, "settings": result.summary["settings"] | {"step": step}}
        return replace(result, toes=toes, summary=summary, _sections=Sections(records, toe_records, *curves))

    return lengthen


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a result's report offline. The test fails if the page reports an error or asks for anything."""
    context, complaints = browser.new_context(offline=True, viewport={"width": 1100, "height": 900}), []

    def open_(result):
        path = tmp_path / "report.html"
        path.write_text(report_html(result), encoding="utf-8")
        page = context.new_page()
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: _DRIVER_CHATTER in message.text or complaints.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or complaints.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_
    context.close()
    assert not complaints


@pytest.fixture(scope="session")
def judged(butt_scan):
    """Labelled, and short of its required level."""
    labels = {"part": "A1", "inspector": "Željko Đurić", "Контролёр": "Иванов"}
    return weldscan.measure(butt_scan.scan, thickness=10, standard="iso5817", require="B", label=labels)


@pytest.fixture(scope="session")
def released():
    """As the first release saved it: with no date, labels, Kf, doubts or flaws."""
    return weldscan.load_results(Path(__file__).parents[1] / "data/results-format-1")


@pytest.fixture(scope="session")
def with_text():
    """Gives a copy of a result with another name, other labels and other entries in its summary."""

    def change(result, name="scan", **entries):
        return replace(result, summary=result.summary | {"input": result.summary["input"] | {"name": name}} | entries)

    return change


@pytest.fixture(scope="session")
def logo():
    buffer = io.BytesIO()
    Image.new("RGB", (3000, 1000), (0, 200, 100)).save(buffer, "JPEG")
    return buffer.getvalue()
