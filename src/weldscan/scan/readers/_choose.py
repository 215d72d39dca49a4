"""Recognise a file's format."""

from collections.abc import Callable
from functools import partial

from weldscan._base.text import is_text
from weldscan.scan._content import Content, Data, Unreadable
from weldscan.scan._options import ReadOptions
from weldscan.scan.readers._3mf import read_3mf
from weldscan.scan.readers._ascii_stl import is_ascii_stl, read_ascii_stl
from weldscan.scan.readers._glb import read_glb
from weldscan.scan.readers._obj import read_obj
from weldscan.scan.readers._off import read_off
from weldscan.scan.readers._pcd import is_pcd, read_pcd
from weldscan.scan.readers._ply import is_ply, read_ply
from weldscan.scan.readers._point_list import read_delimited
from weldscan.scan.readers._stl import is_binary_stl, read_binary_stl
from weldscan.scan.readers.heights._image import is_image, read_image

# Text that has rows of numbers, but not rows of points.
_FOREIGN_SUFFIXES = (".dxf", ".gltf", ".iges", ".igs", ".json", ".msh", ".step", ".stp", ".vtk", ".vtp", ".wrl")


def choose_reader(data: Data, suffix: str, options: ReadOptions) -> Callable[[Data], Content]:
    """By the content where that tells, so that a misnamed file is still read; else by the name."""
    image = partial(read_image, options=options)
    by_content = (
        (is_ply(data), read_ply),
        (is_pcd(data), read_pcd),
        (data[:4] == b"glTF", read_glb),
        (data[:4] == b"PK\x03\x04", read_3mf),
        (is_image(data) and suffix != ".stl", image),
        (is_ascii_stl(data), read_ascii_stl),
        (is_binary_stl(data), read_binary_stl),
    )
    by_name: dict[str, Callable[[Data], Content]] = {
        ".ply": read_ply,
        ".pcd": read_pcd,
        ".glb": read_glb,
        ".3mf": read_3mf,
        ".obj": read_obj,
        ".off": read_off,
        **dict.fromkeys((".png", ".tif", ".tiff"), image),
    }
    if reader := next((reader for fits, reader in by_content if fits), by_name.get(suffix)):
        return reader
    if suffix == ".stl" and is_text(data[:4096]):
        raise Unreadable("it is text, but has no STL facets. Export the mesh again, or name a point cloud .xyz.")
    if suffix == ".stl":
        return read_binary_stl
    if suffix in _FOREIGN_SUFFIXES or not is_text(data[:4096]):
        raise Unreadable(
            "not a format that weldscan reads. Export it as STL, PLY, OBJ, OFF, 3MF, GLB, PCD, PTX, TIFF or x y z text."
        )
    return lambda data: read_delimited(data, suffix, options)
