"""The workbench's jobs. Each calls the public functions, and leaves in its entry what the page shows."""

import contextlib
import csv
import logging
import secrets
import shutil
from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import weldscan
from weldscan._base.errors import NoWeldError, OptionError
from weldscan.report import scan_scene, section_viewer_html, weld_scene
from weldscan.scan import ReadOptions, read_scan
from weldscan.ui._folder import Entry, WorkFolder
from weldscan.ui._form import Typed, command_line, form_fields
from weldscan.ui._samples import SAMPLES
from weldscan.ui.worker._texts import brief_of, findings_html, ranking_html, stress_html

Progress = Callable[[str], None]
_FILE_FLAGS = ["--pdf", "--xlsx", "--export-ply"]


def measure(entry: Entry, progress: Progress, typed: Typed, options: Typed) -> None:
    if entry.read("entry")["kind"] == "sample" and not entry.scan.exists():
        progress("simulating the sample")
        weldscan.synth(entry.scan, **SAMPLES[entry.scan.name].shape)
    backdrop = _backdrop(entry, progress, options)
    try:
        result = weldscan.measure(entry.scan, progress=progress, **options)
    except NoWeldError:
        _forget_run(entry)
        raise
    # A run that keeps some seams does not list the others, which the user may want back.
    found = entry.read("shown").get("seams", []) if "seams" in options else []
    seams = {seam["seam"]: seam for seam in [*result.summary["seams"], *found]}
    command = command_line(["measure", str(entry.scan), *_FILE_FLAGS], options)
    about = {"options": typed, "command": command, "seams": [seams[number] for number in sorted(seams)]}
    _show(entry, progress, result, backdrop, about)


def reopen(entry: Entry, progress: Progress) -> None:
    progress("read")
    result = weldscan.load_results(entry.path / "input")
    _show(entry, progress, result, None, {"seams": result.summary["seams"]})


def rank(entry: Entry, progress: Progress, typed: Typed, options: Typed, corrections: dict[str, Typed]) -> None:
    """Through a manifest, so that a scan keeps the corrections that were made on its own page."""
    members, manifest, run = WorkFolder(entry.path.parent).members(entry), entry.path / "manifest.csv", "results"
    cells = {number: _cells(own) for number, own in corrections.items()}
    with manifest.open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, ["scan", *sorted({name for own in cells.values() for name in own})])
        table.writeheader()
        table.writerows({"scan": str(each.scan)} | cells.get(str(each.number), {}) for each in members)
    with _passing_on_news(progress):
        ranked = weldscan.batch(
            manifest=manifest,
            out=entry.path / run,
            pdf=True,
            xlsx=True,
            progress=lambda done, total: progress(f"{done} of {total} scans measured"),
            **options,
        )
    numbers = {record["path"]: int(Path(record["path"]).parts[-3]) for record in ranked.summary["scans"]}
    entry.write("view", {"findings": ranking_html(ranked.summary, numbers)})
    counts = ranked.summary["counts"]
    shown = {
        "run": run,
        "stamp": secrets.token_hex(4),
        "options": typed,
        "corrections": corrections,
        "command": command_line(["batch", "--manifest", str(manifest), "--pdf", "--xlsx"], options),
        "brief": f"{counts['scans'] - counts['failed']} of {counts['scans']} measured",
    }
    entry.write("shown", shown)


def solve(entry: Entry, progress: Progress, seam: int, surface: str, at: float, options: Typed) -> None:
    solution = weldscan.stress3d(entry.scan, at=at, seam=seam, surface=surface, progress=progress, **options)
    folder = f"{entry.read('shown')['run']}/stress3d-seam{seam}-{surface}-{at:g}mm"
    solution.save(entry.path / folder)
    entry.write("stress", {"html": stress_html(solution.summary, f"entries/{entry.number}/files/{folder}")})


TASKS: dict[str, Callable[..., None]] = {task.__name__: task for task in (measure, reopen, rank, solve)}


_MANIFEST_COLUMNS = {"seams": "keep_seams"}  # a manifest takes a plain `seams` for the user's own count


def _cells(options: Typed) -> Typed:
    """A manifest refuses 1.125, which could be thousands, so numbers get more decimals."""
    return {
        _MANIFEST_COLUMNS.get(name, name): f"{float(value):.9f}" if form_fields()[name]["kind"] == "number" else value
        for name, value in options.items()
    }


@contextlib.contextmanager
def _passing_on_news(progress: Progress) -> Iterator[None]:
    """A batch logs how far its workers are with compiling."""

    def pass_on(record: logging.LogRecord) -> bool:
        progress(record.getMessage())
        return False

    news = logging.getLogger("weldscan.progress")
    news.setLevel(logging.INFO)
    news.addFilter(pass_on)
    try:
        yield
    finally:
        news.removeFilter(pass_on)


def _backdrop(entry: Entry, progress: Progress, options: Typed) -> dict[str, Any]:
    """The whole scan, uncropped. The page draws it at once, and it stays if no weld is found."""
    reading = {spec.name: options.get(spec.name) for spec in fields(ReadOptions) if spec.name != "crop"}
    if (backdrop := entry.read("scan")).get("reading") != reading:
        progress("drawing the scan")
        backdrop = scan_scene(read_scan(entry.scan, ReadOptions(**reading))) | {"reading": reading}
        _forget_run(entry)  # it would not lie on this scan
        entry.write("scan", backdrop)
    return backdrop


def _show(
    entry: Entry, progress: Progress, result: weldscan.Result, backdrop: dict[str, Any] | None, about: dict[str, Any]
) -> None:
    """Each run has a folder of its own, so that what is on the page and what is downloaded always agree."""
    progress("drawing the result")
    stamp, scene = secrets.token_hex(4), weld_scene(result, backdrop)
    view = {
        "scene": {name: part for name, part in scene.items() if name != "shape" or not backdrop},
        "findings": findings_html(result),
        "sections": section_viewer_html(result),
    }
    place = result.critical or {name: result.toes[name][0].item() for name in ("seam", "surface", "position_mm")}
    shown: dict[str, Any] = {
        "run": f"results-{stamp}",
        "stamp": stamp,
        "brief": brief_of(result.summary),
        "start": {name: place[name] for name in ("seam", "surface", "position_mm")},
        "air": _air(result),
    }
    _forget_run(entry)
    entry.write("view", view)
    entry.write("shown", shown | about)
    progress("writing the report")
    result.save(entry.path / shown["run"], ply=True, pdf=True, xlsx=True)


def _air(result: weldscan.Result) -> list[float]:
    """From the metal to the air, in the middle of the first seam's face."""
    seam = result.summary["seams"][0]["seam"]
    positions = result.toes["position_mm"][(result.toes["seam"] == seam) & (result.toes["surface"] == "face")]
    try:
        return result.section(float(positions[len(positions) // 2]), seam=seam).up.round(3).tolist()
    except (IndexError, OptionError):  # none of that seam lies in the bands
        return []


def _forget_run(entry: Entry) -> None:
    for name in ("shown", "view", "stress"):
        entry.write(name, None)
    for folder in entry.path.glob("results-*"):
        shutil.rmtree(folder, ignore_errors=True)
