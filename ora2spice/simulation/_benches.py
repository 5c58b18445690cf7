"""Test benches: a source and a load at each port, as ngspice text and as arithmetic on S."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.measures import EDGE_CUBIC, EDGE_LINEAR, Stimulus, load_reflections
from ora2spice.netlist import netlist_text
from ora2spice.networks import Load, load_impedances
from ora2spice.simulation._engines import NETLIST_COPY, Simulator
from ora2spice.simulation._raw import Plot
from ora2spice.simulation._subcircuit import Subcircuit

# ngspice takes a resistor of zero for a milliohm.
_LEAST_OHMS = 1e-7


@dataclass(frozen=True, eq=False)
class Bench:
    """A resistor and a current source from each port to ground.

    Attributes:
        ohms: (ports,) the resistors.
        amperes: (ports,) what each source delivers per unit of the stimulus.
        loads: Any that stand beside the resistors, by port from 0.
    """

    ohms: Real
    amperes: Real
    loads: dict[int, Load] = field(default_factory=dict)

    def voltages(self, hertz: Real, s: Complex, references: Real) -> Complex:
        """Return the port voltages per unit of stimulus, (frequencies, ports), of a network S."""
        root, ohms = np.sqrt(references), self.ohms
        if self.loads:
            loads = load_impedances(self._simulated_loads(references), hertz, references)
            ohms = 1 / (1 / ohms + 1 / loads)
        reflection = load_reflections(references, ohms)
        launched = self.amperes * ohms * root / (ohms + references)
        leaving = s @ launched[..., None]
        if reflection.any():
            loop = np.eye(len(references)) - s * reflection[..., None, :]
            leaving = np.linalg.solve(loop, leaving)
        return root * ((1 + reflection) * leaving[..., 0] + launched)

    def cards(self, references: Real) -> list[str]:
        """Return the elements, with sources that follow the voltage on the node `stimulus`."""
        sources = [
            f"g{port} 0 p{port} stimulus 0 {amperes:.17g}"
            for port, amperes in enumerate(self.amperes, 1)
            if amperes
        ]
        loads = _load_cards(self._simulated_loads(references), references)
        return [*resistors(self.ohms), *sources, *loads]

    def _simulated_loads(self, references: Real) -> dict[int, Load]:
        """Return the loads with a resistance that ngspice can take, for the arithmetic too."""
        return {
            port: replace(load, ohms=max(load.resistance(references[port]), _LEAST_OHMS))
            for port, load in self.loads.items()
        }


def _load_cards(loads: dict[int, Load], references: Real) -> list[str]:
    """Return each load as a chain from its port to ground, and the parts' subcircuits."""
    parts = {id(load.part): load.part for load in loads.values() if load.part is not None}
    names = {key: f"ora2spice_part{number}" for number, key in enumerate(parts, 1)}
    cards = [netlist_text(part, names[key]) for key, part in parts.items()]
    for port, load in loads.items():
        if not load.farads:
            continue
        values = {"r": load.resistance(references[port]), "l": load.henries, "c": load.farads}
        chain = {kind: value for kind, value in values.items() if 0 < value < np.inf}
        nodes = [f"p{port + 1}", *(f"load{port + 1}_{kind}" for kind in chain)]
        if load.part is None:
            nodes[-1] = "0"
        else:
            cards.append(f"xload{port + 1} {nodes[-1]} {names[id(load.part)]}")
        for (kind, value), ends in zip(chain.items(), pairwise(nodes), strict=True):
            cards.append(f"{kind}load{port + 1} {' '.join(ends)} {value:.17g}")
    return cards


def stimulus_cards(stimulus: Stimulus) -> list[str]:
    """Return a source that puts the stimulus on the node `stimulus`.

    It is a formula, because at each corner of a piecewise linear source ngspice drops to
    first-order integration, and every delay line repeats the corner.
    """
    edges = [
        f"+ {height:+g}*edge((time-{start:.10e})/{stimulus.sigma:.10e})"
        for start, height in zip(stimulus.starts, stimulus.heights, strict=True)
    ]
    shape = f".func edge(x) {{(1+tanh(x*({EDGE_LINEAR}+{EDGE_CUBIC}*x*x)))/2}}"
    return [shape, "b1 stimulus 0 v=0", *edges]


def resistors(ohms: Real) -> list[str]:
    """Return a resistor from each port to ground."""
    return [f"r{port} p{port} 0 {ohm:.17g}" for port, ohm in enumerate(ohms, 1)]


def transient(subcircuit: Subcircuit, duration: float, step: float) -> str:
    """Return the command for a transient whose time steps are no longer than `step`."""
    # Given a step that is longer than a delay line, ngspice extrapolates and becomes unstable.
    step = min(step, subcircuit.shortest_delay() / 2)
    return f"tran {step:.6g} {duration:.17g} 0 {step:.6g}"


def run_bench(simulator: Simulator, name: str, cards: list[str], analyses: list[str]) -> list[Plot]:
    """Return the result of each analysis of the subcircuit with `cards` around it."""
    text = deck(name, simulator.subcircuit, cards, recorded(name, analyses))
    return simulator.run(name, text, plots=len(analyses))


def recorded(name: str, analyses: Iterable[str]) -> list[str]:
    """Return commands that run each analysis and add its results to name.raw."""
    after = (f"write {name}.raw", "set appendwrite", "destroy all")
    return [line for analysis in analyses for line in (analysis, *after)]


def deck(name: str, subcircuit: Subcircuit, cards: Iterable[str], commands: Iterable[str]) -> str:
    """Return a whole bench that runs `commands` on the subcircuit with `cards` around it."""
    lines = [
        f"* The {name} bench of ora2spice verify",
        f"* Run it in this folder with `ngspice -b {name}.cir`. To see the results, start",
        f"* ngspice and type `load {name}.raw`, then `plot v(p1)`. Port k is node pk.",
        f".include {NETLIST_COPY}",
        *textwrap.wrap(
            subcircuit.instance(),
            subsequent_indent="+ ",
            break_long_words=False,
            break_on_hyphens=False,
        ),
        *cards,
        *(f".save v(p{port})" for port in range(1, subcircuit.ports + 1)),
        "* A linear circuit needs no operating point before an AC analysis.",
        ".options noopac",
        ".control",
        "set filetype=binary",
        *commands,
        "quit",
        ".endc",
        ".end",
    ]
    return "\n".join(lines) + "\n"
