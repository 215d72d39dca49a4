"""Joint strength, against the textbooks' worked examples."""

import copy
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group

EXAMPLES = Path(__file__).parents[3] / "examples"
KINDS = ("ring-fillet", "tube-cantilever", "fillet-group", "riveted-truss")


def case(name, **changes):
    """An example, changed. "weld__0__y_mm" is a path into it, and None removes a key."""
    content = tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8"))
    for path, value in changes.items():
        *parents, key = path.split("__")
        table = content
        for parent in parents:
            table = table[int(parent)] if parent.isdigit() else table.setdefault(parent, {})
        table.pop(key) if value is None else table.update({key: value})
    return content


def values(name, **changes):
    return weldscan.check(case(name, **changes))["values"]


def failed(name, **changes):
    return {step["key"] for step in weldscan.check(case(name, **changes))["steps"] if step["passed"] is False}


def test_ring_fillet():
    found = values("ring-fillet")
    assert [round(found[key], 2) for key in ("bending_stress_mpa", "torsion_stress_mpa", "safety")] == [
        29.94,
        9.98,
        2.08,
    ]
    textbook = np.pi / 32 * 10  # it takes π/32 as 1/10
    assert [round(found[key] * textbook, 2) for key in ("bending_stress_mpa", "torsion_stress_mpa")] == [29.39, 9.80]
    assert round(found["safety"] / textbook, 1) == 2.1
    assert (failed("ring-fillet", required_safety=2.083), failed("ring-fillet", required_safety=2.084)) == (
        set(),
        {"safety"},
    )


@pytest.mark.parametrize("changes", [{"torsion": None}, {"torsion__torque_nmm": 0}])
def test_ring_fillet_in_bending_alone(changes):
    assert values("ring-fillet", **changes)["safety"] == pytest.approx(250 * 0.57 * 0.5 / 29.9356, rel=1e-5)


@pytest.mark.parametrize(
    ("diameter", "printed"),
    [
        (17.2, (2805.92, 326.270, 65.254, 855.563, 68.445, 4.1902)),
        (21.3, (5706.90, 535.860, 107.172, 1257.294, 100.583, 8.5223)),
        (26.9, (12203.40, 907.316, 181.463, 1933.655, 154.692, 18.2237)),
    ],
)
def test_tube_cantilever(diameter, printed):
    found = values("tube-cantilever", tube__diameter_mm=diameter, force_n=None)
    keys = (
        "tube_inertia_mm4",
        "tube_modulus_mm3",
        "tube_load_n",
        "weld_modulus_mm3",
        "weld_load_n",
        "stiffness_n_per_mm",
    )
    assert [found[key] for key in keys] == pytest.approx(printed, rel=1.2e-5)
    assert found["deflection_mm"] == pytest.approx(min(printed[2], printed[4]) / printed[5], rel=1e-4)


def test_tube_cantilever_limits():
    assert failed("tube-cantilever", force_n=100.58, max_deflection_mm=11.81) == set()
    assert failed("tube-cantilever", force_n=-100.59, max_deflection_mm=11.80) == {"force_n", "deflection_mm"}


@pytest.mark.parametrize(
    ("kind", "printed"),
    [
        ("butt-root-welded", "160 220 130 175 110 155  110 130 85 105 75 90  55 65 45 50 40 45"),
        ("butt-root-welded-shear", "100 140 80 110 70 100  70 80 55 65 50 55  35 40 30 32 25 28"),
        ("butt-root-not-welded", "140 180 110 145 100 125  95 100 75 80 65 70  45 50 35 40 32 35"),
        ("flat-fillet", "90 110 70 85 60 75  60 70 50 55 40 50  30 35 25 30 20 25"),
        ("concave-fillet", "120 150 95 120 85 100  75 90 60 70 50 60  40 45 30 35 25 30"),
        ("double-flat-fillet", "140 190 110 150 100 130  90 120 70 95 60 85  50 55 40 45 35 40"),
    ],
)
def test_allowable_stresses(kind, printed):
    found = [
        values("tube-cantilever", weld__type=kind, weld__load=load, weld__quality=quality, weld__steel=steel)
        for load in ("static", "pulsating", "reversed")
        for quality in ("I", "II", "III")
        for steel in ("S235", "s355")
    ]
    assert [each["allowable_stress_mpa"] for each in found] == list(map(float, printed.split()))


def test_fillet_group_by_hand():
    found = values("fillet-group")
    inertia = 2 * 5 * 190**3 / 12 + 2 * (90 * 5**3 / 12 + 450 * 102.5**2)
    normal, shear = 3.6e6 * 105 / inertia, 6000 / 1900
    assert [found[key] for key in ("area_mm2", "inertia_mm4")] == pytest.approx([2800, inertia])
    assert [found[key] for key in ("normal_range_mpa", "shear_range_mpa")] == pytest.approx([normal, shear])
    assert found["interaction"] == pytest.approx((normal * 1.25 / 36) ** 3 + (shear * 1.25 / 80) ** 5)
    assert found["deflection_mm"] == pytest.approx(8000 * 600**3 / (3 * 210_000 * 23.06e6))


