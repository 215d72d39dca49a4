"""Every limit of the built-in standards, on both sides. The figures are worked by hand, not read from the files."""

import pytest
from assess.made_weld import MadeWeld, imperfection

NUDGE = 1e-3
# imperfection, weld, column, and the most that each level allows, from the strictest
ISO = [
    ("undercut", {"thickness_mm": 3}, "undercut_mm", (0, 0.3, 0.6)),
    ("undercut", {"thickness_mm": 4}, "undercut_mm", (0.2, 0.4, 0.8)),
    ("undercut", {"thickness_mm": 20}, "undercut_mm", (0.5, 0.5, 1)),
    ("undercut", {"joint": "fillet", "thickness_mm": 4}, "undercut_mm", (0.2, 0.4, 0.8)),
    ("excess weld metal", {"width_mm": 20}, "height_mm", (3, 4, 6)),
    ("excess weld metal", {"width_mm": 50}, "height_mm", (5, 7, 10)),
    ("convexity", {"joint": "fillet", "width_mm": 10}, "height_mm", (2, 2.5, 3.5)),
    ("convexity", {"joint": "lap", "width_mm": 30}, "height_mm", (3, 4, 5)),
    ("excess penetration", {"root": True, "thickness_mm": 3, "width_mm": 4}, "height_mm", (1.4, 2.2, 3.4)),
    ("excess penetration", {"root": True, "width_mm": 2}, "height_mm", (1.4, 1.9, 3)),
    ("excess penetration", {"root": True, "width_mm": 12}, "height_mm", (3, 4, 5)),
    ("toe angle", {}, "flank_angle_deg", (30, 70, 90)),
    ("toe angle", {"joint": "fillet"}, "flank_angle_deg", (70, 80, 90)),
    ("overlap", {"width_mm": 10}, "overlap_mm", (0, 0, 2)),
    ("underfill", {"thickness_mm": 2}, "underfill_mm", (0, 0.2, 0.5)),
    ("underfill", {"thickness_mm": 6}, "underfill_mm", (0.3, 0.6, 1.5)),
    ("underfill", {"thickness_mm": 20}, "underfill_mm", (0.5, 1, 2)),
    *(
        (name, {"root": True, "thickness_mm": thickness}, column, limits)
        for name, column in (("shrinkage groove", "undercut_mm"), ("root concavity", "underfill_mm"))
        for thickness, limits in ((3, (0, 0.3, 0.5)), (4, (0.2, 0.4, 0.8)), (20, (0.5, 1, 2)))
    ),
    ("leg difference", {"joint": "fillet", "throat_mm": 6, "leg_mm": 0}, "leg_mm", (2.4, 2.9, 3.2)),
    ("throat too large", {"joint": "fillet", "a": 5}, "throat_mm", (6.75, 7)),
    ("throat too large", {"joint": "fillet", "a": 20}, "throat_mm", (23, 24)),
    ("misalignment", {"thickness_mm": 2}, "misalignment_mm", (0.4, 0.5, 0.7)),
    ("misalignment", {"thickness_mm": 10}, "misalignment_mm", (1, 1.5, 2.5)),
    ("misalignment", {"thickness_mm": 40}, "misalignment_mm", (3, 4, 5)),
    ("misalignment", {"girth": True, "thickness_mm": 3}, "misalignment_mm", (1.5, 1.5, 1.5)),
    ("misalignment", {"girth": True, "thickness_mm": 10}, "misalignment_mm", (2, 3, 4)),
]
IACS = [
    ("flank angle", {}, "flank_angle_deg", (60, 60, 90)),
    ("flank angle", {"joint": "fillet"}, "flank_angle_deg", (90, 90, 90)),
    ("bead height", {}, "height_mm", (6, 6, 6)),
    ("undercut", {}, "undercut_mm", (0.5, 0.8, 0.8)),
    ("undercut", {"joint": "fillet"}, "undercut_mm", (0.8, 0.8, 0.8)),
    ("misalignment", {"thickness_mm": 10}, "misalignment_mm", (1.5, 2, 2)),
    ("misalignment", {"thickness_mm": 30}, "misalignment_mm", (4, 4, 4)),
]
AWS = [
    ("reinforcement", {}, "height_mm", (3, 3, 3)),
    ("overlap", {}, "overlap_mm", (0, 0, 0)),
    ("underfill", {}, "underfill_mm", (0, 0, 0)),
    ("undercut", {"thickness_mm": 24.9}, "undercut_mm", (0.25, 1, 2)),
    ("undercut", {"thickness_mm": 25}, "undercut_mm", (0.25, 1, 2)),
]
EN = [
    *(case for case in ISO if case[0] not in ("overlap", "toe angle")),
    ("overlap", {"width_mm": 10}, "overlap_mm", (0, 2, 2)),
]
STANDARDS = {"iso5817": ISO, "iacs47": IACS, "aws-d1.1": AWS, "en1090-2": EN}
CASES = [(name, *case) for name, cases in STANDARDS.items() for case in cases]


