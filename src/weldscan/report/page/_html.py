"""report.html: one file that works offline and prints well."""

from dataclasses import fields
from typing import Any

from weldscan._base.options import flag_name
from weldscan._settings import Settings
from weldscan.report._colours import SIDE_COLOURS
from weldscan.report._headline import at_worst, doubts_of, finding_of, other_notes
from weldscan.report._quantities import KT, RADIUS, STATUS_MEANINGS, UNDERCUT, main_quantities
from weldscan.report._tracks import Track, tracks_of
from weldscan.report.figures._along_weld import histograms, strips
from weldscan.report.figures._chart import position_axis
from weldscan.report.figures._height_map import height_map
from weldscan.report.page._kt_models import model_name, models_of
from weldscan.report.page._render import render
from weldscan.report.page._section_viewer import MOST_DATA_BYTES, viewer_parts
from weldscan.results import Result
from weldscan.stress import FORMULA_BIAS

_LEAST_VIEWER_BYTES = 2_000_000


def report_html(result: Result) -> str:
    tracks = tracks_of(result)
    parts = [_part(track) for track in tracks]
    chart_bytes = sum(chart.size_bytes for part in parts for chart in (*part.get("map", ()), *part.get("strips", ())))
    viewers = viewer_parts(tracks, max(MOST_DATA_BYTES - chart_bytes, _LEAST_VIEWER_BYTES))
    return render(
        "report.html",
        summary=result.summary,
        toes=result.toes,
        finding=finding_of(tracks),
        doubts=doubts_of(tracks),
        notes=other_notes(result.summary["notes"]),
        parts=[part | viewer for part, viewer in zip(parts, viewers, strict=True)],
        settings=_settings(result.summary["settings"]),
        meanings=STATUS_MEANINGS,
        side_colours=SIDE_COLOURS,
        model_name=model_name,
        formula_bias=FORMULA_BIAS,
    )


def _part(track: Track) -> dict[str, Any]:
    """All that the page shows of one track."""
    part: dict[str, Any] = {
        "track": track,
        "worst": [at_worst(track, quantity) for quantity in (KT, RADIUS)],
        "statuses": [status for status in STATUS_MEANINGS if (track.column("status") == status).any()],
        "models": models_of(track),
    }
    if len(track) == 1:
        return part
    x_axis = position_axis(track)
    return part | {
        "map": height_map(track, x_axis),
        "strips": strips(track, x_axis),
        "histograms": histograms(track),
        "unresolved": _unresolved_groups(track),
        "quantities": (*main_quantities(track.is_butt), UNDERCUT),
        "statistics": [
            entry
            for entry in track.result.summary["statistics"]
            if (entry["seam"], entry["surface"]) == (track.seam["seam"], track.surface)
        ],
    }


def _unresolved_groups(track: Track) -> set[tuple[str, str]]:
    """The bands and sides whose statistics take in bounds."""
    unresolved = track.column("status") == "unresolved"
    return set(zip(track.column("band")[unresolved].tolist(), track.column("side")[unresolved].tolist(), strict=True))


def _settings(settings: dict[str, Any]) -> list[tuple[str, str, bool]]:
    """Flag, value as one would type it, and whether it differs from the default."""
    defaults = {spec.name: spec.default for spec in fields(Settings)}
    return [(flag_name(name), _typed(value), value != defaults.get(name)) for name, value in settings.items()]


def _typed(value: Any, separator: str = ",") -> str:
    if isinstance(value, list | tuple):
        return separator.join(_typed(part, ":") for part in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
