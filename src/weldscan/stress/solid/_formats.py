"""A solid model for other programs: an Abaqus or CalculiX deck, and a VTU file for ParaView."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from weldscan._version import __version__
from weldscan.stress.solid._mesh import SolidMesh
from weldscan.stress.solid._peaks import largest_principal
from weldscan.stress.solid._solve import POISSON

_MODULUS_MPA, _NOMINAL_MPA = 210_000.0, 100.0
_PER_LINE = 16  # entries on a line of a deck
_TENSOR = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])  # ParaView's order of a symmetric tensor's parts


def input_deck(mesh: SolidMesh, title: str) -> bytes:
    return "".join(line + "\n" for line in _deck_lines(mesh, title)).encode("ascii", "replace")


def _deck_lines(mesh: SolidMesh, title: str) -> Iterator[str]:
    numbers, wedges = mesh.numbers + 1, mesh.wedges + 1
    elements = np.arange(1, wedges[..., 0].size + 1).reshape(wedges.shape[:2])
    yield f"** Written by weldscan {__version__}. Units: mm, N, MPa. X runs across the weld, Y up and Z along it."
    yield f"** The nominal stress is {_NOMINAL_MPA:g} MPa, so Kt is the peak stress on the set TOE over that."
    yield from ("*HEADING", "Weld: " + "".join(letter if letter.isprintable() else "?" for letter in title[:120]))
    yield "*NODE, NSET=NALL"
    yield from (f"{number}, {x:.9g}, {y:.9g}, {z:.9g}" for number, (x, y, z) in enumerate(mesh.nodes.tolist(), 1))
    yield "*ELEMENT, TYPE=C3D15, ELSET=METAL"
    yield from _listed(np.column_stack([elements.ravel(), wedges.reshape(-1, 15)]))
    pins = numbers[0, mesh.pins]
    sets = {
        "TOE": numbers[:, mesh.toe],
        "CUT_NEAR": numbers[0],
        "CUT_FAR": numbers[-1],
        "PIN": pins[:1],
        "ROLLER": pins[1:],
    }
    for name, members in sets.items():
        yield f"*NSET, NSET={name}"
        yield from _listed(members[members > 0])
    ends = {"END_LOW_X": mesh.loaded_end(-1), "END_HIGH_X": mesh.loaded_end(1)}
    for name, (triangles, edges, _) in ends.items():
        yield f"*SURFACE, NAME={name}, TYPE=ELEMENT"
        for triangle, edge in zip(triangles, edges, strict=True):
            yield from (f"{element}, S{edge + 3}" for element in elements[:, triangle])
    yield from ("*MATERIAL, NAME=STEEL", "*ELASTIC", f"{_MODULUS_MPA}, {POISSON}")
    yield from ("*SOLID SECTION, ELSET=METAL, MATERIAL=STEEL", "*STEP", "*STATIC", "*BOUNDARY")
    yield from ("PIN, 1, 2", "ROLLER, 2, 2", "CUT_NEAR, 3, 3", "** The plate contracts freely along the weld.")
    yield from (f"CUT_FAR, 3, 3, {-POISSON * _NOMINAL_MPA / _MODULUS_MPA * np.ptp(mesh.along):.6e}", "*DSLOAD")
    yield from (f"{name}, P, {-_NOMINAL_MPA * mesh.thickness / plate:.6f}" for name, (_, _, plate) in ends.items())
    yield from ("*NODE FILE", "U", "*EL FILE", "S", "*END STEP")


def _listed(numbers: np.ndarray) -> Iterator[str]:
    flat = numbers.ravel().tolist()
    return (", ".join(map(str, flat[start : start + _PER_LINE])) for start in range(0, len(flat), _PER_LINE))


def stress_vtu(mesh: SolidMesh, tensors: Mapping[str, np.ndarray]) -> bytes:
    """`tensors` has the stress at each place of `mesh.planes`, by load. An element becomes eight linear wedges."""
    import meshio

    fields = {}
    for load, stress in tensors.items():
        stress = stress.reshape(-1, 3, 3)
        fields[f"largest_principal_{load}"] = largest_principal(stress).astype(np.float32)
        fields[f"stress_{load}"] = stress[:, *_TENSOR].astype(np.float32)
    layers = np.arange(mesh.planes.size).reshape(mesh.planes.shape)[:, mesh.quarters]
    wedges = np.concatenate([layers[:-1], layers[1:]], axis=-1).reshape(-1, 6)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stress.vtu")
        meshio.write_points_cells(path, mesh.points.reshape(-1, 3), {"wedge": wedges}, fields)
        return path.read_bytes()
