"""What taking the delay out of a long channel gains in ngspice, and what it costs in accuracy.

    python benchmarks/delay_simulation.py FILE [--plain M.json] [--delayed M.json]

Fits FILE without and with delays, unless saved models are given. Prints a Markdown table with
ngspice's time for a PRBS through each, and their far-end step responses against the data's.
Exits 1 unless the delayed model is 3 times as fast, stays under 0.1% of the step before the
first arrival, and keeps within 1% of the reference.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import skrf

import ora2spice
from ora2spice.measures import prbs
from ora2spice.networks import Subject
from ora2spice.simulation import (
    Bench,
    Choices,
    Simulator,
    Terminal,
    Trial,
    Waveform,
    deck,
    matched_bench,
    open_simulator,
    read_subcircuit,
    recorded,
    settle,
    step_experiment,
)
from ora2spice.specification import specify

LEAST_SPEEDUP, MOST_PRECURSOR, MOST_ERROR = 3.0, 1e-3, 1e-2
STEPS_PER_BIT, EDGE_IN_BITS = 20, 0.3


@dataclass(frozen=True)
class Figures:
    elements: int
    seconds: float
    time_points: int
    precursor: float
    error: float


def prbs_run(simulator: Simulator, bench: Bench, bits: int, bit_time: float, delay: float) -> int:
    """Send bits from a piecewise linear source, as users do, and count ngspice's time points.

    Its corners are breakpoints, which the delay lines repeat: the hard case for them.
    """
    levels = np.append(0, prbs(7, bits))
    corners = [
        f"+ {(k + 1) * bit_time:.9e} {levels[k]} "
        f"{(k + 1 + EDGE_IN_BITS) * bit_time:.9e} {levels[k + 1]}"
        for k in np.flatnonzero(np.diff(levels))
    ]
    cards = [*bench.cards(bench.ohms), "v1 stimulus 0 pwl(0 0", *corners, "+ )"]
    stop = (bits + 2) * bit_time + delay
    commands = recorded("bits", [f"tran {bit_time / STEPS_PER_BIT:.9e} {stop:.9e}"])
    (plot,) = simulator.run("bits", deck("bits", simulator.subcircuit, cards, commands))
    if not np.isclose(plot.axis[-1], stop, rtol=1e-6, atol=0):
        raise simulator.failure("bits")
    return len(plot.axis)


def precursor(step: Waveform, rise_time: float) -> float:
    """Return the peak up to two rise times before the data's response first reaches 1%."""
    arrival = step.time[np.argmax(abs(step.reference) > 0.01)] - 2 * rise_time
    return float(abs(step.simulated[step.time < arrival]).max(initial=0))


def measure(model: ora2spice.Model, network: skrf.Network, options: argparse.Namespace) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        ora2spice.write_netlist(model, Path(folder, "dut.subckt"), name="dut")
        subcircuit = read_subcircuit(Path(folder, "dut.subckt"), network.nports)
    drive = Terminal((options.drive,), network.nports)
    with open_simulator(subcircuit, engine="ngspice", timeout=options.timeout) as simulator:
        trial = Trial(simulator, network, model.response(network.f), undersampled=False)
        outcome = step_experiment(
            trial, settle(Choices(drive=options.drive), specify(Subject(network, "")))
        )
        step = outcome.comparisons[0]
        if step.waveform.origin != "data":
            sys.exit(f"{options.file}: the data {step.note}, and gives no reference.")
        bench, seconds = matched_bench(trial.references, drive), []
        for _ in range(options.repeats):
            start = child_seconds()
            points = prbs_run(simulator, bench, options.bits, 1 / options.bit_rate, outcome.delay)
            seconds.append(child_seconds() - start)
    return Figures(
        elements=sum(line[:1].isalpha() for line in subcircuit.text.splitlines()),
        seconds=min(seconds),
        time_points=points,
        precursor=precursor(step.waveform, outcome.rise_time),
        error=step.error,
    )


def child_seconds() -> float:
    """Return the CPU time of all ngspice runs so far, reading the netlist included."""
    return os.times().children_user + os.times().children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="the channel's Touchstone file")
    parser.add_argument("--plain", type=Path, help="a saved model without delays")
    parser.add_argument("--delayed", type=Path, help="a saved model with delays")
    parser.add_argument("--drive", type=int, default=1, help="the driven port")
    parser.add_argument("--bits", type=int, default=200)
    parser.add_argument("--bit-rate", type=float, default=10e9, help="bits a second")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--timeout", type=float, default=3600, help="seconds for each model")
    options = parser.parse_args()

    network = ora2spice.read_touchstone(options.file)
    print(
        f"| model | order | delays | elements | {options.bits}-bit PRBS, s | time points "
        "| step before arrival | step against data |\n|---|" + "--:|" * 7
    )
    found = []
    for label, saved in (("plain", options.plain), ("delayed", options.delayed)):
        delays = label == "delayed"
        model = (
            ora2spice.Model.load(saved) if saved else ora2spice.fit(network, delays=delays).model
        )
        row = measure(model, network, options)
        print(
            f"| {label} | {model.order} | {len(model.delayed)} | {row.elements} "
            f"| {row.seconds:.2f} | {row.time_points} | {row.precursor:.3%} | {row.error:.2%} |",
            flush=True,
        )
        found.append(row)
    plain, delayed = found
    speedup = plain.seconds / delayed.seconds
    print(f"\nWith delays, ngspice is {speedup:.1f} times as fast.")
    accurate = delayed.precursor < MOST_PRECURSOR and delayed.error <= MOST_ERROR
    sys.exit(0 if accurate and speedup >= LEAST_SPEEDUP else 1)


if __name__ == "__main__":
    main()
