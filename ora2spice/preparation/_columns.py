"""What each column of a table of loads holds. docs/circuits.md lists the headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ora2spice.errors import OptionError
from ora2spice.tables import MOST_TITLES, Heading, Row, base_unit, is_unit_row, read_headings

UNITS = {"R": "ohm", "L": "H", "C": "F"}
KINDS = {unit: kind for kind, unit in UNITS.items()}

_MOUNTING = r"(mount(ing)?|mnt|via)"
_HEADINGS = {
    "ports": r"(ports?|sites?)( ?(names?|numbers?|no\.?|#))?",
    "load": r"loads?|terminations?|(part|model|touchstone)? ?files?|part|model|capacitor",
    "R": rf"r|rs|esr|(series )?res(istance)?|r ?{_MOUNTING}|{_MOUNTING} ?(r|resistance)",
    "L": rf"l|ls|esl|(series )?ind(uctance)?|l ?{_MOUNTING}|{_MOUNTING} ?(l|inductance)"
    r"|mount(ing)?",
    "C": r"c|cs|capacitance",
    # What a parts list calls the part itself, and so nothing in series with a part's file.
    "value": r"(part |nominal )?(value|val\.?)|cap\.?|(cap|c|capacitor) value|capacity",
    "remark": r"remarks?|notes?|comments?|descriptions?|package|footprint|case|size|#|no\.?",
}


@dataclass(frozen=True)
class Column:
    """A heading, and the key of `_HEADINGS` that it has; "" for none.

    Attributes:
        unit: That of a bare number below it, or whatever else stands in the heading's brackets.
    """

    heading: Heading
    kind: str
    unit: str

    @property
    def element(self) -> str | None:
        """R, L or C, if the heading says which of them a bare number is."""
        if self.kind in UNITS:
            return self.kind
        named = self.kind in ("load", "value") and self.heading.words.startswith("c")
        return KINDS.get(base_unit(self.unit) or "", "C" if named else None)

    @property
    def is_mounting(self) -> bool:
        """Whether it is the way to a part, and not the part."""
        return bool(re.search(_MOUNTING, self.heading.words))

    @property
    def names_a_part(self) -> bool:
        """Whether a bare number below it may be a part's number or its size, such as 0402."""
        return self.kind == "load" and not (self.unit or re.match("load|term", self.heading.words))

    @property
    def is_parasitic(self) -> bool:
        """Whether it belongs to a part that another column has to give."""
        return self.is_mounting or self.heading.words in ("esr", "esl")


def find_columns(rows: Sequence[Row], path: Path) -> tuple[list[Column], list[Row]]:
    """Return the columns, none if there are no headings, and the rows below them."""
    # "#" alone is the heading of a column that counts the rows.
    rows = [row for row in rows if not row.comment or row.cells[0] == "#"]
    below = [*rows[1:], None]
    tops = [
        list(map(_column, read_headings(*pair)))
        for pair in zip(rows[:MOST_TITLES], below, strict=False)
    ]
    # A title may stand above the headings, and say "Site" too.
    scores = [sum(bool(one.kind) for one in top) * _has(top, "ports") for top in tops]
    if not any(scores):
        for row, top in zip(rows, tops, strict=False):
            if _has(top, *UNITS) and not row.comment:
                raise OptionError(f"{path}, line {row.line}: no column is headed Port. Add one.")
        return [], [row for row in rows if not row.comment]
    at = scores.index(max(scores))
    body = rows[at + 1 :]
    return tops[at], [row for row in body[bool(body) and is_unit_row(body[0]) :] if not row.comment]


def _has(columns: Sequence[Column], *kinds: str) -> bool:
    return any(column.kind in kinds for column in columns)


def _column(heading: Heading) -> Column:
    # Brackets that hold no unit that we know may hold one that we do not, or just a remark.
    words, *aside = re.split(r" ?[(\[](.*)[)\]]$", heading.words)
    kinds = (kind for kind, form in _HEADINGS.items() if re.fullmatch(form, words))
    unnamed = "" if words else KINDS.get(base_unit(heading.unit) or "", "")
    unit = heading.unit or "".join(aside)
    if words == "esr":  # Headings get capitals, and no ESR is in megohms.
        unit = re.sub("^M(?= ?[oO])", "m", unit)
    return Column(heading, next(kinds, unnamed), unit)
