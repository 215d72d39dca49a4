"""The measured weld as the verdicts see it: what was seen, how surely, and along which stretches."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from weldscan._base.table import Findings, Table
from weldscan.geometry import GeometryOptions, Sections
from weldscan.stress import loaded_sides

COVERAGE = 2.0  # standard uncertainties within which a value is borderline: about 95 %
_CHORD_ERROR = 0.1  # of the spacing: how far the surface strays from a chord between two scanned points
_ALONG_SURFACE = ("width_mm", "leg_mm", "overlap_mm")  # these end at a toe point, known to about one spacing
_ACROSS_SURFACE = ("height_mm", "undercut_mm", "underfill_mm", "misalignment_mm", "throat_mm")
_LONGEST_PLATE_LINE = 15.0  # mm; a section holds no more of a plate, however far that was scanned
_CORNER_DEG = 35.0  # between the plates of a butt weld; more is no distortion, but a corner by design
_NEIGHBOURS = 1.5  # steps; sections further apart have something unmeasured between them
HIDDEN = {"gap": "a gap in the scan", "obstructed": "an obstructed toe", "no_weld": "no bead found"}
"""The statuses that show no toe, in words."""
FLAW_SIZES = {"pore": "pore_diameter_mm", "crater": "crater_depth_mm", "spatter": "spatter_diameter_mm"}
"""For each kind of flaw, the name of the size by which it is judged."""


@dataclass(frozen=True, kw_only=True)
class Weld:
    """Every array has one entry for each row of `toes`."""

    toes: Table
    seams: dict[int, dict[str, Any]]
    step: float
    partner: np.ndarray
    """The row of the section's other toe, or -1."""
    noise: np.ndarray
    spacing: np.ndarray
    plate_length: np.ndarray
    plate_thickness: np.ndarray
    on_bead: np.ndarray
    """False on the bare plate before the bead starts and after it ends."""
    hidden: np.ndarray
    is_corner: np.ndarray
    """On an outside corner, which the table calls a butt joint."""
    is_loaded: np.ndarray
    """False for a fillet's toe on the plate that does not carry the nominal stress."""
    flaws: Table
    """By the names in FLAW_SIZES: the largest flaw that lies nearest to each section, or 0."""
    smallest_flaw: float | None
    """The diameter under which a flaw could have been missed; None if none was looked for."""

    @property
    def alone(self) -> np.ndarray:
        """The toes of a profile that does not show the other one."""
        return self.partner < 0

    def only(self, kept: np.ndarray) -> "Weld":
        """These rows, which must make whole sections. Seams keep their numbers."""
        values = {spec.name: getattr(self, spec.name) for spec in fields(self)}
        arrays: dict[str, Any] = {name: value[kept] for name, value in values.items() if isinstance(value, np.ndarray)}
        arrays["partner"] = np.where(self.alone, -1, np.cumsum(kept)[self.partner] - 1)[kept]
        toes, flaws = ({name: column[kept] for name, column in table.items()} for table in (self.toes, self.flaws))
        return replace(self, toes=toes, flaws=flaws, **arrays)

    def other(self, values: np.ndarray) -> np.ndarray:
        """The values at each section's other toe."""
        return np.where(self.partner >= 0, values[self.partner], np.nan)

    def uncertainties(self) -> Table:
        """The standard uncertainty of each column that has one."""
        toes = self.toes
        along, across = np.hypot(self.noise, self.spacing), np.hypot(self.noise, _CHORD_ERROR * self.spacing)
        found = dict.fromkeys(_ALONG_SURFACE, along) | dict.fromkeys(_ACROSS_SURFACE, across)
        found |= {
            "leg_difference_mm": np.hypot(along, self.other(along)),
            "toe_radius_mm": toes["toe_radius_u_mm"],
            "toe_radius_3pt_mm": toes["toe_radius_u_mm"],
            "flank_angle_deg": toes["flank_angle_u_deg"],
            "plate_angle_deg": np.degrees(np.arctan2(across, np.minimum(self.plate_length, _LONGEST_PLATE_LINE))),
        }
        found |= {name: (sizes > 0) * (across if "depth" in name else along) for name, sizes in self.flaws.items()}
        found["kf"] = toes["kf_u"]
        with np.errstate(all="ignore"):
            found |= {name: toes[name] * toes["kt_u"] / toes["kt"] for name in kt_columns(toes)}
        return {name: np.nan_to_num(values, posinf=0.0) for name, values in found.items()}

    def stretches(self, marked: np.ndarray) -> list[np.ndarray]:
        """The marked rows, grouped into unbroken stretches of one seam and surface."""
        rows = np.flatnonzero(marked)
        seam, surface, position = (self.toes[name][rows] for name in ("seam", "surface", "position_mm"))
        breaks = (np.diff(seam) != 0) | (surface[1:] != surface[:-1]) | (np.diff(position) > _NEIGHBOURS * self.step)
        return np.split(rows, np.flatnonzero(breaks) + 1) if len(rows) else []

    def span(self, rows: np.ndarray) -> dict[str, Any]:
        """One stretch, for the summary: from its first section to its last."""
        first, last = self.toes["position_mm"][rows[[0, -1]]]
        return {
            "seam": int(self.toes["seam"][rows[0]]),
            "surface": str(self.toes["surface"][rows[0]]),
            "from_mm": plain(first),
            "to_mm": plain(last),
        }

    def place(self, row: int) -> dict[str, Any]:
        """One toe, for the summary."""
        return {name: self.toes[name][row].item() for name in ("seam", "surface", "side")} | {
            "position_mm": plain(self.toes["position_mm"][row])
        }

    def where(self, span: dict[str, Any]) -> str:
        """A stretch or a place in words, such as "from 41 to 58 mm on seam 2"."""
        start, end = span.get("from_mm", span.get("position_mm")), span.get("to_mm", span.get("position_mm"))
        words = [f"at {start:g} mm" if start == end else f"from {start:g} to {end:g} mm"]
        if self.seams[span["seam"]]["shape"] == "profile":
            words = ["in this section"]
        if span["surface"] == "root":
            words.append("on the root")
        if len(self.seams) > 1:
            words.append(f"{'of' if span['surface'] == 'root' else 'on'} seam {span['seam']}")
        return " ".join(words)

    def where_all(self, spans: list[dict[str, Any]], shown: int = 2) -> str:
        more = len(spans) - shown
        tail = [f"in {more} more stretch{'es' if more > 1 else ''}"] if more > 0 else []
        return listed([self.where(span) for span in spans[:shown]] + tail)

    def spans(self, marked: np.ndarray) -> list[dict[str, Any]]:
        return [self.span(rows) for rows in self.stretches(marked)]

    def where_unless_all(self, marked: np.ndarray) -> str:
        """Words to append to a sentence, with their space; none if it holds for every toe in view."""
        return "" if marked[self.on_bead & ~self.hidden].all() else " " + self.where_all(self.spans(marked))

    def unseen_root(self) -> np.ndarray:
        """The face rows of butt welds whose underside the scan does not show."""
        toes = self.toes
        section = toes["seam"].astype(np.int64) * 2**32 + toes["section"]
        has_root = np.isin(section, section[toes["surface"] == "root"])
        is_flat_below = np.isfinite(self.plate_thickness) | np.isfinite(self.other(self.plate_thickness))
        return self.on_bead & (toes["joint"] == "butt") & ~has_root & ~is_flat_below