@pytest.mark.parametrize("moment", [3e6, -3e6])
def test_an_unsymmetrical_group_agrees_with_summing_small_areas(moment):
    welds = case("fillet-group")["weld"][:2]
    load = {"normal_n": [-5e3, 40e3], "moment_nmm": [0, moment]}
    found = values("fillet-group", weld=welds, load=load, cantilever=None)
    y = np.r_[np.arange(-95, 95, 0.01), np.arange(100, 105, 0.01)] + 0.005
    area = np.where(y < 100, 10, 90) * 0.01
    y -= np.average(y, weights=area)
    expected = np.abs(45e3 / area.sum() + moment * y / (area * y**2).sum()).max()
    assert found["normal_range_mpa"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "changes", "limit"),
    [
        ("normal_design_range_mpa", lambda x: {"load": {"normal_n": [0, 2800 * x]}}, 28.8),
        ("normal_design_range_mpa", lambda x: {"load": {"normal_n": [0, 2800 * x]}, "fatigue__cycles": 1e9}, 21.22),
        ("normal_design_range_mpa", lambda x: {"load": {"normal_n": [0, 2800 * x]}, "fatigue__gamma_ff": 1.2}, 24),
        ("shear_design_range_mpa", lambda x: {"load": {"shear_n": [-950 * x, 950 * x]}}, 64),
        ("interaction", lambda x: {"load": {"normal_n": [0, 2800 * 22.8586], "shear_n": [0, 1900 * x]}}, 55.715),
        ("normal_range_mpa", lambda x: {"load": {"normal_n": [0, 2800 * x]}}, 352.5),
        ("shear_range_mpa", lambda x: {"load": {"shear_n": [0, 1900 * x]}}, 203.516),
        ("greatest_throat_mm", lambda x: {"weld__0__throat_mm": x}, 5.6),
        ("least_throat_mm", lambda x: {"plates__thickest_mm": x}, 30.25),
        ("least_throat_mm", lambda x: {"weld__0__throat_mm": 1 / x, "plates__thinnest_mm": 3}, 0.5),
    ],
)
def test_each_limit_of_a_group_on_both_sides(key, changes, limit):
    assert key not in failed("fillet-group", cantilever=None, **changes(limit * 0.9999))
    assert key in failed("fillet-group", cantilever=None, **changes(limit * 1.0001))


def test_first_sizing_of_a_cantilever():
    assert failed("fillet-group", cantilever__section_modulus_mm3=30_000, cantilever__inertia_mm4=3.429e6) == set()
    too_small = failed("fillet-group", cantilever__section_modulus_mm3=29_999, cantilever__inertia_mm4=3.428e6)
    assert too_small == {"beam_stress_mpa", "deflection_mm"}


def test_riveted_truss():
    found = values("riveted-truss")
    forces = {"AB": 12, "BC": 5.196, "BD": 6, "BE": -5.196, "CD": -6, "DE": -6, "AE": -3}
    assert {bar: round(found[f"{bar}_force_n"] / 1000, 3) for bar in forces} == forces
    keys = ("AB_shear_mpa", "AB_bearing_mpa", "AB_tension_mpa", "CD_omega")
    assert [round(found[key], 2) for key in keys] == [31.57, 68.18, 25.32, 9.42]
    assert [round(found[key], 1) for key in ("CD_slenderness", "CD_compression_mpa")] == [236.1, 100.6]


@pytest.mark.parametrize(
    ("stress", "limit", "key"),
    [("shear", 31.568, "AB"), ("bearing", 68.182, "AB"), ("tension", 25.316, "AB"), ("compression", 100.62, "CD")],
)
def test_each_limit_of_a_truss_on_both_sides(stress, limit, key):
    assert failed("riveted-truss", **{f"allowable_mpa__{stress}": limit + 0.01}) == set()
    assert f"{key}_{stress}_mpa" in failed("riveted-truss", **{f"allowable_mpa__{stress}": limit - 0.01})


