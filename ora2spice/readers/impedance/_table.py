"""A table of impedance against frequency, from an impedance analyser or a vendor, as a one-port."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import skrf

from ora2spice._arrays import Complex, Real
from ora2spice._words import listed
from ora2spice.readers._faults import Fault, printable, quote, reporting
from ora2spice.readers._samples import USUAL_REFERENCE, Samples, is_formatted_trace, to_network
from ora2spice.readers.impedance._columns import Column, columns_of, columns_option, read_columns
from ora2spice.readers.impedance._headings import VOLTS_PER_AMPERE, guess_at, meaning_of
from ora2spice.readers.impedance._layout import TableLayout, layout_of
from ora2spice.readers.impedance._quantities import (
    COMPLEX_PAIRS,
    Excitation,
    disagreement,
    form_of,
    has_wrong_sign,
    impedance_from,
    pairs_among,
)
from ora2spice.tables import read_sheet

# A sweep that ends under this, with no unit given, may well be in kHz or MHz.
_LOWEST_PLAUSIBLE_END = 2e4
# An inductance or capacitance of over this, with no unit given, is in some smaller one.
_LARGEST_PLAUSIBLE = 0.1
# A measured reflection stays under this.
_LARGEST_REFLECTION = 1.1
# A real part of under minus this share of the size is no error of a passive impedance.
_PLAINLY_NEGATIVE = 0.1
_ASK = "Name the columns with --columns, as in f,r,x or f,z,deg or 'f(MHz),ls(uH),r'."
# A loudspeaker's file has these columns, with or without headings.
_ZMA = ("f (Hz)", "z (ohm)", "phase (deg)")
_REFERENCE = re.compile(
    r"(?i)\b(?:z_?[0o]|ref\w*\.? imp\w*)\b[^\w.]*(?:ohms?\W*)?([1-9][0-9]*(?:\.[0-9]+)?)"
)
_NO_IMPEDANCE = re.compile(r"(?i)\b(s\d\d|gamma|reflection|transmission|admittance|gain)\b")
_UNITS, _PARALLEL = re.compile(r"(?i)\bunits?\b.*(hz|ohm|\u03a9)"), re.compile(r"(?i)\bparallel\b")
_WORDS = {"f": "frequency", "re": "real part", "im": "imaginary part", "mag": "magnitude"}
_WORDS |= {"phase": "phase", "r": "resistance", "x": "reactance", "g": "conductance", "q": "Q"}
_WORDS |= {"b": "susceptance", "l": "inductance", "c": "capacitance", "d": "dissipation factor"}

Pair = tuple[Column, Column]


def read_impedance_table(path: Path, columns: str | Sequence[str] | None) -> skrf.Network:
    """Return the one-port of 50 ohm reference.

    Its `comments` are the rows above the headings, and its `params` say how they were read.
    """
    stated = None if columns is None else read_columns(columns)
    with reporting(str(path)) as notices:
        table = layout_of(read_sheet(path).rows)
        if path.suffix.lower() == ".zma" and not table.headings:
            table = TableLayout(table.titles, _ZMA, table.body)
        _check_widths(table, stated)
        hertz, ohms, words = _read(table, stated, notices)
        s = np.where(np.isinf(ohms), 1, (ohms - USUAL_REFERENCE) / (ohms + USUAL_REFERENCE))
        lines = np.array([row.line for row in table.body])
        references = np.full((len(hertz), 1), USUAL_REFERENCE)
        network = to_network(Samples(hertz, s[:, None, None], references, "power", lines), notices)
    network.name, network.params = printable(path.stem), {"columns": words}
    network.comments = "\n".join(map(printable, table.titles))
    return network


def _check_widths(table: TableLayout, stated: Sequence[str] | None) -> None:
    """More cells than headings are numbers that their own commas have split."""
    first = table.body[0]
    if not (stated or table.headings):
        raise Fault(f"has numbers, but no heading that names their frequency. {_ASK}")
    if stated and len(stated) > len(first.cells):
        raise Fault(
            f"has {len(first.cells)} columns, and --columns names {len(stated)}.", first.line
        )
    columns = max(len(stated or ()), len(table.headings) or len(first.cells))
    for row in table.body:
        width = max(place for place, cell in enumerate(row.cells, 1) if cell)
        if width > columns:
            raise Fault(
                f"this row has {width} cells, which is more than the table has columns. Put quotes "
                "around numbers that hold a comma, or save it with semicolons.",
                row.line,
            )


def _read(
    table: TableLayout, stated: Sequence[str] | None, notices: list[str]
) -> tuple[Real, Complex, str]:
    """Return the frequencies, the impedances in ohm, and in words what they were made from."""
    columns = columns_of(table, stated)
    firsts = {column.name: column for column in reversed(columns)}
    pairs = [(firsts[one], firsts[other]) for one, other in pairs_among(firsts)]
    if "f" not in firsts or not pairs:
        raise _no_impedance(table, stated)
    frequency, hertz = firsts["f"], firsts["f"].values()
    stated_ohms = next(filter(None, map(_REFERENCE.search, table.titles)), None)
    drive = Excitation(2 * np.pi * hertz, float(stated_ohms[1]) if stated_ohms else USUAL_REFERENCE)

    faults = []
    for pair in pairs:
        try:
            ohms = _impedance(pair, drive, as_stated=stated is not None)
            if stated is None:
                _check_context(frequency, pair, ohms, drive, table)
            for other in (column for column in columns if column not in (frequency, *pair)):
                _check_agreement(other, (frequency, *pair), ohms, drive, table)
        except Fault as fault:
            faults.append(fault)
            continue
        for column in (frequency, *pair):
            _check_unit(column, notices)
        names = (pair[0].name, pair[1].name)
        if names == ("z", "r"):
            notices.append(
                "it has no phase, so the sign of the reactance follows the slope of |Z|."
            )
        if not pair[0].is_named:
            _check_subject(pair, ohms, table, notices)
        simulated = stated is None and VOLTS_PER_AMPERE.match(table.headings[pair[0].place])
        if simulated and np.all(ohms.real < 0):
            notices.append("its resistance is negative throughout, so its current was reversed.")
            ohms = -ohms
        read = listed(_column_words(column) for column in (frequency, *pair))
        return hertz, ohms, f"{read}: {form_of(names, drive)}"
    raise faults[0]


def _impedance(pair: Pair, drive: Excitation, *, as_stated: bool) -> Complex:
    (one, other), (first, second) = pair, (column.values() for column in pair)
    if one.meaning.what == "mag" and (first < 0).any():
        how = f"--columns 'f,{one.name}(dB),deg'"
        raise Fault(f"has a negative magnitude. If that is in dB, say so, as in {how}.")
    if one.meaning.what in ("l", "c") and np.count_nonzero(first == 0) > (one.name in ("ls", "cp")):
        raise Fault(
            f"{one.title} is zero here, which says nothing of the reactance. Save it with its sign "
            "and all its digits, or save R and X.",
            one.lines[int(np.argmax(first == 0))],
        )
    if one.name == "s11" and np.median(first) > _LARGEST_REFLECTION:
        raise Fault(
            f"{one.title} is too large for a reflection. Say what it is, as in --columns "
            "'f,s11(dB),deg', or 'f,-s11(dB),deg' for a positive return loss."
        )
    if (
        (one.name, other.name) in COMPLEX_PAIRS
        and not as_stated
        and is_formatted_trace(first, second)
    ):
        raise Fault(
            f"{other.title} is zero throughout, so {one.title} is a formatted trace and no half of "
            "a complex value. Save the data as real and imaginary parts."
        )
    if (
        other.meaning.what == "phase"
        and not other.has_unit
        and np.degrees(abs(second)).max() <= np.pi
    ):
        raise Fault(
            f"{other.title} could be in degrees or radians. Say which: --columns f,z,deg or rad."
        )
    return impedance_from({one.name: first, other.name: second}, drive)


def _check_context(
    frequency: Column, pair: Pair, ohms: Complex, drive: Excitation, table: TableLayout
) -> None:
    """Refuse what the headings leave open, where a title or the values say otherwise."""
    used = (frequency, *pair)
    ask = f"Say how it is meant, as in {columns_option(table, used)}."
    is_open = {
        _UNITS: any(x.meaning.base and not x.has_unit for x in used),
        _PARALLEL: pair[0].meaning.what in ("l", "c") and not pair[0].meaning.way,
    }
    for form in (form for form, doubtful in is_open.items() if doubtful):
        if title := next(filter(form.search, table.titles), None):
            raise Fault(f"its title {quote(title)} says more than its headings do. {ask}")
    simulated = VOLTS_PER_AMPERE.match(table.headings[pair[0].place])
    if not simulated and has_wrong_sign(ohms, drive):
        raise Fault(
            f"{pair[0].title} and {pair[1].title} give a reactance of the wrong sign: it is "
            f"inductive where |Z| falls, or capacitive where that rises. {ask} A minus before a "
            "name turns its sign, and z,r takes the sign from |Z|."
        )


def _check_agreement(
    other: Column, used: Sequence[Column], ohms: Complex, drive: Excitation, table: TableLayout
) -> None:
    values, rounding = other.values_and_rounding()
    if other.name == "f":
        apart = np.abs(values - used[0].values()) > rounding + used[0].values_and_rounding()[1]
        row, basis = int(apart.argmax()) if apart.any() else None, used[:1]
    else:
        row, basis = disagreement(other.meaning, values, rounding, ohms, drive), used[1:]
    if row is not None:
        raise Fault(
            f"{other.title} (column {other.place + 1}) disagrees with "
            f"{listed(column.title for column in basis)}. Check their units, or name those to go "
            f"by, as in {columns_option(table, used)}.",
            other.lines[row],
        )


def _check_unit(column: Column, notices: list[str]) -> None:
    """Speak up where a column with no unit does not look like one in the base unit."""
    sizes, what = np.abs(column.values()), column.meaning.what
    large = what in ("l", "c") and np.median(sizes) > _LARGEST_PLAUSIBLE
    if not column.has_unit and (large or (what == "f" and sizes.max() < _LOWEST_PLAUSIBLE_END)):
        notices.append(
            f"{column.title} has no unit, and was taken to be in {column.meaning.base}. --columns "
            "can give one."
        )


def _check_subject(pair: Pair, ohms: Complex, table: TableLayout, notices: list[str]) -> None:
    """Headings such as "Real" and "Imag" do not say of what. A reflection shows by its size."""
    which = f"{pair[0].title} and {pair[1].title} do not say what they are parts of"
    halves = ("re_s11", "im_s11") if pair[0].meaning.what == "re" else ("s11", "deg")
    how = f"For a reflection, give --columns f,{','.join(halves)}"
    small = np.abs(ohms).max() < _LARGEST_REFLECTION
    hinted = any(map(_NO_IMPEDANCE.search, table.titles))
    if hinted or (small and np.any(ohms.real < -_PLAINLY_NEGATIVE * np.abs(ohms))):
        raise Fault(
            f"{which}, and it seems to be no impedance. {how}; for an impedance, "
            f"{columns_option(table)}."
        )
    if small:
        notices.append(f"{which}, and were taken for an impedance. {how}.")


def _no_impedance(table: TableLayout, stated: Sequence[str] | None) -> Fault:
    """Name what was not understood, in the headings that come nearest to a meaning."""
    unclear = [(x, *guess_at(x)) for x in table.headings if x and not (stated or meaning_of(x))]
    if not unclear:
        return Fault(
            f"its columns ({', '.join(map(quote, (stated or table.headings)[:4]))}) make no "
            "impedance. It takes the frequency and a pair such as r,x or z,deg or ls,r or cs,r or "
            "z,r. Name them with --columns."
        )
    guessed = [one for one in unclear if one[1]]
    causes = (
        f"{quote(unknown[0])} in {quote(heading)} is not understood"
        if unknown
        else f"{quote(heading)} has no one meaning"
        for heading, _, unknown in (guessed or unclear)[:2]
    )
    ask = f"If that is what they hold, give {columns_option(table)}, with their own units."
    return Fault(f"its columns make no impedance: {listed(causes)}. {ask if guessed else _ASK}")


def _column_words(column: Column) -> str:
    unit = column.meaning.unit or (column.meaning.base if not column.has_unit else "")
    name = ("negative " if column.meaning.sign else "") + _WORDS[column.meaning.what]
    return f"{column.title} as {name}" + (f" in {unit}" if unit else "")
