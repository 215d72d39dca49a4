"""OFF, 3MF and GLB, through trimesh. Each is first checked for what trimesh would pass in silence."""

import io
import json
import re
import struct
import warnings
import zipfile
from dataclasses import replace

from weldscan._base.text import decode, is_text
from weldscan.scan._content import Content, Data, Unreadable, cut_short
from weldscan.scan.readers._objects import from_trimesh

_MAX_BYTES = 2 * 10**9  # also unpacked; trimesh needs about ten times that in memory
_GLB_JSON_AT = 20
_MM_PER_3MF_UNIT = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
_3MF_UNIT = re.compile(rb"<(?:\w+:)?model\b[^>]*?\sunit\s*=\s*[\"'](\w+)")
_OFF_COUNTS = re.compile(r"\s*[A-Z]*OFF\s+([0-9]{1,30})\s+([0-9]{1,30})")


def read_off(data: Data) -> Content:
    text = _plain_text(data)
    if not (counts := _OFF_COUNTS.match(text)):
        raise Unreadable("not an OFF file, or its header is damaged. Export the mesh again.")
    stated, present = int(counts[1]) + int(counts[2]), len(re.findall(r"\n[ \t]*\S", text[counts.end() :]))
    if stated > present:
        raise cut_short(stated, present, "vertices and faces")
    return _load("OFF", ("OFF\n" + text[counts.start(1) :]).encode())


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
    return replace(_load("3MF", data[:]), scale=_MM_PER_3MF_UNIT[units.pop()])


def read_glb(data: Data) -> Content:
    _check_size(len(data))
    try:
        magic, _, size, json_size = struct.unpack("<4sIII", data[:16])
        if magic == b"glTF" and size > len(data):
            raise cut_short(size, len(data), "bytes")
        description = json.loads(data[_GLB_JSON_AT : _GLB_JSON_AT + json_size])
        longest = max((int(accessor["count"]) for accessor in description.get("accessors", [])), default=0)
        needed = [name for name in description.get("extensionsRequired", []) if re.search("compression|quantiz", name)]
    except (struct.error, ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise Unreadable("not a GLB file, or its header is damaged. Export the mesh again.") from None
    if needed:
        raise Unreadable(
            f"its mesh is compressed ({needed[0][:60]}), which rounds the surface. Export it uncompressed."
        )
    if longest > len(data):
        raise cut_short(longest, len(data), "values")
    return replace(_load("GLB", data[:]), scale=1000.0)  # glTF is always in metres


def _check_size(size: int) -> None:
    if size > _MAX_BYTES:
        raise Unreadable(
            f"its {size / 1e9:.1f} GB exceed this format's limit of {_MAX_BYTES / 1e9:g} GB. Use binary STL."
        )


def _plain_text(data: Data) -> str:
    """Without comments, and with decimal points."""
    _check_size(len(data))
    try:
        if is_text(data[:4096]):
            return re.sub(r"#.*", "", decode(data[:])).replace(",", ".")
    except UnicodeError:
        pass
    raise Unreadable("not text, as an OFF file must be. Export the mesh again.")


def _load(name: str, data: bytes) -> Content:
    import trimesh

    try:
        with warnings.catch_warnings(action="ignore"):
            scene = trimesh.load_scene(io.BytesIO(data), file_type=name.lower(), process=False, skip_materials=True)
            return Content(name, from_trimesh(scene).coordinates)
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # trimesh lets through whatever its parsers raise
        raise Unreadable(f"the {name} file is damaged ({str(error)[:100]}). Copy or export it again.") from error
