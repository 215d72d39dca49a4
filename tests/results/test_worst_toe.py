import numpy as np

from weldscan.results import in_order
from weldscan.results._notes import doubt_notes
from weldscan.results._worst_toe import critical_toe, highest_kf


def toes(doubts, kt, seam=(1, 1, 1)):
    columns = {"doubt": doubts, "kt": kt, "kf": kt[::-1], "seam": seam, "position_mm": [1.0, 2.0, 3.0]}
    return in_order({name: np.array(values) for name, values in columns.items()} | {"status": np.full(3, "ok")})


def test_a_marked_toe_gives_way_to_a_sound_one_but_is_named():
    table = toes(["", "", "junction"], [2.0, 2.5, 4.8])
    assert (critical_toe(table)["kt"], highest_kf(table)["kf"]) == (2.5, 4.8)
    [note] = doubt_notes(table, [{"seam": 1, "doubts": []}], 1)
    assert "where welds meet (at 3 mm)" in note
    assert "Kt 4.80 at 3 mm" in note
    assert "Kf" not in note


def test_a_doubtful_seam_gives_the_headline_only_if_there_is_no_other():
    assert critical_toe(toes(["end", "seam", "seam"], [2.0, 3.0, 4.0], (1, 2, 2)))["kt"] == 2
    assert critical_toe(toes(["seam"] * 3, [2.0, 3.0, 4.0]))["kt"] == 4


def test_a_sure_seam_with_no_kt_leads_a_doubtful_one_that_has():
    table = toes(["", "seam", "seam"], [np.nan, 3.0, 4.0], (1, 2, 2)) | {"toe_radius_mm": np.array([1.0, 0.5, 0.4])}
    assert (critical_toe(table)["seam"], critical_toe(table)["ranked_by"]) == (1, "toe_radius_mm")


def test_one_toe_is_counted_in_the_singular():
    [note] = doubt_notes(toes(["", "", "junction"], [2.0, 2.5, 2.2]), [], 1)
    assert note.startswith("1 of 3 toes lies where welds meet")