def describe_weld(
    toes: Table,
    sections: Sections,
    seams: list[dict[str, Any]],
    flaws: Findings,
    options: GeometryOptions,
    loaded_plate: str,
) -> Weld:
    records, count = sections.toes, len(toes["status"])
    seen = records["row"] >= 0

    def by_row(values: np.ndarray, missing: float) -> np.ndarray:
        column = np.full(count, missing, values.dtype)
        column[records["row"][seen]] = values[seen]
        return column

    on_bead = _on_bead(toes, seams)
    return Weld(
        toes=toes,
        seams={seam["seam"]: seam for seam in seams},
        step=options.step,
        partner=by_row(records["row"][:, ::-1], -1),
        on_bead=on_bead,
        is_corner=_is_corner(toes),
        is_loaded=_is_loaded(toes, sections, loaded_plate),
        flaws=_flaws_by_row(toes, on_bead, flaws.tables.get("flaws"), options),
        smallest_flaw=flaws.summary.get("flaws", {}).get("smallest_visible_mm"),
        hidden=np.isin(toes["status"], list(HIDDEN)),
        **{name: by_row(records[name], np.nan) for name in ("noise", "spacing", "plate_length", "plate_thickness")},
    )


def _on_bead(toes: Table, seams: list[dict[str, Any]]) -> np.ndarray:
    on_bead = np.ones(len(toes["status"]), bool)
    for seam in seams:
        rows = toes["seam"] == seam["seam"]
        welded = toes["position_mm"][rows & (toes["status"] != "no_weld")]
        if seam["shape"] != "ring" and len(welded):  # a ring has no ends
            on_bead[rows] = (toes["position_mm"][rows] >= welded.min()) & (toes["position_mm"][rows] <= welded.max())
    return on_bead


def _is_corner(toes: Table) -> np.ndarray:
    is_known = (toes["joint"] == "butt") & np.isfinite(toes["plate_angle_deg"])
    seams = np.unique(toes["seam"][is_known])
    angles = np.array([np.median(toes["plate_angle_deg"][is_known & (toes["seam"] == seam)]) for seam in seams])
    return np.isin(toes["seam"], seams[angles > _CORNER_DEG])


def _is_loaded(toes: Table, sections: Sections, choice: str) -> np.ndarray:
    is_loaded = np.ones(len(toes["side"]), bool)
    for seam, side in loaded_sides(sections, choice).items():
        is_loaded[(toes["seam"] == seam) & (toes["side"] != side)] = False
    return is_loaded


def _flaws_by_row(toes: Table, on_bead: np.ndarray, flaws: Table | None, options: GeometryOptions) -> Table:
    sizes = {name: np.zeros(len(on_bead)) for name in FLAW_SIZES.values()}
    if flaws is None:
        return sizes
    position = flaws["position_mm"]
    bands = options.bands or ((-np.inf, np.inf),)
    is_wanted = np.any([(position >= low) & (position <= high) for low, high in bands], axis=0)
    for seam, surface in {*zip(flaws["seam"].tolist(), flaws["surface"].tolist(), strict=True)}:
        rows = np.flatnonzero(on_bead & (toes["seam"] == seam) & (toes["surface"] == surface))
        if not len(rows):
            continue
        places, section = np.unique(toes["position_mm"][rows], return_inverse=True)
        for kind, name in FLAW_SIZES.items():
            found = is_wanted & (flaws["seam"] == seam) & (flaws["surface"] == surface) & (flaws["kind"] == kind)
            largest, nearest = np.zeros(len(places)), np.searchsorted((places[1:] + places[:-1]) / 2, position[found])
            np.maximum.at(largest, nearest, flaws[name.removeprefix(f"{kind}_")][found])
            sizes[name][rows] = largest[section]
    return sizes


def kt_columns(toes: Table) -> list[str]:
    return [name for name in toes if name.startswith("kt") and name not in ("kt_u", "kt_in_range")]


def plain(value: Any) -> float | None:
    """A number that JSON can hold, or None."""
    return float(f"{value:.7g}") + 0.0 if np.isfinite(value) else None


def listed(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
