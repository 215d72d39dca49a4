import numpy as np
import pandas as pd
import pytest

from weldscan import ReadError

HEIGHTS = np.random.default_rng(0).integers(-99, 99, (6, 20)) / 8
HEIGHTS[0, 0] = HEIGHTS[2] = HEIGHTS[4, -1] = np.nan
X, Y = np.arange(20) * 0.25, np.arange(6) * 0.5
GOCATOR = (
    "Info\nCSV Version,Sensor Count\n2,1\nEnd\n\nDeviceInfo\nID,Model\n13434,2420\nEnd\n\n"
    "RecordingFilter\nCondition\nAny\nEnd\n\nPart\nFrame,Row Count,Column Count,X Offset\n0,6,20,-3\n"
)


def expected(x=X, y=Y):
    points = np.stack([*np.meshgrid(x, y), HEIGHTS], axis=2).reshape(-1, 3)
    return points[np.isfinite(points[:, 2])]


def matrix(missing="-99999.9999", sep=",", **labels):
    return pd.DataFrame(HEIGHTS).to_csv(sep=sep, na_rep=missing, **{"header": False, "index": False} | labels)


def grid(corner="Y\\X"):
    return pd.DataFrame(HEIGHTS, Y + 7, X - 3).to_csv(index_label=corner)


@pytest.mark.parametrize(
    "content",
    [
        GOCATOR + grid() + "End\n",
        (GOCATOR + grid() + "End\n").replace("\n", ",\r\n"),
        (GOCATOR + grid() + "End\n").replace(",", ";").replace(".", ",").encode("utf-16"),
        grid().encode("utf-8-sig"),
        grid(""),
    ],
    ids=["plain", "trailing commas", "saved again", "grid alone", "unnamed corner"],
)
def test_gocator(read, content):
    scan = read(content, "a.csv")
    assert np.array_equal(scan.coordinates, expected(X - 3, Y + 7))
    assert (scan.kind, scan.air, scan.scale, scan.notes) == ("cloud", (0, 0, 1), 1, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOCATOR + grid(), "cut short"),
        (GOCATOR, "no Part section"),
        (GOCATOR + grid() + "10,1,2\nEnd\n", "3 cells, not 21"),
        (matrix(), "--pitch"),
    ],
    ids=["no end", "no part", "short row", "no pitch"],
)
def test_refusals(read, content, message):
    with pytest.raises(ReadError, match=message):
        read(content, "a.csv")


@pytest.mark.parametrize(
    "content",
    [
        matrix(),
        matrix(""),
        matrix("", "\t"),
        matrix("nan", " "),
        "Height data\nHead,LJ-X8080\n" + matrix().replace("\n", ",\n"),
        matrix(sep=";", decimal=",", missing="-99999,9999"),
        matrix(header=True),
        matrix(header=True, index=True),
    ],
    ids=["Keyence", "empty cells", "tabs", "spaces", "titles", "commas", "column numbers", "row numbers too"],
)
def test_bare_matrix(read, content):
    scan = read(content, "a.csv", pitch="0.25,0.5")
    assert np.array_equal(scan.coordinates, expected())
    said = ("Points marked as missing were left out: 22 of 120.",) if "99999" in content else ()
    assert (scan.air, scan.notes) == ((0, 0, 1), said)


def test_pitch_is_in_mm_whatever_the_units_of_the_heights(read):
    scan = read(matrix(), "a.csv", pitch=0.25, units="um")
    assert np.allclose(scan.coordinates * scan.scale, expected(y=Y / 2) * [1, 1, 0.001])


def test_empty_rows_at_the_start_keep_their_place(read):
    scan = read(("," * 19 + "\n") * 20_000 + matrix(""), "a.csv", pitch="0.25,0.5")
    assert np.array_equal(scan.coordinates, expected(y=Y + 10_000))


def test_one_row_is_a_profile(read):
    scan = read(",".join(map(str, HEIGHTS[1])), "a.csv", pitch=0.25)
    assert (scan.kind, scan.across, scan.air, len(scan.coordinates)) == ("profile", (1, 0, 0), (0, 0, 1), 20)
