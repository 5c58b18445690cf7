"""A netlist's noise figure against the data's noise parameters."""

from collections.abc import Mapping

import numpy as np
import scipy

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._words import quantity
from ora2spice.measures import NoiseTable, noise_figures, place_of
from ora2spice.simulation._benches import deck
from ora2spice.simulation._engines import Simulator
from ora2spice.simulation._limits import checked
from ora2spice.simulation._result import Check, NoiseFigures

NOISE_FIGURE_BENCH = "noise_figure"

_KELVIN = 290.0
# So many rows are simulated at most, behind these of `NoiseTable.sources`: the reference, the best
# source, and four around the chart.
_MOST_ROWS, _SOURCES = 16, [0, 1, 3, 5, 7, 9]
# A source with no reactance has this share of its conductance in each, as neither can be zero.
_LEAST_SUSCEPTANCE = 1e-9
_KEEP = (f"write {NOISE_FIGURE_BENCH}.raw probe", "set appendwrite", "destroy all")


def noise_figure_checks(
    simulator: Simulator, table: NoiseTable, load: float, limits: Mapping[str, float]
) -> tuple[list[Check], NoiseFigures | None]:
    """Simulate it at the table's rows, into a silent `load` in ohm."""
    rows = np.flatnonzero(table.hertz > 0)
    if not len(rows):
        return [], None
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int))]
    hertz, sources = table.hertz[rows], table.sources(table.possible)[rows][:, _SOURCES]
    wanted = noise_figures(table.possible[rows], sources)
    found = _simulated(simulator, hertz, sources, load)
    errors = np.nan_to_num(np.abs(found - wanted), nan=np.inf)

    def check(name: str, chosen: Mask) -> Check:
        place = place_of(np.where(chosen, errors, -1))
        ohms = 1 / sources[place]
        where = (
            f"at {quantity(hertz[place[0]], 'Hz')} from {ohms.real:.3g}{ohms.imag:+z.3g}j ohm: "
            f"{wanted[place]:.2f} dB in the data, {found[place]:.2f} dB in the netlist"
        )
        return checked(name, errors[place], limits, {}, where)

    matched = np.arange(len(_SOURCES)) == 0
    checks = [check("noise_figure", matched), check("noise_mismatched", ~matched)]
    return checks, NoiseFigures(hertz, found[:, 0])


def _simulated(simulator: Simulator, hertz: Real, sources: Complex, load: float) -> Real:
    """Return (rows, sources) in dB, behind admittances of that shape."""
    commands = []
    for frequency, row in zip(hertz, sources, strict=True):
        omega, analysis = 2 * np.pi * frequency, f"lin 1 {frequency:.17g} {frequency:.17g}"
        for source in row:
            up, down = np.maximum([source.imag, -source.imag], 0) + _LEAST_SUSCEPTANCE * source.real
            values = {"r1": 1 / source.real, "c1": up / omega, "l1": 1 / (down * omega)}
            commands += [f"alter {name} {value:.17g}" for name, value in values.items()]
            commands += [f"noise v(p2) i1 {analysis}", "let probe = inoise_spectrum", *_KEEP]
    cards = [
        "* This bench writes `probe` alone: all noise as a current into port 1, in A/sqrt(Hz).",
        "i1 0 p1 dc 0 ac 1",
        "r1 p1 0 50",
        "c1 p1 0 1p",
        "l1 p1 choke 1n",
        "* A port that is shorted at DC would close a loop with the coil.",
        "rchoke choke 0 1e-6",
        f"g2 p2 0 p2 0 {1 / load:.17g}",
        ".save inoise_spectrum",
        f".options temp={_KELVIN - scipy.constants.zero_Celsius:.2f}",
    ]
    text = deck(NOISE_FIGURE_BENCH, simulator.subcircuit, cards, commands)
    plots = simulator.run(NOISE_FIGURE_BENCH, text, sources.size, ["probe"])
    amperes = np.abs([plot.volts[0, 0] for plot in plots]).reshape(sources.shape)
    return 10 * np.log10(amperes**2 / (4 * scipy.constants.k * _KELVIN * sources.real))