def rank(standard, name, weld, end=59, **planted):
    """How many levels the imperfection fails when it is planted from 50 mm on."""
    weld = dict(weld)
    throat = weld.pop("a", None)
    quality = MadeWeld(**weld).set(50, end, side="left", **planted).quality(standard, nominal_throat=throat)
    return [*quality["levels"], "fail"].index(imperfection(quality, name)["level"])


@pytest.mark.slow
@pytest.mark.parametrize(("standard", "name", "weld", "column", "limits"), CASES)
def test_a_value_passes_at_its_limit_and_fails_just_past_it(standard, name, weld, column, limits):
    for limit in set(limits):
        for value in (limit, limit + NUDGE):
            assert rank(standard, name, weld, **{column: value}) == sum(value > each for each in limits)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("thickness", "nominal", "deficits"), [(3, 2, (0, 0.2, 0.4)), (10, 5, (0, 0.8, 0.8)), (30, 20, (0, 1, 2))]
)
def test_throat_too_small(thickness, nominal, deficits):
    weld = {"joint": "fillet", "thickness_mm": thickness, "a": nominal, "throat_mm": nominal}
    for deficit in deficits:
        for value in (deficit, deficit + NUDGE):
            expected = sum(value > each for each in deficits)
            assert rank("iso5817", "throat too small", weld, throat_mm=nominal - value) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("standard", "name", "weld", "planted", "when_short", "when_long"),
    [
        ("iso5817", "undercut", {"thickness_mm": 3}, {"undercut_mm": 0.1}, 1, 3),
        ("iso5817", "undercut", {"thickness_mm": 3.1}, {"undercut_mm": 0.1}, 0, 0),
        ("iso5817", "underfill", {"thickness_mm": 3}, {"underfill_mm": 0.1}, 1, 3),
        ("iso5817", "underfill", {}, {"underfill_mm": 0.1}, 0, 3),
        ("iso5817", "shrinkage groove", {"root": True}, {"undercut_mm": 0.35}, 0, 3),
        ("iso5817", "root concavity", {"root": True}, {"underfill_mm": 0.35}, 0, 3),
        ("iso5817", "shrinkage groove", {"root": True, "thickness_mm": 3}, {"undercut_mm": 0.3}, 1, 2),
        ("iso5817", "root concavity", {"root": True, "thickness_mm": 3}, {"underfill_mm": 0.3}, 1, 2),
        ("iso5817", "throat too small", {"joint": "fillet", "a": 5}, {"throat_mm": 4.9}, 1, 3),
        ("iso5817", "throat too small", {"joint": "fillet", "a": 5, "thickness_mm": 3}, {"throat_mm": 4.9}, 1, 3),
        ("aws-d1.1", "undercut", {"length": 400}, {"undercut_mm": 1.001}, 2, 3),
        ("aws-d1.1", "undercut", {"length": 400}, {"undercut_mm": 1}, 1, 1),
        ("aws-d1.1", "undercut", {"length": 400, "thickness_mm": 25}, {"undercut_mm": 2}, 2, 2),
    ],
)
def test_what_is_allowed_only_when_short(standard, name, weld, planted, when_short, when_long):
    last_allowed = 50 + (25 if standard == "iso5817" else 50) - 1
    assert rank(standard, name, weld, last_allowed, **planted) == when_short
    assert rank(standard, name, weld, last_allowed + 1, **planted) == when_long


