"""A manifest -> scans, each with its own settings and the columns that it carries into the results."""

import contextlib
import difflib
import math
import os
import unicodedata
from collections import Counter
from dataclasses import fields
from pathlib import Path
from typing import Any

from weldscan._base.errors import OptionError, ReadError, WeldscanError
from weldscan._base.options import flag_name
from weldscan._base.sheet import Sheet, name_key, read_sheet
from weldscan._settings import Settings
from weldscan.scan import MM_PER_UNIT
from weldscan.study.batches._job import FILE_OPTIONS, MAX_SCANS, Entry

_SCAN_NAMES = ("scan", "scans", "scan_file", "file", "filename", "file_name", "path")
_SPECS = {spec.name: spec for spec in fields(Settings) if spec.name != "label"}  # the carried columns are the labels
_FIRST_OPTIONS = frozenset(
    {"step", "bands", "axis", "reverse", "air", "joint", "thickness", "radius_method", "units", "pitch", "crop"}
    | {"kt", "load", "underside", "attachment_thickness", "loaded_plate", "standard", "require", "nominal_throat"}
    | {"stress_range", "spectrum", "detail", "gamma_mf", "free_span", "ends"}
)
"""Those of the first release. A column named after a later one may be a user's own, from before."""
_MM_PER_UNIT = MM_PER_UNIT | {"inch": MM_PER_UNIT["in"], "μm": MM_PER_UNIT["um"]}
_ALSO_DATA = ("kt", "joint", "load")  # with numbers in them, these columns are the user's data and not settings
_KEEP_SEAMS = "keep_seams"  # single numbers under "seams" may well count them
_NEAR_MISS = 0.85  # difflib's ratio for one wrong letter in a name of about seven


def read_manifest(path: Path, options: dict[str, Any]) -> tuple[list[Entry], list[str]]:
    """The entries, and notes for the user. A filled cell overrides `options`."""
    sheet = read_sheet(path, [*_SCAN_NAMES, *_SPECS, *(f"{name}_mm" for name in _SPECS)])
    if len(sheet.rows) > MAX_SCANS:
        raise ReadError(f"{path}: more than {MAX_SCANS:,} rows. Split it into several manifests.")
    scan_column = sheet.require(*_SCAN_NAMES)
    settings = _setting_columns(sheet)
    taken = {scan_column, *(name for name, option in settings.items() if option in _FIRST_OPTIONS)}
    carried = {
        name: cells if name in settings else _carried_cells(sheet, name)  # "1,2" may be two seams
        for name, cells in sheet.columns.items()
        if name not in taken
    }
    notes = [*sheet.notes, *filter(None, (_carried_note(name, settings.get(name)) for name in carried))]
    entries, parsed = [], dict[str, Settings]()
    for index, cell in enumerate(sheet.columns[scan_column]):
        if not cell:
            notes.append(f"Row {sheet.rows[index]} of {path.name} names no scan, and was left out.")
            continue
        typed = repr([sheet.columns[name][index] for name in settings])
        if typed not in parsed:  # parsing reads the files that settings name
            parsed[typed] = _row_settings(sheet, index, settings, options)
        entries.append(
            Entry(_locate(cell, path.parent), parsed[typed], {name: carried[name][index] for name in carried})
        )
    if not entries:
        raise ReadError(f"{path}: the column {scan_column} is empty. Put each scan's path in it.")
    if not any(os.path.lexists(entry.path) for entry in entries):
        raise ReadError(f"{path}: none of its scans exists, such as {entries[0].path}. Paths start at its own folder.")
    repeats = Counter((entry.path, entry.settings) for entry in entries)
    notes += [
        f"{path.name} lists {scan.name} {n} times with the same settings." for (scan, _), n in repeats.items() if n > 1
    ]
    return entries, notes


def _setting_columns(sheet: Sheet) -> dict[str, str]:
    """Option by column."""
    options: dict[str, str] = {}
    for name in sheet.columns:
        if (option := _option_of(sheet, name)) is None:
            continue
        if option not in _FIRST_OPTIONS and (option in options.values() or not _holds_settings(sheet, name, option)):
            continue
        if option in options.values():
            raise ReadError(f"{sheet.source}: two columns set {option}, one of them {name!r}. Rename or remove one.")
        options[name] = option
    return options


