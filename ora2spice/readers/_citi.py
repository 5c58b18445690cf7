"""CITIfiles, as network analysers and circuit simulators save them."""

import math
import re
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import skrf

from ora2spice._arrays import Complex, Indices, Real
from ora2spice._words import counted
from ora2spice.readers._faults import Fault, check_port_count, printable, quote, reporting
from ora2spice.readers._members import Member
from ora2spice.readers._numbers import read_numbers
from ora2spice.readers._samples import (
    USUAL_REFERENCE,
    Samples,
    from_polar,
    is_formatted_trace,
    to_network,
)
from ora2spice.readers._text import numbered_lines, readable

_ENTRY = re.compile(r"S(?:[\[(](\d+),(\d+)[\])]|(\d)(\d))?")
_REFERENCE = re.compile(r"PORTZ[\[(](\d+)[\])]")
_BLOCKS = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}


@dataclass
class _Package:
    """What a file declares, and its blocks as (line, words) rows. Both keep the file's order."""

    variables: list[str] = field(default_factory=list)
    arrays: list[tuple[int, list[str]]] = field(default_factory=list)
    lists: list[list[tuple[int, str]]] = field(default_factory=list)
    blocks: list[list[tuple[int, str]]] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def read_citi(path: Path) -> list[Member]:
    """Read the S-parameters of a CITIfile: a member for each value of its other variables."""
    with reporting(str(path)) as notices:
        package = _scanned(path)
        variables = _variables(package)
        axis = _frequency_axis(variables)
        count = math.prod(map(len, variables.values()))
        if len(package.arrays) != len(package.blocks):
            raise Fault(
                f"declares {len(package.arrays)} arrays of DATA, but holds {len(package.blocks)}. "
                "It may be cut off."
            )
        entries, references, others = {}, {}, []
        for (line, (name, form, *_)), block in zip(package.arrays, package.blocks, strict=True):
            if entry := _ENTRY.fullmatch(name):
                row, column = (int(x) for x in [*filter(None, entry.groups())] or "11")
                if (row, column) in entries:
                    raise Fault(f"has {name} twice. Save one set of data.", line)
                entries[row, column] = _values(block, form, count, line)
            elif port := _REFERENCE.fullmatch(name):
                references[int(port[1])] = _values(block, form, count, line)
            else:
                others.append(name)
        if not entries:
            raise Fault(f"has no S-parameters, only {quote(' '.join(others))}. Save S.")
        notices += [f"only S was read, and not {quote(' '.join(others))}."] * bool(others)
        ports = range(1, check_port_count(max(map(max, entries))) + 1)
        for row, column in product(ports, ports):
            if (row, column) not in entries:
                raise Fault(f"lacks S[{row},{column}]. Save the whole matrix.")
        s = np.array([[entries[row, column] for column in ports] for row in ports])
        ohms = np.array([references.get(port, np.full(count, USUAL_REFERENCE)) for port in ports])

    # The last variable runs fastest.
    places = np.moveaxis(np.arange(count).reshape([*map(len, variables.values())]), axis, -1)
    hertz = variables.pop(list(variables)[axis])

    def network_at(own: Indices) -> skrf.Network:
        with reporting(str(path)) as notices:
            samples = Samples(hertz, np.moveaxis(s[..., own], 2, 0).copy(), ohms[:, own].T, "power")
            network = to_network(samples, notices)
        network.name, network.comments = printable(path.stem), "\n".join(package.comments)
        return network

    points = product(*(map(repr, x.tolist()) for x in variables.values()))
    members = zip(points, places.reshape(-1, len(hertz)), strict=True)
    return [
        Member(dict(zip(variables, point, strict=True)), f"sweep {k}", partial(network_at, own))
        for k, (point, own) in enumerate(members, 1)
    ]


def _scanned(path: Path) -> _Package:
    package, ending = _Package(), None
    rows: list[tuple[int, str]] = []
    with closing(numbered_lines(path)) as lines:
        for number, whole in lines:
            line = whole.strip()
            keyword, *words = re.sub(r", +(?=\d+[\])])", ",", line).upper().split() or [""]
            if not keyword or keyword[0] in "!#" or keyword == "COMMENT":
                package.comments += [printable(readable(line.lstrip("!#")))] * bool(line)
            elif ending and keyword in (ending, "END"):
                ending = None
            elif ending:
                rows.append((number, line))
            elif keyword in _BLOCKS:
                ending, rows = _BLOCKS[keyword], []
                (package.blocks if keyword == "BEGIN" else package.lists).append(rows)
            elif keyword in ("VAR", "DATA"):
                if len(words) < 2 + (keyword == "VAR"):
                    raise Fault(f"{quote(line)} is not whole. Export the file again.", number)
                if keyword == "VAR":
                    package.variables.append(printable(readable(line.split()[1])))
                else:
                    package.arrays.append((number, words))
            elif keyword == "CITIFILE" and package.blocks:
                raise Fault("a second package starts here. Save one set of data.", number)
    if ending:
        raise Fault(f"is cut off before its {ending}. Copy or export it again.")
    return package


def _variables(package: _Package) -> dict[str, Real]:
    if not package.variables or len(package.lists) != len(package.variables):
        raise Fault("has no list of frequencies. Save it with its stimulus values.")
    variables = {}
    for name, rows in zip(package.variables, package.lists, strict=True):
        pieces = [np.zeros(0)]
        for number, text in rows:
            segment = text.upper().startswith("SEG")
            values = _numbers(text[3 * segment :], 3 if segment else 1, number)
            if segment and not 0 < values[2] <= len(package.blocks[0] if package.blocks else ()):
                raise Fault("this segment has more points than the data, or none.", number)
            pieces.append(np.linspace(values[0], values[1], int(values[2])) if segment else values)
        variables[name] = np.concatenate(pieces)
    return variables


def _frequency_axis(variables: dict[str, Real]) -> int:
    axes = [k for k, name in enumerate(variables) if name.upper().startswith("FREQ")]
    if len(axes) != 1 or not all(map(len, variables.values())):
        raise Fault(
            f"sweeps {quote(' '.join(variables).upper())}, but needs one VAR FREQ, and values for "
            "each. Save a sweep of frequency."
        )
    return axes[0]


def _values(rows: list[tuple[int, str]], form: str, count: int, line: int) -> Complex:
    if form not in ("RI", "MAGANGLE", "DBANGLE"):
        raise Fault(f"{quote(form)} is not RI, MAGANGLE or DBANGLE. Save it as RI.", line)
    if len(rows) != count:
        raise Fault(f"this array has {len(rows)} values for {count} frequencies.", line)
    first, second = np.array([_numbers(text, 2, number) for number, text in rows]).T
    if is_formatted_trace(first, second):
        raise Fault(
            "the second number of this array is zero throughout, so it is a formatted trace and no "
            "complex value. Save the data unformatted.",
            line,
        )
    if form == "RI":
        return first + 1j * second
    return from_polar(first, second, in_db=form == "DBANGLE")


def _numbers(text: str, count: int, line: int) -> Real:
    values = read_numbers(text, decimal_comma=False)
    if values is None or len(values) != count:
        raise Fault(f"{quote(text)} is not {counted(count, 'number')}.", line)
    return np.array(values)
