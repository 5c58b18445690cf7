"""The geometry of a schematic symbol: a box with odd ports on the left, even on the right."""

from typing import NamedTuple

from ora2spice.realization import COMMON_PIN, Circuit

# LTspice joins wires on a grid of 16, and its pin labels need two grid steps each.
_PITCH = 32
_HALF_WIDTH = 96


class Pin(NamedTuple):
    """A pin's label, its place (y runs downward) and the side of the box that it is on."""

    label: str
    x: int
    y: int
    side: str


class Box(NamedTuple):
    """A rectangle from (-half_width, 0) to (half_width, height), and its pins in netlist order."""

    half_width: int
    height: int
    pins: list[Pin]


def lay_out_box(circuit: Circuit) -> Box:
    """Return the symbol. A port's own reference pin is below it; a common one is at the bottom."""
    port_of = {pin: port.number for port in circuit.ports for pin in (port.plus, port.minus)}
    depths = {"LEFT": 0, "RIGHT": 0}
    pins = []
    for label in circuit.pins:
        if label == COMMON_PIN:
            pins.append(Pin(label, 0, max(depths.values()) + _PITCH, "BOTTOM"))
            continue
        side, x = ("LEFT", -_HALF_WIDTH) if port_of[label] % 2 else ("RIGHT", _HALF_WIDTH)
        depths[side] += _PITCH
        pins.append(Pin(label, x, depths[side], side))
    return Box(_HALF_WIDTH, max(depths.values()) + _PITCH, pins)
