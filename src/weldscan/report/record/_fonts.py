"""Fonts for whatever script users write in: matplotlib's DejaVu Sans, then those of the computer."""

import importlib.util
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from fontTools.ttLib import TTFont
from fpdf import FPDF

FAMILY = "text"
_FILES = {"": "DejaVuSans.ttf", "B": "DejaVuSans-Bold.ttf"}
_MOST_FALLBACKS = 8
_RESTRICTED_LICENCE = 0x2  # in a font's `fsType`: its maker forbids embedding
_UNPRINTABLE = ("Cc", "Cs", "Co", "Cn")  # controls, stray bytes of a file name, private and unassigned codes
_FIRST_SHAPED = "\u0590"  # from Hebrew on, letters may join, stack or run from right to left


def add_fonts(pdf: FPDF, user_text: str) -> set[str]:
    """Give the document fonts for this text. Returns the characters that it can then print."""
    package = importlib.util.find_spec("matplotlib")  # not imported, which takes half a second
    assert package and package.origin
    paths = {style: Path(package.origin).parent / "mpl-data/fonts/ttf" / name for style, name in _FILES.items()}
    for style, path in paths.items():
        pdf.add_font(FAMILY, style, path)
    printable = set.intersection(*map(_letters, paths.values()))
    missing = {letter for letter in set(user_text) - printable if unicodedata.category(letter) not in _UNPRINTABLE}
    fallbacks = _covering(missing, _installed_fonts()) if missing else {}
    names = [f"fallback{number}" for number in range(len(fallbacks))]
    for name, (path, letters) in zip(names, fallbacks.items(), strict=True):
        pdf.add_font(name, "", path)
        printable |= letters
    pdf.set_fallback_fonts(names, exact_match=False)
    pdf.set_text_shaping(any(letter >= _FIRST_SHAPED or unicodedata.combining(letter) for letter in user_text))
    return printable


def _installed_fonts() -> list[Path]:
    from matplotlib.font_manager import findSystemFonts

    def plainness(path: Path) -> tuple[bool, bool, Path]:
        name = path.name.lower()
        return any(word in name for word in ("bold", "italic", "oblique", "light", "thin")), "serif" in name, path

    # Last Resort claims every character, and draws a box for it.
    return sorted((Path(name) for name in findSystemFonts() if "lastresort" not in name.lower()), key=plainness)


def _covering(missing: set[str], paths: Iterable[Path]) -> dict[Path, set[str]]:
    """A few fonts that between them hold as many of the characters as possible."""
    offers = {path: _letters(path) & missing for path in paths}
    chosen: dict[Path, set[str]] = {}
    while offers and len(chosen) < _MOST_FALLBACKS:
        best = max(offers, key=lambda path: len(offers[path] & missing))
        if not offers[best] & missing:
            break
        chosen[best], missing = offers[best], missing - offers[best]
    return chosen


def _letters(path: Path) -> set[str]:
    """Those that a font can put into a PDF."""
    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            is_outline = ("glyf" in font or "CFF " in font) and not any(table in font for table in ("sbix", "CBDT"))
            is_usable = is_outline and "post" in font and not font["OS/2"].fsType & _RESTRICTED_LICENCE
            return set(map(chr, font.getBestCmap())) if is_usable else set()
    except Exception:  # a damaged font raises errors of many kinds, and is merely of no use
        return set()
