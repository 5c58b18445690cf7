"""A column's heading as words and a unit."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from ora2spice.tables._rows import Row
from ora2spice.tables._values import base_unit, plain

_BRACKETS = re.compile(r"[(\[{<\u3010]([^()\[\]{}<>\u3010\u3011]*)[)\]}>\u3011]")
_LAST_WORD = re.compile(r"(.*?)(?:^|(?:[ _]in)?[ _/,:-]+)([^ _/,:-]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """A heading as it stands, its words in lower case without the unit, and that unit or ""."""

    text: str
    words: str
    unit: str


def read_headings(row: Row, below: Row | None = None) -> list[Heading]:
    """Return a row as headings, with the units of the row `below` if that is one of units."""
    units = below.cells if below is not None and is_unit_row(below) else ()
    pairs = zip_longest(row.cells, units, fillvalue="")
    return [_heading(cell, _unbracketed(unit)) for cell, unit in pairs]


def is_unit_row(row: Row) -> bool:
    """Tell a row such as "Hz, Ohm, deg" or ", (uF), V" from one of headings or values."""
    cells = list(filter(None, map(_unbracketed, row.cells)))
    units = sum(bool(base_unit(cell)) or cell == "%" for cell in cells)
    return 2 * units >= max(len(cells), 1) and not re.search("[0-9]", "".join(cells))


def _unbracketed(cell: str) -> str:
    return _BRACKETS.sub(r"\1", plain(cell)).strip(" -")


def _heading(cell: str, given: str) -> Heading:
    """Find the unit of "C (uF)", "C/uF", "C in uF" or "C_uF". "Re(Z)" has none."""
    words, unit = " ".join(plain(cell).split()), ""
    inner = [(x, re.sub("(?i)^in ", "", x[1].strip())) for x in _BRACKETS.finditer(words)]
    if units := [(x, text) for x, text in inner if text and base_unit(text) is not None]:
        found, unit = units[-1]
        words = words[: found.start()] + words[found.end() :]
    elif (last := _LAST_WORD.fullmatch(words)) and base_unit(last[2]) and len(words) > 1:
        words, unit = last[1], last[2]
    words = " ".join(words.replace("_", " ").lower().split()).strip(" :*/")
    return Heading(cell, words, unit or given)
