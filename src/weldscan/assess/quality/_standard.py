"""A quality standard, read from a TOML file. docs/quality.md describes the format."""

import math
from dataclasses import dataclass
from pathlib import Path

from weldscan._base.errors import OptionError
from weldscan.assess._toml import Entries, read_toml, suggestion
from weldscan.assess._weld import FLAW_SIZES
from weldscan.assess.quality._limit_formula import Formula, constant, parse_formula
from weldscan.results import COLUMNS, INTEGER_COLUMNS, TEXT_COLUMNS
from weldscan.seam import JOINTS, SURFACES

BUILT_IN = Path(__file__).parent / "standards"
NO_LEVEL = "fail"
ANY = "any"
MAX_LEVELS = 10
SYMBOLS = {"t": "thickness_mm", "b": "width_mm", "a": "nominal_throat_mm"}
MEASURED = tuple(name for name in COLUMNS if name not in TEXT_COLUMNS + INTEGER_COLUMNS)
NAMES = (*SYMBOLS, *MEASURED, "leg_difference_mm", *FLAW_SIZES.values())
_LARGEST = 1e9
_FILE_KEYS = (
    *("format_version", "name", "source", "based_on", "levels"),
    *("least_thickness_mm", "not_visible", "short", "rule"),
)
_RULE_KEYS = (
    *("name", "reference", "value", "unit", "max", "min", "short", "short_percent"),
    *("joints", "surfaces", "girth", "when"),
)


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
    short_share: float | None
    """Of the whole weld's length, where the standard's short length does not hold."""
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


_NO_BASE = Standard(
    name="",
    source="",
    levels=("pass",),
    least_thickness=0,
    short_length=0,
    short_window=1,
    not_visible=("anything below the surface", "cracks"),
    rules=(),
)


def load_standard(name: str) -> Standard:
    """A built-in standard by its name, in any spelling, or a file by its path."""
    path = _built_in(name) or Path(name)
    if path.suffix.lower() != ".toml" and not _is_file(path):
        raise OptionError(f"--standard {name!r} is unknown. {_suggest_built_in(name)}, or a .toml file.")
    return _standard(read_toml(path), path.stem)


def _built_in(name: str) -> Path | None:
    return next((path for path in BUILT_IN.glob("*.toml") if _letters(path.stem) == _letters(name)), None)


def _suggest_built_in(name: str) -> str:
    return suggestion(name, sorted(path.stem for path in BUILT_IN.glob("*.toml")), "standards")


def _letters(name: str) -> str:
    return "".join(letter for letter in name.casefold() if letter not in " -_.")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _standard(file: Entries, default_name: str) -> Standard:
    file.check_version()
    file.allow(*_FILE_KEYS)
    base = _base(file) if "based_on" in file else _NO_BASE
    levels = file.texts("levels", base.levels)
    if base.rules and len(levels) != len(base.levels):
        file.refuse("levels", f"must be {len(base.levels)} names, which stand for {', '.join(base.levels)}")
    if len({*map(str.casefold, levels), NO_LEVEL}) <= len(levels) or len(levels) > MAX_LEVELS:
        file.refuse("levels", f"must be at most {MAX_LEVELS} different names, and not {NO_LEVEL!r}")
    rules = file.tables("rule")
    length, window = base.short_length, base.short_window
    if "short" in file or (not length and any("short" in rule and "short_percent" not in rule for rule in rules)):
        short = file.table("short").allow("length_mm", "in_any_mm")
        window = short.number("in_any_mm", 1, 100_000)
        length = short.number("length_mm", 0, window)
    own = tuple(_rule(rule, levels) for rule in rules)
    shares = {rule.name: rule.short_share for rule in own if rule.short_limits != rule.limits}
    for entries, rule in zip(rules, own, strict=True):
        if "short" in entries and shares.get(rule.name, rule.short_share) != rule.short_share:
            entries.refuse("short_percent", f"must be the same in every rule named {rule.name!r}")
    replaced = {rule.name for rule in own}
    return Standard(
        name=file.text("name", default_name),
        source=file.text("source", base.source),
        levels=levels,
        least_thickness=file.number("least_thickness_mm", 0, 1000, base.least_thickness),
        short_length=length,
        short_window=window,
        not_visible=file.texts("not_visible", base.not_visible),
        rules=(*(rule for rule in base.rules if rule.name not in replaced), *own),
    )


def _base(file: Entries) -> Standard:
    name = file.text("based_on")
    if (path := _built_in(name)) is None:
        file.refuse("based_on", f"must name a built-in standard, not {name[:80]!r}. {_suggest_built_in(name)}")
    return _standard(read_toml(path), path.stem)


def _rule(rule: Entries, levels: tuple[str, ...]) -> Rule:
    rule.allow(*_RULE_KEYS)
    if "short_percent" in rule and "short" not in rule:
        rule.refuse("short_percent", "needs short, the limit that holds over that length")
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
        short_share=rule.number("short_percent", 0, 100) / 100 if "short_percent" in rule else None,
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
