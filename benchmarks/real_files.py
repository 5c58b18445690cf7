"""The command's defaults on every Touchstone file of a folder, beside scikit-rf's defaults.

    python benchmarks/real_files.py FOLDER... [--limit 120]

scikit-rf runs `auto_fit()` and then `passivity_enforce()`. Each fit has a process of its own with
one BLAS thread, and scikit-rf is stopped at the limit in seconds. One test judges both models'
passivity, `ora2spice.assess_passivity`, and one verdict gives the share of the samples at which
each can be trusted. An amplifier's data is not counted.
"""

import argparse
import re
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import TimeoutError, get_context
from pathlib import Path

import numpy as np
import skrf
from common import print_heading, print_row, rms, timed
from skrf.vectorFitting import VectorFitting
from threadpoolctl import threadpool_limits

import ora2spice
from ora2spice.networks import Subject
from ora2spice.quality import channel_pairs
from ora2spice.specification import specify


@dataclass(frozen=True)
class Score:
    order: int
    error: float
    passive: bool
    trusted: float
    seconds: float


def ours(network: skrf.Network) -> ora2spice.Model:
    return ora2spice.fit(network, delays="auto").model


def theirs(network: skrf.Network) -> ora2spice.Model:
    fitter = VectorFitting(network)
    fitter.auto_fit()
    fitter.passivity_enforce()
    square = (network.nports, network.nports)
    poles, residues = [], []
    for pole, residue in zip(fitter.poles, fitter.residues.T, strict=True):
        poles += [pole, pole.conjugate()] if pole.imag else [pole]
        residues += [residue, residue.conj()] if pole.imag else [residue.real]
    return ora2spice.Model(
        poles=np.array(poles),
        residues=np.reshape(residues, (-1, *square)),
        constant=fitter.constant_coeff.real.reshape(square),
        references=network.z0[0].real,
    )


def trusted(network: skrf.Network, response: np.ndarray) -> float:
    samples = network.f, network.s, network.z0[0].real
    subject = Subject(network, "", pairs=channel_pairs(*samples))
    return specify(subject).verdict(response).share


def score(method: Callable[[skrf.Network], ora2spice.Model], path: Path) -> Score:
    network, _ = timed(lambda: ora2spice.read_touchstone(path))
    with threadpool_limits(1):
        model, seconds = timed(lambda: method(network))
    response = model.response(network.f)
    passive = ora2spice.assess_passivity(model).passive
    return Score(
        model.order, rms(response, network.s), passive, trusted(network, response), seconds
    )


def attempt(method: Callable, path: Path, limit: float | None) -> Score | str:
    """Return the score, or why there is none."""
    with get_context("spawn").Pool(1) as process:
        try:
            return process.apply_async(score, (method, path)).get(limit)
        except TimeoutError:
            return f"over {limit:g} s"
        except Exception as error:  # a failure is a result here
            return type(error).__name__


def cells(found: Score | str) -> list[object]:
    if isinstance(found, str):
        return ["", "", "", "", found]
    verdicts = ["yes" if found.passive else "no", f"{int(100 * found.trusted)}%"]
    return [found.order, f"{found.error:.1e}", *verdicts, f"{found.seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=120)
    arguments = parser.parse_args()
    paths = [path for folder in arguments.folders for path in sorted(folder.rglob("*"))]
    figures = ("order", "RMS", "passive", "trusted", "s")
    print_heading("file", *figures, *(f"scikit-rf {name}" for name in figures))
    passive, both = [], []
    for path in paths:
        if re.fullmatch(r"\.([syz]\d+p|ts)", path.suffix.lower()):
            pair = attempt(ours, path, None), attempt(theirs, path, arguments.limit)
            print_row([path.name, *cells(pair[0]), *cells(pair[1])])
            if isinstance(pair[0], Score) and not pair[0].passive:
                continue
            passive.append([isinstance(found, Score) and found.passive for found in pair])
            both.append([isinstance(x, Score) and x.passive and x.trusted == 1 for x in pair])
    for what, table in (("Passive", passive), ("Passive, and trusted over the whole band", both)):
        counts = np.sum(np.reshape(table, (-1, 2)), axis=0, dtype=int)
        print(f"\n{what}, of {len(table)} files: ora2spice {counts[0]}, scikit-rf {counts[1]}.")


if __name__ == "__main__":
    main()
