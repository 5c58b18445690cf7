"""A part's schematic as plain data. templates/report/schematic.svg.j2 draws it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ora2spice._words import quantity
from ora2spice.equivalent import Element, EquivalentCircuit, Wiring
from ora2spice.report._chart import OHM

_UNITS = {"R": OHM, "L": "H", "C": "F"}
# In widths of an element: the wire at each side of parallel members, and that to a pin.
_LEAD = 0.15
# More digits than these would not fit under an element.
_DIGITS = 4


class Symbol(NamedTuple):
    """An element that runs from (x, y) to (x + 1, y)."""

    kind: str
    name: str
    value: str
    x: float
    y: float


class Wire(NamedTuple):
    x: float
    y: float
    to_x: float
    to_y: float


class Terminal(NamedTuple):
    name: str
    x: float
    y: float


@dataclass(frozen=True)
class Schematic:
    """Lengths are in widths and heights of an element. Pins of one name are joined."""

    width: float
    height: float
    symbols: list[Symbol]
    wires: list[Wire]
    terminals: list[Terminal]
    caption: str


def schematic_of(circuit: EquivalentCircuit) -> Schematic:
    """Draw each winding, and whatever lies between them, from pin to pin in a row of its own."""
    width = max(_size(wiring)[0] for *_, wiring in circuit.drawings) + 2 * _LEAD
    marks: list[Symbol | Wire] = []
    terminals, y = [], 0.0
    for first, second, wiring in circuit.drawings:
        marks += _placed(wiring, 0, y, width)
        terminals += [Terminal(first, 0, y), Terminal(second, width, y)]
        y += _size(wiring)[1]
    couplings = [x for x in circuit.elements if x.kind == "K"]
    return Schematic(
        width,
        y,
        [x for x in marks if isinstance(x, Symbol)],
        [x for x in marks if isinstance(x, Wire)],
        terminals,
        "".join(
            f"{x.plus} and {x.minus} are coupled by {x.value:g}, dots to the left."
            for x in couplings
        ),
    )


def _size(item: Element | Wiring) -> tuple[float, float]:
    if isinstance(item, Element):
        return 1, 1
    widths, heights = zip(*map(_size, item.members), strict=True)
    if item.in_series or len(widths) == 1:
        return sum(widths), max(heights)
    return max(widths) + 2 * _LEAD, sum(heights)


def _placed(item: Element | Wiring, x: float, y: float, room: float) -> Iterator[Symbol | Wire]:
    """Centre it in the room, with a wire to each side."""
    width = _size(item)[0]
    left, right = x + (room - width) / 2, x + (room + width) / 2
    yield from (Wire(x, y, left, y), Wire(right, y, x + room, y))
    if isinstance(item, Element):
        yield Symbol(
            item.kind, item.name, quantity(item.value, _UNITS[item.kind], _DIGITS), left, y
        )
    elif item.in_series or len(item.members) == 1:
        for member in item.members:
            yield from _placed(member, left, y, own := _size(member)[0])
            left += own
    else:
        left, right, row = left + _LEAD, right - _LEAD, y
        yield from (Wire(left - _LEAD, y, left, y), Wire(right, y, right + _LEAD, y))
        for member in item.members:
            yield from (Wire(left, y, left, row), Wire(right, y, right, row))
            yield from _placed(member, left, row, right - left)
            row += _size(member)[1]
