"""Read the TOML files that users write, and refuse a wrong key or value by name."""

import difflib
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn

from weldscan._base.errors import ReadError
from weldscan._base.text import read_text

FORMAT_VERSION = 1
MAX_BYTES = 1_000_000  # the largest real file has a few thousand
MAX_ENTRIES = 1000  # rules, welds, nodes or bars in one file
_SHOWN_CHARACTERS = 80
_REQUIRED: Any = object()
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_ODD_SPACES = re.compile("[\u00a0\u2007\u202f]")  # come with text pasted from a document or a web page


def read_toml(path: Path) -> "Entries":
    text = _ODD_SPACES.sub(" ", read_text(path, MAX_BYTES))
    try:
        return Entries(tomllib.loads(text), str(path))
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f": {text.split(chr(10))[int(place[1]) - 1].strip()[:_SHOWN_CHARACTERS]!r}" if place else ""
        raise ReadError(
            f"{path}: not valid TOML. {error}{line}. Write numbers with a decimal point and no unit, "
            "text in \"straight quotes\", and paths with / or in 'single quotes'."
        ) from None


@dataclass(frozen=True)
class Entries:
    """One table of a file. Each getter checks its value; one with no default needs its key."""

    values: Mapping[str, Any]
    source: str
    prefix: str = ""
    """Where the table lies in the file, such as "weld[2]."."""

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def refuse(self, key: str, problem: str) -> NoReturn:
        raise ReadError(f"{self.source}: {self.prefix}{key} {problem}.")

    def allow(self, *keys: str) -> "Entries":
        for key in self.values:
            if key not in keys:
                self.refuse(str(key), f"is an unknown key. {suggestion(str(key), keys, 'keys here')}")
        return self

    def check_version(self) -> None:
        if self.whole_number("format_version", 1, 1_000_000, default=1) > FORMAT_VERSION:
            self.refuse(
                "format_version", f"is newer than {FORMAT_VERSION}, which this weldscan reads. Upgrade weldscan"
            )

    def one_of(self, *keys: str) -> str:
        """Which of these alternative keys is given."""
        given = [key for key in keys if key in self.values]
        if len(given) != 1:
            self.refuse(" or ".join(keys), "is missing. Add one" if not given else "must be given, not both")
        return given[0]

    def number(self, key: str, low: float, high: float, default: Any = _REQUIRED) -> float:
        expected = f"a number from {low:g} to {high:g}"
        return float(self._get(key, default, expected, lambda value: _is_number(value) and low <= value <= high))

    def whole_number(self, key: str, low: int, high: int, default: Any = _REQUIRED) -> int:
        def fits(value: Any) -> bool:
            return _is_number(value) and low <= value <= high and value == int(value)

        return int(self._get(key, default, f"a whole number from {low} to {high}", fits))

    def pair(self, key: str, largest: float, default: Any = _REQUIRED) -> tuple[float, float]:
        def fits(value: Any) -> bool:
            return _is_list(value) and len(value) == 2 and all(_is_number(x) and abs(x) <= largest for x in value)

        first, second = self._get(key, default, f"two numbers in brackets, each within ±{largest:g}", fits)
        return float(first), float(second)

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        return self._get(key, default, "one line of text, in quotes", _is_text).strip()

    def texts(self, key: str, default: Any = _REQUIRED) -> tuple[str, ...]:
        def fits(value: Any) -> bool:
            return _is_text(value) or (_is_list(value) and 0 < len(value) <= MAX_ENTRIES and all(map(_is_text, value)))

        value = self._get(key, default, 'a list of texts, such as ["a", "b"]', fits)
        return tuple(text.strip() for text in ([value] if isinstance(value, str) else value))

    def choice(self, key: str, names: Collection[str], default: Any = _REQUIRED) -> str:
        """The name as `names` spells it, in whatever letter case it was typed."""
        spelt = {name.casefold(): name for name in names}
        expected = f"one of {', '.join(names)}"
        value = self._get(key, default, expected, lambda value: _is_text(value) and value.strip().casefold() in spelt)
        return spelt.get(value.strip().casefold(), value)

    def switch(self, key: str, default: Any = _REQUIRED) -> bool:
        return self._get(key, default, "true or false", lambda value: isinstance(value, bool))

    def table(self, key: str, default: Any = _REQUIRED) -> "Entries":
        def fits(value: Any) -> bool:
            return isinstance(value, Mapping) and len(value) <= MAX_ENTRIES

        values = self._get(key, default, f"a table, [{self.prefix}{key}], of at most {MAX_ENTRIES} keys", fits)
        return Entries(values, self.source, f"{self.prefix}{key}.")

    def tables(self, key: str) -> list["Entries"]:
        def fits(value: Any) -> bool:
            return _is_list(value) and 0 < len(value) <= MAX_ENTRIES and all(isinstance(x, Mapping) for x in value)

        tables = self._get(key, _REQUIRED, f"1 to {MAX_ENTRIES} tables, each headed [[{key}]]", fits)
        return [Entries(values, self.source, f"{self.prefix}{key}[{n}].") for n, values in enumerate(tables, 1)]

    def _get(self, key: str, default: Any, expected: str, fits: Any) -> Any:
        if key not in self.values:
            if default is _REQUIRED:
                self.refuse(key, f"is missing. Add it, as {expected}")
            return default
        if not fits(self.values[key]):
            kind = "the text " if isinstance(self.values[key], str) else ""
            self.refuse(key, f"must be {expected}, not {kind}{repr(self.values[key])[:_SHOWN_CHARACTERS]}")
        return self.values[key]


def suggestion(word: str, known: Collection[str], what: str) -> str:
    by_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_case, n=1)
    return (f"Did you mean {by_case[close[0]]}? " if close else "") + f"The {what} are {', '.join(known)}"


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip()) and not _CONTROL.search(value.strip())
