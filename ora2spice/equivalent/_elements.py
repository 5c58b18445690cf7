"""A circuit as a netlist has it: named elements between nodes, and the S that they have."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ora2spice._arrays import Complex, Real, in_batches, real_frequencies


class Element(NamedTuple):
    """A resistor, inductor or capacitor, as the name's first letter says, in ohm, henry or farad.

    A coupling is one too. Its name starts with K, and `plus` and `minus` are its two inductors.
    """

    name: str
    plus: str
    minus: str
    value: float

    @property
    def kind(self) -> str:
        return self.name[0]


class Wiring(NamedTuple):
    """Members in series from the first pin on, or in parallel."""

    in_series: bool
    members: tuple["Element | Wiring", ...]

    def elements(self) -> Iterator[Element]:
        for member in self.members:
            yield from [member] if isinstance(member, Element) else member.elements()


@dataclass(frozen=True)
class EquivalentCircuit:
    """A part as positive R, L and C, and K. `write_netlist` takes one.

    Attributes:
        pins: Two, or four for windings. A substrate is node "0".
        elements: The main ones first.
        ports: The (plus, minus) pins of each port of `response`; "0" is ground.
        references: Those ports', in ohm.
        drawings: (first pin, second pin, what is between them), for a schematic.
        source: The data's name.
        facts: (label, text) for the netlist's header.
        scaled: The names of the elements that together make its capacitance or its inductance.
    """

    pins: tuple[str, ...]
    elements: tuple[Element, ...]
    ports: tuple[tuple[str, str], ...]
    references: tuple[float, ...]
    drawings: tuple[tuple[str, str, Wiring], ...]
    source: str = ""
    facts: tuple[tuple[str, str], ...] = ()
    scaled: tuple[str, ...] = ()

    @property
    def on_substrate(self) -> bool:
        """Whether it is two terminals with paths to ground."""
        return len(self.pins) == len(self.ports) == 2

    def response(self, hertz: ArrayLike) -> Complex:
        """Return S, (frequencies, ports, ports), with each port's minus pin on ground.

        Two terminals are one port, or on a substrate two. It is found from the elements as they
        are written, with a current for each of them, which keeps milliohms beside megohms exact.
        """
        hertz = real_frequencies(hertz).ravel()
        steady, moving, inputs = self._equations()
        root, pieces = np.sqrt(self.references), [np.zeros((0, *(len(self.ports),) * 2))]
        for part in in_batches(hertz):
            matrices = steady + 2j * np.pi * part[:, None, None] * moving
            volts = inputs.T @ np.linalg.solve(matrices, inputs[None])
            pieces.append(2 * volts / np.outer(root, root) - np.eye(len(root)))
        return np.concatenate(pieces)

    def _equations(self) -> tuple[Real, Real, Real]:
        """Return A, B and the ports' columns: (A + s B) [volts; amperes] = the ports' amperes."""
        branches = [x for x in self.elements if x.kind != "K"]
        ends = dict.fromkeys(node for x in branches for node in (x.plus, x.minus))
        nodes = [node for node in ends if node not in {minus for _, minus in self.ports}]
        size = len(nodes) + len(branches)
        place = {x.name: k for k, x in enumerate(branches, len(nodes))}
        steady, moving = np.zeros((2, size, size))

        def across(plus: str, minus: str) -> Real:
            return np.array([(x == plus) - (x == minus) for x in nodes] + [0.0] * len(branches))

        for element in branches:
            row, volts = place[element.name], across(element.plus, element.minus)
            steady[:, row] += volts
            if element.kind == "C":
                moving[row], steady[row, row] = element.value * volts, -1
            else:
                steady[row] += volts
                (steady if element.kind == "R" else moving)[row, row] = -element.value
        for _, one, other, coupling in (x for x in self.elements if x.kind == "K"):
            pair = [place[one], place[other]]
            moving[pair, pair[::-1]] = -coupling * np.sqrt(moving[pair, pair].prod())
        inputs = np.array([across(*port) for port in self.ports]).T
        return steady + inputs / self.references @ inputs.T, moving, inputs
