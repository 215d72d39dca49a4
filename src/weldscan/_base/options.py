"""Options declared once, for Python calls, command-line flags and manifest columns alike."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from weldscan._base.errors import OptionError

Parser = Callable[[Any], Any]
"""Takes a value as typed or as passed in Python, also its own output; raises ValueError saying what it expects."""


def option(default: Any, parse: Parser, metavar: str, help: str, *, repeats: bool = False) -> Any:
    """A field of an `Options` dataclass. An empty metavar makes an on/off flag; one that `repeats` gets a list."""
    return field(default=default, metadata={"parse": parse, "metavar": metavar, "help": help, "repeats": repeats})


def flag_name(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Parses and checks every field on creation. None stands for the default."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            try:
                parsed = spec.default if value is None else spec.metadata["parse"](value)
            except ValueError as error:
                raise OptionError(f"{flag_name(spec.name)} {error}, not {value!r}") from None
            object.__setattr__(self, spec.name, parsed)


def number(low: float, high: float, unit: str = "") -> Parser:
    def parse(value: Any) -> float:
        try:
            parsed = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            parsed = math.nan
        if not low <= parsed <= high:
            form = number_hint(value) if math.isnan(parsed) else ""
            raise ValueError(f"must be a number from {low:g} to {high:g} {unit}".rstrip() + form)
        return parsed

    return parse


def whole_number(low: int, high: int) -> Parser:
    def parse(value: Any) -> int:
        with contextlib.suppress(ValueError):
            if (parsed := number(low, high)(value)).is_integer():
                return int(parsed)
        raise ValueError(f"must be a whole number from {low} to {high}")

    return parse


def number_hint(value: object) -> str:
    """Why a typed value may not have been read as a number."""
    has_comma = isinstance(value, str) and "," in value
    return " (with a decimal point in place of the comma)" if has_comma else " (with a decimal point and no unit)"


def choice(*names: str) -> Parser:
    def parse(value: Any) -> str:
        name = str(value).strip().lower()
        if name not in names:
            raise ValueError(f"must be one of {', '.join(names)}")
        return name

    return parse


def switch(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise ValueError("must be yes or no")
    return word in ("true", "yes", "1")


def numbers(value: Any, separator: str = ",") -> tuple[float, ...]:
    """Finite numbers from text or a sequence; empty if the value is anything else."""
    try:
        parts: Sequence[Any] = value.split(separator) if isinstance(value, str) else list(value)
        parsed = tuple(float(part) for part in parts)
    except (TypeError, ValueError):
        return ()
    return parsed if all(map(math.isfinite, parsed)) else ()
