"""Where a table's titles, headings and numbers are, as analysers and simulators lay them out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from ora2spice.readers._faults import Fault, quote
from ora2spice.readers.impedance._headings import guess_at, meaning_of
from ora2spice.tables import MOST_TITLES, Row, is_unit_row, split_value

# A row of data has the frequency and two values.
_FEWEST_CELLS = 3
# It shows two numbers among so many cells.
_LEADING_CELLS = 32
# A complex value in one cell, as LTspice exports it: (-9.0dB,10.2deg) or 0.35,6.3e-02.
_NUMBER = r"[-+]?(?:\d+\.\d*(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+)"
_POLAR = re.compile(rf"\(({_NUMBER})(dB)?, ?({_NUMBER})(?:\W{{0,2}}|\u00c2\u00b0|deg)\)")
_CARTESIAN = re.compile(rf"\(?({_NUMBER})(), ?({_NUMBER})\)?")
# An analyser that saves a block for each trace says above them which two they are.
_TRACE, _MEASURED = re.compile(r"(?i)trace: *\w+"), re.compile(r"(?i)measure parameter: *(.+)")


@dataclass(frozen=True)
class TableLayout:
    """The rows above a table, each column's heading if it has any, and its rows of data."""

    titles: tuple[str, ...]
    headings: tuple[str, ...]
    body: tuple[Row, ...]


def layout_of(rows: Sequence[Row]) -> TableLayout:
    """Find the table among the rows of a file, with one number in each cell."""
    starts = [at for at, row in enumerate(rows) if _TRACE.fullmatch(row.cells[0])]
    measured = (_MEASURED.fullmatch(row.cells[0]) for row in rows[: starts[0] if starts else 0])
    if parameter := next(filter(None, measured), None):
        blocks = [rows[start:end] for start, end in zip_longest(starts, starts[1:])]
        found = _side_by_side([_one_table(block) for block in blocks[:2]], parameter[1])
        return replace(found, titles=tuple(map(_words, rows[: starts[0]])))
    found = _with_halves(_one_table(rows))
    if len(found.body[0].cells) < _FEWEST_CELLS:
        raise _no_rows()
    return found


def _one_table(rows: Sequence[Row]) -> TableLayout:
    first = next((at for at, row in enumerate(rows[: MOST_TITLES + 1]) if _is_data(row)), None)
    if first is None and len(rows) > MOST_TITLES:
        raise Fault(f"has no numbers in its first {MOST_TITLES:,} rows. Take those titles out.")
    if first is None:
        raise _no_rows()
    last = next(at for at in reversed(range(len(rows))) if _is_data(rows[at]))
    # A last row that has lost its values is still data, and is refused as such.
    end = last + 1 + any(split_value(row.cells[0]) for row in rows[last + 1 : last + 2])
    top = start = first
    headings: tuple[str, ...] = ()
    for at in (at for at in range(min(last, MOST_TITLES)) if not _is_data(rows[at])):
        below = at + 1 + (not _is_data(rows[at + 1]))
        if not (_is_data(rows[below]) and all(map(is_unit_row, rows[at + 1 : below]))):
            continue
        if _names_frequency(own := _headings(rows[at:below])):
            top, start, headings = at, below, own
            break
    body = tuple(row for row in rows[start:end] if not row.comment)
    return TableLayout(tuple(map(_words, rows[:top])), headings, body)


def _is_data(row: Row) -> bool:
    values = (
        x
        for x in row.cells[:_LEADING_CELLS]
        if split_value(x) or _POLAR.fullmatch(x) or _CARTESIAN.fullmatch(x)
    )
    return not row.comment and row.cells[0][:1] != "*" and all(next(values, "") for _ in range(2))


def _headings(rows: Sequence[Row]) -> tuple[str, ...]:
    """Return a row's cells without a comment's mark, each with any unit from the row below."""
    first, *others = rows[0].cells
    cells = others if first == "*" else [first.lstrip("#!%/* "), *others]
    units = rows[1].cells if len(rows) > 1 else ()
    pairs = zip_longest(cells, units, fillvalue="")
    return tuple(f"{cell} ({unit})" if unit.strip("-") else cell for cell, unit in pairs)


def _names_frequency(headings: Sequence[str]) -> bool:
    guesses = (guess_at(heading)[0] for heading in headings)
    return sum(map(bool, headings)) > 1 and any(x and x.what == "f" for x in guesses)


def _with_halves(table: TableLayout) -> TableLayout:
    """Give each half of a complex cell a column."""
    forms = [
        next(((form, x) for form in (_POLAR, _CARTESIAN) if (x := form.fullmatch(cell))), None)
        for cell in table.body[0].cells
    ]
    if not any(forms):
        return table
    headings: list[str] = []
    for heading, found in zip(table.headings, forms, strict=False):
        halves = ("",) if found is None else (" real", " imag")
        if found and found[0] is _POLAR:
            halves = (" (dB)" if found[1][2] else " magnitude", " (deg)")
        headings += [heading + half for half in halves]

    def split(row: Row) -> Row:
        cells: list[str] = []
        for cell, found in zip_longest(row.cells, forms[: len(row.cells)]):
            own = found and found[0].fullmatch(cell)
            cells += [cell] if found is None else [own[1], own[3]] if own else [cell, ""]
        return replace(row, cells=tuple(cells))

    return TableLayout(table.titles, tuple(headings), tuple(map(split, table.body)))


def _side_by_side(traces: Sequence[TableLayout], parameter: str) -> TableLayout:
    """Join two traces, each a real and an imaginary part, of which a formatted one has only one."""
    first, frequency = traces[0], "Frequency (Hz)"
    if any(row.cells[2:3] and row.cells[2].strip("-+0.eE") for row in first.body):
        subject = re.sub(r"(?i)complex|-.*", "", parameter).strip()
        return replace(first, headings=(frequency, f"{subject} real", f"{subject} imag", "", ""))
    if len(traces) < 2 or len(traces[1].body) != len(first.body):
        raise Fault(f"lacks all or a part of the second trace of {quote(parameter)}. Save both.")
    body = []
    for one, other in zip(first.body, traces[1].body, strict=True):
        if one.cells[0] != other.cells[0]:
            raise Fault(
                "its two traces have different frequencies. Save them together.", other.line
            )
        body.append(Row(one.line, (*one.cells[:2], *other.cells[1:2])))
    ways = [(parameter[: x.start()], parameter[x.end() :]) for x in re.finditer("[-+ ]", parameter)]
    clear = [way for way in ways if all(map(meaning_of, way))]
    # A word that both halves could begin with belongs to the first, as in "IMPEDANCE MAG PHASE".
    clear = [way for way in clear if (x := meaning_of(way[1])) and x.what != "mag"]
    return TableLayout(
        (), (frequency, *(clear[0] if clear else (parameter, parameter))), tuple(body)
    )


def _words(row: Row) -> str:
    return " ".join(filter(None, row.cells))


def _no_rows() -> Fault:
    return Fault("has no rows of a frequency and two values, such as R and X, or |Z| and phase.")
