"""The main job, step by step."""

from collections.abc import Callable
from typing import Any

from weldscan._base.stages import Stages
from weldscan._compiled.progress import watching_compiler
from weldscan._compiled.warm_up import compiling_alongside
from weldscan._settings import Settings
from weldscan.assess import assess_weld
from weldscan.geometry import find_flaws, measure_cuts
from weldscan.results import Result, in_order, read_logo, summarise
from weldscan.scan import read_scan, unchanged
from weldscan.seam import find_seams
from weldscan.section import cut_seams
from weldscan.stress import find_stress

__all__ = ["measure"]


def measure(scan: Any, *, progress: Callable[[str], None] | None = None, **options: Any) -> Result:
    """Find the welds in a scan and measure every toe.

    `scan` is a file's path, a trimesh or Open3D object, or an array: (n, 3) points, (n, 3, 3)
    triangles or an (n, 2) profile. The options are the flags of `weldscan measure`, such as
    `thickness=10`, `step=0.5` or `bands="20:30,70:80"`; docs/measure.md lists them.
    `progress` is called with a few words whenever the work moves on.

    Raises ReadError, OptionError or NoWeldError.
    """
    return run_steps(scan, Settings.parse(options), Stages(progress))


def run_steps(source: Any, settings: Settings, stages: Stages) -> Result:
    later_steps = ["weldscan.geometry", *["weldscan.stress"] * (not settings.no_kf)]
    with unchanged(source), watching_compiler(stages.remark), compiling_alongside(later_steps):
        return _steps(source, settings, stages)


def _steps(source: Any, settings: Settings, stages: Stages) -> Result:
    with stages("read"):
        logo = read_logo(settings)
        scan = read_scan(source, settings)
    with stages("find the weld"):
        seams = find_seams(scan, settings)
    with stages("cut sections"):
        cuts = cut_seams(seams, settings)
    with stages("measure sections"):
        sections, geometry = measure_cuts(cuts, settings)
    with stages("find flaws"):
        flaws = find_flaws(cuts, sections, settings)
    with stages("stress"):
        sections, stress = find_stress(geometry.columns, sections, settings)
        toes = in_order(geometry.columns | stress.columns)
    with stages("assess"):
        verdict = assess_weld(toes, sections, settings, seams=geometry.summary["seams"], flaws=flaws)
        toes |= verdict.columns
    findings = (geometry, flaws, stress, verdict)
    tables = {name: table for found in findings for name, table in found.tables.items()}
    return Result(toes, summarise(scan, settings.as_dict(), toes, findings), sections, tables, logo)
