"""`ora2spice part` on real components, and on synthetic ones whose circuits are known.

    python benchmarks/equivalent_circuits.py [FOLDER] [--seeds 10]

FOLDER holds the real files, at any depth. Their errors are those of the netlist in ngspice, and
the seconds are the whole command's CPU time. A synthetic circuit comes back if the netlist has as
many elements, and each value within 1%.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import print_heading, print_row

import ora2spice
from ora2spice.measures import before_resonance, peak_quality
from ora2spice.preparation import measure
from ora2spice.readers import as_network
from tests.equivalent import parts

REAL = {
    "murata_10uf_grm155.s2p": {},
    "murata_220uf_grm32.s2p": {},
    "samsung_100nf_cl03.s2p": {},
    "bode100.csv": {"fmax": 1e7},
    "motor_load.dat": {"columns": "f,r,x"},
    "choke.s2p": {"fmax": 2e8},
    "cm_choke.s4p": {"fmax": 1e8},
    "coilcraft_0402af_100nh.s2p": {},
    "kemet_1nf.csv": {},
}
ON_CHIP = ("spiral_500ph.s2p", "inductor_emx_500ghz.s2p", "mim_170ff.s2p")


def real_row(path: Path, options: dict, netlist: Path) -> list[object]:
    flags = [word for key, value in options.items() for word in (f"--{key}", str(value))]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "ora2spice", "part", path, "-o", netlist, "--json", *flags]
    command.append("--no-advice")
    document = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    data = measure(*as_network(path, options.get("columns")), fmax=options.get("fmax"))
    ohms = data.judged(ora2spice.verify(netlist, path, **options).simulated)
    errors = np.sqrt(np.mean(np.abs(ohms / data.ohms - 1) ** 2, axis=1))
    peak = np.abs(ohms[0]).max() / np.abs(data.ohms[0]).max() - 1
    band = f" to {options['fmax'] / 1e6:g} MHz" if "fmax" in options else ""
    shares = ", ".join(f"{error:.1%}" for error in errors)
    return [path.name + band, document["elements"], shares, f"{peak:z.0%}", f"{seconds:.1f}"]


def on_chip_row(path: Path) -> list[object]:
    """The worst of the three ways to use it, up to each one's first resonance."""
    start = time.process_time()
    result = ora2spice.fit_part(path)
    seconds, peaks, sizes = time.process_time() - start, [], []
    for name, data in result.data.items():
        model, below = result.model[name], slice(before_resonance(data))
        peaks.append(abs(peak_quality(model)[1] / peak_quality(data)[1] - 1))
        sizes.append(np.sqrt(np.mean((np.abs(model / data)[below] - 1) ** 2)))
    return [path.name, result.elements, f"{max(peaks):.1%}", f"{max(sizes):.1%}", f"{seconds:.1f}"]


def comes_back(kind: str, seed: int) -> bool:
    if kind in parts.TWO_TERMINAL:
        hertz, z, values = parts.two_terminal(kind, seed)
        s = parts.mounted(z, ("series", "shunt", "reflect")[seed % 3])
    else:
        hertz, y, values = getattr(parts, kind)(seed)
        s = parts.floating(hertz, y) if kind == "choke" else parts.from_admittance(y)
    elements = ora2spice.fit_part(parts.network(hertz, s)).circuit.elements
    found = sorted((x.kind, x.value) for x in elements)
    wanted = sorted((name[0], value) for name, value in values.items())
    return len(found) == len(wanted) and all(
        a[0] == b[0] and abs(a[1] / b[1] - 1) < 0.01 for a, b in zip(found, wanted, strict=True)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ora2spice.Ora2SpiceWarning)
    if arguments.folder:
        print_heading("data", "elements", "RMS error in Z", "error in the peak", "CPU s")
        with tempfile.TemporaryDirectory() as scratch:
            for name, options in REAL.items():
                for path in arguments.folder.rglob(name):
                    print_row(real_row(path, options, Path(scratch, f"{path.stem}.lib")))
        print_heading("on a chip", "elements", "error in peak Q", "RMS error in abs(Z)", "CPU s")
        for path in (x for name in ON_CHIP for x in arguments.folder.rglob(name)):
            print_row(on_chip_row(path))
    if arguments.seeds:
        print_heading("synthetic part", "circuits that come back")
        for kind in (*parts.TWO_TERMINAL, "transformer", "choke"):
            count = sum(comes_back(kind, seed) for seed in range(arguments.seeds))
            print_row([kind, f"{count} of {arguments.seeds}"])


if __name__ == "__main__":
    main()
