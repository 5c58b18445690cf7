"""What the benchmarks share: errors, tables, ngspice and scikit-rf's vector fitting."""

import platform
import resource
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import TypeVar

import numpy as np
import skrf
from joblib import cpu_count
from skrf.vectorFitting import VectorFitting

# The benchmarks make their synthetic data with the scripts in examples/.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

T = TypeVar("T")


def rms(one: np.ndarray, other: np.ndarray) -> float:
    """Return the RMS difference over all entries and frequencies."""
    return float(np.sqrt(np.mean(np.abs(one - other) ** 2)))


def timed(job: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """Return a job's result and its shortest time in seconds. Its warnings are dropped."""
    times = []
    for _ in range(repeats):
        with warnings.catch_warnings(action="ignore"):
            start = perf_counter()
            result = job()
            times.append(perf_counter() - start)
    return result, min(times)


def vector_fit(network: skrf.Network, order: int) -> VectorFitting:
    """Fit with two real poles and complex pairs, in at most 20 iterations, with DC free."""
    fitter = VectorFitting(network)
    fitter.max_iterations = 20
    fitter.vector_fit(2, order // 2 - 1, enforce_dc=False)
    return fitter


def vector_response(fitter: VectorFitting, hertz: np.ndarray) -> np.ndarray:
    """Return a vector fit's S, (frequencies, ports, ports)."""
    ports = range(fitter.network.nports)
    rows = [[fitter.get_model_response(i, j, hertz) for j in ports] for i in ports]
    return np.moveaxis(np.array(rows), -1, 0)


def count_elements(netlist: Path) -> int:
    """Return the number of element lines in a SPICE file."""
    with netlist.open() as lines:
        return sum(line[:1].isalpha() for line in lines)


def run_ngspice(
    folder: Path, cards: Sequence[str], commands: Sequence[str], limit: float | None = None
) -> tuple[str, float]:
    """Run a deck in `folder`. Return what ngspice printed, and its CPU time, reading included."""
    deck = ["bench", *cards, ".control", *commands, "quit", ".endc", ".end", ""]
    (folder / "bench.cir").write_text("\n".join(deck))
    (folder / "out.txt").unlink(missing_ok=True)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = subprocess.run(
        ["ngspice", "-n", "-b", "bench.cir"],
        cwd=folder, capture_output=True, text=True, timeout=limit, check=True,
    )  # fmt: skip
    return run.stdout, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def print_heading(*columns: str) -> None:
    """Say what the figures were measured on, and begin a Markdown table."""
    print(
        f"{cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, scikit-rf {skrf.__version__}\n"
    )
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Sequence[object]) -> None:
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
