"""A part's equivalent circuit as a template sees it."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import jinja2

from ora2spice._choices import NOT_SPICE, PART_TITLE
from ora2spice._files import StrPath
from ora2spice._version import __version__
from ora2spice.equivalent import EquivalentCircuit
from ora2spice.errors import OptionError
from ora2spice.netlist._checksum import BLANK_CHECKSUM
from ora2spice.netlist._header import marked_lines
from ora2spice.netlist._rendering import built_in, custom
from ora2spice.netlist._symbol import Box, Pin
from ora2spice.realization import COMMON_PIN

# The SPICE dialects differ in little that R, L, C and K need.
_TEMPLATES = dict.fromkeys(("ngspice", "hspice", "ltspice", "pspice", "xyce"), "part/spice")
_TEMPLATES |= {dialect: f"part/{dialect}" for dialect in NOT_SPICE}
# Those that every SPICE reads alike. M is milli there, but mega in Spectre.
_SUFFIXES = {-5: "f", -4: "p", -3: "n", -2: "u", -1: "m", 0: "", 1: "k", 2: "meg", 3: "g"}
_NO_MULTIPLIER = (
    "Do not give it m=2: ngspice does not scale K, and the windings turn unstable. For two in "
    "parallel, place two."
)


def part_template(dialect: str, template: StrPath | None) -> jinja2.Template:
    """Return the user's template, or else the dialect's own for a part."""
    if dialect not in _TEMPLATES:
        raise OptionError(
            f"a part is a circuit of elements, which the dialect {dialect!r} is not. Choose one of "
            f"{', '.join(_TEMPLATES)}."
        )
    return built_in(_TEMPLATES[dialect]) if template is None else custom(template)


def part_context(
    circuit: EquivalentCircuit, name: str, dialect: str, pins: str, *, scalable: bool
) -> dict[str, Any]:
    """Return the variables that docs/templates.md lists for a part."""
    if pins != "ground" and not (pins == "common" and circuit.on_substrate):
        raise OptionError(
            f"{circuit.source or 'the part'}: has its own {len(circuit.pins)} pins. Leave out "
            "--pins: only a part on a substrate takes `common`, for a third."
        )
    ground = COMMON_PIN if pins == "common" else "0"
    own = (*circuit.pins, *{ground} - {"0"})
    elements = [
        {
            **x._replace(minus=ground if x.minus == "0" else x.minus)._asdict(),
            "kind": x.kind,
            "text": f"{x.value:.15g}" if x.kind == "K" else _spelled(x.value),
            "scaled": scalable and x.name in circuit.scaled,
        }
        for x in circuit.elements
    ]
    ends = {node for x in circuit.elements if x.kind != "K" for node in (x.plus, x.minus)}
    facts = [*circuit.facts, *_use(circuit, own, scalable=scalable), ("Checksum", BLANK_CHECKSUM)]
    return {
        "name": name,
        "dialect": dialect,
        "version": __version__,
        "header": marked_lines(PART_TITLE, facts),
        "pins": own,
        "nodes": sorted(ends - {"0", *own}, key=lambda node: (len(node), node)),
        "elements": elements,
        "scalable": scalable,
    }


def _use(
    circuit: EquivalentCircuit, pins: tuple[str, ...], *, scalable: bool
) -> Iterator[tuple[str, str]]:
    """Yield what the header says on how to place it."""
    if any(x.kind == "K" for x in circuit.elements):
        wound = " and ".join(f"from {a} to {b}" for a, b, _ in circuit.drawings[:2])
        yield "Pins", f"{' '.join(pins)}; wound {wound}"
        yield "Note", _NO_MULTIPLIER
    elif circuit.on_substrate:
        yield "Pins", f"{' '.join(pins)}; the substrate is {(*pins, 'node 0')[2]}"
    else:
        yield "Pins", " ".join(pins)
    if scalable:
        value = {"C": "capacitance", "R": "resistance"}.get(
            "".join(circuit.scaled)[:1], "inductance"
        )
        yield "Scale", f"scale=0.6 on an instance gives it 60% of its {value}"


def part_box(nodes: Sequence[str]) -> Box:
    """Return the symbol: a transformer's windings face each other, and any others run across."""
    sides = {"p1": "LEFT", "r1": "LEFT", "p3": "LEFT", COMMON_PIN: "BOTTOM"}
    places, rows = [sides.get(pin, "RIGHT") for pin in nodes], len(nodes) // 2 + 1
    pins = [
        Pin(pin, pin, side, rows if side == "BOTTOM" else places[: k + 1].count(side))
        for k, (pin, side) in enumerate(zip(nodes, places, strict=True))
    ]
    return Box(pins, rows, 4)


def _spelled(value: float) -> str:
    """Return, for example, 4.7u, with every digit that the value has."""
    group = math.floor(Decimal(repr(value)).adjusted() / 3)
    if group not in _SUFFIXES:
        return repr(value)
    return f"{Decimal(repr(value)).scaleb(-3 * group).normalize():f}{_SUFFIXES[group]}"
