"""Ten thousand bits through a cascade of three models, as compiled devices.

    python examples/long_link.py [FOLDER]

A stripline pair, a common-mode filter and another pair lie between the driver and the receiver of
long_link.cir. Needs a C compiler, and ngspice 44 or newer. All files are left in FOLDER.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import ora2spice

HERE = Path(__file__).parent
BIT_TIME, EDGE = 100e-12, 30e-12
CHANNEL = [
    ".include stripline.subckt",
    ".include common_mode_filter.subckt",
    "x1 p0 p1 stripline",
    "x2 n0 n1 stripline",
    "x3 p1 n1 p2 n2 common_mode_filter",
    "x4 p2 p3 stripline",
    "x5 n2 n3 stripline",
]


def pattern() -> np.ndarray:
    """Return one period of PRBS7, which ends on the bit that it starts with."""
    bits = [1] * 7
    while len(bits) < 127:
        bits.append(bits[-7] ^ bits[-6])
    return np.roll(bits, -1)


def write_bench(folder: Path, channel: list[str], bits: int) -> None:
    """Write the deck. Its source repeats, since ngspice searches a long one at every step."""
    volts = 0.3 + 0.6 * pattern()
    corners = [
        f"+ {k * BIT_TIME:g} {volts[k - 1]:g} {k * BIT_TIME + EDGE:g} {volts[k]:g}"
        for k in np.flatnonzero(np.diff(volts)) + 1
    ]
    first, last = f"vbits bits 0 pwl(0 {volts[0]:g}", f"+ {127 * BIT_TIME:g} {volts[0]:g}) r=0"
    source = [first, *corners, last, f".param stop={bits * BIT_TIME:g}"]
    (folder / "pattern.inc").write_text("\n".join([*source, ""]))
    (folder / "channel.inc").write_text("\n".join([*channel, ""]))
    shutil.copy(HERE / "long_link.cir", folder / "long_link.cir")


def run_bench(folder: Path) -> str:
    """Run it, and return what ngspice prints."""
    command = ["ngspice", "-b", "-r", "long_link.raw", "long_link.cir"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def main(folder: Path, bits: int = 10_000) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for data in (HERE / "stripline.s2p", HERE / "common_mode_filter.s4p"):
        model = ora2spice.fit(data).model
        ora2spice.write_netlist(model, folder / f"{data.stem}.subckt", dialect="osdi")
    write_bench(folder, CHANNEL, bits)
    run_bench(folder)
    numbers = (folder / "long_link.raw").read_bytes().partition(b"Binary:\n")[2]
    time, plus, minus = np.frombuffer(numbers).reshape(-1, 3).T

    # The eye is how far the worst bit stays on its own side of zero, at the best latency.
    signs = np.resize(2 * pattern() - 1, bits - 10)
    starts, latencies = np.arange(len(signs)) * BIT_TIME, np.arange(0, 10, 0.05) * BIT_TIME
    eyes = [2 * (signs * np.interp(starts + x, time, plus - minus)).min() for x in latencies]
    print(f"{bits} bits in {len(time)} steps")
    print(
        f"the eye is {max(eyes) * 1e3:.0f} mV high, {latencies[np.argmax(eyes)] * 1e12:.0f} ps on"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "long_link"))
