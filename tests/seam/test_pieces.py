"""The search's own parts, on shapes whose answers are known in closed form."""

from dataclasses import replace

import analytic
import numpy as np
import pytest
from numpy.testing import assert_allclose

from weldscan._settings import Settings
from weldscan.scan import read_scan
from weldscan.seam._tube import rolled, unrolled
from weldscan.seam.follow._centre_line import fit_path
from weldscan.seam.judge._doubts import decide
from weldscan.seam.judge._evidence import Evidence
from weldscan.seam.recognise._probe import Sought, probe
from weldscan.seam.recognise._rough_section import evenly
from weldscan.seam.recognise._slab_walk import walk
from weldscan.seam.recognise._station import inside_out, mirrored
from weldscan.seam.recognise._straight_runs import straight_runs
from weldscan.seam.survey._cell_averages import average_cells
from weldscan.seam.survey._sketch import sketch_scan
from weldscan.seam.survey._survey import survey_scan


def surveyed(scan):
    return survey_scan(read_scan(scan, Settings.parse({})))


def station_of(grid, up=(0, 0, 1.0)):
    plane = np.array([[4, 0, 0], [1, 0, 0], up], float)
    return probe(sketch_scan(surveyed(analytic.triangles(grid)), 0.28), plane, Sought(width=16.0)).station


def test_cells_keep_the_area_whatever_the_order_even_when_triangles_are_skipped():
    x, y = np.meshgrid(*[np.arange(0, 16.01, 0.0625)] * 2)
    triangles = analytic.triangles(np.stack([x, y, 0 * x + 0.1], axis=-1))
    points, weights, counts = average_cells(surveyed(triangles), 0.8)
    assert len(points) == 400
    assert_allclose([weights.sum() / 2**20 * 0.64, counts.sum()], [256, x.size], rtol=0.05)
    assert (points == average_cells(surveyed(np.random.default_rng(0).permutation(triangles)), 0.8)[0]).all()


def test_the_walk_orders_a_shuffled_ring():
    ring = np.random.default_rng(0).permutation(10 * np.exp(2j * np.pi * np.arange(200) / 200) - 10)
    nodes = walk(np.c_[ring.real, ring.imag, np.ones((200, 2)), np.zeros(200)], 1.0, 50.0, 0.3, 0.3)
    assert_allclose(np.abs(np.diff(np.unwrap(np.angle(nodes + 10)))), 2 * np.pi / 200)
    assert len(nodes) == 200


def test_a_polygon_splits_into_its_sides():
    runs = straight_runs(evenly(np.array([0, 10, 13 + 4j, 13 + 12j]), 0.2), 0.2, 0.0)
    assert_allclose(runs["length"], [10, 5, 8], atol=0.45)
    assert_allclose(runs["dx"] + 1j * runs["dz"], [1, 0.6 + 0.8j, 1j], atol=1e-3)


def test_a_station_has_the_bead_s_size_and_turns_over_and_back():
    station = station_of(analytic.grid())
    assert_allclose(station["width"], 15, atol=0.5)  # its toes lie where the flanks are 0.3 mm high
    assert_allclose(station["rise"], analytic.height(), atol=0.02)
    for name in ("toes", "outline", "up", "rise", "plates"):
        assert (inside_out(inside_out(station))[name] == station[name]).all()
        assert (mirrored(mirrored(station))[name] == station[name]).all()


@pytest.mark.parametrize("radius", [20, -20, 45])
@pytest.mark.parametrize("up", [1, -1])
def test_a_tube_s_wall_is_developed(radius, up):
    x, y, z = np.moveaxis(analytic.grid(), -1, 0)
    wall = (radius + z) * np.exp(1j * y / radius) - radius
    station = station_of(np.stack([x, wall.imag, wall.real], axis=-1), (0, 0, up))
    assert_allclose(station["bend"], up / radius, rtol=0.02)
    assert_allclose(station["crown"], up * analytic.height(), atol=0.04)


def test_rolling_undoes_unrolling():
    x, z = np.array([-20, 0, 7.0]), np.array([1, -2, 0.0])
    assert_allclose(unrolled(*rolled(x, z, -1 / 15), -1 / 15), (x, z), atol=1e-12)
    assert_allclose(rolled(np.array(15 * np.pi / 2), np.array(1.0), 1 / 15), (16, -15))
    assert_allclose(rolled(x, z, np.nan), (x, z))


def test_a_path_is_the_simplest_that_fits():
    turn, wobble = np.linspace(0, 2, 40), np.random.default_rng(0).normal(0, 0.03, (40, 3))
    assert fit_path(np.outer(turn, [20, 10, 0]) + wobble, 10, False, None).is_straight
    arc = fit_path(30 * np.c_[np.cos(turn), np.sin(turn), 0 * turn] + wobble, 10, False, None)
    assert_allclose(arc.length, 60, atol=0.3)
    assert_allclose(arc.locate(30 * np.array([[np.cos(1), np.sin(1), 0]])), 30, atol=0.2)


BEAD = Evidence(
    **{"length": 100, "unbroken": 100, "width": 16, "depth": 2, "ends_in_view": 0, "slant": 0.02, "spacing": 0.1},
    **{
        "width_jumps": 0.01,
        "face_unevenness": 0.08,
        "lumpiness": 0.04,
        "plate_unevenness": 0.005,
        "face_texture": 0.05,
    },
    **{"noise": 0.003, "crown": 0.8, "toe_radius": 2, "proud": 0, "step": 0, "step_unevenness": 0.005, "kink": 1},
    **{"plates": (15, 15), "in_view": (15, 15), "roughness": (0.005, 0.005)},
    **dict.fromkeys(("has_undersides", "is_corner", "is_outside_corner"), False),
)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, None),
        ({"face_unevenness": 0.005}, None),
        ({"crown": 0}, None),
        ({"face_unevenness": 0.005, "crown": 0}, "machined"),
        ({"ends_in_view": 2, "length": 30, "unbroken": 30}, "boss"),
        ({"width_jumps": 0.15}, "disagree"),
        ({"plates": (4, 5)}, "no flat plate"),
        ({"step": 1, "step_unevenness": 0.1}, None),
        ({"step": 1, "step_unevenness": 0.1, "roughness": (0.005, 0.03)}, "cap of a wider weld"),
        ({"plate_unevenness": 0.5}, "waves"),
        ({"lumpiness": 0.8}, "lumps"),
    ],
)
def test_each_doubt_names_its_evidence(change, words):
    verdict = decide(replace(BEAD, **change))
    assert not verdict.refusals
    assert [words in doubt for doubt in verdict.doubts] == ([True] if words else [])
