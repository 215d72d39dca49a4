"""Split text into fields and parse their numbers, compiled. Every text format is read through this."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from weldscan._base.text import TOTAL_WORDS, decode, wide_encoding
from weldscan._compiled.jit import kernel, routine
from weldscan._compiled.threads import in_parallel
from weldscan.scan._content import Data, Unreadable

Outcome = TypeVar("Outcome")

# Kinds of field. A BROKEN one starts like a number but is none; a MISSING one says NaN in some spelling.
INTEGER, POINT, COMMA, MISSING, EMPTY, BROKEN, WORD = range(7)
# What a byte does. SPACE separates in runs; PAD is only trimmed.
_TEXT, _QUOTE, _PAD, _SPACE, _SEPARATOR, _NEWLINE = range(6)

_PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE, _D, _E = b"+,-.09de"
_LOWER_CASE = 0x20
_KEY_BYTES = 6  # of a word; that many fit exactly in a float
_FULL_MANTISSA = 10**17  # further digits would overflow, and a float cannot hold them
_LARGEST_POWER = 308
_POWERS = np.array([float(f"1e{power}") for power in range(_LARGEST_POWER + 1)])
_CHUNK_BYTES = 2**21  # parsed at a time by one thread
_LONGEST_LINE = 2**24  # a million columns
_LINE_END = re.compile(rb"[\r\n]")
_COMMENT_STARTS = np.frombuffer(b"#/%!`*", np.uint8)
_MISSING_WORDS = (
    "nan -nan +nan nan(ind) -nan(ind) nan(snan) nan(0x inf -inf +inf infinity -infinity "
    "1.#inf -1.#inf 1.#ind 1.#qnan -1.#qnan na n/a #n/a null none - -- "
    "#div/0! #value! #num! #ref! #name?"
)


def word_key(word: str) -> float:
    """What `Fields.values` holds for a word, in whatever case."""
    return float(int.from_bytes(bytes(byte | _LOWER_CASE for byte in word.encode()[:_KEY_BYTES]), "big"))


_MISSING_KEYS = [word_key(word) for word in _MISSING_WORDS.split()]
_TOTAL_KEYS = [word_key(word + end) for word in TOTAL_WORDS for end in ("", ":")]


@dataclass(frozen=True)
class Fields:
    """The fields of some lines, end to end. Blank lines are left out."""

    values: np.ndarray
    """NaN if missing or empty; `word_key` for a word."""
    kinds: np.ndarray
    offsets: np.ndarray
    """In the file."""
    firsts: np.ndarray
    """For each line, its first field."""
    counts: np.ndarray
    is_comment: np.ndarray

    def per_line(self, chosen: np.ndarray) -> np.ndarray:
        """How many of each line's fields are chosen."""
        return np.add.reduceat(chosen, self.firsts, dtype=np.int32) if len(self.firsts) else self.counts

    @property
    def is_total(self) -> np.ndarray:
        """For each line, whether it sums up the others."""
        return (self.kinds[self.firsts] == WORD) & np.isin(self.values[self.firsts], _TOTAL_KEYS)

    def is_word(self, word: str) -> np.ndarray:
        return (self.values == word_key(word)) & (self.kinds == WORD)


