"""Kick a netlist once among loads that take no power, and see whether the ringing grows."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import quantity
from ora2spice.measures import unit_pulse
from ora2spice.passivity import PASSIVITY, GainBound
from ora2spice.simulation._benches import resistors, run_bench, stimulus_cards, transient
from ora2spice.simulation._engines import Simulator
from ora2spice.simulation._limits import checked
from ora2spice.simulation._result import Check, Waveform

STRESS_BENCHES = ("stress_open", "stress_short", "stress_reactive", "stress_inductive")

# Resistance in references of an ideal source or a short, and of an open. Exact ones would leave
# an ideal through or a floating port with no operating point.
_SHORT, _OPEN = 1e-6, 1e6
# The run's length in standard deviations of the fastest edge: 1,000 periods of the band's top.
_SIGMAS = 2000
# And the least number of times that a wave should cross the network.
_CROSSINGS = 12
# Samples that a waveform keeps for drawing.
_DRAWN = 4001
# Where the data may oscillate, loads bring its loop gain up to this.
_BEARABLE = 0.95


@dataclass(frozen=True, eq=False)
class Stressed:
    """A run, its loads in words, and its peak in the second half over that in the first quarter."""

    waveform: Waveform
    loads: str
    growth: float


@dataclass(frozen=True, eq=False)
class _Loads:
    """Resistors (ports,) in ohm, with any further elements beside them."""

    title: str
    ohms: Real
    cards: tuple[str, ...] = ()


def start_stress(
    simulator: Simulator,
    references: Real,
    *,
    sigma: float,
    delay: float,
    length: float,
    bound: GainBound = PASSIVITY,
) -> list[Future[Stressed]]:
    """Start the runs, which go on beside other benches.

    `sigma` is the fastest edge's standard deviation and `delay` the network's, in seconds. The
    `bound` is the data's: where that may oscillate, the loads take some power. The runs have the
    share `length` of their usual duration.
    """
    duration = max(length * _SIGMAS * sigma, _CROSSINGS * delay)
    cases = _lossless(references, sigma) if bound.is_unconditional else _bearable(references, bound)
    if length < 1:  # The trapezoidal rule tells growth from decay with any step, so keep it long.
        cases = {k: replace(x, cards=(*x.cards, ".options trtol=100")) for k, x in cases.items()}
    start = partial(_run, simulator, references, sigma=sigma, duration=duration)
    return [simulator.pool.submit(start, name, loads) for name, loads in cases.items()]


def stress_check(runs: Iterable[Stressed], limits: Mapping[str, float]) -> Check:
    """Return the check of the run that grows most."""
    worst = max(runs, key=lambda run: run.growth)
    return checked("stress", worst.growth, limits, {}, worst.loads)


def _lossless(references: Real, sigma: float) -> dict[str, _Loads]:
    """Return an ideal source at port 1 with each kind of load on the rest, or on a lone port."""
    loaded = np.arange(len(references)) >= min(1, len(references) - 1)
    source = "An ideal source at port 1 with " if len(references) > 1 else "A pulse with "
    unloaded = references * np.where(loaded, _OPEN, _SHORT)
    # Reactances that equal the reference at a third of the band's top, so that they ring in it.
    reactances = tuple(
        f"l{port} p{port} 0 {ohm * sigma:.6g}"
        if port % 2
        else f"c{port} p{port} 0 {sigma / ohm:.6g}"
        for port, ohm in enumerate(references, 1)
        if loaded[port - 1]
    )
    loads = (
        _Loads(source + "open loads", unloaded),
        _Loads(source + "shorted loads", references * _SHORT),
        _Loads(source + "reactive loads", unloaded, reactances),
    )
    return dict(zip(STRESS_BENCHES, loads, strict=False))


def _bearable(references: Real, bound: GainBound) -> dict[str, _Loads]:
    """Return the most reflecting loads with which no network under this bound can oscillate.

    A capacitor beside the reference, or a coil before it, reflects x / sqrt(4 + x^2), with x its
    susceptance or reactance over the reference's. So it reflects fully far above the band.
    """
    # Between two knots the bound is no more than the higher one's, up to the later frequency.
    levels = np.maximum(bound.levels[:-1], bound.levels[1:])
    most, omega = _BEARABLE / levels[levels > 1], bound.omega[1:][levels > 1]
    ratio = (1 + most.min()) / (1 - most.min())
    seconds, ports = np.min(2 * most / np.sqrt(1 - most**2) / omega), list(enumerate(references, 1))
    capacitors = tuple(f"c{port} p{port} 0 {seconds / ohm:.6g}" for port, ohm in ports)
    coils = tuple(
        card
        for port, ohm in ports
        for card in (
            f"l{port} p{port} s{port} {seconds * ohm:.6g}",
            f"rs{port} s{port} 0 {ohm:.6g}",
        )
    )
    farads, henries = (
        quantity(seconds / references[0], "F", 2),
        quantity(seconds * references[0], "H", 2),
    )
    loads = (
        _Loads(f"Loads of {ratio:.3g} times the reference", references * ratio),
        _Loads(f"Loads of {1 / ratio:.3g} times the reference", references / ratio),
        _Loads(f"Matched loads with {farads} beside each", references, capacitors),
        _Loads(f"Matched loads with {henries} before each", references * _OPEN, coils),
    )
    return dict(zip(STRESS_BENCHES, loads, strict=True))


def _run(
    simulator: Simulator, references: Real, name: str, loads: _Loads, sigma: float, duration: float
) -> Stressed:
    # Every port gets a pulse of its own size, so that no symmetry leaves a mode at rest.
    amperes = 1 / np.arange(1, len(references) + 1) / np.minimum(loads.ohms, references)
    # Its edges are too fast for the band, so as to stir up what lies beyond.
    pulse = unit_pulse(sigma / 3, duration)
    cards = [
        *resistors(loads.ohms),
        *loads.cards,
        *(f"g{port} 0 p{port} stimulus 0 {size:.17g}" for port, size in enumerate(amperes, 1)),
        *stimulus_cards(pulse),
    ]
    analysis = transient(simulator.subcircuit, duration + sigma, sigma)
    (plot,) = run_bench(simulator, name, cards, [analysis])

    time = np.union1d(plot.axis[plot.axis < duration], [duration])
    volts = plot.at(time)
    # A short hides its voltage and an open its current, so watch the larger of the two.
    sent = np.outer(pulse.values(time), amperes)
    level = np.maximum(abs(volts), references * abs(sent - volts / loads.ohms)).max(axis=1)
    growth = level[time >= duration / 2].max() / level[time <= duration / 4].max()

    # Each drawn sample is the peak of its stretch, so that thinning hides nothing.
    drawn = np.linspace(0, duration, _DRAWN)
    peaks = np.maximum.reduceat(level, np.searchsorted(time, drawn))
    title = f"{loads.title}: the largest port voltage, or current times reference"
    waveform = Waveform(name=name, title=title, unit="V", time=drawn, simulated=peaks)
    return Stressed(waveform, loads.title, float(np.inf if np.isnan(growth) else growth))
