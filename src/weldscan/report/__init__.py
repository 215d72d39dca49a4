"""Results -> figures, HTML and the 3D view."""

from weldscan.report._html import report_html
from weldscan.report._plot import plot_section
from weldscan.report._ply import result_ply
from weldscan.report._view import view

__all__ = ["plot_section", "report_html", "result_ply", "view"]