class Text:
    """A text file's bytes, in an encoding that leaves ASCII as it is. Not copied, unless it was UTF-16."""

    def __init__(self, data: Data) -> None:
        if encoding := wide_encoding(data[:4096]):
            try:
                data = decode(data[:]).encode()
            except UnicodeError:
                raise Unreadable(f"its {encoding} text is damaged or cut short. Export it again.") from None
        self.data = data
        self.start = 3 if data[:3] == b"\xef\xbb\xbf" else 0
        tail = data[-4096:]
        self.stop = max(len(data) - len(tail) + len(tail.rstrip(b"\x00\x1a \r\n")), self.start)

    def line_end(self, offset: int) -> int:
        return self._next(_LINE_END, offset, self.stop)

    def line(self, offset: int) -> str:
        """From this offset to the end of its line."""
        return decode(b" " * 4 + self.data[offset : self.line_end(offset)].replace(b"\x00", b" ")).strip(" ")

    def fault(self, offset: int, complaint: str) -> Unreadable:
        """An error that shows the line in which this offset lies."""
        starts = range(0, offset, _CHUNK_BYTES)
        ends = (sum(self.data[at : min(at + _CHUNK_BYTES, offset)].count(end) for at in starts) for end in b"\r\n")
        before = re.split(rb"[\r\n]", self.data[max(offset - 60, self.start) : offset])[-1]
        return Unreadable(f"line {max(ends) + 1} ({self.line(offset - len(before))[:80]!r}) {complaint}")

    def fields(self, start: int, stop: int, separator: str = " ") -> Fields:
        """A separator of " " stands for any run of blanks. A comma that separates nothing is a decimal sign."""
        text = np.frombuffer(self.data, np.uint8)[start:stop]
        text.flags.writeable = False  # one signature, whatever holds the bytes
        room = len(text) + 1  # untouched pages cost nothing
        values, kinds = np.empty(room), np.empty(room, np.uint8)
        offsets, ends = np.empty(room, np.int64), np.empty(room, np.int64)
        count, lines = _split(text, _classes(separator), _POWERS, values, kinds, offsets, ends)
        values, kinds, counts = values[:count], kinds[:count], np.diff(ends[:lines], prepend=0)
        words = np.flatnonzero(kinds >= BROKEN)
        missing = words[np.isin(values[words], _MISSING_KEYS)]
        values[missing], kinds[missing] = np.nan, MISSING
        firsts = ends[:lines] - counts
        is_comment = (kinds[firsts] == WORD) & np.isin(text.take(offsets[firsts], mode="clip"), _COMMENT_STARTS)
        return Fields(values, kinds, offsets[:count] + start, firsts, counts, is_comment)

    def in_chunks(
        self,
        use: Callable[[Fields], Outcome],
        start: int,
        stop: int,
        separator: str = " ",
        boundary: re.Pattern[bytes] = _LINE_END,
    ) -> list[Outcome]:
        """Parse on all cores, in pieces that end at a boundary, and keep only what `use` makes of each."""
        cuts = [start]
        while len(cuts) == 1 or cuts[-1] < stop:
            cuts.append(self._next(boundary, cuts[-1] + _CHUNK_BYTES, stop))
        return in_parallel(lambda at: use(self.fields(cuts[at], cuts[at + 1], separator)), range(len(cuts) - 1))

    def _next(self, boundary: re.Pattern[bytes], offset: int, stop: int) -> int:
        if found := boundary.search(self.data, offset, min(offset + _LONGEST_LINE, stop)):
            return found.start()
        if offset + _LONGEST_LINE < stop:
            raise Unreadable(f"damaged: after byte {offset:,} a line or record never ends. Export it again.")
        return stop


def numbers_only(text: Text, fields: Fields) -> np.ndarray:
    """The values of a stretch that may hold nothing but numbers."""
    if (wrong := np.flatnonzero(fields.kinds > MISSING)).size:
        raise text.fault(int(fields.offsets[wrong[0]]), "holds something that is not a number. Export the file again.")
    return fields.values.copy()


@functools.cache
def _classes(separator: str) -> np.ndarray:
    classes = np.full(256, _TEXT, np.uint8)
    classes[list(b" \t\v\f")] = _SPACE if separator == " " else _PAD
    classes[list(b"\r\n")] = _NEWLINE
    classes[ord('"')] = _QUOTE
    if separator != " ":
        classes[ord(separator)] = _SEPARATOR
    return classes


