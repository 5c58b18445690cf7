"""Time and peak memory of each stage, from a file to a certified netlist with default options.

    python benchmarks/whole_job.py [FILE ...] [--ports 32 64 128] [--samples 600 6000]
    python benchmarks/whole_job.py --delays 0.5 6.2 [--samples 4000]

Without files it makes power planes of the given sizes with the examples' cavity model. `--delays`
instead adds so many nanoseconds to the examples' stripline, which has 0.13 ns. Each job has a
process of its own, whose resident memory is sampled every 10 ms.
"""

import argparse
import tempfile
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import psutil
import skrf
from common import print_heading, print_row, timed

import ora2spice
from examples import make_data

STAGES = ("read", "poles", "passivity", "reduce", "certify", "write")


def run(path: Path, folder: Path) -> list[str]:
    """Convert one file and return its row."""
    peaks, stage, done = dict.fromkeys(STAGES, 0), "read", threading.Event()

    def sample() -> None:
        peaks[stage] = max(peaks[stage], psutil.Process().memory_info().rss)

    def enter(name: str, _detail: str = "") -> None:
        nonlocal stage
        sample()
        stage = name

    def watch() -> None:
        while not done.wait(0.01):
            sample()

    threading.Thread(target=watch, daemon=True).start()
    result, total = timed(lambda: ora2spice.fit(path, progress=enter))
    enter("write")
    _, writing = timed(lambda: ora2spice.write_netlist(result.model, folder / "model.subckt"))
    sample()
    done.set()
    seconds = {**result.seconds, "write": writing}
    met = result.tolerance_met and result.passivity.passive
    return [
        *(result.model.ports, len(result.network.f), result.model.order),
        *(result.elements, "yes" if met else "no"),
        *(f"{seconds.get(name, 0):.1f} s, {peaks[name] / 1e9:.2f} GB" for name in STAGES),
        f"{total + writing:.1f} s, {max(peaks.values()) / 1e9:.2f} GB",
    ]


def made(arguments: argparse.Namespace) -> Iterator[skrf.Network]:
    """Yield the networks that stand in for files. All lines have the same loss."""
    for size, samples in product(arguments.delays or arguments.ports, arguments.samples):
        if not arguments.delays:
            yield make_data.cavity(samples, ports=size)
            continue
        line = make_data.stripline(samples, noise=1e-4)
        line.s = line.s * np.exp(-2j * np.pi * line.f * size * 1e-9)[:, None, None]
        yield line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--ports", nargs="+", type=int, default=[32])
    parser.add_argument("--samples", nargs="+", type=int, default=[600])
    parser.add_argument("--delays", nargs="+", type=float, default=[])
    arguments = parser.parse_args()
    print_heading("ports", "samples", "order", "elements", "passive, met", *STAGES, "all")
    with tempfile.TemporaryDirectory() as scratch:
        folder, files = Path(scratch), list(arguments.files)
        for number, network in enumerate(() if files else made(arguments)):
            files.append(folder / f"made{number}.s{network.nports}p")
            with warnings.catch_warnings(action="ignore"):
                network.write_touchstone(files[-1], form="ri")
        for path in files:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                print_row(process.submit(run, path, folder).result())


if __name__ == "__main__":
    main()
