"""A block's numbers to a network, by its headings and its option line."""

import re
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import skrf

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.readers._faults import Fault, check_port_count, quote
from ora2spice.readers._noise import NOISE_NUMBERS, add_noise_rows
from ora2spice.readers._numbers import Table, TableBuilder, read_numbers
from ora2spice.readers._samples import Samples, from_polar, to_network
from ora2spice.readers.touchstone import Header, Line, read_options

# S[1,2](complex) or S12 takes two numbers. AWR's n12x, or n1_2x, is the first of two columns.
_ENTRY = re.compile(r"([nsyz])(?:[\[(]?(\d+)[,_](\d+)[\])]?|(\d)(\d))(x)?(?:\(\w+\))?")
_TWO_NUMBERS = re.compile(r".*\((complex|3)\)|[syz](\[\d+,\d+\]|\d\d)|portz\[\d+\]")
_CONVERSION = re.compile(r"\bfc\s+(\S+\s+\S+)")
# Without headings, a block is in the order of Touchstone. These go by the length of a row.
_UNHEADED = {
    3: "f n11x n11y",
    5: "f nfmin n11x n11y rn",
    9: "f n11x n11y n21x n21y n12x n12y n22x n22y",
}


@dataclass
class Block:
    """What stands between a BEGIN, with this `name` on this `line`, and its END."""

    name: str
    line: int
    values: dict[str, str]
    options: Line | None = None
    headings: list[str] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)

    @property
    def key(self) -> frozenset[tuple[str, str]]:
        return frozenset(self.values.items())

    @property
    def has_network(self) -> bool:
        named = any(_ENTRY.fullmatch(x.lower()) for x in self.headings)
        return named if self.headings and self.name != "ACDATA" else self.name == "ACDATA"


@dataclass(frozen=True)
class _Columns:
    """(rows, numbers), the line of each row, and the first number under each heading."""

    numbers: Real
    lines: Indices
    places: dict[str, int]
    header: Header

    @property
    def hertz(self) -> Real:
        return self.numbers[:, 0] * self.header.options.unit

    def place(self, *names: str) -> int | None:
        """Return that of a heading, whatever type follows its name."""
        return next((k for x, k in self.places.items() if x.partition("(")[0] in names), None)

    def pair(self, place: int) -> Complex:
        (first, second), form = self.numbers[:, place : place + 2].T, self.header.options.format
        return (
            first + 1j * second if form == "RI" else from_polar(first, second, in_db=form == "DB")
        )


def network_of(block: Block, notices: list[str]) -> skrf.Network:
    """Read S, or else Z or Y."""
    columns = _columns(block, notices)
    options, found = columns.header.options, {}
    for heading, place in columns.places.items():
        entry = _ENTRY.fullmatch(heading)
        if entry and (entry[6] or _TWO_NUMBERS.fullmatch(heading)):
            row, column = map(int, filter(None, entry.groups()[1:5]))
            found[entry[1], row, column] = place
    letter = next((x for x in "snzy" if any(x == key[0] for key in found)), None)
    parameter = options.parameter.lower() if letter == "n" else letter
    if parameter not in ("s", "y", "z"):
        raise Fault(
            f"the columns {quote(' '.join(block.headings))} are not complex S, Y or Z. Export them "
            "as S[1,1](complex), or as n11x n11y.",
            block.line,
        )
    ports = range(1, check_port_count(max(max(key[1:]) for key in found), block.line) + 1)
    for row, column in product(ports, ports):
        if (letter, row, column) not in found:
            raise Fault(
                f"this block lacks entry {row},{column}. Save the whole matrix.", block.line
            )
    matrix = np.array([[columns.pair(found[letter, i, j]) for j in ports] for i in ports])
    stated = columns.header.references(len(ports), False, notices)
    ohms = np.array(np.broadcast_to(stated, (len(columns.lines), len(ports))), complex)
    for port in ports:
        if (own := columns.place(f"portz[{port}]")) is not None:
            ohms[:, port - 1] = columns.pair(own)
    s = np.moveaxis(matrix, 2, 0).copy()
    if parameter != "s":
        if letter == "n":
            notices.append(f"its {options.parameter}-parameters were taken as normalised to R.")
            s *= np.sqrt(np.outer(stated, stated)) ** (1 if parameter == "z" else -1)
        try:
            s = (skrf.network.z2s if parameter == "z" else skrf.network.y2s)(s, ohms)
        except np.linalg.LinAlgError:
            raise Fault("the values of this block have no S-parameters.", block.line) from None
    return to_network(Samples(columns.hertz, s, ohms, "power", columns.lines), notices)


