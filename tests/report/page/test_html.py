import base64
import io
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

import weldscan
from weldscan.report import report_html
from weldscan.report._relief import relief_of
from weldscan.report._tracks import runs, tracks_of
from weldscan.report.figures import _chart
from weldscan.report.page._render import all_fixed, fixed


def carried_positions(html):
    return json.loads(re.search(r'application/json">(.*?)</script>', html)[1])["position"]


def test_saved_results_give_the_same_findings(butt, tmp_path):
    butt.save(tmp_path)
    first, again = (tmp_path / "report.html").read_text("utf-8"), report_html(weldscan.load_results(tmp_path))
    assert first.split("<h2>The weld")[0] == again.split("<h2>The weld")[0]
    assert carried_positions(first) == carried_positions(again) == np.unique(butt.toes["position_mm"]).tolist()


def test_hidden_toes_are_listed_once():
    html = report_html(weldscan.measure(weldscan.synth(length=30, spacing_along=0.2, holes=12, radius=(0.03, 1)).scan))
    assert html.count("could not be fully measured") == 1
    assert html.lower().count("sharper than this scan can show") == 1
    assert "hole at the toe" in html
    assert "in a gap of the scan" not in html


def test_every_formula_stands_beside_its_known_error(butt):
    rows = re.findall(r"<tr class.*?</tr>", report_html(butt).split('class="models"')[1], re.DOTALL)
    by_name = {re.search(r"<th>(\w+)", row)[1].lower(): row for row in rows}
    assert set(by_name) == {"nishida", "ushirokawa", "fujisaki", "goo", "kiyak", "pachoud"}
    assert all(f">{butt.critical['kt_' + name]:.2f}<" in row for name, row in by_name.items())
    assert "−48 to −21 %" in by_name["nishida"]
    assert {name for name, row in by_name.items() if "unsafe" in row} == {"goo", "nishida"}


@pytest.mark.slow
@pytest.mark.parametrize(("weld", "step"), [("butt", 1.0), ("fillet", 0.1)])
def test_two_metres_stay_under_15_mb_and_keep_the_worst_sections(request, lengthened, weld, step):
    short = request.getfixturevalue(weld)
    result = lengthened(short, round(2000 / step / len(short._sections)) + 1, step)
    result.toes["kt"][2469] = 50
    html = report_html(result)
    positions = carried_positions(html)
    assert len(html.encode()) < 15_000_000
    assert len(positions) >= 2000
    assert {round(result.toes["position_mm"][2469], 3), round(result.critical["position_mm"], 3)} <= set(positions)
    assert ("To keep this file small" in html) == (step < 1)


def test_a_line_of_more_values_than_pixels_keeps_a_lone_peak_and_a_break():
    x, y, joined = np.linspace(0, 900, 20_000), np.full(20_000, 50.0), np.arange(20_000) != 5000
    y[12_345] = 7
    path = _chart.line(x, y, joined)
    assert ",7.0" in path
    assert path.count("M") == 2
    assert path.count(",") < 2000


def test_runs_agree_with_a_plain_loop():
    random = np.random.default_rng(0)
    for _ in range(200):
        wanted, joined = random.random((2, random.integers(1, 12))) < 0.7
        joined[0] = False
        expected = []
        for at in np.flatnonzero(wanted):
            start = expected.pop().start if joined[at] and wanted[at - 1] else at
            expected.append(slice(start, at + 1))
        assert runs(wanted, joined) == expected


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["butt", "fillet", "pipe"])
def test_the_height_map_has_flat_plates_and_the_true_height(shape):
    length = {} if shape == "pipe" else {"length": 16}
    simulation = weldscan.synth(shape=shape, height=1.5, spacing=0.08, spacing_along=0.4, **length)
    result = weldscan.measure(simulation.scan, step=4)
    (track,) = tracks_of(result)
    heights = relief_of(track, np.arange(len(track))).heights
    assert np.nanmax(heights, axis=1) == pytest.approx(simulation.truth_for(result.toes)["height_mm"][::2], abs=0.08)
    assert np.abs(heights[:, np.r_[:15, -15:0]]).max() < 0.05


def test_the_map_is_a_png_with_the_bead_darker_than_the_plates(butt):
    encoded = re.search(r'<svg class="along".*?base64,([^"]+)', report_html(butt), re.DOTALL)[1]
    picture = imread(io.BytesIO(base64.b64decode(encoded)))
    assert picture.shape[1] == len(butt._sections)
    brightness = np.median(picture[..., :3].mean(axis=2), axis=1)
    assert min(brightness[[0, -1]]) > 0.9 > 0.6 > brightness[len(brightness) // 2]


@pytest.mark.slow
def test_a_report_and_a_ply_need_no_heavy_library(butt, tmp_path):
    butt.save(tmp_path, report=False)
    script = (
        "import sys, weldscan; weldscan.load_results(sys.argv[1]).save(sys.argv[1], ply=True);"
        "print(sorted({'matplotlib', 'open3d', 'pandas', 'trimesh'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True).strip() == "[]"


@pytest.mark.slow
def test_a_damaged_cache_of_templates_changes_nothing(butt, tmp_path):
    butt.save(tmp_path / "results", report=False)
    script = (
        "import sys, weldscan.report as r, weldscan; print(ascii(r.report_html(weldscan.load_results(sys.argv[1]))))"
    )
    command, env = (
        [sys.executable, "-c", script, tmp_path / "results"],
        os.environ | {"WELDSCAN_CACHE_DIR": str(tmp_path)},
    )
    first = subprocess.check_output(command, env=env)
    cached = list(tmp_path.glob("weldscan/templates-*/*"))
    for number, path in enumerate(cached):
        path.write_bytes(path.read_bytes()[: 8 * number])
    assert len(cached) > 5
    assert subprocess.check_output(command, env=env) == first


def test_numbers_written_at_once_are_those_written_one_by_one():
    values = np.r_[
        np.random.default_rng(0).normal(size=500) * 10.0 ** np.arange(-4, 6).repeat(50), np.nan, np.inf, -0.0
    ]
    for decimals in (0, 1, 2):
        assert all_fixed(values, decimals) == [fixed(value, decimals) for value in values]


def test_section_plot_draws_points_and_circles_to_scale(butt):
    from matplotlib.figure import Figure

    section, ax = butt.section(12), Figure().add_subplot()
    assert section.plot(ax) is ax
    ax.figure.savefig(io.BytesIO())
    assert np.array_equal(ax.lines[0].get_xydata(), section.points)
    radii = butt.toes["toe_radius_mm"][butt.toes["position_mm"] == 12]
    assert [circle.radius for circle in ax.patches] == pytest.approx(radii, abs=1e-4)
    assert ax.get_aspect() == 1
