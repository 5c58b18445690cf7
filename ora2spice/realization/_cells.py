"""The states of one pole: an RC cell for a real one, and two that drive each other for a pair."""

from collections.abc import Sequence

import numpy as np

from ora2spice._arrays import Real
from ora2spice.realization._circuit import CircuitBuilder, NodePair
from ora2spice.realization._factors import Factor

# SPICE refuses a diagonal pivot under 1e-3 of its column, and its matrix then fills in. So a
# state controls no gain over this many times its own conductance ...
MOST_GAIN = 100.0
# ... and the gain from a pair's second node to its first is about this many times at most.
_MOST_FEEDBACK = 10.0


def add_cell(
    builder: CircuitBuilder, names: list[str], pole: complex
) -> tuple[list[NodePair], float]:
    """Add the one or two states of a pole; return them, and the first one's conductance.

    With d = 1 + s / |Re p| and q = Im p / |Re p|, that conductance's worth of current into the
    first node gives it d / (d^2 + q^2) volts and the second q / (d^2 + q^2): about 1 V at most.
    """
    time_constant = -1 / pole.real
    if not pole.imag:
        return [builder.node(names[0], 1.0, time_constant)], 1.0
    # Scaling the first node's whole equation down makes the second an acceptable pivot, whose
    # elimination fills in nothing and leaves the first a large one.
    conductance = min(1.0, _MOST_FEEDBACK * -pole.real / abs(pole))
    first = builder.node(names[0], conductance, conductance * time_constant)
    second = builder.node(names[1], 1.0, time_constant)
    turn = pole.imag * time_constant
    builder.drive(second, first, turn)
    builder.drive(first, second, -conductance * turn)
    return [first, second], conductance


def add_factor(
    builder: CircuitBuilder,
    names: list[str],
    pole: complex,
    factor: Factor,
    waves: tuple[Sequence[NodePair], Sequence[NodePair]],
) -> None:
    """Add a term of rank one between the incident and the reflected `waves`."""
    cell, conductance = add_cell(builder, names, pole)
    column = factor.column * len(cell) / -pole.real
    boost = max(1.0, np.abs(column).max() / MOST_GAIN)
    inputs = np.array([conductance * factor.row.real, factor.row.imag])
    outputs = np.array([column.real, -column.imag])
    builder.couple(cell, waves[0], boost * inputs[: len(cell)])
    builder.couple(waves[1], cell, outputs[: len(cell)].T / boost)


def add_mirrored_cell(
    builder: CircuitBuilder, names: list[str], pole: complex, factor: Factor
) -> list[tuple[str, bool, Real]]:
    """Add the states of a symmetric term, for bridges to the ports.

    Return each state's node, whether its output is negated, and its gains, (ports,). A bridge
    also conducts from its state to ground, which the state's own resistor allows for.
    """
    time_constant, paired = -1 / pole.real, bool(pole.imag)
    size = factor.pivot * time_constant * (1 + paired)
    gains = factor.row * np.sqrt(size if paired else abs(size))
    parts, turn = [gains.real, gains.imag][: 1 + paired], pole.imag * time_constant
    # Scaling a state's equation up and its voltage down alike keeps input and output equal. The
    # sign makes its resistor positive, and the sizes make the second state a pivot.
    common = max(1.0, np.abs(gains).max() / MOST_GAIN)
    sizes = [common * MOST_GAIN / max(turn, MOST_GAIN), common]
    scales = [-x if part.sum() > 0 else x for x, part in zip(sizes, parts, strict=False)]
    nodes = [
        builder.node(name, float(scale * (scale - part.sum())), float(scale**2 * time_constant))
        for name, scale, part in zip(names, scales, parts, strict=False)
    ]
    if paired:
        builder.drive(nodes[1], nodes[0], turn * scales[0] * scales[1])
        builder.drive(nodes[0], nodes[1], -turn * scales[0] * scales[1])
    negated = [not paired and size.real < 0, True]
    return [(names[k], negated[k], scales[k] * parts[k]) for k in range(len(parts))]
