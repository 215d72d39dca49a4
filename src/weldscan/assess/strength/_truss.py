"""A riveted plane truss: bar forces by the equilibrium of its joints, then rivets, net section and buckling."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from weldscan.assess._toml import Entries, suggestion
from weldscan.assess.strength._calculation import MAX_FORCE, MAX_LENGTH, MAX_STRESS, Calculation
from weldscan.assess.strength._tables import read_tables

_MAX_NODES = 500  # the equations are solved as one dense matrix
_MECHANISM = 1e-7  # least over greatest singular value; coordinates typed to 6 digits leave a mechanism about here
_ZERO_FORCE = 1e-9  # of the greatest; below, a bar is unloaded and not in compression
_SHORTEST_BAR = 1.0  # mm
_HELD = {"pinned": (0, 1), "x": (0,), "y": (1,)}
_SIZES = {"area_mm2": (1, 1e7), "inertia_mm4": (1e-3, 1e15), "thickness_mm": (0.1, 1000), "rivet_diameter_mm": (1, 100)}
_COUNTS = ("rivets", "shear_planes", "holes")
_STRESSES = ("shear", "bearing", "tension", "compression")

Bar = tuple[str, str]
Curve = tuple[list[float], list[float]]


@dataclass(frozen=True)
class _Section:
    area: float
    inertia: float
    thickness: float
    rivet_diameter: float
    rivets: float
    shear_planes: float
    holes: float

    @property
    def net_area(self) -> float:
        return self.area - self.holes * self.rivet_diameter * self.thickness


def riveted_truss(case: Entries, folder: Path, work: Calculation) -> None:
    table = case.table("nodes")
    nodes = {name: np.array(table.pair(name, MAX_LENGTH)) for name in table.values}
    if not 2 <= len(nodes) <= _MAX_NODES:
        case.refuse("nodes", f"must hold 2 to {_MAX_NODES} nodes")
    bars = _bars(case, nodes)
    forces = _solve(case, nodes, bars, work)
    buckling = read_tables()["buckling"]
    curve = (buckling["slenderness"], buckling["omega"][case.choice("steel", buckling["omega"])])
    limits = case.table("allowable_mpa").allow(*_STRESSES)
    allowable = {name: limits.number(name, 1, MAX_STRESS) for name in _STRESSES}
    common, special = case.table("section"), case.table("section_of", {}).allow(*bars)
    for (name, (start, end)), force in zip(bars.items(), forces, strict=True):
        section = _section(common, special.table(name, {}))
        work.step(f"{name}_force_n", f"bar {name}: force", "F, tension positive", force, "N")
        _check_rivets(name, abs(force), section, allowable, work)
        if force >= 0:
            step = (f"{name}_tension_mpa", f"bar {name}: net tension", "F / (A − holes d t)")
            work.at_most(*step, force / section.net_area, "MPa", allowable["tension"])
        elif omega := _buckling_factor(name, math.dist(nodes[start], nodes[end]), section, curve, work):
            step = (f"{name}_compression_mpa", f"bar {name}: buckling", "ω F / A")
            work.at_most(*step, omega * -force / section.area, "MPa", allowable["compression"])


def _section(common: Entries, own: Entries) -> _Section:
    def holder(key: str) -> Entries:
        return own if key in own else common

    for table in (common, own):
        table.allow(*_SIZES, *_COUNTS)
    sizes = [holder(key).number(key, *limits) for key, limits in _SIZES.items()]
    section = _Section(*sizes, *(holder(key).whole_number(key, 1, 1000) for key in _COUNTS))
    if section.net_area <= 0:
        (own if own.values else common).refuse("holes", "take up the whole area_mm2. Correct one of them")
    return section


def _bars(case: Entries, nodes: dict[str, np.ndarray]) -> dict[str, Bar]:
    """A bar is named by its nodes: "AB", or "N1-N2"."""
    bars: dict[str, Bar] = {}
    for name in case.texts("bars"):
        cuts = [(name[:at].rstrip(" -"), name[at:].lstrip(" -")) for at in range(1, min(len(name), 100))]
        ends = {cut for cut in cuts if cut[0] in nodes and cut[1] in nodes}
        if len(ends) != 1:
            case.refuse(
                "bars", f'holds {name!r}, which must join two nodes, as "A-B". {suggestion("", nodes, "nodes")}'
            )
        start, end = ends.pop()
        if (start, end) in bars.values() or (end, start) in bars.values():
            case.refuse("bars", f"holds {name!r} twice. Remove one")
        if math.dist(nodes[start], nodes[end]) < _SHORTEST_BAR:
            case.refuse("bars", f"holds {name!r}, which is shorter than {_SHORTEST_BAR:g} mm. Nodes are given in mm")
        bars[name] = (start, end)
    return bars


def _solve(case: Entries, nodes: dict[str, np.ndarray], bars: dict[str, Bar], work: Calculation) -> list[float]:
    supports, loads = case.table("supports").allow(*nodes), case.table("loads").allow(*nodes)
    reactions = [(name, axis) for name in supports.values for axis in _HELD[supports.choice(name, _HELD)]]
    unknowns = len(bars) + len(reactions)
    if unknowns != 2 * len(nodes):
        kind = "a mechanism" if unknowns < 2 * len(nodes) else "statically indeterminate"
        counts = f"{len(bars)} bars + {len(reactions)} reactions must equal 2 × {len(nodes)} nodes"
        case.refuse("bars", f"and supports make the truss {kind}: {counts}")
    index = {name: number for number, name in enumerate(nodes)}
    matrix, applied = np.zeros((len(nodes), 2, unknowns)), np.zeros((len(nodes), 2))
    for column, (start, end) in enumerate(bars.values()):
        direction = (nodes[end] - nodes[start]) / math.dist(nodes[start], nodes[end])
        matrix[index[start], :, column], matrix[index[end], :, column] = direction, -direction
    for column, (name, axis) in enumerate(reactions, len(bars)):
        matrix[index[name], axis, column] = 1
    for name in loads.values:
        applied[index[name]] = loads.pair(name, MAX_FORCE)
    if not applied.any():
        case.refuse("loads", "holds no load. Add one, such as C = [0, -3000]")
    square = matrix.reshape(unknowns, unknowns)
    singular = np.linalg.svd(square, compute_uv=False)
    if singular[-1] < _MECHANISM * singular[0]:
        case.refuse(
            "bars", "and supports make the truss a mechanism: part of it can move freely. Move a bar or a support"
        )
    forces = np.linalg.solve(square, -applied.ravel())
    forces[np.abs(forces) < _ZERO_FORCE * np.abs(forces).max()] = 0
    for (name, axis), force in zip(reactions, forces[len(bars) :], strict=True):
        work.step(f"{name}_reaction_{'xy'[axis]}_n", f"reaction at {name} in {'xy'[axis]}", "Σ F = 0", force, "N")
    return forces[: len(bars)].tolist()


def _check_rivets(bar: str, force: float, section: _Section, allowable: dict[str, float], work: Calculation) -> None:
    shear = force / (section.rivets * section.shear_planes * math.pi * section.rivet_diameter**2 / 4)
    work.at_most(f"{bar}_shear_mpa", f"bar {bar}: rivet shear", "F / (n m π d² / 4)", shear, "MPa", allowable["shear"])
    bearing = force / (section.rivets * section.rivet_diameter * section.thickness)
    work.at_most(f"{bar}_bearing_mpa", f"bar {bar}: bearing", "F / (n d t)", bearing, "MPa", allowable["bearing"])


def _buckling_factor(bar: str, length: float, section: _Section, curve: Curve, work: Calculation) -> float | None:
    """None for a bar too slender for the table, which fails."""
    slenderness, tabled = length / math.sqrt(section.inertia / section.area), curve[0]
    work.at_most(f"{bar}_slenderness", f"bar {bar}: slenderness", "λ = ℓ / √(I / A)", slenderness, "", tabled[-1])
    if not work.steps[-1]["passed"]:
        return None
    if slenderness < tabled[0]:
        work.notes.append(f"Bar {bar} has λ below {tabled[0]}; ω is taken there, which is conservative.")
    omega = float(np.interp(slenderness, *curve))
    return work.step(f"{bar}_omega", f"bar {bar}: buckling factor", "ω, from the table", omega)
