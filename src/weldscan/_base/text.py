"""Text files as people save them: any usual encoding, any line end."""

import codecs
import os
import re
import stat
from pathlib import Path

from weldscan._base.errors import ReadError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096  # enough to tell text from binary data
_WIDE_ZERO_SHARE = 0.3  # in UTF-16 every digit, separator and Latin letter has one zero byte
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")  # how Python keeps a byte that is not UTF-8
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_PADDING = "\x00\x1a"  # what DOS programs and fixed-size buffers leave at the end

TOTAL_WORDS = ("total", "totals", "grand total", "grand totals", "sum", "summe", "gesamt", "mean", "average")
"""Those that start a spreadsheet's closing row."""


def read_text(path: str | os.PathLike[str], limit_bytes: int) -> str:
    """The content of a text file, with no byte-order mark and with "\\n" for every line end."""
    path = Path(path)
    file_size(path, limit_bytes)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise cannot_open(path, error) from None
    if not is_text(data):
        raise ReadError(f"{path}: not a text file. Save it as plain text, in UTF-8.")
    try:
        return decode(data)
    except UnicodeDecodeError:
        raise ReadError(f"{path}: its {wide_encoding(data)} text is damaged or cut short. Save it again.") from None


def file_size(path: Path, limit_bytes: int) -> int:
    """The size of an ordinary file. Refuses folders, pipes, devices and what exceeds the limit."""
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise cannot_open(path, error) from None
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
        raise ReadError(f"{path}: this is {kind}. Name a file.")
    if status.st_size > limit_bytes:
        raise ReadError(
            f"{path}: at {status.st_size / 1e6:,.1f} MB it exceeds the limit of {limit_bytes / 1e6:,.1f} MB "
            "for this kind of file. Check that it is the right file, or split it."
        )
    return status.st_size


def cannot_open(path: Path, error: Exception) -> ReadError:
    cause = getattr(error, "strerror", None) or str(error)
    return ReadError(f"{path}: cannot be opened ({cause}). Check the name, and that you may read it.")


def wide_encoding(data: bytes) -> str | None:
    """The codec of UTF-16 or UTF-32 text, marked or not; None where ASCII letters are single bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES].rstrip(b"\x00")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > _WIDE_ZERO_SHARE * len(sample) / 2 and min(even, odd) < _WIDE_ZERO_SHARE * max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_text(data: bytes) -> bool:
    """Judged from the first few thousand bytes."""
    sample = data[:_SAMPLE_BYTES]
    if encoding := wide_encoding(sample):
        sample = sample.decode(encoding, "replace").encode()
    return not _CONTROL.search(sample.rstrip(_PADDING.encode()))


def decode(data: bytes) -> str:
    """Raises UnicodeDecodeError only for damaged UTF-16 or UTF-32."""
    encoding = wide_encoding(data)
    text = data.decode(encoding) if encoding else _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    return text.lstrip("\ufeff").rstrip(_PADDING).replace("\r\n", "\n").replace("\r", "\n")


def _decode_narrow(data: bytes) -> str:
    text = data.decode("utf-8", "surrogateescape")
    if text.isascii() or not (strays := len(_STRAY_BYTE.findall(text))):
        return text
    if len(_BEYOND_ASCII.findall(text)) >= 2 * strays:  # UTF-8, into which a few legacy letters were pasted
        return _STRAY_BYTE.sub(lambda stray: _decode_legacy(stray[0].encode("utf-8", "surrogateescape")), text)
    return _decode_legacy(data)


def _decode_legacy(data: bytes) -> str:
    """A legacy file does not name its code page. Windows' Western one is the commonest, and digits are alike in all."""
    for encoding in ("cp1252", "cp1250"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
