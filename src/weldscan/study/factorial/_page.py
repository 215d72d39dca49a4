"""The report of a factorial analysis."""

import warnings
from typing import Any

from weldscan.report import figure_uri, render
from weldscan.study.factorial import _figures as figures
from weldscan.study.factorial import _text as text

SETTINGS_SHOWN = 100


def doe_html(summary: text.Summary) -> str:
    from matplotlib import rc_context

    # A $ in a level's name is no formula, and the browser has fonts for scripts that matplotlib lacks.
    style: Any = {"text.parse_math": False, "svg.fonttype": "none", "font.family": "sans-serif", "font.size": 9}
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawn = {
            "pareto": figures.pareto(summary),
            "main_effects": figures.main_effects(summary),
            "interactions": figures.interactions(summary),
            "residuals": figures.residuals(summary),
        }
        images = {name: figure and figure_uri(figure) for name, figure in drawn.items()}
    settings = summary["settings"][:SETTINGS_SHOWN]
    return render("doe.html", __package__, summary=summary, text=text, images=images, settings=settings)
