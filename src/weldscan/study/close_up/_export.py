"""`export`: a toe's solid mesh, or a section's outline, for the user's own solver."""

import os
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.files import as_path, write_whole
from weldscan.stress import filtered_outline, input_deck
from weldscan.study.close_up._places import PlaceOptions, measure_for, toes_at


def export(
    scan: Any, path: str | os.PathLike[str], *, progress: Callable[[str], None] | None = None, **options: Any
) -> str:
    """Write the solid round a toe as an Abaqus or CalculiX .inp, or its section's filtered outline as .dxf.

    The toe is the critical one, unless `at`, `seam`, `surface` or `side` choose another. The other options are
    those of `measure`, and so are `scan` and `progress`. Returns which toe it was, in words.
    """
    path = as_path(path)
    if path.suffix.lower() not in (".inp", ".dxf"):
        raise OptionError(f"{path}: the name must end in .inp, for a solid mesh, or in .dxf, for an outline")
    asked = PlaceOptions(**{spec.name: options.pop(spec.name, None) for spec in fields(PlaceOptions)})
    measured = measure_for(scan, asked, options, progress)
    row = toes_at(measured, asked.at)[0]
    if path.suffix.lower() == ".inp":
        content = input_deck(measured.model(row).mesh, f"{measured.scan.name}, {measured.describe(row)}")
    else:
        content = _polyline(filtered_outline(measured.result._sections, measured.result.toes, measured.settings, row))
    try:
        is_unchanged = path.read_bytes() == content
    except OSError:
        is_unchanged = False
    # Users edit such files, so even an earlier export is kept.
    write_whole(path.parent, {path.name: content}, [] if is_unchanged else [path.name])
    return measured.describe(row)


def _polyline(points: np.ndarray) -> bytes:
    """DXF release 12, which every CAD program reads: pairs of a group code and its value."""
    pairs: list[tuple[int, object]] = [(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1009")]
    pairs += [(9, "$INSUNITS"), (70, 4), (0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES")]  # 4 is mm
    pairs += [(0, "POLYLINE"), (8, "SURFACE"), (66, 1), (10, 0.0), (20, 0.0), (30, 0.0), (70, 0)]
    for point in points.tolist():
        pairs += [(0, "VERTEX"), (8, "SURFACE"), (10, f"{point.real:.5f}"), (20, f"{point.imag:.5f}"), (30, 0.0)]
    pairs += [(0, "SEQEND"), (0, "ENDSEC"), (0, "EOF")]
    return "".join(f"{code}\r\n{value}\r\n" for code, value in pairs).encode()
