"""The workbench's own folder: a numbered entry for each scan, set of earlier results or batch that was opened."""

import contextlib
import itertools
import json
import re
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from weldscan._base.errors import WeldscanError
from weldscan._base.files import write_whole

KINDS = ("scan", "sample", "results", "batch")
_LONGEST_NAME_BYTES = 180  # of 255, leaving room for what drafts and result folders add
_UNFIT = re.compile(r'[\x00-\x1f/\\<>:"|?*]' if sys.platform == "win32" else r"[\x00-\x1f/\\]")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def fit_name(name: str) -> str:
    """As near to a name as one file's name may be, with its suffix."""
    name = _UNFIT.sub("_", name.encode(errors="replace").decode()).strip(" .") or "scan"
    stem, suffix = Path(name).stem, Path(name).suffix[:12]
    stem = stem.encode()[: _LONGEST_NAME_BYTES - len(suffix.encode())].decode(errors="ignore")
    return "_" * bool(sys.platform == "win32" and _DEVICES.match(name)) + stem + suffix


@dataclass(frozen=True)
class Folder:
    path: Path

    def read(self, name: str) -> dict[str, Any]:
        """A JSON file's content; empty if it is missing or damaged."""
        with contextlib.suppress(OSError, ValueError):
            if isinstance(content := json.loads((self.path / f"{name}.json").read_bytes()), dict):
                return content
        return {}

    def write(self, name: str, content: dict[str, Any] | None) -> None:
        """None removes the file."""
        data = None if content is None else json.dumps(content, allow_nan=False).encode()
        write_whole(self.path, {f"{name}.json": data})

    def file(self, relative: str) -> Path | None:
        """A file that lies in this folder, links resolved; or None."""
        with contextlib.suppress(OSError, ValueError):
            # Checked before it is looked up: on Windows, resolving a network path would already call that machine.
            if not Path(relative).anchor:
                path = (self.path / relative).resolve()
                if path.is_relative_to(self.path) and path.is_file():
                    return path
        return None


class Entry(Folder):
    """Holds `input/`, a folder for its last run and, as JSON:

    - `entry`: `kind`, `name`, `opened`, the last `options` tried, a batch's `members`, a member's `batch` and
      `corrections`. Only the server writes it.
    - `scan`: the scan's scene. `view`: the last run's scene and text. `shown`: that run in brief, written after them.
    - `stress`: the last 3D solution. `problem`: why the last job failed.
    """

    @property
    def number(self) -> int:
        return int(self.path.name)

    @property
    def scan(self) -> Path:
        return self.path / "input" / fit_name(self.read("entry")["name"])

    def update(self, **changes: Any) -> None:
        self.write("entry", self.read("entry") | changes)


class WorkFolder(Folder):
    """Holds the entries, `settings.json`, and `attachments/`: the files that settings name."""

    @classmethod
    def at(cls, path: Path) -> "WorkFolder":
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            (path / "attachments").mkdir(exist_ok=True)
        except OSError as error:
            raise WeldscanError(
                f"{path}: cannot keep files here ({error.strerror}). Choose another --folder."
            ) from None
        return cls(path.resolve())

    @property
    def attachments(self) -> Folder:
        return Folder(self.path / "attachments")

    def entry(self, number: int) -> Entry | None:
        entry = Entry(self.path / str(number))
        return entry if entry.read("entry").get("kind") in KINDS and not entry.path.is_symlink() else None

    def entries(self) -> list[Entry]:
        """Newest first."""
        return list(filter(None, map(self.entry, sorted(self._numbers(), reverse=True))))

    def members(self, batch: Entry) -> list[Entry]:
        return list(filter(None, map(self.entry, batch.read("entry").get("members", ()))))

    def add(self, kind: str, name: str) -> Entry:
        for number in itertools.count(max(self._numbers(), default=0) + 1):
            with contextlib.suppress(FileExistsError):  # another workbench may share the folder
                (self.path / str(number) / "input").mkdir(parents=True)
                break
        entry = Entry(self.path / str(number))
        entry.write("entry", {"kind": kind, "name": name, "opened": time.time(), "options": {}})
        return entry

    def _numbers(self) -> set[int]:
        return {int(path.name) for path in self.path.iterdir() if path.name.isdecimal()}
