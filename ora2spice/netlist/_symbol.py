"""Schematic symbols: a box with odd ports on the left and even ones on the right."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ora2spice._files import StrPath
from ora2spice.errors import OutputError
from ora2spice.netlist._text import plain_text
from ora2spice.realization import COMMON_PIN, Circuit

# Longer names would make a box wider than it is useful.
_LONGEST_LABEL = 48
# Each program reads these signs in a file's name as its own syntax. Behind KiCad and Xschem is
# ngspice, for which a semicolon starts a comment even within quotes.
_SYNTAX = {"kicad": '"\\$;', "xschem": '"\\{}@$;', "ltspice": ""}
_PROGRAMS = {"kicad": "a KiCad", "xschem": "an Xschem", "ltspice": "an LTspice"}
_XSCHEM_FILE = re.compile(r"""(?<=\.include )(?:'.*'|\\\\".*\\\\")""")
_KICAD_FILE = re.compile(r'(\(property "(?:Sim\.Library|Spice_Lib_File)" ")[^"]*')
_KICAD_SYMBOL = re.compile(r"(?ms)^  \(symbol .*?^  \)\n")


class Pin(NamedTuple):
    """The subcircuit's pin, its label, its side of the box, and its row there from 1 at the top."""

    node: str
    label: str
    side: str
    row: int


class Box(NamedTuple):
    """Pins in netlist order, the box's height in rows, and the letters of its widest row."""

    pins: list[Pin]
    rows: int
    letters: int


def lay_out_box(circuit: Circuit, port_names: Sequence[str]) -> Box:
    """Return the symbol. A port's own reference pin is below it; a common one is at the bottom."""
    port_of = {pin: port.number for port in circuit.ports for pin in (port.plus, port.minus)}
    labels = _labels(circuit, port_names)
    sides: dict[str, list[Pin]] = {"LEFT": [], "RIGHT": []}
    pins = []
    for node in circuit.pins:
        if node != COMMON_PIN:
            side = "LEFT" if port_of[node] % 2 else "RIGHT"
            pins.append(Pin(node, labels[node], side, len(sides[side]) + 1))
            sides[side].append(pins[-1])
    rows = len(sides["LEFT"]) + 1
    pins += [Pin(COMMON_PIN, COMMON_PIN, "BOTTOM", rows)] * (COMMON_PIN in circuit.pins)
    widths = (max((len(pin.label) for pin in own), default=0) for own in sides.values())
    return Box(pins, rows, sum(widths))


def _labels(circuit: Circuit, port_names: Sequence[str]) -> dict[str, str]:
    """Name each pin after its port, with no sign that a program takes for a bus or for markup."""
    labels = {node: node for node in circuit.pins}
    for port, given in zip(circuit.ports, port_names, strict=True):
        if name := "_".join(re.findall(r"[-+.\w]+", plain_text(given)))[:_LONGEST_LABEL]:
            labels[port.plus] = name
            if port.minus in labels and port.minus != COMMON_PIN:
                labels[port.minus] = f"{name}_ref"
    counts = Counter(label.lower() for label in labels.values())
    return {
        node: label if counts[label.lower()] == 1 or label == node else f"{label}_{node}"
        for node, label in labels.items()
    }


def reference_to(netlist: StrPath, kind: str) -> str:
    """Return the netlist's name as a symbol gives it.

    For Xschem, which simulates in a folder of its own, that is the full path in quotes.
    """
    name = Path(netlist).absolute().as_posix() if kind == "xschem" else Path(netlist).name
    if sign := next((x for x in name if x in _SYNTAX[kind] or not x.isprintable()), None):
        raise OutputError(
            f"{name!r}: {_PROGRAMS[kind]} symbol cannot refer to this name, because of its "
            f"{sign!r}. Choose another, of letters, digits and spaces."
        )
    if kind != "xschem":
        return name
    # Xschem 2.8 folds a long line except within single quotes, and ngspice reads no folded path.
    quote = '\\\\"' if "'" in name else "'"
    return quote + name + quote


def relocated_xschem(symbol: str, netlist: StrPath) -> str:
    """Return the text of an Xschem symbol whose netlist has moved."""
    return _XSCHEM_FILE.sub(lambda _: reference_to(netlist, "xschem"), symbol)


def kicad_library(symbols: Sequence[str], netlist: StrPath) -> str:
    """Join the texts of KiCad symbol files, for models that now share one netlist file."""
    opening = symbols[0].partition("\n")[0]
    joined = "".join(symbol for text in symbols for symbol in _KICAD_SYMBOL.findall(text))
    name = reference_to(netlist, "kicad")
    return f"{opening}\n{_KICAD_FILE.sub(lambda found: found[1] + name, joined)})\n"
