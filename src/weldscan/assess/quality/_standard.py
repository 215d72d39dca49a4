"""A quality standard, read from a TOML file. docs/quality.md describes the format."""

import math
from dataclasses import dataclass
from pathlib import Path

from weldscan._base.errors import OptionError
from weldscan.assess._toml import Entries, read_toml, suggestion
from weldscan.assess.quality._limit_formula import Formula, constant, parse_formula
from weldscan.results import COLUMNS, INTEGER_COLUMNS, TEXT_COLUMNS
from weldscan.seam import JOINTS, SURFACES

BUILT_IN = Path(__file__).parent / "standards"
NO_LEVEL = "fail"
ANY = "any"
MAX_LEVELS = 10
SYMBOLS = {"t": "thickness_mm", "b": "width_mm", "a": "nominal_throat_mm"}
MEASURED = tuple(name for name in COLUMNS if name not in TEXT_COLUMNS + INTEGER_COLUMNS)
NAMES = (*SYMBOLS, *MEASURED, "leg_difference_mm")
_LARGEST = 1e9


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Limits on one value, for the toes that match `joints`, `surfaces`, `girth` and `when`."""

    name: str
    """Rules of one name are one imperfection."""
    reference: str
    value: Formula
    unit: str
    is_maximum: bool
    limits: tuple[Formula, ...]
    """One for each level."""
    short_limits: tuple[Formula, ...]
    """What is allowed over a short length; the same as `limits` where nothing more is."""
    joints: tuple[str, ...]
    surfaces: tuple[str, ...]
    girth: bool | None
    when: Formula

    @property
    def names(self) -> tuple[str, ...]:
        formulas = (self.value, self.when, *self.limits, *self.short_limits)
        return tuple(dict.fromkeys(name for formula in formulas for name in formula.names))


@dataclass(frozen=True, kw_only=True)
class Standard:
    name: str
    source: str
    levels: tuple[str, ...]
    """From the strictest down."""
    least_thickness: float
    short_length: float
    short_window: float
    not_visible: tuple[str, ...]
    rules: tuple[Rule, ...]

    def level_named(self, word: str) -> str:
        for level in self.levels:
            if level.casefold() == word.casefold():
                return level
        raise OptionError(f"--require must be a level of {self.name} ({', '.join(self.levels)}), not {word!r}")


def load_standard(name: str) -> Standard:
    """A built-in standard by its name, in any spelling, or a file by its path."""
    built_in = {_letters(path.stem): path for path in sorted(BUILT_IN.glob("*.toml"))}
    path = built_in.get(_letters(name), Path(name))
    if path.suffix.lower() != ".toml" and not _is_file(path):
        known = [file.stem for file in built_in.values()]
        raise OptionError(f"--standard {name!r} is unknown. {suggestion(name, known, 'standards')}, or a .toml file.")
    return _standard(read_toml(path), path.stem)


def _letters(name: str) -> str:
    return "".join(letter for letter in name.casefold() if letter not in " -_.")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _standard(file: Entries, default_name: str) -> Standard:
    file.check_version()
    file.allow("format_version", "name", "source", "levels", "least_thickness_mm", "not_visible", "short", "rule")
    levels = file.texts("levels", ["pass"])
    if len({*map(str.casefold, levels), NO_LEVEL}) <= len(levels) or len(levels) > MAX_LEVELS:
        file.refuse("levels", f"must be at most {MAX_LEVELS} different names, and not {NO_LEVEL!r}")
    rules = file.tables("rule")
    length, window = 0.0, 1.0
    if "short" in file or any("short" in rule for rule in rules):
        short = file.table("short").allow("length_mm", "in_any_mm")
        window = short.number("in_any_mm", 1, 100_000)
        length = short.number("length_mm", 0, window)
    return Standard(
        name=file.text("name", default_name),
        source=file.text("source", ""),
        levels=levels,
        least_thickness=file.number("least_thickness_mm", 0, 1000, 0),
        short_length=length,
        short_window=window,
        not_visible=file.texts("not_visible", ["anything below the surface", "cracks"]),
        rules=tuple(_rule(rule, levels) for rule in rules),
    )


def _rule(rule: Entries, levels: tuple[str, ...]) -> Rule:
    rule.allow("name", "reference", "value", "unit", "max", "min", "short", "joints", "surfaces", "girth", "when")
    bound = rule.one_of("max", "min")
    value = _formula(rule, "value")
    if not value.names:
        rule.refuse("value", 'must name what is measured, such as "toe_radius_mm"')
    anything = constant(math.inf if bound == "max" else -math.inf, ANY)
    limits = _limits(rule, bound, levels, anything, None)
    first = SYMBOLS.get(value.names[0], value.names[0])
    return Rule(
        name=rule.text("name", value.text),
        reference=rule.text("reference", ""),
        value=value,
        unit=rule.text("unit", "" if "/" in value.text else {"mm": "mm", "deg": "°"}.get(first.split("_")[-1], "")),
        is_maximum=bound == "max",
        limits=limits,
        short_limits=_limits(rule, "short", levels, anything, limits) if "short" in rule else limits,
        joints=_joints(rule),
        surfaces=_some_of(rule, "surfaces", SURFACES),
        girth=rule.switch("girth", None),
        when=_formula(rule, "when", condition=True) if "when" in rule else constant(1, ""),
    )


def _joints(rule: Entries) -> tuple[str, ...]:
    joints = _some_of(rule, "joints", JOINTS)
    return (*joints, "lap") if "fillet" in joints else joints


def _some_of(rule: Entries, key: str, known: tuple[str, ...]) -> tuple[str, ...]:
    chosen = tuple(name.casefold() for name in rule.texts(key, known))
    if unknown := [name for name in chosen if name not in known]:
        rule.refuse(key, f"may hold {', '.join(known)}, not {unknown[0]!r}")
    return chosen


def _limits(
    rule: Entries, key: str, levels: tuple[str, ...], anything: Formula, defaults: tuple[Formula, ...] | None
) -> tuple[Formula, ...]:
    """One limit for all levels, or a table by level."""
    if not isinstance(rule.values[key], dict):
        return (_limit(rule, key, anything),) * len(levels)
    table = rule.table(key).allow(*levels)
    return tuple(
        defaults[index] if defaults and level not in table else _limit(table, level, anything)
        for index, level in enumerate(levels)
    )


def _limit(entries: Entries, key: str, anything: Formula) -> Formula:
    if key not in entries:
        entries.refuse(key, 'is missing. Give each level a limit, or "any"')
    if not isinstance(entries.values[key], str):
        number = entries.number(key, -_LARGEST, _LARGEST)
        return constant(number, f"{number:g}")
    return anything if entries.text(key).casefold() == ANY else _formula(entries, key)


def _formula(entries: Entries, key: str, *, condition: bool = False) -> Formula:
    text = entries.text(key)
    try:
        return parse_formula(text, NAMES, condition=condition)
    except ValueError as error:
        entries.refuse(key, f"= {text[:80]!r} {error}")
