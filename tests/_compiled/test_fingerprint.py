import importlib
import pkgutil

import pytest

import weldscan
from weldscan._compiled.fingerprint import description, fingerprint

SOURCE = """
from typing import NamedTuple
import numba
import numpy as np

RECORD = np.dtype([("a", "f8", 2)])
LIMITS = (1.0, (2, 3))

class Pair(NamedTuple):
    low: float
    high: float = 4.0

@numba.njit(fastmath={"nsz"})
def inner(x, by=5):
    return np.sin(x) * by + LIMITS[0]

@numba.njit
def outer(x):
    def nested():
        return inner(x) - 6
    return Pair(nested()), np.zeros(1, RECORD)
"""


def of(source):
    exec(source, names := {"__name__": "weldscan._made_up"})
    return fingerprint(names["outer"])


@pytest.mark.parametrize(
    "change",
    ['"f8"|"f4"', "(2, 3)|(2, 3.0)", "4.0|4.5", "high|top", "nsz|arcp", "by=5|by=7", "sin|cos", "- 6|+ 6", "- 6|- 8"],
)
def test_any_change_to_what_is_compiled_shows(change):
    assert of(SOURCE.replace(*change.split("|"))) != of(SOURCE) == of("\n\n# moved down\n" + SOURCE)


@pytest.mark.slow
def test_no_kernel_names_a_value_that_differs_from_run_to_run():
    """Such a kernel would compile every time."""
    steps = ("scan", "seam", "section", "geometry", "stress")
    modules = [found.name for found in pkgutil.walk_packages(weldscan.__path__, "weldscan.")]
    values = [
        v for name in modules if name.split(".")[1] in steps for v in vars(importlib.import_module(name)).values()
    ]
    kernels = [value for value in values if getattr(value, "targetoptions", {}).get("nogil")]
    assert len(kernels) > 10
    assert [kernel for kernel in kernels if " at 0x" in description(kernel)] == []
