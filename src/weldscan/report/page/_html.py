"""report.html: one file that works offline and prints well."""

from dataclasses import fields
from typing import Any

from weldscan._base.options import flag_name
from weldscan._settings import Settings
from weldscan.assess import notes_beside_flaws, verdict_digest
from weldscan.report import _provenance
from weldscan.report._colours import SIDE_COLOURS
from weldscan.report._flaws import flaws_sentence, gravest_first
from weldscan.report._headline import NOTHING_MEASURED, headline_of
from weldscan.report._logo import fitted_logo
from weldscan.report._quantities import KF, KT, RADIUS, STATUS_MEANINGS, UNDERCUT, doubt_words, main_quantities
from weldscan.report._tracks import Track, tracks_of
from weldscan.report._unmeasured import other_notes, unmeasured_of
from weldscan.report.figures._along_weld import histograms, strips
from weldscan.report.figures._chart import position_axis
from weldscan.report.figures._height_map import flaw_shapes, height_map
from weldscan.report.figures._stress_field import stress_field
from weldscan.report.page._kt_models import models_of
from weldscan.report.page._render import data_uri, render
from weldscan.report.page._section_viewer import MOST_DATA_BYTES, viewer_parts
from weldscan.report.scene._embed import scene_html
from weldscan.report.scene._weld import weld_scene
from weldscan.results import Result

_LEAST_VIEWER_BYTES = 2_000_000
_IN_THE_HEADER = ("label", "logo")


def report_html(result: Result) -> str:
    tracks = tracks_of(result)
    parts = [_part(track) for track in tracks]
    chart_bytes = sum(chart.size_bytes for part in parts for chart in (*part.get("map", ()), *part.get("strips", ())))
    viewers = viewer_parts(tracks, max(MOST_DATA_BYTES - chart_bytes, _LEAST_VIEWER_BYTES))
    return render(
        "report.html",
        summary=result.summary,
        toes=result.toes,
        provenance=_provenance,
        logo=result._logo and data_uri("image/png", fitted_logo(result._logo)[0]),
        scene=None if tracks[0].is_profile else scene_html(weld_scene(result)),
        verdicts=verdict_digest(result.summary),
        headline=headline_of(tracks),
        nothing_measured=NOTHING_MEASURED,
        unmeasured=unmeasured_of(tracks),
        flaws_sentence=flaws_sentence(result.summary),
        flaws=gravest_first(result),
        notes=other_notes(notes_beside_flaws(result.summary)),
        parts=[part | viewer for part, viewer in zip(parts, viewers, strict=True)],
        settings=_settings(result.summary["settings"]),
        kf=KF,
        meanings=STATUS_MEANINGS,
        side_colours=SIDE_COLOURS,
    )


def _part(track: Track) -> dict[str, Any]:
    """All that the page shows of one track."""
    part: dict[str, Any] = {
        "track": track,
        "worst": [track.text(quantity, track.worst) for quantity in (KT, RADIUS)],
        "highest_kf": track.text(KF, track.worst_of(track.column("kf"))),
        "marks": list(map(doubt_words, sorted(set(track.column("doubt")[track.is_marked].tolist())))),
        "statuses": [status for status in STATUS_MEANINGS if (track.column("status") == status).any()],
        "field": stress_field(track),
        "models": models_of(track),
    }
    if len(track) == 1:
        return part
    x_axis = position_axis(track)
    return part | {
        "map": height_map(track, x_axis),
        "flaw_keys": flaw_shapes(track),
        "strips": strips(track, x_axis),
        "histograms": histograms(track),
        "quantities": (*main_quantities(track.is_butt), UNDERCUT),
    }


def _settings(settings: dict[str, Any]) -> list[tuple[str, str, bool]]:
    """Flag, value as one would type it, and whether it differs from the default."""
    defaults = {spec.name: spec.default for spec in fields(Settings)}
    shown = {name: value for name, value in settings.items() if name not in _IN_THE_HEADER}
    return [(flag_name(name), _typed(value), value != defaults.get(name)) for name, value in shown.items()]


def _typed(value: Any, separator: str = ",") -> str:
    if isinstance(value, list | tuple):
        return separator.join(_typed(part, ":") for part in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