def add_noise(network: skrf.Network, block: Block, notices: list[str]) -> None:
    """Read a block of NDATA, or the columns NFmin, Sopt and Rn that ADS writes beside S."""
    apart = block.name == "NDATA"
    if not block.rows or not (apart or any(x.lower().startswith("nfmin") for x in block.headings)):
        return
    columns = _columns(block, [])
    names = ("nfmin",), ("sopt", "n11x") if apart else ("sopt",), ("rn",)
    figure, best, resistance = (columns.place(*x) for x in names)
    if figure is None or best is None or resistance is None:
        notices.append("its noise was left out, as it lacks NFmin, the best source or Rn.")
        return
    numbers, reflection = columns.numbers, columns.pair(best)
    polar = abs(reflection), np.angle(reflection, deg=True)
    rows = np.column_stack([numbers[:, 0], numbers[:, figure], *polar, numbers[:, resistance]])
    table = Table(rows.ravel(), NOISE_NUMBERS * np.arange(len(rows) + 1), columns.lines)
    unit, ohms, _ = columns.header.noise_units(False)
    units = (unit, ohms, ohms) if apart else (unit, float(network.z0[0, 0].real), 1.0)
    add_noise_rows(network, table, units, notices)


def _columns(block: Block, notices: list[str]) -> _Columns:
    if not block.rows:
        raise Fault("this block has no data. Remove it.", block.line)
    first, builder = block.rows[0].number, TableBuilder()
    lines = [""] * (block.rows[-1].number - first + 1)
    for row in block.rows:
        lines[row.number - first] = row.text
    builder.add("\n".join(lines) + "\n", first)
    table = builder.finish()
    headings = [x.lower() for x in block.headings or _UNHEADED.get(table.counts[0], "").split()]
    if not (headings and headings[0].startswith("f")):
        raise Fault("this block needs a line of headings that starts with '% freq'.", block.line)
    *places, width = np.cumsum([0, *(2 if _TWO_NUMBERS.fullmatch(x) else 1 for x in headings)])
    starts = np.arange(0, len(table.values) + width, width)
    if not (whole := np.isin(starts, table.starts)).all():
        line = table.line_of(int(starts[whole.argmin() - 1]))
        raise Fault(f"this row does not have the {width} numbers of its headings.", line)
    return _Columns(
        table.values.reshape(-1, width),
        table.lines[np.searchsorted(table.starts, starts[:-1])],
        dict(zip(headings, map(int, places), strict=True)),
        Header(read_options(_option_line(block, headings, notices)), {}),
    )


def _option_line(block: Block, headings: list[str], notices: list[str]) -> Line:
    """Return it as Touchstone spells it. ADS writes none, and means Hz and RI."""
    if block.options is None:
        if any(x.startswith("n11x") for x in headings):
            notices.append("has no option line; '# GHz S MA R 50' was assumed.")
            return Line("#", block.line)
        unit = re.search(r"\(([kmg]?hz)\)", headings[0])
        return Line(f"# {unit[1] if unit else 'hz'} ri", block.line)
    text = re.sub(r"\bac\b|[()]", " ", block.options.text.lower())
    if (conversion := _CONVERSION.search(text)) and read_numbers(conversion[1]) != [1, 0]:
        raise Fault("converts frequency (FC), which no linear model can.", block.options.number)
    return replace(block.options, text=_CONVERSION.sub("", text).strip())
