import numpy as np
import pytest

from weldscan.report._provenance import hash_scope
from weldscan.scan import ReadOptions, read_scan


@pytest.mark.parametrize("triangles", [83_884, 83_885])  # either side of 4 MiB
def test_the_hash_covers_what_is_said(tmp_path, triangles):
    records = np.zeros(triangles, [("normal", "f4", 3), ("corners", "f4", 9), ("spare", "u2")])
    records["corners"], sources = np.random.default_rng(0).random((triangles, 9)), []
    for spare in (0, 1):
        records["spare"][700] = spare
        path = tmp_path / f"{spare}.stl"
        path.write_bytes(bytes(80) + triangles.to_bytes(4, "little") + records.tobytes())
        sources.append(read_scan(path, ReadOptions()).source)
    said = hash_scope({"input": sources[0]})
    assert ("all of its bytes" if sources[0]["hash"] != sources[1]["hash"] else "would miss a change") in said


def test_the_hash_of_an_array_is_not_called_that_of_a_file(butt):
    assert "not the hash of a file" in hash_scope(butt.summary)
