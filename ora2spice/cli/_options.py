"""Options that several commands share, and the readers of their values."""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from ora2spice._choices import DIALECTS, Dialect, PinLayout

_PREFIX_EXPONENTS = {"": 0, "k": 3, "m": 6, "meg": 6, "g": 9, "t": 12}
_FREQUENCY = re.compile(
    r"(?P<digits>\d+\.?\d*|\.\d+)(e(?P<exponent>[-+]?\d{1,4}))?"
    r" *(?P<prefix>meg|[kmgt]|)(?P<unit>hz)?",
    re.IGNORECASE | re.ASCII,
)
# More than any file has, and few enough that a range can be written out.
_MOST_PORTS = 100_000

JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
ReportOption = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Write a page of plots that works offline."),
]
DialectOption = Annotated[
    Dialect,
    typer.Option(
        "--dialect",
        case_sensitive=False,
        metavar="SIMULATOR",
        help=f"One of {', '.join(DIALECTS)}.",
    ),
]
MirrorOption = Annotated[
    bool,
    typer.Option(
        "--mirror", help="For a symmetric part on a one-path VNA: copy S21 to S12 and S11 to S22."
    ),
]
PinsOption = Annotated[
    PinLayout,
    typer.Option(
        "--pins",
        case_sensitive=False,
        metavar="LAYOUT",
        help="ground: p1..pN against node 0. common: p1..pN and one reference pin. "
        "pairs: p1 r1 p2 r2 and so on.",
    ),
]
NameOption = Annotated[
    str | None,
    typer.Option(
        "--name",
        metavar="NAME",
        help="The subcircuit's name; by default it follows the data file's.",
    ),
]
TemplateOption = Annotated[
    Path | None, typer.Option("--template", metavar="FILE", help="Render your own jinja2 template.")
]


def parse_hertz(text: str) -> float:
    """Read a frequency such as 1e9, 1GHz, 2.5 g or 100MHz."""
    found = _FREQUENCY.fullmatch(text.strip())
    if found and found["prefix"] == "m" and found["unit"] != "hz":
        # "mhz" is what people type for megahertz, but "m" and "mHz" may well mean milli.
        raise typer.BadParameter(f"{text!r} could be milli or mega. Write MHz or a plain number.")
    if found:
        # Adding exponents is exact, where 4.1 * 1e9 would fall just short of a sample at 4.1 GHz.
        exponent = int(found["exponent"] or 0) + _PREFIX_EXPONENTS[found["prefix"].lower()]
        if (hertz := float(f"{found['digits']}e{exponent}")) < math.inf:
            return hertz
    raise typer.BadParameter(f"{text!r} is not a frequency. Write it as 1e9, 1GHz or 250MHz.")


def parse_share(text: str | float) -> float:
    """Read a number such as 1e-3, or a percentage such as 0.1%."""
    words = str(text).strip()
    try:
        return float(words.removesuffix("%")) / (100 if words.endswith("%") else 1)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number. Write it as 1e-3 or 0.1%.") from None


def parse_ports(text: str) -> tuple[int, ...]:
    """Read port numbers such as 1,3 or 1-4 or 1-2,7, keeping their order."""
    ports: list[int] = []
    for item in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", item)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= _MOST_PORTS:
            raise typer.BadParameter(
                f"{text!r} is not a list of ports. Count from 1, as in 1,3 or 1-4.",
                param_hint="--ports",
            )
        ports += range(first, last + 1)
    if len(set(ports)) < len(ports):
        raise typer.BadParameter(f"{text!r} names a port twice.", param_hint="--ports")
    return tuple(ports)
