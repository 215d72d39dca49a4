"""The rules of docs/contributing.md that import-linter's layers do not hold."""

import ast
import graphlib
from pathlib import Path

import pytest

import weldscan

ROOT = Path(weldscan.__file__).parent
TOOLBOXES = {"_base", "_compiled"}
STEPS = sorted({path.parent.name for path in ROOT.glob("*/__init__.py")} - TOOLBOXES)
MODULES = {".".join(path.relative_to(ROOT.parent).with_suffix("").parts): path for path in ROOT.rglob("*.py")}


@pytest.fixture(scope="module")
def imports():
    """For each module, the (module, name) of all that it imports from the package, on use too."""
    found = {}
    for module, path in MODULES.items():
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        assert not any(isinstance(node, ast.ImportFrom) and node.level for node in nodes), module
        pairs = [(node.module, name.name) for node in nodes if isinstance(node, ast.ImportFrom) for name in node.names]
        pairs += [(name.name, "") for node in nodes if isinstance(node, ast.Import) for name in node.names]
        found[module] = [
            (f"{home}.{name}", "") if f"{home}.{name}" in MODULES else (home, name)
            for home, name in pairs
            if home.startswith("weldscan.")
        ]
    return found


def test_folders_are_small():
    sizes = {path.parent: len(list(path.parent.glob("*.py"))) for path in ROOT.rglob("__init__.py")}
    assert sizes.pop(ROOT) <= 7
    assert {folder.name: size for folder, size in sizes.items() if size > 14} == {}


@pytest.mark.slow
def test_a_step_is_entered_only_through_its_init(imports):
    reaching = [
        (module, home)
        for module, pairs in imports.items()
        for home, _ in pairs
        if (parts := home.split("."))[1] in STEPS and len(parts) > 2 and parts[1] != module.split(".")[1]
    ]
    assert reaching == []


def test_no_modules_import_each_other_in_a_circle(imports):
    """A name taken from a step counts as taken from the module that defines it."""
    defined_in = {
        (module.removesuffix(".__init__"), name): home
        for module, pairs in imports.items()
        for home, name in pairs
        if module.endswith("__init__")
    }
    on_use = {"weldscan.results._result", "weldscan.geometry._section"}  # Result.save and Section.plot
    graph = {
        module: {defined_in.get(pair, pair[0]) for pair in pairs if not (module in on_use and "report" in pair[0])}
        for module, pairs in imports.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(MODULES)


@pytest.mark.parametrize("step", STEPS)
def test_a_step_says_what_goes_in_and_comes_out_and_offers_all_that_others_use(step, imports):
    package = __import__(f"weldscan.{step}", fromlist=["__doc__"])
    assert "\nIn: " in package.__doc__
    assert "\nOut: " in package.__doc__
    used = {name for pairs in imports.values() for home, name in pairs if home == package.__name__}
    offered = {name for home, name in imports[f"weldscan.{step}.__init__"] if home.startswith(package.__name__)}
    assert used <= offered | set(vars(package))


def test_the_tests_mirror_the_source():
    tests = Path(__file__).parent
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []
    assert [step for step in STEPS if not (tests / step).is_dir()] == []
