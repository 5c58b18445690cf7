"""A netlist's S matrix, from one AC run and one operating point for each port."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import scipy

from ora2spice._arrays import Complex, Indices, Real
from ora2spice.simulation._benches import deck, recorded, resistors, run_bench
from ora2spice.simulation._engines import Simulator, cores
from ora2spice.simulation._raw import Plot
from ora2spice.simulation._shapes import Shapes, shapes_of
from ora2spice.simulation._sweeps import analysis, even_sweeps, strided

# The ports of a large network are shared out among the first benches. The last ones drive them all.
_SHARES, _MIXED = ("ac", "ac_2", "ac_3", "ac_4"), ("ac_mixed", "ac_mixed_2")
AC_BENCHES = (*_SHARES, *_MIXED)
_PORTS_A_SHARE = 4

# ngspice adds up its steps, and so is off by less than this share.
_SAME_FREQUENCY = 1e-12
# Outside the band: this many frequencies below it, and between these multiples of its top.
_BESIDE, _ABOVE, _BRIEFLY_ABOVE = 16, (1, 1.5, 4, 40), (1, 4, 40)
# ngspice orders its matrix anew for each sweep, which takes as long as so many frequencies.
_SETUP = 25
# Shapes are given up for the plain way when their drives come to this share of the ports.
_MOST_DRIVES = 0.35


def simulate_scattering(
    simulator: Simulator, hertz: Real, references: Real, filled_up_to: float = 0.0
) -> tuple[Complex, Real]:
    """Return S at rising frequencies in Hz, (frequencies, ports, ports), and S at DC.

    Up to the frequency `filled_up_to`, each port may be run at only some of them; see `_shapes`.
    """
    ports, positive = len(references), hertz[hertz > 0]
    inside, above = np.split(positive, [np.searchsorted(positive, filled_up_to, "right")])
    shapes = _shapes(simulator, inside, references) if len(inside) else None
    if shapes is None:
        s = by_port(simulator, even_sweeps(positive), references)
    else:
        runs = _telling(shapes, inside)
        given = np.concatenate(runs)
        s = by_port(simulator, [*(inside[run] for run in runs), *even_sweeps(above)], references)
        at_dc, some, rest = np.split(s, [1, 1 + len(given)])
        filled = shapes.filled(given, some.reshape(len(given), -1)).reshape(-1, ports, ports)
        s = np.concatenate([at_dc, filled, rest])
    return (s if hertz[0] == 0 else s[1:]), s[0].real


def widened(hertz: Real, *, brief: bool = False) -> tuple[Real, slice]:
    """Return the frequencies with more on both sides, where gain hides, and their own place."""
    below = np.linspace(0, hertz[0], _BESIDE if hertz[0] else 0, endpoint=False)
    spans = pairwise(_BRIEFLY_ABOVE if brief else _ABOVE)
    above = [np.linspace(low, high, _BESIDE + 1)[1:] for low, high in spans]
    wide = np.r_[below, hertz, hertz[-1] * np.ravel(above)]
    return wide, slice(len(below), len(below) + len(hertz))


def by_port(
    simulator: Simulator, sweeps: Sequence[Real], references: Real, benches: Sequence[str] = _SHARES
) -> Complex:
    """Return S at DC, and then along each sweep. The ports are shared out among the `benches`."""
    ports = len(references)
    analyses = ["op", *map(analysis, sweeps)]
    sources = [f"i{port} 0 p{port} dc 0 ac 0" for port in range(1, ports + 1)]

    def columns(name: str, driven: Indices) -> list[Complex]:
        """Each holds the volts at every port for one ampere into one port."""
        loop = "foreach port " + " ".join(map(str, driven + 1))
        commands = [loop, *_set_source(1), *recorded(name, analyses), *_set_source(0), "end"]
        text = deck(name, simulator.subcircuit, [*resistors(references), *sources], commands)
        plots = iter(simulator.run(name, text, plots=len(driven) * len(analyses)))
        return [
            np.concatenate([next(plots).volts, _along(simulator, name, sweeps, plots)])
            for _ in driven
        ]

    count = max(1, min(len(benches), cores(), ports // _PORTS_A_SHARE))
    shares = np.array_split(np.arange(ports), count)
    volts = np.dstack([x for share in simulator.pool.map(columns, benches, shares) for x in share])
    return 2 * volts / np.sqrt(np.outer(references, references)) - np.eye(ports)


def _shapes(simulator: Simulator, hertz: Real, references: Real) -> Shapes | None:
    """Drive all ports in new ways until one brings nothing new; None if that takes too many."""
    random = np.random.default_rng(0)
    seen: list[Complex] = []
    leaving = partial(_leaving, simulator, even_sweeps(hertz), references)
    while len(seen) < _MOST_DRIVES * len(references):
        waves = random.normal(size=(len(_MIXED), len(references)))
        seen += simulator.pool.map(leaving, _MIXED, waves)
        if shapes_of(np.hstack(seen[:-1])).hold(seen[-1]):
            return shapes_of(np.hstack(seen))
    return None


def _leaving(
    simulator: Simulator, sweeps: Sequence[Real], references: Real, name: str, waves: Real
) -> Complex:
    """Return S times `waves`, (frequencies, ports)."""
    root = np.sqrt(references)
    sources = [f"i{k} 0 p{k} dc 0 ac {x:.17g}" for k, x in enumerate(2 * waves / root, 1)]
    plots = run_bench(simulator, name, [*resistors(references), *sources], [*map(analysis, sweeps)])
    return _along(simulator, name, sweeps, iter(plots)) / root - waves


def _telling(shapes: Shapes, hertz: Real) -> list[Indices]:
    """Return even runs of places that tell the shapes apart, for the least of ngspice's time."""
    ends = np.cumsum([len(sweep) for sweep in even_sweeps(hertz)])
    whole = np.split(np.arange(len(hertz)), ends[:-1])
    stride = max(1, len(hertz) // max(shapes.count, _SETUP))
    runs = [run[:: strided(hertz[run], stride)] for run in whole if len(run) > 2 * stride]
    wanted = shapes.wanted_beside(np.concatenate([np.zeros(0, int), *runs]))
    for run in whole:
        own = np.intersect1d(run, wanted)
        for near in np.split(own, 1 + np.flatnonzero(np.diff(own) > _SETUP)) if len(own) else ():
            span = np.arange(near[0], near[-1] + 1)
            runs += [span] if len(span) > 2 else list(near[:, None])
    return runs or [np.zeros(1, int)]


def _along(
    simulator: Simulator, name: str, sweeps: Sequence[Real], plots: Iterator[Plot]
) -> Complex:
    """Return the volts, (frequencies, ports), in the next plots, one for each sweep."""
    pieces = []
    for wanted, plot in zip(sweeps, plots, strict=False):
        if len(plot.axis) != len(wanted) or not np.isfinite(plot.volts).all():
            raise simulator.failure(name)
        exact = len(wanted) == 1 or np.allclose(plot.axis, wanted, rtol=_SAME_FREQUENCY, atol=0)
        pieces.append(
            plot.volts if exact else scipy.interpolate.CubicSpline(plot.axis, plot.volts)(wanted)
        )
    return np.concatenate(pieces)


def _set_source(amperes: int) -> list[str]:
    return [f"alter i$port dc={amperes}", f"alter i$port acmag={amperes}"]
