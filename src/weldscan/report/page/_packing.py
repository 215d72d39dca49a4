"""Curves as short text, for the report's script; `unpack` in templates/sections.js reads it.

Each number is the change from the row before, in thousandths, with its sign moved to the lowest bit.
It is written five bits to a character, lowest first; a sixth bit says that more follow.
"""

from itertools import pairwise

import numpy as np

_ALPHABET = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", np.uint8)
_PER_UNIT = 1000  # a micrometre, which is finer than any scanner
_DIGITS = 6
_LARGEST = 2 ** (5 * _DIGITS - 2) - 1


def pack(rows: np.ndarray, counts: np.ndarray) -> list[str]:
    """One text for each curve, where `counts` says how many of the (n, k) finite rows each curve has."""
    offsets = np.concatenate([[0], np.cumsum(counts)])
    whole = np.clip(np.rint(rows * _PER_UNIT), -_LARGEST, _LARGEST).astype(np.int32)
    changes = np.diff(whole, axis=0, prepend=np.int32(0))
    firsts = offsets[:-1][counts > 0]
    changes[firsts] = whole[firsts]
    rest = ((changes << 1) ^ (changes >> 31)).ravel()
    digits = np.full((len(rest), _DIGITS), 0, np.uint8)
    lengths = np.ones(len(rest), np.uint8)
    for place in range(_DIGITS):
        more = rest > 31
        digits[:, place] = (rest & 31) + 32 * more
        if not more.any():
            break
        lengths += more
        rest >>= 5
    text = _ALPHABET[digits[np.arange(_DIGITS) < lengths[:, None]]].tobytes().decode()
    ends = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])[offsets * rows.shape[1]]
    return [text[start:end] for start, end in pairwise(ends.tolist())]
