"""A table -> one value of the response for each band, and the level of each factor."""

import contextlib
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weldscan._base.errors import OptionError, ReadError
from weldscan._base.sheet import Sheet, name_key
from weldscan.study._wording import listing
from weldscan.study.batches._digest import STATISTICS
from weldscan.study.factorial._table import SPECIMEN_COLUMNS, TOE_COLUMNS, Source
from weldscan.study.factorial._toes import counted_rows, is_radius, label_of, number_in, status_notes

MAX_FACTORS = 15  # a 16-run screening design
MAX_LEVELS = 50
MAX_OBSERVATIONS = 50_000
_RARE_LEVEL = 0.2  # a level with under this share of the commonest one's values is often a typing error
# What a spreadsheet shows for a formula that failed, in any language: #DIV/0!, #WERT!, #¿NOMBRE?, #NV, Err:502.
_FAILED = r"#[¡¿]?[^\W\d][\w/ .]*[!?]|#n[/.]?[abdv]|#getting_data|#{3,}|err:\d{3}"
_FAILED_FORMULA = re.compile(_FAILED, re.IGNORECASE)
_NO_LEVEL = re.compile(rf"|nan|n/a|{_FAILED}", re.IGNORECASE)  # but "-" and "none" are levels in many designs


@dataclass(frozen=True)
class Factor:
    name: str
    levels: tuple[str, ...]


@dataclass(frozen=True)
class Observations:
    response: str
    statistic: str | None
    """None where the rows were taken as they stand."""
    factors: tuple[Factor, ...]
    codes: np.ndarray
    """(observations, factors): the index of each level."""
    values: np.ndarray
    labels: tuple[str, ...]
    notes: tuple[str, ...]


def gather(source: Source, response: str, factor_names: Sequence[str], statistic: str | None) -> Observations:
    sheet, notes = source.sheet, list(source.sheet.notes)
    chosen = statistic or ("min" if is_radius(response) else "max")
    column = sheet.find(response, f"{response}_{chosen}") or source.require(response)
    _refuse_text(sheet, column)
    names = _factor_columns(source, factor_names, column)
    levels = [_level_cells(sheet, name, notes) for name in names]
    groups = _groups(sheet, levels, by_request=statistic is not None)
    is_reduced = any(len(rows) > 1 for rows in groups)
    is_precomputed = column != sheet.find(response)
    if statistic and not is_reduced and not is_precomputed:
        notes.append(f"The table has one value for each band or row, so --statistic {statistic} changes nothing.")

    notes += _failed_formulas(sheet, [column, *names])
    cells = ["" if _FAILED_FORMULA.fullmatch(cell) else cell for cell in sheet.columns[column]]
    numbers = replace(sheet, columns=sheet.columns | {column: cells}).numbers(column)
    counted = counted_rows(sheet, np.isfinite(numbers), notes)
    groups = [[row for row in rows if counted[row]] or rows for rows in groups]
    numbers[~counted] = np.nan
    usable = [np.isfinite(numbers[rows]).any() and all(cells[rows[0]] for cells in levels) for rows in groups]
    kept = [rows for rows, use in zip(groups, usable, strict=True) if use]
    if not 0 < len(kept) <= MAX_OBSERVATIONS:
        raise ReadError(_unusable(sheet, column, len(kept)))
    if left_out := [label_of(sheet, rows[0]) for rows, use in zip(groups, usable, strict=True) if not use]:
        notes.append(f"Left out for lack of {column} or of a factor's level: {listing(left_out, 'observations')}.")
    if source.failed:
        notes.append(f"Missing, because the batch could not measure them: {listing(source.failed, 'scans')}.")

    coded = [
        _code(sheet, name, [cells[rows[0]] for rows in kept], notes) for name, cells in zip(names, levels, strict=True)
    ]
    codes = np.column_stack([column_codes for _, column_codes in coded])
    values = np.array([STATISTICS[chosen](part[np.isfinite(part)]) for part in (numbers[rows] for rows in kept)])
    notes += status_notes(sheet, column, numbers, kept) + _shared_specimens(sheet, kept, codes)
    return Observations(
        response=response if is_precomputed else column,
        statistic=chosen if is_reduced or is_precomputed else None,
        factors=tuple(factor for factor, _ in coded),
        codes=codes,
        values=values,
        labels=tuple(label_of(sheet, rows[0]) for rows in kept),
        notes=tuple(notes),
    )


def _failed_formulas(sheet: Sheet, columns: list[str]) -> list[str]:
    found = {name: sorted(filter(_FAILED_FORMULA.fullmatch, set(sheet.columns[name]))) for name in columns}
    return [
        f"In {name}, {listing(cells, 'errors')} shows a formula that failed, and counts as an empty cell."
        for name, cells in found.items()
        if cells
    ]


def _refuse_text(sheet: Sheet, response: str) -> None:
    cells = sheet.columns[response]
    word = next((cell for cell in cells if not _NO_LEVEL.fullmatch(cell) and cell[:1].isalpha()), None)
    if word and not any(math.isfinite(number_in(sheet, response, cell)) for cell in cells):
        raise OptionError(
            f"{sheet.source}: {response} is not numeric (it holds {word!r}), so it cannot be the --response. "
            "Name a measured column, such as kt."
        )


