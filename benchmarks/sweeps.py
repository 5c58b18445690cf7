"""A network between the members of a sweep, beside a spline and scikit-rf's parametric fit.

    python benchmarks/sweeps.py [TRANSISTOR.mdif]

Errors are the RMS in S against the closed form, in the middle of the worst inner gap. With a
transistor's file, each inner bias is also left out and asked for.
"""

import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import scipy
import skrf
from common import print_heading, print_row, rms, timed
from skrf.networkSet import NetworkSet
from skrf.vectorFitting import VectorFittingParametric

from examples import make_data
from ora2spice.measures import noise_figures
from ora2spice.networks import noise_table, origin_of
from ora2spice.sweeps import ParameterSweep, network_at, require_sweep

Family = Callable[[float], skrf.Network]


def trace(millimetres: float) -> skrf.Network:
    frequency = skrf.Frequency(0.1, 20, 200, "GHz")
    gamma = 2j * np.pi * frequency.f / 1.55e8 + 2e-5 * np.sqrt(1j * frequency.f)
    media = skrf.media.DefinedGammaZ0(frequency, gamma=gamma, z0_port=50, z0=43)
    pad = media.shunt_capacitor(0.1e-12)
    return pad ** media.line(millimetres, "mm") ** pad


def tuned_filter(volts: float) -> skrf.Network:
    media = skrf.media.DefinedGammaZ0(skrf.Frequency(0.3, 1.6, 200, "GHz"))
    coil = media.shunt(media.resistor(0.4) ** media.inductor(8e-9) ** media.short())
    tank = coil ** media.shunt_capacitor(1e-12 + 8e-12 / np.sqrt(1 + volts / 0.7))
    outer = media.capacitor(1e-12)
    return outer**tank ** media.capacitor(0.35e-12) ** tank**outer


def written(family: Family, values: np.ndarray, folder: Path) -> ParameterSweep:
    folder = Path(tempfile.mkdtemp(dir=folder))
    for value in values:
        network = family(value)
        network.write_touchstone(folder / f"x{value:g}.s{network.nports}p")
    return require_sweep(folder / f"x{{x}}.s{network.nports}p")


def compare(name: str, family: Family, values: np.ndarray, folder: Path) -> None:
    sweep, members = written(family, values, folder), [family(x) for x in values]
    for member, value in zip(members, values, strict=True):
        member.params = {"x": value}
    spline = scipy.interpolate.CubicSpline(values, [x.s for x in members])
    with warnings.catch_warnings(record=True):
        theirs = VectorFittingParametric(NetworkSet(members))
        theirs.auto_fit()
    rows = []
    for wanted in (values[1:-2] + values[2:-1]) / 2:
        truth = family(wanted)
        ours, seconds = timed(partial(network_at, sweep, {"x": wanted}))
        fitted = theirs.get_model_response({"x": wanted}, truth.f).reshape(truth.s.shape)
        errors = [rms(x, truth.s) for x in (spline(wanted), fitted, ours.s)]
        rows.append([*errors, origin_of(ours).point.error, seconds])
    *errors, seconds = np.max(rows, axis=0)
    print_row([name, len(values), *(f"{x:.0e}" for x in errors), f"{seconds:.2f}"])


def grow(folder: Path) -> None:
    """Members are read before the clock starts."""

    def plane(value: float, samples: int, ports: int) -> skrf.Network:
        network = make_data.cavity(samples, ports=ports)
        network.z = network.z * value
        return network

    print("\n| members | samples | ports | seconds | MB |\n| --- | --- | --- | --- | --- |")
    for members, samples, ports in (
        (9, 250, 8),
        (36, 250, 8),
        (9, 1000, 8),
        (9, 250, 16),
        (9, 1000, 16),
    ):
        values = np.linspace(1, 2, members).round(3)
        sweep = written(partial(plane, samples=samples, ports=ports), values, folder)
        for member in sweep.members:
            member.read()
        seconds = timed(partial(network_at, sweep, {"x": 1.44}))[1]
        tracemalloc.start()
        network_at(sweep, {"x": 1.44})
        print_row(
            [members, samples, ports, f"{seconds:.2f}", tracemalloc.get_traced_memory()[1] // 10**6]
        )
        tracemalloc.stop()


def scatter(values: np.ndarray, x: np.ndarray) -> float:
    """Return the RMS noise of five members, from what a cubic in log x leaves of them."""
    leftover = scipy.linalg.null_space(np.vander(np.log(x), 4).T)[:, 0]
    return rms(np.tensordot(leftover, values, 1), 0)


def leave_out(path: str) -> None:
    """The neighbours are those along the last parameter, and do not include the one left out."""
    sweep, rows = require_sweep(path), []
    name = list(sweep.parameters)[-1]

    def figures(network: skrf.Network) -> np.ndarray:
        table = noise_table(network)
        return noise_figures(table.stated, np.full((len(table.hertz), 1), 1 / table.reference))

    for member, point in sweep.members.items():
        others = {x: own for x, own in sweep.members.items() if x is not member}
        line = {y[name]: x for x, y in others.items() if y | {name: 0} == point | {name: 0}}
        if not (min(line) < point[name] < max(line) and member.read().noisy):
            continue
        found, seconds = timed(partial(network_at, replace(sweep, members=others), point))
        near = np.array(sorted(line, key=lambda x: abs(np.log(x / point[name])))[:5])
        truth, beside = member.read(), [line[x].read() for x in near]
        size = rms(truth.s, 0)
        rows.append([
            100 * rms(found.s, truth.s) / size,
            100 * scatter(np.array([x.s for x in beside]), near) / size,
            rms(figures(found), figures(truth)),
            scatter(np.array([*map(figures, beside)]), near),
            seconds,
        ])  # fmt: skip
    print(f"\n| {len(rows)} biases | S, % | its neighbours' noise | NF, dB | theirs | seconds |")
    print("| --- " * 6 + "|")
    for label, share in ("median", 0.5), ("nine in ten", 0.9), ("worst", 1):
        print_row([label, *(f"{x:.2g}" for x in np.quantile(rows, share, axis=0))])


def main() -> None:
    print_heading("sweep", "members", "spline", "scikit-rf", "ora2spice", "its estimate", "seconds")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        compare("a via's stub", make_data.via, np.linspace(0.2, 2, 7).round(3), folder)
        compare("a trace's length", trace, np.linspace(10, 20, 9), folder)
        compare("a tuned filter", tuned_filter, np.geomspace(1, 10, 7).round(3), folder)
        grow(folder)
    for path in sys.argv[1:]:
        leave_out(path)


if __name__ == "__main__":
    main()
