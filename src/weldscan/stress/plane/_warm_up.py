"""Compile the solver ahead of its use."""

import numpy as np

from weldscan.geometry import SECTION_RECORD, TOE_RECORD, Sections
from weldscan.stress._options import StressOptions
from weldscan.stress.plane._kf import kf_findings


def compile_kernel() -> None:
    """Compile all that Kf needs, by solving a bare plate."""
    records, toes = np.zeros(1, SECTION_RECORD), np.zeros((1, 2), TOE_RECORD)
    toes["row"], toes["plate_direction"][..., 0] = (0, 1), 1
    toes["point"][..., 0] = toes["inflection"][..., 0] = (-1, 1)
    points = np.linspace((-2, 0), (2, 0), 40)
    sections = Sections(records, toes, points, np.array([0, len(points)]), np.empty((0, 4)), np.zeros(2, int))
    table = {"thickness_mm": np.ones(2), "doubt": np.full(2, "")}
    kf_findings(sections, table, StressOptions(), np.zeros(1, int))
