"""The settings form, built from the options' declarations; and what it sends, as options and as a command.

A new option appears by itself, under its own name and help. Only wording and order are chosen here.
"""

import re
import shlex
import subprocess
import sys
from dataclasses import Field, fields
from functools import cache
from typing import Any

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.options import flag_name
from weldscan._settings import Settings
from weldscan.assess import load_standard
from weldscan.ui._folder import Folder

Typed = dict[str, Any]
"""Options as the form holds them: text, True for a switch, a list of texts for one that repeats."""

FIRST = ("thickness", "load", "standard", "require", "stress_range")
OF_ONE_SCAN = ("crop", "air", "seams", "axis", "reverse")
"""These mean nothing for another scan, so a batch does not offer them."""
_NOT_REMEMBERED = (*OF_ONE_SCAN, "bands", "joint")
_LABELS_OF_ONE_SCAN = ("part", "weld")

_GROUPS = {
    "LabelOptions": "Report header",
    "AssessOptions": "Quality and fatigue",
    "StressOptions": "Stress",
    "SeamOptions": "Finding the weld",
    "GeometryOptions": "Measuring",
    "ReadOptions": "Reading the file",
}
LABELS = {
    "thickness": "Plate thickness",
    "standard": "Quality standard",
    "require": "Required level",
    "stress_range": "Fatigue stress range",
    "spectrum": "Stress spectrum",
    "detail": "Fatigue detail",
    "gamma_mf": "Partial factor γMf",
    "ends": "Ends of the span",
    "kt": "Kt model",
    "step": "Distance between sections",
    "axis": "Direction of the weld",
    "air": "Air side",
    "seams": "Seams to keep",
    "crop": "Crop box",
    "label": "Labels",
}
HINTS = {  # where the flag's help speaks of columns or of the terminal
    "thickness": "Leave it empty if both faces were scanned.",
    "load": "How the joint is loaded across the weld.",
    "standard": "Grades the weld's shape.",
    "require": "The result says whether the scan shows this level.",
    "kt": "Default: the one that suits the joint.",
    "radius_method": "How the toe radius and the flank angle are found.",
    "label": "They head the report and the PDF.",
}
_UNITS = {"MM": "mm", "MPA": "MPa", "DEG": "°", "FACTOR": ""}
_WORD = re.compile(r"[a-z][a-z0-9.-]*[a-z0-9]")


@cache
def form_fields() -> dict[str, dict[str, Any]]:
    """By option, in the order shown. `kind` is switch, pairs, choice, number or text."""
    described = {spec.name: _describe(spec) for spec in fields(Settings)}
    standards = {name: load_standard(name) for name, _ in described["standard"]["choices"]}
    described["standard"]["choices"] = [(name, standard.name) for name, standard in standards.items()]
    described["require"]["levels"] = {name: standard.levels for name, standard in standards.items()}
    order = [*FIRST, *_GROUPS.values(), "More"]
    return dict(sorted(described.items(), key=lambda each: order.index(each[1]["group"] or each[0])))


def _describe(spec: Field[Any]) -> dict[str, Any]:
    name, metavar, text = spec.name, spec.metadata["metavar"], spec.metadata["help"]
    forms, takes_file = metavar.split("|"), "FILE" in metavar
    # The choices are the words of the metavar or, where that only says NAME or MODEL, of the help, that it accepts.
    words = _WORD.findall(text) if {"NAME", "MODEL"} & set(forms) else filter(_WORD.fullmatch, forms)
    choices = [(word, word.replace("-", " ").capitalize()) for word in dict.fromkeys(words) if are_valid({name: word})]
    is_closed = takes_file or (choices and all(form.islower() or form in ("NAME", "MODEL") for form in forms))
    kind = "choice" if is_closed else "number" if metavar in _UNITS else "text"
    owner = next(
        base.__name__ for base in reversed(Settings.__mro__) if name in vars(base).get("__dataclass_fields__", ())
    )
    return {
        "name": name,
        "flag": flag_name(name),
        "label": LABELS.get(name, re.sub(r"\bkf\b", "Kf", name.replace("_", " ").capitalize(), flags=re.IGNORECASE)),
        "hint": HINTS.get(name, text),
        "group": "" if name in FIRST else _GROUPS.get(owner, "More"),
        "kind": "switch" if not metavar else "pairs" if spec.metadata["repeats"] else kind,
        "form": metavar,
        "unit": _UNITS.get(metavar, ""),
        "choices": choices,
        "takes_file": takes_file,
        "default": None if spec.default is None else str(spec.default),
        "of_one_scan": name in OF_ONE_SCAN,
    }


def are_valid(options: Typed) -> bool:
    try:
        Settings.parse(options)
    except WeldscanError:
        return False
    return True


def checked(typed: Any) -> Typed:
    """Refuses what the form cannot have sent. The values themselves are for `measure` to judge."""
    if not isinstance(typed, dict):
        raise OptionError("the settings must be an object of names and values")
    for name, value in typed.items():
        if name not in form_fields():
            raise OptionError(f"unknown option {name!r}")
        kind = form_fields()[name]["kind"]
        texts = value if kind == "pairs" else [value]
        are_texts = isinstance(texts, list) and all(isinstance(text, str) and "\0" not in text for text in texts)
        if not (value is True if kind == "switch" else are_texts):
            raise OptionError(f"{flag_name(name)} cannot be {value!r}")
    return typed


def as_options(typed: Typed, attachments: Folder) -> Typed:
    """With the path of each attachment. The page cannot name any other file."""
    options = dict(typed)
    for name, value in typed.items():
        field = form_fields()[name]
        if field["takes_file"] and value not in dict(field["choices"]):
            if (path := attachments.file(value)) is None:
                raise OptionError(f"{flag_name(name)}: that file is not in the workbench. Choose it again.")
            options[name] = str(path)
    return options


def worth_remembering(typed: Typed) -> Typed:
    kept = {name: value for name, value in typed.items() if name in form_fields() and name not in _NOT_REMEMBERED}
    labels = [label for label in kept.pop("label", ()) if label.split("=")[0].lower() not in _LABELS_OF_ONE_SCAN]
    return kept | ({"label": labels} if labels else {})


def command_line(words: list[str], options: Typed) -> str:
    """`weldscan`, these words and the options' flags, quoted for this system's shell."""
    for name, value in options.items():
        for text in value if isinstance(value, list) else [value]:
            words = [*words, flag_name(name), *([] if text is True else [text])]
    return (subprocess.list2cmdline if sys.platform == "win32" else shlex.join)(["weldscan", *words])
