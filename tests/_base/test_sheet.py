import math
import random

import openpyxl
import pytest

from weldscan import ReadError
from weldscan._base.sheet import read_sheet

CLEAN = "scan,thickness_mm,gas\nä.stl,10.5,CO2\nb.stl,8,Ar\n"
GERMAN = CLEAN.replace(",", ";").replace("10.5", "10,5")


def content(path):
    sheet = read_sheet(path, ["scan", "thickness_mm"])
    thickness = sheet.numbers(sheet.require("thickness_mm")).tolist()
    return sheet.columns[sheet.require("scan")], thickness, sheet.columns[sheet.require("gas")]


def sheet_of(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_sheet(tmp_path / "t.csv", ["a"])


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        GERMAN.replace("\n", "\r\n").encode("cp1252"),
        ("sep=;\n" + GERMAN).encode(),
        ("Trial 7, second series;;\nScan:;today;\n;;\n" + GERMAN + "Total;18,5;\n;;\n").encode(),
        CLEAN.replace("scan,thickness_mm,gas", "SCAN , Thickness (mm),Gas\n,mm,-").encode(),
        CLEAN.replace("\n", ",\r").replace(",8,", ', "8 mm",').encode(),
        CLEAN.replace("ä", "a\u0308").encode(),
        CLEAN.replace("b.stl", "scan,thickness_mm,gas\nb.stl").encode(),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    assert content(tmp_path / "t.csv") == (["ä.stl", "b.stl"], [10.5, 8], ["CO2", "Ar"])


def test_a_workbook_gives_the_sheet_with_the_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "first"])
    table = book.create_sheet("data")
    for row in (["Trial"], [], [None, "Scan", "Thickness mm", "gas"], [None, 7, 10.125, "CO2"], [None, "b", "8,5"]):
        table.append(row)
    book.save(tmp_path / "t.xlsx")
    assert content(tmp_path / "t.xlsx") == (["7", "b"], [10.125, 8.5], ["CO2", ""])


def test_a_formula_that_was_never_calculated_gets_a_note(tmp_path):
    book = openpyxl.Workbook()
    for row in (["a", "b"], [1, 2]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert not read_sheet(tmp_path / "t.xlsx", ["a"]).notes
    book.active["B2"] = "=A2*2"
    book.save(tmp_path / "t.xlsx")
    assert "formulas with no value" in read_sheet(tmp_path / "t.xlsx", ["a"]).notes[0]


def test_a_guessed_code_page_gets_a_note(tmp_path):
    (tmp_path / "t.csv").write_bytes("a\nb\nаргон\n".encode("cp1251"))
    assert "not UTF-8 (row 3)" in read_sheet(tmp_path / "t.csv", ["a"]).notes[0]
    assert not sheet_of(tmp_path, "a\nаргон\n").notes


def test_a_row_of_units_is_told_from_a_row_of_data(tmp_path):
    assert sheet_of(tmp_path, "a,b,c,d\n,in,mm,kg\nx,1,2,3\n").units == {"a": "", "b": "in", "c": "mm", "d": "kg"}
    assert sheet_of(tmp_path, "a,b,c\nx.stl,mm,-\n").rows == [2]


def test_a_single_column_keeps_its_commas(tmp_path):
    assert sheet_of(tmp_path, "a\nx, y.stl\nz.stl\n").columns == {"a": ["x, y.stl", "z.stl"]}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a;b\n1,500;2,5", 1.5),
        ("a,b\n1.500,2", 1.5),
        ('a,b\n"1,500",2.5', 1500),
        ("a;b\n2.000.000;1", 2e6),
        ("a;b\n1.234,5;1", 1234.5),
        ("a;b\n2 000;1", 2000),
        ("a;b\n−1,5E+03;1", -1500),
    ],
)
def test_numbers_follow_the_tables_own_signs(tmp_path, text, value):
    assert sheet_of(tmp_path, text).numbers("a").tolist() == [value]


def test_an_empty_cell_is_not_zero(tmp_path):
    assert all(map(math.isnan, sheet_of(tmp_path, "a,b\n,1\nn/a,2").numbers("a")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n1,500;2", "row 2, column a.*decimal or thousands"),
        ("a;b\n1.500;2,5", "decimal or thousands"),
        ("a,b\n1,2\n\nabout 3,4", "row 4, column a: 'about 3' is not a number"),
        ("a,b\n1,5,2", "row 2: 3 cells under 2"),
        ('a,b\n1,"open\n2,x\n3,y\n', "quotation mark"),
        ("a,A\n1,2", "two columns"),
        ("a,b\n", "no rows"),
        ("", "empty"),
        ("PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, message):
    with pytest.raises(ReadError, match=message):
        sheet_of(tmp_path, text).numbers("a")


@pytest.mark.slow
def test_any_text_gives_a_table_or_a_read_error(tmp_path):
    rng, tables = random.Random(0), 0
    pieces = ["a", "b", "1", "2,5", ",", ";", "\t", '"', "\n", "\n", "\r", " ", "total", "mm", "é", "\x1f"]
    for _ in range(500):
        try:
            sheet = sheet_of(tmp_path, "".join(rng.choices(pieces, k=rng.randrange(30))))
        except ReadError:
            continue
        assert all(len(cells) == len(sheet.rows) > 0 for cells in sheet.columns.values())
        tables += 1
    assert tables > 50
