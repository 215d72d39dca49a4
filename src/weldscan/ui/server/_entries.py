"""What the page may do with an entry, and what it is told of one."""

import contextlib
import secrets
import zipfile
from pathlib import Path
from typing import Any

from weldscan._base.errors import OptionError
from weldscan.seam import SURFACES
from weldscan.ui._folder import KINDS, Entry, WorkFolder, fit_name
from weldscan.ui._form import Typed, are_valid, as_options
from weldscan.ui._samples import SAMPLES
from weldscan.ui.server._runner import Runner

RESULT_INPUTS = ("summary.json", "toes.csv", "sections.npz", "tables.npz")
"""What `load_results` reads. An earlier report is written anew, so that no page from outside is ever served."""
MOST_MEMBERS = 5000
_DOWNLOADS = {
    "record.pdf": "Inspection record (PDF)",
    "report.html": "Full report (HTML)",
    "index.html": "Ranking (HTML)",
    "results.xlsx": "Workbook (Excel)",
    "scans.csv": "Ranking (CSV)",
    "bands.csv": "Bands (CSV)",
    "toes.csv": "Toes (CSV)",
    "flaws.csv": "Flaws (CSV)",
    "result.ply": "Coloured mesh (PLY)",
    "summary.json": "Summary (JSON)",
}


class Entries:
    def __init__(self, folder: WorkFolder, runner: Runner) -> None:
        self.folder, self.runner = folder, runner

    def add(self, kind: Any, name: Any, numbers: Any) -> Entry:
        if kind not in KINDS or not isinstance(name, str) or (kind == "sample" and name not in SAMPLES):
            raise OptionError("expected a scan, a sample, earlier results or a batch, and its name")
        if not isinstance(numbers, list) or len(numbers) > MOST_MEMBERS:
            raise OptionError(f"the workbench ranks up to {MOST_MEMBERS:,} scans at once. `weldscan batch` takes more.")
        members = [self.folder.entry(number) if isinstance(number, int) else None for number in numbers]
        if bool(members) != (kind == "batch") or not all(
            each and each.read("entry")["kind"] == "scan" for each in members
        ):
            raise OptionError("a batch, and nothing else, lists scans that are in the workbench")
        entry = self.folder.add(kind, fit_name(name))
        if members:
            entry.update(members=numbers)
        for member in filter(None, members):
            member.update(batch=entry.number)
        return entry

    def input_path(self, entry: Entry, name: str) -> Path:
        kind = entry.read("entry")["kind"]
        path = entry.scan if kind == "scan" else entry.path / "input" / name
        if not (kind == "scan" or (kind == "results" and name in RESULT_INPUTS)) or path.exists():
            raise OptionError(f"{name}: no such file is expected here")
        return path

    def measure(self, entry: Entry, typed: Typed) -> None:
        record, options = entry.read("entry"), as_options(typed, self.folder.attachments)
        entry.update(options=typed)
        if record["kind"] == "results":
            self.runner.submit(entry, "reopen")
        elif record["kind"] == "batch":
            self.runner.submit(entry, "rank", typed=typed, options=options, corrections=self._corrections(entry))
            for member in self.folder.members(entry):
                member.update(options=typed | member.read("entry").get("corrections", {}))
        else:
            if (batch := self.folder.entry(record.get("batch", 0))) and are_valid(options):
                common = batch.read("entry")["options"]
                entry.update(corrections={name: value for name, value in typed.items() if value != common.get(name)})
            self.runner.submit(entry, "measure", typed=typed, options=options)

    def solve(self, entry: Entry, seam: Any, surface: Any, position: Any) -> None:
        shown = entry.read("shown")
        if "options" not in shown or not entry.scan.is_file():
            raise OptionError("3D stress needs the scan itself, measured.")
        if not (isinstance(seam, int) and surface in SURFACES and isinstance(position, int | float)):
            raise OptionError("3D stress needs a seam, a surface and a position")
        options = as_options(shown["options"], self.folder.attachments)
        self.runner.submit(entry, "solve", seam=seam, surface=surface, at=position, options=options)

    def recent(self) -> list[dict[str, Any]]:
        records = ((entry, entry.read("entry")) for entry in self.folder.entries())
        return [
            {"number": entry.number, "brief": entry.read("shown").get("brief", "")} | record
            for entry, record in records
            if "batch" not in record
        ]

    def state(self, entry: Entry) -> dict[str, Any]:
        progress = self.runner.progress(entry)  # first: once it is None, the files below are final
        shown, scan = entry.read("shown"), entry.file("scan.json")
        paths = {f"{shown.get('run')}/{name}": label for name, label in _DOWNLOADS.items()}
        return entry.read("entry") | {
            "number": entry.number,
            "progress": progress,
            "problem": None if progress else entry.read("problem") or None,
            "scan": scan and str(scan.stat().st_mtime_ns),
            "shown": shown or None,
            "stress": entry.read("stress") or None,
            "files": [{"path": path, "label": label} for path, label in paths.items() if entry.file(path)],
            "is_corrected": not progress and shown.get("corrections", {}) != self._corrections(entry),
        }

    def _corrections(self, batch: Entry) -> dict[str, Typed]:
        """By member: what the user set for that scan alone. A manifest has no column for a report's header."""
        found = {}
        for member in self.folder.members(batch):
            typed = member.read("entry").get("corrections", {})
            if own := {name: value for name, value in typed.items() if name not in ("label", "logo")}:
                with contextlib.suppress(OptionError):  # its own page says that an attachment is gone
                    found[str(member.number)] = as_options(own, self.folder.attachments)
        return found


def zipped(entry: Entry) -> Path:
    """The last run's files and the 3D solution, in a file that the caller removes."""
    if not (run := entry.read("shown").get("run")):
        raise OptionError("there are no results to download yet")
    archive = entry.path / f".{secrets.token_hex(8)}.zip"
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packing:
        for path in sorted((entry.path / run).rglob("[!.]*")):
            if entry.file(str(path.relative_to(entry.path))):
                packing.write(path, path.relative_to(entry.path / run))
    return archive
