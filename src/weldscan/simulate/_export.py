"""Write a simulated scan block by block, whole or not at all, and never over a file that is not ours."""

import contextlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.files import write_whole

TRUTH_SUFFIX = ".truth.csv"
_TEXT_SUFFIXES = (".xyz", ".asc", ".txt", ".csv")
_TEXT_LINE = re.compile(rb"-?\d+\.\d{5}([ ,]-?\d+\.\d{5}){1,2}\n")
_TOGETHER_S = 2.0  # a scan and its truth are written this close in time, even on a FAT disk
_STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_STL_TITLE = b"Simulated weld, made by weldscan synth. Millimetres.".ljust(80)
_PLY_HEADER = (
    "ply\nformat binary_little_endian 1.0\ncomment Simulated weld, made by weldscan synth. Millimetres.\n"
    "element vertex {:010d}\nproperty float x\nproperty float y\nproperty float z\nend_header\n"
)


def form_for(path: Path | None, form: str | None, usual: str | None) -> str:
    """The form that was asked for, if the file can hold it; else the scanner's `usual` one, or the file's."""
    if path is None:
        return form or usual or "mesh"
    suffix = path.suffix.lower()
    form = form or ("mesh" if suffix == ".stl" else usual or "cloud")
    suited = {"mesh": (".stl",), "profile": _TEXT_SUFFIXES}.get(form, (*_TEXT_SUFFIXES, ".ply"))
    if suffix not in suited:
        raise OptionError(f"{path}: name the file {' or '.join(suited)} for --form {form}, or choose another form.")
    return form


def save(path: Path, blocks: Iterable[np.ndarray], truth: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    writer = {".stl": _write_stl, ".ply": _write_ply}.get(path.suffix.lower())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            if writer:
                writer(file, blocks)
            else:
                _write_text(file, blocks, "," if path.suffix.lower() == ".csv" else " ")
        if path.exists():
            path.open("ab").close()  # fail before the truth is replaced
        write_whole(path.parent, {path.stem + TRUTH_SUFFIX: truth}, aside=_not_ours(path, truth))
        draft.replace(path)
    except OSError as error:
        raise WeldscanError(f"{path}: cannot write here ({error.strerror}). Choose another place.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)


def _not_ours(path: Path, truth: bytes) -> list[str]:
    """Which of the scan and its truth an earlier simulation did not leave as they are.

    Text carries no mark of ours, so it must have our form and have been written together with the other file.
    """
    table = path.with_name(path.stem + TRUTH_SUFFIX)
    earlier = table.read_bytes() if table.is_file() else b""
    rows, heading = earlier.split(b"\r\n"), truth.partition(b"\r\n")[0]
    has_our_form = rows[0] == heading and not rows.pop() and all(row.count(b",") == heading.count(b",") for row in rows)
    written_with_it = [
        scan
        for scan in {path, *(path.with_suffix(suffix) for suffix in (".stl", ".ply", *_TEXT_SUFFIXES))}
        if has_our_form
        and (_is_marked(scan) or _TEXT_LINE.match(_start_of(scan)))
        and abs(scan.stat().st_mtime - table.stat().st_mtime) <= _TOGETHER_S
    ]
    is_ours = {path: _is_marked(path) or path in written_with_it, table: earlier == truth or bool(written_with_it)}
    return [file.name for file, ours in is_ours.items() if not ours]


def _is_marked(scan: Path) -> bool:
    return _start_of(scan).startswith((_STL_TITLE, _PLY_HEADER.partition("element")[0].encode()))


def _start_of(scan: Path) -> bytes:
    if not scan.is_file():
        return b""
    with scan.open("rb") as file:
        return file.read(len(_PLY_HEADER))


def _write_stl(file: BinaryIO, blocks: Iterable[np.ndarray]) -> None:
    file.write(_STL_TITLE + bytes(4))
    count = 0
    for corners in blocks:
        records = np.zeros(len(corners), _STL_RECORD)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        records["normal"] = normals / np.sqrt(np.einsum("ij,ij->i", normals, normals) + np.finfo(float).tiny)[:, None]
        records["corners"] = corners
        file.write(records.data)
        count += len(records)
    file.seek(len(_STL_TITLE))
    file.write(count.to_bytes(4, "little"))


def _write_ply(file: BinaryIO, blocks: Iterable[np.ndarray]) -> None:
    file.write(_PLY_HEADER.format(0).encode())
    count = 0
    for points in blocks:
        file.write(points.astype("<f4").tobytes())
        count += len(points)
    file.seek(0)
    file.write(_PLY_HEADER.format(count).encode())


def _write_text(file: BinaryIO, blocks: Iterable[np.ndarray], separator: str) -> None:
    for points in blocks:
        line = separator.join(["%.5f"] * points.shape[1]) + "\n"
        file.write((line * len(points) % tuple(points.ravel().tolist())).encode())
