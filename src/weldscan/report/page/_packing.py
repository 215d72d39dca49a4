"""Curves as short text, for the report's script; `unpack` in templates/sections.js reads it.

Each number is the change from the row before, in thousandths, with its sign moved to the lowest bit.
It is written five bits to a character, lowest first; a sixth bit says that more follow.
"""

import numpy as np

from weldscan.report._tracks import batches

_ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_PER_UNIT = 1000  # a micrometre, which is finer than any scanner
_LARGEST = 2**28 - 1
_TABLED = 2**15  # nearly every number takes at most three characters, and is looked up


def _spellings() -> np.ndarray:
    """Four bytes for each number, padded with zeros. The last entry holds the place of a longer number."""
    numbers, shifts = np.arange(_TABLED + 1)[:, None], np.array([0, 5, 10, 15])
    digits = (numbers >> shifts & 31) + 32 * (numbers >> shifts > 31)
    letters = np.frombuffer(_ALPHABET.encode(), np.uint8)[digits] * ((numbers >> shifts > 0) | (shifts == 0))
    letters[-1] = list(b"%s\0\0")
    return letters.view(np.uint32).ravel()


_SPELLINGS = _spellings()


def pack(rows: np.ndarray, counts: np.ndarray) -> list[str]:
    """One text for each curve, where `counts` says how many of the (n, k) rows each has. Rows with NaN are left out."""
    offsets = np.concatenate([[0], np.cumsum(counts)])
    return [text for run in batches(counts) for text in _pack(rows, offsets[run.start : run.stop + 1])]


def _pack(rows: np.ndarray, offsets: np.ndarray) -> list[str]:
    rows, offsets = rows[offsets[0] : offsets[-1]] * _PER_UNIT, offsets - offsets[0]
    if not np.isfinite(rows).all():
        is_known = np.isfinite(rows).all(axis=1)
        rows, offsets = rows[is_known], np.concatenate([[0], np.cumsum(is_known)])[offsets]
    whole = np.rint(rows.clip(-_LARGEST, _LARGEST)).astype(np.int32)
    is_filled = offsets[1:] > offsets[:-1]
    firsts, ends = offsets[:-1][is_filled], offsets[1:][is_filled]
    changes = whole.copy()
    changes[1:] -= whole[:-1]
    changes[firsts] = whole[firsts]
    numbers = ((changes << 1) ^ (changes >> 31)).ravel()
    spelt = _SPELLINGS.take(numbers, mode="clip")
    spelt.view(np.uint8)[ends * rows.shape[1] * spelt.itemsize - 1] = ord(" ")
    text = spelt.tobytes().translate(None, b"\0").decode() % tuple(map(_spell, numbers[numbers >= _TABLED].tolist()))
    texts = iter(text.split(" "))
    return [next(texts) if has_rows else "" for has_rows in is_filled.tolist()]


def _spell(number: int) -> str:
    return _ALPHABET[number] if number < 32 else _ALPHABET[32 + (number & 31)] + _spell(number >> 5)
