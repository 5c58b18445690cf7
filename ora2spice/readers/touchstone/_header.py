"""The option line and the keywords: what a file says about its numbers."""

import re
from dataclasses import dataclass, field

from ora2spice.readers._faults import Fault, check_port_count, quote
from ora2spice.readers._numbers import read_numbers

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
# Tokens may be glued together, so the longer of two that start alike comes first.
_OPTION = re.compile(
    r"""[\s,;"]* (?:
        (?P<unit> [kmgt]?hz ) | (?P<format> ri|ma|db ) | (?P<parameter> [syzgh] )
        | r [\s=,;]* (?P<references> [-+.0-9] (?: [-+.,;0-9\s] | [ed][-+0-9] )* ) (?:ohms?)?
        | r [\s,;]* $ | $
    )""",
    re.VERBOSE,
)
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")

# Keywords by their letters alone, so that case, spaces, hyphens and underscores do not matter.
_TITLES = {
    "version": "[Version]",
    "numberofports": "[Number of Ports]",
    "twoportdataorder": "[Two-Port Data Order]",
    "numberoffrequencies": "[Number of Frequencies]",
    "numberofnoisefrequencies": "[Number of Noise Frequencies]",
    "reference": "[Reference]",
    "matrixformat": "[Matrix Format]",
    "mixedmodeorder": "[Mixed-Mode Order]",
    "interconnectportgroups": "[Interconnect Port Groups]",
}
HEADER_KEYWORDS = frozenset(_TITLES)


@dataclass(frozen=True)
class Line:
    """A piece of text, and the number of the line that it starts on."""

    text: str
    number: int


@dataclass(frozen=True)
class Options:
    """The option line, with the format's defaults for what it leaves out.

    Attributes:
        unit: Hertz per unit of the frequency column.
        parameter: "S", "Y", "Z", "G" or "H".
        format: "RI", "MA" or "DB".
        references: What follows R, unparsed: "50,75" depends on the data's decimal mark.
    """

    unit: float
    parameter: str
    format: str
    references: str
    line: int = field(compare=False)


@dataclass(frozen=True)
class Header:
    """The option line, and the arguments of the keywords by their `keyword_of` names."""

    options: Options
    keywords: dict[str, Line]

    @property
    def version(self) -> int:
        """1 or 2. Only version 2 has keywords."""
        if "version" not in self.keywords:
            return 2 if self.keywords else 1
        return read_version(self.keywords["version"])

    def count(self, keyword: str) -> int | None:
        """Return a keyword's whole number, or None if the keyword is absent."""
        if keyword not in self.keywords:
            return None
        stated = self.keywords[keyword]
        numbers = read_numbers(stated.text) or []
        if len(numbers) != 1 or numbers[0] < 0 or not numbers[0].is_integer():
            raise Fault(
                f"{_TITLES[keyword]} needs one whole number, not {quote(stated.text)}.",
                stated.number,
            )
        return int(numbers[0])

    def choice(self, keyword: str, *allowed: str) -> str:
        """Return a keyword's argument in lower case; the first allowed is the default."""
        if keyword not in self.keywords:
            return allowed[0]
        stated = self.keywords[keyword]
        if stated.text.lower() not in allowed:
            raise Fault(
                f"{_TITLES[keyword]} needs {' or '.join(allowed)}, not {quote(stated.text)}.",
                stated.number,
            )
        return stated.text.lower()

    @property
    def ports(self) -> int | None:
        """The port count, if a keyword states it."""
        ports = self.count("numberofports")
        if ports is None:
            return None
        return check_port_count(ports, self.keywords["numberofports"].number)

    def references(self, ports: int, decimal_comma: bool | None, notices: list[str]) -> list[float]:
        """Return each port's reference resistance in ohm."""
        stated = self.keywords.get("reference", Line(self.options.references, self.options.line))
        ohms = read_numbers(stated.text, decimal_comma)
        if ohms and len(ohms) == 2 and ohms[1] == 0:
            ohms = read_numbers(stated.text)  # "50,0" is fifty whatever mark the data has.
        if not ohms or not all(0 < ohm < float("inf") for ohm in ohms):
            raise Fault(
                f"a reference must be a resistance above zero, not {quote(stated.text)}.",
                stated.number,
            )
        if len(ohms) not in (1, ports):
            raise Fault(
                f"gives {len(ohms)} references for {ports} ports. Give one for each port.",
                stated.number,
            )
        if len(ohms) < ports and "reference" in self.keywords:
            notices.append(f"[Reference] has one value, {ohms[0]:g} ohm; all ports were given it.")
        return ohms * (ports // len(ohms))

    def noise_units(self, decimal_comma: bool | None) -> tuple[float, float, float]:
        """Return the units of `add_noise_rows`. [Reference] has no say in noise parameters."""
        ohms = Header(self.options, {}).references(2, decimal_comma, [])[0]
        return self.options.unit, ohms, ohms if self.version == 1 else 1.0


def read_version(stated: Line) -> int:
    """Return the major number of the argument of [Version]."""
    numbers = read_numbers(stated.text)
    if numbers not in ([1.0], [1.1], [2.0], [2.1]):
        raise Fault(
            f"is of version {quote(stated.text)}. Export it as Touchstone 1.0, 1.1, 2.0 or 2.1.",
            stated.number,
        )
    return int(numbers[0])


def read_options(line: Line) -> Options:
    """Parse a line that starts with "#"."""
    text, position = line.text.lower(), 1
    stated: dict[str, str] = {}
    while position < len(text):
        token = _OPTION.match(text, position)
        if token is None:
            raise Fault(
                f"the option line {quote(line.text)} cannot be understood from "
                f"{quote(text[position:])} on. Write it as in '# GHz S MA R 50'.",
                line.number,
            )
        if kind := token.lastgroup:
            value = token[kind].strip(" \t,;")
            if stated.setdefault(kind, value) != value:
                raise Fault(f"the option line gives the {kind} twice. Remove one.", line.number)
        position = token.end()
    return Options(
        unit=_HERTZ[stated.get("unit", "ghz")],
        parameter=stated.get("parameter", "s").upper(),
        format=stated.get("format", "ma").upper(),
        references=stated.get("references", "50"),
        line=line.number,
    )


def keyword_of(text: str) -> tuple[str, str]:
    """Split "[Number of Ports] 4" into "numberofports" and "4"; no keyword gives ""."""
    found = _KEYWORD.match(text)
    if found is None:
        return "", text
    return re.sub(r"[\s_-]", "", found[1].lower()), trimmed(found[2])


def trimmed(text: str) -> str:
    """Strip white space, and the quotes and empty cells that a spreadsheet adds."""
    return text.strip().strip(' \t,;"\ufeff\udca0')
