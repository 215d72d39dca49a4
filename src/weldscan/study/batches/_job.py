"""One scan of a batch: its name, its folder, and the proof that its results are current."""

import contextlib
import hashlib
import json
import re
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from weldscan._base.files import write_whole
from weldscan._base.text import cannot_open, file_size
from weldscan._settings import Settings
from weldscan._version import __version__
from weldscan.results import LONGEST_LABEL, MOST_LABELS, RESULT_FILES

MAX_SCANS = 100_000  # a small record of each stays in memory
MAX_SCAN_BYTES = 64 * 10**9  # above what any reader takes, so that its own message is the one seen
TIME_LIMIT_SECONDS = 1800.0  # for one scan: a hundred times what 50 M triangles take

STAMP_FILE = "done.json"
LOCK_FILE = ".weldscan-batch"
SCAN_FILES = (*RESULT_FILES, STAMP_FILE)
BATCH_FILES = ("toes.csv", "bands.csv", "scans.csv", "index.html", "summary.json")

FILE_OPTIONS = tuple(spec.name for spec in fields(Settings) if re.search("FILE|CSV", spec.metadata["metavar"]))
_LONGEST_FOLDER_NAME = 60  # characters: leaves room for the rest of a Windows path

Digest = dict[str, Any]
"""What the batch's tables need of one scan; see _digest.py."""


@dataclass(frozen=True)
class Entry:
    """A scan as the user listed it."""

    path: Path
    settings: Settings
    carried: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    entry: Entry
    label: str
    """The file's name, with as many of its folders as it takes to tell it from the others."""
    folder: str
    """Of its results, within the batch's folder."""


@dataclass(frozen=True)
class Task:
    """All that a worker needs, as plain values."""

    scan: str
    scan_hash: str
    settings: dict[str, Any]
    outputs: dict[str, bool]
    """The keywords of `Result.save`."""
    folder: str
    key: str
    time_limit: float
    copies: dict[str, str] = field(default_factory=dict)
    """Where a cluster's worker has put the files that settings name, by option."""


@dataclass(frozen=True)
class Outcome:
    digest: Digest | None = None
    cause: str = ""
    """Why there is no digest."""
    reused: bool = False


def name_jobs(entries: Sequence[Entry]) -> list[Job]:
    jobs, labels, folders = [], set[str](), set[str]()
    for entry, name in zip(entries, _distinct_names([entry.path for entry in entries]), strict=True):
        label = _unused(name, "{} ({})", labels)  # a manifest may list one file twice
        safe = re.sub(r"[^\w.+-]+", "_", label)[-_LONGEST_FOLDER_NAME:].lstrip(".")
        jobs.append(Job(entry, label, f"scans/{_unused(safe, '{}-{}', folders)}-results"))
    return jobs


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    parts = [path.absolute().parts for path in paths]
    names: dict[tuple[str, ...], str] = {}
    open_, depth = set(parts), 1
    while open_:
        tails = Counter(whole[-depth:] for whole in open_)
        names |= {whole: "/".join(whole[-depth:]) for whole in open_ if tails[whole[-depth:]] == 1}
        open_ -= names.keys()
        depth += 1
    return [names[whole] for whole in parts]


def _unused(name: str, pattern: str, taken: set[str]) -> str:
    """Letter case is ignored, as the file systems of Windows and macOS ignore it."""
    candidate, count = name, 1
    while candidate.casefold() in taken:
        count += 1
        candidate = pattern.format(name, count)
    taken.add(candidate.casefold())
    return candidate


def named_files(settings: dict[str, Any]) -> dict[str, Path]:
    """The files that settings name, such as a user's own standard, by option."""
    paths = {name: Path(value) for name in FILE_OPTIONS if isinstance(value := settings[name], str)}
    return {name: path for name, path in paths.items() if path.is_file()}


def content_hash(path: Path) -> str:
    """Of every byte: a date or a sample would miss a scan that was edited in place."""
    file_size(path, MAX_SCAN_BYTES)
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise cannot_open(path, error) from None


def make_task(job: Job, out: Path, time_limit: float = TIME_LIMIT_SECONDS, **outputs: bool) -> Task:
    path, settings = job.entry.path, job.entry.settings.as_dict() | {"label": _labels(job.entry)}
    scan_hash = content_hash(path)
    # A named file counts by its content, so that a study can be moved or run from another folder.
    files = {name: [file.name, content_hash(file)] for name, file in named_files(settings).items()}
    inputs = json.dumps([__version__, path.name, scan_hash, settings | files, outputs], sort_keys=True)
    key = hashlib.sha256(inputs.encode()).hexdigest()
    return Task(str(path), scan_hash, settings, outputs, str(out / job.folder), key, time_limit)


def _labels(entry: Entry) -> list[str] | None:
    """Those of --label, then the manifest's own cells, as far as a report's header holds them."""
    labels = dict(label.split("=", 1) for label in entry.settings.label or ())
    for column, cell in entry.carried.items():
        name = column.replace("=", ":")[: LONGEST_LABEL // 2].strip()
        if name and cell and (name in labels or len(labels) < MOST_LABELS):
            labels[name] = cell[: LONGEST_LABEL - len(name)]
    return [f"{name}={text}" for name, text in labels.items()] or None


def write_stamp(task: Task, digest: Digest) -> None:
    """Written last, and it vouches for the bytes of the other files."""
    folder = Path(task.folder)
    stamp = {"key": task.key, "crc32": _checksums(folder), "digest": digest}
    aside = [] if _read_stamp(folder).keys() == stamp.keys() else [STAMP_FILE]
    write_whole(folder, {STAMP_FILE: json.dumps(stamp, allow_nan=False).encode()}, aside)


def _read_stamp(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / STAMP_FILE).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}


def finished_digest(task: Task) -> Digest | None:
    """None unless the folder holds whole results of this very task."""
    folder = Path(task.folder)
    with contextlib.suppress(OSError, KeyError):
        stamp = _read_stamp(folder)
        if stamp["key"] == task.key and stamp["crc32"] == _checksums(folder):
            return stamp["digest"]
    return None


def _checksums(folder: Path) -> dict[str, int]:
    files = [folder / name for name in RESULT_FILES]
    return {file.name: zlib.crc32(file.read_bytes()) for file in files if file.exists()}