def _option_of(sheet: Sheet, name: str) -> str | None:
    key, unit = name_key(name), sheet.units[name]
    if key == _KEEP_SEAMS:
        return "seams"
    if key == "seams" and all(cell.isdecimal() for cell in sheet.columns[name] if cell):
        return None
    option = key if key in _SPECS or not unit else key.removesuffix(f"_{name_key(unit)}")
    if option not in _SPECS or (option in _ALSO_DATA and (key != option or _is_numeric(sheet, name))):
        return None
    metavar = _SPECS[option].metadata["metavar"].lower()
    fits = ("", *_MM_PER_UNIT) if metavar == "mm" else ("", "mm", metavar)
    if unit not in fits and not key == option == f"{option.removesuffix(unit)}{unit}":
        if option not in _FIRST_OPTIONS:
            return None
        raise ReadError(
            f"{sheet.source}: column {name} sets {option}, which cannot be in {unit}. Convert or rename it."
        )
    return option


def _holds_settings(sheet: Sheet, name: str, option: str) -> bool:
    try:
        values = {_cell_value(sheet, name, index, option) for index in range(len(sheet.rows))} - {None}
    except WeldscanError:
        return False
    is_valid = os.path.lexists if option in FILE_OPTIONS else lambda value: _parses(option, value)
    return bool(values) and all(map(is_valid, values))


def _is_numeric(sheet: Sheet, name: str) -> bool:
    try:
        return any(map(math.isfinite, sheet.numbers(name)))
    except ReadError:
        return False


def _carried_note(name: str, sets: str | None) -> str:
    key = name_key(name).removesuffix("_mm")
    if sets:
        return f"The column {name!r} sets {flag_name(sets)}. If it is only meant to be carried along, rename it."
    if key == "seams":
        return f"The column {name!r} is only carried along. If it is meant to set --seams, name it {_KEEP_SEAMS}."
    if key in _SPECS.keys() - _FIRST_OPTIONS:
        return f"The column {name!r} is only carried along, since not all its cells are values of {flag_name(key)}."
    close = difflib.get_close_matches(key, [option for option in _SPECS if option != key], 1, _NEAR_MISS)
    if option := "thickness" if key in ("t", "plate_thickness", "wall_thickness") else next(iter(close), ""):
        return f"The column {name!r} is only carried along. If it is meant to set {option}, name it so."
    return ""


def _carried_cells(sheet: Sheet, name: str) -> list[str]:
    """As typed, except that numbers get a decimal point like all our others. "007" stays a name."""
    cells = sheet.columns[name]
    if any("," in cell for cell in cells) and _is_numeric(sheet, name):
        return [
            f"{value:.15g}" if "," in cell else cell for cell, value in zip(cells, sheet.numbers(name), strict=True)
        ]
    return cells


def _row_settings(sheet: Sheet, index: int, columns: dict[str, str], options: dict[str, Any]) -> Settings:
    own = {option: _cell_value(sheet, name, index, option) for name, option in columns.items()}
    own = {option: value for option, value in own.items() if value is not None}
    try:
        return Settings.parse(options | own)
    except OptionError as error:
        if not own:
            raise
        raise OptionError(f"{sheet.source}, row {sheet.rows[index]}: {error}") from None


def _cell_value(sheet: Sheet, name: str, index: int, option: str) -> Any:
    """None for an empty cell."""
    cell, unit, spec = sheet.columns[name][index], sheet.units[name], _SPECS[option]
    metavar = spec.metadata["metavar"].lower()
    if option in FILE_OPTIONS and cell:
        path = _locate(cell, Path(sheet.source).parent)
        if path.suffix and (os.path.lexists(path) or not _parses(option, cell)):
            return str(path)
    if metavar == "mm":
        value = sheet.number(name, index, "mm") * _MM_PER_UNIT[unit or "mm"]
        return None if math.isnan(value) else float(f"{value:.12g}")
    # "0,5" is one number, but "1,5" in a comma-separated file is the pair that --pitch takes.
    if not (sheet.separator == "," and _parses(option, cell)):
        with contextlib.suppress(ValueError):
            value = sheet.parse_number(cell, unit or metavar)
            if math.isnan(value):
                return None
            if _parses(option, f"{value:.15g}") or not _parses(option, cell):
                return f"{value:.15g}"
    try:
        spec.metadata["parse"](cell)
    except ValueError as error:
        raise OptionError(
            f"{sheet.where(name, index)}: {error}, not {cell!r}. If this column is not meant as a setting, rename it."
        ) from None
    return cell or None


def _parses(option: str, cell: str) -> bool:
    try:
        _SPECS[option].metadata["parse"](cell)
    except ValueError:
        return False
    return True


def _locate(cell: str, folder: Path) -> Path:
    """A manifest typed on Windows has backslashes, and macOS stores accents as separate characters."""
    slashed = cell.strip('"').replace("\\", "/")
    spellings = (cell, slashed, unicodedata.normalize("NFD", slashed), os.path.expanduser(slashed))  # noqa: PTH111
    return next((folder / text for text in spellings if os.path.lexists(folder / text)), folder / slashed)
