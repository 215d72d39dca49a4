"""The truth is checked against the generated points alone, with plain fits that share nothing with the simulator."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import trimesh

import weldscan

B3 = Path(__file__).parent.parent / "data" / "b3_geometry.csv"
PROFILES = [
    {},
    {"passes": 3, "misalignment": 0.8, "plate_angle": 5},
    {"plate_angle": -4, "undercut": 0.9},
    {"angle": (100, 115), "radius": 0.4, "height": 3},
    {"height": -0.6},
    {"root_width": 6, "radius": (0.4, 1), "thickness": (10, 11)},
    {"shape": "pipe", "root_width": 6, "root_height": -0.5},
    {"shape": "fillet", "leg_difference": 1, "plate_angle": 85},
    {"shape": "fillet", "height": -1},
    {"shape": "fillet", "undercut": 0.4},
    {"shape": "tee", "plate_angle": 85},
    {"shape": "cruciform"},
    {"shape": "lap", "closed": True},
    {"shape": "lap-full"},
]


def point(table, name="toe"):
    return np.stack([table[f"{name}_{axis}_mm"] for axis in "xyz"], axis=1)


def circle_radius(points):
    points = points - points.mean()
    matrix = np.c_[2 * points.real, 2 * points.imag, np.ones(len(points))]
    x, y, rest = np.linalg.lstsq(matrix, np.abs(points) ** 2)[0]
    return np.sqrt(rest + x * x + y * y)


def measure_toe(walk, toe, inflection):
    """`walk` leads from this toe's plate over the bead. Returns it in the plate's frame, with the arc's end."""
    start, end = (np.abs(walk - mark).argmin() for mark in (toe, inflection))
    direction = walk[start - 5] - walk[start - 200]
    direction /= abs(direction)
    return (walk[start:] - toe) / direction, end - start, direction


