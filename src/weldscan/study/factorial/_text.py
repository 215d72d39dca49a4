"""A factorial analysis in words, as both the page and the terminal give it."""

from typing import Any

from weldscan.report import NOT_MEASURED, fixed

Summary = dict[str, Any]

ANOVA_HEADER = ("Term", "DF", "SS", "MS", "F", "p")
_SMALLEST_P = 0.001
_COEFFICIENTS_SHOWN = 60  # about half a page


def subject_line(summary: Summary) -> str:
    value = f" ({summary['statistic']} of each band)" if summary["statistic"] else ""
    count = len(summary["observations"])
    return f"{summary['response']}{value} against {', '.join(summary['factors'])}; {count} observations"


def setting_text(levels: dict[str, str]) -> str:
    return ", ".join(f"{factor} = {level}" for factor, level in levels.items())


def best_line(summary: Summary) -> str:
    """It names no level of a factor that was not shown to matter."""
    best, end = summary["recommended"], "Lowest" if summary["goal"] == "min" else "Highest"
    value = f"{best['fit']:.4f} ± {best['margin']:.4f} ({1 - summary['alpha']:.0%} interval)".replace("%", " %")
    if not best["levels"]:
        return f"No setting was shown to be better than another. Mean {summary['response']}: {value}"
    free = [name for name in summary["factors"] if name not in best["levels"]]
    others = f"; no significant effect of {', '.join(free)}" if free else ""
    return f"{end} {summary['response']}: {value} at {setting_text(best['levels'])}{others}"


def goodness_line(summary: Summary) -> str:
    model = summary["model"]
    r2, adjusted, predicted = (
        NOT_MEASURED if model[key] is None else f"{100 * model[key]:.2f} %"
        for key in ("r2", "r2_adjusted", "r2_predicted")
    )
    return f"S {model['s']:.5f}, R² {r2}, adjusted {adjusted}, predicted {predicted}"


def anova_rows(summary: Summary) -> list[list[str]]:
    """The terms, then the error and the total."""
    rows = [*summary["anova"], summary["error"] | {"term": "Error"}, summary["total"] | {"term": "Total"}]
    formats: dict[str, Any] = {"df": str, "ss": _square, "ms": _square, "f": lambda f: fixed(f, 3), "p": _p_value}
    return [[row["term"], *(write(row[key]) if key in row else "" for key, write in formats.items())] for row in rows]


def equation_parts(summary: Summary) -> list[tuple[str, list[str]]]:
    """Each term's coefficients, as far as there is room. The second of two levels only reverses the sign."""
    implied = {(name, levels[1]) for name, levels in summary["factors"].items() if len(levels) == 2}
    terms, room = [], _COEFFICIENTS_SHOWN
    for term in summary["equation"]["terms"]:
        parts = [
            f"{part['value']:+z.4f} [{', '.join(part['levels'])}]"
            for part in term["coefficients"]
            if implied.isdisjoint(zip(term["factors"], part["levels"], strict=True))
        ]
        room -= len(parts)
        if room < 0 and len(term["factors"]) > 1:
            break
        terms.append((term["term"], parts))
    return terms


def _square(value: float) -> str:
    return f"{value:.5f}" if 1e-4 <= value < 1e6 else f"{value:.3g}"


def _p_value(p: float | None) -> str:
    return f"<{_SMALLEST_P}" if p is not None and p < _SMALLEST_P else fixed(p, 3)
