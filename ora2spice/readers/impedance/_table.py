"""A table of impedance against frequency, from an impedance analyser or a vendor, as a one-port."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np
import skrf

from ora2spice._arrays import Real
from ora2spice.errors import OptionError
from ora2spice.readers._faults import Fault, printable, quote, reporting
from ora2spice.readers._samples import USUAL_REFERENCE, Samples, to_network
from ora2spice.readers.impedance._quantities import QUANTITIES, impedance_from, quantity_of
from ora2spice.tables import (
    Heading,
    Row,
    TableError,
    is_unit_row,
    notation_of,
    read_headings,
    read_sheet,
    read_value,
    split_value,
)

# A row of data has the frequency and two values.
_FEWEST_NUMBERS = 3
# A sweep that ends under this, with no unit given, may well be in kHz or MHz.
_LOWEST_PLAUSIBLE_END = 2e4
# An inductance or capacitance of over this, with no unit given, is in some smaller one.
_LARGEST_PLAUSIBLE = 0.1
_ASK = "Name the columns with --columns, as in f,r,x or f,z,deg or 'f(MHz),ls(uH),r'."


def read_columns(columns: str | Sequence[str]) -> list[Heading]:
    """Read the value of --columns, which is a row of headings with "-" for one to skip."""
    cells = columns.split(",") if isinstance(columns, str) else list(map(str, columns))
    headings = read_headings(Row(0, tuple(cell.strip() for cell in cells)))
    for heading in headings:
        if heading.text not in ("", "-", "_") and quantity_of(heading) is None:
            raise OptionError(
                f"--columns: {heading.text!r} is none of {', '.join(QUANTITIES)}, or - to skip."
            )
    return headings


def read_impedance_table(path: Path, columns: str | Sequence[str] | None) -> skrf.Network:
    """Return the one-port of 50 ohm reference. `comments` are the rows above the headings."""
    stated = None if columns is None else read_columns(columns)
    with reporting(str(path)) as notices:
        titles, found, body = _parts(read_sheet(path).rows)
        headings = found if stated is None else _restated(stated, found, body)
        if not headings:
            raise Fault(f"has numbers, but no heading that names their frequency. {_ASK}")
        _check_widths(body, max(len(headings), len(found) or len(body[0].cells)))
        ohms, hertz = _impedances(headings, body, notices)
        s = np.where(np.isinf(ohms), 1, (ohms - USUAL_REFERENCE) / (ohms + USUAL_REFERENCE))
        lines = np.array([row.line for row in body])
        references = np.full((len(hertz), 1), USUAL_REFERENCE)
        network = to_network(Samples(hertz, s[:, None, None], references, "power", lines), notices)
    network.name = printable(path.stem)
    network.comments = "\n".join(printable(" ".join(filter(None, row.cells))) for row in titles)
    return network


def _parts(rows: Sequence[Row]) -> tuple[Sequence[Row], list[Heading], list[Row]]:
    """Return the titles, the headings if there are any, and the rows of data."""
    counts = [0 if x.comment else sum(map(bool, map(split_value, x.cells))) for x in rows]
    last = max((at for at, count in enumerate(counts) if count > 1), default=-1)
    # A last row that has lost its values is still data, and is refused as such.
    end = last + 1 + any(split_value(row.cells[0]) for row in rows[last + 1 : last + 2])
    headings: list[Heading] = []
    for top in (at for at in range(last) if not counts[at]):
        start = top + 1 + is_unit_row(rows[top + 1])
        cells = (rows[top].cells[0].lstrip("#!%/ "), *rows[top].cells[1:])
        headings = read_headings(Row(0, cells), rows[top + 1])
        names = set(map(quantity_of, headings))
        if "f" in names and len(names) > 1 and any(counts[start : start + 1]):
            break
    else:
        first = (at for at, row in enumerate(rows) if counts[at] > 1 and split_value(row.cells[0]))
        top = start = next(first, end)
        headings = []
    body = [row for row in rows[start:end] if not row.comment]
    if not body or len(body[0].cells) < _FEWEST_NUMBERS:
        raise Fault("has no rows of a frequency and two values, such as R and X, or |Z| and phase.")
    return rows[:top], headings, body


def _restated(stated: list[Heading], found: list[Heading], body: list[Row]) -> list[Heading]:
    """Return the user's headings, with the file's own units where they give none."""
    if len(stated) > (count := len(body[0].cells)):
        raise Fault(f"has {count} columns, and --columns names {len(stated)}.", body[0].line)
    own = [*found, *stated[len(found) :]]
    return [
        Heading(one.text, one.words, one.unit or (other.unit if quantity_of(one) else ""))
        for one, other in zip(stated, own, strict=False)
    ]


def _check_widths(body: list[Row], columns: int) -> None:
    """More cells than headings are numbers that their own commas have split."""
    for row in body:
        width = max(place for place, cell in enumerate(row.cells, 1) if cell)
        if width > columns:
            raise Fault(
                f"this row has {width} cells, which is more than the table has columns. Put quotes "
                "around numbers that hold a comma, or save it with semicolons.",
                row.line,
            )


def _impedances(headings: list[Heading], body: list[Row], notices: list[str]) -> tuple[Real, Real]:
    table = list(zip_longest(*(row.cells for row in body), fillvalue=""))
    places: dict[str, list[int]] = {}
    for place, (heading, cells) in enumerate(zip(headings, table, strict=False)):
        if (name := quantity_of(heading)) and any(cells):
            places.setdefault(name, []).append(place)
    if "f" not in places:
        raise Fault(f"has no column of frequencies. {_ASK}")
    notation = notation_of(cell for own in places.values() for cell in table[own[0]])

    def column(name: str, place: int) -> Real:
        heading, values = headings[place], []
        for row, cell in zip(body, table[place], strict=True):
            try:
                values.append(read_value(cell, QUANTITIES[name][0], heading.unit, notation))
            except TableError as error:
                raise Fault(
                    f"{quote(cell)} under {quote(heading.text)} {error}.", row.line
                ) from None
        return np.array(values) * (-1 if heading.words.startswith("-") else 1)

    # Which pair serves is told from the names alone, so that a column of no use may hold anything.
    _, used = impedance_from(dict.fromkeys(places, np.ones(_FEWEST_NUMBERS)), [])
    columns = {name: column(name, places[name][0]) for name in ("f", *used)}
    for name, values in columns.items():
        first, *others = places[name]
        title = quote(headings[first].text)
        if any(table[other] != table[first] for other in others):
            notices.append(
                f"of several columns like {title} the first was read. --columns chooses."
            )
        if not headings[first].unit and table[first][-1][-1].isdigit():
            _check_unit(name, values, headings[first], notices)
    return impedance_from(columns, notices)[0], columns["f"]


def _check_unit(name: str, values: Real, heading: Heading, notices: list[str]) -> None:
    """Speak up where a column with no unit does not look like one in the base unit."""
    title, largest = quote(heading.text), np.abs(values).max()
    if name == "deg" and largest <= np.pi and heading.words != "deg":
        raise Fault(f"{title} could be in degrees or radians. Say which: --columns f,z,deg or rad.")
    large = name in ("ls", "lp", "cs", "cp") and np.median(np.abs(values)) > _LARGEST_PLAUSIBLE
    if large or (name == "f" and largest < _LOWEST_PLAUSIBLE_END):
        unit = QUANTITIES[name][0]
        notices.append(
            f"{title} has no unit, and was taken to be in {unit}. --columns can give one."
        )
