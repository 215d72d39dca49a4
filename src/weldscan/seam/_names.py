"""The words for the parts of a seam. Records hold their indexes."""

JOINTS = ("butt", "fillet", "lap")
SIDES = ("left", "right")
SURFACES = ("face", "root")

BUTT, FILLET, LAP = range(len(JOINTS))
