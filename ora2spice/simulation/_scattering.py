"""A netlist's S matrix, from one AC run and one operating point for each port."""

from itertools import pairwise

import numpy as np
import scipy

from ora2spice._arrays import Complex, Real
from ora2spice.simulation._benches import deck, recorded, resistors
from ora2spice.simulation._engines import Simulator

# How far, in steps, a frequency may lie from an even sweep and still belong to it: files round
# their frequencies. Interpolation covers that distance.
_ROUNDING = 1e-3
# Outside the band: this many frequencies below it, and between these multiples of its top.
_BESIDE, _ABOVE = 16, (1, 1.5, 4, 40)


def simulate_scattering(
    simulator: Simulator, hertz: Real, references: Real
) -> tuple[Complex, Real]:
    """Return S at rising frequencies in Hz, (frequencies, ports, ports), and S at DC."""
    ports = len(references)
    sweeps = even_sweeps(hertz[hertz > 0])
    analyses = ["op", *(f"ac lin {len(f)} {f[0]:.17g} {f[-1]:.17g}" for f in sweeps)]
    sources = [f"i{port} 0 p{port} dc 0 ac 0" for port in range(1, ports + 1)]
    commands = [
        "foreach port " + " ".join(str(port) for port in range(1, ports + 1)),
        *_set_source(1),
        *recorded("ac", analyses),
        *_set_source(0),
        "end",
    ]
    text = deck("ac", simulator.subcircuit, [*resistors(references), *sources], commands)
    plots = iter(simulator.run("ac", text, plots=ports * len(analyses)))

    # A column holds the volts at every port for one ampere into one port: DC, then each sweep.
    volts = np.empty((1 + np.count_nonzero(hertz), ports, ports), complex)
    for column in range(ports):
        pieces = [next(plots).volts]
        for wanted, plot in zip(sweeps, plots, strict=False):
            if len(plot.axis) != len(wanted) or not np.isfinite(plot.volts).all():
                raise simulator.failure("ac")
            many = len(wanted) > 1
            pieces.append(
                scipy.interpolate.CubicSpline(plot.axis, plot.volts)(wanted) if many else plot.volts
            )
        volts[:, :, column] = np.concatenate(pieces)
    s = 2 * volts / np.sqrt(np.outer(references, references)) - np.eye(ports)
    return (s if hertz[0] == 0 else s[1:]), s[0].real


def widened(hertz: Real) -> tuple[Real, slice]:
    """Return the frequencies with more on both sides, where gain hides, and their own place."""
    below = np.linspace(0, hertz[0], _BESIDE if hertz[0] else 0, endpoint=False)
    above = [np.linspace(low, high, _BESIDE + 1)[1:] for low, high in pairwise(_ABOVE)]
    wide = np.r_[below, hertz, hertz[-1] * np.ravel(above)]
    return wide, slice(len(below), len(below) + len(hertz))


def even_sweeps(hertz: Real) -> list[Real]:
    """Split rising frequencies into evenly spaced runs of three or more, and single ones.

    ngspice has no list of frequencies, its log sweep cannot hit a file's, and its linear sweep
    of two points gives one.
    """
    steps = np.diff(hertz)
    bends = 1 + np.flatnonzero(abs(np.diff(steps)) > 4 * _ROUNDING * steps[1:])
    return [run for piece in np.split(hertz, bends + 1) for run in _halved_until_even(piece)]


def _halved_until_even(hertz: Real) -> list[Real]:
    if len(hertz) < 3:
        return list(hertz[:, None])
    even, step = np.linspace(hertz[0], hertz[-1], len(hertz), retstep=True)
    if abs(hertz - even).max() <= _ROUNDING * step:
        return [hertz]
    return [run for half in np.array_split(hertz, 2) for run in _halved_until_even(half)]


def _set_source(amperes: int) -> list[str]:
    return [f"alter i$port dc={amperes}", f"alter i$port acmag={amperes}"]
