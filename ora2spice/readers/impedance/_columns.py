"""The columns of a table that are understood, from its own headings or from --columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from ora2spice._arrays import Real
from ora2spice.errors import OptionError
from ora2spice.readers._faults import Fault, quote
from ora2spice.readers.impedance._headings import Meaning, guess_at, meaning_of
from ora2spice.readers.impedance._layout import TableLayout
from ora2spice.readers.impedance._quantities import name_of
from ora2spice.tables import Notation, TableError, base_unit, notation_of, read_value, split_value

_SKIPPED = ("", "-", "_")
_NAMES = "f, r, x, z, db, deg, rad, g, b, y, ls, cs, lp, cp, rp, xp, d, q, s11, re_s11, im_s11"
# So many columns are spelled out in a message.
_MOST_SPELLED = 12


@dataclass(frozen=True, eq=False)
class Column:
    """A column that is understood.

    Attributes:
        title: What to call it in a message.
        is_named: Whether a heading says what it is a part of, if it is one.
        cells, lines: Of each row.
    """

    place: int
    title: str
    meaning: Meaning
    is_named: bool
    cells: tuple[str, ...]
    lines: tuple[int, ...]
    notation: Notation

    @property
    def name(self) -> str:
        return name_of(self.meaning)

    @property
    def has_unit(self) -> bool:
        return bool(self.meaning.unit) or not self.cells[-1][-1:].isdigit()

    def values(self) -> Real:
        """Return it in its base unit, with a phase in radians. Refuse a cell that is no number."""
        values, fault = self._read
        if fault:
            raise fault
        return self._linear(values)

    def values_and_rounding(self) -> tuple[Real, Real]:
        """Return the same with NaN for such cells, and how far rounding may have moved each."""
        numbers = (re.split("[eE]", (split_value(cell) or ("",))[0])[0] for cell in self.cells)
        counts = np.array([float(re.sub(r"\D", "", number) or 0) for number in numbers])
        values = self._read[0]
        moved = self._linear(values * (1 + 0.5 / np.maximum(counts, 1)))
        return self._linear(values), np.abs(moved - self._linear(values))

    @cached_property
    def _read(self) -> tuple[Real, Fault | None]:
        values, first = np.full(len(self.cells), np.nan), None
        for row, cell in enumerate(self.cells):
            try:
                values[row] = read_value(cell, self.meaning.base, self.meaning.unit, self.notation)
            except TableError as error:
                first = first or Fault(
                    f"{quote(cell)} under {self.title} {error}.", self.lines[row]
                )
        return values, first

    def _linear(self, values: Real) -> Real:
        values, base = -values if self.meaning.sign else values, self.meaning.base
        return (
            10 ** (values / 20) if base == "dB" else np.radians(values) if base == "deg" else values
        )


def read_columns(columns: str | Sequence[str]) -> list[str]:
    """Check the value of --columns, which is a row of headings with "-" for one to skip."""
    # A comma within brackets, as in re(S(1,1)), parts nothing.
    cells = re.split(r",(?![^()]*\))", columns) if isinstance(columns, str) else map(str, columns)
    headings = [cell.strip() for cell in cells]
    for heading in headings:
        if heading not in _SKIPPED and meaning_of(heading) is None:
            raise OptionError(
                f"--columns: {heading!r} is none of {_NAMES}, or - to skip. A unit goes in "
                "brackets, as in f(MHz)."
            )
    return headings


def columns_of(table: TableLayout, stated: Sequence[str] | None) -> list[Column]:
    """Return those that are understood and not empty. What is `stated` replaces the headings."""
    headings = table.headings if stated is None else stated
    meanings = [None if heading in _SKIPPED else meaning_of(heading) for heading in headings]
    if stated is not None:
        meanings = list(map(_with_own_unit, meanings, [*table.headings, *[""] * len(stated)]))
    # A bare "Phase" is that of what stands before it, which has to be understood too.
    for place, own in enumerate(meanings[1:] if stated is None else (), 1):
        if own and own.what in ("phase", "im") and not (own.subject or meanings[place - 1]):
            meanings[place] = None
    cells = list(zip_longest(*(row.cells for row in table.body), fillvalue=""))
    known = {k: x for k, x in enumerate(meanings[: len(cells)]) if x and any(cells[k])}
    notation = notation_of(cell for place in known for cell in cells[place])
    subjects = {place: x.subject for place, x in known.items() if x.is_part and x.subject}
    lines, columns = tuple(row.line for row in table.body), []
    for place, meaning in known.items():
        if meaning.is_part and subjects:
            nearest = min(subjects, key=lambda other: (other > place, abs(other - place)))
            meaning = replace(meaning, subject=subjects[nearest])
        named = bool(subjects or stated) or not meaning.is_part
        title = quote(headings[place])
        columns.append(Column(place, title, meaning, named, cells[place], lines, notation))
    return columns


def columns_option(table: TableLayout, only: Sequence[Column] = ()) -> str:
    """Return the --columns that reads `only` these, or else each heading as it is most likely."""
    meanings = [guess_at(heading)[0] for heading in table.headings[:_MOST_SPELLED]]
    if only:
        chosen = {column.place: column.meaning for column in only}
        meanings = [chosen.get(place) for place in range(max(chosen) + 1)]
    spelled = ",".join(_spelled(meaning) if meaning else "-" for meaning in meanings)
    return f"--columns '{spelled.rstrip(',-')}'"


def _spelled(meaning: Meaning) -> str:
    name, unit = meaning.sign + name_of(meaning), meaning.unit or meaning.base
    if meaning.what == "phase":
        return name.replace("deg", meaning.base)
    return f"{name}({unit.replace(chr(0x3A9), 'ohm').replace('Mohm', 'megohm')})" if unit else name


def _with_own_unit(stated: Meaning | None, heading: str) -> Meaning | None:
    """Keep the file's unit where the user gives none, and its sign for the same quantity."""
    if stated is None:
        return None
    own = guess_at(heading)[0]
    if own and name_of(own) == name_of(stated):
        stated = replace(stated, sign=stated.sign or own.sign)
    units = [own.unit] if own else []
    units += [x for x in re.findall(r"[^\W\d_]+", heading) if base_unit(x) == stated.base != ""]
    return replace(stated, unit=next(filter(None, [stated.unit, *units]), ""))
