"""Files, folders and patterns -> the scans among them, and what was left out."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from weldscan._base.errors import ReadError
from weldscan._base.sheet import name_key
from weldscan._base.text import is_text, wide_encoding
from weldscan.scan import SUFFIXES, is_picture
from weldscan.study.batches._job import BATCH_FILES, LOCK_FILE, MAX_SCANS, SCAN_FILES

_SHARED_SUFFIXES = (".csv", ".txt")  # notes and tables have these too
_IMAGE_SUFFIXES = (".png", ".tif", ".tiff")  # and photos and logos these
_SAMPLE_BYTES = 2**18  # several rows of the widest height map
_HEADER_LINES = 10
_LEAST_NUMBER_SHARE = 0.3  # of a scan's first lines; the rest may be its header
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|-?nan(\(ind\))?", re.IGNORECASE)
# Names in manifests, results, true geometry and load spectra, and in no scanner's export.
_TABLE_COLUMNS = frozenset(
    {"scan", "specimen", "position_mm", "toe_radius_mm", "flank_angle_deg", "thickness_mm", "kt", "cycles"}
)
_TIME = re.compile(r"[\d/.T-]*\d:\d\d[\d:.Z+]*")
_LONG_ROW = 40  # numbers that are a profile, whatever stands before them
_LITTER = re.compile(r"\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|\..*\.part|\.git|__pycache__")


@dataclass
class Found:
    """Scans in the order given, each once. A name that matches nothing stays, so that it is reported."""

    scans: dict[str, Path] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)

    def add(self, path: Path, reason_to_skip: str = "") -> None:
        if reason_to_skip:
            self.skipped[str(path)] = reason_to_skip
        else:
            self.scans.setdefault(os.path.realpath(path), path)
        if len(self.scans) + len(self.skipped) > MAX_SCANS:
            raise ReadError(f"{path.parent}: more than {MAX_SCANS:,} files. Name fewer folders, or use a pattern.")


def find_scans(names: Iterable[str | os.PathLike[str]], besides: Iterable[Path] = ()) -> Found:
    """`besides` are files that serve another purpose, such as a load spectrum."""
    found, given = Found(), [os.path.expanduser(name) for name in names]  # noqa: PTH111 (never raises)
    for name in given:
        exists = os.path.lexists(name)
        matches = [] if exists else sorted(glob.glob(name, recursive=True), key=natural_order)  # noqa: PTH207
        if not matches and not os.path.isdir(name):  # noqa: PTH112
            found.add(Path(name), _table_reason(Path(name)))
        for path in map(Path, matches or [name] * os.path.isdir(name)):  # noqa: PTH112
            _search(path, found, set())
    for path in besides:
        found.scans.pop(os.path.realpath(path), None)
    if not any(map(os.path.lexists, found.scans.values())):
        raise ReadError(_nothing_found(given, found))
    return found


def natural_order(name: str) -> list[str | int]:
    """Sorts A2 before A10."""
    return [int(part) if index % 2 else part.casefold() for index, part in enumerate(re.split(r"([0-9]+)", name))]


def _nothing_found(given: list[str], found: Found) -> str:
    subject = given[0] if len(given) == 1 else f"{given[0]} and the other names"
    if found.scans:
        return f"{subject}: no such file or folder, and no file matches. Check the spelling."
    if any("table" in reason for reason in found.skipped.values()):
        return f"{subject}: no scans, only tables. Give a table that lists scans as --manifest."
    return f"{subject}: no scans found. Their names end in {', '.join(sorted(SUFFIXES))}."


def _search(path: Path, found: Found, visited: set[str]) -> None:
    if _LITTER.fullmatch(path.name) or _is_result(path):
        return
    if not os.path.isdir(path):  # noqa: PTH112 (never raises)
        found.add(path, _reason_to_skip(path))
    elif (real := os.path.realpath(path)) not in visited:
        visited.add(real)
        for entry in _entries(path, found):
            if entry.name.startswith(".") and not _LITTER.fullmatch(entry.name) and not _is_result(entry):
                found.add(entry, "hidden")
            else:
                _search(entry, found, visited)


def _entries(folder: Path, found: Found) -> Iterator[Path]:
    try:
        yield from sorted(folder.iterdir(), key=lambda entry: natural_order(entry.name))
    except OSError:
        found.add(folder)  # it may hold scans, so it is listed as failed


def _is_result(path: Path) -> bool:
    """By file and not by folder, since people save results beside their scans."""
    in_batch = path.name in (*BATCH_FILES, LOCK_FILE) and os.path.exists(path.parent / LOCK_FILE)  # noqa: PTH110
    return in_batch or (path.name in SCAN_FILES and os.path.exists(path.parent / "sections.npz"))  # noqa: PTH110


def _reason_to_skip(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        return "not a scan format"
    if path.suffix.lower() in _IMAGE_SUFFIXES:
        return "a picture, not a height image" if path.is_file() and is_picture(path) else ""
    if reason := _table_reason(path):
        return reason
    lines = _first_lines(path)
    if lines is None or any(line.startswith(("Y\\X", "DeviceInfo", "RecordingFilter")) for line in lines):
        return ""  # the reader says what is wrong with it, or knows it as Gocator's
    return "" if sum(map(_is_numbers, lines)) > _LEAST_NUMBER_SHARE * len(lines) else "text without coordinates"


def _table_reason(path: Path) -> str:
    for line in (_first_lines(path) or [])[:_HEADER_LINES]:
        names = {name_key(cell) for cell in re.split(r"[,;\t]", line) if not cell.rstrip('" ').endswith(":")}
        if names & _TABLE_COLUMNS and not any(map(_NUMBER.fullmatch, names)) and not _has_points(path, names):
            return "a table, not a scan"
    return ""


def _has_points(path: Path, names: set[str]) -> bool:
    """A scan's title may well be "Specimen;B3", and its columns may include the thickness."""
    is_certain = len(names & _TABLE_COLUMNS) > 1 or bool(names & {"toe_radius_mm", "cycles"})
    lines = _first_lines(path) or []
    return not is_certain and sum(map(_is_numbers, lines)) > _LEAST_NUMBER_SHARE * len(lines)


def _first_lines(path: Path) -> list[str] | None:
    """None unless the file is readable text with a suffix that leaves doubt."""
    try:
        if path.suffix.lower() not in _SHARED_SUFFIXES or not path.is_file():
            return None
        with path.open("rb") as file:
            sample = file.read(_SAMPLE_BYTES)
    except (OSError, ValueError):
        return None
    if not sample or not is_text(sample):
        return None
    text = sample.decode(wide_encoding(sample) or "utf-8-sig", "replace")
    return [line for line in text.splitlines()[:200] if line.strip(" \t,;")]


def _is_numbers(line: str) -> bool:
    """Two numbers or more, at the start or after a time; so "A1.stl,10,3" is not a point."""
    cells = re.findall(r'[^\s,;"]+', line[:1000])[: _LONG_ROW + 2]
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    start = max((at + 1 for at, cell in enumerate(cells[:2]) if _TIME.fullmatch(cell)), default=0)
    return numbers[start : start + 2] == [True, True] or sum(numbers) >= _LONG_ROW