@kernel
def _split(
    text: np.ndarray,
    classes: np.ndarray,
    powers: np.ndarray,
    values: np.ndarray,
    kinds: np.ndarray,
    offsets: np.ndarray,
    line_ends: np.ndarray,
) -> tuple[int, int]:
    """Fills the last four arrays, and returns the numbers of fields and of lines."""
    at = count = lines = first = 0
    filled = False  # whether a field was seen since the last separator
    while at <= len(text):
        role = classes[text[at]] if at < len(text) else _NEWLINE
        if role <= _QUOTE:
            end = _field_end(text, classes, at)
            values[count], kinds[count] = _value(text, classes, powers, at, end)
            offsets[count], filled, at = at, True, end
            count += 1
            continue
        if role >= _SEPARATOR:
            if not filled and (role == _SEPARATOR or count > first):
                values[count], kinds[count], offsets[count] = np.nan, EMPTY, at
                count += 1
            filled = False
            if role == _NEWLINE and count > first:
                line_ends[lines] = first = count
                lines += 1
        at += 1
    return count, lines


@routine
def _field_end(text: np.ndarray, classes: np.ndarray, at: int) -> int:
    quoted = False
    while at < len(text):
        role = classes[text[at]]
        if role == _NEWLINE or (role >= _SPACE and not quoted):
            break
        if role == _QUOTE:
            quoted = not quoted
        at += 1
    return at


@routine
def _value(text: np.ndarray, classes: np.ndarray, powers: np.ndarray, at: int, end: int) -> tuple[float, int]:
    while at < end and _QUOTE <= classes[text[at]] <= _SPACE:
        at += 1
    while at < end and _QUOTE <= classes[text[end - 1]] <= _SPACE:
        end -= 1
    if at == end:
        return np.nan, EMPTY
    is_typographic_minus = end - at > 3 and text[at] == 0xE2 and text[at + 1] == 0x88 and text[at + 2] == 0x92
    is_negative = is_typographic_minus or text[at] == _MINUS
    digits_at = at + (3 if is_typographic_minus else 1 if is_negative or text[at] == _PLUS else 0)
    value, kind = _unsigned(text, powers, digits_at, end)
    if kind < MISSING:
        return (-value if is_negative else value), kind
    key = 0
    for index in range(at, min(at + _KEY_BYTES, end)):
        key = key * 256 + (text[index] | _LOWER_CASE)
    return float(key), kind


@routine
def _unsigned(text: np.ndarray, powers: np.ndarray, at: int, end: int) -> tuple[float, int]:
    """Correctly rounded up to 15 digits, and within a rounding or two beyond."""
    mantissa = power = digits = 0
    kind = INTEGER
    while at < end:
        if _ZERO <= text[at] <= _NINE:
            digits += 1
            if mantissa < _FULL_MANTISSA:
                mantissa = mantissa * 10 + (int(text[at]) - _ZERO)
            else:
                power += 1
            power -= kind != INTEGER
        elif kind == INTEGER and (text[at] == _POINT or text[at] == _COMMA):
            kind = POINT if text[at] == _POINT else COMMA
        else:
            break
        at += 1
    if digits == 0:
        return 0.0, WORD
    if at < end:
        exponent, is_valid = _exponent(text, at, end)
        if not is_valid:
            return 0.0, BROKEN
        power += exponent
    scale = powers[min(abs(power), _LARGEST_POWER)]
    return (mantissa / scale if power < 0 else mantissa * scale), kind


@routine
def _exponent(text: np.ndarray, at: int, end: int) -> tuple[int, bool]:
    """Fortran writes D for E."""
    if not _D <= text[at] | _LOWER_CASE <= _E or at + 1 == end:
        return 0, False
    is_negative = text[at + 1] == _MINUS
    at += 2 if is_negative or text[at + 1] == _PLUS else 1
    exponent = 0
    for index in range(at, end):
        if not _ZERO <= text[index] <= _NINE:
            return 0, False
        exponent = min(exponent * 10 + (int(text[index]) - _ZERO), 10 * _LARGEST_POWER)
    return (-exponent if is_negative else exponent), at < end