def _unusable(sheet: Sheet, column: str, count: int) -> str:
    if count:
        return f"{sheet.source}: more than {MAX_OBSERVATIONS:,} observations. Analyse a part, or one value per scan."
    hint = " A batch gives Kt and Kf only if it knows the thickness." if column.startswith(("kt", "kf")) else ""
    return (
        f"{sheet.source}: no row has both a value of {column} and a level of every factor. Check those columns.{hint}"
    )


def _factor_columns(source: Source, names: Sequence[str], response: str) -> list[str]:
    columns = [source.require(name) for name in names] or [name for name in _likely_factors(source) if name != response]
    if not columns:
        raise OptionError(f"name the factors, as in --factors A,B. {source.sheet.source} has {source.column_list()}")
    if len({*columns, response}) <= len(columns):
        raise OptionError("--factors must name each column once, and not the response")
    if len(columns) > MAX_FACTORS:
        raise OptionError(f"--factors takes at most {MAX_FACTORS} columns, not {len(columns)}")
    return columns


def _likely_factors(source: Source) -> list[str]:
    """The manifest's columns whose values repeat from scan to scan."""
    columns = source.sheet.columns
    most = min(len(set(columns.get("scan", ()))) // 2, MAX_LEVELS)
    named = [name for name in source.carried if name_key(name) not in SPECIMEN_COLUMNS]
    levels = {
        name: {cell for cell in set(columns.get(name, ())) if not _FAILED_FORMULA.fullmatch(cell)} for name in named
    }
    return [name for name in named if 2 <= len(levels[name]) <= most and "" not in levels[name]]


def _level_cells(sheet: Sheet, name: str, notes: list[str]) -> list[str]:
    """One spelling for each level: 5 and 5.0 are one, and so are CO2 and co2. "" where there is none."""
    spellings: dict[str, list[str]] = defaultdict(list)
    level = {}
    for cell, _ in Counter(sheet.columns[name]).most_common():
        if math.isfinite(number := number_in(sheet, name, cell)):
            level[cell] = f"{number + 0.0:.12g}"
        elif _NO_LEVEL.fullmatch(cell):
            level[cell] = ""
        else:
            same = spellings[" ".join(unicodedata.normalize("NFKC", cell).casefold().rstrip(".").split())]
            same.append(cell)
            level[cell] = same[0]
    notes += [
        f"In {name}, {' and '.join(map(repr, same))} count as one level." for same in spellings.values() if same[1:]
    ]
    return [level[cell] for cell in sheet.columns[name]]


def _groups(sheet: Sheet, levels: list[list[str]], by_request: bool) -> list[list[int]]:
    """The rows behind each observation."""
    specimens = [sheet.columns[name] for key in SPECIMEN_COLUMNS if (name := sheet.find(key))]
    bands = [sheet.columns[name]] if (name := sheet.find("band")) else []
    if not specimens or not (bands or by_request or sheet.find(*TOE_COLUMNS)):
        return [[row] for row in range(len(sheet.rows))]
    groups: dict[object, list[int]] = defaultdict(list)
    for row, key in enumerate(zip(*specimens, *bands, *levels, strict=True)):
        groups[key if any(key[: len(specimens)]) else row].append(row)
    return list(groups.values())


def _code(sheet: Sheet, name: str, cells: list[str], notes: list[str]) -> tuple[Factor, np.ndarray]:
    counts = Counter(cells)
    if len(counts) < 2:
        raise OptionError(f"{sheet.source}: {name} is {cells[0]!r} throughout. Take it out of --factors.")
    if len(counts) > MAX_LEVELS:
        raise OptionError(
            f"{sheet.source}: {name} has {len(counts)} different values, and a factor may have {MAX_LEVELS}. "
            "Group them into a few levels, or take it out of --factors."
        )
    levels = list(counts)
    with contextlib.suppress(ValueError):
        levels = sorted(levels, key=float)
    if rare := [repr(level) for level in levels if counts[level] < _RARE_LEVEL * max(counts.values())]:
        notes.append(f"In {name}, few observations have {listing(rare, 'levels')}. Check for a typing error.")
    index = {level: code for code, level in enumerate(levels)}
    return Factor(name, tuple(levels)), np.array([index[cell] for cell in cells])


def _shared_specimens(sheet: Sheet, kept: list[list[int]], codes: np.ndarray) -> list[str]:
    name = sheet.find(*SPECIMEN_COLUMNS)
    if name:
        specimens = [sheet.columns[name][rows[0]] or rows[0] for rows in kept]
        are_shared = len(set(specimens)) < len(specimens)
    else:
        are_shared = bool(sheet.find("band")) and len(np.unique(codes, axis=0)) < len(codes)
    if not are_shared:
        return []
    what = "Bands" if sheet.find("band") else "Rows"
    return [
        f"{what} of one specimen are used as replicates, but they are not independent: scatter between welds "
        "is partly missing from the error, so p-values are too small and intervals too narrow."
    ]
