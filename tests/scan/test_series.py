"""A line sensor's log, in the layouts that people save."""

import numpy as np
import pandas as pd
import pytest

from weldscan import ReadError
from weldscan.scan import ReadOptions, read_scan

X = np.arange(-40, 40) / 4
Z = (np.maximum(32 - X**2, 0) + np.random.default_rng(0).integers(0, 3, (5, len(X)))) / 32 + 0.25
POINTS = np.stack([*np.meshgrid(X, np.arange(5) * 0.5), Z], axis=-1).reshape(-1, 3)


def long(form, head=""):
    cells = [(n, x, z) for n, row in enumerate(Z) for x, z in zip(X, row, strict=True)]
    return head + "".join(form.format(n=n + 1, t=1000 + 20 * n + n % 2, x=x, z=z) + "\n" for n, x, z in cells)


def wide(labels, head=None, row=lambda z: z):
    lines = [[*labels(n), *row(z)] for n, z in enumerate(Z)]
    return "".join(",".join(map(str, line)) + "\n" for line in ([] if head is None else [[*head, *X]]) + lines)


LOGS = {
    "named": long("{n},{x},{z}", "ScanID,X,Z\n"),
    "named x and y": long("{n};{x};{z}", "Profile No.;x [mm];y [mm]\n").replace(".", ","),
    "number last": long("{x} {z} 200 {n}", "x z intensity frame\n"),
    "y of zero": long("{n},{x},0,{z}", "profile,x,y,z\n"),
    "unnamed": long("{n}\t{x}\t{z}"),
    "other names": long("{n},{x},{z}", "Profil,Position,Hoehe\n"),
    "timed": long("12:00:{t},{x},{z}", "time,x,z\n"),
    "no numbers": long("{x},{z}"),
    "rows under x": wide(lambda n: [], []),
    "numbered rows under x": wide(lambda n: [n + 1], [""]),
    "named rows under x": wide(lambda n: [f"P{n}"], ["profile"]),
    "numbered and timed rows under x": wide(lambda n: [n + 7, 1000.5 + n / 8], ["frame", "time"]),
    "titled rows under x": "Log" + "," * 80 + "\n" + "," * 80 + "\n" + wide(lambda n: [n], ["profile"]),
    "rows of pairs": wide(lambda n: [n], row=lambda z: np.c_[X, z].ravel()),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_series_is_spaced_by_its_pitch_and_asks_for_it(read, name):
    scan = read(LOGS[name], "log.csv", pitch=0.5)
    assert scan.kind == "cloud" and np.array_equal(scan.coordinates, POINTS)
    assert "not used" not in " ".join(scan.notes)
    with pytest.raises(ReadError, match=r"series of 5 profiles.*--pitch"):
        read(LOGS[name], "log.csv")


@pytest.mark.parametrize("labels", [lambda n: [n + 1], lambda n: [f"12:00:0{n}"], lambda n: [n + 400, 9e5 + 33 * n]])
def test_labels_before_bare_rows_are_no_heights(read, labels):
    points = read(wide(labels), "log.csv", pitch="0.25,0.5").coordinates
    assert np.array_equal(points[:, 1:], POINTS[:, 1:]) and np.ptp(points[:, 0] - POINTS[:, 0]) == 0


@pytest.mark.parametrize("form", ["{x} {n} {z}", "{x} {z} {n}", "{n}.000 {x} {z}"])
def test_pitch_marks_an_unnamed_column_as_the_number(read, form):
    assert np.array_equal(read(long(form), "log.txt", pitch=0.5).coordinates, POINTS)


def test_a_dropped_profile_leaves_its_place_whatever_the_order():
    table = pd.DataFrame({"ScanID": (POINTS[:, 1] * 2 + 7).astype(int), "X": POINTS[:, 0], "Z": POINTS[:, 2]})
    table = table[table["ScanID"] != 9].sample(frac=1, random_state=0)
    assert np.array_equal(read_scan(table, ReadOptions(pitch=0.5)).coordinates, POINTS[table.index])


def test_a_row_of_positions_is_used_though_uneven_and_refused_if_out_of_order(read):
    content = wide(lambda n: [n], ["profile"])
    assert read(content.replace("-9.75", "-9.6", 1), "a.csv", pitch=0.5).coordinates[1, 0] == -9.6
    with pytest.raises(ReadError, match=r"line 1 .* not x positions"):
        read(content.replace("-9.75", "9.75", 1), "a.csv", pitch=0.5)


def test_codes_and_units_in_a_series(read):
    lines = LOGS["named"].splitlines()
    lost = np.arange(len(POINTS)) % 17 == 3
    for at in np.flatnonzero(lost) + 1:
        lines[at] = lines[at].rpartition(",")[0] + ",-32.768"
    scan = read("\n".join(lines), "log.csv", pitch=5, units="cm")
    assert np.array_equal(scan.coordinates, POINTS[~lost]) and scan.scale == 10


def test_what_only_resembles_a_series(read):
    line = [f"{x},{z}" for x, z in zip(X, Z[0], strict=True)]
    pieces = "section,x,z\n" + "".join(f"{at // 20},{point}\n" for at, point in enumerate(line))
    assert read(pieces, "a.csv").kind == read("\n".join(line * 4), "a.csv").kind == "profile"
    for cloud in (long("{n}.000 {x} {z}"), long("{n} {x} {z}", "x y z\n")):
        assert np.array_equal(read(cloud, "a.xyz").coordinates[:, 0], 2 * POINTS[:, 1] + 1)


@pytest.mark.parametrize("word", ["Total", "SUM:", "Average"])
@pytest.mark.parametrize("name", ["named", "unnamed", "timed", "named rows under x", "numbered rows under x"])
def test_a_closing_row_of_totals_is_no_point(read, name, word):
    last = LOGS[name].splitlines()[-1]
    separator = "\t" if "\t" in last else ","
    totals = word + (separator + "123.5") * last.count(separator)
    assert np.array_equal(read(LOGS[name] + totals, "log.csv", pitch=0.5).coordinates, POINTS)


@pytest.mark.parametrize(("x", "typed"), [("-10.0", "-\uff11\uff10.0"), ("-9.75", "-\uff19.75"), ("-9.5", "x")])
def test_a_position_that_is_no_plain_number_is_refused(read, x, typed):
    with pytest.raises(ReadError, match=r"line 1 .* not x positions"):
        read(wide(lambda n: [n], ["profile"]).replace(x, typed, 1), "a.csv", pitch=0.5)


@pytest.mark.parametrize("name", ["a.xyz", "a.PTS"])
def test_a_format_of_coordinates_may_have_lines_at_whole_millimetres(read, name):
    scan = read(LOGS["unnamed"], name)
    assert np.array_equal(scan.coordinates[:, 0], 2 * POINTS[:, 1] + 1) and "--pitch" in scan.notes[0]
    assert np.array_equal(read(LOGS["unnamed"], name, pitch=0.5).coordinates, POINTS)
