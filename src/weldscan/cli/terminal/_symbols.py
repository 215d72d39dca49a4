"""Readable ASCII for the symbols that a legacy console lacks."""

import codecs
import sys
import unicodedata

_SPELLINGS = {
    **{"≤": "<=", "≥": ">=", "±": "+/-", "≈": "~", "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "√": "sqrt"},
    **{"°": " deg", "∞": "infinite", "⊥": "_perp", "∥": "_par", "µ": "u", "μ": "u", "’": "'", "→": "->", "Σ": "sum "},
}


def spell_out_missing_symbols() -> None:
    codecs.register_error("weldscan-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="weldscan-spell-out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(symbol: str) -> str:
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    name = unicodedata.name(symbol, "")
    if name.startswith("GREEK") and len(name.split()) == 4:
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.title() if symbol.isupper() else word.lower()
    plain = unicodedata.normalize("NFKD", symbol).encode("ascii", "ignore").decode()  # drops accents
    return "^" * name.startswith("SUPERSCRIPT") + plain if plain else "?"
