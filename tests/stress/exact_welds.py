"""Welds drawn from lines and arcs, and the records that a perfect measurement of them would give."""

from dataclasses import dataclass, replace

import numpy as np

from weldscan.geometry._section import OUTLINE_POINTS, SECTION_RECORD, TOE_RECORD, Sections
from weldscan.geometry._statuses import STATUSES
from weldscan.results._columns import COLUMNS, TEXT_COLUMNS
from weldscan.seam._names import JOINTS, SURFACES
from weldscan.stress import find_stress
from weldscan.stress._options import StressOptions

STEP = 0.002
PLATE = 12.0
LIP = 0.25


def draw(*moves, start=0j, heading=0.0):
    """A move is a length, or (radius, turn in degrees); a positive turn is concave."""
    points, heading = [np.array([start])], np.radians(heading)
    for move in moves:
        length, turn = (move[0] * abs(np.radians(move[1])), np.radians(move[1])) if np.ndim(move) else (move, 0)
        count = int(length / STEP) + 1
        steps = length / count * np.exp(1j * (heading + turn * (np.arange(count) + 0.5) / count))
        points.append(points[-1][-1] + steps.cumsum())
        heading += turn
    return np.concatenate(points)


def toe(radius, angle, undercut=0.0):
    if not undercut:
        return [(radius, angle)]
    drop = np.degrees(np.arccos(1 - undercut / (radius + LIP)))
    return [(LIP, -drop), (radius, angle + drop)]


@dataclass(frozen=True)
class Weld:
    """`curve` runs from toe point to toe point, with the left plate along x."""

    curve: np.ndarray
    left: list
    right: list
    joint: str = "butt"
    surface: str = "face"
    status: tuple = ("ok", "ok")
    bound: float | None = None
    plate_thickness: tuple = (np.nan, np.nan)
    plate_length: tuple = (30.0, 15.0)

    @property
    def turn(self):
        """The direction of the right plate."""
        last = self.curve[-1] - self.curve[-2]
        return np.exp(1j * np.radians(np.round(np.angle(last, deg=True) * 2) / 2))

    def spots(self):
        """The middle of each toe's arc."""
        back = [len(draw(*side[:-1], (side[-1][0], side[-1][1] / 2))) for side in (self.left, self.right)]
        return np.array([self.curve[back[0]], self.curve[-back[1]]])

    def flipped(self):
        curve = -self.curve[::-1].conj() * self.turn
        swapped = {name: getattr(self, name)[::-1] for name in ("status", "plate_thickness", "plate_length")}
        return replace(self, curve=curve - curve[0], left=self.right, right=self.left, **swapped)


def weld(left, cap, right, **details):
    return Weld(draw(*left, *cap, *right[::-1]), left, right, **details)


def butt(radius=0.6, angle=35, undercut=0.0, top=8.0, **details):
    side = toe(radius, angle, undercut)
    return weld(side, [1.0, (6, -angle), top, (6, -angle), 1.0], side, **details)


def fillet(radius=0.8, plate_angle=90, joint="fillet", **details):
    cap = [2.0, (10, -20), 2.0]
    return weld(toe(radius, 55), cap, toe(1.5, plate_angle - 35), joint=joint, **details)


