"""List all that a program may rely on. Run this file at a release: it adds to data/released.txt, and never removes."""

import dataclasses
import importlib
import inspect
import json
import tempfile
from pathlib import Path

import click

import weldscan
from weldscan._settings import Settings
from weldscan.cli import _group

ROOT = Path(__file__).parents[1]
LIST = ROOT / "tests/data/released.txt"
PACKAGES = ("", ".assess", ".geometry", ".pipeline", ".report", ".simulate", ".stress", ".study")


def python_names():
    for suffix in PACKAGES:
        package = importlib.import_module(f"weldscan{suffix}")
        for name in package.__all__:
            value, path = getattr(package, name), f"weldscan{suffix}.{name}"
            yield f"name {path}"
            if inspect.isfunction(value):
                yield from arguments(path, value)
            elif inspect.isclass(value) and not issubclass(value, Exception):
                yield from attributes(path, value)
    yield from (f"option {spec.name}" for spec in dataclasses.fields(Settings))


def attributes(path, kind):
    for name in {*vars(kind), *getattr(kind, "__annotations__", ())}:
        if not name.startswith("_"):
            yield f"name {path}.{name}"
            if inspect.isfunction(method := getattr(kind, name, None)):
                yield from arguments(f"{path}.{name}", method)


def arguments(path, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind == argument.POSITIONAL_OR_KEYWORD:
            yield f"argument {path} {place}:{argument.name}"
        elif argument.kind == argument.KEYWORD_ONLY:
            yield f"argument {path} {argument.name}"


def flags():
    context = click.Context(_group)
    for name in _group.list_commands(context):
        for parameter in _group.get_command(context, name).params:
            if isinstance(parameter, click.Option):
                yield from (f"flag {name} {flag}" for flag in parameter.opts)


def keys(kind, value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{kind} {path}{key}"
            yield from keys(kind, item, f"{path}{key}.")
    elif isinstance(value, list | tuple):
        for item in value:
            yield from keys(kind, item, path)


def outputs(folder):
    verdicts = {"thickness": 10, "step": 4, "standard": "iso5817", "require": "D", "stress_range": 100}
    samples = [ROOT / "sample_scans/butt.stl", ROOT / "sample_scans/fillet.stl"]
    for sample in samples:
        result = weldscan.measure(sample, kt="elastic", **verdicts)
        result.save(folder / sample.stem, ply=True)
        yield from keys("summary", result.summary)
    yield from keys("batch-summary", weldscan.batch(samples, out=folder / "batch", **verdicts).summary)
    for kind, made in (("scan", folder / "butt"), ("batch", folder / "batch")):
        yield from (f"file {kind}/{path.name}" for path in made.glob("[!.]*"))
        for table in made.glob("*.csv"):
            yield from (f"column {kind}/{table.name} {name}" for name in table.read_text().splitlines()[0].split(","))
    simulated = weldscan.synth(folder / "simulated.stl", length=5)
    yield from (f"column truth {name}" for name in simulated.truth)
    yield from keys("kt-summary", weldscan.compare_kt(thickness=10, height=2, width=20, angle=30, radius=1).summary)
    factors = ["torch_angle", "gas"]
    yield from keys(
        "doe-summary", weldscan.doe(ROOT / "tests/data/doe_max_kt.csv", factors=factors, response="kt_kiyak").summary
    )
    for case in sorted(ROOT.glob("examples/*.toml")):
        yield from keys(f"check-{case.stem}", json.loads(json.dumps(weldscan.check(case))))


def released():
    """Each line is a kind and a place, then the names there."""
    lines = [line.split("*: ", 1) for line in LIST.read_text("utf-8").splitlines()] if LIST.exists() else []
    return {f"{place}{name}" for place, names in lines for name in names.split(" | ")}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        places = {}
        for entry in sorted({*released(), *python_names(), *flags(), *outputs(Path(scratch))}):
            cut = max(entry.rfind(" "), entry.rfind(".")) + 1
            places.setdefault(entry[:cut], []).append(entry[cut:])
    LIST.write_text("".join(f"{place}*: {' | '.join(names)}\n" for place, names in places.items()), "utf-8")
