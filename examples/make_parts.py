"""Make the synthetic parts of a buck converter's input filter, as instruments would save them.

python examples/make_parts.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.inexact]

SAMPLES = 151
NOTE = "Synthetic: computed by make_parts.py, and not a measurement"


def ceramic(s: Array) -> Array:
    """Return the ohms of a 10 uF capacitor that its bias has brought down to 4.7 uF."""
    return 1 / (s * 4.7e-6 * (1 + s / 6e3) ** -0.006) + 3e-3 + s * 0.6e-9


def electrolytic(s: Array) -> Array:
    """Return the ohms of 100 uF, whose etched foil adds a loss that falls with frequency."""
    return 1 / (s * 100e-6) + 0.12 + 0.25 / np.sqrt(1 + s / 2e4) + s * 9e-9


def inductor(s: Array) -> Array:
    """Return the ohms of a shielded 10 uH power inductor, with skin effect and core loss."""
    return 1 / (1 / (s * 10e-6 + 0.035 * np.sqrt(1 + s / 6e5)) + 1 / 6e3 + s * 4e-12)


def write_two_port(path: Path, hertz: Array, passed: Array, sign: int, conditions: str) -> None:
    """Write a part in series (`sign` 1) or in shunt (-1), with the noise of a good analyser."""
    reflected = sign * (1 - passed)
    noise = np.random.default_rng(1).normal(size=(SAMPLES, 4, 2)) @ [1, 1j]
    entries = np.c_[reflected, passed, passed, reflected] + noise * [2e-5, 1e-7, 1e-7, 2e-5]
    top = f"! {NOTE}\n! {conditions}\n# Hz S RI R 50"
    np.savetxt(path, np.c_[hertz, entries.view(float)], "%.8g", header=top, comments="")


def main(parent: Path) -> None:
    folder = parent / "input_filter"
    folder.mkdir(exist_ok=True)
    hertz = np.geomspace(1e3, 1e8, SAMPLES)
    ohms = ceramic(2j * np.pi * hertz)
    write_two_port(folder / "ceramic.s2p", hertz, ohms / (ohms + 25), -1, "DC bias 12 V, 25 degC")
    ohms = inductor(2j * np.pi * hertz)
    write_two_port(folder / "inductor.s2p", hertz, 100 / (ohms + 100), 1, "DC bias 0.8 A, 25 degC")
    hertz = np.geomspace(100, 5e7, SAMPLES)
    ohms = electrolytic(2j * np.pi * hertz)
    top = f"{NOTE}\nDC bias 12 V, 25 degC\n\nFrequency (Hz);|Z| (Ohm);Phase (deg)"
    columns = np.c_[hertz, abs(ohms), np.angle(ohms, deg=True)]
    np.savetxt(folder / "electrolytic.csv", columns, "%.7g", ";", header=top, comments="")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
