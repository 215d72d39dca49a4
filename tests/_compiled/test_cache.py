"""The cache of compiled code, tried in fresh processes on a small package of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import weldscan

CALLEE = "from weldscan._jit import leaf\n\n@leaf\ndef factor():\n    return {}\n"
CALLER = """
from weldscan._compiled.jit import kernel
from weldscan._callee import factor

@kernel
def scale(x):
    return x * factor()
"""
SCRIPT = """
from weldscan._compiled.jit import on_compile
from weldscan._caller import scale
on_compile.append(lambda: print("compiling"))
print(scale(2), scale(0.5))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "site" / "weldscan"
    folder.mkdir(parents=True)
    for name in ("_jit.py", "_files.py", "_errors.py"):
        shutil.copy(Path(weldscan.__file__).with_name(name), folder)
    (folder / "__init__.py").touch()
    (folder / "_caller.py").write_text(CALLER)
    (folder / "_callee.py").write_text(CALLEE.format(3))
    return folder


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
    assert {path.suffix for path in package.rglob("*")} == {".py"}


def test_an_upgrade_of_a_called_module_or_a_damaged_cache_compiles_again(package):
    assert words(start(package)) == ["compiling", "6", "1.5"]
    (package / "_callee.py").write_text(CALLEE.format(5))
    assert words(start(package)) == ["compiling", "10", "2.5"]
    for path in package.parent.parent.glob("cache/**/*.nbc"):
        path.write_bytes(path.read_bytes()[:50])
    assert words(start(package)) == ["compiling", "10", "2.5"]
    assert words(start(package)) == ["10", "2.5"]


def test_an_unwritable_cache_falls_back_to_the_temporary_folder(package, tmp_path):
    blocked = {"WELDSCAN_CACHE_DIR": package / "_jit.py" / "under-a-file", "TMPDIR": tmp_path, "TEMP": tmp_path}
    assert words(start(package, **blocked)) == ["compiling", "6", "1.5"]
    assert words(start(package, **blocked)) == ["6", "1.5"]
