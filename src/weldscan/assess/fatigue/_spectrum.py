"""The load: one stress range, or a table of ranges and counts."""

from dataclasses import dataclass

import numpy as np

from weldscan._base.errors import ReadError
from weldscan._base.sheet import Sheet, name_key, read_sheet
from weldscan.assess.fatigue import MAX_STRESS_RANGE

MAX_ROWS = 1_000_000  # an unbinned rainflow count
MAX_COUNT = 1e15
_RANGE_NAMES = ("stress_range", "range", "stress_ranges", "ranges", "delta_sigma", "Δσ")
_COUNT_NAMES = ("cycles", "count", "counts", "n", "number_of_cycles", "cycle_count")
_MPA_PER_UNIT = {"": 1.0, "mpa": 1.0, "n/mm2": 1.0, "ksi": 6.894757, "psi": 0.006894757}
_RANGE_COLUMNS = tuple(f"{name}_{unit}" for name in _RANGE_NAMES for unit in _MPA_PER_UNIT)
_COUNT_COLUMNS = (*_COUNT_NAMES, *(f"{name}_cycles" for name in _COUNT_NAMES))


@dataclass(frozen=True)
class Spectrum:
    ranges: np.ndarray
    """MPa, rising, each once."""
    counts: np.ndarray


def read_spectrum(path: str) -> Spectrum:
    sheet = read_sheet(path, _RANGE_COLUMNS + _COUNT_COLUMNS)
    if len(sheet.rows) > MAX_ROWS:
        raise ReadError(f"{path}: more than {MAX_ROWS:,} rows. Sort the ranges into classes.")
    range_name = _only_column(sheet, _RANGE_COLUMNS, "the stress range")
    count_name = _only_column(sheet, _COUNT_COLUMNS, "the number of cycles")
    unit = sheet.units[range_name]
    if unit not in _MPA_PER_UNIT:
        raise ReadError(f"{path}: column {range_name} is in {unit}. Give stress ranges in MPa, N/mm2, ksi or psi.")
    ranges = _MPA_PER_UNIT[unit] * _numbers(sheet, range_name, MAX_STRESS_RANGE / _MPA_PER_UNIT[unit], unit or "mpa")
    counts = _numbers(sheet, count_name, MAX_COUNT, "cycles")
    if not np.any(ranges * counts > 0):
        raise ReadError(f"{path}: no row has both a stress range and cycles above 0. Check the export.")
    distinct, index = np.unique(ranges[counts > 0], return_inverse=True)
    return Spectrum(distinct, np.bincount(index, counts[counts > 0]))


def _only_column(sheet: Sheet, names: tuple[str, ...], meaning: str) -> str:
    keys = set(map(name_key, names))
    found = [name for name in sheet.columns if name_key(name) in keys]
    if len(found) != 1:
        problem = f"columns {' and '.join(found)} could each hold" if found else "no column holds"
        raise ReadError(
            f"{sheet.source}: {problem} {meaning}. A spectrum has one column named stress_range_mpa and one named "
            f"cycles; this one has {', '.join(sheet.columns)}."
        )
    return found[0]


def _numbers(sheet: Sheet, name: str, largest: float, unit: str) -> np.ndarray:
    values = np.array([sheet.number(name, index, unit) for index in range(len(sheet.rows))])
    if len(bad := np.flatnonzero(~((values >= 0) & (values <= largest)))):
        cell = sheet.columns[name][bad[0]]
        raise ReadError(f"{sheet.where(name, bad[0])}: must be a number from 0 to {largest:g}, not {cell!r}.")
    return values
