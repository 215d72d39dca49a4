"""3MF, through trimesh. It is first checked for what trimesh would pass in silence."""

import io
import re
import warnings
import zipfile

from weldscan.scan._content import Content, Data, Unreadable
from weldscan.scan.readers._objects import from_trimesh

_MAX_BYTES = 2 * 10**9  # also unpacked; trimesh needs about ten times that in memory
_MM_PER_3MF_UNIT = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
_3MF_UNIT = re.compile(rb"<(?:\w+:)?model\b[^>]*?\sunit\s*=\s*[\"'](\w+)")


def read_3mf(data: Data) -> Content:
    _check_size(len(data))
    try:
        with zipfile.ZipFile(io.BytesIO(data[:])) as archive:
            _check_size(sum(part.file_size for part in archive.infolist()))
            models = [name for name in archive.namelist() if name.lower().endswith(".model")]
            heads = [archive.open(name).read(2**16) for name in models]
    except Unreadable:
        raise
    except Exception as error:  # zipfile lets through whatever its decompressors raise
        raise Unreadable("not a 3MF file, or cut short. Copy or export it again.") from error
    if not heads:
        raise Unreadable("a zip archive or a workbook, with no 3MF model in it. Unpack it, or save the points as CSV.")
    units = {found[1].decode().lower() if (found := _3MF_UNIT.search(head)) else "millimeter" for head in heads}
    if len(units) > 1 or not units <= set(_MM_PER_3MF_UNIT):
        raise Unreadable(f"its 3MF models are in {' and '.join(sorted(units))}. Export the mesh again, in millimetres.")
    import trimesh

    try:
        with warnings.catch_warnings(action="ignore"):
            scene = trimesh.load_scene(io.BytesIO(data[:]), file_type="3mf", process=False, skip_materials=True)
            return Content("3MF", from_trimesh(scene).coordinates, _MM_PER_3MF_UNIT[units.pop()])
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # trimesh lets through whatever its parsers raise
        raise Unreadable(f"weldscan cannot read this 3MF model ({str(error)[:100]}). Export STL or PLY.") from error


def _check_size(size: int) -> None:
    if size > _MAX_BYTES:
        raise Unreadable(
            f"its {size / 1e9:.1f} GB exceed this format's limit of {_MAX_BYTES / 1e9:g} GB. Use binary STL."
        )
