"""A netlist's noise: against any noise parameters, or else the thermal noise of its own impedance.

With resistors on all ports, a passive network at one temperature shows 4 kT Re Z at each of them.
Under loads that differ, that also takes the right correlation between the ports.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy
import skrf

from ora2spice._arrays import Real
from ora2spice._words import error_percent, quantity
from ora2spice.errors import SimulationError
from ora2spice.networks import noise_table
from ora2spice.quality import amplifier_gain
from ora2spice.simulation._benches import deck, resistors
from ora2spice.simulation._engines import Simulator
from ora2spice.simulation._limits import checked
from ora2spice.simulation._noise_figure import NOISE_FIGURE_BENCH, noise_figure_checks
from ora2spice.simulation._result import Check, NoiseFigures
from ora2spice.simulation._sweeps import decade_sweep

NOISE_BENCH = "noise"
NOISE_BENCHES = (NOISE_BENCH, NOISE_FIGURE_BENCH)

_CELSIUS = 27
# A port that is probed has this many references on it, so that the network's own noise shows.
# The others have the same, and then its inverse.
_MISMATCH = 100.0
# So many ports are probed at most, at so many frequencies in a decade or in a narrow band.
_MOST_PORTS, _PER_DECADE, _IN_NARROW_BAND = 4, 5, 15
# A band within this ratio is narrow.
_NARROW = 1e3
_KEEP = (f"write {NOISE_BENCH}.raw probe", "set appendwrite", "destroy all")
_SPECTRUM = ("setplot noise1", "let probe = onoise_spectrum")
# Some of our dialects have resistors of 1e12 ohm, which show a DC path and are as good as silent.
_RESISTOR = re.compile(r"(?im)^[ \t]*r\S*[ \t]+\S+[ \t]+\S+[ \t]+(?!1e12$)")
_OUR_SOURCES = re.compile(r"(?im)^rnoise_1 ")
_UNJUDGED = (
    "The data has noise parameters, but the netlist was not written with --noise, so its noise "
    "figure is not judged. To judge it anyway, add --limit noise_figure=0.25."
)
_UNKNOWN = "The netlist has noise, but the data has no noise parameters to judge it by."


class Heard(NamedTuple):
    """The checks of a netlist's noise, sentences on it, and any noise figure that was simulated."""

    checks: Sequence[Check] = ()
    notes: Sequence[str] = ()
    figures: NoiseFigures | None = None


def judge_noise(
    simulator: Simulator, network: skrf.Network, limits: Mapping[str, float], *, brief: bool
) -> Heard:
    """Judge noise that `--noise` wrote or a limit names, and remark on any other."""
    text, table, references = simulator.subcircuit.text, noise_table(network), network.z0[0].real
    claimed, may_sound = bool(_OUR_SOURCES.search(text)), bool(_RESISTOR.search(text))
    if table is not None and "noise" not in limits:
        if not (claimed or limits.keys() & {"noise_figure", "noise_mismatched"}):
            return Heard(notes=[_UNJUDGED])
        checks, figures = noise_figure_checks(simulator, table, references[1], limits)
        return Heard(checks, figures=figures)
    amplifier = amplifier_gain(network.s) is not None
    if "noise" in limits or (claimed and not amplifier):
        return Heard([noise_check(simulator, network.f, references, limits, brief=brief)])
    if amplifier:
        return Heard(notes=[_UNKNOWN] * claimed)
    return Heard(notes=_remark_on_noise(simulator, network.f, references) if may_sound else ())


def _remark_on_noise(simulator: Simulator, hertz: Real, references: Real) -> list[str]:
    """Return a note on the noise of another tool's resistors, which need not be meant."""
    try:
        error = noise_check(simulator, hertz, references, {}, brief=True)
    except SimulationError:
        return []  # Nobody asked for this bench, so it must not fail the others.
    return [
        f"The netlist makes noise, which differs from the network's thermal noise by up to "
        f"{error_percent(error.value)} ({error.where}). To judge that, add --limit noise=1%."
    ]


def noise_check(
    simulator: Simulator, hertz: Real, references: Real, limits: Mapping[str, float], *, brief: bool
) -> Check:
    """Simulate the noise at some ports across the band, with the others open and shorted."""
    ports, sweep = len(references), _sweep(*hertz[hertz > 0][[0, -1]])
    probed = np.unique(np.linspace(1, ports, 2 if brief else _MOST_PORTS).round().astype(int))
    cases = [(port, others) for port in probed for others in (_MISMATCH, 1 / _MISMATCH)[:ports]]
    commands = []
    for port, others in cases:
        loads = references * np.where(np.arange(1, ports + 1) == port, _MISMATCH, others)
        commands += [f"alter r{k} {ohm:.17g}" for k, ohm in enumerate(loads, 1)]
        commands += [f"alter i{port} acmag=1", f"ac {sweep}", f"let probe = v(p{port})", *_KEEP]
        commands += [f"noise v(p{port}) i{port} {sweep}", *_SPECTRUM, *_KEEP]
        commands += [f"alter i{port} acmag=0"]
    sources = [f"i{port} 0 p{port} dc 0 ac 0" for port in probed]
    cards = [
        "* This bench writes `probe` alone: Z of a port, and then its noise in V/sqrt(Hz).",
        *resistors(references),
        *sources,
        ".save onoise_spectrum onoise_total",
        f".options temp={_CELSIUS}",
    ]
    text = deck(NOISE_BENCH, simulator.subcircuit, cards, commands)
    plots = simulator.run(NOISE_BENCH, text, 2 * len(cases), ["probe"])

    found = []
    four_kt = 4 * scipy.constants.k * (_CELSIUS + scipy.constants.zero_Celsius)
    for (port, others), ohms, volts in zip(cases, plots[::2], plots[1::2], strict=True):
        # Where the last frequency of a sweep falls on its end, only one of the two may have it.
        count = min(len(ohms.axis), len(volts.axis))
        wanted, made = four_kt * ohms.volts[:count, 0].real, abs(volts.volts[:count, 0]) ** 2
        errors = np.nan_to_num(abs(made / wanted - 1), nan=np.inf)
        place = f"port {port} at {quantity(ohms.axis[errors.argmax()], 'Hz')}"
        beside = f", with the others all but {'open' if others > 1 else 'shorted'}" * (ports > 1)
        found.append(checked("noise", errors.max(), limits, {}, place + beside))
    return max(found, key=lambda check: check.value)


def _sweep(low: float, high: float) -> str:
    if high < _NARROW * low:
        return f"lin {_IN_NARROW_BAND if high > low else 1} {low:.17g} {high:.17g}"
    return decade_sweep(_PER_DECADE, int(_PER_DECADE * np.log10(high / low)), high)
