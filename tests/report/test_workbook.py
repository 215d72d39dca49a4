import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from weldscan.report import _workbook, workbook_xlsx


def sheets_of(result):
    return pd.read_excel(io.BytesIO(workbook_xlsx(result)), sheet_name=None)


def as_excel_reads(text):
    return re.sub("_x([0-9A-F]{4})_", lambda code: chr(int(code[1], 16)), text)


@pytest.mark.slow
def test_toes_and_statistics_are_numbers(judged):
    sheets = sheets_of(judged)
    assert list(sheets) == ["Summary", "Toes", "Statistics", "Flaws"]
    assert list(sheets["Toes"]) == list(judged.toes)
    for name, column in judged.toes.items():
        if column.dtype.kind in "fi":
            assert sheets["Toes"][name].to_numpy() == pytest.approx(column, abs=1e-5, nan_ok=True)
    (row,) = sheets["Statistics"].query("quantity == 'kt' and side == 'left'").itertuples()
    assert row.median == pytest.approx(np.median(judged.toes["kt"][judged.toes["side"] == "left"]), abs=1e-5)
    assert {"Željko Đurić", judged.summary["quality"]["headline"]} <= set(sheets["Summary"].iloc[:, 1])


def test_statistics_of_unresolved_toes_are_called_bounds(butt, with_status):
    resolved = replace(butt, toes=butt.toes | {"status": np.full(len(butt.toes["kt"]), "ok")})
    table = sheets_of(with_status(resolved, [0], "unresolved"))["Statistics"].dropna(subset="bound")
    assert set(zip(table["side"], table["quantity"], table["bound"], strict=True)) == {
        (side, *bound) for side in ("left", "both") for bound in (("kt", "≥"), ("toe_radius_mm", "≤"))
    }


def test_text_stays_text(butt, with_text):
    texts = ["=1+1", "#N/A", "+1", "-2", "@x", "007", "1:2", "a\x00\x1b\rb", "\udce9", "_x0041_", "溶接 👍"]
    result = with_text(butt, labels={f"L{number}": text for number, text in enumerate(texts)}, notes=["n" * 40_000])
    result = replace(result, toes=result.toes | {"scan": np.resize(texts, len(result.toes["kt"]))})
    book = load_workbook(io.BytesIO(workbook_xlsx(result)))
    for cells in (book["Toes"]["A"][1 : len(texts) + 1], book["Summary"]["B"][2 : len(texts) + 2]):
        assert {cell.data_type for cell in cells} == {"s"}
        assert [as_excel_reads(cell.value) for cell in cells] == texts
    assert "".join(text for name, text in book["Summary"].values if name == "Note") == "n" * 40_000


@pytest.mark.parametrize("spare", [0, 1])
def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(butt, monkeypatch, spare):
    monkeypatch.setattr(_workbook, "_SHEET_ROWS", len(butt.toes["kt"]) // 2 + spare)
    parts = [table for name, table in sheets_of(butt).items() if name.startswith("Toes")]
    assert len(parts) == 3 - spare
    assert pd.concat(parts)["position_mm"].tolist() == butt.toes["position_mm"].tolist()


def test_results_of_the_first_release_do_not_pass_for_flawless(released):
    sheets = sheets_of(released)
    assert len(sheets["Toes"]) == len(released.toes["kt"])
    assert "not searched" in sheets["Flaws"].columns[-1]


def test_a_doubtful_seam_is_named_in_the_summary_and_the_statistics(butt, with_text):
    sheets = sheets_of(with_text(butt, seams=[butt.summary["seams"][0] | {"doubts": ["It is too smooth."]}]))
    assert "This may be no weld. It is too smooth." in set(sheets["Summary"].iloc[:, 1])
    assert set(sheets["Statistics"]["doubt"]) == {"may be no weld"}
