import numpy as np
import pytest

from weldscan.scan import read_scan
from weldscan.scan._options import ReadOptions


@pytest.fixture
def read(tmp_path):
    """Write bytes or text under a name, and read that file."""

    def write_and_read(content, name, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_scan(path, ReadOptions(**options))

    return write_and_read


@pytest.fixture(scope="session")
def points():
    """In sixteenths, which text and float32 both hold exactly."""
    return np.random.default_rng(0).integers(-800, 800, (60, 3)) / 16


@pytest.fixture(scope="session")
def faces():
    return np.array([np.random.default_rng(seed).choice(60, 3, replace=False) for seed in range(40)])