@pytest.mark.parametrize(
    ("steel", "omegas"),
    [
        ("S235", (1.90, 1.90, 2.43, 3.31, 4.32, 5.47, 6.75, 8.17, 9.73)),
        ("S355", (2.53, 2.53, 3.65, 4.96, 6.48, 8.21, 10.13, 12.26, 14.59)),
    ],
)
def test_buckling_table_and_its_ends(steel, omegas):
    def with_slenderness(slenderness):
        inertia = 562 * (3000 / slenderness) ** 2
        return weldscan.check(case("riveted-truss", steel=steel, section_of__BE__inertia_mm4=inertia))

    found = [with_slenderness(each)["values"]["BE_omega"] for each in (50, *range(100, 241, 20))]
    assert found == pytest.approx(omegas)
    assert "conservative" in with_slenderness(99)["notes"][0]
    assert [step["passed"] for step in with_slenderness(240.1)["steps"] if step["key"] == "BE_slenderness"] == [False]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("ring-fillet", {"tube__diamter_mm": 3}, "tube.diamter_mm is an unknown key. Did you mean diameter_mm"),
        ("ring-fillet", {"weld__throat_mm": -5}, "weld.throat_mm must be a number from 0.1"),
        ("ring-fillet", {"weld__results": "here"}, "throat_mm or results must be given, not both"),
        ("ring-fillet", {"weld__throat_mm": None, "weld__results": "nowhere"}, "weld.results cannot be read"),
        ("ring-fillet", {"required_safety": None}, "required_safety is missing"),
        ("ring-fillet", {"bending": None, "torsion": None}, "must hold a load"),
        ("ring-fillet", {"kind": "bolts"}, "kind must be one of ring-fillet"),
        ("ring-fillet", {"format_version": 2}, "Upgrade weldscan"),
        ("tube-cantilever", {"tube__wall_mm": 11}, "tube.wall_mm must be a number from 0.01 to 10.65"),
        ("tube-cantilever", {"weld__type": None, "weld__allowable_mpa": 60}, "weld.load is not used"),
        ("fillet-group", {"weld__1__length_mm": 10}, r"weld\[2\].length_mm must exceed twice the throat"),
        ("fillet-group", {"weld__0__direction": "transverse"}, "load.shear_n needs a weld"),
        ("fillet-group", {"plates__thickest_mm": 4}, "plates.thickest_mm"),
        ("fillet-group", {"load__moment_nmm": [1200, 4800]}, "more than load.moment_nmm"),
        ("riveted-truss", {"supports__E": "pinned"}, "statically indeterminate"),
        ("riveted-truss", {"supports__E": None}, "a mechanism"),
        ("riveted-truss", {"supports__E": "y"}, "a mechanism: part of it can move"),
        ("riveted-truss", {"nodes__D": [4500, 0]}, "a mechanism: part of it can move"),
        ("riveted-truss", {"bars": ["AB", "BA"]}, "'BA' twice"),
        ("riveted-truss", {"bars": ["AZ"]}, "'AZ', which must join two nodes"),
        ("riveted-truss", {"bars": ["AA"]}, "shorter than"),
        ("riveted-truss", {"loads__Z": [0, 1]}, "loads.Z is an unknown key"),
        ("riveted-truss", {"section__holes": 13}, "section.holes take up the whole"),
        ("riveted-truss", {"section_of__CD__holes": -1}, "section_of.CD.holes must be"),
    ],
)
def test_a_mistake_is_refused_by_name(name, changes, message):
    with pytest.raises(weldscan.ReadError, match=message):
        weldscan.check(case(name, **changes))


def paths(node, prefix=()):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield (*prefix, key)
        yield from paths(value, (*prefix, key))


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
def test_any_value_anywhere_gives_a_result_or_a_clear_error(name):
    original, refused = case(name), 0
    for *parents, key in paths(original):
        for odd in (0, -1, 1e-300, 1e300, 10**400, float("nan"), float("inf"), True, "", "5", [], [[]], {}, {"a": 1}):
            table = changed = copy.deepcopy(original)
            for parent in parents:
                table = table[parent]
            table[key] = odd
            try:
                json.dumps(weldscan.check(changed), allow_nan=False)
            except weldscan.ReadError:
                refused += 1
    assert refused > 100


@pytest.mark.parametrize("name", KINDS)
def test_the_command_prints_each_step_or_json(name):
    path = str(EXAMPLES / f"{name}.toml")
    printed, as_json = (CliRunner().invoke(_group, ["check", path, *flags]) for flags in ([], ["--json"]))
    assert printed.exit_code == as_json.exit_code == 0
    assert json.loads(as_json.stdout) == weldscan.check(path)
    assert all(step["formula"] in printed.stdout for step in weldscan.check(path)["steps"])


@pytest.mark.parametrize(("throat", "status", "words"), [("4", 1, "FAILS"), ("4,5", 2, "throat_mm = 4,5")])
def test_exit_status(tmp_path, throat, status, words):
    text = (EXAMPLES / "ring-fillet.toml").read_text("utf-8").replace("throat_mm = 5", f"throat_mm = {throat}")
    (tmp_path / "case.toml").write_text(text, "utf-16", newline="\r\n")
    done = CliRunner().invoke(_group, ["check", str(tmp_path / "case.toml")])
    assert done.exit_code == status
    assert words in done.output


@pytest.mark.parametrize("force", [5e6, -5e6])
def test_a_steady_load_beyond_yield_fails_though_it_has_no_range(force):
    outcome = weldscan.check(case("fillet-group", load__normal_n=[force, force]))
    sigma = 5e6 / 2800 + 4.8e6 * 105 / outcome["values"]["inertia_mm4"]
    assert outcome["values"]["greatest_stress_mpa"] == pytest.approx(np.hypot(sigma, 3**0.5 * 8000 / 1900))
    assert [step["key"] for step in outcome["steps"] if step["passed"] is False] == ["greatest_stress_mpa"]
    assert "not a code check" in outcome["notes"][-1]
