"""The cache of compiled code, tried in fresh processes on a small package of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import weldscan

pytestmark = pytest.mark.slow

CALLEE = """
import numpy as np
from weldscan._compiled.jit import leaf

TABLE = np.array([{table}])
OFFSET = {offset}

@leaf
def factor():
    return {factor} + TABLE[0]  {comment}
"""
FRONT_DOOR = "from weldscan._step._callee import OFFSET, factor"
CALLER = """
from weldscan._compiled.jit import kernel
from weldscan import _step
from weldscan._step import factor

@kernel
def scale(x):
    return x * factor() + _step.OFFSET
"""
SCRIPT = """
from weldscan._compiled.cache import on_compile
from weldscan._caller import scale
on_compile.append(lambda: print("compiling"))
print(scale(2), scale(0.5))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "site" / "weldscan"
    for name in ("_base", "_compiled"):
        shutil.copytree(Path(weldscan.__file__).with_name(name), folder / name, ignore=lambda *_: ["__pycache__"])
    (folder / "_step").mkdir()
    (folder / "__init__.py").touch()
    (folder / "_caller.py").write_text(CALLER)
    (folder / "_step/__init__.py").write_text(FRONT_DOOR)
    write_callee(folder)
    return folder


def write_callee(package, factor=3, table=0, offset=0, comment=""):
    (package / "_step/_callee.py").write_text(CALLEE.format(factor=factor, table=table, offset=offset, comment=comment))


def start(package, **variables):
    places = {"PYTHONPATH": package.parent, "WELDSCAN_CACHE_DIR": package.parent.parent / "cache"} | variables
    environment = os.environ | {name: str(place) for name, place in places.items()}
    return subprocess.Popen([sys.executable, "-B", "-c", SCRIPT], env=environment, stdout=subprocess.PIPE, text=True)


def words(process):
    return process.communicate(timeout=120)[0].split()


def test_processes_that_start_together_leave_a_sound_cache_outside_the_install(package):
    for process in [start(package) for _ in range(3)]:
        assert words(process)[-2:] == ["6", "1.5"]
    assert words(start(package)) == ["6", "1.5"]
    assert {path.suffix for path in package.rglob("*")} == {".py", ""}


def test_an_upgrade_of_a_called_module_or_a_damaged_cache_compiles_again(package):
    assert words(start(package)) == ["compiling", "6", "1.5"]
    write_callee(package, comment="# not compiled")
    assert words(start(package)) == ["6", "1.5"]
    write_callee(package, table=1)
    assert words(start(package)) == ["compiling", "8", "2.0"]
    write_callee(package, offset=1)
    assert words(start(package)) == ["compiling", "7", "2.5"]
    write_callee(package, factor=5)
    assert words(start(package)) == ["compiling", "10", "2.5"]
    for path in package.parent.parent.glob("cache/**/*.nbc"):
        path.write_bytes(path.read_bytes()[:50])
    assert words(start(package)) == ["compiling", "10", "2.5"]
    assert words(start(package)) == ["10", "2.5"]


def test_an_unwritable_cache_falls_back_to_the_temporary_folder(package, tmp_path):
    blocked = {"WELDSCAN_CACHE_DIR": package / "_caller.py" / "under-a-file", "TMPDIR": tmp_path, "TEMP": tmp_path}
    assert words(start(package, **blocked)) == ["compiling", "6", "1.5"]
    assert words(start(package, **blocked)) == ["6", "1.5"]


def test_a_kernel_that_calls_a_cached_kernel_runs_alone_later(package):
    assert words(start(package)) == ["compiling", "6", "1.5"]
    (package / "_caller.py").write_text(
        CALLER + "\ninner = scale\n\n@kernel\ndef scale_again(x):\n    return inner(x) * 2\n"
    )
    with (package / "_caller.py").open("a") as source:
        source.write("scale = scale_again\n")
    assert words(start(package)) == ["compiling", "12", "3.0"]
    assert words(start(package)) == ["12", "3.0"]
