"""Lines of numbers, in every spelling, parsed a chunk at a time."""

import re
from array import array
from dataclasses import dataclass

import numpy as np

from ora2spice._arrays import Indices, Real
from ora2spice.readers._faults import MOST_NUMBERS, Fault, quote
from ora2spice.readers._text import readable

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_PLAIN_ASCII = str.maketrans({";": " ", '"': " ", "d": "e", "D": "e"})
# What word processors and web pages make of spaces and minus signs, also in Windows-1252.
_PLAIN_UNICODE = dict.fromkeys("\xa0\udca0\u2009\u202f\u3000\ufeff", " ") | {"\u2212": "-"}
_SEPARATING_COMMA = re.compile(r",(?![0-9])")
_TWO_COMMAS_IN_A_FIELD = re.compile(r",[-+0-9eEdD]+,[-+0-9]|,[-+][0-9]")
_WORD = re.compile(r"[^ \t\n\v\f]+")


@dataclass(frozen=True)
class Table:
    """All numbers of a file's data, and how they fall into lines. Empty lines are left out.

    Attributes:
        values: The numbers in the order written.
        starts: (lines + 1,) the index in `values` at which each line starts, then their count.
        lines: (lines,) each line's number in the file.
    """

    values: Real
    starts: Indices
    lines: Indices

    @property
    def counts(self) -> Indices:
        """How many numbers each line has."""
        return np.diff(self.starts)

    def line_of(self, index: int) -> int:
        """Return the number of the line that holds `values[index]`."""
        return int(self.lines[np.searchsorted(self.starts, index, side="right") - 1])

    def head(self, lines: int) -> "Table":
        """Return the first `lines` lines, without copying."""
        starts = self.starts[: lines + 1]
        return Table(self.values[: starts[-1]], starts, self.lines[:lines])

    def after(self, lines: int) -> "Table":
        """Return what `head` leaves."""
        starts = self.starts[lines:]
        return Table(self.values[starts[0] :], starts - starts[0], self.lines[lines:])


class TableBuilder:
    """Collects a `Table` from successive pieces of text without comments."""

    def __init__(self, most_numbers: int = MOST_NUMBERS) -> None:
        self._most_numbers = most_numbers
        # Unlike a list of numpy arrays, an `array` grows in place and is never held twice.
        self._values = array("d")
        self._starts = array("i", [0])
        self._lines = array("i")
        self.decimal_comma: bool | None = None

    def add(self, text: str, line: int) -> None:
        """Parse whole lines, of which the first is number `line` in the file."""
        if self.decimal_comma is None:
            self.decimal_comma = has_decimal_commas(text)
        plain = _plain(text, self.decimal_comma).encode(errors="replace")
        ends = _words_up_to_line_ends(plain)
        filled = np.flatnonzero(np.diff(ends, prepend=0))
        if len(self._values) + ends[-1] > self._most_numbers:
            raise Fault(f"has more than the limit of {self._most_numbers:,} numbers.", line)
        values = _parse(plain, ends[-1])
        if values is None:
            raise _find_fault(text, line, self.decimal_comma)
        self._starts.frombytes((ends[filled] + len(self._values)).astype(np.intc).tobytes())
        self._lines.frombytes((filled + line).astype(np.intc).tobytes())
        self._values.frombytes(values.tobytes())

    def finish(self) -> Table:
        """Return the table; nothing can be added afterwards."""
        return Table(*map(np.asarray, (self._values, self._starts, self._lines)))


def has_decimal_commas(text: str) -> bool | None:
    """Tell whether commas are decimal marks and not separators; None if nothing shows it."""
    if "." in text:
        return False
    if not re.search(",[-+0-9]", text):
        return None
    return not _TWO_COMMAS_IN_A_FIELD.search(text)


def read_numbers(text: str, decimal_comma: bool | None = None) -> list[float] | None:
    """Return the numbers on a line, or None if anything else is on it."""
    if decimal_comma is None:
        decimal_comma = has_decimal_commas(text)
    words = _WORD.findall(_plain(text, decimal_comma))
    if all(map(_NUMBER.fullmatch, words)):
        return [float(word) for word in words]
    return None


def _plain(text: str, decimal_comma: bool | None) -> str:
    """Respell numbers with a point and an "e", and with only white space between them."""
    if not text.isascii():
        for fancy, plain in _PLAIN_UNICODE.items():
            text = text.replace(fancy, plain)
    if "," in text:
        if decimal_comma:
            text = _SEPARATING_COMMA.sub(" ", text).replace(",", ".")
        else:
            text = text.replace(",", " ")
    if any(chr(code) in text for code in _PLAIN_ASCII):
        text = text.translate(_PLAIN_ASCII)
    return text


def _words_up_to_line_ends(plain: bytes) -> Indices:
    """Count the words from the start of the text to the end of each line."""
    codes = np.frombuffer(plain + b"\n", np.uint8)
    ink = codes > ord(" ")
    last_letters = np.flatnonzero(ink[:-1] > ink[1:])
    return np.searchsorted(last_letters, np.flatnonzero(codes == ord("\n")))


def _parse(plain: bytes, count: int) -> Real | None:
    """Return the `count` numbers in the text, or None if one of its words is not a number."""
    try:
        # Older numpy stops at a bad word and only warns. It then misses the added zero.
        values = np.fromstring(plain + b" 0", sep=" ")
    except (ValueError, DeprecationWarning):
        return None
    return values[:-1] if len(values) == count + 1 and b"\0" not in plain else None


def _find_fault(text: str, first_line: int, decimal_comma: bool | None) -> Fault:
    """Name the first word that `_parse` cannot take."""
    for line, row in enumerate(text.split("\n"), first_line):
        for found in _WORD.finditer(row):
            plain = _plain(found[0], decimal_comma).encode(errors="replace")
            if _parse(plain, _words_up_to_line_ends(plain)[-1]) is None:
                word = quote(readable(found[0]))
                if line == first_line + text.count("\n") and found.end() == len(row):
                    return Fault(f"the file is cut off in {word}. Copy or export it again.", line)
                return Fault(f"{word} is not a number. Correct it, or put '!' before text.", line)
    return Fault("holds something that is not a number, here or below.", first_line)
