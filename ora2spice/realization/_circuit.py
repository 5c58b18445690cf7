"""The elements of a circuit. Custom templates see these, so docs/templates.md lists them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from ora2spice._arrays import Real

GROUND = "0"
COMMON_PIN = "ref"


class Port(NamedTuple):
    """A pair of pins, numbered from 1, and its reference impedance in ohm."""

    number: int
    plus: str
    minus: str
    reference: float


class Resistor(NamedTuple):
    """A resistance in ohm. Only those among `Circuit.noise_resistors` may make noise."""

    name: str
    plus: str
    minus: str
    resistance: float

    @property
    def conductance(self) -> float:
        """In siemens."""
        return 1 / self.resistance


class Capacitor(NamedTuple):
    """A capacitance in farad."""

    name: str
    plus: str
    minus: str
    capacitance: float


class Source(NamedTuple):
    """The current gain x V(control_plus, control_minus), through the source from plus to minus."""

    name: str
    plus: str
    minus: str
    control_plus: str
    control_minus: str
    gain: float


class Line(NamedTuple):
    """An ideal line in ohm and seconds. Both ends are matched, and only the near one is driven."""

    name: str
    near: str
    far: str
    impedance: float
    delay: float


class Bias(NamedTuple):
    """A port's operating point: `volts` from `plus` to `inner`, `amperes` from `plus` to `minus`.

    The model's own port is between `inner` and `minus`, and so is at rest at that point.
    """

    number: int
    plus: str
    minus: str
    inner: str
    volts: float
    amperes: float


NodePair = tuple[str, str]


@dataclass(frozen=True)
class Coupling:
    """Sources as a matrix: gains[i, j] times the voltage of controls[j] flows into targets[i]."""

    targets: Sequence[NodePair]
    controls: Sequence[NodePair]
    gains: Real

    def wiring(self, target: NodePair, control: NodePair) -> tuple[str, str, str, str]:
        """Return a source's plus and minus node, and those of its control."""
        return target[1], target[0], *control


class Bridges(Coupling):
    """Sources that each do the work of two with the same gain.

    An end is a node whose voltage is read and a node that is fed. The difference between two
    ends' voltages drives a current from one to the other. So each end is fed by the other's
    voltage, and drained by its own.
    """

    def wiring(self, target: NodePair, control: NodePair) -> tuple[str, str, str, str]:
        return control[1], target[1], control[0], target[0]


@dataclass(frozen=True)
class Sources:
    """The couplings' nonzero gains, made into `Source`s one at a time: there can be millions."""

    _couplings: tuple[Coupling, ...]

    def __len__(self) -> int:
        return sum(int(np.count_nonzero(coupling.gains)) for coupling in self._couplings)

    def __iter__(self) -> Iterator[Source]:
        numbers = count(1)
        for coupling in self._couplings:
            for target, gains in zip(coupling.targets, coupling.gains, strict=True):
                for control, gain in zip(coupling.controls, gains.tolist(), strict=True):
                    if gain:
                        yield Source(f"g_{next(numbers)}", *coupling.wiring(target, control), gain)


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """A flat subcircuit. `nodes` are those that are neither pins nor ground."""

    pins: tuple[str, ...]
    ports: tuple[Port, ...]
    nodes: tuple[str, ...]
    resistors: tuple[Resistor, ...]
    capacitors: tuple[Capacitor, ...]
    sources: Sources
    lines: tuple[Line, ...]
    noise_resistors: tuple[Resistor, ...] = ()
    biases: tuple[Bias, ...] = ()

    def __len__(self) -> int:
        resistors = len(self.resistors) + len(self.noise_resistors)
        sources = len(self.sources) + 2 * len(self.biases)
        return resistors + len(self.capacitors) + sources + len(self.lines)

    @property
    def states(self) -> int:
        return len(self.capacitors)

    @property
    def elements(self) -> int:
        """How many the ngspice dialect writes: it adds four to each line, and one to pace them."""
        return len(self) + 4 * len(self.lines) + bool(self.lines)


class CircuitBuilder:
    """Collects elements, and numbers each kind in the order given."""

    def __init__(self) -> None:
        self._nodes: list[str] = []
        self._resistors: list[Resistor] = []
        self._noise_resistors: list[Resistor] = []
        self._capacitors: list[Capacitor] = []
        self._couplings: list[Coupling] = []
        self._lines: list[Line] = []
        self._biases: list[Bias] = []

    def node(self, name: str, conductance: float, capacitance: float = 0.0) -> NodePair:
        """Add a node with a resistor and a capacitor to ground; return it paired with ground."""
        self._nodes.append(name)
        self.resistor((name, GROUND), 1 / conductance)
        if capacitance:
            label = f"c_{len(self._capacitors) + 1}"
            self._capacitors.append(Capacitor(label, name, GROUND, capacitance))
        return name, GROUND

    def resistor(self, nodes: NodePair, resistance: float) -> None:
        self._resistors.append(Resistor(f"r_{len(self._resistors) + 1}", *nodes, resistance))

    def noise_source(self, name: str, resistance: float) -> NodePair:
        """Add a node with nothing but a noisy resistor to ground; return it paired with ground."""
        self._nodes.append(name)
        label = f"rnoise_{len(self._noise_resistors) + 1}"
        self._noise_resistors.append(Resistor(label, name, GROUND, resistance))
        return name, GROUND

    def biased(self, port: Port, volts: float, amperes: float) -> Port:
        """Add a port's two DC sources; return the port that is left behind them."""
        self._nodes.append(inner := f"q{port.number}")
        self._biases.append(Bias(port.number, port.plus, port.minus, inner, volts, amperes))
        return port._replace(plus=inner)

    def line(self, near: NodePair, far: NodePair, impedance: float, delay: float) -> None:
        self._lines.append(Line(f"t_{len(self._lines) + 1}", near[0], far[0], impedance, delay))

    def couple(
        self, targets: Sequence[NodePair], controls: Sequence[NodePair], gains: Real
    ) -> None:
        """Add a source for each nonzero gain, (targets, controls) in siemens."""
        self._couplings.append(Coupling(targets, controls, gains))

    def bridge(self, ends: Sequence[NodePair], others: Sequence[NodePair], gains: Real) -> None:
        """Add one of `Bridges` for each nonzero gain, (ends, others) in siemens."""
        self._couplings.append(Bridges(ends, others, gains))

    def drive(self, target: NodePair, control: NodePair, gain: float) -> None:
        """Add one source."""
        self.couple([target], [control], np.array([[gain]]))

    def finish(self, pins: Sequence[str], ports: Sequence[Port]) -> Circuit:
        return Circuit(
            pins=tuple(pins),
            ports=tuple(ports),
            nodes=tuple(self._nodes),
            resistors=tuple(self._resistors),
            capacitors=tuple(self._capacitors),
            sources=Sources(tuple(self._couplings)),
            lines=tuple(self._lines),
            noise_resistors=tuple(self._noise_resistors),
            biases=tuple(self._biases),
        )
