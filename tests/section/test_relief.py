from dataclasses import replace

import numpy as np
import pytest

import weldscan
from weldscan._settings import Settings
from weldscan.scan import read_scan
from weldscan.seam import find_seams
from weldscan.section import COUNT_BITS, MM_PER_COUNT, cut_seams

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def pipe():
    scan = weldscan.synth(shape="pipe", diameter=30, spacing=0.15, noise=0, aligned=True).scan
    return find_seams(read_scan(scan, Settings()), Settings())


def test_the_map_of_a_girth_weld_lies_on_the_pipe(pipe):
    relief = cut_seams(pipe, Settings()).cuts[0].relief
    rows, columns = np.nonzero(relief.cells[:, :40])  # the plate's outer 3 mm
    cells = relief.cells[rows, columns]
    heights = (cells >> 2 * COUNT_BITS) * MM_PER_COUNT / (cells % 2**COUNT_BITS)
    points = relief.to_scan((rows + 0.5) * relief.cell, relief.left + (columns + 0.5) * relief.cell, heights)
    assert len(np.unique(rows)) == len(relief.cells)
    assert np.hypot(points[:, 0] - 15 * np.pi, points[:, 2] + 15) == pytest.approx(15, abs=0.02)


def test_the_order_of_the_triangles_changes_no_cell(pipe):
    shuffled = pipe.survey.elements[np.random.default_rng(0).permutation(len(pipe.survey.elements))][::-1]
    shuffled.flags.writeable = False
    other = replace(pipe, survey=replace(pipe.survey, elements=shuffled))
    assert np.array_equal(*(cut_seams(seams, Settings()).cuts[0].relief.cells for seams in (pipe, other)))