def measured(welds, thickness=10.0, spacing=0.05, noise=0.0, seed=0, spoil=None, root_shift=0.0, root_rolled=True):
    """The table and sections of welds, one section each. A root belongs to the face before it."""
    rng = np.random.default_rng(seed)
    records, toes, points = np.zeros(len(welds), SECTION_RECORD), np.zeros((len(welds), 2), TOE_RECORD), []
    table = {name: np.full(2 * len(welds), "" if name in TEXT_COLUMNS else np.nan, object) for name in COLUMNS}
    number = 0
    for index, shape in enumerate(welds):
        is_root = shape.surface == "root"
        number += not is_root
        origin, across, up = (0, root_shift, -thickness), (0, -1 if root_rolled else 1, 0), (0, 0, -1)
        frame = (origin, across, up) if is_root else ((0, 0, 0), (0, 1, 0), (0, 0, 1))
        place = (1, number, number, SURFACES.index(shape.surface), JOINTS.index(shape.joint), *frame)
        records[["seam", "number", "position", "surface", "joint", "origin", "across", "up"]][index] = place
        chord = shape.curve[-1] / abs(shape.curve[-1])
        run = STEP * np.arange(1, PLATE / STEP)
        whole = np.concatenate([-run[::-1], shape.curve, shape.curve[-1] + run * shape.turn])
        whole = (whole - shape.curve[-1] / 2) / chord
        seen = whole[:: round(spacing / STEP)]
        seen = seen + 1j * rng.normal(0, noise, len(seen))
        points.append(_pairs(spoil(seen) if spoil else seen))
        for side, (moves, curve) in enumerate(((shape.left, whole), (shape.right, whole[::-1]))):
            row = 2 * index + side
            _fill_toe(toes[index, side], shape, side, moves, curve, len(run))
            toes[index, side]["row"], toes[index, side]["noise"] = row, noise
            cells = {"joint": shape.joint, "surface": shape.surface, "status": shape.status[side]}
            cells |= {"thickness_mm": thickness, "toe_radius_mm": toes[index, side]["radius"], "undercut_mm": 0}
            cells |= {"width_mm": abs(shape.curve[-1]), "height_mm": (shape.curve / chord).imag.max()}
            cells |= {"flank_angle_deg": sum(move[1] for move in moves) if moves else np.nan}
            for name, value in (cells | {"toe_radius_u_mm": 0.02, "flank_angle_u_deg": 0.3}).items():
                table[name][row] = value
    table = {name: column.astype(str if name in TEXT_COLUMNS else float) for name, column in table.items()}
    offsets, none = np.cumsum([0, *map(len, points)]), np.zeros(len(welds) + 1, int)
    return table, Sections(records, toes, np.concatenate(points), offsets, np.empty((0, 4)), none)


def _pairs(points):
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def _fill_toe(record, shape, side, moves, curve, start):
    """`curve` runs from this toe's plate towards the weld."""
    way, end = (-1 if side else 1), start + len(draw(*moves)) - 1
    for name in ("point", "inflection", "tangent", "centre", "radius", "outline"):
        record[name] = np.nan
    record["status"] = STATUSES.index(shape.status[side])
    record["plate_point"], record["plate_direction"] = _pairs(curve[0]), _pairs(way * (curve[1] - curve[0]) / STEP)
    record["plate_length"], record["plate_thickness"] = shape.plate_length[side], shape.plate_thickness[side]
    if shape.status[side] not in ("ok", "unresolved"):
        return
    record["point"] = _pairs(curve[start])
    if moves:
        flank = way * (curve[end + 1] - curve[end])
        record["inflection"], record["tangent"] = _pairs(curve[end]), _pairs(flank / abs(flank))
        record["radius"] = shape.bound if shape.status[side] == "unresolved" else moves[-1][0]
        record["outline"] = _pairs(curve[np.linspace(start - 100, end + 100, OUTLINE_POINTS).astype(int)][::way])


def solved(*welds, options=None, **scan):
    """(rows, 2) elastic Kt, the findings, and the sections with their stress."""
    sections, found = find_stress(*measured(welds, **scan), StressOptions(**{"kt": "elastic"} | (options or {})))
    return np.column_stack([found.columns["kt_elastic_tension"], found.columns["kt_elastic_bending"]]), found, sections


def kt_of(*welds, **keywords):
    return solved(*welds, **keywords)[0]


def kf_found(*welds, options=None, **scan):
    """The findings, with no elastic Kt."""
    return find_stress(*measured(welds, **scan), StressOptions(**{"kt": "kiyak"} | (options or {})))[1]


def kf_of(*welds, **keywords):
    return kf_found(*welds, **keywords).columns["kf"]
