"""ngspice's transient time on our netlist, and on scikit-rf's netlist of the very same model.

    python benchmarks/simulation_cost.py [--bits 100] [--repeats 3] [--limit 60] [FILE ...]

Without files it uses seeded passive models from low to very high Q. Touchstone files are fitted
with the defaults first; saved models (.json) are taken as they are. Prints a Markdown table, and
exits 1 if ours is ever slower.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from common import run_ngspice
from skrf.vectorFitting import VectorFitting

import ora2spice
from ora2spice import Model, Provenance

TOP_HERTZ = 10e9
# Ports, order and quality factor of the seeded models.
SEEDED = [(2, 40, 5), (4, 200, 20), (16, 60, 50), (2, 100, 2000), (4, 200, 2000), (2, 100, 1e5)]
STEPS_PER_BIT = 50


@dataclass(frozen=True)
class Run:
    seconds: float
    fill_in: int
    times: np.ndarray
    volts: np.ndarray


def seeded_model(ports: int, order: int, quality: float) -> Model:
    """Return a reciprocal model of evenly spaced resonances, scaled down until it is passive."""
    random = np.random.default_rng(0)
    upper = 2 * np.pi * TOP_HERTZ * np.linspace(0.05, 1, order // 2) * (1j - 0.5 / quality)
    shapes = random.normal(size=(len(upper), ports, ports, 2)) @ [1, 1j]
    residues = -upper.real[:, None, None] * (shapes + shapes.transpose(0, 2, 1))
    model = Model(
        poles=np.column_stack([upper, upper.conj()]).ravel(),
        residues=np.stack([residues, residues.conj()], axis=1).reshape(order, ports, ports),
        constant=np.zeros((ports, ports)),
        references=np.full(ports, 50.0),
        provenance=Provenance(band=(0.0, TOP_HERTZ)),
    )
    hertz = np.append(upper.imag / (2 * np.pi), np.linspace(0, 2 * TOP_HERTZ, 1000))
    peak = np.linalg.norm(model.response(hertz), 2, axis=(1, 2)).max()
    return replace(model, residues=0.8 / peak * model.residues)


def models(files: list[Path]) -> Iterator[tuple[str, Model]]:
    for path in files:
        yield path.name, Model.load(path) if path.suffix == ".json" else ora2spice.fit(path).model
    for ports, order, quality in [] if files else SEEDED:
        yield f"resonances of Q {quality:,.0f}", seeded_model(ports, order, quality)


def write_theirs(model: Model, path: Path) -> None:
    """Hand the model's numbers to scikit-rf, which keeps one pole of each pair."""
    kept = model.poles.imag >= 0
    fitter = VectorFitting(model.to_network())
    fitter.poles = model.poles[kept]
    fitter.residues = model.residues[kept].reshape(-1, model.ports**2).T
    fitter.constant_coeff = model.constant.ravel()
    fitter.proportional_coeff = np.zeros(model.ports**2)
    fitter.write_spice_subcircuit_s(str(path), fitted_model_name="dut")


def bench(model: Model, netlist: Path, bits: int) -> tuple[list[str], list[str]]:
    """Return cards and commands that send random bits into port 1, with every port mismatched."""
    period = 2 / model.provenance.band[1]
    levels = [0, *np.random.default_rng(1).integers(0, 2, bits)]
    corners = [
        f"+ {k * period:.9e} {levels[k]} {(k + 0.5) * period:.9e} {levels[k + 1]}"
        for k in range(bits)
    ]
    loads = [f"r{k} n{k} {'0' if k else 's'} {2 * z}" for k, z in enumerate(model.references)]
    nodes = " ".join(f"n{k}" for k in range(model.ports))
    cards = [f".include {netlist.name}", f"x1 {nodes} dut", "v1 s 0 pwl(", *corners, "+ )", *loads]
    commands = ["save n0", f"tran {period / STEPS_PER_BIT:.9e} {bits * period:.9e}"]
    return cards, [*commands, "wrdata out.txt v(n0)", "rusage all"]


def simulate(model: Model, netlist: Path, bits: int, limit: float) -> Run | None:
    """Run ngspice once; None past the limit. The time is its whole CPU time, reading included."""
    folder = netlist.parent
    try:
        printed, seconds = run_ngspice(folder, *bench(model, netlist, bits), limit)
    except subprocess.TimeoutExpired:
        return None
    fill_in = int(re.search(r"fill-in non-zeroes = (\d+)", printed)[1])
    return Run(seconds, fill_in, *np.loadtxt(folder / "out.txt").T)


def compare(model: Model, bits: int, repeats: int, limit: float) -> list[Run | None]:
    """Return our fastest run and theirs, taken in turns until one passes the limit."""
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.subckt"), Path(folder, "theirs.subckt")
        ora2spice.write_netlist(model, ours, name="dut")
        write_theirs(model, theirs)
        rounds = []
        for _ in range(repeats):
            rounds.append([simulate(model, path, bits, limit) for path in (ours, theirs)])
            if not all(rounds[-1]):
                return rounds[-1]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def cells(ours: Run | None, theirs: Run | None, limit: float) -> list[str]:
    """Return the measured cells of a row."""
    runs = (ours, theirs)
    row = [f"{run.seconds:.2f}" if run else f"over {limit:g}" for run in runs]
    row.append(" / ".join(str(len(run.times)) if run else "-" for run in runs))
    row.append(" / ".join(str(run.fill_in) if run else "-" for run in runs))
    if not (ours and theirs):
        return [*row, "-", "-"]
    gap = abs(ours.volts - np.interp(ours.times, theirs.times, theirs.volts)).max()
    return [*row, f"{gap:.0e}", f"{theirs.seconds / ours.seconds:.2f}x"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, help="Touchstone files or saved models")
    parser.add_argument("--bits", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limit", type=float, default=60, help="seconds that a run may take")
    options = parser.parse_args()
    print(
        "| model | ports | order | ora2spice, s | scikit-rf, s | time points | fill-in "
        "| waveforms differ by, V | faster by |\n|---|" + "--:|" * 8
    )
    slower = False
    for label, model in models(options.files):
        if model.delayed:
            sys.exit(f"{label}: scikit-rf cannot write a model with delays")
        ours, theirs = compare(model, options.bits, options.repeats, options.limit)
        slower |= ours is None or (theirs is not None and ours.seconds > theirs.seconds)
        row = [label, str(model.ports), str(model.order), *cells(ours, theirs, options.limit)]
        print(f"| {' | '.join(row)} |", flush=True)
    sys.exit(int(slower))


if __name__ == "__main__":
    main()
