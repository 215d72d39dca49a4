"""Draw a result. Nothing here measures.

In: a `Result` or a `Section`.
Out: the HTML `page`, its `figures`, the 3D `scene`, the PDF `record` and the workbook.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.report._flaws import flaws_sentence
    from weldscan.report._headline import NOTHING_MEASURED, headline_of
    from weldscan.report._tracks import tracks_of
    from weldscan.report._workbook import workbook_xlsx
    from weldscan.report.figures._section_plot import plot_section
    from weldscan.report.page._html import report_html
    from weldscan.report.page._render import NOT_MEASURED, figure_uri, fixed, render
    from weldscan.report.page._section_viewer import section_viewer_assets, section_viewer_html
    from weldscan.report.record._record import record_pdf
    from weldscan.report.scene._backdrop import scan_scene
    from weldscan.report.scene._embed import scene_html, scene_script, scene_style
    from weldscan.report.scene._packed import field_scene
    from weldscan.report.scene._ply import result_ply
    from weldscan.report.scene._show import check_window, show_result
    from weldscan.report.scene._weld import weld_scene
else:
    __getattr__, __dir__ = on_first_use(__name__, view="weldscan")

__all__ = ["plot_section", "report_html", "result_ply", "view"]
