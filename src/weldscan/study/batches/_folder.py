"""A batch's result folder: one batch at a time, and nothing in it is lost."""

import contextlib
import csv
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.files import locked, write_whole
from weldscan.study.batches._job import BATCH_FILES, LOCK_FILE


def refuse_to_spoil(folder: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    if os.path.lexists(folder / "sections.npz"):
        raise OptionError(f"{folder}: the batch would overwrite the results of a single scan. Choose another --out.")
    sources = set(map(os.path.realpath, inputs))
    for name in BATCH_FILES:
        if os.path.realpath(folder / name) in sources:
            raise OptionError(f"{folder / name}: the batch would overwrite this, its own input. Choose another --out.")


@contextlib.contextmanager
def holding(folder: Path) -> Iterator[None]:
    """A second batch into the same folder waits, and then finds the work done."""
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / LOCK_FILE).touch()
        except OSError as error:
            raise WeldscanError(f"{folder}: cannot write here ({error.strerror}). Choose another --out.") from None
        with contextlib.suppress(OSError):  # some network drives have no locks
            stack.enter_context(locked(folder / LOCK_FILE))
        yield


def write_tables(folder: Path, toes: Iterable[list[str]], files: dict[str, bytes], summary: dict[str, Any]) -> None:
    """toes.csv is streamed, since it may be larger than memory. The summary gains the files' checksums."""
    draft, target = folder / ".toes.csv.part", folder / "toes.csv"
    try:
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file).writerows(toes)
        if target.exists():
            target.open("ab").close()  # fails now, and not halfway, if a spreadsheet holds it open
        earlier, superseded = _earlier_batch(folder, summary)
        checksums = {name: zlib.crc32(data) for name, data in files.items()}
        summary["saved"] = {"crc32": checksums | {target.name: _checksum(draft)}}
        # An index left from an earlier run would contradict the new tables, so it goes too.
        contents = dict.fromkeys({"index.html"} & earlier) | files
        contents["summary.json"] = json.dumps(summary, indent=2, allow_nan=False).encode()
        write_whole(folder, contents, [name for name in (target.name, *contents) if name not in superseded])
        draft.replace(target)
    except OSError as error:
        raise WeldscanError(
            f"{error.filename or target}: {error.strerror}. Close it if it is open, and run the batch again: "
            "the scans that were measured are kept."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)


def _earlier_batch(folder: Path, summary: dict[str, Any]) -> tuple[set[str], set[str]]:
    """Its files; and those that may go, since they are as it wrote them and this batch has all its scans."""
    try:
        earlier = json.loads((folder / "summary.json").read_bytes())
        scans = {record.get("hash") for record in earlier["scans"] if record["result"] == "measured"}
        if "saved" not in earlier:  # the first release kept no checksums
            return set(BATCH_FILES), set()
        checksums = {name: earlier["saved"]["crc32"].get(name) for name in BATCH_FILES}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return set(), set()
    files = {name for name, checksum in checksums.items() if checksum is not None and (folder / name).is_file()}
    if not scans <= {record["hash"] for record in summary["scans"]}:
        return files, set()
    return files, {"summary.json", *(name for name in files if checksums[name] == _checksum(folder / name))}


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            checksum = zlib.crc32(block, checksum)
    return checksum