def test_any_excess_of_throat_is_level_d():
    assert rank("iso5817", "throat too large", {"joint": "fillet", "a": 5}, throat_mm=50) == 2


@pytest.mark.parametrize(("size", "shortfall"), [(4, 2), (5, 2), (5.9, 2), (6, 2.5), (7, 2.5), (8, 3), (12, 3)])
def test_an_aws_fillet_may_be_undersize_over_a_tenth_of_its_length(size, shortfall):
    def rank_of(leg, end):
        weld = {"joint": "fillet", "a": size / 2**0.5, "throat_mm": size / 2**0.5}
        return rank("aws-d1.1", "undersize fillet", weld, end, throat_mm=leg / 2**0.5)

    assert (rank_of(size - shortfall, 69), rank_of(size - shortfall - NUDGE, 50)) == (0, 3)
    assert (rank_of(size, 199), rank_of(size - NUDGE, 70)) == (0, 3)


def test_the_tenth_is_of_the_whole_weld():
    weld = MadeWeld("fillet", length=1000).set(100, 199, throat_mm=4.5)
    assert weld.quality("aws-d1.1", nominal_throat=5)["level"] == "cyclic-primary"
    assert weld.set(900, 900, throat_mm=4.5).quality("aws-d1.1", nominal_throat=5)["level"] == "fail"


@pytest.mark.slow
@pytest.mark.parametrize("standard", ["iso5817", "en1090-2"])
@pytest.mark.parametrize(
    ("kind", "weld", "nominal", "limits"),
    [
        ("pore", {"thickness_mm": 3}, None, (0, 0, 0.9)),
        ("pore", {"thickness_mm": 5}, None, (0, 1, 1.5)),
        ("pore", {"thickness_mm": 20}, None, (0, 2, 3)),
        ("pore", {"joint": "fillet", "thickness_mm": 3}, 2, (0, 0, 0.6)),
        ("pore", {"joint": "fillet"}, 4, (0, 0.8, 1.2)),
        ("pore", {"joint": "fillet"}, 15, (0, 2, 3)),
        ("crater", {"thickness_mm": 3}, None, (0, 0, 0.6)),
        ("crater", {"thickness_mm": 5}, None, (0, 0.5, 1)),
        ("crater", {"joint": "fillet", "thickness_mm": 20}, 4, (0, 1, 2)),
    ],
)
def test_pores_and_craters(standard, kind, weld, nominal, limits):
    name, size = {"pore": ("surface pore", "diameter"), "crater": ("end crater", "depth")}[kind]
    for value in {*limits, *(limit + NUDGE for limit in limits)}:
        quality = MadeWeld(**weld).flaw(kind, 50.3, **{size: value}).quality(standard, nominal_throat=nominal)
        found = imperfection(quality, name)
        assert [*quality["levels"], "fail"].index(found["level"]) == sum(value > each for each in limits)
        assert [each["from_mm"] for each in found["stretches"]] == [50] * (value > 0)


def test_en_1090_disregards_the_toe_angle():
    quality = MadeWeld(flank_angle_deg=95).quality("EN 1090-2", require="exc3")
    assert (quality["level"], quality["meets_requirement"], quality["not_judged"]) == ("EXC3", True, [])


def test_the_root_is_not_graded_by_the_rules_of_the_face():
    weld = MadeWeld(root=True).set(surface="root", undercut_mm=0.35)
    assert (weld.quality()["level"], imperfection(weld.quality(), "undercut")["level"]) == ("fail", "B")
    assert weld.quality(detail="both-sides")["level"] == "B"
