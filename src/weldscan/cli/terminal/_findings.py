"""The terminal summary of one scan. It leads with the worst toe."""

from typing import Any

from weldscan.assess import load_caveat, loaded_plate_caveat, low_kt_caveat, notes_beside_flaws
from weldscan.cli.terminal._text_table import wrapped
from weldscan.cli.terminal._verdict import verdict_lines

_DOUBTS = {
    "seam": "this may be no weld; see below",
    "junction": "where welds meet",
    "end": "at a start or stop",
    "outlier": "unlike its neighbours",
}
_ROWS = (
    ("toe_radius_mm", "toe radius, mm", 2),
    ("flank_angle_deg", "flank angle, °", 1),
    ("height_mm", "height, mm", 2),
    ("width_mm", "width, mm", 2),
    ("leg_mm", "leg, mm", 2),
    ("throat_mm", "throat, mm", 2),
    ("undercut_mm", "undercut, mm", 2),
)
_STRESS_ROWS = (("kt", "Kt"), ("kf", "Kf"))


def finding_lines(summary: dict[str, Any]) -> list[str]:
    counts = ", ".join(f"{count} {status}" for status, count in summary["counts"].items() if count)
    are_all_ok = summary["counts"]["ok"] == sum(summary["counts"].values())
    lines = [
        *_critical_lines(summary),
        *_kf_lines(summary),
        *_caveat_lines(summary),
        f"Toes: {counts}" + ("" if are_all_ok else ". Those not ok may be worse."),
        *_flaw_lines(summary["flaws"]),
    ]
    if verdict := verdict_lines(summary):
        lines += ["", *verdict]
    for group in summary["statistics"]:
        if group["side"] == "both":
            lines += ["", *_group_lines(group, summary)]
    remarks = [*notes_beside_flaws(summary), *summary["stress"]["assumptions"]]
    notes = [line for note in remarks for line in wrapped(note, "- ")]
    return [*lines, "", *notes] if notes else lines


def _critical_lines(summary: dict[str, Any]) -> list[str]:
    toe = summary["critical"]
    if toe is None:
        return [f"{summary['input']['name']}: no toe has a radius, so none can be named the worst."]
    place = _place(toe, summary)
    radius = "radius " + _figure(toe["toe_radius_mm"], toe["toe_radius_u_mm"], "at most" if toe["is_bound"] else "")
    angle = "flank " + _figure(toe["flank_angle_deg"], toe["flank_angle_u_deg"], "", 1)
    where = ", ".join(f"{toe[f'toe_{axis}_mm']:.2f}" for axis in "xyz")
    details = f"  {radius} mm, {angle}°, at ({where}) in the scan"
    if toe["ranked_by"] != "kt":
        return [f"Sharpest toe: {place}", details]
    kt = _figure(toe["kt"], toe["kt_u"], "at least" if toe["is_bound"] else "")
    model = f"{summary['stress']['model']}, {summary['stress']['load']}"
    if toe["kt_in_range"] == "false":
        kt = kt if toe["is_bound"] else f"about {toe['kt']:.1f}"  # the ± leaves out the formula's own error
        model += ", outside its range: use --kt elastic"
    return [f"Worst toe: Kt {kt} ({model}) at {place}", details]


def _kf_lines(summary: dict[str, Any]) -> list[str]:
    toe = summary["highest_kf"]
    return [f"Highest Kf: {_figure(toe['kf'], toe['kf_u'], '')} at {_place(toe, summary)}"] if toe else []


def _caveat_lines(summary: dict[str, Any]) -> list[str]:
    caveats = (_passed_over(summary), low_kt_caveat(summary), load_caveat(summary), loaded_plate_caveat(summary))
    return [line for caveat in caveats for line in wrapped(caveat or "", "  ")]


def _passed_over(summary: dict[str, Any]) -> str | None:
    """The headline prefers sound toes, so the tables below it may hold higher values."""
    worse = []
    for (name, label), toe in zip(_STRESS_ROWS, (summary["critical"], summary["highest_kf"]), strict=True):
        highest = max((group[name]["max"] for group in summary["statistics"] if group[name]), default=0)
        if toe and toe[name] is not None and highest - toe[name] >= 0.01:  # less would not show as printed
            worse.append(f"{label} {highest:.2f}")
    return f"Worse, but left out as doubtful: {' and '.join(worse)}. The notes say where." if worse else None


def _flaw_lines(flaws: dict[str, Any]) -> list[str]:
    if flaws["smallest_visible_mm"] is None:
        return []
    found = ", ".join(f"{kind} {count}" for kind, count in flaws["counts"].items() if count)
    return [f"Flaws: {found or 'none found'}. Any under {flaws['smallest_visible_mm']:.1f} mm across could be missed."]


def _place(toe: dict[str, Any], summary: dict[str, Any]) -> str:
    place = f"the {toe['side']} toe"
    if len(summary["seams"]) > 1 or toe["surface"] != "face":
        place += f" of seam {toe['seam']} ({toe['surface']})"
    if summary["input"]["kind"] != "profile":
        place += f", {toe['position_mm']:g} mm along the weld"
    return place + (f" ({_DOUBTS[toe['doubt']]})" if toe["doubt"] else "")


def _figure(value: float | None, uncertainty: float | None, bound: str, decimals: int = 2) -> str:
    if value is None:
        return "unknown"
    if bound or uncertainty is None:
        return f"{bound} {value:.{decimals}f}".strip()
    return f"{value:.{decimals}f} ± {max(uncertainty, 10**-decimals):.{decimals}f}"


def _group_lines(group: dict[str, Any], summary: dict[str, Any]) -> list[str]:
    seam = next(seam for seam in summary["seams"] if seam["seam"] == group["seam"])
    title = f"Seam {group['seam']}, {group['surface']}: {seam['joint']} weld"
    title += f", {seam['shape']}, {seam['length_mm']:.1f} mm long" if seam["length_mm"] else ""
    title += f", band {group['band']}" if group["band"] else ""
    title += " (doubtful)" if seam.get("doubts") else ""
    lines = [title, f"  {'':<16}{'min':>8}{'median':>8}{'max':>8}"]
    rows = [(label, group[name], decimals) for name, label, decimals in _ROWS]
    rows += [(label + which, part[name], 2) for name, label in _STRESS_ROWS for which, part in _by_load(group, summary)]
    for label, figures, decimals in rows:
        if figures and (figures["max"] or figures["min"]):
            cells = "".join(f"{figures[key]:>8.{decimals}f}" for key in ("min", "median", "max"))
            lines.append(f"  {label:<16}{cells}")
    if summary["counts"]["unresolved"] and group["ok"] < group["toes"]:
        lines.append("  An unresolved toe counts here with its bounds: its radius is smaller, and its Kt higher.")
    return lines


def _by_load(both: dict[str, Any], summary: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """A fillet's two toes carry unlike stresses, so a median over both would describe neither."""
    sides = [
        group
        for group in summary["statistics"]
        if group["loaded"] is not None and all(group[key] == both[key] for key in ("seam", "surface", "band"))
    ]
    sides.sort(key=lambda group: not group["loaded"])
    return [(", loaded toe" if group["loaded"] else ", other toe", group) for group in sides] or [("", both)]