@pytest.mark.parametrize("options", PROFILES, ids=str)
def test_profile_has_its_true_geometry(options):
    simulation = weldscan.synth(form="profile", noise=0, spacing=0.002, plate=5, seed=4, **options)
    curve, truth = simulation.scan @ [1, 1j], pd.DataFrame(simulation.truth)
    toes, inflections = point(truth) @ [1, 1j, 0], point(truth, "inflection") @ [1, 1j, 0]
    for first in range(0, len(truth), 2):
        ends = [np.abs(curve - toes[first + side]).argmin() for side in (0, 1)]
        assert ends[0] < ends[1]
        assert np.abs(curve[ends] - toes[first : first + 2]).max() < 0.002
        bead, directions = curve[ends[0] + 1 : ends[1]], []
        for side in (0, 1):
            row, walk = truth.iloc[first + side], curve[::-1] if side else curve
            flank, end, direction = measure_toe(walk, toes[first + side], inflections[first + side])
            flank = flank.conj() if side else flank
            directions.append(direction)
            if np.isfinite(row.toe_radius_mm):
                assert circle_radius(flank[end - 40 : end - 1]) == pytest.approx(row.toe_radius_mm, rel=1e-3)
                slopes = np.degrees(np.angle(np.diff(flank[: end + 30])))
                assert slopes[end] == pytest.approx(row.flank_angle_deg, abs=0.5)
                assert row.height_mm <= 0 or slopes.max() == pytest.approx(row.flank_angle_deg, abs=0.3)
                assert -flank[:end].imag.min() == pytest.approx(row.undercut_mm, abs=1e-4)
            near = flank.real[: len(bead) // 2]
            assert (np.maximum.accumulate(near) - near).max() == pytest.approx(row.overlap_mm, abs=1e-3)
        chord = toes[first + 1] - toes[first]
        above = ((bead - toes[first]) / chord).imag * abs(chord)
        assert abs(chord) == pytest.approx(row.width_mm)
        assert (above.min() if row.height_mm < 0 else max(above.max(), 0)) == pytest.approx(row.height_mm, abs=1e-4)
        plates = np.degrees(abs(np.angle(-directions[1] / directions[0])))
        assert plates == pytest.approx(row.plate_angle_deg, abs=1e-6)
        check_plate_lines(truth.iloc[first : first + 2], toes[first : first + 2], directions, bead)


def check_plate_lines(rows, toes, directions, bead):
    row = rows.iloc[0]
    if row.joint == "butt":
        left, right = (((toes.mean() - toe) / direction).imag for toe, direction in zip(toes, directions, strict=True))
        assert abs(left + right) == pytest.approx(row.misalignment_mm, abs=1e-6)
    elif np.isfinite(row.throat_mm):
        matrix = [[directions[0].real, -directions[1].real], [directions[0].imag, -directions[1].imag]]
        legs = np.linalg.solve(matrix, [(toes[1] - toes[0]).real, (toes[1] - toes[0]).imag])
        assert legs == pytest.approx(rows.leg_mm.to_numpy())
        seen = (bead - toes[0] - legs[0] * directions[0]) * -abs(sum(directions)) / sum(directions)
        inside = np.abs(np.angle(seen)) <= np.radians(180 - row.plate_angle_deg) / 2
        assert seen.real[inside].min() == pytest.approx(row.throat_mm, abs=0.003)


@pytest.mark.parametrize(
    "options",
    [
        {"warp": 1},
        {"bend_radius": 40},
        {"shape": "pipe", "diameter": 8},
        {"shape": "ring", "diameter": 8},
        {"shape": "tee"},
    ],
    ids=str,
)
def test_true_points_lie_on_the_posed_mesh(options):
    length = None if "diameter" in options else 20
    simulation = weldscan.synth(noise=0, spacing=0.1, plate=3, length=length, seed=2, **options)
    triangles, truth = simulation.scan, simulation.truth
    centres = triangles.mean(axis=1)
    for mark in np.r_[point(truth), point(truth, "inflection")][::5]:
        near = triangles[np.linalg.norm(centres - mark, axis=1) < 0.5]
        closest = trimesh.triangles.closest_point(near, np.tile(mark, (len(near), 1)))
        assert np.linalg.norm(closest - mark, axis=1).min() < 0.006  # the sag of a 0.14 mm chord on a 0.5 mm radius
    inner = {name: column[truth["position_mm"] > 0] for name, column in truth.items()}
    matched = simulation.truth_for(inner)
    for name in ("seam", "position_mm", "toe_radius_mm", "width_mm"):
        assert matched[name] == pytest.approx(inner[name])


def test_truth_for_leaves_unmeasured_toes_empty():
    simulation = weldscan.synth(length=3, spacing=0.3)
    toes = {name: column.copy() for name, column in simulation.truth.items()}
    toes["toe_x_mm"][1] = np.nan
    matched = simulation.truth_for(toes)
    assert matched["side"][:4].tolist() == ["left", "", "left", "right"]
    assert np.isnan(matched["toe_radius_mm"]).tolist() == [False, True] + [False] * 6


def test_table_is_followed_exactly():
    """The table is from M. Randić's thesis; see b3_geometry.credit.md."""
    table = pd.read_csv(B3).set_index("position_mm")
    truth = pd.DataFrame(weldscan.synth(geometry=B3, spacing=1).truth)
    assert truth.position_mm.max() == 150
    for side in ("left", "right"):
        rows = truth[truth.side == side].set_index("position_mm").loc[table.index]
        names = {"toe_radius_mm": f"radius_{side}_mm", "flank_angle_deg": f"angle_{side}_deg"}
        for ours, theirs in (names | {name: name for name in ("width_mm", "height_mm", "plate_angle_deg")}).items():
            assert rows[ours].to_numpy() == pytest.approx(table[theirs].to_numpy())


def test_left_is_left_when_looking_along_the_weld_from_the_air():
    truth = weldscan.synth(aligned=True, length=2, spacing=0.5, root_width=8).truth
    is_plus_y = (truth["side"] == "left") == (truth["surface"] == "face")
    assert np.array_equal(truth["toe_y_mm"] > 0, is_plus_y)


@pytest.mark.parametrize("seed", range(8))
def test_position_rises_with_the_nearest_scanner_axis(seed):
    toes = point(weldscan.synth(length=2, spacing=0.5, width=20, seed=seed).truth)
    along = toes[-2] - toes[0]
    assert along[np.abs(along).argmax()] > 0
