"""The form cannot drift from the flags."""

from dataclasses import dataclass, fields

from weldscan._base.options import choice, option
from weldscan._settings import Settings
from weldscan.ui import _form
from weldscan.ui._form import FIRST, HINTS, LABELS, OF_ONE_SCAN, form_fields


def test_every_option_has_a_field_and_all_wording_has_an_option():
    names = {spec.name for spec in fields(Settings)}
    assert set(form_fields()) == names
    assert {*FIRST, *OF_ONE_SCAN, *LABELS, *HINTS} <= names


def test_fields_take_their_kind_and_choices_from_the_declarations():
    form = form_fields()
    kinds = {"thickness": "number", "reverse": "switch", "label": "pairs", "axis": "text", "crop": "text"}
    assert {name: form[name]["kind"] for name in kinds} == kinds
    assert list(dict(form["load"]["choices"])) == ["tension", "bending"]
    assert {"kiyak", "elastic"} <= set(dict(form["kt"]["choices"]))
    assert "load-carrying" in dict(form["detail"]["choices"])
    assert dict(form["standard"]["choices"])["iso5817"].startswith("ISO 5817")
    assert list(form["require"]["levels"]["iso5817"]) == ["B", "C", "D"]


def test_a_new_option_needs_no_change_here(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Extended(Settings):
        paint_coat: str = option("thin", choice("thin", "thick"), "thin|thick", "How it was painted.")

    monkeypatch.setattr(_form, "Settings", Extended)
    field = form_fields.__wrapped__()["paint_coat"]
    assert (field["label"], field["hint"], field["default"]) == ("Paint coat", "How it was painted.", "thin")
    assert (field["kind"], list(dict(field["choices"]))) == ("choice", ["thin", "thick"])
