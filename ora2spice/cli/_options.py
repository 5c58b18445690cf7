"""Options that several commands share, which know this module as `flags`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ora2spice import _choices
from ora2spice.cli._values import parse_bit_rate, parse_hertz, parse_seconds, parse_target


def option(flag: str, metavar: str | None, text: str, **settings: Any) -> Any:
    """Return an option with its placeholder and its help."""
    return typer.Option(flag, metavar=metavar, help=text, **settings)


def place(*flags: str, text: str, metavar: str) -> Any:
    """Return an option that names an output of each data file."""
    return typer.Option(*flags, help=f"{text} With many files, a folder.", metavar=metavar)


Output = Annotated[
    str | None,
    place("-o", "--output", text="The netlist; by default STEM.subckt here.", metavar="OUT"),
]
Reports = Annotated[
    str | None,
    place("--report", text="Write a page of plots that works offline.", metavar="FILE.html"),
]
Verify = Annotated[
    bool, typer.Option("--verify", help="Simulate the netlist in ngspice; exit 1 if it fails.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit 1 if the tolerance is missed.")]
Verbose = Annotated[
    bool,
    typer.Option("-v", "--verbose", help="Print every measure and note, and the search on stderr."),
]
NoAdvice = Annotated[
    bool, typer.Option("--no-advice", help="Try no other options on a model that falls short.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Report = Annotated[
    Path | None, option("--report", "FILE.html", "Write a page of plots that works offline.")
]
Target = Annotated[
    Any,
    option(
        "--target-impedance",
        "OHMS[@HZ,...]",
        "Give the worst margin against a level, as 10m, or a mask, as 10m@1MHz,100m@100MHz.",
        parser=parse_target,
    ),
]
Dialect = Annotated[
    _choices.Dialect,
    typer.Option(
        "--dialect",
        case_sensitive=False,
        metavar="SIMULATOR",
        help=f"One of {', '.join(_choices.ALL_DIALECTS)}. osdi is a compiled device for ngspice, "
        "many times as fast in long transients.",
    ),
]
Integration = Annotated[
    _choices.Integration,
    option(
        "--integration",
        "RULE",
        "For --dialect osdi: exponential (channels), trapezoidal (rails, coils) or auto.",
        case_sensitive=False,
    ),
]
Mirror = Annotated[
    bool,
    typer.Option(
        "--mirror", help="For a symmetric part on a one-path VNA: copy S21 to S12 and S11 to S22."
    ),
]
Pins = Annotated[
    _choices.PinLayout,
    typer.Option(
        "--pins",
        case_sensitive=False,
        metavar="LAYOUT",
        help="ground: p1..pN against node 0. common: p1..pN and one reference pin. "
        "pairs: p1 r1 p2 r2 and so on.",
    ),
]
Name = Annotated[
    str | None,
    option("--name", "NAME", "The subcircuit's name; by default it follows the data file's."),
]
Template = Annotated[Path | None, option("--template", "FILE", "Render your own jinja2 template.")]
Noise = Annotated[
    bool,
    typer.Option("--noise", help="Add the noise of the data's noise parameters, or thermal noise."),
]
Bias = Annotated[
    list[str] | None,
    option(
        "--bias", "PORT=V:A", "Draw these DC currents at these voltages: 1=0.8V:0.2mA,2=3V:40mA."
    ),
]
Symbol = Annotated[
    list[str] | None,
    option("--symbol", "PROGRAM", "Add a schematic symbol: kicad, xschem or ltspice. Repeatable."),
]

# Which network is meant.
Columns = Annotated[
    str | None,
    option(
        "--columns",
        "NAMES",
        "What the columns of an impedance table hold, as f,r,x or f,z,deg, if no headings say so.",
    ),
]
Mounting = Annotated[
    Literal["series", "shunt", "reflect", "windings"] | None,
    option(
        "--mounting",
        "HOW",
        "How a part was measured: series, shunt, reflect (one port) or windings. By default it "
        "is found.",
    ),
]
Fmin = Annotated[
    float | None, option("--fmin", "HZ", "Lowest frequency: 1e6 or 1MHz.", parser=parse_hertz)
]
Fmax = Annotated[
    float | None, option("--fmax", "HZ", "Highest frequency: 2e10 or 20GHz.", parser=parse_hertz)
]
Ports = Annotated[
    str | None,
    option(
        "--ports",
        "PORTS",
        "Keep these: 1,3 or 1-4, names, or a pattern such as 'DQ*'. The rest are matched.",
    ),
]
Terminate = Annotated[
    list[str] | None,
    option(
        "--terminate",
        "PORTS=LOAD",
        "Build loads in at these ports. LOAD is open, short, matched, R=4m,L=0.5n,C=10u, or a "
        "part's file with any mounting, as cap.s2p,L=0.5n. Repeat it, or give a CSV file.",
    ),
]
Load = Annotated[
    list[str] | None,
    option(
        "--load",
        "PORTS=LOAD",
        "Keep these ports, and judge the impedances with this on them. As for --terminate.",
    ),
]
DiffPair = Annotated[
    list[str] | None,
    option(
        "--diff-pair",
        "P,N",
        "A differential pair; repeatable. A 4-port channel's are recognised, unless this is none.",
    ),
]
Extend = Annotated[
    list[str] | None,
    option(
        "--extend",
        "PORTS=DELAY",
        "Add a line at ports, one way, as 1=50ps, or take one off, as 1=-50ps. 1=auto adds the "
        "least that makes the data causal. Repeatable.",
    ),
]

# Many files.
Library = Annotated[
    Path | None,
    option("--library", "FILE.lib", "Also join all netlists in one file, and any KiCad symbols."),
]
Jobs = Annotated[
    int | None, option("--jobs", "N", "Convert N files at once; by default one a core.", min=1)
]
Skip = Annotated[
    bool, typer.Option("--skip-existing", help="Resume: skip data whose outputs are all there.")
]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Convert on this Dask cluster.")]

# What is simulated.
Limit = Annotated[
    list[str] | None,
    option("--limit", "CHECK=VALUE", "Set a check's limit, as s=1e-3 or step=0.5%; repeatable."),
]
Kind = Annotated[
    Literal["auto", "signal", "power"],
    option("--kind", None, "signal: step, TDR and eye. power: impedance and load step."),
]
Drive = Annotated[
    str | None,
    option("--drive", "PORT[,PORT]", "The port or pair to drive; by default the first that suits."),
]
Observe = Annotated[
    str | None,
    option("--observe", "PORT[,PORT]", "The port or pair to watch; by default the far end."),
]
Regulator = Annotated[
    str | None,
    option(
        "--regulator", "PORT", "A rail's regulator; by default a port named like one, or the last."
    ),
]
RiseTime = Annotated[
    float | None,
    option("--rise-time", "TIME", "The edge from 10% to 90%, as 30ps.", parser=parse_seconds),
]
Duration = Annotated[
    float | None,
    option("--duration", "TIME", "How long to watch the step, as 5ns.", parser=parse_seconds),
]
BitRate = Annotated[
    float | None,
    option("--bit-rate", "RATE", "A pattern's bits a second, as 10G.", parser=parse_bit_rate),
]
At = Annotated[
    list[str] | None,
    option(
        "--at",
        "NAME=VALUE,...",
        "A point of a sweep, which is MDIF, a CITIfile or a pattern such as 'via_{stub}mm.s4p': "
        "stub=1.05 or Vc=2,Ic=12m. Several: temp=-40,25,85, stub=0.5:2:0.25 or all.",
    ),
]
