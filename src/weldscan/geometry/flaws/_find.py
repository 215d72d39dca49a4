"""List the flaws of every weld."""

from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry._options import GeometryOptions
from weldscan.geometry._section import Sections
from weldscan.geometry.flaws._height_map import HeightMap, height_map
from weldscan.geometry.flaws._outline import Spot
from weldscan.geometry.flaws._search import MOST_MEASURED, Bead, search
from weldscan.seam import SURFACES, Seam, typical
from weldscan.section import Cut, Cuts, Relief, band_of

_KINDS = ("pore", "spatter", "crater")
_COLUMNS = {
    "kind": str,
    "seam": int,
    **dict.fromkeys(("position_mm", "x_mm", "y_mm", "z_mm", "diameter_mm", "depth_mm"), float),
    "surface": str,
    "across_mm": float,
}
_SPACINGS, _NOISES = 5.0, 15.0  # the least diameter that is found reliably, in point spacings and in the noise
_MUCH_UNSEEN = 0.1
_COARSE_MM = 0.75  # the eye sees smaller pores than this, so the user is told


def find_flaws(cuts: Cuts, sections: Sections, options: GeometryOptions) -> Findings:
    rows: list[tuple[Any, ...]] = []
    smallest, notes = [], []
    for cut in cuts.cuts:
        if cut.relief is None:
            continue
        seam, name = cuts.seams.seams[cut.seam - 1], f"the {SURFACES[cut.surface]} of seam {cut.seam}"
        if (surface := height_map(cut.relief, seam.path.length)) is None:
            notes.append(f"The scan shows too little of {name} to search it for pores, spatter and craters.")
            continue
        bead = _bead(seam, cut, cut.relief, sections)
        flaws, is_complete = search(surface, bead)
        if (unseen := _unseen_share(surface, bead)) > _MUCH_UNSEEN:
            notes.append(f"Holes in the scan hide {unseen:.0%} of {name} from the search for pores.")
        if not is_complete:
            notes.append(f"Only the {MOST_MEASURED} most marked pits and bumps on {name} were looked at.")
        smallest.append(max(_SPACINGS * max(surface.spacing, surface.cell), _NOISES * surface.noise))
        rows += sorted((_row(surface, cut, kind, spot) for kind, spot in flaws), key=lambda row: row[2])
    table: Table = {
        name: np.array([row[index] for row in rows], kind) for index, (name, kind) in enumerate(_COLUMNS.items())
    }
    is_kept = _is_first_sighting(table) & (band_of(table["position_mm"], options.bands) >= 0 if options.bands else True)
    table = {name: column[is_kept] for name, column in table.items()}
    visible = round(max(smallest), 2) if smallest else None
    if visible and visible > _COARSE_MM:
        notes.append(
            f"Pores and spatter under {visible:.1f} mm across could be missed: the scan is too coarse for them."
        )
    counts = {kind: int((table["kind"] == kind).sum()) for kind in _KINDS} if visible else {}
    summary = {"flaws": {"counts": counts, "smallest_visible_mm": visible}}
    return Findings(summary=summary, notes=tuple(notes), tables={"flaws": table})


def _bead(seam: Seam, cut: Cut, relief: Relief, sections: Sections) -> Bead:
    """The measured toes, steadied, since a flaw can mislead the section through it; else the rough ones."""
    length, records = seam.path.length, sections.records
    is_own = (records["seam"] == cut.seam) & (records["surface"] == cut.surface)
    positions = records["position"][is_own] if is_own.any() else np.array([length / 2])
    rough = relief.framed("toe_x", positions)
    measured = sections.toes["point"][is_own, :, 0] if is_own.any() else rough
    toes = np.pad(np.where(np.isfinite(measured), measured, rough), ((2, 2), (0, 0)), "reflect")
    toes = np.sort([toes[shift : shift + len(positions)] for shift in range(5)], axis=0)[2]
    return Bead(length, abs(typical(toes[:, 1] - toes[:, 0])), positions, toes)


def _unseen_share(surface: HeightMap, bead: Bead) -> float:
    """Of the bead, from nine places on each section."""
    relief, (rows, columns) = surface.relief, surface.heights.shape
    x = bead.toes[:, :1] + np.diff(bead.toes) * np.linspace(0.1, 0.9, 9)
    down, across = (bead.positions[:, None] - relief.start) / surface.cell, (x - relief.left) / surface.cell
    heights = surface.heights[down.astype(int).clip(0, rows - 1), across.astype(int).clip(0, columns - 1)]
    return float(np.isnan(heights).mean())


def _row(surface: HeightMap, cut: Cut, kind: str, spot: Spot) -> tuple[Any, ...]:
    position, x = surface.place(np.array([spot.row]), np.array([spot.column]))
    position = position % surface.relief.length if surface.relief.is_ring else position
    point = surface.relief.to_scan(position, x, np.array([spot.height]))[0]
    return kind, cut.seam, position[0], *point, spot.length, abs(spot.depth), SURFACES[cut.surface], x[0]


def _is_first_sighting(table: Table) -> np.ndarray:
    """Spatter between two welds is seen from both."""
    points = np.stack([table[f"{axis}_mm"] for axis in "xyz"], axis=1)
    is_first, is_spatter = np.ones(len(points), bool), table["kind"] == "spatter"
    for index in np.flatnonzero(is_spatter):
        earlier = points[is_spatter & (table["seam"] < table["seam"][index])]
        is_first[index] = not (np.linalg.norm(earlier - points[index], axis=1) < table["diameter_mm"][index] / 2).any()
    return is_first
