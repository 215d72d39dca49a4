"""What every HTML page shares: the templates, number formats and inline figures."""

import base64
import html
import io
import math
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan._version import __version__

if TYPE_CHECKING:
    import jinja2
    from matplotlib.figure import Figure

NOT_MEASURED = "–"
_PAGES = "weldscan.report.page"


def render(template: str, package: str = _PAGES, /, **context: Any) -> str:
    """Fill one of a package's templates, which may extend ours. Values are escaped; a misspelt name is an error."""
    return _environment(package).get_template(template).render(**context)


def figure_uri(figure: "Figure") -> str:
    """A matplotlib figure as the `src` of an <img>: SVG, so that it prints sharply, and the same on every run."""
    from matplotlib import rc_context

    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "weldscan"}):
        figure.savefig(buffer, format="svg", bbox_inches="tight", metadata={"Date": None, "Creator": None})
    return data_uri("image/svg+xml", buffer.getvalue())


def data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def fixed(value: float | None, decimals: int = 2) -> str:
    """A number for a table, or a dash where there is none. Templates have it as the filter `fixed`."""
    if value is None or not math.isfinite(value):
        return NOT_MEASURED
    return f"{value:z.{decimals}f}".replace("-", "−")


def all_fixed(values: np.ndarray, decimals: int = 2) -> list[str]:
    """`fixed` for thousands of numbers."""
    zero = f"{0:.{decimals}f} "
    text = (f"%.{decimals}f " * len(values)) % tuple(np.where(np.isfinite(values), values, np.nan).tolist())
    return text.replace(f"-{zero}", zero).replace("-", "−").replace("nan", NOT_MEASURED).split()


def _css_text(markup: str) -> str:
    """Escaped HTML text as the inside of a CSS string, in which nothing but letters and digits is left as it is."""
    text = html.unescape(markup).strip()
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x} " for letter in text)


@cache
def _environment(package: str) -> "jinja2.Environment":
    import jinja2

    from weldscan.report.page._template_cache import template_cache

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package), jinja2.PackageLoader(_PAGES)]),
        bytecode_cache=template_cache(),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["fixed"] = fixed
    environment.filters["css_text"] = _css_text
    environment.globals["version"] = __version__
    return environment
