import json

import pytest
from click.testing import CliRunner

import weldscan
from weldscan.cli import _group
from weldscan.stress import compare_kt

BEAD = {"thickness": 10, "height": 1.53, "width": 19.66, "angle": 33.88, "radius": 0.43}


def run(*flags, **changes):
    given = [f"--{name}={value}" for name, value in (BEAD | changes).items() if value is not None]
    return CliRunner().invoke(_group, ["kt", *given, *map(str, flags)])


def test_it_leads_with_the_default_and_lists_every_formula():
    lines = run().stdout.splitlines()
    assert lines[0] == "Kt 2.299 (kiyak, tension)"
    rows = {line.split()[0]: line.split()[1:3] for line in lines[4:11]}
    assert (len(rows), rows["goo"], rows["ushirokawa"]) == (7, ["1.716", "yes"], ["2.281", "no"])


def test_json_is_the_python_summary_with_sensitivities():
    summary = json.loads(run("--json").stdout)
    assert summary == compare_kt(**BEAD).summary
    pachoud = summary["models"]["pachoud"]
    share = 1 - 1 / pachoud["kt"]
    slopes = [pachoud["sensitivity"][name] for name in ("thickness", "height", "width", "radius")]
    assert slopes == pytest.approx([0.29 * share, 0.11 * share, 0, -0.4 * share], abs=1e-4)


def test_bending_lists_only_the_models_that_have_it():
    summary = json.loads(run("--json", "--load", "bending", "--kt", "elastic", "--underside", "mirror").stdout)
    assert list(summary["models"]) == ["elastic", "kiyak", "lawrence"]
    assert summary["kt"] == pytest.approx(summary["models"]["kiyak"]["kt"], rel=0.05)
    slopes = summary["models"]["elastic"]["sensitivity"]
    assert sum(slopes.values()) - slopes["angle"] == pytest.approx(0, abs=0.02)  # scaling all lengths changes nothing


def test_what_cannot_be_computed_is_empty_and_says_why():
    models = json.loads(run("--json", width=None).stdout)["models"]
    assert [name for name in models if models[name]["kt"]] == ["kiyak", "pachoud", "lawrence"]
    assert "cannot reach this height" in run("--kt", "elastic", angle=5).stdout
    assert "underfill" in run(height=-0.2).stdout
    assert "outside the range" in run(angle=90).stdout


def test_elastic_adds_kf_at_the_depth_that_is_asked_for():
    usual, deep = (json.loads(run("--kt", "elastic", "--json", *more).stdout) for more in ((), ("--kf-depth", "0.3")))
    assert usual["kt"] > usual["kf"] > deep["kf"] > 1
    assert f"Kf {usual['kf']:.3f} (0.1 mm" in run("--kt", "elastic").output
    assert json.loads(run("--json").stdout)["kf"] is None
    assert "--kt elastic" in run("--kf-depth", "0.3").output


def test_a_decimal_comma_is_named():
    assert "in place of the comma" in run(height="1,56").output


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_plot_replaces_our_own_and_moves_any_other_file_aside(kind, tmp_path):
    (plot := tmp_path / f"kt.{kind}").write_text("mine")
    for _ in range(2):
        assert run("--plot", str(plot)).exit_code == 0
    assert [path.read_text() for path in tmp_path.glob("replaced-*/*")] == ["mine"]


@pytest.mark.slow
def test_the_plot_shows_kt_over_the_range(tmp_path):
    assert run("--plot", tmp_path / "kt.png", "--vary", "angle", "--range", "10:70").exit_code == 0
    assert (tmp_path / "kt.png").read_bytes().startswith(b"\x89PNG")
    from matplotlib.figure import Figure

    angle, kt = compare_kt(**BEAD).plot("angle", (10, 70), Figure().subplots()).lines[1].get_data()
    assert (angle[0], angle[-1]) == (10, 70)
    assert kt == pytest.approx(weldscan.kt("kiyak", **BEAD | {"angle": angle}))


@pytest.mark.parametrize(
    "flags",
    [
        ["--radius", "0"],
        ["--radius", "nan"],
        ["--radius", "0,4"],
        ["--kt", "goo", "--load", "bending"],
        ["--vary", "angle"],
        ["--plot", "kt.doc"],
        ["--plot", "kt.png", "--range", "2:1"],
        ["--plot", "kt.png", "--range", "wide"],
        ["--plot", "kt.png", "--vary", "colour"],
    ],
)
def test_bad_input_exits_2_and_writes_nothing(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run(*flags)
    assert (done.exit_code, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert done.stderr.startswith("weldscan: ")
