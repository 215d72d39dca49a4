"""A table of toes written directly, so that a rule can be tested on exact values with no scan."""

import json

import numpy as np

from weldscan._base.table import Findings
from weldscan.assess import assess_weld
from weldscan.assess._options import AssessOptions
from weldscan.geometry._section import SECTION_RECORD, TOE_RECORD, Sections
from weldscan.results._columns import COLUMNS, TEXT_COLUMNS
from weldscan.seam import JOINTS

SOUND = {
    "status": "ok",
    "toe_radius_mm": 1.0,
    "toe_radius_u_mm": 0.0,
    "flank_angle_deg": 25.0,
    "flank_angle_u_deg": 0.0,
    "undercut_mm": 0.0,
    "overlap_mm": 0.0,
    "underfill_mm": 0.0,
    "height_mm": 0.5,
    "width_mm": 20.0,
    "thickness_mm": 10.0,
    "plate_angle_deg": 0.0,
    "misalignment_mm": 0.0,
    "kt": 2.0,
    "kt_u": 0.0,
}
FILLET = {"flank_angle_deg": 45.0, "leg_mm": 7.0, "throat_mm": 5.0, "width_mm": 10.0, "misalignment_mm": np.nan}


class MadeWeld:
    def __init__(self, joint="butt", *, length=200, step=1.0, shape="straight", girth=False, root=False, **values):
        self.step, self.noise, self.bands = step, 0.0, None
        self.seam = {"seam": 1, "joint": joint, "shape": shape, "girth": girth, "length_mm": length}
        self.seams, self.flaws, self.smallest_flaw = [self.seam], [], None
        count = 1 if shape == "profile" else round(length / step)
        surfaces = ["face", "root"] if root else ["face"]
        rows = 2 * count * len(surfaces)
        self.toes = {
            name: np.full(rows, "", "U12") if name in TEXT_COLUMNS else np.full(rows, np.nan) for name in COLUMNS
        }
        section = np.tile(np.repeat(np.arange(count), 2), len(surfaces))
        self.toes |= {
            "seam": np.ones(rows, int),
            "section": section,
            "position_mm": section * float(step),
            "surface": np.repeat(surfaces, 2 * count),
            "side": np.tile(["left", "right"], rows // 2),
        }
        for name, value in (SOUND | (FILLET if joint != "butt" else {}) | {"joint": joint} | values).items():
            self.toes[name][:] = value

    def set(self, start=0, end=np.inf, *, side=None, surface=None, **values):
        rows = (self.toes["position_mm"] >= start) & (self.toes["position_mm"] <= end)
        for name, wanted in (("side", side), ("surface", surface)):
            rows &= wanted is None or self.toes[name] == wanted
        for name, value in values.items():
            self.toes[name][rows] = value
        return self

    def hide(self, start, end, status="gap"):
        lost = ("toe_radius_mm", "flank_angle_deg", "undercut_mm", "overlap_mm", "height_mm", "width_mm", "throat_mm")
        return self.set(start, end, status=status, misalignment_mm=np.nan, **dict.fromkeys(lost, np.nan))

    def keep(self, start, end):
        rows = (self.toes["position_mm"] >= start) & (self.toes["position_mm"] <= end)
        self.toes, self.bands = {name: column[rows] for name, column in self.toes.items()}, f"{start}:{end}"
        return self

    def flaw(self, kind, position, *, diameter=1.0, depth=0.5, surface="face"):
        self.flaws.append((kind, 1, surface, position, diameter, depth))
        return self.searched(self.smallest_flaw or 0.25)

    def searched(self, smallest):
        self.smallest_flaw = smallest
        return self

    def one_toe(self):
        """Of a profile."""
        self.toes = {name: column[:1] for name, column in self.toes.items()}
        return self

    def beside(self, other):
        """With another weld as seam 2."""
        other.toes["seam"][:] = other.seam["seam"] = 2
        self.toes = {name: np.concatenate([column, other.toes[name]]) for name, column in self.toes.items()}
        self.seams.append(other.seam)
        return self

    def assess(self, **options):
        count = (len(self.toes["seam"]) + 1) // 2
        records = np.zeros((count, 2), TOE_RECORD)
        records["row"] = np.arange(2 * count).reshape(count, 2)
        records["row"][records["row"] >= len(self.toes["seam"])] = -1
        records["noise"], records["plate_length"], records["plate_thickness"] = self.noise, (10, 20), np.nan
        records["plate_direction"] = (1, 0), (0, 1)
        offsets, cuts = np.zeros(count + 1, int), np.zeros(count, SECTION_RECORD)
        cuts["seam"], cuts["joint"] = self.toes["seam"][::2], [JOINTS.index(name) for name in self.toes["joint"][::2]]
        sections = Sections(cuts, records, np.empty((0, 2)), offsets, np.empty((0, 4)), offsets)
        names = ("kind", "seam", "surface", "position_mm", "diameter_mm", "depth_mm")
        table = {name: np.array([flaw[index] for flaw in self.flaws]) for index, name in enumerate(names)}
        flaws = Findings(summary={"flaws": {"smallest_visible_mm": self.smallest_flaw}}, tables={"flaws": table})
        settings = AssessOptions(step=self.step, bands=self.bands, **options)
        findings = assess_weld(self.toes, sections, settings, seams=self.seams, flaws=flaws)
        assert json.loads(json.dumps(findings.summary, allow_nan=False)) == findings.summary
        return findings

    def quality(self, standard="iso5817", **options):
        return self.assess(standard=standard, **options).summary["quality"]

    def fatigue(self, **options):
        return self.assess(**options).summary["fatigue"]


def imperfection(quality, name):
    (found,) = (each for each in quality["imperfections"] if each["name"] == name)
    return found
