import pytest

from weldscan import ReadError
from weldscan._base.text import read_text

TEXT = "scan;angle °\nšav;1,5\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(tmp_path / "a", 1000) == TEXT


def test_one_legacy_letter_does_not_spoil_utf8(tmp_path):
    (tmp_path / "a").write_bytes("Vië;焊缝;".encode() + "Vië".encode("cp1252"))
    assert read_text(tmp_path / "a", 1000) == "Vië;焊缝;Vië"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"a" * 1001, "limit"),
    ],
    ids=["picture", "half a letter", "large"],
)
def test_refusals(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(ReadError, match=message):
        read_text(tmp_path / "a", 1000)
